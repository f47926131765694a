"""Conduction in a wall or a base: the iteration on the flux that reaches the fluid.

The march turns that flux into temperatures. Newton's method then balances the solid, with
Anderson's acceleration for what its Jacobian leaves out. Every step conserves the heat.
"""

from collections.abc import Mapping

import numpy as np

from tubesim.solver.network.channel import Channel
from tubesim.solver.network.parallel import Parallel
from tubesim.solver.network.sharing import Spreading
from tubesim.solver.network.solid import Solid
from tubesim.solver.network.solid_jacobian import SolidJacobian

TOLERANCE = 1e-4  # K: the largest change of temperature that a further step would make
ACCEPTABLE = 0.05  # K, where a node lies on a model's jump or on the dip after the onset of boiling
PATIENCE = 25  # iterations before `ACCEPTABLE` will do
LARGEST_STEP = 0.5  # of the flux
HISTORY = 5  # steps that Anderson's method remembers
MOST_WAITS = 6  # steps in the flux alone, between two in the flows


class Conduction:
    """The state of each run's iteration. No run's course depends on another's."""

    def __init__(self, solid: Solid) -> None:
        self.solid, self.jacobian = solid, SolidJacobian(solid)
        count, nodes = solid.area.shape
        self.error, self.damping = np.full(count, np.inf), np.ones(count)
        self.stale, self.failed = np.ones(count, bool), np.zeros(count, bool)
        self.taken = np.zeros((count, nodes))  # Newton's step, as the heat taken up by each node
        self.past_fluxes, self.past_steps = np.zeros((2, count, HISTORY, nodes))
        self.remembered, self.waits = np.zeros((2, count), int)
        self.disturbance = np.full(count, np.inf)  # K, from the last step in the flows
        self.drifted = np.zeros(count)  # how far the flows have moved since the last probe

        # A start that is already spread, and an even flux to fall back on if even that fails.
        everyone, source = np.arange(count), solid.source
        self.flux = source.copy()
        taken = self._newton(everyone, source * self.jacobian.by_flux)
        self.flux += self.jacobian.changes(everyone, taken)[0]
        mean = (source * solid.area).sum(1) / solid.area.sum(1)
        self.last_sound = np.repeat(mean[:, None], nodes, 1)
        solid.take_over_heating()
        solid.apply(everyone, self.flux)

    def assess(self, runs: np.ndarray, failed: np.ndarray, iteration: int) -> np.ndarray:
        """Work out the next step from the last passage. Returns which runs need none."""
        self.failed[runs], sound = failed, runs[~failed]
        if len(refreshed := sound[self.stale[sound]]):
            self.jacobian.refresh(refreshed)
            self.remembered[refreshed], self.drifted[refreshed] = 0, 0.0
        error = self.error[runs]
        if len(sound):
            self.taken[sound] = self._newton(sound, self.solid.temperatures(sound))
            error[~failed] = np.abs(self.jacobian.changes(sound, self.taken[sound])[1]).max(1)
        expected = self.error[runs] + np.where(self.waits[runs], 0, self.disturbance[runs])
        worse = error > 1.2 * expected
        self.damping[runs] = np.clip(self.damping[runs] * np.where(worse, 0.6, 1.2), 0.1, 1.0)
        self.stale[runs] = worse | failed | ((error > 0.5) & (iteration % 2 == 1))
        self.error[runs] = error
        return ~failed & (error <= (TOLERANCE if iteration < PATIENCE else ACCEPTABLE))

    def lets_flows_move(self, runs: np.ndarray) -> np.ndarray:
        """Whether the solid has taken up the last step in the flows well enough for another."""
        caught_up = self.error[runs] <= np.maximum(0.5 * self.disturbance[runs], TOLERANCE)
        return caught_up | self.failed[runs] | (self.waits[runs] >= MOST_WAITS)

    def spreading_in(self, block: Parallel, runs: np.ndarray) -> Spreading | None:
        """What the solid adds to the response of a block, if that is a heat sink's groups."""
        channel = self._channel_of(block)
        if channel not in self.jacobian.coupling:
            return None
        columns = self.solid.columns[channel]
        pending = self.jacobian.pressure_by_heat[runs, columns] * self.taken[runs, columns]
        pending = pending.reshape(len(runs), block.widths[0], -1).sum(2)
        pending *= (self.damping[runs] * ~self.failed[runs])[:, None]
        return Spreading(pending, self.jacobian.coupling[channel][runs])

    def _channel_of(self, block: Parallel) -> Channel | None:
        parts = block.children[0].children if block.widths[0] > 1 else ()
        return next((part for part in parts if isinstance(part, Channel) and part.conducts), None)

    def step(
        self, runs: np.ndarray, moved: np.ndarray, share_changes: Mapping[Parallel, np.ndarray]
    ) -> None:
        """Move the flux of `runs`. Those in `moved` have just had these changes in their shares."""
        failed, sound = runs[self.failed[runs]], runs[~self.failed[runs]]
        self.flux[failed] = 0.5 * (self.flux[failed] + self.last_sound[failed])
        self.waits[runs] += 1
        following = np.zeros_like(self.flux)
        if len(moved):
            following[moved] = self._follow_flows(moved, share_changes)
        if len(sound):
            self._advance(
                sound, self.jacobian.changes(sound, self.taken[sound])[0], following[sound]
            )
            self.remembered[moved] *= self.disturbance[moved] < 0.1 * self.error[moved]
        self.solid.apply(runs, self.flux[runs])

    def _follow_flows(
        self, runs: np.ndarray, share_changes: Mapping[Parallel, np.ndarray]
    ) -> np.ndarray:
        """The change in flux that keeps the solid balanced when the groups' flows change."""
        jacobian, warming = self.jacobian, np.zeros((len(runs), self.flux.shape[1]))
        for block, changes in share_changes.items():
            self.drifted[runs] += np.abs(changes / block.shares[runs]).max(1)
            if (channel := self._channel_of(block)) is not None:
                columns = self.solid.columns[channel]
                flows = changes * block.inlet.mass_flow[runs, None]
                faces = (columns.stop - columns.start) // block.widths[0]
                warming[:, columns] = jacobian.by_flow[runs, columns] * flows.repeat(faces, axis=1)
        taken = jacobian.solve(runs, -jacobian.conducted_away(runs, warming))
        flux, more_warming = jacobian.changes(runs, taken)
        self.disturbance[runs] = np.maximum(np.abs(more_warming).max(1), np.abs(warming).max(1))
        self.stale[runs] |= self.drifted[runs] > 0.05
        self.waits[runs] = 0
        return flux

    def _newton(self, runs: np.ndarray, temperature: np.ndarray) -> np.ndarray:
        """The heat that the fluid would have to take up by each node to balance the solid."""
        unspread = self.solid.area[runs] * (self.solid.source[runs] - self.flux[runs])
        return self.jacobian.solve(runs, unspread - self.jacobian.conducted_away(runs, temperature))

    def _advance(self, runs: np.ndarray, step: np.ndarray, following: np.ndarray) -> None:
        """Add Newton's step, damped and mixed with the last ones, and what follows the flows."""
        flux, count = self.flux[runs], self.remembered[runs]
        known = (np.arange(HISTORY) < count[:, None])[:, :, None]
        moves = known * (flux[:, None] - self.past_fluxes[runs])
        changes = known * (step[:, None] - self.past_steps[runs])
        gram = changes @ changes.transpose(0, 2, 1)
        ridge = 1e-6 * np.einsum("rii->ri", gram) + 1e-30
        weights = np.linalg.solve(
            gram + ridge[:, :, None] * np.eye(HISTORY), changes @ step[..., None]
        )
        damping = self.damping[runs, None]
        move = damping * step - (weights * (moves + damping[:, None] * changes)).sum(1) + following

        scale = np.abs(flux) + 0.25 * np.abs(flux).mean(1, keepdims=True)
        scale += np.abs(step).mean(1, keepdims=True)
        largest = (np.abs(move) / (scale + 1e-30)).max(1, initial=1e-30, keepdims=True)
        self.past_fluxes[runs, count % HISTORY], self.past_steps[runs, count % HISTORY] = flux, step
        self.remembered[runs] += 1
        self.last_sound[runs] = flux
        self.flux[runs] = flux + np.minimum(1.0, LARGEST_STEP / largest) * move
