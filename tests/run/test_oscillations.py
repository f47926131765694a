"""The linear analysis against a separate solver, against closed forms, and against steady runs."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tubesim
from tubesim.correlations.catalogue import kinds
from tubesim.run import oscillation
from tubesim.run.driver import solve_case
from tubesim.run.least_damped import Obstacle
from tubesim.run.linearised import Lineariser
from tubesim.run.oscillation import find_oscillations
from tubesim.solver.dynamics import contour
from tubesim.solver.dynamics.response import transfer_matrix

PLAIN_MODELS = {"friction": "homogeneous", "void_fraction": "homogeneous"}
PLAIN_MODELS |= {"single_phase": "developed", "dryout": "none", "chf": "none"}
HELD = np.zeros(1)  # the slope of a supply that holds both pressures


def modes_of(case, supply_slope=None):
    return find_oscillations(solve_case(tubesim.load_case(case), True), supply_slope=supply_slope)


def matrices_of(case, *s):
    with np.errstate(all="ignore"):
        whole = Lineariser(solve_case(tubesim.load_case(case), True), np.arange(1)).whole()
        response = whole.response(np.zeros(len(s), int), np.array(s, complex), [])
    return transfer_matrix(response, len(s))


# Against the reference solver


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "reference/dynamics.json").read_text())


def with_its_wall(entry):
    """The reference has one h in every zone, and a wall of one temperature."""
    case = tubesim.load_case(entry["case"])
    if not (wall := entry["wall"]):
        return case
    htc = wall["htc"]
    for kind in ("boiling", "single_phase"):
        tubesim.register(lambda p: htc, kind, id="constant")
    models = kinds()["single_phase"].entries
    models["constant"] = replace(models["constant"], extras=models["developed"].extras)
    thickness = 0.1 * case.channel.diameter
    capacity = wall["heat_capacity_per_length"] / (math.pi * 11 * thickness**2)
    changes = {"models.boiling": "constant", "models.single_phase": "constant"}
    solid = {"thickness": thickness, "conductivity": 1e6, "heat_capacity": f"{capacity} J/m3/K"}
    return case.updated(changes | {"models.subcooled_boiling": "none", "wall": solid})


@pytest.mark.parametrize("number", range(11))
def test_modes_and_thresholds_are_those_of_the_reference(reference, number, own_models):
    entry = reference["cases"][number]
    found, allowed = tubesim.stability(with_its_wall(entry), supply="pressure"), entry["tolerance"]
    assert found.unstable_roots == entry["unstable_roots"]
    assert found.growth_rate == approx(entry["growth_rate"], abs=allowed["growth_rate_absolute"])
    assert found.oscillation_frequency == approx(entry["frequency"], allowed["frequency_relative"])
    assert found.decay_ratio == approx(math.exp(found.growth_rate / found.oscillation_frequency))
    onset, power = entry["threshold"], found.result.summary["heat_rate"]
    for threshold in (found.threshold.power, found.threshold_ratio * power):
        assert threshold == approx(onset["power"], allowed["threshold_power_relative"])
    assert found.threshold.frequency == approx(onset["frequency"], 0.02)


@pytest.mark.parametrize("number", range(2))
def test_excursions_are_found_even_where_the_slope_rises(reference, number):
    entry = reference["excursions"][number]
    found = tubesim.stability(entry["case"], supply="pressure")
    assert (found.verdict, found.on_falling_branch) == ("runs_away", entry["slope"] < 0)
    assert (found.unstable_roots, found.excursions) == (entry["unstable_roots"], number + 1)
    assert found.growth_rate == approx(
        entry["real_roots"][0], entry["real_roots_relative_tolerance"]
    )
    assert (found.oscillation_frequency, found.decay_ratio) == (0, 1e6)
    swing = entry["oscillation"]
    root = swing["growth_rate"] + 2j * math.pi * swing["frequency"]
    assert modes_of(entry["case"], HELD).root[0] == approx(root, 0.003)


def test_the_transfer_matrix_is_that_of_the_reference(reference):
    given = reference["transfer_matrix"]
    (case,) = (entry["case"] for entry in reference["cases"] if entry["name"] == given["case"])
    scale = np.array([4e6 / math.pi, 1, 1])  # from a mass flow to the mass flux
    for value in given["values"]:
        (matrix,) = matrices_of(case, complex(*value["s"])) * scale[:, None] / scale
        expected = np.array(value["real"]) + 1j * np.array(value["imaginary"])
        assert matrix == approx(expected, rel=0.01, abs=1e-8)


def test_a_gas_volume_lets_an_imposed_flow_swing_as_in_the_reference(reference):
    """The roots are those of the sheet of equations that goes with it, to its two digits."""
    case = reference["excursions"][0]["case"]
    assert modes_of(case).decays[0]
    soft = modes_of(case | {"segment": [{"gas_volume": "0.1 mL"}, *case["segment"]]})
    assert (soft.growing[0], soft.root[0]) == (1, approx(23 + 45j, abs=0.8))


# Against closed forms


def water_tube(*before, mass_flux=200):
    tube = {"channel": {"diameter": 2e-3, "length": 1.0}}
    flow = {"mass_flux": mass_flux, "outlet_pressure": 2e5, "inlet_temperature": 300}
    return {"fluid": "Water", "flow": flow, "models": PLAIN_MODELS, "segment": [*before, tube]}


def test_liquid_between_a_gas_volume_and_a_vessel_is_a_damped_spring():
    water, area = tubesim.saturation("Water", temperature=300), math.pi * 1e-6
    resistance = 128 * water.mu_l / (math.pi * water.rho_l * 2e-3**4)
    compliance = water.rho_l * 1e-6 / (2e5 + resistance * 600 * area)
    roots = np.roots([compliance / area, compliance * resistance, 1])
    assert modes_of(water_tube({"gas_volume": "1 mL"}, mass_flux=600)).root[0] == approx(
        roots[0], 0.004
    )


def test_a_change_of_enthalpy_is_delayed_by_the_flow_and_by_a_wall():
    water, s = tubesim.saturation("Water", temperature=300), 0.05 + 0.6j
    transit = water.rho_l / 200
    assert matrices_of(water_tube(), s)[0, 1, 1] == approx(np.exp(-s * transit), 0.003)
    htc, capacity = 48 / 11 * water.k_l / 2e-3, 8933 * 385 * 1e-4 * 1.05
    units = 4 * htc / (200 * 2e-3 * water.cp_l)
    stored = units * s * capacity / (htc + s * capacity)
    walled = water_tube() | {"wall": {"thickness": 1e-4, "material": "copper"}}
    assert matrices_of(walled, s)[0, 1, 1] == approx(np.exp(-s * transit - stored), 0.005)


# Against steady runs


def heated_line(*segments, **tables):
    flow = {"mass_flow": "0.6 g/s", "inlet_pressure": "8 bar", "inlet_enthalpy": 225e3}
    return {"fluid": "R134a", "flow": flow, "segment": list(segments)} | tables


TUBE = {"channel": {"diameter": 1.5e-3, "length": 0.4}, "heating": {"power": 50}}
WEAK = TUBE | {"heating": {"power": 10}}
THROTTLE = {"loss_coefficient": 200}
BRANCHES = [
    {"segment": [THROTTLE, WEAK], "copies": 2},
    {"segment": [THROTTLE, TUBE | {"heating": {"power": 14}}]},
]
HEADERS = {"pitch": 0.1, "inclination": 30, "supply_diameter": 1.5e-3, "return_diameter": 2e-3}
STEADY = {
    "tube": [TUBE],
    "riser": [TUBE | {"channel": TUBE["channel"] | {"inclination": 90}}],
    "taper": [TUBE | {"channel": TUBE["channel"] | {"outlet_diameter": 2.2e-3}}],
    "superheating": [TUBE | {"heating": {"power": 125}}],
    "profile": [TUBE | {"heating": {"power": 50, "profile": {"z": [0, 0.4], "relative": [0, 1]}}}],
    "warm wall": [TUBE | {"heating": {"wall_temperature": "34 C"}}],
    "fittings": [{"orifice_diameter": 6e-4}, TUBE, {"bend_radius": 5e-3}, {"kv": 0.1}],
    "pump": [{"pump": {"curve": {"mass_flow": [0, 2e-3], "pressure_drop": [3e4, 0]}}}, TUBE],
    "plate": [
        {
            "channel": {"width": 5e-4, "height": 1e-3, "length": 0.05},
            "heat_sink": {"width": 5e-3, "fin_thickness": 5e-4, "base_thickness": 1e-3}
            | {"material": "copper", "conduction": False, "inlet_loss_coefficient": 20},
            "heating": {"power": 40},
        }
    ],
    "branches": [{"branch": BRANCHES}],
    "U manifold": [{"branch": BRANCHES, "manifold": HEADERS}],
    "Z manifold": [{"branch": BRANCHES, "manifold": HEADERS | {"layout": "Z"}}],
}


@pytest.mark.parametrize("name", STEADY)
def test_the_matrix_at_rest_gives_the_differences_of_steady_runs(name):
    """Those are on sixteen times the cells, since differences magnify a run's own error."""
    case = tubesim.load_case(heated_line(*STEADY[name]))
    # Slopes converge slowly where friction goes as a cube root, or where h has corners.
    allowed = {"superheating": 5e-3, "warm wall": 2e-3}.get(name, 1e-3)
    (matrix,), case = matrices_of(case, 0).real, case.updated({"solver.cells": 1600})
    assert matrix[0] == approx([1, 0, 0], abs=1e-9)
    keys = {"mass_flow": (6e-4, 1e-6), "inlet_enthalpy": (225e3, 100), "inlet_pressure": (8e5, 1e3)}
    for column, (key, (value, step)) in enumerate(keys.items()):
        less, more = (
            tubesim.simulate(case.updated({f"flow.{key}": value + n * step})).summary
            for n in (-1, 1)
        )
        for row, field in ((1, "outlet_enthalpy"), (2, "outlet_pressure")):
            slope = (more[field] - less[field]) / (2 * step)
            assert matrix[row, column] == approx(slope, rel=allowed, abs=1e-7), (field, key)


