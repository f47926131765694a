"""A solid that conducts sideways too: the base of a heat sink with its dies, or a tube's wall.

Its state is a slab for each of the modes across and along it, on a grid that divides the fluid's
cells further where the dies need it. Arrays of modes have the axes (mode across, mode along).
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.dynamics.transient.bodies import Heating, Settled, Wall
from tubesim.solver.dynamics.transient.slab import Layer
from tubesim.solver.network.couplings.base_modes import modes_across
from tubesim.solver.network.couplings.footprint import covered

FEWEST_STRIPS, MOST_STRIPS, STRIPS_OF_A_FEATURE = 64, 160, 8  # under dies, each way
_INSET = 1e-8
# In so long a step the fluid tells the mean temperature far better than the fluxes do.
_ILL_CONDITIONED = 1e4


class Die(NamedTuple):
    """Lengths are in m, from the base's corner."""

    across: np.ndarray  # the edges of its power map's rows
    along: np.ndarray
    shares: np.ndarray  # of its own power, in each cell of the map
    resistance: float  # of its interface, in K·m²/W


class Axis:
    """One direction of the solid. `edges` are those of the fluid's cells, in m."""

    def __init__(self, edges: np.ndarray, maps: Sequence[np.ndarray] = ()) -> None:
        extent = edges[-1]
        finest = min((np.diff(each).min() / STRIPS_OF_A_FEATURE for each in maps), default=0.0)
        step = np.clip(finest, extent / MOST_STRIPS, extent / FEWEST_STRIPS) if maps else extent
        pieces = np.r_[0, np.cumsum(np.ceil(np.diff(edges) / step - 1e-6))]
        self.edges = np.interp(np.arange(pieces[-1] + 1), pieces, edges)
        self.middles = (self.edges[1:] + self.edges[:-1]) / 2
        shapes, wavenumbers = modes_across(np.diff(self.edges)[None] / extent)
        self.shapes, self.wavenumbers = shapes[0], wavenumbers[0] / extent
        self.shares, self.in_cells = np.diff(edges) / extent, self.means(edges)

    def means(self, edges: np.ndarray) -> np.ndarray:
        """Of each mode (columns) between each pair of these edges (rows)."""
        return covered(self.edges, edges).T @ self.shapes

    def points_under(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The modes at points all over a die's map, and the cell of the map in which each lies."""
        inset = _INSET * self.edges[-1]
        inside = self.middles[(self.middles > edges[0]) & (self.middles < edges[-1])]
        points: np.ndarray = np.r_[edges[:-1] + inset, edges[1:] - inset, inside]
        place: Any = np.interp(points, self.middles, np.arange(len(self.middles)))
        weights = np.maximum(1 - np.abs(place[:, None] - np.arange(len(self.middles))), 0)
        return weights @ self.shapes, np.searchsorted(edges[1:-1], points)


class Plate(Wall):
    """`numbers` has, for each open strip and each place along it, its place among the cells.

    `heated_area` is that of one copy of the part, in m².
    """

    is_local = False

    def __init__(
        self,
        layers: Sequence[Layer],
        axes: tuple[Axis, Axis],
        numbers: np.ndarray,
        lengths: np.ndarray,
        is_joule_heated: bool = False,
        dies: Sequence[Die] = (),
        heated_area: float = 1.0,
        is_open: Any = slice(None),
    ) -> None:
        self.axes, self.numbers, self.dies, self.heated_area = axes, numbers, dies, heated_area
        across, along = axes
        self._rows, self._columns = across.in_cells[is_open], along.in_cells
        self.open_share = across.shares[is_open].sum()
        self._to_rows = self._rows.T * across.shares[is_open]
        self._to_columns = along.shares[:, None] * self._columns
        self._maps = [(across.means(d.across).T @ d.shares, along.means(d.along)) for d in dies]
        self._points = [(across.points_under(d.across), along.points_under(d.along)) for d in dies]
        super().__init__(layers, lengths, is_joule_heated)
        self._even = np.zeros(self.slab.shape[1:])
        self._even[0, 0] = 1.0

    def _wavenumbers(self, lengths: np.ndarray) -> np.ndarray:
        return np.hypot(self.axes[0].wavenumbers[:, None], self.axes[1].wavenumbers)

    def _analyse(self, values: np.ndarray) -> np.ndarray:
        return self._to_rows @ values.ravel()[self.numbers] @ self._to_columns

    def _in_cells(self, modes: np.ndarray) -> np.ndarray:
        values = np.empty(self.lengths.size)
        values[self.numbers] = self._rows @ modes @ self._columns.T
        return values.reshape(self.lengths.shape)

    def at_rest(self, temperature: np.ndarray) -> np.ndarray:
        return super().at_rest(temperature.mean() * self._even)

    def prepare(self, heating: Heating, rate: float, past: np.ndarray, htc: np.ndarray) -> None:
        """Each cell is given the admittance of a typical mode that the cells resolve."""
        super().prepare(heating, rate, past, htc)
        resolved = self.slab.admittance[: self.numbers.shape[0], : self.numbers.shape[1]]
        self.admittance = float(np.median(resolved))
        self._relative = self.admittance / self.slab.admittance

    def _sources(self, heating: Heating) -> tuple[Any, Any]:
        outside = heating.conductance * heating.temperature * self._even
        if not self.dies:  # the same on every strip, open or not
            applied = np.zeros_like(self._even)
            applied[0] = self._analyse(heating.flux)[0] / self.open_share
            return applied, outside
        rows = [power * each[0] for power, each in zip(heating.flux, self._maps, strict=True)]
        columns = np.vstack([each[1] for each in self._maps])
        return np.hstack(rows) @ columns / self.heated_area, outside

    def source(self, flux: np.ndarray) -> np.ndarray:
        return flux + self._in_cells(self._relative * (self.gathered[0] - self._analyse(flux)))

    def source_change(self, flux_change: np.ndarray) -> Any:
        return flux_change - self._in_cells(self._relative * self._analyse(flux_change))

    def precondition(self, residual: np.ndarray, uptake: float) -> np.ndarray:
        """Exact for the long modes, where all cells take up the same share."""
        kept = 1 / (1 + uptake * np.maximum(self.open_share * self._relative - 1, 0))
        return residual - self._in_cells((1 - kept) * self._analyse(residual)) / self.open_share

    def settle(self, flux: np.ndarray, floor: np.ndarray) -> Settled:
        slab, heating = self.slab, self.heating
        modes = (self.gathered[0] - self._analyse(flux)) / slab.admittance
        if self._relative[0, 0] > _ILL_CONDITIONED:
            modes[0, 0] += self._mean(floor - self._in_cells(modes))
        nodes = slab.temperatures(self.gathered, modes)
        leak = heating.conductance * (heating.temperature - nodes[-1, 0, 0])
        # The means are over the whole base, and the cells lie only on its open strips.
        means = np.array([self.applied[0, 0] + leak, slab.capacity @ nodes[:, 0, 0]])
        faces = self._in_cells(nodes[slab.tops[0]]), self._in_cells(nodes[-1])
        return Settled(nodes, *faces, *(means / self.open_share))

    def heated_face(self, nodes: np.ndarray, node: int = -1) -> np.ndarray:
        """The temperature of one node of the slab, by default its top, on the whole grid."""
        return self.axes[0].shapes @ nodes[node] @ self.axes[1].shapes.T

    def die_peaks(self, nodes: np.ndarray, powers: np.ndarray) -> np.ndarray:
        """Each die's highest junction temperature."""
        peaks = []
        for die, power, (across, along) in zip(self.dies, powers, self._points, strict=True):
            rise = _interface_rise(die, power)[np.ix_(across[1], along[1])]
            peaks.append((across[0] @ nodes[-1] @ along[0].T + rise).max())
        return np.array(peaks)

    def junctions(self, nodes: np.ndarray, powers: np.ndarray) -> np.ndarray:
        """The junction temperature on the whole grid; the top's, where there is no die."""
        found, (across, along) = self.heated_face(nodes), self.axes
        for die, power in zip(self.dies, powers, strict=True):
            rows, columns = covered(die.across, across.edges), covered(die.along, along.edges)
            found += rows.T @ _interface_rise(die, power) @ columns
        return found


def _interface_rise(die: Die, power: float) -> np.ndarray:
    return die.resistance * power * die.shares / np.outer(np.diff(die.across), np.diff(die.along))
