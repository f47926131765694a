"""Segments, fittings and driven flows."""

import math

import numpy as np
import pytest

import tubesim
from tubesim import simulate

RHO = 998.3  # water at 20 °C and 3 bar
WATER = {
    "fluid": "Water",
    "flow": {"mass_flow": 0.01, "inlet_pressure": 3e5, "inlet_temperature": 293.15},
}


def pipe(name, diameter):
    return {"name": name, "channel": {"diameter": diameter, "length": 0.01}}


def head(diameter):
    return (0.01 / (math.pi / 4 * diameter**2)) ** 2 / (2 * RHO)


@pytest.mark.parametrize("heating", [{"heat_flux": 30e3}, {"wall_temperature": 309.0}])
def test_a_tube_cut_into_segments_is_the_same_tube(microtube, heating):
    whole = microtube.updated({"heating": heating, "flow.inlet_subcooling": 25})
    pieces = [{"channel": {"length": length}, "heating": heating} for length in (0.01, 0.09, 0.2)]
    cut = simulate(whole.updated({"heating": None, "channel.length": None, "segment": pieces}))
    for name, value in simulate(whole).summary.items():
        assert cut.summary[name] == (value and pytest.approx(value, rel=1e-3, abs=2e-5)), name
    assert sum(s["pressure_drop"] for s in cut.segments) == pytest.approx(
        cut.summary["pressure_drop"]
    )


def test_area_changes_and_fittings_lose_their_velocity_heads():
    segments = [
        pipe("wide", 4e-3),
        pipe("narrow", 2e-3),
        {"name": "bend", "loss_coefficient": 1.5},
        pipe("wide again", 4e-3),
        {"name": "plate", "orifice_diameter": 2e-3},
    ]
    result = simulate(WATER | {"segment": segments})
    jet = 1 / 0.642  # Geiger's contraction coefficient at an area ratio of 1/4
    heads = [0, (jet - 1) ** 2 + 1 - 1 / 16, 1.5, -2 * 0.25 * 0.75, (jet - 0.25) ** 2]
    found = [segment["fitting_pressure_drop"] for segment in result.segments]
    assert found == pytest.approx(np.multiply(heads, head(2e-3)), rel=3e-3)
    assert sum(found) == pytest.approx(result.summary["fitting_pressure_drop"])


def test_a_two_phase_fitting_uses_the_homogeneous_density(microtube):
    segments = [{"loss_coefficient": 2}, {"channel": {"length": 0.01}}]
    case = microtube.updated({"heating": None, "flow.inlet_quality": 0.4, "segment": segments})
    state = tubesim.saturation("R134a", pressure=8e5)
    volume = 0.4 / state.rho_v + 0.6 / state.rho_l
    assert simulate(case).summary["fitting_pressure_drop"] == pytest.approx(300**2 * volume)


def test_a_liquid_that_flashes_in_an_orifice_saturates_there(microtube):
    segments = [
        {"channel": {"length": 0.1}},
        {"orifice_diameter": 1.75e-4},
        {"channel": {"length": 0.1}},
    ]
    changes = {"heating": None, "segment": segments, "flow.outlet_pressure": 5e5}
    assert simulate(microtube.updated(changes)).summary["saturation_position"] == pytest.approx(0.1)


def test_segments_after_an_early_end_have_no_numbers(microtube):
    segments = [{"channel": {"length": 0.1}, "heating": {"heat_flux": q}} for q in (1e4, 2e6, 1e4)]
    result = simulate(microtube.updated({"heating": None, "segment": segments}))
    assert result.status == "out_of_range"
    assert [s["outlet_quality"] is None for s in result.segments] == [False, True, True]
    assert 1 / 3 < result.summary["completed_fraction"] < 2 / 3


@pytest.mark.parametrize("end", ["inlet_pressure", "outlet_pressure"])
def test_the_pressure_drop_of_a_run_drives_that_runs_flow(microtube, end):
    case = microtube.updated({f"flow.{end}": 8e5})
    first = simulate(case).summary
    driven = simulate(case.updated({"flow.pressure_drop": first["pressure_drop"]}))
    assert driven.summary["mass_flow"] == pytest.approx(first["mass_flow"], rel=1e-5)


def test_a_pump_runs_where_its_curve_meets_the_channels(microtube):
    curve = {"mass_flow": [0, 1e-3], "pressure_drop": [2e4, 0]}
    summary = simulate(microtube.updated({"flow.pump_curve": curve})).summary
    assert summary["pressure_drop"] == pytest.approx(
        2e4 * (1 - summary["mass_flow"] / 1e-3), rel=1e-5
    )


BOILING_WATER = {
    "fluid": "Water",
    "channel": {"diameter": 1e-3, "length": 0.1},
    "flow": {"pressure_drop": 1500, "outlet_pressure": 2e5, "inlet_temperature": 313.15},
    "heating": {"heat_flux": 3e5},
}


def test_several_flows_are_named_and_the_highest_is_shown():
    result = simulate(BOILING_WATER)
    assert "several_flows" in [warning.code for warning in result.warnings]
    assert result.summary["outlet_quality"] < 0 < result.summary["ledinegg_slope"]


def test_a_capillary_chokes_at_a_flow_that_the_outlet_no_longer_sets(microtube):
    case = microtube.updated({"heating": None, "channel.length": 2})
    results = [simulate(case.updated({"flow.pressure_drop": drop})) for drop in (7.5e5, 7.9e5)]
    assert [result.status for result in results] == ["choked", "choked"]
    assert results[0].summary["mass_flow"] == pytest.approx(
        results[1].summary["mass_flow"], rel=1e-4
    )


def test_a_pressure_drop_that_cannot_lift_the_liquid_says_so(microtube):
    result = simulate(microtube.updated({"heating": None, "flow.pressure_drop": 1000}))
    assert result.status == "not_converged" and "No flow" in result.message
    assert result.summary["mass_flow"] is None
