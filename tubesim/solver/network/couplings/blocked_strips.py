"""The strips of a base whose channels are blocked, so that no heat leaves its floor there.

They have no lanes. Their temperature follows from that of the open strips, by one small linear
system for each mode along the base, and the heat that reaches them goes on to their neighbours.
"""

from typing import Any

import numpy as np


class BlockedStrips:
    """Arrays of modes have the axes (run, mode across, mode along)."""

    def __init__(
        self, shapes: np.ndarray, shares: np.ndarray, is_open: np.ndarray, spreading: np.ndarray
    ) -> None:
        """`shapes` is runs x strips x modes; `shares` and `is_open` are runs x strips."""
        runs, strips = is_open.shape
        self.spreading = spreading
        self.shapes = shapes[~is_open].reshape(runs, -1, strips)
        self.to_modes = (self.shapes * shares[~is_open].reshape(runs, -1, 1)).swapaxes(1, 2)
        by_mode_along = self.shapes[:, None] * spreading.swapaxes(1, 2)[:, :, None]
        self.inverse = np.linalg.inv(by_mode_along @ self.to_modes[:, None])

    def warmed_by(self, flux: np.ndarray, rows: Any = slice(None)) -> np.ndarray:
        """Their temperature under this flux, with the open strips at 0. Both are modes."""
        own = (self.shapes[rows] @ flux).swapaxes(1, 2)[..., None]
        return self.to_modes[rows] @ (self.inverse[rows] @ own)[..., 0].swapaxes(1, 2)

    def completed(self, open_strips: np.ndarray, rows: Any = slice(None)) -> np.ndarray:
        """The modes of a temperature of the open strips, with these in balance and unheated."""
        return open_strips - self.warmed_by(self.spreading[rows] * open_strips, rows)
