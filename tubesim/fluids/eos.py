"""Samples of one of CoolProp's equations of state. Only the builder's process imports this."""

from collections.abc import Callable
from math import nan
from typing import Any

import CoolProp
import numpy as np
from CoolProp import AbstractState

from tubesim.fluids.samples import (
    HIGHEST_REDUCED_PRESSURE,
    ISOBAR_STEPS,
    ISOBARS,
    LOWEST_PRESSURE,
    SUPERCOOLING,
    THERMODYNAMIC,
    Phase,
    Samples,
    blank,
    pressure_grid,
    temperature_span,
)

LIBRARY = f"CoolProp {CoolProp.__version__}"
FAILURES = (ValueError, RuntimeError)
_SATURATED_ROWS = 4 * (ISOBARS - 1) + 1


def positive_or_nan(read: Callable[[], float]) -> float:
    """A positive property, or NaN where CoolProp has none."""
    try:
        value = read()
    except FAILURES:
        return nan
    return value if 0 < value < np.inf else nan


class OnePhase:
    """The liquid or the vapour branch of an equation of state, which needs no flash."""

    def __init__(self, state: Any, *, liquid: bool, transport: bool = True) -> None:
        state.specify_phase(CoolProp.iphase_liquid if liquid else CoolProp.iphase_gas)
        self.state, self.liquid, self.transport = state, liquid, transport

    def at(self, t: float, rho: float) -> tuple[float, ...]:
        """The `STATE` record at a temperature in K and a density in kg/m³."""
        state = self.state
        state.update(CoolProp.DmassT_INPUTS, rho, t)
        mu = positive_or_nan(state.viscosity) if self.transport else nan
        k = positive_or_nan(state.conductivity) if self.transport else nan
        return t, state.hmass(), rho, mu, k, state.cpmass()

    def density(self, pressure: float, t: float, rho: float) -> float:
        """The density at a pressure and temperature, by Newton's method from a nearby one."""
        state = self.state
        for _ in range(50):
            state.update(CoolProp.DmassT_INPUTS, rho, t)
            stiffness = state.first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT)
            if not stiffness > 0:  # inside the spinodal
                rho *= 1.02 if self.liquid else 0.9
                continue
            step = min(max((pressure - state.p()) / stiffness, -0.3 * rho), 0.1 * rho)
            rho += step
            if abs(step) < 1e-6 * rho:
                return rho
        raise ValueError(f"no stable state at {t:.5g} K and {pressure:.5g} Pa")

    def isobars(self, pressure: np.ndarray, saturated: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The states along each isobar, from saturation to its temperature in `ends`."""
        states = blank(len(pressure), len(ISOBAR_STEPS))
        for row, (p, first, end) in enumerate(zip(pressure, saturated, ends, strict=True)):
            last, rho = float(first["t"]), float(first["rho"])
            for column, t in enumerate((last + (end - last) * ISOBAR_STEPS).tolist()):
                rho = self.density(float(p), t, rho if self.liquid else rho * last / t)
                states[row, column], last = self.at(t, rho), t
        return states

    def expansion(self, saturated: np.ndarray) -> np.ndarray:
        """The isobaric expansion coefficient of each state, in 1/K."""
        values = []
        for t, rho in zip(saturated["t"], saturated["rho"], strict=True):
            self.state.update(CoolProp.DmassT_INPUTS, rho, t)
            values.append(self.state.isobaric_expansion_coefficient())
        return np.array(values)


def sample_pure(name: str, t_lowest: float = 0.0) -> Samples:
    """A pure or pseudo-pure fluid, with NaN for the transport properties that CoolProp lacks."""
    state = AbstractState("HEOS", name)
    p_crit, t_crit = state.p_critical(), state.T_critical()
    t_triple = max(state.Ttriple(), state.Tmin())
    state.update(CoolProp.QT_INPUTS, 0, t_triple)
    p_triple = state.p()
    state.update(CoolProp.QT_INPUTS, 0, max(t_triple, t_lowest))
    p_min, p_max = max(state.p(), LOWEST_PRESSURE), HIGHEST_REDUCED_PRESSURE * p_crit
    pressure = pressure_grid(p_min, p_max, p_crit, _SATURATED_ROWS)
    coarse = slice(None, None, (len(pressure) - 1) // (ISOBARS - 1))
    melting = melting_line(state, pressure[coarse], t_triple)
    ends = (
        (np.full(ISOBARS, t_lowest) if t_lowest else melting) - SUPERCOOLING,
        np.full(ISOBARS, t_crit + temperature_span(t_crit)),
    )
    branches = [OnePhase(AbstractState("HEOS", name), liquid=side) for side in (True, False)]
    phases, sigma = [], np.full(len(pressure), nan)
    for quality, branch in enumerate(branches):
        saturated = blank(len(pressure))
        for row, p in enumerate(pressure):
            state.update(CoolProp.PQ_INPUTS, p, quality)
            saturated[row] = branch.at(state.T(), state.rhomass())
            if branch.liquid:
                sigma[row] = positive_or_nan(state.surface_tension)
        isobars = branch.isobars(pressure[coarse], saturated[coarse], ends[quality])
        phases.append(Phase(saturated, isobars))
    return Samples(
        p_crit,
        t_crit,
        state.molar_mass(),
        pressure,
        phases[0],
        phases[1],
        sigma,
        beta_l=branches[0].expansion(phases[0].saturated),
        glide_bow=np.zeros(len(pressure)),
        p_triple=p_triple,
        t_limit=state.Tmax(),
        sources=dict.fromkeys(THERMODYNAMIC, LIBRARY),
    )


def melting_line(state: Any, pressure: np.ndarray, t_triple: float) -> np.ndarray:
    """The melting temperature at each pressure, as a straight line from the triple point."""
    melting = nan
    if state.has_melting_line():
        melting = positive_or_nan(
            lambda: state.melting_line(CoolProp.iT, CoolProp.iP, pressure[-1])
        )
    # Only water's falls with pressure, by 2 K. A larger fall is a line used outside its range.
    rise = melting - t_triple if melting > 0.99 * t_triple else 0.0
    return t_triple + rise * (pressure - pressure[0]) / (pressure[-1] - pressure[0])


def constants(name: str) -> dict[str, Any]:
    """A fluid's registry number and critical constants, under thermo's keywords."""
    state = AbstractState("HEOS", name)
    return {
        "CASRN": state.fluid_param_string("CAS"),
        "MW": 1000 * state.molar_mass(),
        "Tc": state.T_critical(),
        "Pc": state.p_critical(),
        "Vc": 1 / state.rhomolar_critical(),
        "omega": state.acentric_factor(),
    }
