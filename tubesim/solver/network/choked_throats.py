"""Restrictions that choke in a network whose flow is shared by Newton's method.

A choked throat passes one flow into any pressure, which leaves that method no slope to go by. So it
is first let yield a little beyond its critical flow. Each time the flows have come to rest, the
drop that this excess has caused is kept as the jet's own, until no excess is left. That is the
method of multipliers, with the jet's drop as the multiplier.
"""

import numpy as np

from tubesim.solver.components.component import Component, highest_in_each, lanes_of
from tubesim.solver.components.restriction import Restriction
from tubesim.solver.network.iteration import Progress

YIELD = 0.5  # the excess of flow for which the pressure behind the throat falls by a factor of e
TOLERANCE = 1e-4  # of the critical flow
MOST_UPDATES = 40


class ChokedThroats:
    """Moves each lane's `Jet.kept_drop`. See `iteration.Switch`."""

    def __init__(self, root: Component) -> None:
        self.restrictions = [part for part in root.walk() if isinstance(part, Restriction)]
        self.updates = np.zeros(len(root), int)
        for each in self.restrictions:
            each.jets["yields"] = YIELD

    def act(self, runs: np.ndarray, progress: Progress) -> np.ndarray:
        changed = np.zeros(len(runs), bool)
        is_due = progress.solved & (self.updates[runs] <= MOST_UPDATES)
        if not is_due.any():
            return changed
        for each in self.restrictions:
            width, jets = len(each) // len(self.updates), each.jets
            lanes, is_last = lanes_of(runs, width), self.updates[runs] == MOST_UPDATES
            moves = np.abs(jets["last_drop"] - jets["kept_drop"])[lanes] > TOLERANCE / YIELD
            moves &= is_due.repeat(width)
            jets["kept_drop"][lanes[moves]] = jets["last_drop"][lanes[moves]]
            jets["yields"][lanes[moves & is_last.repeat(width)]] = 0.0
            changed |= highest_in_each(moves, len(runs))
        self.updates[runs] += changed
        return changed

    def finish(self) -> None:
        """Let those that are not choked yield no longer, which changes nothing at their flow."""
        for each in self.restrictions:
            each.jets["yields"][~each.is_choked] = 0.0
