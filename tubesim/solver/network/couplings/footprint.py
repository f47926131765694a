"""The dies on one base: the flux that they send to its floor, and the temperatures under them.

Neither is tied to the groups of channels. The floor's temperature is smooth, and a few groups give
it. What is sharp in the heated face's temperature comes from the dies alone, as a cosine series.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import repeat, takewhile
from typing import NamedTuple

import numpy as np

from tubesim.solver.components.face_flux import node_bounds
from tubesim.solver.network.couplings import base_modes
from tubesim.solver.network.couplings import cosine_series as series
from tubesim.solver.network.couplings.base_modes import Layer, Response, response_of
from tubesim.solver.network.couplings.chips import (
    MOST_SMOOTH_MODES,
    Chip,
    Source,
    Spread,
    factors_of,
    spread,
)

HIGH_FOOTPRINT_HTC = 1e5  # W/m²K of base: few plates have more, so few have sharper temperatures
_EVEN_POINTS = 64  # across the base, beside those in each cell of a die
_INSET = 1e-8  # of the base: a point on an edge lies this far to one side of it


class Surface(NamedTuple):
    """Temperatures on a grid of points over the heated face, with a row for each of `across`."""

    across: np.ndarray
    along: np.ndarray
    base: np.ndarray
    junction: np.ndarray  # that of the top face, where there is no die
    die_peaks: np.ndarray  # each die's highest junction temperature


def covered(edges: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """The share of each of the `cells` (columns) that lies between each pair of `edges` (rows)."""
    shares = np.diff(np.clip((edges[:, None] - cells[:-1]) / np.diff(cells), 0, 1), axis=0)
    return shares * (shares > 1e-11)  # a sliver that rounding leaves would count as heated


@dataclass(frozen=True, eq=False)
class Footprint:
    width: float
    length: float
    thickness: float
    conductivity: float
    channels: int
    sources: tuple[Source, ...]
    layers: tuple[Layer, ...] = ()  # from the base to the dies
    chips: tuple[Chip, ...] = ()

    def response(self, wavenumber: np.ndarray) -> Response:
        """Of the base with its layers."""
        return response_of(wavenumber, [Layer(self.thickness, self.conductivity), *self.layers])

    def face_resistance(self, wavenumber: np.ndarray) -> np.ndarray:
        return self.response(wavenumber).resistance

    @property
    def top_contact(self) -> float:
        """The resistance in K·m²/W of the layers that lie above the highest slab."""
        contacts = takewhile(lambda layer: not layer.thickness, reversed(self.layers))
        return sum(layer.resistance for layer in contacts)

    @cached_property
    def wavenumbers(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the series that resolves the dies, across and along."""
        return (
            series.wavenumbers_for([die.across for die in self.sources], self.width),
            series.wavenumbers_for([die.along for die in self.sources], self.length),
        )

    @cached_property
    def solved(self) -> tuple[list[Spread], np.ndarray]:
        """What `chips.spread` gives."""
        area = self.width * self.length
        return spread(self.chips, self.sources, self.wavenumbers, area, self.face_resistance)

    def power_between(
        self, across: np.ndarray, along: np.ndarray, factors: np.ndarray | None = None
    ) -> np.ndarray:
        """The share of the power that is given off in each cell of a grid, by each die's factor."""
        dies = zip(self.sources, repeat(1.0) if factors is None else factors, strict=False)
        rows = np.hstack([covered(across, die.across) @ die.shares * f for die, f in dies])
        columns = np.hstack([covered(along, die.along) for die in self.sources])
        return rows @ columns.T

    def entering_between(self, across: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The share that enters the face under the dies in each cell, once the chips spread it."""
        if not self.chips:
            return self.power_between(across, along)
        solved = self.solved[0]
        factors = factors_of(self.chips, [each.flux_factor for each in solved], len(self.sources))
        power = self.power_between(across, along, factors)
        for chip, own in zip(self.chips, solved, strict=True):
            rows, columns = chip.wavenumbers(own.flux.shape)
            power += (
                chip.integrals(0, rows, across).T @ own.flux @ chip.integrals(1, columns, along)
            )
        return power

    def floor_flux(self, cells: int, htc: float = np.inf) -> np.ndarray:
        """The flux into the floor over its mean, for each channel and at each face of `cells`.

        The floor is cooled with this h, in W/m²K of base, by a fluid of one temperature.
        """
        from scipy.fft import dct, idct

        bounds = node_bounds(cells)
        across = np.linspace(0, self.width, self.channels + 1)
        flux = self.entering_between(across, bounds * self.length)
        flux *= self.channels / np.diff(bounds)
        wavenumber = np.hypot(
            base_modes.grid_wavenumbers(self.channels, self.channels)[:, None] / self.width,
            base_modes.grid_wavenumbers(cells, cells + 1) / self.length,
        )
        stack = self.response(wavenumber)
        passed = stack.transmission / (1 + stack.spreading / htc)
        return idct(idct(passed * dct(dct(flux, 1), 2, axis=0), 2, axis=0), 1)


class SurfaceGrid:
    """The points at which a footprint's temperatures are found, and all that they share.

    They are the faces along each group, and enough others to find the peak in each cell of a die.
    """

    def __init__(self, footprint: Footprint, group_edges: np.ndarray, cells: int) -> None:
        self.footprint, dies = footprint, footprint.sources
        width, length = footprint.width, footprint.length
        faces, middles = np.linspace(0, length, cells + 1), _middles(group_edges)
        even = np.linspace(0, width, _EVEN_POINTS + 1)
        self.across = _points([die.across for die in dies], np.r_[even, middles], width)
        self.along = _points([die.along for die in dies], faces, length)
        self.first_of_group = np.searchsorted(self.across, group_edges[:-1])
        self.faces = np.searchsorted(self.along, faces - 0.1 * _INSET * length)
        self.faces[-1] = len(self.along) - 1
        spreading = footprint.conductivity * footprint.thickness / HIGH_FOOTPRINT_HTC
        smooth_over = 3 * max(spreading**0.5, footprint.thickness)
        self._between_groups = partial(
            base_modes.between_strips, group_edges, smooth_over=smooth_over
        )
        self._cells = cells
        self._from_groups = self._between_groups(self.across)

    def surface(self, power: float, to_base: np.ndarray, to_top: np.ndarray) -> Surface:
        """At this power in W.

        The others are the floor's part of the temperature, for each group and face: on the base's
        heated face, and on top of its layers.
        """
        base = self._from_groups @ self._along(to_base, self.along) + power * self._rises[0]
        junction, floor = base.copy(), None
        if self.footprint.layers or self.footprint.chips:
            floor = self._from_groups @ self._along(to_top, self.along)
            junction = floor + power * self._rises[1]
        top, peaks = junction.copy(), []
        through_chips = [self._smoothing(chip, to_top) for chip in self.footprint.chips]
        for under, rise, number in self._dies:
            if number is None or floor is None:
                own = top[under] + power * rise
                np.maximum(junction[under], own, out=junction[under])
            else:
                places = self.across[under[0]], self.along[under[1]]
                smoothing = self.footprint.chips[number].values(through_chips[number], *places)
                junction[under] = own = floor[under] + smoothing + power * rise
            peaks.append(own.max())
        return Surface(self.across, self.along, base, junction, np.array(peaks))

    def _along(self, at_faces: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Each group's values, interpolated to these places along the base."""
        position = places * (self._cells / self.footprint.length)
        first = np.minimum(position.astype(int), self._cells - 1)
        before, after = at_faces[:, first], at_faces[:, first + 1]
        return before + (position - first) * (after - before)

    def _smoothing(self, chip: Chip, to_top: np.ndarray) -> np.ndarray:
        """The terms of what a chip's junction has less of the floor's part than the face has."""
        count = 2 * MOST_SMOOTH_MODES
        middles = (np.arange(count) + 0.5) / count
        across, along = (
            at + size * middles for at, size in zip(chip.corner, chip.size, strict=True)
        )
        values = self._between_groups(across) @ self._along(to_top, along)
        angles = np.pi * np.arange(MOST_SMOOTH_MODES)
        analysis = series.weights_of(angles) * np.cos(np.outer(angles, middles)) / count
        modes = chip.wavenumbers([MOST_SMOOTH_MODES] * 2)
        own, _, damping = chip.on_face(modes, self.footprint.face_resistance)
        return (own.transmission * damping - 1) * (analysis @ values @ analysis.T)

    @cached_property
    def _rises(self) -> tuple[np.ndarray, np.ndarray]:
        """Over an even floor, in K for each W: of the base's heated face, and of the top."""
        footprint = self.footprint
        (across, along), flux = footprint.wavenumbers, footprint.solved[1]
        rows, columns = np.cos(np.outer(self.across, across)), np.cos(np.outer(along, self.along))
        wavenumber = np.sqrt(across[:, None] ** 2 + along**2)
        base = response_of(wavenumber, [Layer(footprint.thickness, footprint.conductivity)])
        if not footprint.layers:
            return (rise := rows @ (flux * base.resistance) @ columns), rise
        layers = response_of(wavenumber, footprint.layers)
        top = base.under(layers).resistance
        # A contact on top passes the flux as sharp as it is, which a series would overshoot.
        rise = rows @ (flux * (top - footprint.top_contact)) @ columns
        return rows @ (flux * base.face_under(layers)[1]) @ columns, rise

    @cached_property
    def _dies(self) -> list[tuple[tuple[slice, slice], np.ndarray, int | None]]:
        """For each die: the points under it, a rise in K for each W, and its chip if it has one.

        The rise is that across its interface, or for a chip the whole rise over an even floor.
        """
        footprint, found = self.footprint, []
        chip_of = {index: n for n, chip in enumerate(footprint.chips) for index in chip.sources}
        for index, die in enumerate(footprint.sources):
            rows, cell_rows = _within(self.across, die.across)
            columns, cell_columns = _within(self.along, die.along)
            flux = die.flux[np.ix_(cell_rows, cell_columns)]
            if (number := chip_of.get(index)) is None:
                rise = (die.resistance + footprint.top_contact) * flux
            else:
                own, chip = footprint.solved[0][number], footprint.chips[number]
                rise = chip.values(own.rise, self.across[rows], self.along[columns])
                rise += own.rise_factor * flux
            found.append(((rows, columns), rise, number))
        return found


def _middles(edges: np.ndarray) -> np.ndarray:
    return 0.5 * (edges[1:] + edges[:-1])


def _points(edges: list[np.ndarray], others: np.ndarray, extent: float) -> np.ndarray:
    """Places on both sides of every edge and between them, and the `others`."""
    cuts = np.unique(np.concatenate(edges))
    starts, spans = cuts[:-1], np.diff(cuts)
    real = spans > 4 * _INSET * extent
    starts, spans = starts[real, None] + _INSET * extent, spans[real, None] - 2 * _INSET * extent
    steps = 8 if len(spans) <= 12 else 4 if len(spans) <= 32 else 2
    within = np.linspace(0, 1, steps + 1) if len(spans) <= 128 else 0.5
    beyond = cuts[[0, -1]] + np.array([-1, 1]) * _INSET * extent
    return np.unique(np.clip(np.r_[(starts + spans * within).ravel(), beyond, others], 0, extent))


def _within(points: np.ndarray, edges: np.ndarray) -> tuple[slice, np.ndarray]:
    """The points between the first edge and the last, and the cell in which each lies."""
    inside = slice(np.searchsorted(points, edges[0]), np.searchsorted(points, edges[-1], "right"))
    return inside, np.searchsorted(edges[1:-1], points[inside])
