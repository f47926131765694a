"""The parts of a network, linearised about its steady state. Each gives its own response.

A part has lanes, as a component does. Wherever paths run in parallel, each path's determinant
between two fixed pressures is set aside as a `Factor`. Its zeros are the modes in which equal
paths swing against each other, which neither the supply nor a common throttle can reach.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component, lanes_of
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.dynamics.cells import linearise
from tubesim.solver.dynamics.grid import grid_of, with_stations
from tubesim.solver.dynamics.propagation import halvings_for, propagate
from tubesim.solver.dynamics.response import (
    Response,
    added,
    as_array,
    from_array,
    from_transfer_matrix,
    in_series,
    scaled,
)
from tubesim.solver.dynamics.solid import HeatCapacity, Solid
from tubesim.solver.network import jacobian

_FLOW_STEP = 1e-6
_LEAST_HEATING = 1e-3  # J/(kg m)


class Factor(NamedTuple):
    """One of the characteristic function's. Arrays have a row for each lane of a part."""

    owner: "LinearPart"  # the path whose determinant it is
    paths: np.ndarray  # how many such paths there are in all
    enclosing: np.ndarray  # and how many of whatever holds them


class Times(NamedTuple):
    """For each lane, the times in s that set the range of its modes."""

    transit: np.ndarray  # of the fluid through it, by the slowest path
    heating: np.ndarray  # the steepest rise in enthalpy along it, J/(kg m)
    heated: np.ndarray  # the transit time, with each place weighted by its own such rise
    quickest_within: np.ndarray  # the least `heated_transit` of any block's path
    # These two set how fast its fluid would swing against a compressible volume.
    inertance: np.ndarray  # 1/m
    least_compliance: np.ndarray  # kg/Pa

    @classmethod
    def instant(cls, count: int) -> "Times":
        return cls(*np.outer([0, 0, 0, np.inf, 0, np.inf], np.ones(count)))

    @property
    def heated_transit(self) -> np.ndarray:
        """Through its heated length, or the quickest within it; infinite if it has none."""
        own = np.where(self.heating > _LEAST_HEATING, self.heated / self.heating, np.inf)
        return np.minimum(own, self.quickest_within)


