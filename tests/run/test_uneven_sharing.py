"""Equal channels on a falling slope: the state that is reported is one that holds."""

import numpy as np
import pytest

import tubesim
from tubesim import simulate

FLOW = {"mass_flow": 1.57e-3, "outlet_pressure": 1.5e5, "inlet_temperature": 283.15}
TUBE = {"diameter": 1e-3, "length": 0.1}
BASE = {"fluid": "R1233zd(E)", "channel": TUBE, "flow": FLOW, "solver": {"cells": 40}}
BASE["limits"] = {"max_wall_temperature": "<= 60 C"}
ONE = {"heating": {"power": 12}}
FOUR_TUBES = {
    "copies": {"branch": [ONE | {"name": "tube", "copies": 4}]},
    "count": {"channel": TUBE | {"count": 4}, "heating": {"power": 48}},
    "three and one": {"branch": [ONE | {"copies": 3}, ONE]},
    "written out": {"branch": [ONE] * 4},
}


def one_tube(mass_flux):
    flow = {"mass_flux": mass_flux, "outlet_pressure": 1.5e5, "inlet_temperature": 283.15}
    return simulate(BASE | ONE | {"flow": flow}).summary


@pytest.mark.plain
@pytest.mark.parametrize("written", FOUR_TUBES)
def test_tubes_that_starve_come_to_rest_on_rising_slopes_of_one_tubes_curve(written):
    result = simulate(BASE | FOUR_TUBES[written])
    assert result.status == "ok" and result.within_limits is False
    assert "uneven_sharing" in [warning.code for warning in result.warnings]
    even = (one_tube(501)["pressure_drop"] - one_tube(499)["pressure_drop"]) / (2 * np.pi * 1e-6)
    assert result.summary["ledinegg_slope"] == pytest.approx(even, rel=0.25)
    tubes = [group["count"] * group.get("copies", 1) for group in result.groups]
    fluxes = [group["mass_flux"] for group in result.groups]
    assert sum(tubes) == 4 and max(fluxes) > 10 * min(fluxes)
    assert np.dot(tubes, fluxes) * np.pi / 4 * 1e-6 == pytest.approx(FLOW["mass_flow"], rel=1e-6)
    for flux in min(fluxes), max(fluxes):
        drop = one_tube(flux)["pressure_drop"]
        assert drop == pytest.approx(result.summary["pressure_drop"], rel=1e-3)
        assert one_tube(1.01 * flux)["pressure_drop"] > drop


def test_a_path_gives_the_copies_that_starve_in_a_run_and_in_a_sweep():
    case = tubesim.load_case(BASE | FOUR_TUBES["copies"])
    result = simulate(case)
    tube = result.part("tube")
    assert tube.copies == 4
    assert tube.summary["max_wall_temperature"] == result.summary["max_wall_temperature"] > 450
    flows = [FLOW["mass_flow"], 4e-3]
    frame = tubesim.sweep(case, {"flow.mass_flow": flows}, fields=["tube.mass_flow"])
    assert frame["tube.mass_flow"].tolist() == pytest.approx([tube.summary["mass_flow"], 1e-3])
    assert frame["warnings"].str.contains("uneven_sharing").tolist() == [True, False]


def test_a_bank_within_a_line_starves_and_an_orifice_before_each_tube_cures_it():
    bank = {"name": "bank", "channel": {"count": 4}, "heating": {"power": 48}}
    feed = {"name": "feed", "channel": {"diameter": 2e-3}}
    starved = simulate(BASE | {"segment": [feed, bank]})
    assert [segment["name"] for segment in starved.segments] == ["feed", "bank"]
    assert starved.within_limits is False
    inlets = {"channel": {"count": 4, "length": 1e-3}}
    cured = simulate(BASE | {"segment": [feed, inlets, {"orifice_diameter": 4e-4}, bank]})
    assert cured.within_limits and "uneven_sharing" not in [w.code for w in cured.warnings]


@pytest.mark.parametrize("fitting", [[], [{"loss_coefficient": 0.1, "count": 300}]])
def test_the_pressure_regained_from_a_narrow_feed_starves_no_tube(fitting):
    """It follows the feed's flow, which trading flow among the tubes does not change."""
    feed = {"name": "feed", "channel": {"diameter": 0.012, "length": 0.05}}
    tubes = {"channel": {"diameter": 1.3e-3, "length": 0.045, "count": 300}}
    bank = tubes | {"name": "bank", "heating": {"power": 1600}}
    flow = {"mass_flow": 0.33, "inlet_pressure": 12e5, "inlet_quality": 0.0}
    result = simulate({"fluid": "CO2", "flow": flow, "segment": [feed, *fitting, bank]})
    assert result.status == "ok" and "uneven_sharing" not in [w.code for w in result.warnings]
    assert sum(segment["pressure_drop"] for segment in result.segments[1:]) < 0


@pytest.mark.parametrize("conduction", [True, False])
def test_a_plate_on_a_falling_slope_is_no_safer_than_with_a_little_more_heat_on_one_side(
    conduction,
):
    sink = {"width": 0.006, "fin_thickness": 5e-4, "base_thickness": 3e-4, "material": "SS316"}
    channel = {"width": 1e-3, "height": 0.8e-3, "length": 0.1}
    case = tubesim.load_case(
        BASE | {"channel": channel, "heat_sink": sink | {"conduction": conduction}}
    ).updated({"heating.power": 48})
    even = simulate(case.updated({"solver.groups": 1}))
    assert even.within_limits and even.summary["ledinegg_slope"] < 0
    result = simulate(case)
    nudged = simulate(case.updated({"heating.power_map": [[1.001], [1], [1], [1]]}))
    assert result.within_limits is nudged.within_limits is False
    assert result.summary["ledinegg_slope"] < 0
    drop = nudged.summary["pressure_drop"]
    assert result.summary["pressure_drop"] == pytest.approx(drop, rel=0.01)


def test_a_tube_that_starves_past_its_properties_says_why_and_stability_still_cures_it():
    case = tubesim.load_example("falling_branch")
    result = simulate(case)
    assert result.status == "out_of_range" and "cannot share the flow evenly" in result.message
    assert simulate(tubesim.stability(case).cure.case).status == "ok"
