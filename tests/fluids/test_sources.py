"""Fluids that CoolProp lacks, or has in part, against published figures."""

import pytest
from CoolProp.CoolProp import PropsSI

from tubesim import InputError, saturation
from tubesim.fluids.load import load_fluid

# The boiling point, latent heat and vapour density at 1 atm; the rest at 25 °C. From 3M's
# table for HFE-7100, and second-hand data-sheet figures for the others.
COLUMNS = ("t", "h_lv", "rho_v", "rho_l", "mu_l", "k_l", "cp_l", "sigma", "pressure")
PUBLISHED = {
    "HFE-7100": (61, 112e3, 9.6, 1510, 0.58e-3, 0.069, 1183, 0.0136, 27e3),
    "FC-72": (56, 88e3, 13.3, 1680, 0.64e-3, 0.057, 1100, 0.010, 29.4e3),
    "Novec 649": (49, 88e3, 13.4, 1610, 0.64e-3, 0.059, 1103, 0.0108, 40.4e3),
}


def codes(state):
    return [code for code, _ in state.warnings]


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_dielectric_coolant_matches_its_data_sheet(name):
    published = dict(zip(COLUMNS, PUBLISHED[name], strict=True))
    boiling, room = saturation(name, pressure="1 atm"), saturation(name, temperature="25 C")
    assert boiling.saturation_temperature - 273.15 == pytest.approx(published.pop("t"), abs=2)
    for key, value in published.items():
        state = boiling if key in ("h_lv", "rho_v") else room
        allowed = 0.05 if key in ("h_lv", "rho_l") else 0.2
        assert getattr(state, key) == pytest.approx(value, rel=allowed), key


def test_hfe_7100_follows_a_vapour_pressure_equation_that_it_was_not_built_from():
    for t in (280.0, 320.0, 360.0, 400.0):
        published = 2.718281828 ** (22.415 - 3641.9 / t)
        assert saturation("HFE-7100", temperature=t).pressure == pytest.approx(published, rel=0.05)


@pytest.mark.parametrize("name", ["HFE-7000", "HFE-7100"])
def test_a_coolant_s_vapour_is_an_ideal_gas_at_low_pressure(name):
    state = saturation(name, pressure=1e3)
    ideal = 1e3 * state.molar_mass / (8.314463 * state.saturation_temperature)
    assert state.rho_v == pytest.approx(ideal, rel=0.01)
    assert "no_equation_of_state" in codes(state)


def test_r1233zd_has_its_surface_tension_from_thermo():
    state = saturation("R1233zd(E)", temperature="30 C")
    assert state.sigma == pytest.approx(0.0138, rel=0.06)
    assert state.sources["sigma"].startswith("thermo")
    assert state.sources["rho_l"].startswith("CoolProp")
    assert not state.warnings


def test_r515b_matches_its_maker_s_figures():
    assert saturation("R515B", temperature="40 C").pressure == pytest.approx(766e3, rel=0.02)
    cold = saturation("R515B", temperature="0 C")
    assert cold.rho_l == pytest.approx(1258.4, rel=0.005)
    assert cold.critical_pressure == pytest.approx(3.58e6, rel=0.005)


@pytest.mark.parametrize(
    ("name", "fractions"),
    [
        ("R410A", {"R32": 0.5, "R125": 0.5}),
        ("R407C", {"R32": 0.23, "R125": 0.25, "R134a": 0.52}),
        ("R404A", {"R125": 0.44, "R143a": 0.52, "R134a": 0.04}),
    ],
)
def test_mixing_rules_reproduce_the_blends_that_have_their_own_correlations(name, fractions):
    state = saturation(fractions, temperature="5 C")
    assert codes(state) == ["estimated_properties"]
    outputs = {"mu_l": ("V", 0), "k_l": ("L", 0), "mu_v": ("V", 1), "k_v": ("L", 1)}
    for key, (output, quality) in (outputs | {"sigma": ("I", 0)}).items():
        fitted = PropsSI(output, "P", state.pressure, "Q", quality, name)
        assert getattr(state, key) == pytest.approx(fitted, rel=0.07), key


def test_equal_parts_of_r32_and_r125_have_the_transport_of_r410a():
    state = saturation({"R32": 0.5, "R125": 0.5}, temperature="5 C")
    assert (state.mu_l, state.k_l) == pytest.approx((155e-6, 0.100), rel=0.15)


def test_r454b_has_a_viscosity_between_those_of_its_components():
    low, blend, high = (saturation(n, temperature="5 C").mu_l for n in ("R32", "R454B", "R1234yf"))
    assert low < blend < high


def test_a_blend_is_tabulated_close_to_its_critical_point_and_refused_beyond():
    fluid = load_fluid("R454B")
    state = saturation("R454B", pressure=0.97 * fluid.p_crit)
    assert state.rho_l > state.rho_v > 0.3 * state.rho_l
    with pytest.raises(InputError, match="too close to the critical point of R454B"):
        saturation("R454B", pressure=0.995 * fluid.p_crit)


@pytest.mark.parametrize(("name", "t", "good"), [("R32", 233.15, 245), ("R141b", 305, 375)])
def test_a_hole_in_vapour_transport_is_bridged_and_flagged(name, t, good):
    state = saturation(name, temperature=t)
    assert codes(state) == ["bridged_properties"]
    # A dilute gas's viscosity rises about as T does, and its conductivity about as T squared.
    viscosity, conductivity = PropsSI(["V", "L"], "T", good, "Q", 1, name)
    assert state.mu_v == pytest.approx(viscosity * t / good, rel=0.05)
    assert state.k_v == pytest.approx(conductivity * (t / good) ** 2, rel=0.1)
    assert not saturation(name, pressure=0.5 * state.critical_pressure).warnings


def test_estimated_properties_are_named_in_a_warning():
    ((code, sentence),) = saturation("R1336mzz(E)", temperature="25 C").warnings
    assert code == "estimated_properties"
    assert "liquid viscosity" in sentence
    assert "density" not in sentence


def test_a_viscosity_correlation_that_turns_over_narrows_the_range():
    assert PropsSI("V", "T", 150, "Q", 0, "Pentane") < PropsSI("V", "T", 180, "Q", 0, "Pentane")
    table = load_fluid("pentane").table
    assert table.saturation["t_bubble"][0] + table.single_phase["temperature"][0, 0, -1] > 180


@pytest.mark.parametrize(
    ("fluid", "reason"),
    [
        ("air", "has its surface tension"),
        ("FC-84", "No property source"),
        ({"water": 0.5, "R134a": 0.5}, "no mixture model"),
        ({"CO2": 0.9, "water": 0.1}, "may separate"),
    ],
)
def test_a_fluid_that_cannot_be_completed_says_why_and_points_to_the_fluid_file(fluid, reason):
    with pytest.raises(InputError, match=f"{reason}.*fluid file"):
        load_fluid(fluid)
