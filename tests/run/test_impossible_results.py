"""Results that physics forbids are never called ok."""

import math
from pathlib import Path

import pytest

import tubesim
from tubesim import simulate
from tubesim.solver.components import loss
from tubesim.solver.components.channel import Channel

EXAMPLES = Path(__file__).parents[2] / "examples"


def pipe(diameter, length, **more):
    return {"channel": {"diameter": diameter, "length": length}, **more}


def codes(result):
    return {warning.code: warning for warning in result.warnings}


FLASHING = {
    "fluid": "R134a",
    "flow": {"mass_flow": 2.258e-3, "inlet_pressure": 1e6, "inlet_subcooling": 5},
    "segment": [pipe(1e-3, 0.05), {"orifice_diameter": 3e-4}, pipe(3e-3, 0.3)],
}
TWO_PHASE = {
    "fluid": "R134a",
    "flow": {"mass_flow": 1.24e-3, "inlet_pressure": 3.7e5, "inlet_quality": 0.22},
    "segment": [pipe(8e-4, 0.035), {"orifice_diameter": 5.15e-4}, pipe(1.6e-3, 0.05)],
}


@pytest.mark.parametrize("case", [FLASHING, TWO_PHASE], ids=["flashing", "two_phase"])
def test_an_orifice_that_cannot_pass_the_flow_chokes(case):
    result = simulate(case)
    assert result.status == "choked" and '"segment 2"' in result.message


def test_a_wall_cannot_be_colder_than_absolute_zero_and_warns_below_the_triple_point():
    flow = {"mass_flux": 200, "inlet_saturation_temperature": 313.15, "inlet_quality": 1}
    case = tubesim.load_case({"fluid": "R134a", "flow": flow, **pipe(2e-3, 0.25)})
    frozen = simulate(case.updated({"heating.heat_flux": -7e4}))
    assert frozen.status == "out_of_range" and "absolute zero" in frozen.message
    assert frozen.profile["wall_temperature"].min() > 0
    for flux in (-5e4, -6.3e4, -6.5e4):
        result = simulate(case.updated({"heating.heat_flux": flux}))
        is_below = result.profile["wall_temperature"].min() < 169.85  # R134a's triple point
        assert result.status == "ok" and ("wall_below_triple_point" in codes(result)) == is_below
    assert is_below


def test_two_flows_within_one_step_of_the_scan_are_found():
    case = tubesim.load_case(EXAMPLES / "falling_branch.toml")
    case = case.updated({"flow.pressure_drop": 625, "models.single_phase": "developing"})
    result = simulate(case)
    assert result.summary["mass_flux"] == pytest.approx(351, abs=1)
    assert "several_flows" in codes(result)


def test_the_inlets_saturation_temperature_is_that_before_a_restriction(cli):
    restricted = ("--set", "heat_sink.inlet_loss_coefficient=1500")
    case = tubesim.load_case(EXAMPLES / "cold_plate.toml")
    summary = simulate(case.updated({"heat_sink.inlet_loss_coefficient": 1500})).summary
    expected = tubesim.saturation(case.fluid, pressure=summary["inlet_pressure"])
    assert summary["inlet_saturation_temperature"] == pytest.approx(
        expected.saturation_temperature, abs=1e-3
    )
    printed = cli("run", EXAMPLES / "cold_plate.toml", *restricted).out
    assert f"{expected.saturation_temperature - 273.15:.2f} °C" in printed


def test_a_feed_that_would_be_two_phase_is_told_to_give_its_enthalpy():
    case = tubesim.load_case(EXAMPLES / "co2_line.toml").updated({"flow.inlet_temperature": 283.15})
    result = simulate(case)
    assert "two-phase" in result.message and "inlet_enthalpy" in result.message
    liquid = tubesim.saturation("CO2", temperature=283.15).h_l
    assert simulate(case.updated({"flow.inlet_enthalpy": liquid})).summary["inlet_quality"] > 0


def evaporator(saturation=258.15, **stream):
    flow = {"mass_flow": 6e-3, "outlet_saturation_temperature": saturation, "inlet_quality": 0.25}
    stream = {"arrangement": "counter", "mass_flow": 0.03, "fluid": "water", "htc": 5e3} | stream
    heating = {"secondary": {name: v for name, v in stream.items() if v is not None}}
    return simulate({"fluid": "R290", "flow": flow, "heating": heating, **pipe(0.01, 6.0)})


def test_a_secondary_stream_that_changes_its_phase_is_named():
    assert "secondary_freezes" in codes(evaporator(inlet_temperature=278.15))
    assert "secondary_freezes" not in codes(evaporator(278.15, inlet_temperature=300.0))
    vapour = evaporator(233.15, inlet_temperature=260, fluid="R134a")
    assert vapour.status == "out_of_range" and "secondary_condenses" in codes(vapour)
    flow = {"mass_flow": 1e-3, "inlet_saturation_temperature": 420.0, "inlet_quality": 1}
    water = {"arrangement": "parallel", "mass_flow": 1e-3, "fluid": "water", "htc": 5e3}
    heating = {"secondary": water | {"inlet_temperature": 350.0}}
    steam = simulate({"fluid": "Water", "flow": flow, "heating": heating, **pipe(4e-3, 0.3)})
    assert "secondary_boils" in codes(steam)


@pytest.mark.parametrize(("fluid", "warned"), [("R134a", True), ("CO2", True), ("air", False)])
def test_a_refrigerant_as_the_secondary_stream_is_said_to_be_a_gas(fluid, warned):
    found = codes(evaporator(275.15, inlet_temperature=298.15, fluid=fluid))
    assert ("secondary_phase" in found) == warned
    assert not warned or (
        "gas" in found["secondary_phase"].message and "specific_heat" in str(found)
    )


