"""Numbers that do not fit each other, or that pass a limit."""

import math
from collections.abc import Iterator

import numpy as np

from tubesim.case.checks.dies import die_problems
from tubesim.case.checks.taper import taper_problems
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import (
    Block,
    Device,
    Line,
    Section,
    count_of,
    host_of,
    neighbours_of,
    passages_of,
    sections,
    walk,
)
from tubesim.case.keys.kinds import Real
from tubesim.case.places import TOP, Place
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.channel import SHAPES, Channel
from tubesim.case.schema.heat_sink import HeatSink
from tubesim.case.schema.heating import Profile
from tubesim.case.schema.network import Branch, Segment
from tubesim.case.schema.solver import MOST_CELLS
from tubesim.case.schema.top_level import TopLevel
from tubesim.correlations.microfin.geometry import fin_base_width, flow_area

SMALLEST_DIAMETER, LARGEST_DIAMETER = 1e-6, 0.5
_ROUNDING = 1 + 1e-9
LEVEL = 1e-3  # m: branches whose rises differ by less than this end at one height

Problems = Iterator[Problem]


def size_problems(case: TopLevel, line: Line) -> Problems:
    every = sections(line)
    for section in every:
        yield from section_problems(section)
    for item in walk(line):
        if isinstance(item, Line):
            yield from _orifices(item)
            yield from _bends(item)
        # Top-level branches of unequal rise run, as they always have, with a warning.
        elif isinstance(item, Block) and item.place != TOP:
            yield from _heights(item)
    yield from _given_channels(case, TOP, {s.place: s for s in every if s.heat_sink})
    yield from _whole(case, line, len(every))


def section_problems(section: Section) -> Problems:
    channel, place = section.channel, section.place
    yield from _channel(channel, place)
    yield from taper_problems(section, _channel)
    if section.wall and anywhere(bad := section.wall.thickness <= 0):
        text = "is {}, which leaves no wall around a diameter of {}. Make it larger."
        sizes = (section.wall.outer_diameter, "length"), (channel.diameter, "length")
        yield fault(bad, place, "wall.outer_diameter", text, *sizes)
    if section.heating and section.heating.profile:
        yield from _profile(section.heating.profile, section)
    if section.heat_sink:
        yield from _heat_sink(section.heat_sink, section)
    yield from die_problems(section)


def _channel(channel: Channel, place: Place) -> Problems:
    if channel.shape == "annulus" and anywhere(bad := channel.inner_diameter >= channel.diameter):
        text = "is {}, which leaves no gap in a bore of {}. Make it smaller."
        sizes = (channel.inner_diameter, "length"), (channel.diameter, "length")
        yield fault(bad, place, "channel.inner_diameter", text, *sizes)
    diameter = geometry.hydraulic_diameter(channel)
    if anywhere(bad := (diameter < SMALLEST_DIAMETER) | (diameter > LARGEST_DIAMETER)):
        names = SHAPES[channel.shape or ""]
        verb = "gives" if channel.diameter is not None else f"and {names[1]} give"
        text = verb + " a hydraulic diameter of {}. The limits are 1 µm and 0.5 m."
        yield fault(bad, place, f"channel.{names[0]}", text, (diameter, "length"))
    if channel.roughness is not None and anywhere(bad := 2 * channel.roughness >= diameter):
        text = "is {}, which fills a channel of hydraulic diameter {}. Check its unit."
        values = (channel.roughness, "roughness"), (diameter, "length")
        yield fault(bad, place, "channel.roughness", text, *values)
    if channel.shape == "microgap" and anywhere(bad := channel.heated_sides > 2):
        text = "is {}, but a microgap is heated on 1 or 2 sides."
        yield fault(bad, place, "channel.heated_sides", text, (channel.heated_sides, "count"))
    if channel.ports is not None and anywhere(bad := channel.count % channel.ports != 0):
        text = "is {}, which is no whole number of tubes with {} ports. Give channel.tubes."
        counts = (channel.count, "count"), (channel.ports, "count")
        yield fault(bad, place, "channel.count", text, *counts)
    if channel.shape == "microfin":
        yield from _fins(channel, place)


