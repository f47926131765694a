"""The table above the critical pressure, against CoolProp itself."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from tubesim.fluids.fluid_state import PRESSURE_TOO_HIGH, TOO_COLD, TOO_HOT, states_at
from tubesim.fluids.load import load_fluid, with_supercritical
from tubesim.fluids.table import highest_pressure, pseudo_critical_temperature
from tubesim.solver.points import supercritical_samples_at

# Each with its ranges of pressure and enthalpy, and the error allowed in its temperature.
REGIONS = {
    "CO2": ((74e5, 140e5), (120e3, 620e3), 0.03),
    "Water": ((221.4e5, 400e5), (1e5, 3.5e6), 0.03),
    "Nitrogen": ((34.1e5, 100e5), (-1.2e5, 3e5), 0.03),
}


def table_of(name):
    return with_supercritical(load_fluid(name)).table


def worst_errors(name, count=1500):
    """Half of the states crowd beside the critical point."""
    (low, high), enthalpies, _ = REGIONS[name]
    random, fluid, table = np.random.default_rng(0), load_fluid(name), table_of(name)
    p = fluid.p_crit + np.exp(random.uniform(*np.log(np.array([low, high]) - fluid.p_crit), count))
    h, last = random.uniform(*enthalpies, count), table.saturation[-1]
    h[::2] = last["h_l"] + last["h_lv"] * random.uniform(-0.5, 1.5, len(h[::2]))
    t = states_at(table, p, "enthalpy", h)["temperature"]
    ours = supercritical_samples_at(table, p, t)
    errors = {"t": np.abs(t - PropsSI("T", "P", p, "H", h, name)).max()}
    for field, output in (("rho", "D"), ("mu", "V"), ("k", "L"), ("cp", "C")):
        errors[field] = np.abs(ours[field] / PropsSI(output, "P", p, "H", h, name) - 1).max()
    return errors


@pytest.mark.parametrize(
    "name", ["CO2", *(pytest.param(n, marks=pytest.mark.exhaustive) for n in ("Water", "Nitrogen"))]
)
def test_the_table_agrees_with_coolprop(name):
    errors = worst_errors(name)
    assert errors["t"] < REGIONS[name][2] and errors["cp"] < 0.01, errors
    assert max(errors["rho"], errors["mu"], errors["k"]) < 0.002, errors


def test_the_pseudo_critical_line_of_co2_is_where_coolprop_has_its_peak_of_cp():
    pressure = np.array([75, 80, 90, 100, 120, 140]) * 1e5
    celsius = pseudo_critical_temperature(table_of("CO2"), pressure) - 273.15
    assert celsius == pytest.approx([31.71, 34.67, 40.01, 45.01, 53.97, 61.25], abs=0.02)


def test_throttled_co2_passes_from_one_table_to_the_other():
    table, pressure = table_of("CO2"), np.array([74e5, 73.5e5, 73.2e5, 60e5])
    enthalpy = states_at(table, np.array([100e5]), "temperature", np.array([308.15]))["enthalpy"]
    found = states_at(table, pressure, "enthalpy", enthalpy.repeat(4))
    exact = PropsSI("H", "P", 100e5, "T", 308.15, "CO2")
    assert found["temperature"] == pytest.approx(
        PropsSI("T", "P", pressure, "H", exact, "CO2"), abs=0.02
    )
    assert found["density"] == pytest.approx(PropsSI("D", "P", pressure, "H", exact, "CO2"), 1e-3)
    assert np.isnan(found["quality"][:3]).all() and 0 < found["quality"][3] < 1


@pytest.mark.parametrize("pressure", [73.1e5, 73.5e5, 73.9e5, 74e5, 100e5, 400e5])
def test_a_given_temperature_comes_back_from_its_enthalpy(pressure):
    table, t = table_of("CO2"), np.array([240, 303, 303.8, 304.1, 304.3, 305, 500])
    pressures = np.full(len(t), pressure)
    found = states_at(table, pressures, "temperature", t)
    assert not found["trouble"].any()
    back = states_at(table, pressures, "enthalpy", found["enthalpy"])
    assert back["temperature"] == pytest.approx(t, abs=1e-6)


def test_states_beyond_the_table_say_on_which_side():
    table = table_of("CO2")
    pressure = np.array([100e5, 100e5, 1.01 * highest_pressure(table)])
    found = states_at(table, pressure, "temperature", np.array([200.0, 900.0, 400.0]))
    assert found["trouble"].tolist() == [TOO_COLD, TOO_HOT, PRESSURE_TOO_HIGH]


def test_only_a_fluid_that_is_asked_for_it_has_the_table():
    assert not load_fluid("CO2").has_supercritical_table
    for name in ("R410A", "HFE-7100", "PG25"):
        assert not with_supercritical(load_fluid(name)).has_supercritical_table


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "name", ["Helium", "Hydrogen", "Methane", "R134a", "R32", "Ammonia", "Propane", "Neon", "MM"]
)
def test_other_fluids_meet_their_own_states_below_the_critical_pressure(name):
    """Neon and MM have no viscosity in CoolProp, so theirs is estimated."""
    fluid = with_supercritical(load_fluid(name))
    nodes, last = fluid.table.supercritical, fluid.table.saturation[-1]
    assert all((nodes[field] > 0).all() for field in ("rho", "mu", "k", "cp", "compressibility"))
    assert (np.diff(nodes["temperature"]) > 0).all()
    enthalpy = last["h_l"] + last["h_lv"] * np.array([-1.5, -1.0, 2.0, 4.0])
    below, above = (
        states_at(fluid.table, np.full(4, share * fluid.p_crit), "enthalpy", enthalpy)
        for share in (0.99 - 1e-9, 1.003)
    )
    for field in ("density", "viscosity"):  # 1.3 % in pressure is up to 3 % in a vapour's density
        assert above[field] == pytest.approx(below[field], rel=0.04)
