"""The one loop of the outer solver, and what it asks of each unknown.

Each iteration passes the fluid through the network, lets every unknown measure its residual, and
moves them all. Once they have settled, a `Switch` may still change the problem, as when a wall
dries, and the run goes on from there. No run's course depends on another's.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from tubesim.solver.network.component import Component
from tubesim.solver.network.parallel import worst_ending

MOST_ITERATIONS = 300  # since the start, or since the last switch
SLOW = 60  # likewise


class Unknown(Protocol):
    """Values that the passage depends on. Arrays that go with `runs` have a value for each."""

    unsettled: int  # the ending of a run in which it does not settle

    def assess(self, runs: np.ndarray, failed: np.ndarray, iteration: np.ndarray) -> np.ndarray:
        """Measure the residual of the last passage, and say in which runs it is small enough."""

    def is_near(self, runs: np.ndarray) -> np.ndarray:
        """Whether it is near enough to its solution to show which walls are past CHF."""

    def step(self, runs: np.ndarray) -> None:
        """Move towards the solution."""

    def restart(self, runs: np.ndarray) -> None:
        """Forget the slopes and the progress of these runs, whose problem has changed."""


class Flows(Unknown, Protocol):
    """The unknown flows and pressures, from which each passage starts."""

    def shoot(self, runs: np.ndarray) -> None:
        """Pass these runs through the network."""

    def dead_end(self, runs: np.ndarray, ending: np.ndarray) -> np.ndarray:
        """The ending of each run that no more iterations would solve; 0 for the others."""


class Progress(NamedTuple):
    """How far each of some runs has come."""

    solved: np.ndarray
    near: np.ndarray
    slow: np.ndarray
    dead_end: np.ndarray  # the ending, if no more iterations would solve it

    @property
    def stuck(self) -> np.ndarray:
        return self.dead_end > 0


class Switch(Protocol):
    """A part of the state that changes in leaps, and only once the rest has come to rest."""

    def act(self, runs: np.ndarray, progress: Progress) -> np.ndarray:
        """Make the next leap wherever one is due, and say in which runs."""


def settle(
    root: Component,
    runs: np.ndarray,
    flows: Flows,
    heats: Sequence[Unknown] = (),
    switches: Sequence[Switch] = (),
) -> None:
    """Leave these runs solved, or with their ending in the root's outlet.

    The flows step first, since their probes need the heat of the last passage.
    """
    unknowns, iteration = [flows, *heats], np.zeros(len(root), int)
    unsettled = np.array([each.unsettled for each in unknowns])
    while len(runs):
        flows.shoot(runs)
        ending = worst_ending(root, runs)
        settled = np.array([each.assess(runs, ending > 0, iteration[runs]) for each in unknowns])
        solved = np.logical_and.reduce(settled)
        iteration[runs] += 1
        dead_end = flows.dead_end(runs, ending)
        is_late = ~solved & (dead_end == 0) & (iteration[runs] >= MOST_ITERATIONS)
        # Unsettled heat keeps the flows from settling too, so the last unknown is the cause.
        dead_end[is_late] = unsettled[::-1][settled[::-1].argmin(0)][is_late]

        switched = np.zeros(len(runs), bool)
        if switches:
            near = np.all([each.is_near(runs) for each in unknowns], axis=0) | solved
            progress = Progress(solved, near, iteration[runs] > SLOW, dead_end)
        for switch in switches:
            if (rest := ~switched).any():
                switched[rest] = switch.act(
                    runs[rest], Progress(*(each[rest] for each in progress))
                )
        ends = (dead_end > 0) & ~switched
        root.outlet.ending[runs[ends]] = dead_end[ends]
        steps = ~(solved | switched | ends)
        for unknown in unknowns:
            if switched.any():
                unknown.restart(runs[switched])
            if steps.any():
                unknown.step(runs[steps])
        iteration[runs[switched]] = 0
        runs = runs[steps | switched]
