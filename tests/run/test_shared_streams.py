"""Named secondary streams, their annulus or fins, and the rating of an exchanger."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim.case import sections
from tubesim.run.driver import solve_case
from tubesim.run.outside import stream_of_test_section
from tubesim.views.run.verdict import verdict
from tubesim.views.web.report.margins import cards

EXAMPLES = Path(__file__).parents[2] / "examples"
WATER = {"mass_flow": 0.08, "specific_heat": 4190.0, "inlet_temperature": 285.15, "htc": 5000.0}
EVAPORATOR = {
    "fluid": "R134a",
    "wall": {"outer_diameter": "8 mm", "material": "copper"},
    "flow": {"mass_flow": "9 g/s", "outlet_saturation_temperature": "2 C", "inlet_quality": 0.25},
}
PLAIN_FINS = {
    "kind": "plain",
    "pitch": "1.8 mm",
    "thickness": "0.12 mm",
    "conductivity": 200,
    "transverse_pitch": "25.4 mm",
    "longitudinal_pitch": "22 mm",
    "rows": 2,
}


def leg(length, stream="water", **more):
    return {"channel": {"length": length}, "heating": {"secondary": stream}, **more}


def evaporator(arrangement, segments, **stream):
    return tubesim.load_case(
        EVAPORATOR
        | {
            "channel": {"diameter": "6 mm"},
            "secondary": {"water": WATER | {"arrangement": arrangement} | stream},
            "segment": segments,
        }
    )


def example(name, **changes):
    return tubesim.load_case(EXAMPLES / f"{name}.toml").updated(changes)


def codes(result):
    return {warning.code: warning for warning in result.warnings}


@pytest.mark.parametrize("water", [0.08, 0.008], ids=["ample", "pinched"])
@pytest.mark.parametrize("arrangement", ["counter", "parallel", "cross"])
def test_an_exchanger_in_segments_equals_the_uncut_one(arrangement, water):
    own = WATER | {"arrangement": arrangement, "mass_flow": water}
    uncut = EVAPORATOR | {"channel": {"diameter": "6 mm"}, "segment": [leg(8.0, own)]}
    whole = tubesim.simulate(uncut).summary
    cut = tubesim.simulate(evaporator(arrangement, [leg(1.0), leg(4.5), leg(2.5)], mass_flow=water))
    for name in ("heat_rate", "pressure_drop", "ua", "effectiveness", "two_phase_length_fraction"):
        assert cut.summary[name] == pytest.approx(whole[name], rel=1e-3), name
    assert cut.summary["pinch"] == pytest.approx(whole["pinch"], abs=0.01)
    assert cut.summary["secondary_mass_flow"] == pytest.approx(water)

    # The stream's own temperatures, and not only the summary's, must account for the heat.
    outlets = [part["secondary_outlet_temperature"] for part in cut.segments]
    along = cut.profile["secondary_temperature"]
    leaves = {
        "counter": along[0],
        "parallel": along[-1],
        "cross": np.dot(outlets, [1, 4.5, 2.5]) / 8,
    }
    for outlet in (leaves[arrangement], cut.summary["secondary_outlet_temperature"]):
        given_up = water * 4190.0 * (285.15 - outlet)
        assert given_up == pytest.approx(cut.summary["heat_rate"], rel=1e-6)


@pytest.mark.parametrize("arrangement", ["counter", "parallel", "cross"])
def test_boiling_at_one_temperature_follows_the_closed_form_of_effectiveness(arrangement):
    case = evaporator(arrangement, [leg(1.0), leg(2.0)], mass_flow=0.03).updated(
        {"models.friction_multiplier": 1e-6, "flow.mass_flow": "5 g/s", "flow.inlet_quality": 0.05}
    )
    found = tubesim.simulate(case.updated({"secondary.water.htc": 600.0})).summary
    ntu = found["ua"] / (0.03 * 4190.0)
    assert found["heat_rate"] == pytest.approx(0.03 * 4190 * 10 * -math.expm1(-ntu), rel=3e-3)
    assert found["two_phase_heat_fraction"] == 1


@pytest.mark.plain
def test_two_liquids_in_counterflow_follow_the_closed_form():
    liquid = {"mass_flow": "20 g/s", "inlet_pressure": "20 bar", "inlet_temperature": "10 C"}
    case = evaporator("counter", [leg(1.0), leg(2.0)], mass_flow=0.01).updated({"flow": liquid})
    found = tubesim.simulate(case).summary
    least, most = 0.02 * PropsSI("C", "T", 284, "P", 20e5, "R134a"), 0.01 * 4190
    decay = math.exp(-found["ua"] / least * (1 - least / most))
    assert found["effectiveness"] == pytest.approx(
        (1 - decay) / (1 - least / most * decay), rel=3e-3
    )
    assert found["pinch"] == pytest.approx(285.15 - found["outlet_temperature"], abs=2e-3)


def test_the_zones_and_the_pinch_are_those_of_the_profile():
    result = tubesim.simulate(EXAMPLES / "water_condenser.toml")
    found, profile = result.summary, result.profile
    difference = profile["fluid_temperature"] - profile["secondary_temperature"]
    assert found["pinch"] == pytest.approx(difference.min(), abs=0.01)
    conductance = profile["heat_flux"] / -difference * math.pi * 1.5e-3
    assert found["ua"] == pytest.approx(np.trapezoid(conductance, profile["z"]), rel=2e-3)
    dew, bubble = found["saturation_position"], found["liquid_position"]
    assert found["vapour_length_fraction"] == pytest.approx(dew / 1.2, rel=1e-3)
    assert found["liquid_length_fraction"] == pytest.approx(1 - bubble / 1.2, rel=1e-3)
    pressure = np.interp(dew, profile["z"], profile["pressure"])
    latent = PropsSI("H", "P", pressure, "Q", 1, "R134a") - PropsSI(
        "H", "P", pressure, "Q", 0, "R134a"
    )
    duty = found["inlet_enthalpy"] - found["outlet_enthalpy"]
    assert found["two_phase_heat_fraction"] == pytest.approx(latent / duty, rel=5e-3)


def test_a_stream_passes_other_streams_fittings_and_branches_between_its_segments():
    block = {"branch": [{"channel": {"length": 0.2}}, {"channel": {"length": 0.4}}]}
    other = WATER | {"arrangement": "counter", "inlet_temperature": 290.0}
    parts = [leg(1.0), {"loss_coefficient": 1}, leg(0.5, other), block, leg(1.0)]
    result = tubesim.simulate(evaporator("counter", parts))
    heat = result.segments[0]["heat_rate"] + result.segments[-1]["heat_rate"]
    leaves = 285.15 - heat / (0.08 * 4190)
    assert result.segments[0]["secondary_outlet_temperature"] == pytest.approx(leaves, abs=1e-5)
    assert result.summary["secondary_outlet_temperature"] == pytest.approx(leaves, abs=1e-5)
    assert result.summary["effectiveness"] is None


def test_a_driven_flow_finds_the_flow_of_its_twin():
    case = evaporator("counter", [leg(1.5), leg(1.5)]).updated({"solver.cells": 20})
    drop = tubesim.simulate(case).summary["pressure_drop"]
    driven = tubesim.simulate(case.updated({"flow.pressure_drop": drop}))
    assert driven.summary["mass_flow"] == pytest.approx(9e-3, rel=1e-4)


def test_air_is_shared_among_copies_of_a_branch_as_among_tubes():
    circuits = [{"branch": [{"copies": 3, "segment": [leg(1.0), leg(2.0)]}]}]
    tubes = [{"channel": {"length": 3.0, "tubes": 3}, "heating": {"secondary": "water"}}]
    first, second = (tubesim.simulate(evaporator("cross", s)).summary for s in (circuits, tubes))
    for name in ("heat_rate", "ua", "effectiveness", "secondary_mass_flow", "secondary_htc"):
        assert first[name] == pytest.approx(second[name], rel=1e-3), name


def test_a_coil_has_the_worked_air_side_of_its_whole_face():
    fins = {"pitch": "1.4 mm", "tube_depth": "16 mm", "tube_thickness": "2 mm", "strips": 31}
    changes = {f"secondary.air.fins.{name}": value for name, value in fins.items()}
    changes |= {"secondary.air.inlet_temperature": 299.2, "secondary.air.fins.conductivity": 200}
    changes |= {"segment.pass1.channel.tubes": 14, "channel.length": 0.5, "fluid": "R134a"}
    # With next to no resistance inside, UA is that of the fins.
    changes |= {"models.htc_multiplier": 1e3, "flow.inlet_quality": 0.99, "flow.mass_flow": 0.1}
    changes |= {"flow.inlet_dew_temperature": "40 C", "models.friction_multiplier": 0.1}
    changes["secondary.air.relative_humidity"] = 0
    found = tubesim.simulate(example("coil_condenser", **changes)).summary
    assert found["secondary_htc"] == pytest.approx(156.4, rel=2e-3)
    assert found["secondary_pressure_drop"] == pytest.approx(27.72, rel=2e-3)
    assert found["secondary_mass_flow"] == pytest.approx(1.18 * 2.5 * 0.154, rel=1e-3)
    assert found["ua"] == pytest.approx(0.9361 * 156.4 * 3.3562, rel=2e-3)


@pytest.mark.plain
def test_rows_of_round_tubes_share_one_face():
    air = {"fluid": "air", "inlet_temperature": 299.2, "face_velocity": 1.5, "fins": PLAIN_FINS}
    case = evaporator("cross", [leg(1.0), leg(3.0)]).updated(
        {"secondary.water": air | {"arrangement": "cross", "relative_humidity": 0}}
        | {"channel.tubes": 3, "wall.outer_diameter": "9.52 mm"}
    )
    found = tubesim.simulate(case).summary
    assert found["secondary_mass_flow"] == pytest.approx(1.18 * 1.5 * 12 * 0.0254 * 0.5, rel=1e-3)
    assert found["secondary_htc"] == pytest.approx(58.20, rel=2e-3)
    assert found["secondary_pressure_drop"] == pytest.approx(14.94, rel=2e-3)


def test_laminar_water_loses_the_exact_pressure_drop_of_an_annulus():
    case = example("tube_in_tube", **{"secondary.water.volume_flow": 2e-5, "channel.count": 2})
    viscosity, (a, b) = PropsSI("V", "T", 285.15, "P", 2e5, "Water"), (0.004, 0.008)
    section = b**4 - a**4 - (b**2 - a**2) ** 2 / math.log(b / a)
    exact = 8 * viscosity * 1e-5 * 2 * case.channel.length / (math.pi * section)
    assert tubesim.simulate(case).summary["secondary_pressure_drop"] == pytest.approx(
        exact, rel=1e-3
    )


def test_a_row_of_a_sweep_equals_its_run_and_a_bad_row_stops_no_other():
    rows = {
        "secondary.water.annulus_diameter": [0.014, 0.007, 0.018, 0.018],
        "secondary.water.pressure": [2e5, 2e5, 1.5e5, 2e5],
        "secondary.water.inlet_temperature": [285.0, 285.0, 290.0, 250.0],
    }
    case = example("tube_in_tube", **{"solver.cells": 20})
    table = tubesim.sweep(case, table=pd.DataFrame(rows))
    assert list(table["status"]) == ["ok", "invalid", "ok", "invalid"]
    alone = tubesim.simulate(case.updated({key: values[2] for key, values in rows.items()}))
    for name in ("heat_rate", "ua", "pinch", "secondary_pressure_drop", "vapour_heat_fraction"):
        assert table[name][2] == pytest.approx(alone.summary[name], rel=1e-6)


def test_fins_warn_outside_their_range():
    result = tubesim.simulate(example("coil_condenser", **{"secondary.air.face_velocity": 0.8}))
    warning = codes(result)["louvered_htc_range"]
    assert (warning.model, warning.quantities) == ("chang_wang_1997", ("reynolds",))


def test_only_an_imposed_flux_is_said_to_burn_the_wall_out():
    result = tubesim.simulate(EXAMPLES / "tube_in_tube.toml")
    assert result.summary["chf_ratio"] < 1
    assert codes(result)["low_chf_ratio"].level == "note"
    assert "danger" not in {warning.level for warning in result.warnings}
    assert "critical heat flux" not in verdict(result)
    assert "bad" not in {card.tone for card in cards(result)}
    heated = {f"segment.{name}.heating.power": 840.0 for name in ("first", "second")}
    imposed = tubesim.simulate(example("tube_in_tube", **heated, secondary=None))
    assert codes(imposed)["low_chf_ratio"].level == "danger"
    assert "critical heat flux" in verdict(imposed)
    assert "burnout is predicted" in {card.remark for card in cards(imposed)}


def test_a_case_with_a_named_stream_reads_back_from_its_text():
    case = example("coil_condenser")
    assert tubesim.load_case(tomllib.loads(case.to_toml())) == case


def test_a_rig_may_give_its_stream_by_volume_and_annulus_but_not_by_name():
    rig = tubesim.load_case(EXAMPLES / "jacket_rig.toml")
    keys = {"heating.secondary.volume_flow": 1e-5, "heating.secondary.annulus_diameter": 0.02}
    stream = stream_of_test_section(sections(rig.updated(keys))[0])
    density = PropsSI("D", "T", stream.inlet_temperature, "P", 101325, "Water")
    assert stream.mass_flow == pytest.approx(1e-5 * density, rel=1e-4)
    table = rig.to_dict()["heating"]["secondary"]
    named = rig.updated({"heating.secondary": "jacket", "secondary.jacket": table})
    with pytest.raises(tubesim.InputError, match="cannot take a shared stream"):
        tubesim.reduce(named, EXAMPLES / "jacket_log.csv")


FINS, ANNULUS = "secondary.air.fins.", "secondary.water."


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("tube_in_tube", {ANNULUS + "annulus_diameter": "8 mm"}, None),
        ("tube_in_tube", {ANNULUS + "arrangement": "cross"}, None),
        ("tube_in_tube", {ANNULUS + "face_velocity": 1}, None),
        ("tube_in_tube", {ANNULUS + "htc_model": "chang_wang_1997"}, None),
        ("tube_in_tube", {ANNULUS + "specific_heat": 4190}, ANNULUS + "volume_flow"),
        ("tube_in_tube", {"wall": None}, ANNULUS + "annulus_diameter"),
        ("tube_in_tube", {"segment.first.heating.secondary": "brine"}, None),
        ("tube_in_tube", {"secondary.spare": WATER | {"arrangement": "cross"}}, None),
        (
            "tube_in_tube",
            {"segment.first.heating.secondary.htc": 1},
            "segment.first.heating.secondary",
        ),
        ("coil_condenser", {FINS + "thickness": "1.3 mm"}, None),
        ("coil_condenser", {FINS + "louver_length": "9 mm"}, None),
        ("coil_condenser", {FINS + "tube_depth": "12 mm"}, None),
        ("coil_condenser", {FINS + "tube_thickness": "0.8 mm"}, None),
        ("coil_condenser", {FINS + "height": None}, None),
        ("coil_condenser", {FINS + "rows": 2}, None),
        ("coil_condenser", {FINS + "strips": 20}, None),
        ("coil_condenser", {FINS[:-1]: PLAIN_FINS}, None),
        ("coil_condenser", {"channel.ports": None}, "segment.pass1.channel.ports"),
        ("coil_condenser", {"segment.pass2.channel.count": 100}, None),
    ],
)
def test_bad_input_is_refused_by_its_key(name, changes, key):
    with pytest.raises(tubesim.InputError) as refusal:
        example(name, **changes)
    assert refusal.value.key == (key or next(iter(changes)))


@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
def test_a_stream_over_copies_is_that_over_a_bank_of_tubes(arrangement):
    bank = {"channel": {"length": 2.0, "count": 3}, "heating": {"secondary": "water"}}
    halves = {"segment": [leg(1.2), leg(0.8)]}
    whole, *others = (
        tubesim.simulate(evaporator(arrangement, [part], mass_flow=0.02)).summary
        for part in (
            bank,
            {"branch": [leg(2.0, copies=3)]},
            {"branch": [leg(2.0), halves | {"copies": 2}]},
        )
    )
    for other in others:
        for name in ("heat_rate", "pressure_drop", "secondary_mass_flow", "ua"):
            assert other[name] == pytest.approx(whole[name], rel=1e-3), name
        cooling = 0.02 * 4190 * (285.15 - other["secondary_outlet_temperature"])
        assert cooling == pytest.approx(other["heat_rate"], rel=1e-6)


@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
def test_a_stream_divides_evenly_over_unlike_branches_and_mixes_again(arrangement):
    block = {"name": "block", "branch": [leg(1.0, name="short"), leg(2.0, name="long")]}
    result = tubesim.simulate(evaporator(arrangement, [block, leg(1.0, name="tail")]))
    short, long, tail = (result.part(name) for name in ("short", "long", "tail"))
    assert short.summary["secondary_mass_flow"] == long.summary["secondary_mass_flow"] == 0.04
    if arrangement == "counter":
        handed_on = tail.summary["secondary_outlet_temperature"]
        assert short.profile["secondary_temperature"][-1] == pytest.approx(handed_on, abs=1e-4)
    else:
        mixed = sum(each.summary["secondary_outlet_temperature"] for each in (short, long)) / 2
        assert tail.profile["secondary_temperature"][0] == pytest.approx(mixed, abs=1e-6)


def test_the_slope_of_a_line_counts_a_stream_that_passes_its_block():
    segments = [leg(1.0), {"branch": [leg(1.0), leg(2.0)]}, leg(1.0)]
    given = evaporator("counter", segments, mass_flow=0.02)
    enthalpy = tubesim.simulate(given).summary["inlet_enthalpy"]
    given = given.updated({"flow.inlet_enthalpy": enthalpy})
    low, middle, high = (
        tubesim.simulate(given.updated({"flow.mass_flow": flow})).summary["pressure_drop"]
        for flow in (0.00899, 0.009, 0.00901)
    )
    solution = solve_case(given.updated({"flow.pressure_drop": middle}))
    slope = solution.slopes[solution.root.component][0]
    assert slope == pytest.approx((high - low) / 2e-5, rel=0.01)


@pytest.mark.parametrize("typed", ["16,18,20 fpi", "16:20fpi:3"])
def test_a_sweep_takes_the_fins_pitch_as_a_density(typed):
    rows = tubesim.sweep(example("coil_condenser"), {"secondary.air.fins.pitch": typed})
    assert (0.0254 / rows["secondary.air.fins.pitch"]).tolist() == pytest.approx([16, 18, 20])
