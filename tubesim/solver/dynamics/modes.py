"""The least damped mode of each run: sought by secants, and confirmed by counting."""

from typing import NamedTuple

import numpy as np

from tubesim.solver.dynamics.characteristic import Characteristic
from tubesim.solver.dynamics.contour import BOTTOM, LEFT, RAY, STEEPEST, Contour, trace

DEEPEST = 6.0  # -Re s times the heated transit time: a mode that decays faster is not sought
MARGIN = 0.004  # of |s|: no other root lies farther than this to the right of the one found
_FIRST_STARTS, _MOST_SEARCHES = 8, 10
_USUAL_SECANTS, _MOST_SECANTS = 6, 25
_SHORTEST = 1e-7  # of |s|
_NEAR, _CONVERGED = 1e-3, 1e-5  # the last two steps of the secants, over |s|
WHOLE = -1  # in place of a factor: the product of them all


class Modes(NamedTuple):
    """For each run. The counts are NaN where they do not settle, or their roots are not found."""

    oscillating: np.ndarray  # how many oscillations grow
    real: np.ndarray  # how many disturbances grow without oscillating
    oscillation: np.ndarray  # the s with the largest real part, but see `_between_paths`; or NaN
    excursion: np.ndarray  # the largest real root in 1/s; NaN if none is positive
    factor: np.ndarray  # of which `oscillation` is a zero


class Effort(NamedTuple):
    density: float = 1.0  # a factor on the number of points on each contour
    finds_decaying: bool = True  # whether the least damped mode is sought where none grows


USUAL_EFFORT = Effort()


class _Roots(NamedTuple):
    row: np.ndarray
    factor: np.ndarray
    s: np.ndarray

    def take(self, chosen: np.ndarray) -> "_Roots":
        return _Roots(*(values[chosen] for values in self))

    def rightmost(self, most: int) -> "_Roots":
        return self.least(-self.s.real, most)

    def least(self, measure: np.ndarray, most: int) -> "_Roots":
        """That many of each row, in order."""
        ranked = self.take(np.lexsort((measure, self.row)))
        return ranked.take(np.arange(len(ranked.row)) - ranked.row.searchsorted(ranked.row) < most)


def find_modes(function: Characteristic, runs: np.ndarray, effort: Effort = USUAL_EFFORT) -> Modes:
    """Count the unstable roots of these runs, and find the fastest that does and does not swing."""
    contour, count = trace(function, runs, np.zeros(len(runs)), density=effort.density)
    excursion = np.full(len(runs), np.nan)
    if (count.real > 0).any():
        starts = _estimates(contour, BOTTOM)[0]
        starts = starts.take((count.real[starts.row] > 0) & (starts.s.real > 0))
        found = _roots_from(function, runs, starts.rightmost(3 * _FIRST_STARTS), True)
        found = found.take(found.s.imag <= RAY * found.s.real).rightmost(1)
        excursion[found.row] = found.s.real
    oscillation, factor = _least_damped(function, runs, contour, count.oscillating, effort)
    may_hide = (count.oscillating == 0) & (factor == function.weights.shape[1] - 1) & (factor > 0)
    if len(rows := np.flatnonzero(may_hide)):
        swing = _between_paths(function, runs[rows], effort)
        slower = oscillation[rows[swing.row]]
        swing = swing.take(swing.s.real / swing.s.imag > slower.real / slower.imag)
        oscillation[rows[swing.row]], factor[rows[swing.row]] = swing.s, swing.factor
    is_found = (count.real > 0) == (excursion > 0)
    is_found &= (count.oscillating > 0) == (oscillation.real > 0)
    counts = np.where(is_found & (count.real >= 0), count, np.nan)
    return Modes(counts[0], counts[1], oscillation, excursion, factor)


