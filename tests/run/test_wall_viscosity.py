"""A laminar liquid whose wall is much warmer or colder than its bulk."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from tubesim import load_case, simulate

GLYCOL = "INCOMP::MEG-50%"
COLD = load_case(
    {
        "fluid": "MEG-50%",
        "channel": {"diameter": 2e-3, "length": 0.3},
        "flow": {"mass_flux": 200, "inlet_pressure": 5e5, "inlet_temperature": 243.15},
        "heating": {"wall_temperature": 261.15},
        "solver": {"cells": 20},
    }
)


def corrected_and_plain(case):
    return [
        simulate(case.updated({"models.single_phase": id})) for id in ("recommended", "developing")
    ]


def viscosity_ratio(profile, fluid=GLYCOL):
    wall, bulk = (
        PropsSI("V", "T", profile[f"{name}_temperature"], "P", 5e5, fluid)
        for name in ("wall", "fluid")
    )
    return wall / bulk


@pytest.mark.plain
@pytest.mark.parametrize(
    ("changes", "exponent"),
    [
        ({}, 0.58),
        ({"flow.inlet_temperature": 290}, 0.50),
        ({"heating.heat_flux": 3e4}, 0.58),
    ],
)
def test_friction_follows_deissler_and_h_sieder_and_tate(changes, exponent):
    ours, plain = corrected_and_plain(COLD.updated(changes))
    ratio = viscosity_ratio(ours.profile)
    assert abs(np.log(ratio[-1])) > 0.3
    # At the inlet both have the same bulk.
    assert ours.profile["htc"][0] / plain.profile["htc"][0] == pytest.approx(
        ratio[0] ** -0.14, 1e-3
    )
    z, bulk = ours.profile["z"], ours.profile["fluid_temperature"]
    mu, rho = (PropsSI(name, "T", bulk, "P", 5e5, GLYCOL) for name in "VD")
    gradient = 32 * 200 * mu / (rho * 2e-3**2) * ratio**exponent
    expected = (np.diff(z) * 0.5 * (gradient[1:] + gradient[:-1]))[z[1:] > 0.2].sum()
    found = -np.diff(ours.profile["pressure"])[z[1:] > 0.2].sum()  # past the entrance's loss
    assert found == pytest.approx(expected, rel=0.01)


def test_water_that_could_boil_is_corrected_too():
    case = COLD.updated({"fluid": "Water", "flow.inlet_temperature": 285})
    ours, plain = corrected_and_plain(case.updated({"heating.wall_temperature": 350}))
    expected = viscosity_ratio(ours.profile, "Water")[0] ** -0.14
    assert ours.profile["htc"][0] / plain.profile["htc"][0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"heating": None},
        {"fluid": "Water", "flow.inlet_temperature": 300, "heating.wall_temperature": 350}
        | {"flow.mass_flux": 3000},
        {"fluid": "R134a", "flow.inlet_superheat": 20, "heating.wall_temperature": 380}
        | {"flow.mass_flux": 5},
    ],
    ids=["unheated", "turbulent", "vapour"],
)
def test_other_flows_are_as_with_constant_properties(changes):
    ours, plain = (each.summary for each in corrected_and_plain(COLD.updated(changes)))
    for name in ("heat_rate", "pressure_drop"):
        assert ours[name] == pytest.approx(plain[name], rel=1e-4)
