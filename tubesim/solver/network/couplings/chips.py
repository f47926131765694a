"""Chips that spread their own heat: slabs on an interface, heated on their far face.

A chip has insulated edges, and so cosine modes of its own. In each of them, with q its power's flux
and T the temperature of the face that it lies on, its `base_modes.Response` gives

    flux into that face  = transmission q - spreading T
    junction temperature = resistance q + transmission T

T has two parts. What the chips' own flux causes over an even floor is solved once, in `spread`.
What the floor's temperature adds is smooth, and `FloorCoupling` answers it mode by mode.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.network.couplings import cosine_series as series
from tubesim.solver.network.couplings.base_modes import Layer, Response, response_of

ITERATIONS = 12  # each at least halves the error, most of which is at a chip's edges
MOST_SMOOTH_MODES = 32  # each way, for the floor's temperature

# The rise of the face under the chips over an even floor, in K·m²/W, at each wavenumber.
FaceResistance = Callable[[np.ndarray], np.ndarray]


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


def series_of(
    sources: Sequence[Source], across: np.ndarray, along: np.ndarray, corner: Any = (0.0, 0.0)
) -> np.ndarray:
    """The terms of their flux, times the area, at these wavenumbers of a rectangle."""
    rows = [series.terms_of_cells(across, s.across - corner[0]) @ s.shares for s in sources]
    columns = [series.terms_of_cells(along, s.along - corner[1]) for s in sources]
    return np.hstack(rows) @ np.hstack(columns).T


class Chip(NamedTuple):
    """The slab that holds one die, or all the blocks of a floorplan."""

    sources: tuple[int, ...]  # their places among the footprint's
    corner: tuple[float, float]  # across and along, in m
    size: tuple[float, float]
    slab: Layer  # on its interface

    def wavenumbers(self, counts: Sequence[int]) -> list[np.ndarray]:
        return [np.arange(n) * (np.pi / size) for n, size in zip(counts, self.size, strict=True)]

    def on_face(self, wavenumbers: Sequence[np.ndarray], face: FaceResistance) -> "OnFace":
        wavenumber = np.hypot(wavenumbers[0][:, None], wavenumbers[1])
        own, below = response_of(wavenumber, [self.slab]), face(wavenumber)
        return OnFace(own, below, 1 / (1 + own.spreading * below))

    def integrals(self, axis: int, wavenumbers: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Of each of its cosines (rows) over its part of each cell of the base (columns)."""
        return series.integrals(wavenumbers, np.clip(edges - self.corner[axis], 0, self.size[axis]))

    def values(self, terms: np.ndarray, across: np.ndarray, along: np.ndarray) -> np.ndarray:
        """A series of its own, summed at a grid of points on the base."""
        rows, columns = self.wavenumbers(terms.shape)
        at_rows = np.cos(np.outer(across - self.corner[0], rows))
        return at_rows @ terms @ np.cos(np.outer(columns, along - self.corner[1]))


class OnFace(NamedTuple):
    """A chip's modes on a face that ends where it does, which is exact far from its edges."""

    own: Response
    below: np.ndarray  # the face's resistance
    damping: np.ndarray  # of a temperature of the face, by the heat that the chip takes back


class Spread(NamedTuple):
    """A chip's flux into the face, and its junction's rise over an even floor, for each W.

    Each is a multiple of its power's flux at the same place, and a series for the rest. A thin chip
    leaves the steps of its map sharp, and a series alone would overshoot them.
    """

    flux_factor: float
    flux: np.ndarray  # W/m²
    rise_factor: float  # K·m²/W
    rise: np.ndarray  # K


