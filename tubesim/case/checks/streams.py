"""Faults of secondary streams: in their names, their keys, and the fit of their annulus or fins."""

from collections.abc import Iterator

import numpy as np

from tubesim.case.hardware.humidity import humidity_problems
from tubesim.case.hardware.layout import Line, Section, sections
from tubesim.case.keys.kinds import Real, as_typed, listed
from tubesim.case.places import TOP, Place
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.secondary import FIN_KINDS, Fins, Secondary
from tubesim.case.schema.top_level import TopLevel
from tubesim.correlations.catalogue import Model, find_model, kinds
from tubesim.quantities.errors import InputError, did_you_mean

Problems = Iterator[Problem]
_ROUNDING = 1 + 1e-9


def stream_problems(case: TopLevel, line: Line) -> Problems:
    served = [section for section in sections(line) if section.secondary]
    if not served and not case.secondary:
        return
    yield from _names(case, served)
    for section in served:
        stream, place = section.secondary, section.secondary_place
        assert stream is not None
        yield from _keys(stream, place)
        yield from humidity_problems(stream, place)
        yield from surface_problems(stream, place)
        yield from _on_its_tubes(stream, section)


def outside_model(stream: Secondary, role: str) -> Model:
    """The model of a stream's annulus or fins, for the role "htc" or "friction"."""
    (kind,) = (k for k in kinds().values() if k.surface == stream.surface and k.name.endswith(role))
    return find_model(kind.name, getattr(stream, f"{role}_model") or kind.default)


def _names(case: TopLevel, served: list[Section]) -> Problems:
    for name in case.secondary:
        if "." in name:
            text = f'has the name {as_typed(name)}. It becomes part of keys, so it cannot hold ".".'
            yield fault(True, TOP, "secondary", text)
    for section in served:
        if isinstance(named := section.secondary, str):
            hint = did_you_mean(named, case.secondary) or f" Add a table [secondary.{named}]."
            text = f"is {as_typed(named)}, but no stream has that name.{hint}"
            yield fault(True, section.place, "heating.secondary", text)
    used = {section.shared.name for section in served if section.shared}
    for name in case.secondary:
        if name not in used:
            text = (
                f"serves no segment. Give one heating.secondary = {as_typed(name)}, or remove it."
            )
            yield fault(True, TOP, f"secondary.{name}", text)


def _keys(stream: Secondary, place: Place) -> Problems:
    given, crosses = stream.given(), stream.arrangement == "cross"
    if stream.face_velocity is not None and not stream.fins:
        text = "needs fins, which give the face its area. Add them, or give volume_flow."
        yield fault(True, place, "face_velocity", text)
    for name in ("volume_flow", "pressure", "annulus_diameter", "fins"):
        if name in given and stream.fluid is None:
            text = "needs the stream's properties. Give its fluid in place of specific_heat."
            yield fault(True, place, name, text)
    if stream.surface and crosses != bool(stream.fins):
        needed = 'fins are in "cross" flow' if stream.fins else 'an annulus is in "counter" flow'
        text = f'is "{stream.arrangement}", but {needed}' + (
            "." if stream.fins else ' or "parallel".'
        )
        yield fault(True, place, "arrangement", text)
    for role in ("htc", "friction"):
        if (name := f"{role}_model") in given and not stream.surface:
            yield fault(True, place, name, "applies only to an annulus or to fins. Remove it.")
        elif name in given:
            try:
                outside_model(stream, role)
            except InputError as error:
                yield fault(True, place, name, f"is not known. {error}")


def surface_problems(stream: Secondary, place: Place) -> Problems:
    """What is wrong with a stream's fins, whatever tubes they are on."""
    if not (fins := stream.fins):
        return
    place, given = place.within("fins"), fins.given()
    for kind, (needed, optional) in FIN_KINDS.items():
        for name in (*needed, *optional):
            if kind != fins.kind and name in given:
                yield fault(True, place, name, f"does not apply to {fins.kind} fins. Remove it.")
            elif kind == fins.kind and name in needed and name not in given:
                text = f"is missing. {kind.capitalize()} fins need {listed(needed, 'and')}."
                yield fault(True, place, name, text)
    yield from _below(place, "thickness", fins.thickness, fins.pitch, "the fins' pitch of {}")
    if fins.kind == "louvered":
        yield from _louvers(fins, place)


def _below(place: Place, name: str, size: Real, limit: Real, what: str) -> Problems:
    if anywhere(bad := size >= limit):
        text = f"is {{}}, no less than {what}. Make it smaller."
        yield fault(bad, place, name, text, (size, "length"), (limit, "length"))


