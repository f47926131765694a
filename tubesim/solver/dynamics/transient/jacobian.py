"""The slopes of a step's balances, factorised, and the Newton correction that follows from them.

The fluid's equations are sparse, and solved directly. Where the solids join distant cells, their
sources are found by GMRES, in which each product is one solve of the fluid.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.dynamics.transient.balances import (
    ENTHALPY,
    FLOW,
    PRESSURE,
    SOURCE,
    Trial,
    cell_forces,
)
from tubesim.solver.dynamics.transient.mesh import INLET, OUTLET

KRYLOV_TOLERANCE, MOST_KRYLOV_STEPS = 0.01, 40
_USUAL_PRESSURE, _USUAL_ENTHALPY = 1e3, 1e4  # Pa and J/kg, to scale the matrix


class Correction(NamedTuple):
    unknowns: np.ndarray
    source: np.ndarray
    wall_temperature: np.ndarray  # what they would do to it


class Jacobian:
    """At one trial. It serves later trials of the same step too."""

    def __init__(self, trial: Trial) -> None:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        self.system, self.step, mesh = trial.system, trial.step, trial.system.mesh
        self.slopes, nodes, cells = trial.cell_slopes(), mesh.nodes, np.arange(mesh.cells)
        self.columns = np.array(
            [cells, nodes + cells, 2 * nodes + mesh.inlet_link, 2 * nodes + mesh.outlet_link]
        )
        self._entering = trial.flow[mesh.inlet_link] > 0, -1.0 * (trial.flow[mesh.outlet_link] < 0)
        self._wall = self._of_the_wall(self.slopes["wall_temperature"])
        entries = [*self._of_cells(), *_of_nodes(trial), *_of_links(trial)]
        rows, columns, values = (np.concatenate([each[n] for each in entries]) for n in range(3))
        # The rows of the boundary are its own.
        boundary = _of_boundary(trial)
        is_free = np.ones(len(trial.unknowns), bool)
        is_free[boundary[0]] = False
        rows, columns, values = (
            np.concatenate(each)
            for each in zip((rows, columns, values * is_free[rows]), boundary, strict=True)
        )
        self.scale = np.r_[np.repeat([_USUAL_PRESSURE, _USUAL_ENTHALPY], nodes), mesh.steady_flow]
        values *= self.scale[columns]
        self.row_scale = 1 / np.bincount(rows, np.abs(values))
        matrix = csc_array((values * self.row_scale[rows], (rows, columns)))
        self.factors = splu(matrix, relax=1, panel_size=1)

    def _of_the_wall(self, slopes: np.ndarray) -> np.ndarray:
        """By each cell's `columns`, of what follows the flow that enters it."""
        first, last = (slopes[FLOW] * each for each in self._entering)
        return np.array([slopes[PRESSURE], slopes[ENTHALPY], first, last])

    def _of_cells(self) -> Any:
        """The closures' part: for each cell, four balances by its four unknowns."""
        mesh, rate = self.system.mesh, self.step.rate
        by_mean_flow = np.array([[1.0], [1.0], [0.5], [0.5]])
        density, excess, friction, momentum = (
            self.slopes[name][[PRESSURE, ENTHALPY, FLOW, FLOW]] * by_mean_flow
            for name in ("density", "excess_energy", "friction_drop", "momentum_flux")
        )
        storing = rate * mesh.volume[: mesh.cells]
        energy = storing * excess - mesh.heated_area * self._of_the_wall(self.slopes["flux"])
        balances = storing * density, energy, *cell_forces(mesh, density, friction, momentum)
        for rows, values in zip(self.columns, balances, strict=True):
            yield np.tile(rows, 4), self.columns.ravel(), values.ravel()

    def _solved(self, residual: np.ndarray | None, source: np.ndarray) -> tuple[Any, Any]:
        """The changes in the unknowns and in the wall that go with one in the sources."""
        mesh = self.system.mesh
        known = np.zeros(len(self.scale)) if residual is None else -residual
        known[self.columns[ENTHALPY]] += mesh.heated_area * self.slopes["flux"][SOURCE] * source
        change = self.scale * self.factors.solve(self.row_scale * known)
        wall = (self._wall * change[self.columns]).sum(0)
        return change, wall + self.slopes["wall_temperature"][SOURCE] * source

    def correction(self, trial: Trial) -> Correction:
        system, step, source = self.system, self.step, np.zeros(len(trial.source))
        change, wall = self._solved(trial.residual, source)
        joined = [(body, cells) for body, cells in system.with_cells() if not body.is_local]
        if not joined:
            return Correction(change, source, wall)

        from scipy.sparse.linalg import LinearOperator, gmres

        by_source = self.slopes["wall_temperature"][SOURCE]
        uptake = np.clip(step.past_fins * (1 - step.admittance * by_source), 0, 1)

        def product(source: np.ndarray) -> np.ndarray:
            flux = step.past_fins * (source - step.admittance * self._solved(None, source)[1])
            found = source.copy()
            for body, cells in joined:
                left = source[cells] - body.source_change(flux[cells])
                found[cells] = body.precondition(left, uptake[cells].mean())
            return found

        flux, wanted = trial.floor_flux - step.past_fins * step.admittance * wall, source.copy()
        for body, cells in joined:
            left = body.source(flux[cells]) - trial.source[cells]
            wanted[cells] = body.precondition(left, uptake[cells].mean())
        operator = LinearOperator((len(source),) * 2, product, dtype=float)
        how = {"rtol": KRYLOV_TOLERANCE, "restart": MOST_KRYLOV_STEPS, "maxiter": 1}
        source = gmres(operator, wanted, **how)[0]
        change, wall = self._solved(trial.residual, source)
        return Correction(change, source, wall)


