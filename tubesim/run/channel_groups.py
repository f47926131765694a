"""A heat sink cut into groups of neighbouring channels: as few as will do."""

from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.hardware.dies import layers_of, solid_of
from tubesim.case.keys.power_map import Grid
from tubesim.run.heating import conducts, distinct_cuts, stepped_rows
from tubesim.solver.march.loop import FluxProfile
from tubesim.solver.network.couplings.base import BaseShape
from tubesim.solver.network.couplings.base_modes import Layer
from tubesim.solver.network.couplings.chips import Chip, Source
from tubesim.solver.network.couplings.footprint import HIGH_FOOTPRINT_HTC, Footprint

MOST_AUTOMATIC_GROUPS = 96
FEWEST_CELLS_OF_A_PASS = 20
# The automatic groups are so narrow that the flux to the floor, as a fraction of its highest,
# departs from a straight line by about this much within each: anywhere, and over a whole channel.
LOCAL_BEND, CHANNEL_BEND = 4e-3, 1e-3
_ESTIMATE_CELLS = 32


class ChannelGroups(NamedTuple):
    """For runs that all have as many groups. A run's lanes are the passes of each group in turn."""

    edges: np.ndarray  # runs x (groups + 1): channel numbers, from 0 to the count
    passes: int  # that have lanes of their own. Where all are alike, one stands for them
    footprints: list[Footprint]  # those that differ among the runs; none without dies
    footprint_of: np.ndarray  # each run's place among them
    blocked: tuple[int, ...] = ()  # channels from 0. Each lies between two edges, and has no lane

    @property
    def is_open(self) -> np.ndarray:
        """Which of the strips between the edges are groups."""
        return ~np.isin(self.edges[:, :-1], self.blocked)

    @property
    def spans(self) -> tuple[np.ndarray, np.ndarray]:
        """The channel numbers at which each group starts and ends, with a row for each run."""
        first, last = self.edges[:, :-1], self.edges[:, 1:]
        if not self.blocked:
            return first, last
        return first[self.is_open].reshape(len(first), -1), last[self.is_open].reshape(
            len(last), -1
        )

    @property
    def per_run(self) -> int:
        return (self.edges.shape[1] - 1 - len(self.blocked)) * self.passes

    @property
    def channel_share(self) -> np.ndarray:
        """Of each lane, among all the channels."""
        first, last = self.spans
        return ((last - first) / (self.passes * self.edges[:, -1:])).repeat(self.passes)

    def of_strips(self, values: tuple[float, ...]) -> np.ndarray:
        """Each lane's value, given one for each equal strip across the width."""
        strips = _strip_of(self.spans[0], self.edges[:, -1:], len(values))
        return np.array(values)[strips].repeat(self.passes)


class _Die(NamedTuple):
    width: float
    length: float
    offset_across: float
    offset_along: float
    interface_area_resistance: float
    thickness: float  # 0 if it spreads no heat
    conductivity: float
    share: float  # of the power

    def source(self, power_map: Grid) -> Source:
        weights = np.array(power_map or [[1.0]], float)
        rows, columns = (np.arange(count + 1) / count for count in weights.shape)
        weights *= self.share / weights.sum()
        across, along = (
            self.offset_across + self.width * rows,
            self.offset_along + self.length * columns,
        )
        return Source(across, along, weights, self.interface_area_resistance)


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
    blocked: tuple[int, ...]
    layers: tuple[Layer, ...]
    dies: tuple[_Die, ...]
    power_maps: tuple[Grid, ...]
    is_one_chip: bool  # its dies are the blocks of a floorplan


@lru_cache(maxsize=16)
def _footprint(plate: _Plate) -> Footprint:
    sources = tuple(map(_Die.source, plate.dies, plate.power_maps))
    thick = [index for index, die in enumerate(plate.dies) if die.thickness]
    chips = []
    for own in [thick] if thick and plate.is_one_chip else ([index] for index in thick):
        ends = np.array([[sources[n].across[[0, -1]], sources[n].along[[0, -1]]] for n in own])
        corner, die = ends[..., 0].min(0), plate.dies[own[0]]
        slab = Layer(die.thickness, die.conductivity, die.interface_area_resistance)
        chips.append(Chip(tuple(own), tuple(corner), tuple(ends[..., 1].max(0) - corner), slab))
    solid = plate.width, plate.length, plate.thickness, plate.conductivity
    return Footprint(*solid, int(plate.channels), sources, plate.layers, tuple(chips))


def has_groups(section: Section, groups: Any) -> bool:
    """Whether a section is a heat sink that is cut into groups, given `solver.groups`."""
    if section.heat_sink is None:
        return False
    differs = section.dies or _strips(section) or _blocked(section) or is_upright(section)
    return bool(differs or np.any(section.least_lanes)) or groups is not None


def is_upright(section: Section) -> bool:
    """Whether some passes of a heat sink with `inlets` rise, and the others fall."""
    has_inlets = section.heat_sink and section.heat_sink.inlets is not None
    return bool(has_inlets and np.any(section.channel.inclination))


def group_counts(section: Section, groups: Any, runs: int) -> np.ndarray:
    """How many lanes each run has. Runs that agree in it may still differ in `passes_of`."""
    plates, which = _distinct_plates(section, groups, runs)
    counts = np.array([len(_edges(plate)) - 1 - len(plate.blocked) for plate in plates])[which]
    return counts * passes_of(section, runs)


