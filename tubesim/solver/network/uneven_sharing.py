"""Leaving a sharing that balances but would not hold, for the one that a rig would reach.

Where its pressure drop falls with rising flow, a heated path that loses a little flow goes on to
lose more (Ledinegg 1938). Equal paths balance there all the same. So a solved block whose slopes
are unstable is given a small departure, and `sharing` follows the flows from there.

Equal lines that one path stands for can only part as `Twins`. The fewest starve that leave the
rest on a rising slope, and that number is found by doubling and bisection.
"""

import numpy as np

from tubesim.solver.components.component import highest_in_each, lanes_of
from tubesim.solver.components.parallel import Twins
from tubesim.solver.network.iteration import Progress
from tubesim.solver.network.sharing import Sharing

DEPARTURE = 0.1  # of a path's flow
SAME_STATE = 0.01  # likewise: flows that come back this near have shown that they hold


class UnevenSharing:
    """For one block. See `iteration.Switch`."""

    def __init__(self, sharing: Sharing, runs: int) -> None:
        self.sharing, self.block = sharing, (block := sharing.block)
        self.width = len(block) // runs  # its lanes in each run
        self.departures, self.left = np.zeros(len(block), int), np.zeros_like(block.shares)
        # For each of its twins, the most starved lines that were too few, and the fewest enough.
        self.too_few = np.zeros((len(block.twins), len(block)))
        self.enough = np.full_like(self.too_few, np.inf)
        if block.falls_evenly:  # at once, or rounding errors would choose the path
            self._starve(np.arange(len(block)), np.zeros(len(block), int))

    def act(self, runs: np.ndarray, progress: Progress) -> np.ndarray:
        of_lanes = Progress(*(each.repeat(self.width) for each in progress))
        changed = self._act(lanes_of(runs, self.width), of_lanes)
        return highest_in_each(changed, len(runs))

    def _act(self, runs: np.ndarray, progress: Progress) -> np.ndarray:
        """From here on, each lane of the block is a run of its own."""
        solved, changed = progress.solved, np.zeros(len(runs), bool)
        if self.block.twins or self.block.falls_evenly:  # their first step is from near even flows
            self._keep_slopes(runs)
        # Flows creep towards a balance that would not hold, and need not be followed all the way.
        is_creeping = progress.near & progress.slow
        if not (solved | is_creeping).any():
            return changed
        for number, twins in enumerate(self.block.twins):
            due = solved & ~changed
            changed[due] = self._recount(number, twins, runs[due])
        if (due := (solved | is_creeping) & ~changed).any():
            changed[due] = self._depart(runs[due])
        if changed.any():
            self.sharing.restart(runs[changed])
        return changed

    def _recount(self, number: int, twins: Twins, runs: np.ndarray) -> np.ndarray:
        """Try the next number of starved lines. Returns in which runs there is one to try."""
        copies, shares, each = self.block.copies, self.block.shares, twins.copies_of_one[runs]
        starved, fed = (np.rint(copies[runs, path] / each) for path in (twins.starved, twins.fed))
        falls = (self.sharing.slopes[runs, twins.fed] < 0) & (fed > 1)
        too_few = self.too_few[number, runs] = np.where(falls, starved, self.too_few[number, runs])
        enough = self.enough[number, runs] = np.where(falls, self.enough[number, runs], starved)
        wanted = np.where(np.isinf(enough), 2 * starved, np.ceil((too_few + enough) / 2))
        more = np.minimum(wanted - starved, fed - 1) * (too_few < enough)
        copies[runs, twins.starved] += more * each
        copies[runs, twins.fed] -= more * each
        freed = more * (shares[runs, twins.fed] - shares[runs, twins.starved])
        shares[runs, twins.fed] += freed / (fed - more)
        return more != 0

    def _depart(self, runs: np.ndarray) -> np.ndarray:
        """Take a little flow from the path that would starve first. Returns in which runs."""
        block, departures = self.block, self.departures[runs]
        first = self.sharing.first_to_starve(runs)
        came_back = (np.abs(self.left[runs] / block.shares[runs] - 1) < SAME_STATE).all(1)
        block.ran_away[runs[came_back & (departures == 1)]] = False
        departs = (first >= 0) & ~came_back & (departures < block.shares.shape[1])
        self._keep_slopes(runs[departs])
        self._starve(runs[departs], first[departs])
        return departs

    def _keep_slopes(self, runs: np.ndarray) -> None:
        """Of the sharing that is left, unless an earlier one has been."""
        runs = runs[np.isnan(self.block.left_slopes[runs, 0])]
        slopes = self.sharing.slopes[runs]
        for twins in self.block.twins:  # the fed one lies nearer to the even flow
            slopes[:, twins.starved] = slopes[:, twins.fed]
        self.block.left_slopes[runs] = slopes

    def _starve(self, runs: np.ndarray, paths: np.ndarray) -> None:
        block = self.block
        self.left[runs], block.ran_away[runs] = block.shares[runs], True
        self.departures[runs] += 1
        block.scale_flows(
            runs, 1 - DEPARTURE * (np.arange(block.shares.shape[1]) == paths[:, None])
        )