# Networks


def swinging_tube(**changes):
    flow = {"mass_flux": 300, "outlet_pressure": 8e5, "inlet_temperature": 293.15}
    channel = {"diameter": 1e-3, "length": 0.3}
    case = {"fluid": "R134a", "flow": flow, "channel": channel, "heating": {"power": 25}}
    return tubesim.load_case(case | {"models": PLAIN_MODELS}).updated(changes)


def test_equal_channels_swing_against_each_other_whatever_throttles_them_all():
    alone = modes_of(swinging_tube(), HELD)
    assert alone.growing[0] == 1 and modes_of(swinging_tube()).decays[0]
    five = {"channel": {"count": 5}, "heating": {"power": 125}}
    for throttle, slope, growing in ((0, None, 4), (0, HELD, 5), (500, HELD, 4)):
        line = [{"loss_coefficient": throttle, "count": 1}, five | {"name": "five"}]
        found = modes_of(swinging_tube(heating=None, segment=line[not throttle :]), slope)
        assert (found.growing[0], found.root[0]) == (growing, approx(alone.root[0], 1e-3))


@pytest.mark.parametrize("name", ["server", "server_loop"])
def test_the_slow_modes_of_long_lines_do_not_hide_the_ringing_of_a_plate(name):
    case, plate = tubesim.load_example(name), "segment.server.branch.busy.segment.gpu"
    ratios = []
    for coefficient in (5, 12, 13, 14):
        throttled = case.updated({f"{plate}.heat_sink.inlet_loss_coefficient": coefficient})
        summary = tubesim.simulate(throttled, fields="decay_ratio").summary
        assert 6 < summary["oscillation_frequency"] < 13
        ratios.append(summary["decay_ratio"])
    assert ratios[0] > 1 > ratios[-1] > 0.1 and ratios == sorted(ratios, reverse=True)