def passes_of(section: Section, runs: int) -> np.ndarray:
    """How many passes of each group have a lane of their own, in each run."""
    assert section.plate is not None
    differ = bool(section.dies) | (section.channel.inclination != 0)
    return np.broadcast_to(np.where(differ, section.plate.passes, 1), runs).astype(int)


def cells_of_a_pass(cells: Any, passes: int) -> Any:
    """The passes of a manifold share twice `solver.cells` between them."""
    return np.minimum(cells, np.maximum(np.ceil(2 * cells / passes), FEWEST_CELLS_OF_A_PASS))


def channel_groups(section: Section, groups: Any, runs: int) -> ChannelGroups:
    plates, which = _distinct_plates(section, groups, runs)
    edges = np.array([_edges(plate) for plate in plates])[which]
    footprints = [_footprint(plate) for plate in plates if plate.dies]
    return ChannelGroups(
        edges, int(passes_of(section, runs)[0]), footprints, which, _blocked(section)
    )


def base_shape(section: Section, groups: ChannelGroups | None, runs: int) -> BaseShape:
    """The part of the base that its lanes cool: all of it, or what lies under one pass."""
    assert section.plate is not None and section.heat_sink is not None
    groups = groups or ChannelGroups(np.tile([0, 1], (runs, 1)), 1, [], np.zeros(runs, int))
    length = section.channel.length * groups.passes
    ratio = np.full(runs, geometry.wall_resistances(section).area_ratio, float)
    conductivity = section.heat_sink.conductivity * ratio
    solid = section.plate.width, length, section.heat_sink.base_thickness, conductivity
    width, length, thickness, conductivity = (np.full(runs, value, float) for value in solid)
    shares = np.diff(groups.edges) / groups.edges[:, -1:]
    layers = [
        Layer(*(np.reshape(value, (-1, 1, 1)) for value in (depth, k * ratio, contact / ratio)))
        for depth, k, contact in layers_of(section.heat_sink)
    ]
    solid = width, length, thickness, conductivity
    return BaseShape(*solid, shares, *groups[1:4], groups.is_open, ratio, layers)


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
    is_split_up = section.least_lanes >= plate.channels * plate.passes  # a group for each channel
    groups = np.where(is_split_up, plate.channels, 0 if groups is None else groups)
    numbers = [plate.channels, groups, plate.width, plate.length]
    numbers += [sink.base_thickness, sink.conductivity]
    numbers.append(np.ceil(section.least_lanes / passes_of(section, runs)))
    numbers += chain(*layers_of(sink))
    first_die, total = len(numbers), sum(die.power for die in dies)
    for die in dies:
        share = np.where(total == 0, 1 / len(dies), die.power / (total + (total == 0)))
        numbers += [*(getattr(die, name) for name in _Die._fields[:5]), *solid_of(die), share]
    table = np.column_stack([np.broadcast_to(number, runs) for number in numbers])
    distinct, which = table[:1], np.zeros(runs, int)
    if np.ptp(table, axis=0).any():
        distinct, which = np.unique(table, axis=0, return_inverse=True)
    common = conducts(section), _strips(section), _blocked(section)
    maps = tuple(die.power_map for die in dies)
    is_one_chip = bool(section.heating and section.heating.floorplan)

    def plate_of(row: list[float]) -> _Plate:
        layers, own = _records(Layer, row[7:first_die]), _records(_Die, row[first_die:])
        return _Plate._make([*row[:7], *common, layers, own, maps, is_one_chip])

    return list(map(plate_of, distinct.tolist())), which.ravel()


def _records(kind: Any, numbers: list[float]) -> tuple[Any, ...]:
    size = len(kind._fields)
    return tuple(kind._make(numbers[at : at + size]) for at in range(0, len(numbers), size))


def _blocked(section: Section) -> tuple[int, ...]:
    assert section.heat_sink is not None
    return tuple(sorted(number - 1 for number in section.heat_sink.blocked_channels))


@lru_cache(maxsize=4096)
def _edges(plate: _Plate) -> np.ndarray:
    """The channel numbers at which the groups start, and the last one ends."""
    count = int(plate.channels)
    restriction = np.zeros(count)
    if strips := plate.restrictions:
        restriction = np.array(strips)[_strip_of(np.arange(count), count, len(strips))]
    steps = np.r_[0, 1 + np.flatnonzero(np.diff(restriction)), count]
    blocked = np.array(plate.blocked, int)
    steps = np.union1d(steps, np.r_[blocked, blocked + 1])
    if plate.groups:
        return np.union1d(_even(count, plate.groups), steps)
    footprint = _footprint(plate) if plate.dies else None
    unlike = np.union1d(steps, _changes_of_power(footprint)) if footprint else steps
    if len(unlike) == 2 or not plate.conducts:
        return np.union1d(unlike, _even(count, plate.least_groups))
    graded = _graded(_groups_per_channel(plate, footprint, steps), steps)
    beside = np.clip(blocked[:, None] + np.arange(-2, 4), 0, count).ravel()
    return np.union1d(np.r_[graded, beside], _even(count, plate.least_groups))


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
    # The channels beside a blocked one take most of its heat, and the nearest by far the most.
    for blocked in plate.blocked:
        needed = np.maximum(needed, 1 / (0.5 + 0.25 * np.abs(np.arange(count) - blocked)))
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