def _above(place: Place, name: str, size: Real, limit: Real, what: str) -> Problems:
    if anywhere(bad := size <= limit * _ROUNDING):
        text = f"is {{}}, no more than {what}. Make it larger."
        yield fault(bad, place, name, text, (size, "length"), (limit, "length"))


def _louvers(fins: Fins, place: Place) -> Problems:
    depth = fins.tube_depth if fins.depth is None else fins.depth
    leg = np.hypot(fins.height, fins.pitch)
    thickest = np.minimum(fins.pitch * fins.height / leg, leg / 2)
    for name, limit, what in (
        ("thickness", thickest, "the {} at which the fins close the gap between the tubes"),
        ("louver_length", fins.height * _ROUNDING, "the fins' height of {}"),
        ("louver_pitch", depth, "the fins' depth of {}"),
        ("tube_thickness", fins.tube_depth, "the flat tube's depth of {}"),
    ):
        yield from _below(place, name, getattr(fins, name), limit, what)


def round_tube_problems(stream: Secondary, place: Place, outer_diameter: Real) -> Problems:
    """An annulus or plain fins that leave no room around a round tube."""
    if not (fins := stream.fins):
        tube = "the tube's outer diameter of {}"
        yield from _above(place, "annulus_diameter", stream.annulus_diameter, outer_diameter, tube)
        return
    place, collar = place.within("fins"), outer_diameter + 2 * fins.thickness
    across, rows = fins.transverse_pitch, 1 if fins.rows is None else fins.rows
    yield from _above(place, "transverse_pitch", across, collar, "the {} of a tube with its collar")
    # Staggered rows may nest, until a tube touches the next row or the one after it.
    nested = np.maximum(np.sqrt(np.maximum(collar**2 - across**2 / 4, 0.0)), collar / 2)
    least = np.where(rows > 1, np.maximum(nested, np.pi / 4 * collar**2 / across), collar)[()]
    what = "the {} that the tubes and their collars need"
    yield from _above(place, "longitudinal_pitch", fins.longitudinal_pitch, least, what)


def _on_its_tubes(stream: Secondary, section: Section) -> Problems:
    channel, place = section.channel, section.secondary_place
    if not stream.surface:
        return
    name, tube = "fins" if stream.fins else "annulus_diameter", section.place.key("channel")
    if section.heat_sink:
        yield fault(True, place, name, "is for tubes, and not for a heat sink. Give htc.")
    if stream.surface == "louvered":
        yield from _on_flat_tubes(stream, section)
        return
    is_round = channel.shape in ("circular", "microfin")
    if not is_round or channel.ports is not None:
        other = "channel.ports" if is_round else f"a {channel.shape} shape"
        advice = "Flat tubes take louvered fins." if stream.fins else "Give htc instead."
        yield fault(True, place, name, f"needs round tubes, and {tube} has {other}. {advice}")
    if not section.wall:
        text = (
            f"needs the tube's outer diameter. Add a [wall] to {section.place.key() or 'the case'}."
        )
        yield fault(True, place, name, text)
        return
    yield from round_tube_problems(stream, place, section.wall.outer_diameter)


def _on_flat_tubes(stream: Secondary, section: Section) -> Problems:
    channel, fins, place = section.channel, stream.fins, section.secondary_place.within("fins")
    assert fins is not None
    if channel.ports is None:
        text = "is missing. Louvered fins stand on flat tubes: say how many channels each has."
        yield fault(True, section.place, "channel.ports", text)
    width = channel.diameter if channel.width is None else channel.width
    height = next(size for size in (channel.height, channel.gap, width) if size is not None)
    walls = 2 * section.wall.thickness if section.wall else 0.0
    ports = "the {} that its ports need"
    # A wall may fill the tube exactly, but without one the ports must leave room for it.
    slack = 1 / _ROUNDING**2 if section.wall else 1.0
    yield from _above(place, "tube_depth", fins.tube_depth, channel.ports * width + walls, ports)
    yield from _above(place, "tube_thickness", fins.tube_thickness, (height + walls) * slack, ports)
    tubes = section.shared.tubes if section.shared else section.tubes
    if fins.strips is not None:
        yield from strip_problems(fins.strips, tubes, place)


def strip_problems(strips: Real, tubes: Real, place: Place) -> Problems:
    if anywhere(bad := abs(strips - tubes) > 1):
        text = "is {}, but the coil has {} tubes. The two can differ by one at most."
        yield fault(bad, place, "strips", text, (strips, "count"), (tubes, "count"))
