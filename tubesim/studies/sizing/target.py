"""Every value of one unknown at which a summary value meets its target."""

from typing import NamedTuple

import numpy as np

from tubesim.studies.sizing.question import Limit
from tubesim.studies.sizing.trials import Trials

TOLERANCE = 1e-4  # of the target; of a tenth of the usual size where the target is 0
_AIM = 1e-2  # of the tolerance
_FLAT = 0.02  # a stretch of the range that is this long and all on target is more than a root


class Crossings(NamedTuple):
    solutions: list[int]  # rows, by rising value of the unknown
    stretches: list[tuple[int, int]]  # the ends of each stretch that is on target throughout
    jumps: list[tuple[int, int]]  # neighbours on both sides of the target, neither on it


def residual(target: Limit, found: np.ndarray) -> np.ndarray:
    """In tolerances."""
    return (found - target.value) / (TOLERANCE * (abs(target.value) or 0.1 * target.scale))


def find_crossings(trials: Trials, target: Limit) -> Crossings:
    """Go on from a scan of the range."""
    (unknown,) = trials.question.unknowns
    inner = np.linspace(0, 1, 3 if trials.costly else 10)[1:-1, None]
    for round_ in range(64):
        known, (rows, off) = len(trials), _in_order(trials, target)
        gaps = _hiding_places(off) & (round_ < 5)
        gaps |= (off[:-1] * off[1:] < 0) & unknown.whole
        shares = trials.shares(rows)[:, 0]
        trials.run_shares((shares[:-1][gaps] + inner * np.diff(shares)[gaps]).reshape(-1, 1))
        if len(trials) == known:
            break
    if not unknown.whole:
        _refine(trials, target)

    rows, off = _in_order(trials, target)
    met, shares = np.abs(off) <= 1, trials.shares(rows)[:, 0]
    starts, stops = np.flatnonzero(np.diff(np.r_[0, met, 0])).reshape(-1, 2).T
    spans = list(zip(starts, stops, strict=True))
    jumps = np.flatnonzero((off[:-1] * off[1:] < 0) & ~met[:-1] & ~met[1:])
    return Crossings(
        [rows[a + np.lexsort((np.abs(off[a:b]), trials.miss(rows[a:b])))[0]] for a, b in spans],
        [(rows[a], rows[b - 1]) for a, b in spans if shares[b - 1] - shares[a] > _FLAT],
        [(rows[index], rows[index + 1]) for index in jumps],
    )


def _in_order(trials: Trials, target: Limit) -> tuple[np.ndarray, np.ndarray]:
    rows = np.argsort(trials.values[:, 0])
    return rows, residual(target, trials.found[target.field][rows])


def _hiding_places(off: np.ndarray) -> np.ndarray:
    """The gaps that may hold crossings unseen: where runs start to fail, and beside a near miss."""
    size = np.abs(off)
    before, here, after = size[:-2], size[1:-1], size[2:]
    one_side = (off[:-2] * off[1:-1] > 0) & (off[1:-1] * off[2:] > 0)
    dips = one_side & (here > 1) & (here < before) & (here <= after) & (3 * here < before + after)
    edges = np.isnan(off[:-1]) != np.isnan(off[1:])
    return edges | np.r_[dips, False][: len(edges)] | np.r_[False, dips][: len(edges)]


def _refine(trials: Trials, target: Limit) -> None:
    """All brackets advance together, a block of runs a step."""
    from scipy.optimize.elementwise import find_root

    rows, off = _in_order(trials, target)
    crossed = (off[:-1] * off[1:] < 0) & (np.minimum(np.abs(off[:-1]), np.abs(off[1:])) > _AIM)
    values = trials.values[rows, 0]

    def off_at(guesses: np.ndarray) -> np.ndarray:
        ran = trials.run(guesses.reshape(-1, 1))
        return residual(target, trials.found[target.field][ran]).reshape(guesses.shape)

    if crossed.any():
        limits = {"fatol": _AIM, "xrtol": 1e-9, "xatol": 1e-12 * np.ptp(values)}
        find_root(
            off_at, (values[:-1][crossed], values[1:][crossed]), tolerances=limits, maxiter=60
        )
