"""A heat sink cut into groups of neighbouring channels: as few as will do."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section, geometry
from tubesim.case.power_map import Grid
from tubesim.run.heating import conducts, distinct_cuts, stepped_rows
from tubesim.solver.march.loop import FluxProfile
from tubesim.solver.network.couplings.base import BaseShape
from tubesim.solver.network.couplings.footprint import HIGH_FOOTPRINT_HTC, Footprint, Source

MOST_AUTOMATIC_GROUPS = 96
FEWEST_CELLS_OF_A_PASS = 20
# The automatic groups are so narrow that the flux to the floor, as a fraction of its highest,
# departs from a straight line by about this much within each: anywhere, and over a whole channel.
LOCAL_BEND, CHANNEL_BEND = 4e-3, 1e-3
_ESTIMATE_CELLS = 32


class ChannelGroups(NamedTuple):
    """For runs that all have as many groups. A run's lanes are the passes of each group in turn."""

    edges: np.ndarray  # runs x (groups + 1): channel numbers, from 0 to the count
    passes: int  # that have lanes of their own. Without dies all are alike, and one stands for them
    footprints: list[Footprint]  # those that differ among the runs; none without dies
    footprint_of: np.ndarray  # each run's place among them

    @property
    def per_run(self) -> int:
        return (self.edges.shape[1] - 1) * self.passes

    @property
    def channel_share(self) -> np.ndarray:
        """Of each lane."""
        return (np.diff(self.edges) / (self.passes * self.edges[:, -1:])).repeat(self.passes)

    def of_strips(self, values: tuple[float, ...]) -> np.ndarray:
        """Each lane's value, given one for each equal strip across the width."""
        strips = _strip_of(self.edges[:, :-1], self.edges[:, -1:], len(values))
        return np.array(values)[strips].repeat(self.passes)


class _Plate(NamedTuple):
    """All that decides one run's groups."""

    channels: float
    groups: float  # 0 for automatic
    width: float
    length: float
    thickness: float
    conductivity: float
    least_groups: float  # of equal width, within which the automatic ones lie
    conducts: bool
    restrictions: tuple[float, ...]  # of the strips, if they differ
    dies: tuple[float, ...]  # `_OF_A_DIE` for each in turn, with its share of the power
    power_maps: tuple[Grid, ...]

    def footprint(self) -> Footprint:
        sources = []
        for numbers, grid in zip(np.reshape(self.dies, (-1, 6)), self.power_maps, strict=True):
            width, length, top, left, resistance, share = numbers
            weights = np.array(grid or [[1.0]], float)
            rows, columns = (np.arange(count + 1) / count for count in weights.shape)
            weights *= share / weights.sum()
            sources.append(Source(top + width * rows, left + length * columns, weights, resistance))
        solid = self.width, self.length, self.thickness, self.conductivity
        return Footprint(*solid, int(self.channels), tuple(sources))


_OF_A_DIE = ("width", "length", "offset_across", "offset_along", "interface_area_resistance")


def has_groups(section: Section, groups: Any) -> bool:
    """Whether a section is a heat sink that is cut into groups, given `solver.groups`."""
    if section.heat_sink is None:
        return False
    return (
        bool(section.dies or _strips(section) or np.any(section.least_lanes)) or groups is not None
    )


def group_counts(section: Section, groups: Any, runs: int) -> np.ndarray:
    """How many lanes each run has. Runs that agree in it may still differ in `passes_of`."""
    plates, which = _distinct_plates(section, groups, runs)
    counts = np.array([len(_edges(plate)) - 1 for plate in plates])[which]
    return counts * passes_of(section, runs)


def passes_of(section: Section, runs: int) -> np.ndarray:
    """How many passes of each group have a lane of their own, in each run."""
    assert section.plate is not None
    return np.broadcast_to(section.plate.passes if section.dies else 1, runs).astype(int)


def cells_of_a_pass(cells: Any, passes: int) -> Any:
    """The passes of a manifold share twice `solver.cells` between them."""
    return np.minimum(cells, np.maximum(np.ceil(2 * cells / passes), FEWEST_CELLS_OF_A_PASS))


