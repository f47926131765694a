"""A case as a tree of lines, blocks of branches, sections and devices.

Every inherited and default value is filled in. All of it works on a case with columns too.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.hardware.dies import dies_of, placed
from tubesim.case.hardware.inheritance import (
    completed_wall,
    inherited_channel,
    merged,
    with_conductivity,
)
from tubesim.case.keys.kinds import Real
from tubesim.case.keys.table import defaults_of, rivals_of
from tubesim.case.places import TOP, Address, Place, find_part
from tubesim.case.schema.channel import Channel, Wall
from tubesim.case.schema.circuit import Manifold
from tubesim.case.schema.die import Die, PoweredDie
from tubesim.case.schema.heat_sink import HeatSink
from tubesim.case.schema.heating import Heating
from tubesim.case.schema.models import Models, default_models
from tubesim.case.schema.network import Segment
from tubesim.case.schema.secondary import Secondary
from tubesim.case.schema.top_level import TopLevel
from tubesim.quantities.errors import InputError


class SharedStream(NamedTuple):
    """A `[secondary.NAME]`, with the totals of all the sections that it serves, copies included."""

    name: str
    tubes: Real
    tube_length: Real  # m
    share: Real = 1.0  # of a counter or parallel flow, that passes one copy of this section


class Plate(NamedTuple):
    """A heat sink's base as it is built."""

    width: Real
    length: Real
    channels: Real  # across the width
    passes: Real  # along the length: 1, or two for each slot that feeds the channels


class Section(NamedTuple):
    """A stretch of equal parallel channels.

    The passes of a heat sink with `inlets` are parallel channels too. Its `channel` and its
    `heat_sink` describe them as if they lay side by side, and `plate` has the true sizes.
    """

    name: str
    channel: Channel  # `heated_sides` is None for a round tube
    wall: Wall | None  # with `conductivity` and `thickness`, however they were given
    heating: Heating | None  # with the `power` of its dies, if it has any
    models: Models
    heat_sink: HeatSink | None  # with `conductivity`
    place: Place
    shared: SharedStream | None = None  # where `heating.secondary` was filled in from a name
    plate: Plate | None = None  # on a heat sink
    dies: tuple[PoweredDie, ...] = ()  # however they were given; `heating.die` has no name
    least_lanes: Real = 0  # of a heat sink that is solved again: see `run.refinement`
    cells: Real = None  # in place of `solver.cells`: see `run.grid`
    volume: Real = None  # of fluid outside its channels
    partner: str = ""  # the path of the other side of an exchange; both have `heating.exchange`

    @property
    def count(self) -> Real:
        return self.channel.count

    @property
    def named_dies(self) -> tuple[PoweredDie, ...]:
        """Those that have a junction temperature of their own in the summary."""
        return self.dies if self.dies and self.dies[0].name else ()

    @property
    def tubes(self) -> Real:
        """Each channel is a tube, unless several are the ports of one."""
        return self.count if self.channel.ports is None else self.count / self.channel.ports

    @property
    def secondary(self) -> Secondary | None:
        return self.heating.secondary if self.heating else None

    @property
    def secondary_place(self) -> Place:
        """Where the keys of its secondary stream stand."""
        if self.shared:
            return TOP.within(f"secondary.{self.shared.name}")
        return self.place.within("heating.secondary")

    def with_heating(self, **keys: Any) -> "Section":
        """With these keys over those of its heating."""
        given = self.heating.given() if self.heating else {}
        return self._replace(heating=Heating.unchecked(given | keys))

    def heating_key(self, name: str) -> str:
        """The dotted key that sets a key of its heating, such as "secondary.mass_flow"."""
        table, _, inner = name.partition(".")
        is_of_stream = table == "secondary"
        return (
            self.secondary_place.key(inner) if is_of_stream else self.place.key(f"heating.{name}")
        )

    @property
    def path(self) -> str:
        """That of the part of a result that holds this section."""
        return self.place.address(self.name).path


class Device(NamedTuple):
    """A part with no channel, such as a fitting."""

    name: str
    place: Place
    kind: str  # the one of `Segment.device_keys` that it has
    keys: Segment  # with the defaults filled in

    @property
    def value(self) -> Any:
        """That of the key which makes it a device, such as the table of a pump."""
        return getattr(self.keys, self.kind)

    @property
    def volume(self) -> Real:
        return self.keys.volume


class Block(NamedTuple):
    """Branches in parallel."""

    name: str
    branches: tuple["Line", ...]
    place: Place
    manifold: Manifold | None = None  # with the defaults filled in
    headers: tuple[Section, ...] = ()  # the supply and the return between two of its taps
    volume: Real = None


