"""A manifold, linearised: its branches, the stretches of its two headers, and the taps between.

Each tap has seven unknowns, and its equations reach only the taps on either side. A quantity is
held as a linear form: its coefficients on the unknowns of the tap before, of its own and of the
next, and on the manifold's three inputs. A form's axes are s, the tap and the coefficient.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.components.component import lanes_of
from tubesim.solver.components.manifold import Header, Manifold
from tubesim.solver.dynamics.cells import ENTHALPY_STEP, PRESSURE_STEP
from tubesim.solver.dynamics.parts import LinearChannel, LinearParallel, LinearPart
from tubesim.solver.dynamics.response import Response, as_array, dot, from_array
from tubesim.solver.dynamics.solid import HeatCapacity

_UNKNOWNS = 7
_BEFORE, _OWN, _NEXT = (slice(n * _UNKNOWNS, (n + 1) * _UNKNOWNS) for n in range(3))
_INPUTS = slice(3 * _UNKNOWNS, 3 * _UNKNOWNS + 3)
_AT_ONCE = 1000  # taps times values of s; more leave the processor's cache


class _LinearHeader:
    """Arrays have a row for each lane and a column for each tap, with the stretch to its port."""

    def __init__(self, header: Header, lanes: np.ndarray) -> None:
        self.header, self.theta = header, header.theta[lanes, None]
        own = lanes_of(lanes, header.taps)
        self.stretches = LinearChannel(header.stretches, own, HeatCapacity())
        inlet, area = header.stretches.inlet.take(own), header.stretches.runs["flow_area"][own]

        def momentum_flux(pressure: np.ndarray, enthalpy: np.ndarray) -> np.ndarray:
            state = states_at(header.stretches.table, pressure, "enthalpy", enthalpy)
            return (inlet.mass_flow / area) ** 2 / state["density"]

        flux, fall = momentum_flux(inlet.pressure, inlet.enthalpy), PRESSURE_STEP * inlet.pressure
        slopes = (
            2 * flux / inlet.mass_flow,
            (momentum_flux(inlet.pressure, inlet.enthalpy + ENTHALPY_STEP) - flux) / ENTHALPY_STEP,
            (momentum_flux(inlet.pressure + fall, inlet.enthalpy) - flux) / fall,
        )
        # What a tap's pressure changes by on that stretch's side, for each of its variables
        self.regain = [0.5 * self.theta * self.by_tap(each) for each in slopes]
        self.mass_flow, self.enthalpy = self.by_tap(inlet.mass_flow), self.by_tap(inlet.enthalpy)
        self.outwards = -1 if header.port_is_last else 1  # from a tap to the one beyond it
        self.is_at_port = (self.by_tap(np.arange(header.taps)) == 0)[..., None]
        self.is_last = self.is_at_port[:, ::-1]

    def by_tap(self, of_stretches: np.ndarray) -> np.ndarray:
        return self.header.from_port(of_stretches.reshape(-1, self.header.taps))

    def beyond(self, values: np.ndarray) -> np.ndarray:
        """For each tap, the values (s x taps x any) of the next one from the port; 0 at the end."""
        return np.roll(values, -self.outwards, 1) * ~self.is_last

    def response(self, lanes: np.ndarray, s: np.ndarray) -> np.ndarray:
        """Of its stretches, as 10 x s x taps x 1. That at the port has no length."""
        taps = self.header.taps
        own = lanes_of(lanes, taps)
        entries = as_array(self.stretches.response(own, s.repeat(taps), []), len(own))
        entries[:, ::taps] = np.r_[np.eye(3).ravel(), 1.0][:, None]
        return np.array([self.by_tap(each) for each in entries])[..., None]


class LinearManifold(LinearParallel):
    def __init__(self, block: Manifold, lanes: np.ndarray, branches: Sequence[LinearPart]) -> None:
        super().__init__(block, lanes, branches)
        self.headers = [_LinearHeader(header, lanes) for header in block.headers]
        self.mass_flow = self.shares * block.inlet.mass_flow[lanes, None]
        self.enthalpy = block.gathered(lambda branch: branch.outlet.enthalpy, lanes)
        for header in self.headers:
            self.has_slopes &= header.by_tap(header.stretches.has_slopes).all(1)
            self.times.transit[:] += header.by_tap(header.stretches.times.transit).sum(1)

    def resolve(self, highest: np.ndarray) -> None:
        super().resolve(highest)
        for header in self.headers:
            header.stretches.resolve(highest)

    def response(self, lanes: np.ndarray, s: np.ndarray, factors: list[np.ndarray]) -> Response:
        paths = self.paths(lanes, s, factors)
        branches = np.array([*paths.flow, *paths.enthalpy, *paths.pressure, paths.determinant])
        given = [branches.swapaxes(1, 2)[..., None], *(h.response(lanes, s) for h in self.headers)]
        pieces = np.array_split(np.arange(len(s)), 1 + len(s) * len(self.parts) // _AT_ONCE)
        solved = [self._solved(lanes[some], *(each[:, some] for each in given)) for some in pieces]
        return from_array(np.hstack(solved))

    def _solved(
        self, lanes: np.ndarray, branches: np.ndarray, supplying: np.ndarray, returning: np.ndarray
    ) -> np.ndarray:
        """The response, as by `as_array`, from those of the branches and of the stretches."""
        supply, back = self.headers
        unit = np.eye(_INPUTS.stop)[:, None, None]
        # In the supply before the tap; into the branch; and in the return, whose flow and enthalpy
        # are those that leave the tap, and whose pressure is that on its far side.
        flow, enthalpy, pressure, tapped, back_flow, back_enthalpy, far_pressure = unit[_OWN]
        given_flow, given_enthalpy, given_pressure = unit[_INPUTS]

        def steady(values: np.ndarray) -> np.ndarray:
            return values[lanes, :, None]

        passed_on = flow - tapped
        regain = [steady(each) for each in supply.regain]
        after = pressure + dot(_vector(regain), (flow, enthalpy, pressure))
        after = after - dot(_vector(map(supply.beyond, regain)), (passed_on, enthalpy, pressure))
        fed = (
            np.where(supply.is_at_port, given_flow, _of_neighbour(passed_on, -1)),
            np.where(supply.is_at_port, given_enthalpy, _of_neighbour(enthalpy, -1)),
            pressure,
        )
        arriving, leaving = from_array(supplying), from_array([*map(supply.beyond, supplying)])
        pushed = dot(leaving.pressure, (passed_on, enthalpy, _of_neighbour(pressure, 1)))

        upstream = [_of_neighbour(each, back.outwards) for each in (back_flow, back_enthalpy)]
        joining = from_array([*map(back.beyond, returning)])
        far_flow, far_enthalpy = (
            dot(row, _vector([*upstream, far_pressure])) for row in joining[:2]
        )
        regain = [steady(each) for each in back.regain]
        near = far_pressure - dot(_vector(regain), (back_flow, back_enthalpy, far_pressure))
        near = near + dot(_vector(map(back.beyond, regain)), (far_flow, far_enthalpy, far_pressure))
        ahead = np.where(
            back.is_at_port, given_pressure, _of_neighbour(far_pressure, -back.outwards)
        )

        branch, at_its_ends = from_array(branches), (tapped, enthalpy, (near + far_pressure) / 2)
        let_out, mixed, carried = (
            dot(branch.flow, at_its_ends),
            steady(back.enthalpy),
            steady(back.mass_flow),
        )
        energy = steady(self.mass_flow) * dot(branch.enthalpy, at_its_ends)
        energy = energy + back.beyond(carried) * far_enthalpy
        energy += (steady(self.enthalpy) - mixed) * let_out + (
            back.beyond(mixed) - mixed
        ) * far_flow
        equations = [
            flow - dot(arriving.flow, fed),
            enthalpy - dot(arriving.enthalpy, fed),
            np.where(supply.is_last, passed_on, after - pushed),
            (dot(branch.pressure, at_its_ends) - (pressure + after) / 2) / branch.pressure[0],
            back_flow - far_flow - let_out,
            back_enthalpy - energy / carried,
            near - dot(from_array(returning).pressure, (back_flow, back_enthalpy, ahead)),
        ]
        unknowns, determinant = _solve_chain(np.stack(equations, axis=2))
        port = unknowns[:, -1 if back.header.port_is_last else 0]
        determinant *= supplying[9].prod((1, 2)) * returning[9].prod((1, 2))
        return np.vstack([port[:, 4].T, port[:, 5].T, unknowns[:, 0, 2].T, determinant])


def _vector(entries: Any) -> tuple[Any, Any, Any]:
    first, second, third = entries
    return first, second, third


def _of_neighbour(form: np.ndarray, step: int) -> np.ndarray:
    """A form on a tap's own unknowns, the same at every tap, as one on a neighbour's."""
    return np.roll(form, step * _UNKNOWNS, -1)


def _solve_chain(equations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The unknowns (s x taps x unknowns x inputs) that make these forms zero, and the determinant.

    It is the Thomas algorithm on blocks.
    """
    count, taps = equations.shape[:2]
    solved = np.zeros((taps + 1, count, _UNKNOWNS, _UNKNOWNS + 3), complex)  # by the tap before
    determinant = np.ones(count, complex)
    for tap in reversed(range(taps)):
        rows = equations[:, tap]
        carried = rows[..., _NEXT] @ solved[tap + 1]
        pivot = rows[..., _OWN] + carried[..., :_UNKNOWNS]
        inputs = rows[..., _INPUTS] + carried[..., _UNKNOWNS:]
        own = np.linalg.det(pivot)
        determinant *= np.where(own == 0, np.nan, own)
        pivot[np.isnan(determinant)] = np.eye(_UNKNOWNS)
        solved[tap] = -np.linalg.solve(pivot, np.concatenate([rows[..., _BEFORE], inputs], -1))
    unknowns = solved[:taps, ..., _UNKNOWNS:].copy()
    for tap in range(1, taps):
        unknowns[tap] += solved[tap, ..., :_UNKNOWNS] @ unknowns[tap - 1]
    return unknowns.swapaxes(0, 1), determinant