def channel_groups(section: Section, groups: Any, runs: int) -> ChannelGroups:
    plates, which = _distinct_plates(section, groups, runs)
    edges = np.array([_edges(plate) for plate in plates])[which]
    footprints = [plate.footprint() for plate in plates if plate.dies]
    return ChannelGroups(edges, int(passes_of(section, runs)[0]), footprints, which)


def base_shape(section: Section, groups: ChannelGroups | None, runs: int) -> BaseShape:
    """The part of the base that its lanes cool: all of it, or what lies under one pass."""
    assert section.plate is not None and section.heat_sink is not None
    groups = groups or ChannelGroups(np.tile([0, 1], (runs, 1)), 1, [], np.zeros(runs, int))
    length = section.channel.length * groups.passes
    conductivity = section.heat_sink.conductivity * geometry.wall_resistances(section).area_ratio
    solid = section.plate.width, length, section.heat_sink.base_thickness, conductivity
    width, length, thickness, conductivity = (np.full(runs, value, float) for value in solid)
    shares = np.diff(groups.edges) / groups.edges[:, -1:]
    return BaseShape(width, length, thickness, conductivity, shares, *groups[1:])


def straight_through(groups: ChannelGroups) -> tuple[FluxProfile, np.ndarray]:
    """Each lane's flux over the plate's mean if none spreads in the base, and its row of that."""
    rows = []
    for number, footprint in enumerate(groups.footprints):
        edges = groups.edges[np.argmax(groups.footprint_of == number)] / footprint.channels
        cuts = np.concatenate([die.along for die in footprint.sources]) / footprint.length
        each_pass = []
        for index in range(groups.passes):
            within = distinct_cuts(cuts * groups.passes - index)
            along = (index + within) / groups.passes
            power = footprint.power_between(edges * footprint.width, along * footprint.length)
            flux = power / np.outer(np.diff(edges), np.diff(along))
            if groups.passes > 1 and index % 2 == 0:
                within, flux = 1 - within[::-1], flux[:, ::-1]
            each_pass.append((within * footprint.length / groups.passes, flux))
        rows += [(z, flux[group]) for group in range(len(edges) - 1) for z, flux in each_pass]
    lanes = groups.per_run * groups.footprint_of[:, None] + np.arange(groups.per_run)
    return stepped_rows(rows), lanes.ravel()


def _strips(section: Section) -> tuple[float, ...]:
    assert section.heat_sink is not None
    coefficients = section.heat_sink.inlet_loss_coefficient
    return coefficients if isinstance(coefficients, tuple) else ()


def _strip_of(channel: Any, count: Any, strips: int) -> Any:
    """The strip in which the middle of a channel lies. Channels count from 0."""
    return (2 * channel + 1) * strips // (2 * count)


def _distinct_plates(section: Section, groups: Any, runs: int) -> tuple[list[_Plate], np.ndarray]:
    """The plates that differ among the runs, and which of them each run has."""
    sink, plate, dies = section.heat_sink, section.plate, section.dies
    assert sink is not None and plate is not None
    numbers = [plate.channels, 0 if groups is None else groups, plate.width, plate.length]
    numbers += [sink.base_thickness, sink.conductivity]
    numbers.append(np.ceil(section.least_lanes / passes_of(section, runs)))
    total = sum(die.power for die in dies)
    for die in dies:
        share = np.where(total == 0, 1 / len(dies), die.power / (total + (total == 0)))
        numbers += [*(getattr(die, name) for name in _OF_A_DIE), share]
    table = np.column_stack([np.broadcast_to(number, runs) for number in numbers])
    distinct, which = table[:1], np.zeros(runs, int)
    if np.ptp(table, axis=0).any():
        distinct, which = np.unique(table, axis=0, return_inverse=True)
    common, maps = (conducts(section), _strips(section)), tuple(die.power_map for die in dies)
    plates = [_Plate(*row[:7], *common, tuple(row[7:]), maps) for row in distinct.tolist()]  # type: ignore[call-arg]
    return plates, which.ravel()


