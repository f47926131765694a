"""Newton's method on all the unknown flows of a network, and on its inlet pressure or total flow.

Each iteration is one evaluation of the network. The Jacobians of its stretches are then joined
from the inside out, in series and in parallel, into one Jacobian of the whole. That gives the
step in the outermost unknown, from which the step in every share follows from the outside in. So
the work grows with the number of parts, however deeply they are nested.

A flow that may choke has no slope to go by, and is bracketed anew in each iteration.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from tubesim.fluids.table import highest_pressure
from tubesim.solver import statuses
from tubesim.solver.components.component import Component, Stream, highest_in_each, lanes_of
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.network.back_pressure import is_flow_exact, meet_back_pressure
from tubesim.solver.network.boundary import Network
from tubesim.solver.network.bracketed_flows import MOST_FAILURES
from tubesim.solver.network.couplings.conduction import Conduction
from tubesim.solver.network.driven_flow import find_driven_flow
from tubesim.solver.network.jacobian import (
    ENTHALPY,
    FLOW,
    FLOW_STEP,
    IDENTITY,
    NO_CHANGE,
    ONE,
    PRESSURE,
    Spreading,
    probe,
    square_law,
    stages_of,
)
from tubesim.solver.network.outlet_pressure import WarmStart, meet_outlet_pressure
from tubesim.solver.network.sharing import Sharing
from tubesim.solver.network.step_limit import CLOSED, StepLimit
from tubesim.solver.tolerances import SHARING

NEAR = 0.1  # of the pressure drop
# While flows are still moving by more than `AT_REST`, trials that end early may yet get clear.
AT_REST, MOST_FAILURES_IN_MOTION = 1e-3, 60
RECENT = 10  # iterations


class _Plan(NamedTuple):
    jacobian: np.ndarray
    follow: Callable[[np.ndarray], None]  # moves the shares inside, given the inlet's changes


class Balance:
    """See `iteration.Flows`. It starts from `runs`, and solves no others."""

    unconverged = statuses.SHARING_FAILED
    stops_at_a_choke = False  # for `choked_branches` to take over

    def __init__(
        self, network: Network, runs: np.ndarray, conduction: Conduction | None = None
    ) -> None:
        self.network, self.conduction, root = network, conduction, network.root
        count = len(root)
        blocks = (part for part in root.walk() if isinstance(part, Parallel) and part.has_shares)
        self.sharings = {block: Sharing(block) for block in blocks}
        self.stages = cache(stages_of)
        self.jacobians: dict[Component, np.ndarray] = {}  # of each stretch
        self.failures = np.zeros(count, int)
        self.since_failure, self.since_choke = np.full((2, count), np.inf)  # in iterations
        self.error, self.stale = np.full(count, np.inf), np.ones(count, bool)
        self.last_move = np.ones(count)  # the largest, as a fraction
        self.share_changes: dict[Parallel, np.ndarray] = {}  # in the last step, for its runs
        self.steps, self.last_residual = StepLimit(count), np.zeros(count)  # of the outermost
        self.unknown: np.ndarray | None = None  # the total flow if it is driven, else the pressure
        self.is_evaluated = np.zeros(count, bool)  # at its start, by the search that found that
        if not network.boundary.may_choke:
            self._start(runs)
        if self.unknown is not None and not any(block.falls_evenly for block in self.sharings):
            self.is_evaluated = root.outlet.status == statuses.COMPLETED

    def _start(self, runs: np.ndarray) -> None:
        """Solve for the outermost unknown by bracketing, with the shares as they are."""
        network, boundary, count = self.network, self.network.boundary, len(self.network.root)
        if boundary.flow is None:
            self._start_flow(np.ones(count))
            self.unknown[runs] = find_driven_flow(network, runs).flow  # type: ignore[index]
        elif boundary.at_outlet:
            floor, ceiling = np.zeros((2, count))
            floor[runs], ceiling[runs] = meet_outlet_pressure(network, runs, WarmStart(boundary))
            self.unknown = network.root.inlet.pressure.copy()
            self.bounds = floor, np.minimum(ceiling, highest_pressure(network.root.table))

    def lanes_in(self, block: Parallel, runs: np.ndarray) -> np.ndarray:
        """A block within like branches has a lane for each of those."""
        return lanes_of(runs, len(block) // len(self.stale))

    def _start_flow(self, flow: np.ndarray) -> None:
        least, most = self.network.boundary.supply.flow_range
        self.unknown, self.bounds = flow, (np.full(len(flow), least), np.full(len(flow), most))

    def _inlet(self, runs: np.ndarray, pressure: np.ndarray, flow: np.ndarray) -> Stream:
        return self.network.inlet_stream(runs, pressure, flow)

    def _ends(self, runs: np.ndarray, factor: float = 1.0) -> tuple[np.ndarray, ...]:
        """The inlet pressure, the flow and the outlet's target, at a multiple of the unknown."""
        boundary = self.network.boundary
        if self.unknown is None:
            assert boundary.flow is not None
            return boundary.pressure[runs], boundary.flow[runs], np.full(len(runs), np.nan)
        unknown = factor * self.unknown[runs]
        if boundary.flow is None:
            inlet = boundary.driving_pressures(runs, unknown)[0]
            return inlet, unknown, self.network.outlet_target(runs, unknown)
        return unknown, boundary.flow[runs], boundary.pressure[runs]

    def shoot(self, runs: np.ndarray) -> None:
        runs, self.is_evaluated[:] = runs[~self.is_evaluated[runs]], False
        if self.network.boundary.may_choke:
            meet_back_pressure(self.network, runs, follows=True)
        elif len(runs):
            self.network.root.carry(self._inlet(runs, *self._ends(runs)[:2]), runs)

    def check_residual(
        self, runs: np.ndarray, failed: np.ndarray, iteration: np.ndarray
    ) -> np.ndarray:
        """Measure the last evaluation's imbalance. Returns which runs are balanced."""
        error = np.where(failed, np.inf, np.max(self._errors(runs), axis=0))
        self.stale[runs] |= ~(error < 0.3 * self.error[runs])
        self.error[runs] = error
        for block, sharing in self.sharings.items():  # its slopes tell whether a balance holds
            lanes = self.lanes_in(block, runs)
            self.stale[runs] |= highest_in_each(block.is_uneven[lanes], len(runs))
            error[highest_in_each(np.isnan(sharing.slopes[lanes]).all(1), len(runs))] = np.inf
        return (error <= SHARING.after(iteration)) & is_flow_exact(self.network, runs)

    def is_near(self, runs: np.ndarray) -> np.ndarray:
        return self.error[runs] < NEAR

    def restart(self, runs: np.ndarray) -> None:
        self.stale[runs], self.failures[runs] = True, 0
        self.steps.restart(runs)
        for block, sharing in self.sharings.items():
            sharing.steps.restart(self.lanes_in(block, runs))

    def _errors(self, runs: np.ndarray) -> list[np.ndarray]:
        """Each of the imbalances, as a fraction."""
        errors = [
            highest_in_each(b.imbalance(self.lanes_in(b, runs)), len(runs)) for b in self.sharings
        ]
        if self.unknown is not None:
            inlet, _, target = self._ends(runs)
            drops = [
                np.abs(part.inlet.pressure[runs] - part.outlet.pressure[runs])
                for stage in self.stages(self.network.root)
                for part in ([stage] if stage.has_shares else stage.children)
            ]
            residual = self.network.root.outlet.pressure[runs] - target
            errors.append(np.abs(residual) / (np.max(drops, axis=0) + 1e-7 * inlet))
        return errors

    def failure_status(self, runs: np.ndarray, status: np.ndarray) -> np.ndarray:
        failed, chokes = status > 0, status == statuses.CHOKED
        self.failures[runs] += failed
        self.since_failure[runs] = np.where(failed, 0, self.since_failure[runs] + 1)
        self.since_choke[runs] = np.where(chokes, 0, self.since_choke[runs] + 1)
        # An unknown at the edge beyond which trials fail looks like one on a jump.
        is_clear = (self.since_failure[runs] > RECENT) & (self.error[runs] > SHARING.acceptable)
        found = np.where(is_clear, self._at_rest_unbalanced(runs), 0)
        # Between a flow that chokes and one that overheats, the choke is the cause.
        is_cause = chokes | (failed & (self.since_choke[runs] > RECENT))
        most = np.where(self.last_move[runs] < AT_REST, MOST_FAILURES, MOST_FAILURES_IN_MOTION)
        given_up = (is_cause & (self.failures[runs] >= most)) | (self.stops_at_a_choke & chokes)
        found[given_up] = status[given_up]
        if self.conduction:  # a flux that the solid would not deliver shows no overheating
            is_unproven = (found == statuses.TOO_HOT) & self.conduction.was_unbalanced(runs)
            found[is_unproven] = self.conduction.unconverged
        if given_up.any():
            for block in self.sharings:
                lanes = self.lanes_in(block, runs)  # a choke in a branch leaves no sharing to show
                in_branch = block.gathered(lambda one: one.outlet.status, lanes) == statuses.CHOKED
                in_branch &= block.entered[lanes, None]
                found[given_up & highest_in_each(in_branch, len(runs))] = statuses.SHARING_CHOKES
        return found

    def _at_rest_unbalanced(self, runs: np.ndarray) -> np.ndarray:
        """The status of each run that has come to rest short of a balance; 0 for the others."""
        found = np.zeros(len(runs), np.int64)
        if self.unknown is not None:
            driven, unknown = self.network.boundary.flow is None, self.unknown[runs]
            pushing = self.last_residual[runs]
            settled_inside = self.last_move[runs] < 1e-4
            at_floor = settled_inside & (unknown <= self.bounds[0][runs]) & (pushing < 0)
            at_ceiling = settled_inside & (unknown >= self.bounds[1][runs]) & (pushing > 0)
            supercritical = unknown >= highest_pressure(self.network.root.table)
            jump = statuses.FLOW_IN_A_JUMP if driven else statuses.NO_INLET_PRESSURE
            found[self.steps.limit[runs] < CLOSED] = jump
            found[at_floor | at_ceiling] = (
                statuses.NO_FLOW if driven else statuses.INLET_ON_SATURATION_LINE
            )
            found[at_ceiling & supercritical & (not driven)] = statuses.INLET_PRESSURE_TOO_HIGH
            if driven:
                area = self.network.root.inlet_area
                assert area is not None
                found[self.network.root.inlet.mass_flow[runs] < 1e-6 * area[runs]] = (
                    statuses.NO_FLOW
                )
        for block, sharing in self.sharings.items():
            own = sharing.failure_status(self.lanes_in(block, runs), SHARING.acceptable)
            own = highest_in_each(own, len(runs))
            found = np.where(own > 0, own, found)
        return found

    def step(self, runs: np.ndarray) -> None:
        """Move every unknown of the runs whose solid has caught up with the last step."""
        if self.conduction and not len(runs := runs[self.conduction.lets_flows_move(runs)]):
            return
        self.last_move[runs], before = 0.0, self.last_move[runs]
        flow_steps = np.zeros(len(self.stale))
        flow_steps[runs] = np.clip(before, 1e-2 * FLOW_STEP, FLOW_STEP)
        plan = self._plan(self.network.root, runs, flow_steps)
        self.stale[runs] = False
        plan.follow(NO_CHANGE + self._move_inlet(runs, plan.jacobian))
        if self.conduction:
            self.conduction.follow_flows(runs, self.share_changes)

    def _outermost_slope(
        self, runs: np.ndarray, jacobian: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For a unit relative change in the unknown: those in the inlet and the residual."""
        nudge, inlet = -1e-6, self.network.root.inlet.take(runs)
        pressure, flow, target = self._ends(runs, 1 + nudge)
        direction = changes_between(inlet, self._inlet(runs, pressure, flow)) / nudge
        target_slope = (target - self._ends(runs)[2]) / nudge
        return direction, (jacobian[:, PRESSURE] * direction).sum(1) - target_slope

    def _move_inlet(self, runs: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        """Take Newton's step in the total flow or the inlet pressure. Gives the inlet's changes."""
        if self.unknown is None:
            return np.zeros((len(runs), 4))
        network, target = self.network, self._ends(runs)[2]
        outlet = network.root.outlet.take(runs)
        direction, slope = self._outermost_slope(runs, jacobian)

        # Pressure to spare at the outlet asks for more flow, or for less pressure at the inlet.
        sign = 1.0 if network.boundary.flow is None else -1.0
        residual = sign * (outlet.pressure + jacobian[:, PRESSURE, ONE] - target)
        too_much = statuses.FROM_TOO_MUCH_FLOW[outlet.status]
        too_little = statuses.FROM_TOO_LITTLE_FLOW[outlet.status]
        if sign < 0:  # the inlet pressure can do nothing about the heating
            too_little = outlet.status == statuses.PRESSURE_TOO_HIGH
        direction_out = np.where(too_much, -sign * np.inf, np.where(too_little, sign * np.inf, 0.0))
        residual = np.where(outlet.status > 0, direction_out, residual)
        last, self.last_residual[runs] = self.last_residual[runs], residual
        mispredicted = ~(np.abs(residual) < 0.5 * np.abs(last)) | np.isinf(last)
        limit = self.steps.learn(runs, residual, mispredicted)
        move = np.nan_to_num(np.clip(residual / np.abs(slope), -limit, limit))
        old = self.unknown[runs]
        self.unknown[runs] = np.clip(old * (1 + move), self.bounds[0][runs], self.bounds[1][runs])
        self.steps.moved(runs, move := self.unknown[runs] / old - 1)
        self.last_move[runs] = np.abs(move)
        return np.nan_to_num(direction) * (move * (outlet.status == 0))[:, None]

    def _plan(self, component: Component, lanes: np.ndarray, flow_steps: np.ndarray) -> _Plan:
        plans = [
            self._plan_block(stage, lanes, flow_steps)
            if isinstance(stage, Parallel) and stage.has_shares
            else _Plan(self._jacobian(stage, lanes, flow_steps), lambda _: None)
            for stage in self.stages(component)
        ]
        jacobian = plans[0].jacobian
        for plan in plans[1:]:
            jacobian = plan.jacobian @ jacobian

        def follow(changes: np.ndarray) -> None:
            for plan in plans:
                plan.follow(changes)
                changes = (plan.jacobian @ changes[..., None])[..., 0]

        return _Plan(jacobian, follow)

    def _plan_block(self, block: Parallel, lanes: np.ndarray, flow_steps: np.ndarray) -> _Plan:
        branches = list(block.branches(lanes))
        plans = [self._plan(branch, own, flow_steps) for branch, own, _ in branches]
        paths = np.hstack([plan.jacobian.reshape(len(lanes), -1, 4, 4) for plan in plans])
        spreading = self.conduction.spreading_in(block, lanes) if self.conduction else None
        if (cross := block.cross_slopes(lanes)) is not None:
            spreading = Spreading(np.zeros(cross.shape[:2]), cross)
        division = self.sharings[block].plan(lanes, paths, spreading)
        lost = (block.outlet.status[lanes] > 0)[:, None, None]
        # A header that fails leaves no pressures to share the flow by.
        header_failed = lost[:, 0, 0] & ~block.gathered(lambda b: b.outlet.status, lanes).any(1)

        def follow(changes: np.ndarray) -> None:
            flows = (division.flows @ changes[..., None])[..., 0]
            flows[header_failed] = 0.0
            self.share_changes[block] = moved = self.sharings[block].move(lanes, flows)
            runs = lanes // (len(block) // len(self.stale))
            np.maximum.at(self.last_move, runs, np.abs(moved / block.shares[lanes]).max(1))
            for (branch, own, columns), plan in zip(branches, plans, strict=True):
                if branch.has_shares:
                    within = changes.repeat(columns.stop - columns.start, 0)
                    within[:, FLOW] = flows[:, columns].ravel()
                    within[branch.outlet.status[own] > 0] = NO_CHANGE
                    plan.follow(within)

        return _Plan(np.where(lost, IDENTITY, np.nan_to_num(division.jacobian)), follow)

    def _jacobian(
        self, stretch: Component, lanes: np.ndarray, flow_steps: np.ndarray
    ) -> np.ndarray:
        """Probed anew only in the runs that have stopped converging quickly.

        Near the balance, like branches and a heat sink's groups are probed in their flows alone.
        """
        count = len(stretch)
        known = self.jacobians.setdefault(stretch, np.zeros((count, 4, 4)))
        runs = lanes // (count // len(self.stale))
        near = (self.error[runs] < NEAR) & (known[lanes, ONE, ONE] > 0) & (count > len(self.stale))
        if (stale := self.stale[runs] & near).any():
            slopes = probe(stretch, lanes[stale], flow_steps[runs[stale]], (FLOW,))[..., FLOW]
            last = known[lanes[stale], :, FLOW]
            known[lanes[stale], :, FLOW] = np.where(np.isfinite(slopes), slopes, last)
        if (stale := self.stale[runs] & ~near).any():
            probed = probe(stretch, lanes[stale], flow_steps[runs[stale]])
            if not (is_known := np.isfinite(probed)).all():
                probed = np.where(is_known, probed, square_law(stretch, lanes[stale]))
            known[lanes[stale]] = probed
        return known[lanes]


def changes_between(before: Stream, after: Stream) -> np.ndarray:
    """From one stream to another, as the vector that a Jacobian acts on."""
    changes = np.zeros((len(before.status), 4))
    changes[:, FLOW] = after.mass_flow - before.mass_flow
    changes[:, PRESSURE] = after.pressure - before.pressure
    changes[:, ENTHALPY] = after.enthalpy - before.enthalpy
    return changes
