"""What can be wrong with a tapered channel. Its inlet is checked as any channel is."""

from collections.abc import Callable, Iterator

from tubesim.case.hardware.layout import Section
from tubesim.case.places import Place
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.channel import Channel

ChannelCheck = Callable[[Channel, Place], Iterator[Problem]]


def taper_problems(section: Section, channel_problems: ChannelCheck) -> Iterator[Problem]:
    """`channel_problems` checks a straight channel, and is given that of the outlet."""
    channel, place = section.channel, section.place
    if not (keys := channel.outlet_keys()):
        return
    key = f"channel.{keys[0]}"
    if reason := _what_needs_one_size(section):
        yield fault(True, place, key, f"cannot go with {reason}")
    for problem in channel_problems(channel.at(1.0), place):
        yield _at_the_outlet(problem, place, key)
    if not (sink := section.heat_sink):
        return
    pitch = channel.width + sink.fin_thickness
    if channel.outlet_width is not None and anywhere(bad := channel.outlet_width >= pitch):
        text = "is {}, which leaves no fin at a pitch of {}. Make it smaller, or the fins thicker."
        sizes = (channel.outlet_width, "length"), (pitch, "length")
        yield fault(bad, place, "channel.outlet_width", text, *sizes)


def _what_needs_one_size(section: Section) -> str:
    if section.channel.shape == "annulus":
        return "an annulus, which cannot taper. Use several segments."
    if (stream := section.secondary) and stream.surface:
        return "an annulus or fins outside the tube. Give the stream's htc or conductance."
    exchange = section.heating and section.heating.exchange
    if section.partner and not (exchange and exchange.conductance is not None):
        return "an exchange through its wall. Give this segment's exchange a conductance."
    return ""


def _at_the_outlet(problem: Problem, place: Place, key: str) -> Problem:
    def reason(row: int) -> str:
        return f"At that end, {problem.message(row)}"

    def message(row: int) -> str:
        return f"{place.label(key)} does not fit. {reason(row)}"

    return Problem(problem.mask, place.key(key), message, reason)