def _of_nodes(trial: Trial) -> Any:
    """Rows, columns and values: of what the nodes store, but for the cells' closures."""
    system, mesh, (rate, past) = trial.system, trial.system.mesh, trial.step[:2]
    mass, own = np.arange(mesh.nodes), slice(mesh.cells, None)
    energy, storing = mesh.nodes + mass, rate * mesh.volume[own]
    gas = system.displaced * system.steady_pressure / trial.pressure**2
    yield mass, mass, rate * (system.compliance + gas)
    yield energy, energy, mesh.volume * past.density
    by_pressure, by_enthalpy = trial.junction_slopes()
    yield mass[own], mass[own], storing * by_pressure
    yield mass[own], energy[own], storing * by_enthalpy
    yield energy[own], mass[own], -storing


def _of_links(trial: Trial) -> Any:
    """Of what the links carry, and of their momentum but for the cells' closures."""
    mesh, flow, devices = trial.system.mesh, trial.flow, trial.devices
    links, one = 2 * mesh.nodes + np.arange(mesh.links), np.ones(mesh.links)
    sides = (mesh.upstream, 1.0, trial.leaving), (mesh.downstream, -1.0, trial.arriving)
    for nodes, sign, carried in sides:
        energy = mesh.nodes + nodes
        yield nodes, links, sign * one
        yield energy, links, sign * carried
        yield energy, mesh.nodes + trial.donors, sign * flow
        yield energy, energy, -sign * flow
        yield links, nodes, -sign * one
    yield links, links, trial.step.rate * mesh.inertance
    yield links, links, trial.system.backflow_resistance * (flow < 0)
    shared = np.flatnonzero(trial.step.sharing_inertance)
    resisting, share = (
        trial.step.rate * trial.step.sharing_inertance[shared],
        mesh.steady_flow[shared],
    )
    yield links[shared], links[shared], resisting
    yield (
        links[shared],
        links[INLET].repeat(len(shared)),
        -resisting * share / mesh.steady_flow[INLET],
    )
    own = links[devices.links]
    columns = own, devices.donors, mesh.nodes + devices.donors
    yield np.tile(own, 3), np.concatenate(columns), devices.slopes.ravel()


def _of_boundary(trial: Trial) -> tuple[np.ndarray, ...]:
    mesh, ends = trial.system.mesh, trial.step.ends
    enthalpy, links = mesh.nodes + mesh.supply, 2 * mesh.nodes
    entries = [(mesh.supply, mesh.supply, 1.0), (mesh.supply, mesh.inlet, -1.0)]
    entries += [(enthalpy, enthalpy, 1.0)]
    entries += [(enthalpy, mesh.nodes + mesh.outlet, -1.0 * ends.boundary.is_loop)]
    columns = mesh.inlet, mesh.outlet, links + ends.pumped_link
    for link, slopes in zip((INLET, OUTLET), trial.end_slopes, strict=True):
        entries += [(links + link, *each) for each in zip(columns, slopes, strict=True)]
    if ends.joint_pump is not None:
        entries.append((links + ends.joint_pump, links + ends.joint_pump, 1.0))
    return tuple(map(np.array, zip(*entries, strict=True)))
