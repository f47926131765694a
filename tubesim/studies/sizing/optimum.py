"""The search for the design with the lowest score, within the constraints."""

from typing import Any

import numpy as np

from tubesim.run.cost import marches_of
from tubesim.studies.sizing.trials import Score, Trials
from tubesim.studies.sizing.unknowns import RESOLUTION

_MARCHES = 80_000  # that a search may spend on each unknown
_FEWEST_RUNS, _MOST_RUNS = 80, 4_000  # for each unknown
_AGREED = 1e-3  # the spread of a population's scores, as a fraction, at which it has settled
_NEARBY = 0.1  # of each range
_STEP = 30 * RESOLUTION  # of the differences: well above the rounding of the values
_INSIDE = 2e-4  # the polish aims this far within each limit, since it arrives from outside


def default_runs(trials: Trials) -> int:
    each = np.clip(_MARCHES / marches_of(trials.question.case), _FEWEST_RUNS, _MOST_RUNS)
    return int(each) * len(trials.question.unknowns)


def scan(trials: Trials, runs: int, random: np.random.Generator) -> None:
    """Cover the ranges evenly."""
    count = len(trials.question.unknowns)
    if count == 1:
        trials.run_shares(np.linspace(0, 1, min(13 if trials.costly else 129, runs))[:, None])
        return
    from scipy.stats import qmc

    trials.run_shares(qmc.Halton(count, rng=random).random(max(runs // 10, 8)))


def improve(trials: Trials, score: Score, runs: int, random: np.random.Generator) -> bool:
    """Go on from the best trials so far, for about this many runs. True if the search settled."""
    last = len(trials) + runs
    if len(trials.question.unknowns) == 1:
        return _close_in(trials, score, last)
    count = len(trials.question.unknowns)
    members = int(np.clip(runs // 40, 3 * count + 2, 15 * count))
    start, best = trials.shares(np.resize(trials.ranked(score), members)), np.inf
    while True:
        settled = _evolve(trials, score, start, int(0.8 * (last - len(trials))), random)
        _polish(trials, score, last)
        leader = trials.ranked(score)[:1]
        energy = trials.energy(score, leader)[0]
        if best - energy < _AGREED or last - len(trials) < 15 * members:
            return settled or best < np.inf
        # Each count of channels has a best design of its own: start afresh among the neighbours.
        around = trials.shares(leader) + random.uniform(-_NEARBY, _NEARBY, start.shape)
        start, best = around.clip(0, 1), energy


def _close_in(trials: Trials, score: Score, last: int) -> bool:
    """Divide the gaps on both sides of the best trial. Steps and failed runs do it no harm."""
    inner = np.linspace(0, 1, 3 if trials.costly else 18)[1:-1, None]
    while (known := len(trials)) < last:
        shares = trials.shares(trials.every)[:, 0]
        best = shares[trials.ranked(score)[0]]
        below, above = shares[shares < best], shares[shares > best]
        gaps = np.array([below.max(initial=0.0), above.min(initial=1.0)]) - best
        gaps = gaps[np.abs(gaps) > RESOLUTION]
        trials.run_shares((best + inner * gaps).reshape(-1, 1))
        if len(trials) == known:
            return True
    return False


def _evolve(
    trials: Trials, score: Score, start: np.ndarray, runs: int, random: np.random.Generator
) -> bool:
    """Differential evolution, which needs no slopes: whole numbers put steps in the score."""
    from scipy.optimize import differential_evolution

    members, count = start.shape
    # The cube is a little larger than the ranges, so that their very ends are tried.
    found = differential_evolution(
        lambda shares: trials.energy(score, trials.run_shares(shares.T.clip(0, 1))),
        [(-0.02, 1.02)] * count,
        init=start,
        maxiter=max(runs // members, 1),
        mutation=(0.4, 1.0),
        recombination=0.9,
        tol=0,
        atol=_AGREED,
        polish=False,
        updating="deferred",
        vectorized=True,
        rng=random,
    )
    return bool(found.success)


def _polish(trials: Trials, score: Score, last: int) -> None:
    """Slide along the constraints that bind, in the unknowns that are not whole."""
    from scipy.optimize import minimize

    free = np.flatnonzero([not unknown.whole for unknown in trials.question.unknowns])
    best = trials.ranked(score)[:1]
    start, unit = trials.shares(best)[0], abs(score(best)[0]) or 1.0

    def measured(points: np.ndarray) -> np.ndarray:
        shares = np.tile(start, (len(points), 1))
        shares[:, free] = points.clip(0, 1)
        rows = trials.run_shares(shares)
        table = np.vstack([score(rows) / unit, -trials.excesses(rows) - _INSIDE])
        if len(trials) >= last or not np.isfinite(table).all():
            raise StopIteration
        return table

    def slopes(point: np.ndarray) -> np.ndarray:
        steps = _STEP * np.eye(len(free))
        here, *sides = np.split(
            measured(np.vstack([point, point + steps, point - steps])), [1, len(free) + 1], axis=1
        )
        ahead, behind = (sides[0] - here) / _STEP, (here - sides[1]) / _STEP
        # The gentler side, since the other may cross a step; but not one beyond the range.
        gentler = np.abs(ahead).sum(0) < np.abs(behind).sum(0)
        return np.where((gentler | (point < _STEP)) & (point <= 1 - _STEP), ahead, behind)

    limits: dict[str, Any] = {
        "type": "ineq",
        "fun": lambda point: measured(point[None])[1:, 0],
        "jac": lambda point: np.ascontiguousarray(slopes(point)[1:]),
    }
    if not len(free):
        return
    try:
        minimize(
            lambda point: measured(point[None])[0, 0],
            start[free],
            jac=lambda point: slopes(point)[0].copy(),
            method="SLSQP",
            bounds=[(0, 1)] * len(free),
            constraints=[limits] if trials.question.limits else [],
            options={"maxiter": 12, "ftol": 1e-5},
        )
    except StopIteration:
        return
