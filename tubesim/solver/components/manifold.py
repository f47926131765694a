"""Branches that each have their own tap on a supply header and a return header.

At a tap the static pressure changes by theta/2 times the change in the header's momentum flux
G² v, and the branch sees the mean of the two sides. Between taps a header is an unheated tube.
Arrays have a row for each lane and a column for each tap.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component, Stream, lanes_of
from tubesim.solver.components.parallel import Parallel

FLOW_STEP = 1e-3  # as a fraction, for the slopes


class _Stretches(NamedTuple):
    """Counted from the port. Each ends at its tap, and the first has no length."""

    drop: np.ndarray  # in Pa, along the flow
    momentum_flux: np.ndarray
    status: np.ndarray  # one for each lane


@dataclass(frozen=True)
class Header:
    stretches: Channel  # with a lane for each tap of each of the manifold's lanes, from the port
    theta: np.ndarray
    is_return: bool
    port_is_last: bool = False  # as that of a Z's return is, at the last tap

    @property
    def taps(self) -> int:
        return len(self.stretches) // len(self.theta)

    def from_port(self, values: np.ndarray) -> np.ndarray:
        """From the order of the taps to that of the stretches, or back."""
        return values[:, ::-1] if self.port_is_last else values

    def _lanes(self, lanes: np.ndarray) -> np.ndarray:
        return lanes_of(lanes, self.taps)

    def take(self, lanes: np.ndarray) -> "Header":
        stretches = self.stretches.copy(self._lanes(lanes))
        return replace(self, stretches=stretches, theta=self.theta[lanes])

    def up_to_each_tap(self, of_stretches: np.ndarray) -> np.ndarray:
        """The sum of a value of the stretches, over those between the port and each tap."""
        values = of_stretches.reshape(-1, self.taps)
        return self.from_port(np.cumsum(values, axis=1) - values[:, :1])

    def _march(self, inlet: Stream, lanes: np.ndarray) -> _Stretches:
        outlet = self.stretches.carry(inlet, own := self._lanes(lanes))
        state = states_at(self.stretches.table, inlet.pressure, "enthalpy", inlet.enthalpy)
        flux = (inlet.mass_flow / self.stretches.runs["flow_area"][own]) ** 2 / state["density"]
        drop, flux = np.nan_to_num([inlet.pressure - outlet.pressure, flux]).reshape(
            2, -1, self.taps
        )
        return _Stretches(drop, flux, outlet.status.reshape(-1, self.taps).max(1))

    def over_the_port(
        self, flows: np.ndarray, enthalpies: np.ndarray, known: Stream, lanes: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The pressure that each tap sees over the port's, and each lane's status.

        `flows` and `enthalpies` are the taps'. The pressure that is `known` is the port's of a
        supply, and the taps' mean of a return. All stretches are marched at once: first at that
        pressure, and then each at its own.
        """
        carried, energy = (
            np.cumsum(self.from_port(values)[:, ::-1], axis=1)[:, ::-1]
            for values in (flows, flows * enthalpies)
        )
        inlet = known.repeat(self.taps)
        inlet = inlet._replace(mass_flow=carried.ravel(), enthalpy=(energy / carried).ravel())
        seen = np.zeros_like(flows)
        for _ in range(2):
            mean = np.average(seen, axis=1, weights=flows, keepdims=True) * self.is_return
            upstream = self.from_port(seen)
            if not self.is_return:
                upstream = np.column_stack([np.zeros(len(lanes)), upstream[:, :-1]])
            pressure = known.pressure[:, None] + upstream - mean
            found = self._march(inlet._replace(pressure=pressure.ravel()), lanes)
            flux = found.momentum_flux
            at_taps = flux - 0.5 * (flux - np.column_stack([flux[:, 1:], np.zeros(len(lanes))]))
            regained = 0.5 * self.theta[lanes, None] * self.from_port(flux[:, :1] - at_taps)
            seen = regained + self._towards_the_taps * self.up_to_each_tap(found.drop)
        return seen, found.status

    @property
    def _towards_the_taps(self) -> float:
        return 1.0 if self.is_return else -1.0

    def slopes(self, added_enthalpy: np.ndarray, lanes: np.ndarray) -> np.ndarray:
        """d(pressure at tap j)/d(flow of tap k) in Pa s/kg: lanes x j x k.

        More flow through a branch of fixed heat brings only the enthalpy that it entered with.
        """
        probe, rows = self.take(np.tile(lanes, 2)), np.arange(2 * len(lanes))
        inlet = probe.stretches.inlet.take(np.arange(len(probe.stretches)))
        more = FLOW_STEP * (np.arange(len(probe.stretches)) >= len(lanes) * self.taps)
        mixed = (inlet.enthalpy + more * np.tile(added_enthalpy, 2).repeat(self.taps)) / (1 + more)
        found = probe._march(
            inlet._replace(mass_flow=inlet.mass_flow * (1 + more), enthalpy=mixed), rows
        )
        step = FLOW_STEP * inlet.mass_flow.reshape(-1, self.taps)[: len(lanes)]
        drop, flux = (np.diff(np.split(values, 2), axis=0)[0] / step for values in found[:2])
        tap, other = np.indices((self.taps, self.taps))
        along = (np.cumsum(drop, axis=1) - drop[:, :1])[:, np.minimum(tap, other)]
        flux = np.column_stack([flux, np.zeros(len(lanes))])
        at_taps = 0.5 * (flux[:, tap] * (other >= tap) + flux[:, tap + 1] * (other > tap))
        regained = 0.5 * self.theta[lanes, None, None] * (flux[:, :1, None] - at_taps)
        slopes = np.nan_to_num(regained + self._towards_the_taps * along)
        return slopes[:, ::-1, ::-1] if self.port_is_last else slopes