class _Unknown:
    """The flux under one chip, while the face's temperature is iterated on."""

    def __init__(
        self,
        chip: Chip,
        sources: Sequence[Source],
        of_base: Sequence[np.ndarray],
        face: FaceResistance,
    ) -> None:
        self.sources = own = [sources[index] for index in chip.sources]
        grids = [s.across for s in own], [s.along for s in own]
        modes = list(map(series.wavenumbers_for, grids, chip.size))
        self.power = series_of(own, modes[0], modes[1], chip.corner) / np.prod(chip.size)
        self.on_face = on_face = chip.on_face(modes, face)
        self.flux = on_face.own.transmission * on_face.damping * self.power
        self.face = on_face.below * self.flux
        self.factor = float((on_face.own.transmission * on_face.damping)[-1, -1])
        # The modes that the base's series resolves see its real face. The rest stay as they are.
        counts = [max(2, np.sum(k < 0.8 * b[-1])) for k, b in zip(modes, of_base, strict=True)]
        self.long = np.s_[: counts[0], : counts[1]]
        pairs = list(map(series.overlaps, of_base, modes, chip.corner, chip.size))
        self.to_base = [series.weights_of(k) * each for k, each in zip(of_base, pairs, strict=True)]
        self.from_base = [
            series.weights_of(k[:count]) * each.T[:count] / size
            for k, each, count, size in zip(modes, pairs, counts, chip.size, strict=True)
        ]

    def series_on_base(self) -> np.ndarray:
        """The terms, times the base's area, of all but the part that follows the power's flux."""
        return self.to_base[0] @ (self.flux - self.factor * self.power) @ self.to_base[1].T

    def step(self, face_terms: np.ndarray) -> None:
        long, own = self.long, self.on_face.own
        self.face[long] = self.from_base[0] @ face_terms @ self.from_base[1].T
        wanted = own.transmission[long] * self.power[long] - own.spreading[long] * self.face[long]
        change = self.on_face.damping[long] * (wanted - self.flux[long])
        self.flux[long] += change
        self.face[long] += self.on_face.below[long] * change

    def spread(self) -> Spread:
        own, below, _ = self.on_face
        rise = own.resistance * self.power + own.transmission * self.face
        sharp = float((own.resistance + own.transmission * below * self.factor)[-1, -1])
        flux = self.flux - self.factor * self.power
        return Spread(self.factor, flux, sharp, rise - sharp * self.power)


def spread(
    chips: Sequence[Chip],
    sources: Sequence[Source],
    of_base: Sequence[np.ndarray],
    area: float,
    face: FaceResistance,
) -> tuple[list[Spread], np.ndarray]:
    """Each chip over an even floor, and the terms of all the flux into the face, for each W.

    `of_base` has the base's wavenumbers across and along, and `area` is the base's.
    """
    unknowns = [_Unknown(chip, sources, of_base, face) for chip in chips]
    factors = factors_of(chips, [each.factor for each in unknowns], len(sources))
    direct = [s._replace(shares=s.shares * f) for s, f in zip(sources, factors, strict=True)]
    following = series_of(direct, of_base[0], of_base[1])
    resistance = face(np.hypot(of_base[0][:, None], of_base[1])) if chips else 0.0

    def flux() -> np.ndarray:
        return sum((each.series_on_base() for each in unknowns), following) / area

    for _ in range(ITERATIONS * bool(chips)):
        face_terms = resistance * flux()
        for each in unknowns:
            each.step(face_terms)
    return [each.spread() for each in unknowns], flux()


def factors_of(chips: Sequence[Chip], factors: Sequence[float], count: int) -> np.ndarray:
    """For each of `count` sources, its chip's factor; 1 if it lies on the face itself."""
    found = np.ones(count)
    for chip, factor in zip(chips, factors, strict=True):
        found[list(chip.sources)] = factor
    return found


class FloorCoupling(NamedTuple):
    """The heat that one chip carries from the warm parts of the face to the cool, for many runs.

    Its modes are scaled to a mean square of 1 over the whole base, as the base's own are.
    """

    across: np.ndarray  # runs x the base's modes x its own
    along: np.ndarray
    conductance: np.ndarray  # of each of its modes

    def taken(self, face: np.ndarray, rows: Any) -> np.ndarray:
        """The flux that leaves the face, from the temperature that the floor gives it; as modes."""
        across, along = self.across[rows], self.along[rows]
        own = self.conductance[rows] * (across.swapaxes(1, 2) @ face @ along)
        return across @ own @ along.swapaxes(1, 2)


def smooth_modes(
    chip: Chip, across: np.ndarray, along: np.ndarray, face: FaceResistance
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The means of a chip's modes (rows) in the cells between these edges, and their conductance.

    It has no more modes than there are cells under it, and the rest of the arrays is zero.
    """
    modes, means, resolved = chip.wavenumbers([MOST_SMOOTH_MODES] * 2), [], []
    for axis, edges in enumerate((across, along)):
        own = chip.integrals(axis, modes[axis], edges) / np.diff(edges)
        resolved.append(np.arange(MOST_SMOOTH_MODES) < np.sum(own[0] > 1e-6))
        means.append(own * np.sqrt(series.weights_of(modes[axis]) * edges[-1] / chip.size[axis]))
    on_face = chip.on_face(modes, face)
    return means[0], means[1], on_face.own.spreading * on_face.damping * np.outer(*resolved)