def _fins(channel: Channel, place: Place) -> Problems:
    diameter, fins, height = channel.diameter, channel.fins, channel.fin_height
    if anywhere(bad := 2 * height >= diameter):
        text = "is {}, so the fins fill a tube of {}. It must be less than the radius."
        yield fault(
            bad, place, "channel.fin_height", text, (height, "length"), (diameter, "length")
        )
    base = fin_base_width(height, channel.apex_angle)
    overlap = fins * base > math.pi * diameter
    if anywhere(bad := overlap | (flow_area(diameter, fins, height, channel.apex_angle) <= 0)):
        text = (
            "is {}, so fins with a base of {} overlap on a root perimeter of {}. "
            "Reduce fins, fin_height or apex_angle."
        )
        values = (fins, "count"), (base, "length"), (math.pi * diameter, "length")
        yield fault(bad, place, "channel.fins", text, *values)


def _profile(profile: Profile, section: Section) -> Problems:
    length, place = section.channel.length, section.place.within("heating.profile")
    if anywhere(bad := profile.z[-1] > length * _ROUNDING):
        text = "reaches {}, past the channel's length of {}. It counts from the segment's start."
        yield fault(bad, place, "z", text, (profile.z[-1], "length"), (length, "length"))
    if profile.interpolation == "step" and len(profile.relative) > 1:
        start = profile.z[len(profile.relative) - 1]
        if not any(profile.relative[:-1]) and anywhere(bad := start * _ROUNDING >= length):
            yield fault(bad, place, "relative", "is 0 all along the channel. Raise a value.")


def _heat_sink(sink: HeatSink, section: Section) -> Problems:
    channel, place = section.channel, section.place.within("heat_sink")
    assert section.plate is not None
    if anywhere(bad := section.count < 1):
        text = "is {}, less than the {} of one channel and its fin. Make it wider."
        pitch = channel.width + sink.fin_thickness
        yield fault(bad, place, "width", text, (section.plate.width, "length"), (pitch, "length"))
    for name, end in (("inlet_plenum_area", 0.0), ("outlet_plenum_area", 1.0)):
        channels = section.count * geometry.area(channel.at(end))
        plenum = getattr(sink, name)
        if plenum is not None and anywhere(bad := plenum * _ROUNDING < channels):
            text = "is {}, less than the {} of the channels together. Make it larger."
            yield fault(bad, place, name, text, (plenum, "area"), (channels, "area"))
    strips, count = sink.inlet_loss_coefficient, section.plate.channels
    if isinstance(strips, tuple) and anywhere(bad := len(strips) > count):
        text = f"has {len(strips)} strips, and there are only {{}} channels. Give fewer."
        yield fault(bad, place, "inlet_loss_coefficient", text, (count, "count"))
    if sink.inlets is not None:
        yield from _split_flow(section)


def _split_flow(section: Section) -> Problems:
    """What has no one meaning where the passes run in both directions."""
    place, both_ways = section.place, "with heat_sink.inlets, whose passes run both ways."
    if section.heating and section.heating.profile:
        text = f"does not apply {both_ways} Give a power_map."
        yield fault(True, place, "heating.profile", text)
    if section.secondary and getattr(section.secondary, "arrangement", "cross") != "cross":
        yield fault(True, section.secondary_place, "arrangement", f'must be "cross" {both_ways}')


def _orifices(line: Line) -> Problems:
    for index, fitting in enumerate(line.parts):
        if not isinstance(fitting, Device) or fitting.kind != "orifice_diameter":
            continue
        holes = count_of(line, index)
        yield from _orifice(fitting, holes, host_of(line, index))
        for neighbour in neighbours_of(line, index):
            yield from _orifice(fitting, np.minimum(passages_of(neighbour), holes), neighbour)


