"""How the solid's heat balance answers a change in the flux that reaches the fluid.

The unknown is the extra heat that a channel has taken up by each node. With that choice the
fluid's memory of what happened upstream stays out of the matrix, which is then sparse.
"""

from typing import Any

import numpy as np

from tubesim.solver.march.loop import FluxProfile, march
from tubesim.solver.network.channel import Channel
from tubesim.solver.network.response import ENTHALPY_STEP, FLOW_STEP
from tubesim.solver.network.solid import Solid, solid_temperature

TYPICAL_HTC = 5000.0
MOST_COUPLED_GROUPS = 256  # the coupling between a heat sink's flows is a full matrix


class SolidJacobian:
    """Arrays have a row for each run and a column for each node."""

    def __init__(self, solid: Solid) -> None:
        from scipy import sparse

        self.solid, shape = solid, solid.area.shape
        self.by_flux = np.full(shape, 1 / TYPICAL_HTC)  # dT/dq at the node
        self.by_heat = np.zeros(shape)  # dT/d(heat taken up before the node)
        self.by_flow = np.zeros(shape)  # dT/d(mass flow), in a heat sink with groups
        self.pressure_by_heat = np.zeros(shape)  # d(outlet pressure)/d(that heat), likewise
        self.coupling: dict[Channel, np.ndarray] = {}  # d(outlet pressure)/d(flows), by conduction
        links = np.arange(len(solid.first))
        places = np.r_[links, links], np.r_[solid.first, solid.second]
        signs = np.repeat([1.0, -1.0], len(links))
        self.across_links = sparse.csr_array((signs, places), (len(links), shape[1]))
        self._factors: dict[int, tuple[np.ndarray, Any]] = {}  # each for the runs that it lists
        self._factor_of, self._made = np.zeros(shape[0], int), 0
        self._factorise(np.arange(shape[0]))

    def conducted_away(self, runs: np.ndarray, temperature: np.ndarray) -> np.ndarray:
        """The heat that leaves each node through its links, in W."""
        differences = (self.across_links @ temperature.T).T
        return (self.across_links.T @ (self.solid.conductance[runs] * differences).T).T

    def solve(self, runs: np.ndarray, surplus: np.ndarray) -> np.ndarray:
        """The heat taken up by each node that removes this surplus of heat from the solid."""
        taken = np.empty_like(surplus)
        for number in np.unique(self._factor_of[runs]):
            members, factors = self._factors[number]
            chosen = self._factor_of[runs] == number
            places = np.searchsorted(members, runs[chosen])
            whole = np.zeros((len(members), *surplus.shape[1:]))
            whole[places] = surplus[chosen]
            solved = factors.solve(whole.reshape(len(members) * surplus.shape[1], -1))
            taken[chosen] = solved.reshape(whole.shape)[places]
        return taken

    def changes(self, runs: np.ndarray, taken: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The changes in flux and in temperature that go with this heat taken up."""
        before = np.roll(taken, 1, axis=1) * self.solid.follows
        flux = (taken - before) / self.solid.area[runs]
        return flux, self.by_flux[runs] * flux + 0.5 * self.by_heat[runs] * (taken + before)

    def refresh(self, runs: np.ndarray) -> None:
        """Probe these runs' channels as they stand, and factorise anew."""
        for channel, lanes, columns in self.solid.channels(runs):
            self._probe(channel, lanes, runs, columns)
        self._factorise(runs)
        for channel, lanes, columns in self.solid.channels(runs):
            if 1 < len(lanes) // len(runs) <= MOST_COUPLED_GROUPS:
                self._couple(channel, runs, columns, len(lanes) // len(runs))

    def _probe(self, channel: Channel, lanes: np.ndarray, runs: np.ndarray, columns: slice) -> None:
        """With a ripple in the flux that adds no heat, a warmer inlet, and more flow."""
        assert channel.stations is not None
        count, grouped = len(lanes), len(lanes) > len(runs)
        tiled = np.tile(lanes, 3 if grouped else 2)
        rippled, warmer, faster = (slice(n * count, (n + 1) * count) for n in range(3))
        probe, flux = channel.copy(tiled), channel.profile.relative[tiled]
        size = 1e-3 * np.abs(flux[rippled]).mean(1, keepdims=True) + 1e-2
        ripple = size * (-1.0) ** np.arange(flux.shape[1])
        flux[rippled] += ripple
        probe.runs["inlet_enthalpy"][warmer] += ENTHALPY_STEP
        probe.runs["mass_flux"][faster] *= 1 + FLOW_STEP
        probe.runs["profile_row"] = np.arange(len(tiled))
        probe.stations = stations = channel.stations.take(tiled, 0)
        now = stations[rippled].copy()
        profile = FluxProfile(channel.profile.z[tiled], flux)
        march(probe.runs, np.arange(len(tiled)), probe.table, probe.models, profile, stations)

        def keep(array: np.ndarray, values: np.ndarray) -> None:
            array[runs, columns] = np.nan_to_num(values).reshape(len(runs), -1)

        def warming(probed: slice) -> np.ndarray:
            return solid_temperature(probe, probed) - temperature

        temperature, flow = solid_temperature(channel, lanes), channel.inlet.mass_flow[lanes, None]
        resistance = now["outer_resistance"] + 1e-12
        resistance /= 1 + resistance * channel.runs["conductance"][lanes, None]
        keep(self.by_flux, np.clip(warming(rippled) / ripple, 0.15 * resistance, 50 * resistance))
        keep(self.by_heat, np.clip(warming(warmer) / ENTHALPY_STEP, 0.0, 0.05) / flow)
        if grouped:
            keep(self.by_flow, warming(faster) / (FLOW_STEP * flow))
            # Friction acts cell by cell, on p + M. The momentum flux M counts at the outlet alone.
            momentum = stations["momentum_flux"][warmer] - now["momentum_flux"]
            both = stations["pressure"][warmer] - now["pressure"] + momentum
            by_cell = np.hstack([np.diff(both), -momentum[:, -1:]])
            keep(self.pressure_by_heat, by_cell / (ENTHALPY_STEP * flow))

    def _couple(self, channel: Channel, runs: np.ndarray, columns: slice, groups: int) -> None:
        """Find how each group's flow moves each group's outlet pressure, through the solid."""
        nodes = np.arange(columns.start, columns.stop)
        group = np.arange(groups).repeat(len(nodes) // groups)
        surplus = np.zeros((len(runs), self.solid.area.shape[1], groups))
        # Groups three apart share no node through their links, so three products serve for all.
        for first in range(3):
            warming = np.zeros(surplus.shape[:2])
            warming[:, nodes] = self.by_flow[runs, columns] * (group % 3 == first)
            cause = group + (first - group + 1) % 3 - 1
            near = (cause >= 0) & (cause < groups)
            surplus[:, nodes[near], cause[near]] = -self.conducted_away(runs, warming)[
                :, nodes[near]
            ]
        taken = self.solve(runs, surplus)[:, columns].reshape(len(runs), groups, -1, groups)
        weights = self.pressure_by_heat[runs, columns].reshape(len(runs), groups, 1, -1)
        known = self.coupling.setdefault(channel, np.zeros((self.solid.runs, groups, groups)))
        known[runs] = (weights @ taken)[:, :, 0]

    def _factorise(self, runs: np.ndarray) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        solid, nodes = self.solid, self.solid.area.shape[1]
        size, offsets = len(runs) * nodes, nodes * np.arange(len(runs))[:, None]
        places = (solid.first + offsets).ravel(), (solid.second + offsets).ravel()
        links = sparse.coo_array((solid.conductance[runs].ravel(), places), (size, size)).tocsr()
        links = links + links.T
        laplacian = sparse.diags_array(links.sum(1)) - links

        follows = np.tile(solid.follows, len(runs))[1:] * 1.0
        own = (self.by_flux[runs] / solid.area[runs]).ravel()
        upstream = 0.5 * self.by_heat[runs].ravel()
        absorbed = sparse.diags_array([np.ones(size), -follows], offsets=[0, -1]).tocsr()
        warming = sparse.diags_array(
            [own + upstream, follows * (upstream - own)[1:]], offsets=[0, -1]
        )
        jacobian = (absorbed + laplacian @ warming).tocsc()
        factors = splu(jacobian, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        self._factor_of[runs] = self._made = self._made + 1
        self._factors[self._made] = runs, factors
        self._factors = {number: self._factors[number] for number in np.unique(self._factor_of)}
