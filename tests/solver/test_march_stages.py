"""The march, one stage and one mechanism at a time. `make coverage` runs these in plain Python."""

import math
from pathlib import Path

import numpy as np
import pytest

import tubesim
from tubesim import simulate
from tubesim.numerics.lanes import PlainLane, block_dtype
from tubesim.solver.march import events, step, wall_law
from tubesim.solver.march.lane import Lane

README_CASE = Path(__file__).parents[2] / "examples" / "microtube.toml"
TUBE = tubesim.load_case(README_CASE).updated({"solver.cells": 10})
WATER = {"fluid": "Water", "models": {"single_phase": "developed"}, "solver": {"cells": 5}}


def lane_with(**fields):
    lane = PlainLane(block_dtype(Lane))
    for name, value in fields.items():
        setattr(lane, name, value)
    return lane


def test_a_step_balances_friction_weight_and_acceleration():
    s = lane_with(started=1, step=0.1, event_fraction=0.5, sin_inclination=1.0)
    s.end_pressure = s.trial_pressure = 1e5
    s.old_friction, s.friction, s.old_density, s.density = 100.0, 300.0, 900.0, 700.0
    s.old_momentum_flux, s.momentum_flux, s.local_choking_margin = 50.0, 80.0, 1.0
    step._correct_pressure(s)
    assert 1e5 - s.corrected_pressure == pytest.approx(0.1 * 200 + 0.1 * 800 * 9.80665 + 30)


def test_an_event_is_placed_by_linear_interpolation():
    s = lane_with(old_quality=-0.03, equilibrium_quality=0.01)
    assert events.crosses_an_event(s) and events.first_event(s) == pytest.approx(0.75)


def test_a_fin_has_the_efficiency_tanh_mh_over_mh():
    s = lane_with(fin_share=1.0, fin_modulus=1.44 / 5000)
    efficiency = math.tanh(1.2) / 1.2
    assert 1 / 5000 + wall_law.fin_resistance(s, 5000.0) == pytest.approx(1 / (5000 * efficiency))


def test_an_imposed_flux_adds_exactly_its_heat_through_every_zone():
    changes = {"flow.inlet_subcooling": 40, "heating.heat_flux": 12e3, "channel.length": 1.75}
    result = simulate(TUBE.updated(changes))
    assert result.summary["heat_rate"] == pytest.approx(12e3 * math.pi * 1.1e-3 * 1.75)
    assert len(set(result.profile["zone"])) == 5


@pytest.mark.parametrize(
    "changes",
    [
        {"models.boiling": "chen_1966", "models.post_dryout": "groeneveld_1973"},
        {"fluid": "R407C", "models.subcooled_boiling": "none"},
        {"flow.inlet_superheat": 10, "heating.wall_temperature": 295.0, "channel.length": 1},
        {"flow.inlet_quality": 0.1, "heating.wall_temperature": 308.0},
    ],
)
def test_the_flux_is_h_times_the_difference_from_wall_to_fluid(changes):
    profile = simulate(TUBE.updated(changes)).profile
    difference = profile["wall_temperature"] - profile["fluid_temperature"]
    assert profile["heat_flux"] == pytest.approx(profile["htc"] * difference, rel=1e-6)
    if "heating.wall_temperature" in changes:
        assert profile["wall_temperature"] == pytest.approx(changes["heating.wall_temperature"])


@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
def test_a_liquid_exchanger_has_the_effectiveness_of_the_closed_form(arrangement):
    stream = {"arrangement": arrangement, "mass_flow": 1e-4, "specific_heat": 4180}
    stream |= {"inlet_temperature": 304.15, "htc": 500}
    flow = {"mass_flow": 2e-4, "inlet_pressure": 2e5, "inlet_temperature": 303.15}
    channel = {"diameter": 2e-3, "length": 0.3}
    result = simulate(WATER | {"channel": channel, "flow": flow, "heating": {"secondary": stream}})
    transmittance = 1 / (1 / 500 + 2e-3 / (3.657 * 0.6147))
    ntu = transmittance * math.pi * 2e-3 * 0.3 / 0.418
    decay = math.exp(-0.5 * ntu)
    effectiveness = (1 - decay) / (1 - 0.5 * decay)
    if arrangement == "parallel":
        effectiveness = (1 - math.exp(-1.5 * ntu)) / 1.5
    assert result.summary["heat_rate"] == pytest.approx(0.418 * effectiveness, rel=2e-3)


def pinched(water_flow):
    stream = {"arrangement": "counter", "mass_flow": water_flow, "specific_heat": 4180}
    stream |= {"inlet_temperature": 293.15, "htc": 5000}
    changes = {"flow.inlet_quality": 0.9, "heating.secondary": stream, "wall": None}
    return simulate(TUBE.updated(changes | {"channel.inclination": 0}))


def test_a_stream_that_pinches_leaves_at_the_fluids_inlet_temperature():
    summary = pinched(2e-5).summary
    leaves = summary["secondary_outlet_temperature"]
    assert leaves == pytest.approx(summary["inlet_temperature"], abs=0.05)
    assert -summary["heat_rate"] == pytest.approx(2e-5 * 4180 * (leaves - 293.15), rel=1e-5)


def test_a_counterflow_that_cannot_be_shot_says_so(monkeypatch):
    monkeypatch.setattr("tubesim.solver.components.counterflow.MOST_NUDGES", 0)
    result = pinched(2e-5)
    assert result.status == "not_converged" and "secondary stream" in result.message
    assert result.summary["heat_rate"] is None


def test_a_march_ends_where_the_flow_chokes_or_the_vapour_overheats():
    choked = simulate(TUBE.updated({"flow.mass_flux": 7000, "flow.inlet_quality": 0.3}))
    assert choked.status == "choked" and choked.summary["choking_margin"] < 0.05
    hot = simulate(TUBE.updated({"heating.heat_flux": 5e5}))
    assert hot.status == "out_of_range" and 0 < hot.summary["completed_fraction"] < 1


def test_a_model_at_a_given_superheat_finds_the_flux_that_gives_it_back():
    state = {"fluid": "R134a", "pressure": 8e5, "diameter": 1e-3, "mass_flux": 300, "quality": 0.2}
    htc = tubesim.evaluate("boiling", "cooper_1984", heat_flux=2e4, **state)
    again = tubesim.evaluate("boiling", "cooper_1984", wall_superheat=2e4 / htc, **state)
    assert again == pytest.approx(htc, rel=1e-5)
    void = tubesim.evaluate("void_fraction", "homogeneous", rho_l=1e3, rho_v=10.0, **state)
    assert void == pytest.approx(0.02 / (0.02 + 0.0008))


def test_a_profile_in_steps_is_integrated_exactly():
    profile = {"z": [0, 0.1077], "relative": [0, 3], "interpolation": "step"}
    result = simulate(TUBE.updated({"heating.power": 20, "heating.profile": profile}))
    before = result.profile["enthalpy"][result.profile["z"] <= 0.1077]
    assert np.ptp(before) == 0 and result.summary["heat_rate"] == pytest.approx(20)
