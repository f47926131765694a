"""Conduction in a wall or a base: the iteration on the flux that reaches the fluid.

The march turns that flux into temperatures. Newton's method then balances the solid, with
Anderson's acceleration for what its Jacobian leaves out. Every step conserves the heat.
"""

from collections.abc import Mapping

import numpy as np

from tubesim.numerics.anderson import Mixing
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import highest_in_each, lanes_of
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.network.couplings.body import Body
from tubesim.solver.network.couplings.solid import Solid
from tubesim.solver.network.jacobian import Spreading
from tubesim.solver.tolerances import CONDUCTION

LARGEST_STEP = 1.0  # of the flux
LARGEST_SHEDDING = 10.0  # likewise, where a wall that has just dried sheds its heat
HISTORY = 5  # steps that Anderson's method remembers
MOST_DRIFT = 0.15  # of a flow, before the Jacobian is probed again
HARMLESS = 0.5  # K: an error that hardly moves the pressure drop of a lone channel
SLIGHT = 0.02  # K: an error for which no step in the flows need wait
FAR = 20.0  # K: an error from which the slopes are probed anew in every iteration
ROUGHLY = 0.1  # of the flux: a step so short that it shows which walls are past CHF
BALANCED = 0.1  # K: an error that shows on which side of a model's jump a face belongs
STALLED = 5  # iterations in which the error has not halved
MOST_WAITS = 6  # steps in the flux alone, between two in the flows


