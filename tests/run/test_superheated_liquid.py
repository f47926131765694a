"""A given onset superheat holds past saturation: the liquid superheats, and then flashes."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import simulate

FLOW = {"mass_flux": 600, "outlet_pressure": "7 bar", "inlet_subcooling": "3 K"}
TUBE = tubesim.load_case(
    {
        "fluid": "R134a",
        "channel": {"diameter": "0.5 mm", "length": "120 mm"},
        "flow": FLOW,
        "heating": {"heat_flux": "8 kW/m2"},
        "models": {"onset_superheat": "15 K"},
    }
)


def superheat(profile, of="wall"):
    return profile[f"{of}_temperature"] - profile["saturation_temperature"]


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.plain
def test_it_stays_liquid_up_to_the_given_superheat_and_then_the_wall_cools():
    result = simulate(TUBE)
    profile, onset = result.profile, result.summary["boiling_onset_position"]
    before = profile["z"] < onset
    assert superheat(profile).max() == pytest.approx(15, abs=0.05)
    assert set(profile["zone"][before]) == set(profile["flow_regime"][before]) == {"liquid"}
    assert profile["void_fraction"][before].max() == 0 and superheat(profile, "fluid").max() > 3
    assert superheat(profile)[profile["z"] > onset + 1e-3].max() < 5
    assert "onset_not_reached" not in codes(result)


def test_energy_closes_through_the_flash():
    result = simulate(TUBE)
    profile, summary = result.profile, result.summary
    gained = 4 * 8e3 * profile["z"] / (600 * 0.5e-3)
    np.testing.assert_allclose(profile["enthalpy"] - profile["enthalpy"][0], gained, atol=1e-3)
    last = superheat(profile, "fluid").argmax()
    entering = PropsSI(
        "H", "T", summary["inlet_temperature"], "P", summary["inlet_pressure"], "R134a"
    )
    state = "T|liquid", profile["fluid_temperature"][last], "P", profile["pressure"][last]
    # CoolProp's metastable liquid, whose specific heat rises by 2 % over this superheat.
    assert PropsSI("H", *state, "R134a") - entering == pytest.approx(gained[last], rel=0.01)
    quality = PropsSI("Q", "H", entering + gained[-1], "P", 7e5, "R134a")
    assert summary["outlet_quality"] == pytest.approx(quality, abs=1e-4)


@pytest.mark.parametrize("cut", [0.01, 0.04, 0.06, 0.11])
def test_neither_a_cut_nor_the_grid_moves_the_flash(cut):
    segments = [{"channel": {"length": length}} for length in (cut, 0.12 - cut)]
    segments = [each | {"heating": {"heat_flux": 8e3}} for each in segments]
    written = TUBE.to_dict() | {"segment": segments, "channel": {"diameter": 0.5e-3}}
    del written["heating"]
    cut_in_two, fine = simulate(written), simulate(TUBE.updated({"solver.cells": 1600}))
    for name in ("boiling_onset_position", "pressure_drop", "charge"):
        assert cut_in_two.summary[name] == pytest.approx(fine.summary[name], rel=0.005)
    assert "onset_not_reached" not in codes(cut_in_two)


def test_an_unheated_line_flashes_that_far_below_its_vapour_pressure():
    changes = {"heating": None, "channel.length": 1.0, "models.onset_superheat": 2}
    flow = {"mass_flux": 2500, "inlet_pressure": "10 bar", "inlet_subcooling": 1}
    result = simulate(TUBE.updated(changes | {"flow": flow, "channel.length": 0.6}))
    profile = result.profile
    last = superheat(profile, "fluid").argmax()
    expected = PropsSI("P", "T", result.summary["inlet_temperature"] - 2, "Q", 0, "R134a")
    assert profile["pressure"][last] == pytest.approx(expected, rel=0.002)


def test_a_liquid_that_never_reaches_the_onset_leaves_with_a_warning_and_a_liquids_friction():
    result = simulate(TUBE.updated({"heating.heat_flux": 3e3}))
    assert "onset_not_reached" in codes(result) and set(result.profile["zone"]) == {"liquid"}
    viscosity, density = (PropsSI(name, "P", 7e5, "Q", 0, "R134a") for name in "VD")
    poiseuille = 32 * viscosity * 600 / density * 0.12 / 0.5e-3**2
    assert result.summary["pressure_drop"] == pytest.approx(poiseuille, rel=0.15)


@pytest.mark.parametrize(
    "changes",
    [{}, {"wall": {"outer_diameter": 1e-3, "material": "SS316", "conduction": True}}],
    ids=["plain", "conducting"],
)
def test_every_heat_solves_as_the_flash_enters_the_tube(changes):
    runs = tubesim.sweep(TUBE.updated(changes), {"heating.heat_flux": "3:14 kW/m2:150"})
    assert runs["status"].value_counts().to_dict() == {"ok": 150}
    assert runs["boiling_onset_position"].dropna().is_monotonic_decreasing


def test_the_rising_boiling_curve_overshoots_and_the_falling_one_does_not():
    curve = tubesim.boiling_curve(TUBE, at="100 mm")
    frame = curve.to_frame()
    assert curve.onset_superheat == pytest.approx(15, abs=0.1) and curve.overshoot > 10
    falling = frame[(frame.direction == "falling") & (frame.zone != "post_dryout")][::-1]
    wall = falling.wall_superheat.to_numpy()
    assert (np.maximum.accumulate(wall) - wall).max() < 0.5
    for point in frame[frame.direction == "rising"][::9].to_dict("records"):
        profile = simulate(TUBE.updated({"heating.heat_flux": point["heat_flux"]})).profile
        expected = np.interp(0.1, profile["z"], superheat(profile))
        assert point["wall_superheat"] == pytest.approx(expected, abs=1e-3)
