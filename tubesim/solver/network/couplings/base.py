"""The base of a heat sink, which conducts in three dimensions. `base_modes` has its equations.

Its temperature is that of the channels' floor. Conduction is diagonal in the base's modes, and the
fluid's answer is local to each lane, so Newton's step is found by an iteration between the two.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.face_flux import node_bounds
from tubesim.solver.march.loop import FluxProfile
from tubesim.solver.network.couplings import base_modes
from tubesim.solver.network.couplings.body import Body, keep_highest
from tubesim.solver.network.couplings.footprint import Footprint, Surface, SurfaceGrid, covered

MOST_COUPLED_LANES = 256  # the coupling between a heat sink's flows is a full matrix
LONG_MODES = 6  # along one pass, that are solved directly; conduction alone nearly fixes the rest
MOST_DIRECT_MODES = 512
STEP_TOLERANCE = 0.02  # of Newton's step, which the next iteration corrects anyway
MOST_SWEEPS = 30


class BaseShape(NamedTuple):
    """Arrays have a row for each run. A run's lanes are the passes of each group in turn."""

    width: np.ndarray
    length: np.ndarray
    thickness: np.ndarray
    conductivity: np.ndarray  # times the footprint over the heated wall, to which fluxes refer
    shares: np.ndarray  # of the width, for each group
    passes: int
    footprints: list[Footprint]  # those that differ; none if there are no dies
    footprint_of: np.ndarray  # each run's place among them


class ChannelsOnBase(Channel):
    """The channels of a heat sink whose base conducts."""

    base: BaseShape
    # Where there are dies, once it is solved:
    die_peaks: np.ndarray  # runs x dies: their highest junction temperatures
    surface: Surface  # of the last run

    def coarsen_flux(self, cells: int) -> None:
        """Give the solved flux this many cells at most, since the march stops at every knot."""
        z, flux = self.profile
        if cells < z.shape[1] - 1:
            fine, coarse = node_bounds(z.shape[1] - 1), node_bounds(cells)
            means = covered(coarse, fine) * np.diff(fine) / np.diff(coarse)[:, None]
            coarse_flux = (flux[:, None] @ means.T)[:, 0]
            self.profile = FluxProfile(z[:, -1:] * np.linspace(0, 1, cells + 1), coarse_flux)