def test_a_pump_acts_by_its_slope_whether_it_is_the_supply_or_a_segment():
    steady = tubesim.simulate(swinging_tube()).summary
    flow, drop = steady["mass_flow"], steady["pressure_drop"]
    curve = {"mass_flow": [0, 2 * flow], "pressure_drop": [1.3 * drop, 0.7 * drop]}
    root = modes_of(swinging_tube(), np.array([-0.3 * drop / flow])).root[0]
    assert root.real < modes_of(swinging_tube(), HELD).root[0].real - 0.2
    assert modes_of(swinging_tube(**{"flow.pump_curve": curve})).root[0] == approx(root, 2e-3)
    segments = [{"pump": {"curve": curve}}, {"heating": {"power": 25}}]
    pumped = swinging_tube(heating=None, segment=segments)
    assert modes_of(pumped, HELD).root[0] == approx(root, 2e-3)


@pytest.mark.parametrize("layout", ["U", "Z"])
def test_a_manifold_with_short_wide_headers_has_the_modes_of_plain_branches(layout):
    branches = [{"copies": 2, "heating": {"power": 25}}, {"heating": {"power": 22}}]
    wide = {"pitch": 1e-3, "supply_diameter": 0.01, "return_diameter": 0.01, "layout": layout}
    tapped = {"branch": branches, "manifold": wide | {"tap_loss_coefficient": 0}}
    plain = {"branch": [each | {"inlet_loss_coefficient": 1} for each in branches]}
    one, other = (
        modes_of(swinging_tube(heating=None, segment=[block], **{"flow.mass_flow": 7e-4}))
        for block in (tapped, plain)
    )
    assert (one.growing[0], one.root[0]) == (other.growing[0], approx(other.root[0], 5e-3))
    assert one.growing[0] == 2


