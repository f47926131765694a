"""What every conducting body is: a node at each face of each lane of its channels.

Its arrays have the axes (run, lane, face). The fluid remembers the heat that it has taken up along
a lane, and the body carries heat between its nodes. Fluxes refer to the heated inner wall.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.face_flux import applied_at_faces, node_areas
from tubesim.solver.march.loop import FluxProfile, march
from tubesim.solver.network.jacobian import ENTHALPY_STEP, FLOW_STEP

TYPICAL_HTC = 5000.0


class Body:
    """`area` is each node's heated area, and `source` its flux if the body were of one temperature.

    The slopes say how the march answers a change. `refresh` probes them.
    """

    def __init__(self, channels: Sequence[Channel], runs: int) -> None:
        self.runs, self.lanes = runs, len(channels[0]) // runs
        ends = np.cumsum([0, *(int(channel.runs["cells"][0]) + 1 for channel in channels)])
        self.faces = dict(zip(channels, map(slice, ends[:-1], ends[1:]), strict=True))
        self.area = self._joined([node_areas(channel.runs) for channel in channels])
        self.applied = self.source = self._joined(
            [applied_at_faces(each.runs, each.profile) for each in channels]
        )
        shape = self.area.shape
        self.by_flux = np.full(shape, 1 / TYPICAL_HTC)  # dT/dq at the node
        self.by_heat = np.zeros(shape)  # dT/d(heat taken up before the node)
        self.by_flow = np.zeros(shape)  # dT/d(mass flow), where there are several lanes
        self.pressure_by_heat = np.zeros(shape)  # d(outlet pressure)/d(that heat), likewise
        self.coupling: np.ndarray | None = None  # d(outlet pressures)/d(flows), by conduction

    def solid_temperature(self, channel: Channel, lanes: Any) -> np.ndarray:
        """The temperature that drives the conduction, at each face of these lanes."""
        raise NotImplementedError

    def first_flux(self) -> np.ndarray:
        """The source as it would spread with a typical h."""
        raise NotImplementedError

    def newton_step(self, runs: np.ndarray, unspread: Any, temperature: np.ndarray) -> np.ndarray:
        """The change in flux that balances the body, by the slopes. It conserves the heat.

        `unspread` is the source less the present flux, and `temperature` the body's.
        """
        raise NotImplementedError

    def correct_outer_side(self) -> None:
        """Correct the outer temperatures, where the flux that enters is not the one that leaves."""
        raise NotImplementedError

    def _resistance_beyond(self, channel: Channel, lanes: np.ndarray) -> Any:
        """The part of the resistance to the outer surface that dT/dq surely leaves out."""
        return 0.0

    def _joined(self, each: list[np.ndarray]) -> np.ndarray:
        joined = each[0] if len(each) == 1 else np.hstack(each)
        return joined.reshape(-1, self.lanes, joined.shape[1])

    def rows(self, runs: np.ndarray) -> Any:
        """The runs as the quickest index: a slice if they are all of them."""
        return slice(None) if len(runs) == self.runs else runs

    def channels(self, runs: np.ndarray) -> Iterator[tuple[Channel, np.ndarray, slice]]:
        """Each channel, with its lanes in these runs and its place among the faces."""
        lanes = (self.lanes * runs[:, None] + np.arange(self.lanes)).ravel()
        return ((channel, lanes, faces) for channel, faces in self.faces.items())

    def apply(self, runs: np.ndarray, flux: np.ndarray) -> None:
        """Heat the channels of these runs with this flux at their nodes."""
        for channel, lanes, faces in self.channels(runs):
            own = channel.face_flux
            own.set_term(own.heating, lanes, flux[..., faces].reshape(len(lanes), -1))

    def temperatures(self, runs: np.ndarray) -> np.ndarray:
        each = self.channels(runs)
        return self._joined([self.solid_temperature(one, one.index(own)) for one, own, _ in each])

    def warming(self, runs: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The changes in temperature, and in the heat taken up, that go with a step in the flux."""
        rows = self.rows(runs)
        heat = self.area[rows] * step
        taken = np.cumsum(heat, axis=-1)
        return self.by_flux[rows] * step + self.by_heat[rows] * (taken - 0.5 * heat), taken

    def refresh(self, runs: np.ndarray) -> None:
        """Probe the slopes of these runs as they stand."""
        for channel, lanes, faces in self.channels(runs):
            self._probe(channel, lanes, runs, faces)

    def _probe(self, channel: Channel, lanes: np.ndarray, runs: np.ndarray, faces: slice) -> None:
        """With a ripple in the flux that adds no heat, a warmer inlet, and more flow."""
        assert channel.stations is not None
        probe, everyone = channel.copy(lanes), np.arange(len(lanes))
        probe.runs["profile_row"] = everyone
        chosen, now = channel.index(lanes), channel.stations
        probe.stations = stations = np.zeros((len(lanes), now.shape[1]), now.dtype)
        z, flux = channel.profile.z[chosen], channel.profile.relative[chosen]
        temperature = self.solid_temperature(channel, chosen)
        flow = channel.inlet.mass_flow[lanes, None]

        def warming(heating: np.ndarray, enthalpy: float = 0.0, faster: float = 0.0) -> np.ndarray:
            probe.runs["inlet_enthalpy"] = channel.runs["inlet_enthalpy"][lanes] + enthalpy
            probe.runs["mass_flux"] = channel.runs["mass_flux"][lanes] * (1 + faster)
            profile = FluxProfile(z, heating)
            table, models = probe.table, probe.models
            march(probe.runs, everyone, table, models, profile, stations, tapers=probe.tapers)
            reached = np.arange(now.shape[1]) < probe.runs["stations"][:, None]
            return (self.solid_temperature(probe, slice(None)) - temperature) * reached

        def keep(array: np.ndarray, values: np.ndarray) -> None:
            finite = np.where(np.isfinite(values), values, 0.0)
            array[runs, :, faces] = finite.reshape(len(runs), self.lanes, -1)

        leak = channel.runs["conductance"][lanes, None] * (outer := now["outer_resistance"][chosen])
        usual = (outer - self._resistance_beyond(channel, lanes) + 1e-12) / (1 + leak)
        size = 1e-3 * np.abs(flux).mean(1, keepdims=True) + 1e-2
        ripple = size * (-1.0) ** np.arange(flux.shape[1])
        by_flux = np.fmin(np.fmax(warming(flux + ripple) / ripple, 0.15 * usual), 1000 * usual)
        keep(self.by_flux, by_flux)
        keep(self.by_heat, np.clip(warming(flux, ENTHALPY_STEP) / ENTHALPY_STEP, 0.0, 0.05) / flow)
        if self.lanes > 1:
            # Friction acts cell by cell, on p + M. The momentum flux M counts at the outlet alone.
            momentum = stations["momentum_flux"] - now["momentum_flux"][chosen]
            both = stations["pressure"] - now["pressure"][chosen] + momentum
            both[probe.runs["status"] > 0] = momentum[probe.runs["status"] > 0] = 0.0
            by_cell = np.hstack([np.diff(both), -momentum[:, -1:]])
            keep(self.pressure_by_heat, by_cell / (ENTHALPY_STEP * flow))
            keep(self.by_flow, warming(flux, faster=FLOW_STEP) / (FLOW_STEP * flow))


def keep_highest(channel: Channel) -> None:
    """Take each lane's highest temperatures from its stations."""
    runs, stations = channel.runs, channel.stations
    assert stations is not None
    reached = np.arange(stations.shape[1]) < runs["stations"][:, None]
    for highest, name in (
        ("max_wall_temperature", "wall_temperature"),
        ("max_outer_temperature", "outer_wall_temperature"),
        ("max_junction_temperature", "junction_temperature"),
    ):
        runs[highest] = stations[name].max(axis=1, where=reached, initial=-np.inf)