class _Fluid(NamedTuple):
    """The linear answer of the lanes to a change in the floor's temperature.

    A node's flux is `conductance` times its warming, less `memory` times the heat taken up before.
    """

    conductance: np.ndarray
    memory: np.ndarray
    gain: np.ndarray  # these two solve that recurrence with one cumulative sum
    decay: np.ndarray

    def take(self, rows: Any) -> "_Fluid":
        return _Fluid(*(values[rows] for values in self))

    def answer(self, warming: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The changes in the flux and in the heat taken up by each node."""
        taken = np.cumsum(self.gain * warming, axis=-1)
        taken *= self.decay
        flux = self.conductance * warming
        flux[..., 1:] -= self.memory[..., 1:] * taken[..., :-1]
        return flux, taken


class Base(Body):
    """Arrays of modes have the axes (run, mode across, mode along)."""

    def __init__(self, channel: ChannelsOnBase, runs: int) -> None:
        super().__init__([channel], runs)
        self.channel, self.shape = channel, (shape := channel.base)
        self.groups = shape.shares.shape[1]
        self.along = base_modes.ModesAlong(shape.passes, self.area.shape[2] - 1)
        self.across, across = base_modes.modes_across(shape.shares)
        self.to_across = (self.across * shape.shares[..., None]).swapaxes(1, 2).copy()
        across, along = (
            across / shape.width[:, None],
            self.along.wavenumbers / shape.length[:, None],
        )
        self.wavenumber = np.sqrt(across[:, :, None] ** 2 + along[:, None] ** 2)
        self.thickness = shape.thickness[:, None, None]
        self.conductivity = shape.conductivity[:, None, None]
        self.spreading = base_modes.spreading_conductance(
            self.wavenumber, self.thickness, self.conductivity
        )
        self.transmission = base_modes.transmission(self.wavenumber, self.thickness)
        self.source = self._from_dies() if shape.footprints else self._filtered(self.applied)

        long = min(
            LONG_MODES + 2 * (shape.passes - 1), self.along.total + 1, MOST_DIRECT_MODES // 4
        )
        self.long_shapes = self.along.synthesise(np.eye(long, len(self.along.wavenumbers)))
        self.direct = np.s_[:, : MOST_DIRECT_MODES // long, :long]
        size = self.spreading[self.direct][0].size
        self.inverse = np.zeros((runs, size, size))  # of the Jacobian among those modes
        self.diagonal = np.zeros_like(self.spreading)  # its inverse at the mean conductance
        self.fluid = _Fluid(*np.zeros((4, *self.area.shape)))
        if 1 < self.lanes <= MOST_COUPLED_LANES:
            self.coupling = np.zeros((runs, self.lanes, self.lanes))

    def _of_runs(self, name: str) -> np.ndarray:
        return self.channel.runs[name][:: self.lanes, None, None]

    def _analyse(self, values: np.ndarray, rows: Any = slice(None)) -> np.ndarray:
        modes = self.along.analyse(values.reshape(len(values), self.groups, self.shape.passes, -1))
        return modes if self.groups == 1 else self.to_across[rows] @ modes

    def _synthesise(self, modes: np.ndarray, rows: Any = slice(None)) -> np.ndarray:
        by_group = modes if self.groups == 1 else self.across[rows] @ modes
        return self.along.synthesise(by_group).reshape(len(modes), self.lanes, -1)

    def _filtered(self, values: np.ndarray, by: np.ndarray | None = None) -> np.ndarray:
        """With each mode multiplied: by default, by what reaches the base's other face."""
        return self._synthesise((self.transmission if by is None else by) * self._analyse(values))

    def _from_dies(self) -> np.ndarray:
        """Each group's mean of the flux that the dies send to each channel's floor."""
        relative = np.empty((self.runs, self.groups, self.along.total + 1))
        for footprint, runs, edges in self._footprints():
            first = np.rint(edges * footprint.channels).astype(int)
            by_channel = footprint.floor_flux(self.along.total)
            relative[runs] = np.add.reduceat(by_channel, first[:-1]) / np.diff(first)[:, None]
        at_nodes = self.along.on_faces(relative).reshape(self.area.shape)
        return at_nodes * self._of_runs("mean_applied_flux")

    def _footprints(self) -> list[tuple[Footprint, np.ndarray, np.ndarray]]:
        """Each with its runs, and the edges of their groups as shares of the width."""
        found = []
        for number, footprint in enumerate(self.shape.footprints):
            runs = np.flatnonzero(self.shape.footprint_of == number)
            found.append((footprint, runs, np.r_[0.0, np.cumsum(self.shape.shares[runs[0]])]))
        return found

    def solid_temperature(self, channel: Channel, lanes: Any) -> np.ndarray:
        assert channel.stations is not None
        drop = channel.runs["wall_resistance"][lanes, None] * channel.stations["heat_flux"][lanes]
        return channel.stations["outer_wall_temperature"][lanes] - drop

    def _resistance_beyond(self, channel: Channel, lanes: np.ndarray) -> Any:
        return channel.runs["wall_resistance"][lanes, None]

    def first_flux(self) -> np.ndarray:
        return self._filtered(self.source, 1 / (1 + self.spreading * self.by_flux[0, 0, 0]))

    def refresh(self, runs: np.ndarray) -> None:
        super().refresh(runs)
        fluid = self._linearised(runs)
        for kept, new in zip(self.fluid, fluid, strict=True):
            kept[runs] = new
        weights = (
            self.shape.shares[runs].repeat(self.shape.passes, 1)[..., None] * self.along.weights
        )
        mean = (weights * fluid.conductance).sum(2).sum(1)
        self.diagonal[runs] = 1 / (mean[:, None, None] + self.spreading[runs])

        # Galerkin's method on the long modes: first within each group, then across them.
        count, long = len(runs), len(self.long_shapes)
        by_group = count, self.groups, 1, self.shape.passes, -1
        flux, taken = _Fluid(*(each.reshape(by_group) for each in fluid)).answer(self.long_shapes)
        tests = (self.long_shapes * self.along.weights).reshape(long, -1)
        blocks = tests @ flux.reshape(count, self.groups, long, -1).swapaxes(2, 3)
        to_across, across = self.to_across[runs][self.direct[:2]], self.across[runs]
        across = across[..., self.direct[1]]
        spread = blocks[:, :, :, None] * across[:, :, None, :, None]
        size = self.inverse.shape[1]
        jacobian = (to_across @ spread.reshape(count, self.groups, -1)).reshape(count, size, size)
        np.einsum("rii->ri", jacobian)[:] += self.spreading[self.direct][runs].reshape(count, -1)
        self.inverse[runs] = inverse = np.linalg.inv(jacobian)
        if self.coupling is not None:
            self.coupling[runs] = self._coupling(runs, fluid, taken, inverse)

    def _linearised(self, runs: np.ndarray) -> _Fluid:
        area, by_heat = self.area[runs], self.by_heat[runs]
        conductance = 1 / (self.by_flux[runs] + 0.5 * by_heat * area + 1e-12)
        # This bound on what one node forgets keeps the product of a whole lane within a float.
        most = 1 - np.exp(-min(500 / area.shape[2], 5.0))
        forgotten = np.minimum(area * by_heat * conductance, most)
        decay = np.cumprod(1 - forgotten, axis=-1)
        return _Fluid(conductance, forgotten / area, area * conductance / decay, decay)

    def _coupling(
        self, runs: np.ndarray, fluid: _Fluid, taken_by_modes: np.ndarray, inverse: np.ndarray
    ) -> np.ndarray:
        """How each lane's flow moves each lane's outlet pressure, through the long modes."""
        count, passes, long = len(runs), self.shape.passes, len(self.long_shapes)
        by_pass = count, self.groups, passes, 1, -1
        pressure_by_heat = self.pressure_by_heat[runs]
        shed, own_taken = fluid.answer(self.by_flow[runs])
        tests = (self.long_shapes * self.along.weights).transpose(1, 2, 0)
        across = self.across[runs][..., self.direct[1]][:, :, None, :, None]
        loads = (
            (shed.reshape(by_pass) @ tests) * across * self.shape.shares[runs, :, None, None, None]
        )
        effects = pressure_by_heat.reshape(by_pass) @ taken_by_modes.transpose(0, 1, 3, 4, 2)
        effects = (effects.reshape(*by_pass[:-1], long) * across).reshape(count, self.lanes, -1)
        coupling = effects @ (inverse @ loads.reshape(count, self.lanes, -1).swapaxes(1, 2))
        np.einsum("rii->ri", coupling)[:] -= (pressure_by_heat * own_taken).sum(2)
        return coupling

    def newton_step(self, runs: np.ndarray, unspread: Any, temperature: np.ndarray) -> np.ndarray:
        """The floor's warming is found by conjugate residuals. Each run stops on its own."""
        rows = self.rows(runs)
        fluid, inverse = self.fluid.take(rows), self.inverse[rows]
        spreading, diagonal = self.spreading[rows], self.diagonal[rows]

        def estimate(surplus: np.ndarray) -> np.ndarray:
            warming, long = diagonal * surplus, surplus[self.direct]
            warming[self.direct] = (inverse @ long.reshape(len(runs), -1, 1)).reshape(long.shape)
            return warming

        surplus = -spreading * self._analyse(temperature, rows)
        if np.ndim(unspread):
            surplus += self._analyse(unspread, rows)
        left, error = surplus, estimate(surplus)
        step = np.zeros_like(surplus)
        good_enough = STEP_TOLERANCE**2 * _dot(error, error)
        past: list[tuple[list[np.ndarray], np.ndarray]] = []
        for _ in range(MOST_SWEEPS):
            if not (going := _dot(error, error) > good_enough).any():
                break
            taken_up = self._analyse(fluid.answer(self._synthesise(error, rows))[0], rows)
            removed = taken_up + spreading * error
            move = [taken_up, removed, estimate(removed)]
            for earlier, square in past:
                overlap = _dot(move[2], earlier[2]) / square
                for values, other in zip(move, earlier, strict=True):
                    values -= overlap * other
            past.append((move, square := _dot(move[2], move[2]) + 1e-300))
            length = np.where(going, _dot(error, move[2]) / square, 0.0)
            step += length * move[0]
            left, error = left - length * move[1], error - length * move[2]
        # Of what is left, the fluid takes its share: in the even mode, all of it.
        rest = self._synthesise((1 - spreading * diagonal) * left, rows)
        rest = _kept_off_dry_walls(rest, fluid.conductance, self.area[rows])
        return self._synthesise(step, rows) + rest

    def correct_outer_side(self) -> None:
        """Set the heated face's temperatures. Under dies, a station has its group's hottest."""
        channel, stations = self.channel, self.channel.stations
        assert stations is not None
        # What an ambient, a secondary stream or an exchange gives goes straight through the base.
        outside = (stations["heat_flux"] - channel.face_flux.heating).reshape(self.area.shape)
        face = self._filtered(self.temperatures(np.arange(self.runs)))
        face += outside * self._of_runs("wall_resistance")
        ended = (channel.outlet.status.reshape(self.runs, -1) > 0).any(1).repeat(self.lanes)
        as_marched = {
            name: stations[name][ended]
            for name in ("outer_wall_temperature", "junction_temperature")
        }
        highest = self._under_dies(face) if self.shape.footprints else {}
        if not self.shape.footprints:
            rise = base_modes.face_resistance(self.wavenumber, self.thickness, self.conductivity)
            face += self._filtered(self.applied, rise)
            junction = face + self._of_runs("interface_resistance") * (self.applied + outside)
            stations["outer_wall_temperature"] = face.reshape(stations.shape)
            stations["junction_temperature"] = junction.reshape(stations.shape)
        for name, values in as_marched.items():  # a floor that is known only in part has no modes
            stations[name][ended] = values
        keep_highest(channel)
        for name, values in highest.items():
            channel.runs[name][~ended] = values.ravel()[~ended]

    def _under_dies(self, from_floor: np.ndarray) -> dict[str, np.ndarray]:
        """Set the stations and the dies' peaks. Returns the highest temperatures of each lane."""
        channel, along = self.channel, self.along
        assert channel.stations is not None
        from_floor = along.on_base(from_floor.reshape(self.runs, self.groups, along.passes, -1))
        power = channel.runs["applied_power"].reshape(self.runs, -1).sum(1)
        at_faces = np.empty((2, *from_floor.shape))
        highest = np.empty((2, self.runs, self.groups, along.passes))
        channel.die_peaks = np.empty((self.runs, len(self.shape.footprints[0].sources)))
        for footprint, runs, edges in self._footprints():
            grid = SurfaceGrid(footprint, edges * footprint.width, along.total)
            for run in runs.tolist():
                channel.surface = surface = grid.surface(power[run], from_floor[run])
                channel.die_peaks[run] = surface.die_peaks
                for row, values in enumerate((surface.base, surface.junction)):
                    by_group = np.maximum.reduceat(values, grid.first_of_group)
                    at_faces[row, run] = by_group[:, grid.faces]
                    first_of_pass = grid.faces[: -1 : along.cells]
                    highest[row, run] = np.maximum.reduceat(by_group, first_of_pass, axis=1)
        base, junction = along.on_faces(at_faces).reshape(2, *channel.stations.shape)
        channel.stations["outer_wall_temperature"] = base
        channel.stations["junction_temperature"] = junction
        return {"max_outer_temperature": highest[0], "max_junction_temperature": highest[1]}


def _kept_off_dry_walls(flux: np.ndarray, conductance: np.ndarray, area: np.ndarray) -> np.ndarray:
    """The same heat, moved from the nodes that it would warm most to those that are well cooled."""

    def mean(values: np.ndarray) -> np.ndarray:
        return _dot(values, area) / area.sum((1, 2), keepdims=True)

    cooling = conductance / mean(conductance)
    kept = np.minimum(cooling, 1.0) * flux
    return kept + cooling * mean(flux - kept)


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of each run's modes."""
    return first.reshape(len(first), 1, -1) @ second.reshape(len(first), -1, 1)
