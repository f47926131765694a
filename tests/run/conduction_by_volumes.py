"""A finite-volume solution of a package on a plate, which shares nothing with tubesim's series."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import cg


class Slab(NamedTuple):
    thickness: float
    conductivity: float
    contact: float = 0.0  # K·m²/W, below it
    cells: int = 4
    within: tuple[float, float, float, float] | None = None  # its two ends across, and along


def top_temperatures(across, along, slabs, htc, flux) -> np.ndarray:
    """On the top face, over the fluid's. `htc` cools the lowest; `flux` is in W/m² on each cell."""
    y, x = (0.5 * (edges[1:] + edges[:-1]) for edges in (across, along))
    dy, dx = np.diff(across)[:, None], np.diff(along)
    levels = []
    for slab in slabs:
        y0, y1, x0, x1 = slab.within or (0, across[-1], 0, along[-1])
        solid = np.outer((y > y0) & (y < y1), (x > x0) & (x < x1))
        shares = np.diff(1 - np.cos(np.linspace(0, np.pi, slab.cells + 1))) / 2
        for number, share in enumerate(shares):
            levels.append(
                (solid, share * slab.thickness, slab.conductivity, slab.contact * (number == 0))
            )
    solids = np.array([level[0] for level in levels])
    index = np.where(solids, np.cumsum(solids).reshape(solids.shape) - 1, -1)
    links = []
    for n, (_, dz, k, contact) in enumerate(levels):
        links.append((index[n, 1:], index[n, :-1], k * dz * dx / np.diff(y)[:, None]))
        links.append((index[n, :, 1:], index[n, :, :-1], k * dz * dy / np.diff(x)))
        if n:
            below = 0.5 * levels[n - 1][1] / levels[n - 1][2]
            links.append((index[n], index[n - 1], dx * dy / (below + contact + 0.5 * dz / k)))
    first, second, conductance = (
        np.concatenate([link[n].ravel() for link in links]) for n in range(3)
    )
    real, count = (first >= 0) & (second >= 0), solids.sum()
    matrix = coo_array((-conductance[real], (first[real], second[real])), (count, count))
    matrix = (matrix + matrix.T).tocsr()
    diagonal = -matrix.sum(1)
    diagonal[index[0]] += dx * dy * htc / (1 + htc * 0.5 * levels[0][1] / levels[0][2])
    top, dz, k, _ = levels[-1]
    heat = np.zeros(count)
    heat[index[-1][top]] = (flux * dx * dy)[top]
    system = matrix + diags_array(diagonal)
    solved, unsolved = cg(system, heat, rtol=1e-6, M=diags_array(1 / diagonal), maxiter=20_000)
    assert not unsolved
    return np.where(top, solved[index[-1]] + flux * 0.5 * dz / k, np.nan)
