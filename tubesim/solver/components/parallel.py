"""Branches between a split and a merge, neither of which adds a loss.

The block's arrays have a row for each of its own lanes and a column for each path through it. A
branch is one path, unless it is a heat sink's, which has one for each group of channels.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from tubesim.solver.components.component import (
    Component,
    Stream,
    Violations,
    highest_in_each,
    lanes_of,
)
from tubesim.solver.statuses import BALANCE_OPEN, CHOKED, COMPLETED
from tubesim.solver.tolerances import OUTLET_PRESSURE, SHARING, Residuals

# Branches between two given pressures are each solved alone, and two may err in opposite ways.
LARGEST_IMBALANCE = 2.5 * OUTLET_PRESSURE.acceptable


class Twins(NamedTuple):
    """Two paths of a block that stand for equal lines: those that starve, and the rest."""

    starved: int
    fed: int
    copies_of_one: np.ndarray  # for each lane: 1, or less if a copy is itself a bank of tubes


class Parallel(Component):
    """`shares` is the fraction of the flow in one copy of each path. `balance` finds them."""

    per_lane: tuple[str, ...] = ("shares", "copies", "unbalanced_path", "ran_away", "left_slopes")
    twins: tuple[Twins, ...] = ()
    has_common_ends = True  # whether all its paths lie between the same two pressures
    falls_evenly = False  # whether its paths are known to lie on a falling slope at equal flows

    def __init__(self, branches: Sequence[Component], copies: Sequence[Any], count: int) -> None:
        super().__init__(branches[0].table, count)
        self.children = tuple(branches)
        self.widths = [len(branch) // count for branch in branches]
        self.copies = np.ones((count, sum(self.widths)))
        for (_, _, columns), times in zip(self.branches(np.arange(count)), copies, strict=True):
            self.copies[:, columns] = np.reshape(times, (-1, 1))
        self.shares = self.equal_mass_flux_shares()
        self.unbalanced_path = np.full(count, -1)  # the path for which no balance was found, if any
        self.ran_away = np.zeros(count, bool)  # from a sharing that would not hold
        self.left_slopes = np.full(self.shares.shape, np.nan)  # each path's there, in Pa s/kg
        self.has_shares = sum(self.widths) > 1 or branches[0].has_shares

    def branches(self, lanes: np.ndarray) -> Iterator[tuple[Component, np.ndarray, slice]]:
        """Each branch, with its lanes that belong to these of the block, and its columns."""
        start = 0
        for branch, width in zip(self.children, self.widths, strict=True):
            yield branch, lanes_of(lanes, width), slice(start, start + width)
            start += width

    def gathered(self, values_of: Callable[[Any], Any], lanes: Any = slice(None)) -> np.ndarray:
        """A value that each branch has for its lanes, as a row for each of these of the block."""
        each = [values_of(branch).reshape(len(self), -1)[lanes] for branch in self.children]
        return np.concatenate(each, axis=1)

    def equal_mass_flux_shares(self) -> np.ndarray:
        areas = self.gathered(lambda branch: branch.inlet_area)
        return areas / (self.copies * areas).sum(1, keepdims=True)

    def scale_flows(self, lanes: np.ndarray, factors: np.ndarray) -> None:
        """Multiply each path's share, and then all alike so that they add up."""
        shares = self.shares[lanes] * factors
        self.shares[lanes] = shares / (self.copies[lanes] * shares).sum(1, keepdims=True)

    @property
    def is_uneven(self) -> np.ndarray:
        """The lanes whose flows have left a sharing that would not hold."""
        parted = [
            abs(self.shares[:, t.starved] / self.shares[:, t.fed] - 1) > 0.01 for t in self.twins
        ]
        return np.any([self.ran_away, *parted], axis=0)

    @property
    def form(self) -> object:
        return None if self.twins else (type(self), self.falls_evenly)

    @property
    def pressure_scale(self) -> np.ndarray:
        return self.gathered(lambda branch: branch.pressure_scale).mean(1)

    @property
    def is_plain(self) -> bool:
        """Whether each branch is a line of one flow, between the same two pressures."""
        return self.has_common_ends and not any(each.has_shares for each in self.children)

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        flows = inlet.mass_flow[:, None] * self.shares[lanes]
        for branch, own, columns in self.branches(lanes):
            divided = inlet.repeat(columns.stop - columns.start)
            branch.carry(divided._replace(mass_flow=flows[:, columns].ravel()), own)
        return self.merged(lanes)

    def outlet_pressures(self, lanes: Any = slice(None)) -> np.ndarray:
        """The pressure at the block's outlet as each path gives it. In balance they are equal."""
        return self.gathered(lambda branch: branch.outlet.pressure, lanes)

    def cross_slopes(self, lanes: np.ndarray) -> np.ndarray | None:
        """How each path's flow moves those pressures outside the paths: lanes x paths x paths."""
        return None

    def merged(self, lanes: np.ndarray) -> Stream:
        """The branches' outlets mixed, at their mean pressure weighted by flow.

        The stream goes on if any path is sound, so that a trial in which one fails still tells
        the rest of the network what it needs. See `stop_after`.
        """
        statuses = self.gathered(lambda branch: branch.outlet.status, lanes)
        weights = sound = self.copies[lanes] * self.shares[lanes]
        status = np.zeros(len(lanes), np.int64)
        if statuses.any():
            lost = np.min(statuses, axis=1) > COMPLETED
            status[lost] = np.where((statuses == CHOKED).any(1), CHOKED, statuses.max(1))[lost]
            sound = weights * ((statuses == COMPLETED) | lost[:, None])
        enthalpies = self.gathered(lambda branch: branch.outlet.enthalpy, lanes)
        pressure = _weighted_mean(self.outlet_pressures(lanes), sound)
        enthalpy = _weighted_mean(enthalpies, weights)
        lowest = _weighted_mean(
            self.gathered(lambda one: one.outlet.lowest_enthalpy, lanes), weights
        )
        flashed = np.zeros(len(lanes), bool)  # as the branches merge
        return Stream(self.inlet.mass_flow[lanes], pressure, enthalpy, lowest, status, flashed)

    def copy(self, lanes: np.ndarray) -> Self:
        other = super().copy(lanes)
        other.children = tuple(branch.copy(own) for branch, own, _ in self.branches(lanes))
        return other

    @property
    def inlet_area(self) -> np.ndarray:
        return (self.copies * self.gathered(lambda branch: branch.inlet_area)).sum(1)

    @property
    def inlet_channels(self) -> np.ndarray:
        return (self.copies * self.gathered(lambda branch: branch.inlet_channels)).sum(1)

    @property
    def charge(self) -> np.ndarray:
        return (self.copies * self.gathered(lambda branch: branch.charge)).sum(1) + self.held_charge

    def imbalance(self, lanes: Any = slice(None)) -> np.ndarray:
        """The spread of the paths' outlet pressures, over the largest pressure drop."""
        inlet = self.inlet.pressure[lanes]
        outlets = self.outlet_pressures(lanes)
        return np.ptp(outlets, axis=1) / (np.abs(inlet[:, None] - outlets).max(1) + 1e-7 * inlet)

    def residuals(self) -> Residuals:
        return {SHARING: self.imbalance() * ~self.gathered(_leaves_choked).any(1)}

    def violations(self) -> Violations:
        flows = self.copies * self.gathered(lambda branch: branch.inlet.mass_flow)
        yield ~(np.abs(flows.sum(1) / self.inlet.mass_flow - 1) < 1e-9), BALANCE_OPEN
        yield ~(self.residuals()[SHARING] < LARGEST_IMBALANCE), BALANCE_OPEN

    def _status_within(self) -> np.ndarray:
        for branch, width in zip(self.children, self.widths, strict=True):
            branch.stop_after(self.inlet.status.repeat(width))
        return self.gathered(lambda branch: branch.outlet.status).max(1)


def _leaves_choked(line: Component) -> np.ndarray:
    """The lanes that choke in its last part, and so leave it above the pressure beyond."""
    last = line.children[-1]
    return np.any([part.is_critical for part in last.walk() if len(part) == len(line)], axis=0)


def _weighted_mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of each row. Equal values give exactly that value, so an unheated block adds no heat."""
    return values[:, 0] + (weights * (values - values[:, :1])).sum(1) / weights.sum(1)


def worst_status(root: Component, runs: np.ndarray) -> np.ndarray:
    """For each run, the status of its last trial, even if that came in only one branch."""
    worst = root.outlet.status[runs]
    for block in root.walk():
        if isinstance(block, Parallel):
            lanes = lanes_of(runs, len(block) // len(root))
            statuses = block.gathered(lambda branch: branch.outlet.status, lanes)
            worst = np.where(worst > 0, worst, highest_in_each(statuses, len(runs)))
    return worst