def _between_paths(function: Characteristic, runs: np.ndarray, effort: Effort) -> _Roots:
    """Each run's least damped mode among those of its parallel paths, where it has one that decays.

    A long line has modes that decay slowly only because it is slow. They would hide a quick mode
    that hardly decays in a period, which is the one that a restriction is sized for.
    """
    alone = function.of_paths_alone()
    contour, count = trace(alone, runs, np.zeros(len(runs)), density=effort.density)
    s, factor = _least_damped(alone, runs, contour, count.oscillating, effort)
    found = _as_modes(function, runs, _Roots(np.arange(len(runs)), factor, s))
    return found.take((found.s.real < 0) & _swings(found.s, 1.0))


def _least_damped(
    function: Characteristic,
    runs: np.ndarray,
    contour: Contour,
    growing: np.ndarray,
    effort: Effort,
) -> tuple[np.ndarray, np.ndarray]:
    """Search from a contour, and trace another just beyond the best root, until that holds none.

    Where a search finds nothing new, the next line halves the bracket that the counts have set.
    """
    best, factor = np.full(len(runs), np.nan, complex), np.full(len(runs), WHOLE)
    stride = DEEPEST / 2 / function.quick_time[runs]
    occupied = np.where(growing > 0, 0.0, -np.inf)  # a line with a root to its right
    clear = np.where(growing > 0, np.inf, 0.0)  # and one with none
    rows, is_open = np.arange(len(runs)), growing >= (0 if effort.finds_decaying else 1)
    for search in range(_MOST_SEARCHES):
        starts = _starts_beside_the_line(contour, _FIRST_STARTS * (1 + search))
        starts = starts._replace(row=rows[starts.row])
        is_worth_it = is_open & (np.isfinite(occupied) | (search == 0))
        found = _roots_from(function, runs, starts.take(is_worth_it[starts.row]), search > 0)
        is_better = found.s.real > np.fmax(best.real, -2 * stride)[found.row]
        found = found.take(is_better & _swings(found.s, 1.0)).rightmost(1)
        best[found.row], factor[found.row] = found.s, found.factor

        beyond = best.real + MARGIN * np.abs(best)
        is_open &= ~(beyond >= clear) & (clear > -2 * stride)
        # A root that accounts for all that grow needs no further count.
        repeats = np.maximum(function.weights[runs, factor] - 1, 1)
        is_open &= ~((best.real > 0) & (growing == repeats))
        if not len(rows := np.flatnonzero(is_open)):
            break
        halved = np.clip((occupied + clear) / 2, None, occupied + stride * (1 + search))
        # A slow line has a dense row of roots, to the left of which a contour is costly.
        deeper = np.maximum(4 * clear - 2 * DEEPEST / function.slow_time[runs], clear - stride)
        line = np.where(np.isinf(occupied), np.maximum(deeper, -2 * stride), halved)
        line = np.where(beyond > occupied, beyond, line)[rows]
        contour, count = trace(function, runs[rows], line, best[rows], effort.density)
        is_clear = count.oscillating == 0
        clear[rows[is_clear]], occupied[rows[~is_clear]] = line[is_clear], line[~is_clear]
        is_open &= ~(beyond >= clear) & (clear > -2 * stride)
        if not is_open.any():
            break
    return best, factor


def _swings(s: np.ndarray, slack: float) -> np.ndarray:
    """Whether it lies where the contours count oscillations, or within a factor of that."""
    return (slack * s.imag > RAY * s.real) & (slack * STEEPEST * s.imag > -s.real)


def _estimates(contour: Contour, side: int) -> tuple[_Roots, np.ndarray]:
    """Where the secant over a step of one side meets zero, if that is nearer than its neighbours'.

    Also gives the way to each from the middle of its step.
    """
    row, sides, s, values, _ = contour
    step = np.diff(s)[:, None]
    way = step / (1 - values[1:] / values[:-1]) - step / 2
    distance = np.full((len(s) + 1, values.shape[1]), np.inf)
    distance[1:-1] = np.where(sides[1:, None] == side, np.abs(way), np.inf)
    is_nearest = distance[1:-1] <= np.minimum(distance[:-2], distance[2:])
    steps, factor = (is_nearest & (distance[1:-1] < 2 * np.abs(s[1:, None]))).nonzero()
    way = way[steps, factor]
    return _Roots(row[steps], factor, (s[steps] + s[steps + 1]) / 2 + way), way