@pytest.mark.parametrize("end", ["inlet", "outlet"])
def test_a_loop_whose_cooler_forgets_everything_has_the_modes_of_the_open_line(end):
    cooler = {"channel": {"length": 4}, "heating": {"wall_temperature": 293.15}}
    segments = [{"gas_volume": "20 L"}, {"heating": {"power": 25}}, {"gas_volume": "20 L"}, cooler]
    line = swinging_tube(heating=None, segment=segments)
    loop = {"loop": True, "mass_flux": 300, f"{end}_pressure": 8e5}
    closed = tubesim.simulate(line.updated({"flow": loop}), fields="growth_rate").summary
    held = {"flow.outlet_pressure": closed["outlet_pressure"]}
    opened = tubesim.simulate(line.updated(held), fields="growth_rate").summary
    assert closed["growth_rate"] > 0
    for name in ("growth_rate", "oscillation_frequency"):
        assert closed[name] == approx(opened[name], 0.01)


def test_a_sealed_loop_swings_as_one_whose_accumulator_is_a_great_volume_of_gas():
    loop = tubesim.load_example("thermosyphon")
    sealed = loop.updated({"segment": [*loop.to_dict()["segment"], {"gas_volume": "100 L"}]})
    pressure = tubesim.simulate(sealed).summary["outlet_pressure"]
    held = modes_of(loop.updated({"flow.outlet_pressure": pressure}))
    assert modes_of(sealed).root[0] == approx(held.root[0], 0.01)
    assert modes_of(sealed).excursions[0] == held.excursions[0]


# No verdict


def test_a_run_without_a_steady_state_or_a_slope_has_its_reason():
    assert modes_of(swinging_tube(**{"heating.power": 1e4})).obstacle[0] is Obstacle.NO_STEADY_STATE
    assert modes_of(tubesim.load_example("capillary_suction_line")).obstacle[0] is Obstacle.CHOKED
    subcooled = next(iter(kinds()["true_quality"].entries))
    found = tubesim.stability(swinging_tube(**{"models.true_quality": subcooled}))
    assert (found.verdict, found.oscillates, found.decay_ratio) == ("unknown", None, None)
    assert "models.true_quality" in found.reason and found.threshold_ratio is None


def test_a_model_that_fails_just_beside_the_steady_state_has_no_slope(own_models):
    @tubesim.register("friction")
    def brittle(p):
        return 5000.0 if p.mass_flux < 300.00001 else math.nan

    found = modes_of(swinging_tube(**{"models.friction": "brittle"}), HELD)
    assert found.obstacle[0] is Obstacle.NO_SLOPE and np.isnan(found.fields["decay_ratio"][0])


