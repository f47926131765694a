"""Friction and void models against a separate implementation, with CoolProp's properties."""

import pytest

STATES = (
    {"fluid": "R134a", "t_sat": 303.15, "diameter": 1e-3, "mass_flux": 500, "quality": 0.3},
    {"fluid": "CO2", "t_sat": 243.15, "diameter": 2e-3, "mass_flux": 400, "quality": 0.5},
    {"fluid": "R134a", "t_sat": 283.15, "diameter": 10e-3, "mass_flux": 300, "quality": 0.8},
)


@pytest.mark.parametrize(
    ("kind", "model", "expected"),
    [
        ("void_fraction", "cioncolini_thome_2012", (0.8600, 0.9207, 0.9825)),
        ("void_fraction", "xu_fang_2014", (0.87858, 0.92942, 0.98733)),
        ("friction", "xu_fang_2013", (48948, 22150, 4879.9)),
    ],
)
def test_a_model_meets_its_check_values(value_of, kind, model, expected):
    assert [value_of(kind, model, **state) for state in STATES] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    ("bar", "quality", "multiplier"), [(2, 0.15, 77.86), (20, 0.5, 56.42), (70, 0.25, 9.892)]
)
def test_martinelli_and_nelsons_multiplier(value_of, bar, quality, multiplier):
    state = {"fluid": "Water", "pressure": bar * 1e5, "diameter": 0.01}
    mixed = value_of("friction", "martinelli_nelson", quality=quality, **state)
    liquid = value_of("friction", "lockhart_martinelli", quality=0, **state)
    assert mixed / liquid == pytest.approx(multiplier, rel=5e-3)


def test_xu_and_fangs_friction_falls_to_the_liquids_as_the_vapour_vanishes(value_of):
    found = [value_of("friction", "xu_fang_2013", quality=x) for x in (0, 1e-9, 1e-4, 0.01, 0.1)]
    assert found == sorted(found)
    assert found[1] == pytest.approx(found[0], rel=1e-6)


def test_the_blend_is_the_geometric_mean_of_its_parts(value_of):
    first = value_of("friction", "mishima_hibiki")
    second = value_of("friction", "muller_steinhagen_heck")
    mean = value_of("friction", "mishima_hibiki_muller_steinhagen_mean")
    assert mean**2 == pytest.approx(first * second)