class Conduction:
    """See `iteration.Unknown`. `error` is the most that a further step would change, in K."""

    unconverged = statuses.CONDUCTION_FAILED

    def __init__(self, solid: Solid) -> None:
        self.solid = solid
        count, nodes = solid.area.shape
        self.error, self.damping = np.full(count, np.inf), np.ones(count)
        self.stale, self.failed = np.ones(count, bool), np.zeros(count, bool)
        self.has_just_dried = np.zeros(count, bool)  # so that its next step is along chords
        self.is_foreseen = np.zeros(count, bool)  # whether a dry run has gone as its slopes said
        self.misled = np.zeros(count, bool)  # by the slopes, so that all lanes are probed again
        self.newton = np.zeros((count, nodes))  # the step in the flux
        # What that step would do to the outlet pressure of each lane.
        self.pending = {body: np.zeros((body.runs, body.lanes)) for body in solid.columns}
        self.following = np.zeros((count, nodes))  # the step that goes with the flows' last
        self.flow_step = np.zeros(count)  # the largest in this iteration, as a fraction
        self.has_followed = np.zeros(count, bool)
        self.mixing = Mixing(count, nodes, HISTORY, ridge=1e-6)
        self.waits = np.zeros(count, int)
        self.last_halved, self.since_halved = np.full(count, np.inf), np.zeros(count, int)
        self.disturbance = np.full(count, np.inf)  # K, from the last step in the flows
        self.drifted = np.zeros(count)  # how far the flows have moved since the last probe

        # A start that is already spread, and an even flux to fall back on if even that fails.
        self.flux = solid.joined(lambda body: body.first_flux())
        self.mean = (solid.source * solid.area).sum(1)[:, None] / solid.area.sum(1)[:, None]
        self.last_sound = np.repeat(self.mean, nodes, 1)
        self.kept_flux = self.flux.copy()
        self.has_dried = np.zeros(count, bool)
        solid.apply(np.arange(count), self.flux)

    def check_residual(
        self, runs: np.ndarray, failed: np.ndarray, iteration: np.ndarray
    ) -> np.ndarray:
        """Work out the next step from the last evaluation. Returns which runs need none."""
        self.failed[runs], sound = failed, runs[~failed]
        has_dried = np.zeros(len(runs), bool)
        self._settle_jumps(sound)
        if len(refreshed := runs[is_due := self.stale[runs] & ~failed]):
            for body in self.solid.columns:
                in_full = self.misled[refreshed].repeat(body.alike)
                has_dried[is_due] |= _largest(
                    body.refresh(body.runs_in(refreshed), in_full), refreshed
                )
            self.mixing.remembered[refreshed], self.drifted[refreshed] = 0, 0.0
        error = self.error[runs]
        if len(sound):
            error[~failed] = self._find_newton_step(sound)
        expected = self.error[runs] + np.where(self.waits[runs], 0, self.disturbance[runs])
        worse = error > 1.2 * expected
        self.damping[runs] = np.clip(self.damping[runs] * np.where(worse, 0.6, 1.2), 0.1, 1.0)
        is_far = (error > np.where(iteration % 2, HARMLESS, FAR)) & ~has_dried
        self.has_just_dried[runs] = has_dried
        self.misled[runs] = worse | failed
        self.stale[runs] = worse | failed | is_far
        self.error[runs] = error
        has_halved = error < 0.5 * self.last_halved[runs]
        self.last_halved[runs[has_halved]] = error[has_halved]
        self.since_halved[runs] = np.where(has_halved, 0, self.since_halved[runs] + 1)
        self.flow_step[runs], self.is_foreseen[runs] = 0.0, False
        if len(dry := sound[self.has_dried[sound]]):
            self.is_foreseen[dry] = ~self._has_leapt(dry)
        return ~failed & (error <= CONDUCTION.after(iteration * ~has_halved))

    def _settle_jumps(self, runs: np.ndarray) -> None:
        """Hold the faces that lie on a model's jump, in the runs whose error has stalled."""
        error = self.error[runs]
        is_stalled = (self.since_halved[runs] >= STALLED) & (error > CONDUCTION.aim)
        progress = is_stalled, error < BALANCED
        for body in self.solid.columns:
            changed = body.settle_jumps(body.runs_in(runs), *np.repeat(progress, body.alike, 1))
            if changed.any():
                self._forget_slopes(runs[_largest(changed, runs)])

    def _find_newton_step(self, runs: np.ndarray) -> np.ndarray:
        """Set `newton` and `pending`. Returns the largest change of temperature in each run."""
        largest = np.zeros(len(runs))
        for body, (unspread,) in self.solid.bodies(self.solid.source[runs] - self.flux[runs]):
            own = body.runs_in(runs)
            step = body.newton_step(own, unspread, body.temperatures(own))
            self.newton[runs, self.solid.columns[body]] = step.reshape(len(runs), -1)
            warming, taken = body.warming(own, step)
            largest = np.maximum(largest, _largest(warming, runs))
            if body.coupling is not None:
                self.pending[body][own] = (body.pressure_by_heat[body.rows(own)] * taken).sum(2)
        return largest

    def _has_leapt(self, runs: np.ndarray) -> np.ndarray:
        each = [_largest(body.has_leapt(body.runs_in(runs)), runs) for body in self.solid.columns]
        return np.any(each, axis=0)

    def is_near(self, runs: np.ndarray) -> np.ndarray:
        is_short = (np.abs(self.newton[runs]) < ROUGHLY * _scale(self.flux[runs])).all(1)
        return ~self.failed[runs] & (is_short | (self.error[runs] <= HARMLESS))

    def was_unbalanced(self, runs: np.ndarray) -> np.ndarray:
        """Whether a trial has been sound, and the solid was far from its balance in the last."""
        return np.isfinite(self.error[runs]) & (self.error[runs] > HARMLESS)

    def change_in_chf_fraction(self, channel: Channel, runs: np.ndarray) -> np.ndarray:
        """The relative change in each face's share of its CHF that the last step will bring."""
        body = self.solid.body_with(channel)
        own, shape = (runs, self.solid.columns[body]), (-1, *body.area.shape[1:])
        before = self.last_sound[own].reshape(shape)
        step = self.flux[own].reshape(shape) - before
        change = body.change_in_chf_fraction(body.runs_in(runs), before, step)
        return change[..., body.faces[channel]].reshape(len(step) * body.lanes, -1)

    def restart(self, runs: np.ndarray) -> None:
        self._forget_slopes(runs)
        self.last_halved[runs], self.since_halved[runs] = np.inf, 0
        for body in self.solid.columns:
            body.let_jumps_go(body.runs_in(runs))

    def _forget_slopes(self, runs: np.ndarray) -> None:
        self.stale[runs], self.error[runs], self.damping[runs] = True, np.inf, 1.0

    def keep_flux(self, runs: np.ndarray) -> None:
        """Keep the flux of the wet wall, which is about to dry."""
        self.kept_flux[runs], self.has_dried[runs] = self.flux[runs], True
        if len(runs):
            self._has_leapt(runs)

    def conducted_when_wet(self) -> np.ndarray:
        """The flux that conduction adds at each node of a wet wall, over the mean of the source."""
        flux = np.where(self.has_dried[:, None], self.kept_flux, self.flux)
        return (flux - self.solid.source) / self.mean

    def start_from(self, runs: np.ndarray, conducted: np.ndarray) -> None:
        """From what `conducted_when_wet` gave for like runs."""
        self.flux[runs] = self.solid.source[runs] + conducted * self.mean[runs]
        self.solid.apply(runs, self.flux[runs])

    def return_to_kept_flux(self, runs: np.ndarray) -> None:
        self.has_dried[runs] = False
        self.set_flux(runs, self.kept_flux[runs])

    def set_flux(self, runs: np.ndarray, flux: np.ndarray) -> None:
        """Go back to a flux that was sound."""
        if len(runs):
            self.flux[runs] = self.last_sound[runs] = flux
            self.solid.apply(runs, self.flux[runs])

    def lets_flows_move(self, runs: np.ndarray) -> np.ndarray:
        """Whether the solid has taken up the last step in the flows well enough for another."""
        caught_up = self.error[runs] <= np.maximum(0.5 * self.disturbance[runs], SLIGHT)
        if all(body.lanes == 1 for body in self.solid.columns):  # no heat passes between flows
            caught_up |= self.error[runs] <= HARMLESS
        caught_up |= self.has_dried[runs] & (self.waits[runs] > 0)  # they follow a growing patch
        return caught_up | self.failed[runs] | (self.waits[runs] >= MOST_WAITS)

    def spreading_in(self, block: Parallel, lanes: np.ndarray) -> Spreading | None:
        """What the solid adds to the Jacobian of a block, if that is a heat sink's groups."""
        body = self._body_of(block)
        if body is None or body.coupling is None:
            return None
        taken_now = (self.damping * ~self.failed)[lanes // body.alike]
        return Spreading(self.pending[body][lanes] * taken_now[:, None], body.coupling[lanes])

    def _body_of(self, block: Parallel) -> Body | None:
        parts = block.children[0].children if block.widths[0] > 1 else ()
        plates = (each for each in self.solid.columns if each.lanes > 1)
        return next((each for each in plates if each.faces.keys() & set(parts)), None)

    def step(self, runs: np.ndarray) -> None:
        failed, sound = runs[self.failed[runs]], runs[~self.failed[runs]]
        self.flux[failed] = 0.5 * (self.flux[failed] + self.last_sound[failed])
        moved = runs[self.has_followed[runs]]
        self.waits[runs] = np.where(self.has_followed[runs], 0, self.waits[runs] + 1)
        if len(sound):
            self._advance(sound, self.newton[sound], self.following[sound])
            self.mixing.remembered[moved] *= self.disturbance[moved] < 0.1 * self.error[moved]
        self.following[moved], self.has_followed[moved] = 0.0, False
        self.solid.apply(runs, self.flux[runs])

    def follow_flows(self, runs: np.ndarray, share_changes: Mapping[Parallel, np.ndarray]) -> None:
        """Add to the next step the change in flux that keeps the solid balanced as flows change."""
        self.disturbance[runs] = 0.0
        for block, changes in share_changes.items():
            lanes = lanes_of(runs, len(block) // len(self.stale))
            self.flow_step[runs] += _largest(changes / block.shares[lanes], runs)
            if (body := self._body_of(block)) is not None:
                flows = changes * block.inlet.mass_flow[lanes, None]
                warming = body.by_flow[body.rows(lanes)] * flows[..., None]
                step = body.newton_step(lanes, 0.0, warming)
                self.following[runs, self.solid.columns[body]] = step.reshape(len(runs), -1)
                for each in (warming, body.warming(lanes, step)[0]):
                    self.disturbance[runs] = np.maximum(
                        self.disturbance[runs], _largest(each, runs)
                    )
        self.drifted[runs] += self.flow_step[runs]
        self.stale[runs] |= self.drifted[runs] > MOST_DRIFT
        self.has_followed[runs] = True

    def _advance(self, runs: np.ndarray, step: np.ndarray, following: np.ndarray) -> None:
        """Add Newton's step, damped and mixed with the last ones, and what follows the flows."""
        flux = self.flux[runs]
        move = self.mixing.step(runs, flux, step, self.damping[runs])
        # Mixing would hold a wall on a branch of its boiling curve that the plain steps leave.
        opposed = ~(np.einsum("rn,rn->r", move, step) > 0)
        move[opposed] = self.damping[runs[opposed], None] * step[opposed]
        move += following
        scale = _scale(flux) + np.abs(step).mean(1, keepdims=True)
        largest = (np.abs(move) / (scale + 1e-30)).max(1, initial=1e-30, keepdims=True)
        self.last_sound[runs] = flux
        limit = np.where(self.has_just_dried[runs], LARGEST_SHEDDING, LARGEST_STEP)[:, None]
        self.flux[runs] = flux + np.minimum(1.0, limit / largest) * move


def _scale(flux: np.ndarray) -> np.ndarray:
    """What a change in each node's flux is measured against."""
    return np.abs(flux) + 0.25 * np.abs(flux).mean(1, keepdims=True)


def _largest(values: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """The greatest size of any value of each of these runs."""
    return highest_in_each(np.abs(values), len(runs))