def test_a_count_that_does_not_settle_is_unknown_and_fails_a_limit(monkeypatch):
    case = swinging_tube(**{"channel.count": 2, "limits.decay_ratio": "<= 1"})
    assert tubesim.simulate(case.updated({"heating.power": 10})).within_limits
    monkeypatch.setattr(contour, "LARGEST_CHANGE", 1e-3)
    result = tubesim.simulate(case.updated({"heating.power": 10}))
    assert (result.summary["decay_ratio"], result.within_limits) == (None, False)
    assert "oscillation_unknown" in [warning.code for warning in result.warnings]


# The fields


def test_the_fields_are_computed_only_when_asked_for():
    case = swinging_tube(**{"channel.count": 2, "heating.power": 50})
    assert "decay_ratio" not in tubesim.simulate(case).summary
    asked = tubesim.simulate(case, fields="decay_ratio")
    root = modes_of(swinging_tube(), HELD).root[0]
    assert asked.summary["growth_rate"] == approx(root.real, 1e-3)
    assert asked.units["oscillation_frequency"] == "Hz"
    assert tubesim.simulate(case.updated({"limits.decay_ratio": "<= 1"})).within_limits is False
    with pytest.raises(tubesim.InputError, match="belongs to the whole flow"):
        tubesim.simulate(case, fields="channel.decay_ratio")


def test_a_row_of_a_sweep_has_the_modes_of_its_own_run(monkeypatch):
    monkeypatch.setattr(oscillation, "_STEPS_AT_ONCE", 300)
    case = swinging_tube(**{"channel.count": 2, "limits.decay_ratio": "<= 0.9"})
    case = case.updated({"wall": {"thickness": 1e-4, "material": "SS304"}})
    grid = {"heating.power": [4, 30, 70, 1e4], "wall.thickness": [2e-5, 2e-4]}
    rows = tubesim.sweep(case, grid, fields=["growth_rate", "decay_ratio"])
    assert 0 < rows["within_limits"].sum() < 6
    for _, row in rows.iterrows():
        alone = tubesim.simulate(case.updated(row[list(grid)].to_dict()))
        assert alone.within_limits == row["within_limits"]
        for name in ("growth_rate", "decay_ratio"):
            expected = math.nan if alone.summary[name] is None else alone.summary[name]
            assert row[name] == approx(expected, 1e-4, nan_ok=True)


def test_size_meets_a_decay_ratio_and_checks_any_other_answer_for_oscillation():
    plate, key = tubesim.load_example("cold_plate"), "heat_sink.inlet_loss_coefficient"
    sized = tubesim.size(plate, {key: "0:500"}, minimize=key, subject_to="decay_ratio<=0.5")
    assert tubesim.stability(sized.case).decay_ratio == approx(0.5, 0.02)
    unchecked = tubesim.size(plate, {"flow.mass_flow": "3:20 g/s"}, target="outlet_quality=0.3")
    assert "But it may oscillate" in " ".join(repr(unchecked).split())


def test_the_slope_of_a_single_tube_is_given_when_asked_for():
    case = swinging_tube()
    less, more = (tubesim.simulate(case.updated({"flow.mass_flux": g})).summary for g in (299, 301))
    slope = (more["pressure_drop"] - less["pressure_drop"]) / (
        more["mass_flow"] - less["mass_flow"]
    )
    assert tubesim.simulate(case).summary["ledinegg_slope"] is None
    limited = tubesim.simulate(case.updated({"limits.ledinegg_slope": ">= 0"}))
    assert limited.within_limits and limited.summary["ledinegg_slope"] == approx(slope, 0.01)
    rows = tubesim.sweep(case, {"flow.mass_flux": [300]}, fields="ledinegg_slope")
    assert rows["ledinegg_slope"].tolist() == approx([slope], 0.01)


@pytest.mark.parametrize(("count", "verdict"), [(1, "PASS: "), (2, "PASS, but it may oscillate")])
def test_run_says_that_a_free_flow_may_oscillate_and_still_passes_it(cli, tmp_path, count, verdict):
    changes = {
        "channel.count": count,
        "heating.power": 25 * count,
        "limits.pressure_drop": "< 1 bar",
    }
    (tmp_path / "case.toml").write_text(swinging_tube(**changes).to_toml(), encoding="utf-8")
    ran = cli("run", tmp_path / "case.toml", "--strict")
    assert ran.status == 0 and verdict in ran.out
    assert ("oscillate against each other" in " ".join(ran.err.split())) == (count > 1)