class Line(NamedTuple):
    """Parts in series: the whole case, or one branch.

    A branch's `inlet_loss_coefficient` and its tap are a fitting named "inlet". Changes of
    area, and a heat sink's plenums and restriction, are not. A part that the case does not list
    as a segment has the line's own place.
    """

    name: str
    parts: tuple["Section | Device | Block", ...]
    place: Place
    copies: Real = 1


Item = Line | Block | Section | Device


_RIVALS_OF_EXCHANGE = ("exchange", *rivals_of(Heating, "exchange"))
_last_laid_out: tuple[Any, Any] = (None, None)


def layout_of(case: TopLevel) -> Line:
    """The whole case as a line. The last is remembered, since several steps of a run ask for it."""
    global _last_laid_out
    known, line = _last_laid_out
    if known is not case:
        line = _with_shared_streams(_whole_line(case), case.secondary)
        _last_laid_out = (
            case,
            (line := _with_partners(line) if case.segment + case.branch else line),
        )
    return line


def _whole_line(case: TopLevel) -> Line:
    if case.segment:
        return Line("", _segments(case.segment, [case], TOP), TOP)
    if case.branch:
        return Line("", (_block("", case, [case], TOP),), TOP)
    return Line("", (_section("channel", [case], [case.heating], TOP, case.heat_sink),), TOP)


def _with_shared_streams(whole: Line, streams: Mapping[str, Secondary]) -> Line:
    """The line with each stream's table in place of its name. An unknown name stays."""
    if not streams:
        return whole
    totals = {name: SharedStream(name, 0, 0.0) for name in streams}
    for section, copies in sections_with_copies(whole):
        if isinstance(name := section.secondary, str) and name in totals:
            tubes, length = section.tubes * copies, section.channel.length
            length = totals[name].tube_length + tubes * (0.0 if length is None else length)
            totals[name] = SharedStream(name, totals[name].tubes + tubes, length)

    shares = {place: n for name in streams for place, n in _stream_shares(whole, name, 1.0)}

    def filled(section: Section) -> Section:
        if not isinstance(name := section.secondary, str) or name not in streams:
            return section
        shared = totals[name]._replace(share=shares[section.place])
        return section.with_heating(secondary=streams[name])._replace(shared=shared)

    return with_sections(whole, filled)


def _stream_shares(item: Item, name: str, share: Real) -> Iterator[tuple[Place, Real]]:
    """The share of a stream that passes each section. In a block, each tube takes as much."""
    if isinstance(item, Section) and item.secondary == name:
        yield item.place, share
    elif isinstance(item, Line):
        for part in item.parts:
            yield from _stream_shares(part, name, share)
    elif isinstance(item, Block) and np.any(tubes := _tubes_abreast(item, name)):
        for line in item.branches:
            yield from _stream_shares(line, name, share * _tubes_abreast(line, name) / tubes)


def _tubes_abreast(item: Item, name: str) -> Real:
    """The most tubes side by side that a stream serves within the item."""
    if isinstance(item, Block):
        return sum(line.copies * _tubes_abreast(line, name) for line in item.branches)
    if isinstance(item, Line):
        return reduce(np.maximum, (_tubes_abreast(part, name) for part in item.parts))
    return item.tubes if isinstance(item, Section) and item.secondary == name else 0.0


def _with_partners(whole: Line) -> Line:
    """The line with both sides of each `heating.exchange` naming the other as `partner`.

    An exchange whose other side is not found, or cannot take one, stays one-sided.
    """
    by_path = {section.path: section for section in sections(whole)}
    changed: dict[str, Section] = {}
    for path, section in by_path.items():
        if not (exchange := section.heating and section.heating.exchange):
            continue
        try:
            other = by_path[find_part(exchange.segment, addresses(whole))]
        except (InputError, KeyError):
            continue
        is_free = not other.heating or other.heating.given().keys().isdisjoint(_RIVALS_OF_EXCHANGE)
        if is_free and other.path not in changed:
            changed[path] = section._replace(partner=other.path)
            changed[other.path] = other.with_heating(exchange=exchange)._replace(partner=path)
    return with_sections(whole, lambda each: changed.get(each.path, each)) if changed else whole


def with_sections(item: Any, changed: Callable[[Section], Section]) -> Any:
    """A layout, or any part of one, with each of its sections changed."""
    if isinstance(item, Line):
        return item._replace(parts=tuple(with_sections(part, changed) for part in item.parts))
    if isinstance(item, Block):
        return item._replace(branches=tuple(with_sections(b, changed) for b in item.branches))
    return changed(item) if isinstance(item, Section) else item


