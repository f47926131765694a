"""The level in a sealed loop's reservoir, which holds whatever of the charge the rest does not."""

import numpy as np

from tubesim.numerics.anderson import Anderson
from tubesim.solver import statuses
from tubesim.solver.components.component import Component
from tubesim.solver.components.reservoir import Reservoir
from tubesim.solver.tolerances import CHARGE


class Level:
    """See `iteration.Unknown`."""

    unconverged = statuses.CHARGE_IN_A_JUMP

    def __init__(self, root: Component, reservoir: Reservoir, charge: np.ndarray) -> None:
        self.root, self.reservoir, self.charge = root, reservoir, charge
        self.change, self.acceleration = np.zeros(len(root)), Anderson(len(root), 1)

    def _shortages(self) -> tuple[np.ndarray, np.ndarray]:
        """The share of the charge that would be missing with the reservoir full, and empty."""
        rest = self.root.charge - self.reservoir.charge + self.reservoir.held_charge
        full, empty = (1 - (rest + self.reservoir.charge_at(f)) / self.charge for f in (1.0, 0.0))
        return full, empty

    def shortage(self) -> np.ndarray:
        """What `sealed_loop` brings to 0 in place of the missing charge.

        While there is a level, that is the quality at its surface: liquid that came in subcooled
        would condense the vapour, and vapour that came in would gather.
        """
        return np.clip(self.reservoir.quality_at_the_surface(), *self._shortages())

    def check_residual(
        self, runs: np.ndarray, failed: np.ndarray, iteration: np.ndarray
    ) -> np.ndarray:
        full, empty = (values[runs] for values in self._shortages())
        change = np.clip(empty / (empty - full), 0, 1) - self.reservoir.vessel["fill"][runs]
        self.change[runs] = change = np.where(failed, 0.0, np.nan_to_num(change))
        return ~(np.abs(change) * (empty - full) > CHARGE.aim)

    def is_near(self, runs: np.ndarray) -> np.ndarray:
        return np.abs(self.change[runs]) < 0.01

    def step(self, runs: np.ndarray) -> None:
        fill = self.reservoir.vessel["fill"]
        if len(runs := runs[self.change[runs] != 0]):
            better = self.acceleration.step(runs, fill[runs, None], self.change[runs, None])
            fill[runs] = np.clip(better[:, 0], 0, 1)

    def restart(self, runs: np.ndarray) -> None:
        self.acceleration.forget(runs)
