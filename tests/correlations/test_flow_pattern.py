"""The flow-pattern models against a separate implementation, with CoolProp's properties."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import tubesim
from tubesim.correlations.flow_pattern import condensation, geometry
from tubesim.correlations.regime_map.names import REGIMES

# Fluid, °C, mm, G, kW/m², x; then the regime, h and the gradient.
EVAPORATING = [
    ("R134a", 10, 10, 500, 7.5, 0.05, "slug", 2200, 493.76),
    ("R134a", 10, 10, 500, 7.5, 0.2, "intermittent", 4181, 2273.4),
    ("R134a", 10, 10, 500, 7.5, 0.5, "annular", 6237, 8351),
    ("R134a", 10, 10, 500, 7.5, 0.9, "mist", 501, 8956.7),
    ("R134a", 10, 10, 100, 7.5, 0.2, "slug_stratified_wavy", 1023, 106.98),
    ("R134a", 10, 10, 100, 7.5, 0.6, "stratified_wavy", 1169, 461.04),
    ("R134a", 10, 10, 20, 2, 0.5, "stratified_smooth", 201, 21.553),
    ("R22", 5, 13.84, 600, 57.5, 0.65, "dryout", 3924, 6385.8),
    ("R22", 5, 13.84, 600, 57.5, 0.8, "mist", 458, 6339.7),
    ("CO2", -30, 2, 400, 10, 0.05, "intermittent", 5496, 2054.8),
    ("CO2", -30, 2, 400, 10, 0.3, "annular", 9398, 14905),
    ("CO2", -30, 2, 400, 10, 0.6, "annular", 13858, 36566),
    ("CO2", -30, 2, 400, 10, 0.85, "dryout", 5723, 64613),
    ("CO2", -30, 2, 400, 10, 0.99, "mist", 468, 42479),
    ("CO2", -30, 2, 3000, 10, 0.05, "dispersed_bubble", 15306, 40736),
    ("CO2", 0, 8, 300, 20, 0.05, "intermittent", 11490, 180.87),
    ("CO2", 0, 8, 300, 20, 0.5, "annular", 6443, 1121.2),
    ("CO2", 0, 8, 100, 10, 0.1, "slug_stratified_wavy", 5993, 75.209),
    ("CO2", 0, 8, 100, 10, 0.5, "stratified_wavy", 1761, 295.92),
    ("CO2", 0, 8, 20, 2, 0.5, "stratified_smooth", 1241, 18.245),
]
# R134a at 40 °C on a wall 5 K colder: mm, G, x; then Thome's regime and h, and Shah's h.
CONDENSING = [
    (8, 400, 0.7, "annular", 4814, 4711),
    (8, 400, 0.2, "intermittent", 2408, 2528),
    (8, 100, 0.5, "stratified_wavy", 1931, 1880),
    (8, 25, 0.5, "stratified_smooth", 1810, 1334),
    (8, 100, 0.1, "stratified_smooth", 1632, 1092),
    (4, 400, 0.5, "annular", 4187, 4100),
]


@pytest.mark.parametrize("row", EVAPORATING, ids=str)
def test_evaporation_meets_its_check_values(value_of, row):
    fluid, celsius, mm, mass_flux, kw, quality, regime, htc, gradient = row
    state = {"fluid": fluid, "t_sat": 273.15 + celsius, "diameter": mm / 1e3}
    state |= {"mass_flux": mass_flux, "heat_flux": 1e3 * kw, "quality": quality}
    model, friction = ("cheng_2008",) * 2 if fluid == "CO2" else ("wojtan_2005", "moreno_quiben")
    assert REGIMES[value_of("regime_map", model, **state)] == regime
    assert value_of("boiling", model, **state) == pytest.approx(htc, rel=5e-3)
    assert value_of("friction", friction, **state) == pytest.approx(gradient, rel=5e-3)


@pytest.mark.parametrize("row", CONDENSING, ids=str)
def test_condensation_meets_its_check_values(value_of, row):
    mm, mass_flux, quality, regime, thome, shah = row
    state = {"t_sat": 313.15, "diameter": mm / 1e3, "mass_flux": mass_flux, "quality": quality}
    assert REGIMES[value_of("regime_map", "thome_2003", **state)] == regime
    for model, htc in (("thome_2003", thome), ("shah_2022", shah)):
        found = value_of("condensation", model, wall_superheat=5, **state)
        assert found == pytest.approx(htc, rel=5e-3)


def test_condensation_far_below_thomes_diameters(value_of, make_point, monkeypatch):
    state = {"t_sat": 313.15, "diameter": 1e-3, "mass_flux": 100, "quality": 0.5}
    assert value_of("condensation", "shah_2022", **state) == pytest.approx(2921, rel=5e-3)
    assert REGIMES[value_of("regime_map", "thome_2003", **state)] == "stratified_wavy"
    # The separate implementation holds the wavy boundary at the edge of its search, x = 0.001,
    # where it is still falling, and not at its minimum near x = 0.35. The rest of h agrees.
    at_edge = condensation._local_wavy_boundary(make_point(**state | {"quality": 0.001}))
    monkeypatch.setattr(condensation, "_wavy_boundary", lambda p: at_edge)
    found = value_of("condensation", "thome_2003", wall_superheat=5, **state)
    assert found == pytest.approx(2494, rel=5e-3)


def test_chengs_friction_jumps_at_the_wavy_boundary(value_of):
    state = {"fluid": "CO2", "t_sat": 273.15, "diameter": 8e-3, "quality": 0.5, "heat_flux": 1e4}
    found = [value_of("friction", "cheng_2008", mass_flux=g, **state) for g in (170, 175)]
    assert found == pytest.approx([634, 521], rel=5e-3)


@pytest.mark.parametrize("void", [0.01, 0.3, 0.5, 0.9, 0.999])
def test_the_stratified_angle_cuts_off_a_segment_with_the_vapours_area(void):
    exact = brentq(lambda angle: (angle - math.sin(angle)) / math.tau - void, 0, math.tau)
    assert geometry.stratified_angle(void) == pytest.approx(exact, abs=1e-4)


def test_a_condensing_annular_film_stays_annular_up_to_dry_vapour(value_of):
    state = {"t_sat": 313.15, "diameter": 8e-3, "mass_flux": 160}
    found = [value_of("regime_map", "thome_2003", quality=x, **state) for x in (0.8, 0.9, 0.99)]
    assert {REGIMES[index] for index in found} == {"annular"}


def test_shah_treats_a_hydrocarbon_in_a_small_tube_as_in_a_large_one(value_of):
    state = {"fluid": "Propane", "t_sat": 313.15, "diameter": 2e-3, "quality": 0.6}
    large_tube = value_of("condensation", "shah_2009", **state)
    # The 2009 form has the same term, but for the rounding of 0.8 * 0.95 and 0.4 * 0.95.
    assert value_of("condensation", "shah_2022", **state) == pytest.approx(large_tube, rel=1e-3)


@pytest.mark.parametrize("kind", ["boiling", "friction"])
def test_cheng_takes_the_circle_of_equal_area(value_of, kind):
    state = {"fluid": "CO2", "t_sat": 273.15}
    duct = value_of(kind, "cheng_2008", diameter=1e-3, equivalent_diameter=2e-3, **state)
    assert duct == value_of(kind, "cheng_2008", diameter=2e-3, **state)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("fluid", "model", "friction"),
    [("R22", "wojtan_2005", "moreno_quiben_2007"), ("CO2", "cheng_2008", "cheng_2008")],
)
def test_a_run_with_its_own_dryout_and_mist_follows_the_published_model(fluid, model, friction):
    tube = {"diameter": 0.01, "mass_flux": 400, "heat_flux": 30e3}
    chosen = dict.fromkeys(("boiling", "dryout", "regime_map"), model)
    case = {
        "fluid": fluid,
        "channel": {"diameter": tube["diameter"], "length": 6.0},
        "flow": {"mass_flux": 400, "inlet_saturation_temperature": 278.15, "inlet_quality": 0.05},
        "heating": {"heat_flux": tube["heat_flux"]},
        "models": chosen | {"friction": friction, "post_dryout": f"{model}_mist"},
    }
    case["models"]["chf"] = "none"  # which would dry the wall ahead of the model's own dryout
    profile = tubesim.simulate(case).profile
    state = {"pressure": profile["pressure"], "quality": profile["quality"]}
    published = tubesim.evaluate("boiling", model, fluid, **state, **tube)
    assert {"intermittent", "annular", "dryout", "mist"} <= set(profile["flow_regime"])
    np.testing.assert_allclose(profile["htc"], published, rtol=5e-3)