class Manifold(Parallel):
    """Each branch is one path, with no copies. Its inlet and its outlet are the two ports."""

    per_lane = (*Parallel.per_lane, "over_return_port")
    has_common_ends = False
    form = None  # its headers are not joined

    def __init__(self, branches: list[Component], supply: Header, back: Header) -> None:
        super().__init__(branches, [1] * len(branches), len(supply.theta))
        self.headers = supply, back
        self.over_return_port = np.zeros_like(self.shares)

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        (supply, back), flows = self.headers, inlet.mass_flow[:, None] * self.shares[lanes]
        seen, status = supply.over_the_port(flows, inlet.enthalpy[:, None], inlet, lanes)
        for branch, own, taps in self.branches(lanes):
            fed = inlet._replace(status=status).repeat(taps.stop - taps.start)
            pressure = fed.pressure + seen[:, taps].ravel()
            branch.carry(fed._replace(mass_flow=flows[:, taps].ravel(), pressure=pressure), own)
        self.over_return_port[lanes] = 0.0
        enthalpies = self.gathered(lambda branch: branch.outlet.enthalpy, lanes)
        self.over_return_port[lanes], status = back.over_the_port(
            flows, enthalpies, self.merged(lanes), lanes
        )
        return self.merged(lanes)._replace(status=status)

    def outlet_pressures(self, lanes: Any = slice(None)) -> np.ndarray:
        return super().outlet_pressures(lanes) - self.over_return_port[lanes]

    def cross_slopes(self, lanes: np.ndarray) -> np.ndarray:
        supply, back = (each.slopes(self.inlet.enthalpy[lanes], lanes) for each in self.headers)
        return supply - back

    def copy(self, lanes: np.ndarray) -> Self:
        other = super().copy(lanes)
        other.headers = self.headers[0].take(lanes), self.headers[1].take(lanes)
        return other

    @property
    def header_charge(self) -> np.ndarray:
        """In kg."""
        each = (header.stretches.charge.reshape(len(self), -1) for header in self.headers)
        return np.sum([stretches[:, 1:].sum(1) for stretches in each], axis=0)

    @property
    def charge(self) -> np.ndarray:
        return super().charge + self.header_charge
