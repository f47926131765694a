"""The Pareto front of two objectives: the designs that no other beats in both."""

import numpy as np

from tubesim.studies.sizing.optimum import improve
from tubesim.studies.sizing.trials import Score, Trials

MOST_DESIGNS = 21
_DIRECTIONS = 7


def trace_front(trials: Trials, ends: list[Score], runs: int, random: np.random.Generator) -> None:
    """Find each objective's best, then push into the widest gap of the front, several times."""
    for score in ends:
        improve(trials, score, runs // 5, random)
    tried: list[np.ndarray] = []
    for _ in range(_DIRECTIONS):
        rows = _unbeaten(trials)
        if len(rows) < 2:
            return
        costs = _costs(trials, rows)
        best, span = costs.min(0), np.ptp(costs, axis=0)
        places = np.subtract(*((costs - best) / span).T)
        marks = np.sort(np.concatenate([places[[0, -1]], *tried]))
        widest = np.argmax(np.diff(marks))
        tried.append(marks[widest : widest + 2].mean(keepdims=True))
        corner = best + span * np.array([0.5, -0.5]) * tried[-1]

        def worse(
            rows: np.ndarray, corner: np.ndarray = corner, span: np.ndarray = span
        ) -> np.ndarray:
            return ((_costs(trials, rows) - corner) / span).max(1)

        improve(trials, worse, 3 * runs // (5 * _DIRECTIONS), random)


def front_rows(trials: Trials) -> tuple[np.ndarray, int]:
    """Evenly spaced designs, best in the first objective first, and the place of the compromise.

    That is the one nearest to being best in both, with each scaled by its span on the front.
    """
    rows = _unbeaten(trials)
    if len(rows) < 2:
        return rows, 0
    costs = _costs(trials, rows)
    scaled = (costs - costs.min(0)) / np.ptp(costs, axis=0)
    along = np.append(0.0, np.hypot(*np.diff(scaled, axis=0).T).cumsum())
    kept = np.unique(np.abs(along - np.linspace(0, along[-1], MOST_DESIGNS)[:, None]).argmin(1))
    return rows[kept], int(np.hypot(*scaled[kept].T).argmin())


def _costs(trials: Trials, rows: np.ndarray) -> np.ndarray:
    objectives = trials.question.objectives
    return np.column_stack([sign * trials.column(field)[rows] for field, sign in objectives])


def _unbeaten(trials: Trials) -> np.ndarray:
    rows = np.flatnonzero(trials.miss(trials.every) == 0)
    first, second = _costs(trials, rows).T
    order = np.lexsort((second, first))
    before = np.minimum.accumulate(np.append(np.inf, second[order]))[:-1]
    return rows[order][second[order] < before]