def sections_with_copies(item: Item, copies: Real = 1) -> Iterator[tuple[Section, Real]]:
    """Each section within the item, and how many times the branches around it repeat it."""
    if isinstance(item, Section):
        yield item, copies
    elif isinstance(item, Block):
        for line in item.branches:
            yield from sections_with_copies(line, copies * line.copies)
    elif isinstance(item, Line):
        for part in item.parts:
            yield from sections_with_copies(part, copies)


def walk(item: Item) -> Iterator[Item]:
    """The item and all within it, in flow order."""
    yield item
    if isinstance(item, Line | Block):
        for inner in item.parts if isinstance(item, Line) else item.branches:
            yield from walk(inner)


def sections(whole: TopLevel | Item) -> list[Section]:
    """Every section of a case, or of one part of it, in flow order."""
    item = layout_of(whole) if isinstance(whole, TopLevel) else whole
    return [inner for inner in walk(item) if isinstance(inner, Section)]


def devices(item: Item, kind: str) -> list[Device]:
    """Those of one kind within the item, in flow order."""
    return [part for part in walk(item) if isinstance(part, Device) and part.kind == kind]


def first_sections(item: Item) -> list[tuple[Section, Real]]:
    """The sections that the flow enters first, each with its number of copies."""
    if isinstance(item, Block):
        lines = item.branches
        return [(s, n * line.copies) for line in lines for s, n in first_sections(line)]
    if isinstance(item, Line):
        return next(filter(None, map(first_sections, item.parts)), [])
    return [(item, 1)] if isinstance(item, Section) else []


def addresses(line: Line) -> list[Address]:
    """Those of the parts that a user can name: every segment and branch, or the one channel."""
    found: dict[Place, Address] = {}
    for item in walk(line):
        if item.name:
            found.setdefault(item.place, item.place.address(item.name))
    return list(found.values())


def host_of(line: Line, index: int) -> Section | Block:
    """The neighbour whose flow area the fitting at this index of the line's parts refers to.

    It is a tube that has the fitting's count, and of two such the one before it.
    """
    beside, count = neighbours_of(line, index), count_of(line, index)
    alike = [part for part in beside if _is_tube(part) and np.all(passages_of(part) == count)]
    return alike[0] if alike else first_tube_beside(line, index)


def first_tube_beside(line: Line, index: int) -> Section | Block:
    """The tube before a fitting, or else the tube after it, or else a heat sink or a block."""
    beside = neighbours_of(line, index)
    return next(filter(_is_tube, beside), beside[-1])


def count_of(line: Line, index: int) -> Real:
    """How many equal fittings the one at this index stands for, side by side."""
    fitting = line.parts[index]
    assert isinstance(fitting, Device)
    if fitting.keys.count is not None:
        return fitting.keys.count
    return reduce(np.minimum, map(passages_of, neighbours_of(line, index)))


def fittings_alike(whole: Line) -> Iterator[Any]:
    """Whether each side of a fitting has its count, and that is above 1: what places it."""
    for line in (item for item in walk(whole) if isinstance(item, Line)):
        for index, part in enumerate(line.parts):
            if isinstance(part, Device):
                for side in neighbours_of(line, index):
                    yield passages_of(side) == count_of(line, index)
                    yield count_of(line, index) > 1


def passages_of(part: Section | Block) -> Real:
    """The count of tubes. A heat sink or a block is fed through one passage."""
    return part.count if isinstance(part, Section) and not part.heat_sink else 1


def _is_tube(part: Section | Block) -> bool:
    return isinstance(part, Section) and not part.heat_sink


def neighbours_of(line: Line, index: int) -> list[Section | Block]:
    """The parts before and after a fitting, if any. A taper before it has its outlet's size."""
    sides = (reversed(line.parts[:index]), line.parts[index:])
    before, after = (next((p for p in side if not isinstance(p, Device)), None) for side in sides)
    if isinstance(before, Section):
        before = before._replace(channel=before.channel.at(1.0))
    return [part for part in (before, after) if part is not None]


def _device(name: str, place: Place, entry: Segment) -> Device:
    assert entry.device_key is not None
    keys = entry.unchecked(defaults_of(type(entry)) | entry.given())
    return Device(name, place, entry.device_key, keys)