def _starts_beside_the_line(contour: Contour, most: int) -> _Roots:
    """The estimates nearest to it: of the factors that wind, or of all if none does."""
    starts, way = _estimates(contour, LEFT)
    windings = contour.windings
    winds = (windings > 0) | (np.arange(windings.shape[1]) == windings.shape[1] - 1)
    holds_roots = windings.max(1)[starts.row] > 0
    on_its_side = (way.real > 0) == holds_roots
    distance = np.abs(way) * np.where(on_its_side, 1, 5)
    useful = _swings(starts.s, 1.8) & (winds[starts.row, starts.factor] | ~holds_roots)
    return starts.take(useful).least(distance[useful], most)


def _roots_from(
    function: Characteristic, runs: np.ndarray, starts: _Roots, patient: bool
) -> _Roots:
    """The modes that these starts lead to."""
    found = starts._replace(s=_secants(function, runs, starts, 1e-2, patient))
    return _as_modes(function, runs, found)


def _as_modes(function: Characteristic, runs: np.ndarray, found: _Roots) -> _Roots:
    """These zeros of factors. That of a path with no equal is only a start for the whole."""
    found = found.take(np.isfinite(found.s))
    lone = np.flatnonzero(~function.are_modes[runs[found.row], found.factor])
    again = found.take(lone)._replace(factor=np.full(len(lone), WHOLE))
    found.s[lone] = _secants(function, runs, again, 1e-4, True)
    return found.take(np.isfinite(found.s))


def _secants(
    function: Characteristic, runs: np.ndarray, starts: _Roots, apart: float, patient: bool
) -> np.ndarray:
    """The root of its factor that each start converges to, in the upper half plane; or NaN.

    The first secant is over `apart` times |s|. A start that is slow to close in is given up once
    another of its row has arrived: the count will tell whether it was needed.
    """
    roots, going = np.full(len(starts.s), np.nan, complex), np.arange(len(starts.s))
    if not len(going):
        return roots
    own, s, step = runs[starts.row], starts.s, -apart * starts.s
    last, values = np.split(function(np.tile(own, 2), np.r_[s - step, s]), 2)
    for secant in range(_MOST_SECANTS if patient else 2 * _USUAL_SECANTS):
        ratios, factor = last / values, starts.factor[going]
        ratio = np.where(factor == WHOLE, ratios.prod(1), ratios[np.arange(len(going)), factor])
        size, was_near = np.abs(s), np.abs(step) < _NEAR * np.abs(s)
        step = np.where(np.isinf(ratio), 0.0, step / (ratio - 1))
        step *= np.minimum(0.5 * size / (np.abs(step) + 1e-300), 1.0)
        is_root = was_near & (np.abs(step) < _CONVERGED * size)
        roots[going[is_root]] = (s + step)[is_root]
        # A secant from a huge value is short wherever it ends. The next one must tell the slope.
        step = np.where(np.abs(step) < _SHORTEST * size, _SHORTEST * size, step)
        s = s + step
        goes_on = ~is_root & (size < function.highest[own] * 1.5) & (-s.real < 2 * np.abs(s.imag))
        if secant >= _USUAL_SECANTS * (1 + patient) - 1:
            has_root = np.isin(starts.row[going], starts.row[np.isfinite(roots)])
            goes_on &= ~has_root | (np.abs(step) < 3e-3 * size)
        if not goes_on.any():
            break
        going, own, s, step, last = (each[goes_on] for each in (going, own, s, step, values))
        values = function(own, s)
    roots = roots.real + 1j * np.abs(roots.imag)
    return np.where(roots.imag < function.highest[runs[starts.row]], roots, np.nan)
