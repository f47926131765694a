"""Cosine series over an interval with insulated ends. Lengths are in m, and wavenumbers in 1/m."""

import numpy as np

_TERMS_PER_FEATURE, _FEWEST_TERMS, _MOST_TERMS = 24, 96, 768


def wavenumbers_for(edges: list[np.ndarray], extent: float) -> np.ndarray:
    """Enough to resolve the smallest cell of these grids, each of equal cells."""
    smallest = min(each[1] - each[0] for each in edges)
    count = np.clip(_TERMS_PER_FEATURE * extent / smallest, _FEWEST_TERMS, _MOST_TERMS)
    return np.arange(round(count)) * (np.pi / extent)


def weights_of(wavenumbers: np.ndarray) -> np.ndarray:
    """1 over the mean square of each cosine, as a column."""
    return np.where(wavenumbers > 0, 2.0, 1.0)[:, None]


def integrals(wavenumbers: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Of each cosine (rows) over each cell (columns)."""
    return np.diff(edges * np.sinc(np.outer(wavenumbers, edges) / np.pi))


def terms_of_cells(wavenumbers: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The series (rows), times the extent, of a unit that is spread over each cell (columns)."""
    return weights_of(wavenumbers) * integrals(wavenumbers, edges) / np.diff(edges)


def overlaps(outer: np.ndarray, inner: np.ndarray, start: float, extent: float) -> np.ndarray:
    """The integral of each outer cosine (rows) times each cosine of a stretch within (columns)."""
    phase = outer[:, None] * start
    halves = (0.5 * extent * (outer[:, None] + sign * inner) for sign in (1, -1))
    return 0.5 * extent * np.sum([np.cos(phase + h) * np.sinc(h / np.pi) for h in halves], 0)
