"""The root finder on arrays of runs, where each residual costs a march."""

from collections.abc import Callable

import numpy as np

from tubesim.numerics.roots import Search, refine

Residual = Callable[[np.ndarray, np.ndarray], np.ndarray]
Settled = Callable[[np.ndarray, Search], np.ndarray]


def iterate(residual: Residual, search: Search, settled: Settled, most: int = 120) -> Search:
    """Refine each search until `settled(rows, search)`, calling `residual(rows, guesses)`.

    Only the searches that are still open are tried again. So each one's last trial is its answer:
    `last_guess`, with `last_residual`.
    """
    state = np.array(search, float)
    rows = np.arange(state.shape[1])
    for _ in range(most):
        current = Search(*state[:, rows])
        residuals = residual(rows, current.guess)
        with np.errstate(all="ignore"):
            refined = refine(current, residuals)
            state[:, rows] = refined
            rows = rows[~settled(rows, refined)]
        if not len(rows):
            break
    return Search(*state)