def test_the_air_of_several_passes_leaves_mixed():
    def coil_pass(count, air):
        stream = {"arrangement": "cross", "specific_heat": 1007, "mass_flow": air}
        stream |= {"inlet_temperature": 308.15, "conductance": 1.3}
        return {"channel": {"count": count}, "heating": {"secondary": stream}}

    flow = {"mass_flow": 0.02, "inlet_saturation_temperature": 319.15, "inlet_superheat": 25}
    passes = [coil_pass(288, 0.25), coil_pass(180, 0.156), coil_pass(108, 0.094)]
    summary = simulate(
        {"fluid": "R134a", "flow": flow, "segment": passes, **pipe(8e-4, 0.6)}
    ).summary
    mixed = 308.15 - summary["heat_rate"] / (0.5 * 1007)
    assert summary["secondary_outlet_temperature"] == pytest.approx(mixed, abs=1e-6)


def test_each_segment_keeps_its_own_way_of_leaving_a_range():
    heating = {"heating": {"heat_flux": 1e4}}
    flow = {"mass_flow": 3e-3, "inlet_pressure": 8e5, "inlet_quality": 0.05}
    segments = [pipe(9e-3, 0.2, **heating), pipe(1.2e-3, 0.1, **heating)]
    result = simulate(
        {"fluid": "R134a", "flow": flow, "segment": segments, "models": {"preset": "none"}}
    )
    wide, narrow = (w for w in result.warnings if w.code == "boiling_range")
    assert (wide.model, wide.part, narrow.part) == ("kim_mudawar_2013", "segment.1", "segment.2")
    assert "diameter" in wide.quantities and "mass_flux" in narrow.quantities
    assert (wide.start, wide.end, narrow.start, narrow.end) == pytest.approx((0, 0.2, 0.2, 0.3))


def test_joints_of_nearly_equal_channels_do_not_restart_the_entrance():
    channel = {"shape": "rectangular", "width": 2.5e-4, "height": 2.5e-3, "count": 124}
    flow = {"mass_flow": 0.03, "inlet_pressure": 2e5, "inlet_temperature": 293.15}
    case = {"fluid": "Water", "flow": flow, "channel": channel | {"length": 0.052}}
    pieces = [
        {"channel": {"length": 0.052 / 256, "width": 2.5e-4 + n % 2 * 1e-7}} for n in range(256)
    ]
    whole, cut = simulate(case), simulate(case | {"segment": pieces, "solver": {"cells": 1}})
    assert cut.summary["pressure_drop"] == pytest.approx(whole.summary["pressure_drop"], rel=2e-3)


def test_a_run_past_the_end_of_a_fluid_file_says_that_the_file_ends():
    file = Path(__file__).parents[1] / "formats" / "fluid-1.csv"
    top = tubesim.fluids.load.load_fluid(file).p_max
    flow = {"mass_flux": 3000, "outlet_pressure": 0.99 * top, "inlet_quality": 0.2}
    result = simulate({"fluid": file, "flow": flow, **pipe(1e-3, 2.0)})
    assert result.status == "out_of_range"
    assert "file" in result.message and "supercritical" not in result.message


def test_a_run_that_ends_early_has_no_value_that_needs_the_whole_channel():
    case = tubesim.load_case(EXAMPLES / "cold_plate.toml").updated({"flow.inlet_pressure": 2.6e5})
    rows = tubesim.sweep(
        case.updated({"flow.inlet_quality": 0.2}), {"flow.mass_flow": [0.012, 0.12]}
    )
    assert rows["status"].tolist() == ["ok", "choked"]
    whole = rows[["max_junction_temperature", "max_wall_temperature", "dryout_margin", "chf_ratio"]]
    assert whole.notna().sum(axis=1).tolist() == [4, 0]


def spoil(monkeypatch, component, change):
    """Make a kind of component break a law, as a fault in it would."""
    sound = component.outlet_of

    def spoilt(self, inlet, lanes):
        return change(self, sound(self, inlet, lanes))

    monkeypatch.setattr(component, "outlet_of", spoilt)


def overheat_the_stream(channel, outlet):
    channel.runs["secondary_rate"] *= 50
    return outlet


@pytest.mark.parametrize(
    ("component", "change", "said"),
    [
        (loss.Loss, lambda _, s: s._replace(pressure=s.pressure + 3e4), "total pressure"),
        (Channel, lambda _, s: s._replace(enthalpy=s.enthalpy + 100), "does not close"),
        (Channel, overheat_the_stream, "colder stream to the hotter"),
    ],
)
def test_a_fault_that_breaks_a_law_is_caught_in_a_run_and_in_a_sweep(
    monkeypatch, component, change, said
):
    stream = {"arrangement": "parallel", "mass_flow": 0.01, "specific_heat": 4180, "htc": 5e3}
    heated = pipe(2e-3, 0.5, heating={"secondary": stream | {"inlet_temperature": 310.0}})
    flow = {"mass_flow": 1e-3, "inlet_pressure": 8e5, "inlet_quality": 0.1}
    case = {"fluid": "R134a", "flow": flow, "segment": [{"loss_coefficient": 1}, heated]}
    assert simulate(case).status == "ok"
    spoil(monkeypatch, component, change)
    result, row = simulate(case), tubesim.sweep(case, {"flow.mass_flow": [1e-3, 2e-3]}).iloc[0]
    assert result.status == row["status"] == "not_converged" and said in result.message
    assert result.summary["heat_rate"] is None and math.isnan(row["heat_rate"])
