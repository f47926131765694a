import math
from functools import cache

import pytest

from tubesim.correlations.catalogue import Setting, find_model
from tubesim.correlations.point import Point


@cache
def _state(fluid):
    from CoolProp import AbstractState

    return AbstractState("HEOS", fluid)


@cache
def _saturation(fluid, t_sat, pressure):
    from CoolProp import PQ_INPUTS, QT_INPUTS

    state = _state(fluid)
    found, enthalpy = {}, {}
    for phase, quality in (("v", 1), ("l", 0)):
        if pressure is None:
            state.update(QT_INPUTS, quality, t_sat)
        else:
            state.update(PQ_INPUTS, pressure, quality)
        enthalpy[phase] = state.hmass()
        found[f"rho_{phase}"], found[f"mu_{phase}"] = state.rhomass(), state.viscosity()
        found[f"k_{phase}"], found[f"cp_{phase}"] = state.conductivity(), state.cpmass()
    return found | {
        "t_sat": state.T(),
        "pressure": state.p(),
        "h_lv": enthalpy["v"] - enthalpy["l"],
        "sigma": state.surface_tension(),
        "beta_l": state.isobaric_expansion_coefficient(),
        "p_crit": state.p_critical(),
        "t_crit": state.T_critical(),
        "molar_mass": state.molar_mass(),
    }


def _make_point(fluid="R134a", t_sat=303.15, *, pressure=None, **given):
    saturated = _saturation(fluid, t_sat, pressure)
    diameter = given.get("diameter", 1e-3)
    fields = dict.fromkeys(Point._fields, 0.0) | saturated
    fields |= {name: saturated[f"{name}_l"] for name in ("rho", "mu", "k", "cp")}
    fields |= {f"{name}_film": saturated[f"{name}_v"] for name in ("rho", "mu", "k", "cp")}
    fields |= dict.fromkeys(("diameter", "heated_diameter", "equivalent_diameter"), diameter)
    fields |= {
        "mass_flux": 500.0,
        "heat_flux": 50e3,
        "quality": 0.3,
        "length": 0.3,
        "position": 0.1,
        "entrance_length": 0.1,
        "heated_fraction": 1.0,
        "sin_inclination": math.sin(math.radians(given.get("inclination", 0))),
        "roughness": 1e-6,
        "poiseuille": 16.0,
        "laminar_nusselt": 4.364,
        "nucleate_factor": 1.0,
        "wall_prandtl": saturated["cp_l"] * saturated["mu_l"] / saturated["k_l"],
    }
    if superheat := given.get("wall_superheat"):
        from CoolProp import QT_INPUTS

        wall = _state(fluid)
        wall.update(QT_INPUTS, 0, min(saturated["t_sat"] + superheat, wall.T_critical() - 0.01))
        fields["wall_pressure_rise"] = wall.p() - saturated["pressure"]
        fields["wall_prandtl"] = wall.Prandtl()
    return Point(**{name: float(value) for name, value in (fields | given).items()})


@pytest.fixture(scope="session")
def make_point():
    """`make_point(fluid, t_sat or pressure=, **fields)`: a `Point` with CoolProp's properties.

    Unless told otherwise: R134a at 30 °C in a horizontal tube, 1 mm by 0.3 m, at 500 kg/(m² s),
    50 kW/m² and x = 0.3. The bulk is saturated liquid. A `wall_superheat` brings the wall's
    pressure rise and liquid Prandtl number with it.
    """
    return _make_point


def _point_for(model, fluid="R134a", wall_material="", **state):
    constants = ()
    if model.constants:
        constants = model.constants(Setting(_state(fluid).name(), wall_material=wall_material))
    names = ("constant_a", "constant_b", "constant_c")
    return _make_point(fluid, **state, **dict(zip(names, constants, strict=False)))


@pytest.fixture(scope="session")
def point_for():
    """`point_for(model, **state)`: as `make_point`, with the model's constants filled in."""
    return _point_for


@pytest.fixture(scope="session")
def value_of():
    """`value_of(kind, id, **state)`, with the wall superheat solved for if it is not given."""
    from scipy.optimize import brentq

    def value(kind, name, **state):
        model = find_model(kind, name)
        if "wall_superheat" not in model.needs or "wall_superheat" in state:
            return model.function(_point_for(model, **state))

        def excess_flux(superheat):
            p = _point_for(model, **state, wall_superheat=superheat)
            return model.function(p) * superheat - p.heat_flux

        return value(kind, name, **state, wall_superheat=brentq(excess_flux, 1e-3, 500))

    return value