def _segments(
    segments: Sequence[Segment], above: list[Any], within: Place
) -> tuple[Section | Device | Block, ...]:
    parts: list[Section | Device | Block] = []
    for number, entry in enumerate(segments, 1):
        name, place = entry.name or f"segment {number}", within.entry("segment", number, entry.name)
        if entry.device_key:
            parts.append(_device(name, place, entry))
        elif entry.branch:
            parts.append(_block(name, entry, [*above, entry], place))
        else:
            section = _section(name, [*above, entry], [entry.heating], place, entry.heat_sink)
            if entry.volume is not None:
                held = entry.volume + (0.0 if section.volume is None else section.volume)
                section = section._replace(volume=held)
            parts.append(section)
    return tuple(parts)


def _block(name: str, owner: TopLevel | Segment, above: list[Any], within: Place) -> Block:
    lines, manifold = [], getattr(owner, "manifold", None)
    manifold = manifold and Manifold.unchecked(defaults_of(Manifold) | manifold.given())
    for number, branch in enumerate(owner.branch, 1):
        own, place = branch.name or f"branch {number}", within.entry("branch", number, branch.name)
        if branch.segment:
            parts = _segments(branch.segment, [*above, branch], place)
        else:
            heatings, sink = [owner.heating, branch.heating], branch.heat_sink or owner.heat_sink
            parts = (_section(own, [*above, branch], heatings, place, sink),)
        losses = [branch.inlet_loss_coefficient, manifold and 1 + manifold.tap_loss_coefficient]
        if losses := [each for each in losses if each is not None]:
            restriction = Segment.unchecked({"loss_coefficient": sum(losses)})
            parts = (_device("inlet", place, restriction), *parts)
        lines.append(Line(own, parts, place, 1 if branch.copies is None else branch.copies))
    headers = _headers(manifold, above, within) if manifold else ()
    return Block(name, tuple(lines), within, manifold, headers, getattr(owner, "volume", None))


def _headers(manifold: Manifold, levels: list[Any], place: Place) -> tuple[Section, ...]:
    """Plain round tubes, with the models that the block inherits."""
    named = merged([level.models for level in levels])
    models = Models.unchecked(default_models("circular", named.get("preset")) | named)
    back = manifold.inclination * (1 if manifold.layout == "Z" else -1)
    sizes = (manifold.supply_diameter, manifold.inclination), (manifold.return_diameter, back)
    tubes = (
        Channel.unchecked({"diameter": bore, "length": manifold.pitch, "inclination": slope})
        for bore, slope in sizes
    )
    return tuple(
        Section("header", inherited_channel([tube], None), None, None, models, None, place)
        for tube in tubes
    )


def _section(
    name: str,
    levels: list[Any],
    heatings: list[Heating | None],
    place: Place,
    sink: HeatSink | None = None,
) -> Section:
    channel = inherited_channel([level.channel for level in levels], sink)
    has_wall = not sink and channel.shape != "annulus"
    wall = merged([level.wall for level in levels]) if has_wall else None
    heating = merged(heatings)
    plate, solid = None, None
    if sink:
        plate = Plate(sink.width, channel.length, channel.count, _passes(sink))
        channel, solid = _side_by_side(channel, sink, plate)
    if plate and (heating.get("power_map") or heating.get("die")) and "floorplan" not in heating:
        die = heating["die"].given() if "die" in heating else {}
        heating["die"] = Die.unchecked(placed(die, plate.width, plate.length))
    dies = dies_of(heating, sink, plate.length if plate else channel.length)
    if dies:
        heating["power"] = sum(die.power for die in dies)
    models = merged([level.models for level in levels])
    models = default_models(channel.shape, models.get("preset")) | models
    return Section(
        name,
        channel,
        completed_wall(wall, channel) if wall else None,
        Heating.unchecked(heating) if heating else None,
        Models.unchecked(models),
        solid,
        place,
        plate=plate,
        dies=dies,
        volume=sink.volume if sink else None,
    )


def _passes(sink: HeatSink) -> Real:
    return 1 if sink.inlets is None else 2 * sink.inlets


def _side_by_side(channel: Channel, sink: HeatSink, plate: Plate) -> tuple[Channel, HeatSink]:
    """The heat sink that is fed from one end, and has a channel for each pass of each of these."""
    solid = with_conductivity(sink.given())
    if sink.inlets is not None and channel.length is not None:
        one_pass = {"length": plate.length / plate.passes, "count": plate.channels * plate.passes}
        channel = Channel.unchecked(channel.given() | one_pass)
        solid["width"] = plate.width * plate.passes
    return channel, HeatSink.unchecked(solid)
