"""Naming every cell of a map, while evaluating only those near the borders between regions."""

from collections.abc import Callable

import numpy as np

_STRIDES = (8, 4, 2, 1)

# From the rows and the columns of some cells to the name of each.
NamesAt = Callable[[np.ndarray, np.ndarray], np.ndarray]


def named_cells(names_at: NamesAt, shape: tuple[int, int]) -> np.ndarray:
    """The name in each cell. Borders are followed cell by cell from a coarse lattice.

    Only an island that touches no border and no point of that lattice can be missed.
    """
    names, known = np.zeros(shape, np.int8), np.zeros(shape, bool)
    codes: dict[str, int] = {}
    for stride in _STRIDES:
        rows, columns = (np.unique(np.r_[0:size:stride, size - 1]) for size in shape)
        lattice = np.ix_(rows, columns)
        wanted = _on_a_border(names[lattice]) | (stride == _STRIDES[0])
        while (wanted := wanted & ~known[lattice]).any():
            row, column = np.nonzero(wanted)
            cells = rows[row], columns[column]
            names[cells] = [
                codes.setdefault(name, len(codes)) for name in names_at(*cells).tolist()
            ]
            known[cells], wanted = True, _on_a_border(names[lattice])
        names = names[np.ix_(_point_before(rows), _point_before(columns))]
    return np.array(list(codes))[names]


def _point_before(points: np.ndarray) -> np.ndarray:
    """For each index up to the last of these, the last one that is not past it."""
    return points[np.searchsorted(points, np.arange(points[-1] + 1), "right") - 1]


def _on_a_border(names: np.ndarray) -> np.ndarray:
    """Whether each cell has another name than one of its eight neighbours."""
    padded, (height, width) = np.pad(names, 1, "edge"), names.shape
    shifts = [(up, across) for up in range(3) for across in range(3)]
    return np.any([padded[u : u + height, a : a + width] != names for u, a in shifts], axis=0)