def _orifice(fitting: Device, holes: Real, neighbour: Section | Block) -> Problems:
    """So many holes together must be narrower than a neighbour's channels together."""
    bore = (4 / math.pi * geometry.inlet_area(neighbour) / holes) ** 0.5
    if anywhere(bad := fitting.keys.orifice_diameter * _ROUNDING >= bore):
        text = f"is {{}}, no narrower than the {{}} of {neighbour.place.numbers}. Make it smaller."
        values = (fitting.keys.orifice_diameter, "length"), (bore, "length")
        yield fault(bad, fitting.place, "orifice_diameter", text, *values)


def _bends(line: Line) -> Problems:
    for index, bend in enumerate(line.parts):
        if not isinstance(bend, Device) or bend.kind != "bend_radius":
            continue
        tube = host_of(line, index)
        if not isinstance(tube, Section) or tube.heat_sink:
            text = "needs a tube beside it, whose bore it has. Add a segment with a channel."
            yield fault(True, bend.place, "bend_radius", text)
            continue
        radius = geometry.hydraulic_diameter(tube.channel) / 2
        if anywhere(bad := bend.keys.bend_radius * _ROUNDING < radius):
            text = "is {}, less than the tube's own radius of {}. Measure it to the centre line."
            if len({np.max(passages_of(each)) for each in neighbours_of(line, index)}) > 1:
                text += " If the bend is in the tubes on its other side, give their count."
            sizes = (bend.keys.bend_radius, "length"), (radius, "length")
            yield fault(bad, bend.place, "bend_radius", text, *sizes)


def _heights(block: Block) -> Problems:
    first, *others = block.branches
    for branch in others:
        rises = geometry.rise(branch), geometry.rise(first)
        if anywhere(bad := abs(rises[0] - rises[1]) > LEVEL):
            text = (
                f"rises by {{}}, and {first.place.key()} by {{}}. Branches join the same two "
                "places, so they must rise alike: check each length and inclination."
            )
            yield fault(bad, branch.place, "", text, *((rise, "length") for rise in rises))


def _given_channels(
    owner: TopLevel | Branch | Segment, place: Place, sinks: dict[Place, Section]
) -> Problems:
    """Keys that a heat sink's own table of channels gives, and that the heat sink decides."""
    if (section := sinks.get(place)) and (given := owner.channel):
        if given.heated_sides is not None and anywhere(bad := given.heated_sides != 3):
            text = "is {}, but a heat sink's channels are heated on 3 sides. Remove it."
            yield fault(bad, place, "channel.heated_sides", text, (given.heated_sides, "count"))
        for name in {"tubes", "ports"} & given.given().keys():
            yield fault(True, place, f"channel.{name}", "does not apply to a heat sink. Remove it.")
        assert section.plate is not None
        if given.count is not None and anywhere(bad := given.count != section.plate.channels):
            text = "is {}, but heat_sink.width over the pitch gives {} channels. Remove it."
            counts = (given.count, "count"), (section.plate.channels, "count")
            yield fault(bad, place, "channel.count", text, *counts)
    if sinks:
        for kind in ("branch", "segment"):
            for number, entry in enumerate(owner.__dict__.get(kind, ()), 1):
                yield from _given_channels(entry, place.entry(kind, number, entry.name), sinks)


def _whole(case: TopLevel, line: Line, count: int) -> Problems:
    if anywhere(bad := case.solver.cells * count > MOST_CELLS):
        text = f"is {{}} in each of {count} segments. The limit is {MOST_CELLS:,} cells in all."
        yield fault(bad, TOP, "solver.cells", text, (case.solver.cells, "count"))
    for name, sensor in case.sensors.items():
        if anywhere(bad := sensor.z > (end := geometry.longest_path(line)) * _ROUNDING):
            text = "is {}, past the outlet at {}. It counts from the first segment's inlet."
            values = (sensor.z, "length"), (end, "length")
            yield fault(bad, TOP, f"sensors.{name}.z", text, *values)
    drop, inlet = case.flow.pressure_drop, case.flow.inlet_pressure
    if drop is not None and inlet is not None and anywhere(bad := drop >= inlet):
        text = "is {}, which leaves nothing of an inlet pressure of {}. Make it smaller."
        yield fault(bad, TOP, "flow.pressure_drop", text, (drop, "pressure"), (inlet, "pressure"))
