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

    def take(self, runs: np.ndarray) -> "Side":
        return Side(*(values[runs] for values in self))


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

    runs, heat, share = np.arange(len(marched)), marched, np.ones((len(marched), 1))
    best, step, least = marched.copy(), np.zeros_like(marched), np.full(len(marched), np.inf)
    for _ in range(MOST_ITERATIONS):
        cold, hot = first.take(runs), second.take(runs)
        difference, *slopes = _difference(table, cold, hot, heat - marched[runs], counterflow)
        spare = difference + offset[runs] - resistance[runs] * heat
        error = np.abs(spare).mean(1)
        is_better = error < least[runs]
        best[runs[is_better]], least[runs[is_better]] = heat[is_better], error[is_better]
        if not (is_open := least[runs] > TOLERANCE).any():
            break
        newton = _newton_step(spare, resistance[runs], slopes, (cold.gain, hot.gain), counterflow)
        step[runs[is_better]] = newton[is_better]
        share[runs] = np.where(is_better[:, None], 1.0, 0.5 * share[runs])
        runs = runs[is_open]
        heat = best[runs] + share[runs] * step[runs]
    return best


def _difference(
    table: PropertyTable, first: Side, second: Side, extra_heat: np.ndarray, counterflow: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The second stream's temperature less the first's with this much more heat, and each dT/dh."""
    taken = _summed(extra_heat)
    given_up = taken[:, -1:] - taken if counterflow else taken
    cold, cold_slope = _temperature(table, first, first.enthalpy + first.gain * taken)
    hot, hot_slope = _temperature(table, second, second.enthalpy - second.gain * given_up)
    return hot - cold, cold_slope, hot_slope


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

    put(_HEAT, _HEAT, 0, np.nan_to_num(resistance, nan=1.0))  # a NaN would spoil every run
    upstream = {_FIRST: -1, _SECOND: 1 if counterflow else -1}
    for (stream, shift), slope, gain in zip(upstream.items(), slopes, gains, strict=True):
        put(_HEAT, stream, 0, np.nan_to_num(slope * gain, nan=1.0))
        put(stream, stream, 0, 1.0)
        put(stream, stream, shift, -1.0)
        put(stream, _HEAT, shift, -0.5)
        put(stream, _HEAT, 0, -0.5)
        bands[4 + stream - _HEAT, :, 0 if shift < 0 else -1, _HEAT] = 0.0  # none at its inlet
    known = np.zeros((*spare.shape, 3))
    known[..., _HEAT] = np.nan_to_num(spare)
    solved = solve_banded((4, 4), bands.reshape(9, -1), known.ravel(), check_finite=False)
    return solved.reshape(known.shape)[..., _HEAT]
