"""The flux on a channel at its faces, through which every thermal coupling acts on it.

A coupling sets its own term, and the march takes their sum. So several can share one channel.
Fluxes are in W/m² of heated inner wall, with a row for each lane and a column for each face.
"""

from typing import Any

import numpy as np

from tubesim.solver.march.loop import FluxProfile


def node_bounds(cells: int) -> np.ndarray:
    """Where the stretch that belongs to each face starts, and the last ends, from 0 to 1."""
    return np.clip((np.arange(cells + 2) - 0.5) / cells, 0, 1)


def faces_of(runs: np.ndarray) -> np.ndarray:
    """The z of each lane's faces. All lanes have as many cells."""
    cells = int(runs["cells"][0])
    return runs["segment_length"][:, None] * (np.arange(cells + 1) / cells)


def node_areas(runs: np.ndarray) -> np.ndarray:
    """The heated area in m² of the stretch that belongs to each face."""
    return np.diff(_bounds(runs)) * runs["heated_perimeter"][:, None]


def applied_at_faces(runs: np.ndarray, profile: FluxProfile) -> np.ndarray:
    """The mean of a channel's own heating over the stretch of each face."""
    rows, bounds = runs["profile_row"], _bounds(runs)
    integral = np.empty_like(bounds)
    for row in np.unique(rows):
        integral[rows == row] = profile.integral(row, bounds[rows == row])
    return np.diff(integral) / np.diff(bounds) * runs["mean_applied_flux"][:, None]


def _bounds(runs: np.ndarray) -> np.ndarray:
    return runs["segment_length"][:, None] * node_bounds(int(runs["cells"][0]))


class FaceFlux:
    """Takes over the heating of these lanes, which are marched under `profile` from here on."""

    def __init__(self, runs: np.ndarray, own: FluxProfile) -> None:
        self.heating = applied_at_faces(runs, own)  # its own, which a solid may spread
        self.exchange = np.zeros_like(self.heating)  # from another channel
        self.profile = FluxProfile(faces_of(runs), self.heating.copy())
        runs["mean_applied_flux"], runs["profile_row"] = 1.0, np.arange(len(runs))

    def set_term(self, term: np.ndarray, lanes: Any, flux: np.ndarray) -> None:
        """`term` is `heating` or `exchange`."""
        term[lanes] = flux
        self.profile.relative[lanes] = self.heating[lanes] + self.exchange[lanes]
