"""A blend's bubble and dew lines, followed step by step.

CoolProp's own starting values fail at scattered pressures, or lead to a false solution in which
both phases are the same. Starting each flash from its neighbour avoids both.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import CoolProp
import numpy as np
from CoolProp.CoolProp import PyGuessesStructure

from tubesim.fluids.eos import FAILURES


class Flash(NamedTuple):
    """Two phases in equilibrium. Densities and fractions are molar."""

    p: float
    t: float
    rho_l: float
    rho_v: float
    x: list[float]
    y: list[float]


def flash(state: Any, pressure: float, quality: float, near: Flash | None = None) -> Flash | None:
    """The equilibrium at a pressure and molar quality; None if none or a false one is found."""
    try:
        if near is None:
            state.update(CoolProp.PQ_INPUTS, pressure, quality)
        else:
            guess = PyGuessesStructure()
            guess.p, guess.T, guess.x, guess.y = pressure, near.t, near.x, near.y
            guess.rhomolar_liq, guess.rhomolar_vap = near.rho_l, near.rho_v * pressure / near.p
            state.update_with_guesses(CoolProp.PQ_INPUTS, pressure, quality, guess)
        found = Flash(
            pressure,
            state.T(),
            state.saturated_liquid_keyed_output(CoolProp.iDmolar),
            state.saturated_vapor_keyed_output(CoolProp.iDmolar),
            state.mole_fractions_liquid(),
            state.mole_fractions_vapor(),
        )
    except FAILURES:
        return None
    if not (found.rho_l > 1.2 * found.rho_v > 0 and min(*found.x, *found.y) >= 0):
        return None
    if near is not None and pressure != near.p:
        # Clapeyron's slope, d ln p / d ln T, is between 3 and 40 for everything.
        rise = np.log(found.t / near.t) / np.log(pressure / near.p)
        if not (1 / 40 < rise < 1 / 3 and 0.8 < found.rho_l / near.rho_l < 1.2):
            return None
    return found


def follow(state: Any, quality: float, start: Flash, pressure: float) -> list[Flash]:
    """The steps from `start` towards a pressure. The last falls short if the line ends first."""
    path, step = [start], 0.25
    while path[-1].p != pressure and step > 1e-3:
        last = path[-1]
        trial = min(max(pressure, last.p * np.exp(-step)), last.p * np.exp(step))
        if found := flash(state, trial, quality, last):
            path.append(found)
            step = min(1.5 * step, 0.25)
        else:
            step /= 3
    return path


def line(state: Any, quality: float, start: Flash, pressures: np.ndarray) -> np.ndarray:
    """The temperature and both molar densities at each pressure; NaN where out of reach."""
    rows = np.full((len(pressures), 3), np.nan)
    middle = int(np.searchsorted(pressures, start.p))
    for side in (range(middle, len(pressures)), reversed(range(middle))):
        last = start
        for row in side:
            last = follow(state, quality, last, pressures[row])[-1]
            if last.p != pressures[row]:
                break
            rows[row] = last.t, last.rho_l, last.rho_v
    return rows


def critical_point(state: Any, bubble: list[Flash]) -> tuple[float, float]:
    """Pressure and temperature at the top of the bubble line.

    The squared difference in density falls to zero there, which places the point within 2 %.
    That picks among the several points of CoolProp's search, or stands in if it finds none.
    """
    top = [point for point in bubble if point.p > 0.93 * bubble[-1].p]
    first, last = bubble[-max(len(top), 2)], bubble[-1]
    before, after = ((point.rho_l - point.rho_v) ** 2 for point in (first, last))
    onward = after / (before - after)
    p, t = last.p + onward * (last.p - first.p), last.t + onward * (last.t - first.t)
    with suppress(*FAILURES):
        for point in state.all_critical_points():
            if point.stable and abs(point.p / p - 1) < 0.05 and abs(point.T / t - 1) < 0.02:
                return point.p, point.T
    return p, t
