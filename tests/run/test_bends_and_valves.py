"""Bends, and valves by their flow coefficient."""

import math

import fluids
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from tubesim import InputError, simulate
from tubesim.solver.components import bend

WATER = {"inlet_pressure": 5e5, "inlet_temperature": 288.15}


def drop_in(fitting, diameter, fluid="Water", count=1, **flow):
    tube = {"channel": {"diameter": diameter, "length": 1e-3, "count": count}}
    result = simulate({"fluid": fluid, "flow": flow, "segment": [fitting, tube]})
    return result.segments[0]["pressure_drop"]


def shape(diameter, radius, degrees):
    known = {"diameter": diameter, "radius": radius, "angle": math.radians(degrees)}
    return known | {"poiseuille": 16.0, "rough_fanning": 0.0}


@pytest.mark.parametrize(("radius", "degrees"), [(0.015, 90), (0.015, 180), (0.05, 45)])
@pytest.mark.plain
def test_a_turbulent_bend_agrees_with_the_fluids_library(radius, degrees):
    rho, mu = (PropsSI(name, "T", 288.15, "P", 5e5, "Water") for name in "DV")
    darcy = 0.3164 * (1500 * 0.01 / mu) ** -0.25
    coefficient = fluids.bend_rounded(0.01, degrees, fd=darcy, rc=radius, method="Rennels")
    found = drop_in({"bend_radius": radius, "bend_angle": degrees}, 0.01, mass_flux=1500, **WATER)
    assert found == approx(coefficient * 1500**2 / (2 * rho), rel=2e-3)


@pytest.mark.parametrize(("reynolds", "ratio"), [(200, 1.211), (1000, 2.024)])
def test_a_laminar_bend_follows_whites_law(reynolds, ratio):
    straight = 64 / reynolds * 10 * math.pi
    assert bend.single_phase_coefficient(shape(1, 10, 180), reynolds) == approx(
        ratio * straight, 1e-3
    )


# Computed from Chisholm's equations for return bends, with densities of 1278 and 17.13 kg/m³.
@pytest.mark.parametrize(
    ("mass_flux", "quality", "diameter", "radius", "pascals"),
    [
        (300, 0.5, 8e-3, 12.5e-3, 938.4),
        (500, 0.2, 5e-3, 0.01, 1250),
        (200, 0.8, 8e-3, 0.025, 582.5),
    ],
)
@pytest.mark.plain
def test_two_phases_in_a_bend_follow_chisholm(mass_flux, quality, diameter, radius, pascals):
    fitting = {"bend_radius": radius, "bend_angle": 180}
    state = {"inlet_saturation_temperature": 278.15, "inlet_quality": quality}
    assert drop_in(fitting, diameter, "R134a", mass_flux=mass_flux, **state) == approx(
        pascals, 5e-3
    )


@pytest.mark.parametrize("edge", [0, 1])
def test_a_bends_loss_has_no_jump_at_the_edges_of_the_dome(edge):
    flow = {"mass_flux": 200, "inlet_pressure": 5e5}
    inside = {"inlet_quality": abs(edge - 1e-6)}
    outside = {"inlet_superheat" if edge else "inlet_subcooling": 0.05}
    drops = [drop_in({"bend_radius": 0.02}, 8e-3, "R134a", **flow, **s) for s in (inside, outside)]
    assert drops[0] == approx(drops[1], rel=2e-3)


@pytest.mark.plain
def test_a_valve_loses_one_bar_at_its_kv_and_one_psi_at_its_cv():
    assert drop_in({"kv": 0.4}, 0.02, volume_flow="0.4 m3/h", **WATER) == approx(1e5, rel=2e-3)
    assert drop_in({"cv": 2}, 0.02, volume_flow=2 * 6.309e-5, **WATER) == approx(6894.8, rel=2e-3)
    assert drop_in({"kv": 0.2}, 0.02, count=2, volume_flow="0.4 m3/h", **WATER) == approx(1e5, 2e-3)


def test_two_phases_pass_a_valve_at_their_mean_density_where_they_hardly_expand():
    density = PropsSI("D", "P", 8e5, "Q", 0.3, "R134a")
    found = drop_in({"kv": 9}, 0.02, "R134a", mass_flow=0.03, inlet_pressure=8e5, inlet_quality=0.3)
    assert found == approx(1e5 * density / 1000 * (0.03 / density * 3600 / 9) ** 2, rel=2e-3)


@pytest.mark.parametrize(
    ("fitting", "words"),
    [
        ({"bend_radius": 0.004}, r"bend_radius .* less than the tube's own radius"),
        ({"bend_angle": 90, "kv": 1}, "needs a bend_radius"),
        ({"kv": 1, "cv": 1}, "fix the same thing"),
        ({"kv": 0}, r"segment\.1\.kv"),
    ],
)
def test_an_impossible_fitting_is_refused_by_name(fitting, words):
    with pytest.raises(InputError, match=words):
        drop_in(fitting, 0.01, mass_flux=500, **WATER)
