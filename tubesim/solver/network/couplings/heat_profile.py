"""The heat that passes between two streams at each face, with their pressures and h held.

Arrays have a row for each run and a column for each face. The heat is per length, runs in straight
lines between the faces, and is positive into the first stream. Newton's method is needed because a
temperature bends sharply with the enthalpy where a stream changes phase.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable

TOLERANCE = 1e-9  # K
MOST_ITERATIONS = 40
ENTHALPY_STEP = 1.0  # J/kg
_FIRST, _HEAT, _SECOND = range(3)  # the unknowns at each face: two enthalpies and the heat


class Side(NamedTuple):
    """One stream as it was last marched, in SI units."""

    pressure: np.ndarray
    enthalpy: np.ndarray
    resistance: np.ndarray  # from its wall to its bulk, in m K/W
    wall_offset: np.ndarray  # by how much all other heat warms its wall
    gain: np.ndarray  # the enthalpy that 1 W/m adds over one cell


def heat_profile(
    table: PropertyTable,
    first: Side,
    second: Side,
    conductance: np.ndarray,
    marched: np.ndarray,
    counterflow: bool,
) -> np.ndarray:
    """The heat in W/m at which both streams agree with the wall, from the `marched` one."""
    resistance = 1 / conductance + first.resistance + second.resistance
    resistance = np.maximum(resistance, _least_resistance(table, first, second))
    offset = second.wall_offset - first.wall_offset

    def imbalance(heat: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The temperature difference that the heat leaves unused, and each stream's dT/dh."""
        extra = _summed(heat - marched)
        given_up = extra[:, -1:] - extra if counterflow else extra
        cold, cold_slope = _temperature(table, first, first.enthalpy + first.gain * extra)
        hot, hot_slope = _temperature(table, second, second.enthalpy - second.gain * given_up)
        return hot - cold + offset - resistance * heat, cold_slope, hot_slope

    heat, share = marched.copy(), np.ones((len(marched), 1))
    best, step, least = heat, np.zeros_like(heat), np.full((len(heat), 1), np.inf)
    for _ in range(MOST_ITERATIONS):
        spare, *slopes = imbalance(heat)
        error = np.where(least > TOLERANCE, np.abs(spare).mean(1, keepdims=True), np.inf)
        better = error < least
        best, least = np.where(better, heat, best), np.where(better, error, least)
        if (least <= TOLERANCE).all():
            break
        newton = _newton_step(spare, resistance, slopes, (first.gain, second.gain), counterflow)
        step, share = np.where(better, newton, step), np.where(better, 1.0, 0.5 * share)
        heat = best + share * step
    return best


def _summed(heat: np.ndarray) -> np.ndarray:
    """The trapezoid sum up to each face, in units of the cell's length."""
    return np.cumsum(heat, axis=1) - 0.5 * (heat + heat[:, :1])


def _temperature(
    table: PropertyTable, side: Side, enthalpy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A stream's temperature at these enthalpies, and its slope with them."""
    both = np.array([enthalpy, enthalpy + ENTHALPY_STEP])
    states = states_at(table, np.tile(side.pressure.ravel(), 2), "enthalpy", both.ravel())
    here, above = states["temperature"].reshape(both.shape)
    return here, (above - here) / ENTHALPY_STEP


def _least_resistance(table: PropertyTable, first: Side, second: Side) -> np.ndarray:
    """That at which half a cell would bring the streams to one temperature.

    With less, the straight lines between faces would overshoot, and the temperatures cross. It
    binds only where a single cell holds more than two transfer units.
    """
    temperatures = [_temperature(table, side, side.enthalpy) for side in (first, second)]
    least = np.zeros_like(first.enthalpy)
    for side, (own, slope), (other, _) in zip(
        (first, second), temperatures, temperatures[::-1], strict=True
    ):
        limit = states_at(table, side.pressure.ravel(), "temperature", other.ravel())
        secant = (other - own) / (limit["enthalpy"].reshape(own.shape) - side.enthalpy)
        is_known = (limit["trouble"].reshape(own.shape) == 0) & (np.abs(other - own) > 1e-3)
        least += 0.5 * side.gain * np.where(is_known, secant, slope)
    return least


def _newton_step(
    spare: np.ndarray,
    resistance: np.ndarray,
    slopes: list[np.ndarray],
    gains: tuple[np.ndarray, np.ndarray],
    counterflow: bool,
) -> np.ndarray:
    """The change in heat that uses up the `spare` temperature difference, if dT/dh stays.

    The other unknowns are the sums of that change which each stream has met since its inlet. All
    runs stand one after another in one banded system.
    """
    bands = np.zeros((9, *spare.shape, 3))  # as `solve_banded` takes them

    def put(row: int, column: int, shift: int, value: np.ndarray | float) -> None:
        """In equation `row` of each face, the factor of unknown `column`, `shift` faces on."""
        reached = {0: slice(None), 1: slice(1, None), -1: slice(None, -1)}[shift]
        bands[4 + row - column - 3 * shift, :, reached, column] = value

    put(_HEAT, _HEAT, 0, resistance)
    upstream = {_FIRST: -1, _SECOND: 1 if counterflow else -1}
    for (stream, shift), slope, gain in zip(upstream.items(), slopes, gains, strict=True):
        put(_HEAT, stream, 0, slope * gain)
        put(stream, stream, 0, 1.0)
        put(stream, stream, shift, -1.0)
        put(stream, _HEAT, shift, -0.5)
        put(stream, _HEAT, 0, -0.5)
        bands[4 + stream - _HEAT, :, 0 if shift < 0 else -1, _HEAT] = 0.0  # none at its inlet
    known = np.zeros((*spare.shape, 3))
    known[..., _HEAT] = np.nan_to_num(spare)
    bands = np.nan_to_num(bands, nan=1.0).reshape(9, -1)
    return solve_banded((4, 4), bands, known.ravel()).reshape(known.shape)[..., _HEAT]