@lru_cache(maxsize=4096)
def _edges(plate: _Plate) -> np.ndarray:
    """The channel numbers at which the groups start, and the last one ends."""
    count = int(plate.channels)
    restriction = np.zeros(count)
    if strips := plate.restrictions:
        restriction = np.array(strips)[_strip_of(np.arange(count), count, len(strips))]
    steps = np.r_[0, 1 + np.flatnonzero(np.diff(restriction)), count]
    if plate.groups:
        return np.union1d(_even(count, plate.groups), steps)
    footprint = plate.footprint() if plate.dies else None
    unlike = np.union1d(steps, _changes_of_power(footprint)) if footprint else steps
    if len(unlike) == 2 or not plate.conducts:
        return np.union1d(unlike, _even(count, plate.least_groups))
    graded = _graded(_groups_per_channel(plate, footprint, steps), steps)
    return np.union1d(graded, _even(count, plate.least_groups))


def _even(count: int, groups: float) -> np.ndarray:
    return np.rint(np.linspace(0, count, min(count, int(groups)) + 1)).astype(int)


def _changes_of_power(footprint: Footprint) -> np.ndarray:
    """The channels that lie under another power than the one before them."""
    cuts = np.concatenate([die.along for die in footprint.sources]) / footprint.length
    across = np.linspace(0, footprint.width, footprint.channels + 1)
    power = footprint.power_between(across, distinct_cuts(cuts) * footprint.length)
    return 1 + np.flatnonzero(np.abs(np.diff(power, axis=0)).max(1) > 1e-9 * power.max())


def _groups_per_channel(
    plate: _Plate, footprint: Footprint | None, steps: np.ndarray
) -> np.ndarray:
    """How much of a group each channel needs, up to a whole one."""
    count = int(plate.channels)
    needed = np.full(count, 4 / count)
    if footprint:
        flux = footprint.floor_flux(_ESTIMATE_CELLS, HIGH_FOOTPRINT_HTC)
        for values, allowed in ((flux, LOCAL_BEND), (flux.mean(1, keepdims=True), CHANNEL_BEND)):
            relative = np.pad(values / values.max(), ((1, 1), (0, 0)), "edge")
            # The bend counts most where the flux is highest, since that is where the limits bind.
            weight = 0.1 + 0.9 * relative[1:-1] ** 2
            bend = (weight * np.abs(np.diff(relative, 2, axis=0))).max(1)
            needed = np.maximum(needed, np.sqrt(bend / (12 * allowed)))
    # Heat crosses a step in the restriction, from the starved channels to the well fed.
    spreading = (plate.conductivity * plate.thickness / HIGH_FOOTPRINT_HTC) ** 0.5
    channels = spreading * count / plate.width
    for step in steps[1:-1]:
        distance = np.abs(np.arange(count) + 0.5 - step)
        needed = np.maximum(needed, 1 / (0.5 * channels + 0.4 * distance))
    # No group is much wider than its neighbour.
    widths, numbers = 1 / needed, 0.5 * np.arange(count)
    rising = np.minimum.accumulate(widths - numbers) + numbers
    falling = np.minimum.accumulate((widths + numbers)[::-1])[::-1] - numbers
    return np.minimum(1 / np.minimum(rising, falling), 1.0)


def _graded(needed: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Edges that give each group an equal part of what is needed, and include the `steps`."""
    total = np.r_[0.0, np.cumsum(needed)]
    # Fewer kinds of plate let more of a sweep's rows be solved together.
    count = min(4 * int(np.ceil(total[-1] / 4)), MOST_AUTOMATIC_GROUPS)
    if count >= len(needed):
        return np.arange(len(total))
    places = np.interp(np.linspace(0, total[-1], count + 1), total, np.arange(len(total)))
    order = np.arange(count + 1)
    # Each group has one channel at least.
    spare = np.maximum.accumulate(np.rint(places).astype(int) - order)
    return np.union1d(np.minimum(spare, len(needed) - count) + order, steps)
