"""Counting the roots to the right of a line, by the argument principle.

The contour starts on the real axis at R, the highest |s| that is considered. It goes up to R + jR,
left to the line, down that to the real axis, and back out along a ray just above the axis. So it
encloses the roots that oscillate, and passes over the real ones. Left of zero it leaves out
the modes that hardly swing at all, since a wall's heat capacity puts poles along the negative real
axis, and slow thermal roots beside them.
"""

from typing import NamedTuple

import numpy as np

from tubesim.solver.dynamics.characteristic import HIGHEST, Characteristic

RAY = 0.02  # Im s over Re s. A root below it grows 1e130-fold in a period, and counts as real.
LEAST_DECAY_RATIO = 0.02
STEEPEST = -np.log(LEAST_DECAY_RATIO) / (2 * np.pi)  # -Re s over Im s
LOWEST = 1e-4  # |s| times the longest transit time
SPACING = 1.25  # of the first points, times a transit time
LARGEST_CHANGE = 0.75  # in the logarithm of any factor, from one point to the next
_EVEN_STEPS, _MOST_ROUNDS, _MOST_POINTS = 16, 12, 6000
_AROUND = np.outer([-1, 1], 0.3 * 1.7 ** np.arange(9)).ravel()
RIGHT, TOP, LEFT, BOTTOM = range(4)


class Contour(NamedTuple):
    """Those of some runs in turn. Each point has its row among those runs, and its side."""

    row: np.ndarray
    side: np.ndarray  # that of the step which ends here
    s: np.ndarray
    values: np.ndarray  # of each factor
    windings: np.ndarray  # for each run and factor, its zeros less its poles within the contour


class Count(NamedTuple):
    """For each run; NaN where it does not settle."""

    oscillating: np.ndarray  # pairs of roots
    real: np.ndarray  # it has a meaning only where the line is not left of zero


def trace(
    function: Characteristic,
    runs: np.ndarray,
    line: np.ndarray,
    near: np.ndarray | None = None,
    density: float = 1.0,
) -> tuple[Contour, Count]:
    """Follow each run's contour, whose left side lies at Re s = `line`.

    `near` is a known root of each run, beside which to start with more points. `density`
    multiplies the number of points.
    """
    row, side, s = _first_points(function, runs, line, near, density)
    values, is_settled = function(runs[row], s), np.ones(len(runs), bool)
    for rounds in range(_MOST_ROUNDS + 1):
        is_step = row[1:] == row[:-1]
        change = np.log(values[1:] / values[:-1])
        pieces = _pieces_needed(np.abs(change).max(1) * density, np.abs(np.diff(s)), is_step)
        is_settled[row[1:][is_step & ~np.isfinite(change).all(1)]] = False
        is_settled &= np.bincount(row) < _MOST_POINTS * density
        steps = np.flatnonzero((pieces > 1) & is_settled[row[1:]])
        if not len(steps) or rounds == _MOST_ROUNDS:
            is_settled[row[steps]] = False
            break
        extra = pieces[steps] - 1
        number = np.arange(extra.sum()) - (np.cumsum(extra) - extra).repeat(extra) + 1
        steps = steps.repeat(extra)
        new = s[steps] + (s[steps + 1] - s[steps]) * number / pieces[steps]
        order = np.argsort(np.r_[np.arange(len(s)), steps], kind="stable")
        values = np.vstack([values, function(runs[row[steps]], new)])[order]
        row, side = (np.r_[each, each[steps + 1]][order] for each in (row, side))
        s = np.r_[s, new][order]

    turns = np.where(is_step[:, None], change.imag, 0.0) / np.pi
    below_ray = (s[1:].imag <= RAY * (1 + 1e-9) * s[1:].real) & (side[1:] == RIGHT)
    first, weights = row.searchsorted(np.arange(len(runs))), function.weights[runs]
    windings = np.rint(np.add.reduceat(turns * ~below_ray[:, None], first) / 2)
    to_the_axis = np.rint(np.add.reduceat(turns * (side[1:, None] != BOTTOM), first))
    roots, pairs = (np.rint((each * weights).sum(1)) + 0.0 for each in (to_the_axis, windings))
    count = np.where(is_settled & (pairs >= 0), [pairs, roots - 2 * pairs], np.nan)
    return Contour(row, side, s, values, windings), Count(*count)


def _pieces_needed(change: np.ndarray, length: np.ndarray, is_step: np.ndarray) -> np.ndarray:
    """Into how many to cut each step.

    One that passes two close roots may show no change at all. Its neighbours then do, so a step
    is also cut if it would change much at their rate.
    """
    change = np.where(is_step & np.isfinite(change), change, 0.0)
    rate = np.r_[0.0, change / (length + 1e-300), 0.0]
    change = np.maximum(change, 0.25 * length * np.maximum(rate[:-2], rate[2:]) * is_step)
    pieces = np.minimum(np.ceil(2 * change / LARGEST_CHANGE), 8)
    return np.where(change > LARGEST_CHANGE, pieces, 1).astype(int)


def _first_points(
    function: Characteristic,
    runs: np.ndarray,
    line: np.ndarray,
    near: np.ndarray | None,
    density: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, the side and the s of each. They are laid out as a table, with NaN for no point."""
    highest, line = function.highest[runs, None], line[:, None]
    corner = np.maximum(line, LOWEST / function.slow_time[runs, None])
    frequencies = _frequencies(function, runs, density)
    if near is not None:
        around = near.imag[:, None] + np.abs(line - near.real[:, None]) * _AROUND
        frequencies = np.sort(np.hstack([frequencies, around]), axis=1)
    frequencies = frequencies[:, ::-1]
    frequencies[~((frequencies > RAY * corner) & (frequencies < 0.999 * highest))] = np.nan
    left = np.where(line < 0, np.maximum(line, -STEEPEST * frequencies), line) + 1j * frequencies
    outwards = _geometric(corner, highest, 2 ** (1 / density))
    across = np.linspace(1, 0, int(6 * density) + 1)[1:] ** 2
    sides = [
        highest * (1 + 1j * np.r_[0, RAY, np.linspace(0, 1, int(4 * density) + 1)[1:]]),
        line + (highest - line) * across + 1j * highest,
        np.hstack([left, corner * (1 + 1j * RAY)]),
        np.hstack([outwards[:, 1:], highest]) * (1 + 1j * RAY),
    ]
    table = np.hstack(sides)
    row, column = np.isfinite(table).nonzero()
    return row, np.arange(4).repeat([each.shape[1] for each in sides])[column], table[row, column]


def _frequencies(function: Characteristic, runs: np.ndarray, density: float) -> np.ndarray:
    """Rising values of Im s, which resolve the slowest delay at first and then the quickest."""
    slow_time, quick_time = function.slow_time[runs, None], function.quick_time[runs, None]
    fine, coarse = SPACING / density / slow_time, SPACING / density / quick_time
    even = int(_EVEN_STEPS * density)
    return np.hstack(
        [
            _geometric(LOWEST / slow_time, 0.9 * fine, 2 ** (1 / density)),
            fine * np.arange(1, even),
            _geometric(even * fine, 0.999 * even * coarse, 1 + 1 / even),
            coarse * np.arange(even, HIGHEST / SPACING * density),
        ]
    )


def _geometric(start: np.ndarray, end: np.ndarray, ratio: float) -> np.ndarray:
    """For each row, values from `start` that grow by `ratio`, and NaN from `end` on."""
    count = int(np.log((end / start).max()) / np.log(ratio)) + 1
    values = start * ratio ** np.arange(max(count, 1))
    return np.where(values < end, values, np.nan)
