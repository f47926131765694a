"""What every conducting body is: a node at each face of each lane of its channels.

Its arrays have the axes (run, lane, face). The fluid remembers the heat that it has taken up along
a lane, and the body carries heat between its nodes. Fluxes refer to the heated inner wall.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import highest_in_each, lanes_of
from tubesim.solver.components.face_flux import applied_at_faces, node_areas
from tubesim.solver.march.loop import FluxProfile, march
from tubesim.solver.march.records import PAST_CHF
from tubesim.solver.network.couplings.model_jumps import ModelJumps
from tubesim.solver.network.jacobian import ENTHALPY_STEP, FLOW_STEP

TYPICAL_HTC = 5000.0
SAME_RESISTANCE, SAME_FLOW = 0.05, 0.05  # changes within which a lane keeps its slopes
DRIED = 2.0  # times its resistance at the last probe: a wall past CHF that was still wet then
LEAP = 4.0  # likewise, from one iteration to the next: more than any slope foresees


class _Probed(NamedTuple):
    """Each lane (rows) at each face, as it was when its slopes were found. At first it is NaN."""

    resistance: np.ndarray
    flow: np.ndarray
    zone: np.ndarray


class Body:
    """`area` is each node's heated area, and `source` its flux if the body were of one temperature.

    The slopes say how the march answers a change. `refresh` probes them. Where its channels were
    joined from several that are `alike`, each of those is a run of its own here: see `runs_in`.
    """

    def __init__(self, channels: Sequence[Channel], runs: int) -> None:
        self.alike = channels[0].alike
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
        self.chf_by_flux = np.zeros(shape)  # d ln(flux over CHF) / d ln(flux), at one enthalpy
        self.coupling: np.ndarray | None = None  # d(outlet pressures)/d(flows), by conduction
        self._last_resistance = np.full(_by_lane(self.area).shape, np.nan)
        self._probed = _Probed(*np.full((3, *_by_lane(self.area).shape), np.nan))
        self._jumps: dict[Channel, ModelJumps] = {}  # once a run has stalled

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

    def runs_in(self, runs: np.ndarray) -> np.ndarray:
        """Its own runs within these of the network."""
        return lanes_of(runs, self.alike)

    def rows(self, runs: np.ndarray) -> Any:
        """The runs as the quickest index: a slice if they are all of them."""
        return slice(None) if len(runs) == self.runs else runs

    def channels(self, runs: np.ndarray) -> Iterator[tuple[Channel, np.ndarray, slice]]:
        """Each channel, with its lanes in these runs and its place among the faces."""
        lanes = lanes_of(runs, self.lanes)
        return ((channel, lanes, faces) for channel, faces in self.faces.items())

    def apply(self, runs: np.ndarray, flux: np.ndarray) -> None:
        """Heat the channels of these runs with this flux at their nodes."""
        for channel, lanes, faces in self.channels(runs):
            own = channel.face_flux
            own.set_term(own.heating, lanes, flux[..., faces].reshape(len(lanes), -1))

    def settle_jumps(
        self, runs: np.ndarray, is_stalled: np.ndarray, is_balanced: np.ndarray
    ) -> np.ndarray:
        """After an evaluation, hold the faces that lie on a model's jump. See `model_jumps`.

        They are sought only in the runs that have stalled. Returns those whose held faces changed.
        """
        changed = np.zeros(len(runs), bool)
        for channel, lanes, _ in self.channels(runs):
            assert channel.stations is not None
            if channel not in self._jumps and is_stalled.any():
                self._jumps[channel] = ModelJumps(channel.stations.shape, self.lanes)
            if jumps := self._jumps.get(channel):
                changed |= jumps.follow(channel.stations, lanes, is_balanced)
                watched = lanes[is_stalled.repeat(self.lanes)]
                changed[is_stalled] |= jumps.watch(channel.stations, watched)
                jumps.impose(lanes, channel.stations, lanes)
        return changed

    def let_jumps_go(self, runs: np.ndarray) -> None:
        """Free the held faces of these runs, whose problem has changed."""
        for jumps in self._jumps.values():
            jumps.forget(lanes_of(runs, self.lanes))

    def temperatures(self, runs: np.ndarray) -> np.ndarray:
        each = self.channels(runs)
        return self._joined([self.solid_temperature(one, one.index(own)) for one, own, _ in each])

    def warming(self, runs: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The changes in temperature, and in the heat taken up, that go with a step in the flux."""
        rows = self.rows(runs)
        heat = self.area[rows] * step
        taken = np.cumsum(heat, axis=-1)
        return self.by_flux[rows] * step + self.by_heat[rows] * (taken - 0.5 * heat), taken

    def chf_exponents(self, channel: Channel) -> np.ndarray:
        """`chf_by_flux` at each face of each lane of this channel."""
        return _by_lane(self.chf_by_flux)[:, self.faces[channel]]

    def change_in_chf_fraction(
        self, runs: np.ndarray, flux: np.ndarray, step: np.ndarray
    ) -> np.ndarray:
        """The relative change in each node's flux over its CHF that goes with a step in the flux.

        That ratio is in proportion to all the heat. So what the local flux does not account for
        goes with the heat that the fluid has taken up on its way there.
        """
        rows = self.rows(runs)
        heat, exponent = self.area[rows] * step, self.chf_by_flux[rows]
        gains = [
            (one.stations["enthalpy"][own] - one.runs["lowest_enthalpy"][own, None])
            * one.inlet.mass_flow[own, None]
            for one, own, _ in self.channels(runs)
            if one.stations is not None
        ]
        taken = (np.cumsum(heat, axis=-1) - 0.5 * heat) / self._joined(gains)
        return (1 + step / flux) ** exponent * (1 + taken) ** (1 - exponent) - 1

    def refresh(self, runs: np.ndarray, in_full: np.ndarray) -> np.ndarray:
        """Bring the slopes of these runs up to date. Returns in which a wall has just dried.

        Only the lanes that have moved since their last probe are probed, unless a run is asked for
        `in_full`. A wall that has just dried still has the flux of a wet one, and is far too hot
        for a tangent to lead back. It takes the chord, its resistance, in place of a probe.
        """
        has_dried = np.zeros(len(runs), bool)
        for channel, lanes, faces in self.channels(runs):
            assert channel.stations is not None
            own, resistance = (lanes, faces), self._resistance(channel, lanes)
            probed, zone = self._probed, channel.stations["zone"][channel.index(lanes)]
            flow = channel.inlet.mass_flow[lanes, None]
            change = resistance / probed.resistance[own]
            has_moved = ~(np.abs(change - 1) < SAME_RESISTANCE) | (zone != probed.zone[own])
            has_moved |= ~(np.abs(flow / probed.flow[own] - 1) < SAME_FLOW)
            dried = (change > DRIED) & (channel.stations["notes"][lanes] & PAST_CHF > 0)
            is_due = (has_moved.any(1) | in_full.repeat(self.lanes)) & ~dried.any(1)
            if dried.any():
                has_dried |= highest_in_each(dried, len(runs))
                by_flux = _by_lane(self.by_flux)
                by_flux[own] *= np.where(dried.any(1, keepdims=True), change, 1.0)
                by_flux[own] = np.where(dried, resistance, by_flux[own])
            if is_due.any():
                self._probe(channel, due := lanes[is_due], faces, resistance[is_due])
                probed.flow[due, faces], probed.zone[due, faces] = flow[is_due], zone[is_due]
            seen = is_due | dried.any(1)
            probed.resistance[lanes[seen], faces] = resistance[seen]
            probed.flow[lanes[dried.any(1)], faces] = np.nan
        return has_dried

    def has_leapt(self, runs: np.ndarray) -> np.ndarray:
        """In which runs a resistance has changed many times over since this was last asked.

        That is dryout setting in or ending, which no slope foresees. A wall that has been dried
        past CHF does not count.
        """
        has_leapt = np.zeros(len(runs), bool)
        for channel, lanes, faces in self.channels(runs):
            assert channel.stations is not None
            resistance = self._resistance(channel, lanes)
            change = resistance / self._last_resistance[lanes, faces]
            self._last_resistance[lanes, faces] = resistance
            is_wet = channel.stations["notes"][lanes] & PAST_CHF == 0
            leaps = ((change > LEAP) & is_wet) | (change < 1 / LEAP)
            has_leapt |= highest_in_each(leaps, len(runs))
        return has_leapt

    def _resistance(self, channel: Channel, lanes: np.ndarray) -> np.ndarray:
        """From the body to the fluid at each face, in K·m²/W: dT/dq if h stayed as it is."""
        assert channel.stations is not None
        outer = channel.stations["outer_resistance"][channel.index(lanes)]
        leak = channel.runs["conductance"][lanes, None] * outer
        return (outer - self._resistance_beyond(channel, lanes) + 1e-12) / (1 + leak)

    def _probe(
        self, channel: Channel, lanes: np.ndarray, faces: slice, resistance: np.ndarray
    ) -> None:
        """March copies of these lanes: with a ripple in the flux that adds no heat, with a warmer
        inlet, and with more flow if there are several lanes to share it."""
        assert channel.stations is not None
        count, now, trials = len(lanes), channel.stations, 2 + (self.lanes > 1)
        tiled, everyone = np.tile(lanes, trials), np.arange(trials * count)
        probe = channel.copy(tiled)
        probe.stations = np.zeros((len(tiled), now.shape[1]), now.dtype)
        runs, flux = probe.runs, channel.profile.relative[tiled]
        rippled, warmer, faster = (slice(n * count, (n + 1) * count) for n in range(3))
        size = 1e-3 * np.abs(flux[rippled]).mean(1, keepdims=True) + 1e-2
        flux[rippled] += (ripple := size * (-1.0) ** np.arange(flux.shape[1]))
        runs["inlet_enthalpy"][warmer] += ENTHALPY_STEP
        runs["mass_flux"][faster] *= 1 + FLOW_STEP
        runs["profile_row"], profile = everyone, FluxProfile(channel.profile.z[tiled], flux)
        march(
            runs, everyone, probe.table, probe.models, profile, probe.stations, None, probe.tapers
        )
        if jumps := self._jumps.get(channel):
            jumps.impose(tiled, probe.stations, everyone)

        warming = self.solid_temperature(probe, slice(None))
        warming.reshape(trials, count, -1)[:] -= self.solid_temperature(channel, lanes)
        warming *= np.arange(now.shape[1]) < runs["stations"][:, None]
        flow = channel.inlet.mass_flow[lanes, None]

        def keep(array: np.ndarray, values: np.ndarray) -> None:
            _by_lane(array)[lanes, faces] = np.where(np.isfinite(values), values, 0.0)

        by_flux = np.fmax(warming[rippled] / ripple, 0.15 * resistance)
        keep(self.by_flux, np.fmin(by_flux, 1000 * resistance))
        keep(self.by_heat, np.clip(warming[warmer] / ENTHALPY_STEP, 0.0, 0.05) / flow)
        fraction = now["chf_fraction"][lanes]
        exponent = (probe.stations["chf_fraction"][rippled] / fraction - 1) * flux[rippled] / ripple
        keep(self.chf_by_flux, np.clip(exponent, 0.0, 1.0))
        if self.lanes > 1:
            # Friction acts cell by cell, on p + M. The momentum flux M counts at the outlet alone.
            stations, has_ended = probe.stations[warmer], runs["status"][warmer] > 0
            momentum = stations["momentum_flux"] - now["momentum_flux"][lanes]
            both = stations["pressure"] - now["pressure"][lanes] + momentum
            both[has_ended] = momentum[has_ended] = 0.0
            by_cell = np.hstack([np.diff(both), -momentum[:, -1:]])
            keep(self.pressure_by_heat, by_cell / (ENTHALPY_STEP * flow))
            keep(self.by_flow, warming[faster] / (FLOW_STEP * flow))


def _by_lane(values: np.ndarray) -> np.ndarray:
    """A view with a row for each lane of the channels."""
    return values.reshape(-1, values.shape[-1])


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
