"""Values that are drawn for each channel, or each copy, apart: the builds of one design.

An instance of a part is told by its place, and by the numbers of the copies and of the tube in
which it lies. Its values depend only on that, on the seed and on the sample, so one sample is the
same build in every scenario and in any batch.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, Problem, Section, layout_of, problems, with_columns
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Block, Device, Item, Line, walk
from tubesim.case.keys.table import Table
from tubesim.case.places import Place
from tubesim.case.schema.channel import Channel as ChannelKeys
from tubesim.run.channel_groups import ChannelGroups
from tubesim.run.heating import is_exchanger
from tubesim.run.tube_banks import banks_of
from tubesim.solver.components.channel import Channel

Instance = tuple[int, ...]
Part = Section | Device
RESTRICTION = "inlet_loss_coefficient"
_SIZES = ("width", "height", "roughness")  # which, like that, each channel of a heat sink has
_HYDRAULIC = """diameter equivalent_diameter aspect_ratio roughness rough_fanning poiseuille
    laminar_nusselt""".split()  # noqa: SIM905


class Draw(NamedTuple):
    key: str  # dotted
    values: Callable[[np.ndarray], np.ndarray]  # in SI, at standard normal scores
    reach: Mapping[Place, str]  # see `reach_of`


class Draws(NamedTuple):
    each: tuple[Draw, ...]
    seed: int
    total: int  # of samples
    samples: np.ndarray  # the number of each row's

    def take(self, rows: np.ndarray) -> "Draws":
        return self._replace(samples=self.samples[rows])

    def values(self, draw: Draw, place: Place, instance: Instance, channels: int = 1) -> np.ndarray:
        """For each row (rows) and each of this many channels (columns)."""
        name = repr((draw.key, place.entries, instance)).encode()
        random = np.random.default_rng([self.seed, *hashlib.sha256(name).digest()[:16]])
        return draw.values(random.standard_normal((channels, self.total)).T[self.samples])


def reach_of(case: Case, key: str, nominal: float) -> dict[Place, str]:
    """The parts that a key sets. With a heat sink goes the name of what each channel has of it."""
    found = {}
    for part in walk(layout_of(with_columns(case, {key: [nominal]}))):
        if isinstance(part, Section) and _has_column(part._replace(shared=None)):
            sizes = {name: getattr(part.channel, name) for name in _SIZES}
            own = (
                sizes | {RESTRICTION: part.heat_sink.inlet_loss_coefficient}
                if part.heat_sink
                else {}
            )
            found[part.place] = next((name for name in own if _has_column(own[name])), "")
        elif isinstance(part, Device) and _has_column(part.keys):
            # A branch's restriction has the branch's place, as its one channel may have too.
            found[_place_of(part)] = ""
    return found


def _place_of(part: Part) -> Place:
    return part.place if isinstance(part, Section) else part.place.within(part.kind)


def _has_column(value: Any) -> bool:
    if isinstance(value, Table):
        return any(map(_has_column, value.given().values()))
    if isinstance(value, tuple):
        return any(map(_has_column, value))
    return isinstance(value, np.ndarray) and value.ndim > 0


def instances(
    item: Item, reach: Mapping[Place, Any], within: Instance = ()
) -> Iterator[tuple[Part, Instance]]:
    """Each instance of the parts that a draw reaches, in a line or a block."""
    if isinstance(item, Block):
        for line in item.branches:
            if is_reached(line, reach):
                for number in range(int(np.max(line.copies))):
                    yield from instances(line, reach, (*within, number))
    elif isinstance(item, Line):
        tubes = tubes_apart(item, reach)
        for index, part in enumerate(item.parts):
            for own in [(*within, n) for n in range(tubes[index])] if index in tubes else [within]:
                yield from instances(part, reach, own)
    elif _place_of(item) in reach:
        yield item, within


def is_reached(item: Item, reach: Mapping[Place, Any]) -> bool:
    return any(isinstance(part, Part) and _place_of(part) in reach for part in walk(item))


def tubes_apart(line: Line, reach: Mapping[Place, Any]) -> dict[int, int]:
    """The number of tubes, at the index of each part in a bank that a draw reaches."""
    found: dict[int, int] = {}
    for places in banks_of(line).values():
        if any(is_reached(part, reach) for part in line.parts[places]):
            count = next(part.count for part in line.parts[places] if isinstance(part, Section))
            found |= dict.fromkeys(range(places.start, places.stop), int(np.max(count)))
    return found


@dataclass
class Builds:
    """Some rows of a case with columns, as they are built."""

    case: Case
    columns: Mapping[str, np.ndarray]
    draws: Draws
    _cases: dict[tuple[Place, Instance], Case] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.reach = {place: "" for draw in self.draws.each for place in draw.reach}

    def _case_of(self, place: Place, instance: Instance) -> Case:
        """The case in which every part has the values that this instance has drawn as a whole."""
        if (place, instance) not in self._cases:
            own = (draw for draw in self.draws.each if draw.reach.get(place) == "")
            drawn = {draw.key: self.draws.values(draw, place, instance)[:, 0] for draw in own}
            self._cases[place, instance] = with_columns(self.case, {**self.columns, **drawn})
        return self._cases[place, instance]

    def part(self, part: Part, instance: Instance) -> Part:
        """A part of the layout, with what this instance of it has drawn as a whole."""
        if (place := _place_of(part)) not in self.reach:
            return part
        parts = walk(layout_of(self._case_of(place, instance)))
        own: Any = next(p for p in parts if isinstance(p, Part) and _place_of(p) == place)
        if isinstance(part, Device):
            return part._replace(keys=own.keys)
        lanes = part.least_lanes
        if any(draw.reach.get(place) for draw in self.draws.each):
            lanes = own.plate.channels * own.plate.passes
        return own._replace(cells=part.cells, least_lanes=lanes)

    def of_channels(self, section: Section, instance: Instance) -> dict[str, np.ndarray]:
        """What each channel of a heat sink has drawn, by name: rows x channels."""
        count = int(np.max(section.plate.channels)) if section.plate else 1
        return {
            name: self.draws.values(draw, section.place, instance, count)
            for draw in self.draws.each
            if (name := draw.reach.get(section.place))
        }

    def sections(self, layout: Line) -> list[Section]:
        """Every instance of the sections that differ."""
        parts = (self.part(*each) for each in instances(layout, self.reach))
        return [part for part in parts if isinstance(part, Section)]

    def problems(self, layout: Line) -> Iterator[Problem]:
        """The rows in which an instance, or its least channel, has drawn what no case may have."""
        for part, instance in instances(layout, self.reach):
            case = self._case_of(_place_of(part), instance)
            yield from problems(case)
            if isinstance(part, Section) and (drawn := self.of_channels(part, instance)):
                keys = {draw.reach.get(part.place): draw.key for draw in self.draws.each}
                least = {keys[name]: values.min(1) for name, values in drawn.items()}
                found = problems(with_columns(self.case, {**self.columns, **least}))
                yield from (each for each in found if each.key.rpartition(".")[2] in drawn)


def of_lanes(of_channels: Mapping[str, np.ndarray], groups: ChannelGroups) -> dict[str, np.ndarray]:
    """The same for each lane, where every group is one channel."""
    return {
        name: np.take_along_axis(values, groups.spans[0], 1).repeat(groups.passes)
        for name, values in of_channels.items()
    }


def resize_lanes(
    channel: Channel, section: Section, drawn: Mapping[str, np.ndarray], per_run: int
) -> None:
    """Give each lane of a heat sink its own sizes. The pitch and the heated area stay nominal."""
    if not (sizes := {name: drawn[name] for name in _SIZES if name in drawn}):
        return
    given = {
        name: np.repeat(value, per_run) if np.ndim(value) else value
        for name, value in section.channel.given().items()
    }
    nominal, own = (
        geometry.cross_section(ChannelKeys.unchecked(keys), is_exchanger(section.heating))
        for keys in (given, given | sizes)
    )
    for name in ("flow_area", "heated_diameter"):
        channel.runs[name] *= own.area / nominal.area
    for name in _HYDRAULIC:
        channel.runs[name] = getattr(own, name)