class LinearPart:
    """The base of all. `has_slopes` marks the lanes that could be linearised."""

    times: Times
    has_slopes: np.ndarray
    parts: Sequence["LinearPart"] = ()

    def resolve(self, highest: np.ndarray) -> None:
        """Make its response accurate up to this |s|, of which there is one for each run."""
        for part in self.parts:
            part.resolve(highest)

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        """At each lane's s, with the values of its `factors` added to the list, a row a lane."""
        raise NotImplementedError

    def add_factors(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> None:
        """As `response`, where only the factors are wanted."""
        for part in self.parts:
            part.add_factors(lanes, s, factors)

    def factors(self) -> Iterator[Factor]:
        return iter(())


class LinearDevice(LinearPart):
    """A component whose transfer matrix is its steady Jacobian, but for its `storage`."""

    def __init__(self, component: Component, lanes: np.ndarray) -> None:
        own, every = component.copy(lanes), np.arange(len(lanes))
        own.carry(own.inlet, every)  # so that no residual of the solver enters the differences
        order = [jacobian.FLOW, jacobian.ENTHALPY, jacobian.PRESSURE]
        steady = jacobian.probe(own, every, _FLOW_STEP)[:, order][:, :, order]
        self.entries, self.storage = from_transfer_matrix(steady).astype(complex), own.storage()
        self.times, self.has_slopes = Times.instant(len(lanes)), np.isfinite(self.entries).all(0)
        if self.storage:
            compliance, self.times.transit[:] = self.storage
            self.times.least_compliance[compliance > 0] = compliance[compliance > 0]

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        entries = self.entries[:, lanes]
        if self.storage:
            entries[2] -= s * self.storage.compliance[lanes]
            entries[3:6] /= 1 + s * self.storage.residence_time[lanes]
        return from_array(entries)


class LinearChannel(LinearPart):
    """Some lanes of a solved channel.

    `capacity` and `fineness`, a factor on the number of cells, have a value for each, or one.
    """

    def __init__(
        self, channel: Channel, lanes: np.ndarray, capacity: HeatCapacity, fineness: Any = 1.0
    ) -> None:
        marched, count = with_stations(channel, lanes), len(lanes)
        self.solid = _solid_of(marched, capacity)
        grid = grid_of(marched, self.solid.stores_heat, fineness + np.zeros(count))
        found = linearise(marched, grid, self.solid)
        self.cells, self.first = found.cells, np.searchsorted(grid.lane, np.arange(count + 1))
        first, last = np.minimum(self.first[:-1], len(grid.lane) - 1), self.first[1:] - 1
        leaving = found.at_outlet[last]
        leaving[:, 2] = np.c_[-leaving[:, 2, :2], np.ones(count)] / leaving[:, 2, 2:]  # its inverse
        self.entry = np.ascontiguousarray(from_transfer_matrix(found.at_inlet[first]), complex)
        self.leaving = np.ascontiguousarray(from_transfer_matrix(leaving), complex)

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(grid.lane, values, count)

        heating = np.maximum(found.heating, 0.0)
        self.times = Times.instant(count)._replace(
            transit=total(found.transit_time),
            heating=np.maximum.reduceat(heating, first),
            heated=total(found.transit_time * heating),
            inertance=total(self.cells["inertance"]),
        )
        entries = self.cells.view(float).reshape(len(self.cells), -1)
        self.has_slopes = np.isfinite(total(entries.sum(1))) & (marched.outlet.status == 0)
        self.stores_heat = bool(self.solid.stores_heat.any())

    def resolve(self, highest: np.ndarray) -> None:
        of_lanes = highest.repeat(len(self.has_slopes) // len(highest))
        self.cells["halvings"] = halvings_for(self.cells, of_lanes.repeat(np.diff(self.first)))

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        admittance = self.solid.take(lanes).storing_admittance(s) if self.stores_heat else 0 * s
        return propagate(self.cells, self.first, self.entry, self.leaving, lanes, s, admittance)


def _solid_of(channel: Channel, capacity: HeatCapacity) -> Solid:
    """With the fins' resistance at the mean h, on which it hardly depends."""
    runs, zeros = channel.runs, np.zeros(len(channel))
    htc = runs["wall_htc_integral"] / runs["segment_length"] + 1e-3
    modulus = np.sqrt(runs["fin_modulus"] * htc) + 1e-6
    lost = runs["fin_share"] * (1 - np.tanh(modulus) / modulus)
    return Solid(
        capacity.fins + zeros,
        lost / ((1 - lost) * htc),
        capacity.wall + zeros,
        runs["wall_resistance"] * runs["through_wall"],
        runs["conductance"].copy(),
    )


class LinearSeries(LinearPart):
    def __init__(self, parts: Sequence[LinearPart]) -> None:
        self.parts, times = parts, Times(*np.stack([part.times for part in parts], axis=1))
        self.times = Times(
            times.transit.sum(0),
            times.heating.max(0),
            times.heated.sum(0),
            times.quickest_within.min(0),
            times.inertance.sum(0),
            times.least_compliance.min(0),
        )
        self.has_slopes = np.all([part.has_slopes for part in parts], axis=0)

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        return reduce(in_series, [part.response(lanes, s, factors) for part in self.parts])

    def factors(self) -> Iterator[Factor]:
        for part in self.parts:
            yield from part.factors()


class LinearBank(LinearPart):
    """A part that stands for `count` equal paths side by side, and carries the flow of them all."""

    def __init__(self, part: LinearPart, count: np.ndarray) -> None:
        self.parts, self.count = [part], count[:, None]
        self.times, self.has_slopes = part.times, part.has_slopes

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        together = self.parts[0].response(lanes, s, factors)
        impedance = together.pressure[0]
        factors.append((together.determinant * impedance)[:, None])
        return together._replace(determinant=1 / impedance)

    def add_factors(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> None:
        self.response(lanes, s, factors)

    def factors(self) -> Iterator[Factor]:
        yield from _repeated(self.parts[0], self.count)


class LinearParallel(LinearPart):
    """Some lanes of a block, whose branches have been linearised in the lanes that are theirs."""

    def __init__(self, block: Parallel, lanes: np.ndarray, branches: Sequence[LinearPart]) -> None:
        self.parts, self.widths, self.copies = branches, block.widths, block.copies[lanes]
        enthalpies = block.gathered(lambda branch: branch.outlet.enthalpy, lanes)
        above_mean = enthalpies - block.outlet.enthalpy[lanes, None]
        self.shares = block.shares[lanes]
        self.mixing = above_mean / block.inlet.mass_flow[lanes, None]

        def of_paths(values: Sequence[np.ndarray]) -> np.ndarray:
            return np.hstack([each.reshape(len(lanes), -1) for each in values])

        self.times = Times.instant(len(lanes))._replace(
            transit=of_paths([each.times.transit for each in branches]).max(1),
            quickest_within=of_paths([each.times.heated_transit for each in branches]).min(1),
            inertance=1 / (self.copies / of_paths([b.times.inertance for b in branches])).sum(1),
            least_compliance=of_paths([each.times.least_compliance for each in branches]).min(1),
        )
        self.has_slopes = of_paths([each.has_slopes for each in branches]).min(1)

    def paths(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        """The responses of its paths, with a row for each path and a column for each s."""
        each = []
        for branch, width in zip(self.parts, self.widths, strict=True):
            own, inner = lanes_of(lanes, width), list[np.ndarray]()
            path = branch.response(own, s.repeat(width), inner)
            inner.append(path.determinant * path.pressure[0])
            factors += [values.reshape(len(s), -1) for values in inner]
            each.append(as_array(path, len(own)).reshape(10, len(s), width))
        return from_array(np.concatenate(each, axis=2).swapaxes(1, 2))

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        """The paths share both pressures and the inlet's enthalpy. Their flows add at each end."""
        paths, copies = self.paths(lanes, s, factors), self.copies[lanes].T
        impedance, by_enthalpy, by_pressure = paths.pressure
        admittance = 1 / impedance
        total = (copies * admittance).sum(0)
        offsets = [(copies * admittance * each).sum(0) for each in (by_enthalpy, by_pressure)]
        pressure = scaled(1 / total, (1.0, offsets[0], offsets[1]))
        inflow = scaled(admittance, added(pressure, (0.0, -by_enthalpy, -by_pressure)))
        flow, enthalpy = (added(scaled(row[0], inflow), (0.0, row[1], row[2])) for row in paths[:2])
        mixed = added(scaled(self.shares[lanes].T, enthalpy), scaled(self.mixing[lanes].T, flow))
        flow, mixed = (tuple((copies * each).sum(0) for each in row) for row in (flow, mixed))
        return Response(flow, mixed, pressure, total)

    def add_factors(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> None:
        self.paths(lanes, s, factors)

    def factors(self) -> Iterator[Factor]:
        ends = np.cumsum(self.widths)
        for branch, width, end in zip(self.parts, self.widths, ends, strict=True):
            yield from _repeated(branch, self.copies[:, end - width : end])


def _repeated(path: LinearPart, copies: np.ndarray) -> Iterator[Factor]:
    """The factors within these copies (lanes x paths) of a path, and then the path's own."""
    for inner in path.factors():
        counts = (each * copies.reshape(-1, 1) for each in (inner.paths, inner.enclosing))
        yield Factor(inner.owner, *(each.reshape(len(copies), -1) for each in counts))
    yield Factor(path, copies, np.ones_like(copies))
