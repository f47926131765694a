"""Heat exchange between two segments: its conductance, and what can be wrong with it."""

from collections.abc import Iterator

from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import Line, Section, addresses, sections_with_copies
from tubesim.case.keys.kinds import Real, as_typed
from tubesim.case.places import find_part
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.quantities.errors import InputError

Problems = Iterator[Problem]
_SAME_LENGTH, _SAME_DIAMETER = 1e-6, 0.01  # as fractions


def conductance_between(first: Section, second: Section) -> Real:
    """Between the inner walls of two partners, in W/(m K) for one channel."""
    assert first.heating is not None and first.heating.exchange is not None
    if (given := first.heating.exchange.conductance) is not None:
        return given
    tube = first if first.wall else second
    return geometry.heated_perimeter(tube.channel) / geometry.wall_resistances(tube).outside


def exchange_problems(line: Line) -> Problems:
    every = list(sections_with_copies(line))
    exchanging = [each for each, _ in every if each.heating and each.heating.exchange]
    if not exchanging:
        return
    by_path = {section.path: section for section, _ in every}
    channels = {section.path: section.count * copies for section, copies in every}
    for section in exchanging:
        assert section.heating is not None and section.heating.exchange is not None
        named = section.heating.exchange.segment
        try:
            path = find_part(named, addresses(line))
        except InputError as error:
            yield _of_key(section, "segment", f"names no one segment. {error}")
            return
        if not section.partner:
            text = f"is {as_typed(named)}, {_why_no_partner(section, by_path.get(path))}"
            yield _of_key(section, "segment", text)
        elif path == section.partner:  # this is the side that gives the keys
            yield from _of_pair(section, by_path[path], channels[section.path], channels[path])


def _of_key(section: Section, name: str, text: str) -> Problem:
    return fault(True, section.place, f"heating.exchange.{name}", text)


def _why_no_partner(section: Section, other: Section | None) -> str:
    if other is None:
        return "which is no channel. Name a segment that has one."
    if other is section:
        return "which is this segment itself. Name the other one."
    if other.heating and other.heating.exchange:
        return "which has an exchange already. A segment has one, given on one of its two sides."
    return "whose wall has a given temperature. Give that temperature to this segment instead."


def _of_pair(section: Section, other: Section, channels: Real, others: Real) -> Problems:
    place = section.place.within("heating")
    for side in (section, other):
        if side.heat_sink and side.heat_sink.inlets is not None:
            text = "makes passes that flow both ways, so they cannot follow an exchange. Remove it."
            yield fault(True, side.place, "heat_sink.inlets", text)
    lengths = section.channel.length, other.channel.length
    if anywhere(bad := abs(lengths[0] - lengths[1]) > _SAME_LENGTH * lengths[0]):
        text = (
            f"joins a length of {{}} to one of {{}} in {other.path}. They must be equal: cut the "
            "longer into two segments."
        )
        yield fault(bad, place, "exchange", text, *((length, "length") for length in lengths))
    assert section.heating is not None and section.heating.exchange is not None
    if section.heating.exchange.conductance is not None:
        return
    if anywhere(bad := channels != others):
        text = (
            f"joins {{}} channels to {{}} in {other.path}, copies included. Give its conductance, "
            "or an annulus for each tube."
        )
        yield fault(bad, place, "exchange", text, (channels, "count"), (others, "count"))
    yield from _without_conductance(section, other)


def _without_conductance(section: Section, other: Section) -> Problems:
    tube, annulus = sorted((section, other), key=lambda side: side.channel.shape == "annulus")
    if annulus.channel.shape != "annulus" or not tube.wall or tube.wall.outer_diameter is None:
        text = "is missing. Give it, unless one side is an annulus around the other's [wall]."
        yield _of_key(section, "conductance", text)
        return
    inner, outer = annulus.channel.inner_diameter, tube.wall.outer_diameter
    if anywhere(bad := abs(inner - outer) > _SAME_DIAMETER * outer):
        text = (
            f"is {{}}, but the wall of {tube.path} within it has an outer diameter of {{}}. Make "
            "them equal, or give the exchange's conductance."
        )
        sizes = (inner, "length"), (outer, "length")
        yield fault(bad, annulus.place, "channel.inner_diameter", text, *sizes)
