"""The dies on one base: the flux that they send to its floor, and the temperatures under them.

Neither is tied to the groups of channels. The floor's temperature is smooth, and a few groups give
it. What is sharp in the heated face's temperature comes from the dies alone, as a cosine series.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tubesim.solver.components.face_flux import node_bounds
from tubesim.solver.network.couplings import base_modes

HIGH_FOOTPRINT_HTC = 1e5  # W/m²K of base: few plates have more, so few have sharper temperatures
_TERMS_PER_FEATURE, _FEWEST_TERMS, _MOST_TERMS = 24, 96, 768
_EVEN_POINTS = 64  # across the base, beside those in each cell of a die
_INSET = 1e-8  # of the base: a point on an edge lies this far to one side of it


class Source(NamedTuple):
    """One die. Lengths are in m, from the base's corner."""

    across: np.ndarray  # the edges of its power map's rows
    along: np.ndarray  # those of the columns
    shares: np.ndarray  # of the power of all dies, in each cell of the map
    resistance: float  # of its interface, in K·m²/W

    @property
    def flux(self) -> np.ndarray:
        """In each cell, in W/m² for each W on the base."""
        return self.shares / np.outer(np.diff(self.across), np.diff(self.along))


class Surface(NamedTuple):
    """Temperatures on a grid of points over the heated face, with a row for each of `across`."""

    across: np.ndarray
    along: np.ndarray
    base: np.ndarray
    junction: np.ndarray  # the base's, where there is no die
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

    def power_between(self, across: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The share of the power that enters the heated face in each cell of a grid."""
        rows = np.hstack([covered(across, die.across) @ die.shares for die in self.sources])
        columns = np.hstack([covered(along, die.along) for die in self.sources])
        return rows @ columns.T

    def floor_flux(self, cells: int, htc: float = np.inf) -> np.ndarray:
        """The flux into the floor over its mean, for each channel and at each face of `cells`.

        The floor is cooled with this h, in W/m²K of base, by a fluid of one temperature.
        """
        from scipy.fft import dct, idct

        bounds = node_bounds(cells)
        across = np.linspace(0, self.width, self.channels + 1)
        flux = self.power_between(across, bounds * self.length) * (self.channels / np.diff(bounds))
        wavenumber = np.hypot(
            base_modes.grid_wavenumbers(self.channels, self.channels)[:, None] / self.width,
            base_modes.grid_wavenumbers(cells, cells + 1) / self.length,
        )
        spreading = base_modes.spreading_conductance(wavenumber, self.thickness, self.conductivity)
        passed = base_modes.transmission(wavenumber, self.thickness) / (1 + spreading / htc)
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
        self._from_groups = base_modes.between_strips(group_edges, self.across, smooth_over)
        position = self.along * (cells / length)
        self._before = np.minimum(position.astype(int), cells - 1)
        self._fraction = position - self._before

    def surface(self, power: float, from_floor: np.ndarray) -> Surface:
        """At this power in W. `from_floor` is the floor's part, for each group and face."""
        before, after = from_floor[:, self._before], from_floor[:, self._before + 1]
        base = self._from_groups @ (before + self._fraction * (after - before)) + power * self._rise
        junction, peaks = base.copy(), []
        for under, rise in self._interfaces:
            own = base[under] + power * rise
            np.maximum(junction[under], own, out=junction[under])
            peaks.append(own.max())
        return Surface(self.across, self.along, base, junction, np.array(peaks))

    @cached_property
    def _rise(self) -> np.ndarray:
        """Of the heated face over a floor of even temperature, in K for each W."""
        footprint, dies = self.footprint, self.footprint.sources
        across = _wavenumbers([die.across for die in dies], footprint.width)
        along = _wavenumbers([die.along for die in dies], footprint.length)
        rows = np.hstack([_cosine_terms(across, die.across) @ die.shares for die in dies])
        columns = np.hstack([_cosine_terms(along, die.along) for die in dies])
        terms = rows @ columns.T / (footprint.width * footprint.length)
        wavenumber = np.sqrt(across[:, None] ** 2 + along**2)
        terms *= base_modes.face_resistance(wavenumber, footprint.thickness, footprint.conductivity)
        return np.cos(np.outer(self.across, across)) @ terms @ np.cos(np.outer(along, self.along))

    @cached_property
    def _interfaces(self) -> list[tuple[tuple[slice, slice], np.ndarray]]:
        """For each die, the points under it and the rise across its interface in K for each W."""
        found = []
        for die in self.footprint.sources:
            rows, cell_rows = _within(self.across, die.across)
            columns, cell_columns = _within(self.along, die.along)
            rise = die.resistance * die.flux[np.ix_(cell_rows, cell_columns)]
            found.append(((rows, columns), rise))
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


def _wavenumbers(edges: list[np.ndarray], extent: float) -> np.ndarray:
    smallest = min(each[1] - each[0] for each in edges)
    count = np.clip(_TERMS_PER_FEATURE * extent / smallest, _FEWEST_TERMS, _MOST_TERMS)
    return np.arange(round(count)) * (np.pi / extent)


def _cosine_terms(wavenumbers: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The series (rows) of a unit of power that is spread over each cell (columns)."""
    terms = np.diff(np.sin(np.outer(wavenumbers[1:], edges)))
    terms *= 2 / np.outer(wavenumbers[1:], np.diff(edges))
    return np.vstack([np.ones(len(edges) - 1), terms])
