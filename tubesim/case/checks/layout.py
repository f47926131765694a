"""Faults in which keys a case gives, whatever their numbers."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from tubesim.case.hardware.inheritance import FOREIGN_KEYS
from tubesim.case.hardware.layout import Line, Section, sections, walk
from tubesim.case.keys.kinds import listed
from tubesim.case.places import TOP, Place
from tubesim.case.problem import Problem, fault
from tubesim.case.schema.channel import SHAPES, Wall
from tubesim.case.schema.flow import Flow, PumpCurve
from tubesim.case.schema.heating import Heating, Profile
from tubesim.case.schema.models import MODEL_KINDS, NONE, default_models
from tubesim.case.schema.network import Branch, Segment
from tubesim.case.schema.top_level import TopLevel
from tubesim.correlations.catalogue import find_model

Problems = Iterator[Problem]
_NOT_OF_A_FITTING = ("channel", "wall", "heat_sink", "heating", "models", "branch")
_AT_THE_INLET = tuple(key for key in Flow.alternatives[1] if key.startswith("inlet_"))


def _always(place: Place, name: str, text: str) -> Problem:
    return fault(True, place, name, text)


def case_layout(case: TopLevel) -> Problems:
    """What can be told from the tables as they were given."""
    yield from _flow(case.flow)
    if case.segment and case.branch:
        text = "cannot stand beside [[branch]]. Put the branches in a segment: [[segment.branch]]."
        yield _always(TOP, "segment", text)
    if case.heating and (case.segment or any(branch.segment for branch in case.branch)):
        yield _heating_beside_segments(TOP)
    if case.heat_sink and case.branch and all(branch.segment for branch in case.branch):
        yield _heat_sink_beside_segments(TOP)
    yield from _within(case, TOP)


def _heat_sink_beside_segments(place: Place) -> Problem:
    text = (
        "is not inherited by segments. Move it to [segment.heat_sink] in the segment that is one."
    )
    return _always(place, "heat_sink", text)


def _heating_beside_segments(place: Place) -> Problem:
    text = "is not inherited by segments. Move it to [segment.heating] in each heated segment."
    return _always(place, "heating", text)


def _flow(flow: Flow) -> Problems:
    curve = flow.pump_curve
    by_volume = flow.volume_flow is not None or (curve and curve.volume_flow)
    if flow.meter_temperature is not None and not by_volume:
        yield _always(TOP, "flow.meter_temperature", "applies only to a volume_flow. Remove it.")
    if flow.back_pressure is not None and not any(key in flow.given() for key in _AT_THE_INLET):
        text = f"needs the pressure at the inlet. Give {listed(_AT_THE_INLET[:2], 'or')}."
        yield _always(TOP, "flow.back_pressure", text)
    if curve:
        yield from curve_problems(curve, TOP.within("flow.pump_curve"))


def curve_problems(curve: PumpCurve, place: Place) -> Problems:
    name = "mass_flow" if curve.mass_flow else "volume_flow"
    flows = curve.mass_flow or curve.volume_flow
    if len(flows) != len(curve.pressure_drop) or len(flows) < 2:
        counts = f"and pressure_drop have {len(flows)} and {len(curve.pressure_drop)} values."
        yield _always(place, name, f"{counts} Give as many of each, and at least two.")
    yield from _increasing(flows, place, name)


def _increasing(values: Sequence[float], place: Place, name: str) -> Problems:
    for number, (before, after) in enumerate(pairwise(values), 2):
        if after <= before:
            text = f"must increase, but value {number} is not above value {number - 1}."
            yield _always(place, name, text)


def _within(owner: TopLevel | Branch | Segment, place: Place) -> Problems:
    """The faults of the top level, a branch or a segment, and of all that it holds."""
    segments, branches = (owner.__dict__.get(kind, ()) for kind in ("segment", "branch"))
    if owner.heat_sink and segments:
        yield _heat_sink_beside_segments(place)
    if owner.heating and segments:
        yield _heating_beside_segments(place)
    if owner.heat_sink and owner.wall and not branches:
        text = "cannot stand beside [heat_sink], whose base is its wall. Remove one."
        yield _always(place, "wall", text)
    shape = owner.channel and owner.channel.shape
    if owner.wall and shape == "annulus" and not segments and not branches:
        text = "does not apply to an annulus, whose heated wall is the inner tube's. Remove it."
        yield _always(place, "wall", text)
    if owner.heat_sink and not branches and shape not in (None, "rectangular"):
        text = f'is "{shape}", but a heat sink has rectangular channels. Remove it.'
        yield _always(place, "channel.shape", text)
    if segments:
        yield from _segments(segments, place)
    yield from _entries("branch", branches, place)
    for kind, entries in (("segment", segments), ("branch", branches)):
        for number, entry in enumerate(entries, 1):
            yield from _within(entry, place.entry(kind, number, entry.name))


def _entries(kind: str, entries: Sequence[Segment | Branch], within: Place) -> Problems:
    numbers: dict[str, int] = {}
    for number, entry in enumerate(entries, 1):
        place = within.entry(kind, number, entry.name)
        first = numbers.setdefault(entry.name or f"{kind} {number}", number)
        if first != number:
            yield _always(place, "name", f"is that of {kind} {first} too. Give each its own.")
        if entry.models and entry.models.plugins:
            yield _always(place, "models.plugins", "belongs in the top-level [models].")


def _segments(segments: Sequence[Segment], within: Place) -> Problems:
    yield from _entries("segment", segments, within)
    for number, segment in enumerate(segments, 1):
        place = within.entry("segment", number, segment.name)
        what = segment.device_key if segment.device_key in ("pump", "reservoir") else "fitting"
        if segment.device_key:
            for name in _NOT_OF_A_FITTING:
                if getattr(segment, name):
                    text = f"cannot be part of a {what}. Give the {what} a [[segment]] of its own."
                    yield _always(place, name, text)
        if segment.branch:
            for name in ("heating", "heat_sink"):
                if getattr(segment, name):
                    text = (
                        "is not inherited by the branches of a segment. Give each branch its own."
                    )
                    yield _always(place, name, text)
        if segment.manifold and not segment.branch:
            yield _always(place, "manifold", "needs branches for its taps. Add [[segment.branch]].")
        if segment.orifice and segment.orifice_diameter is None:
            yield _always(place, "orifice", "needs an orifice_diameter.")
        if segment.orifice_length is not None and segment.orifice_diameter is None:
            yield _always(place, "orifice_length", "needs an orifice_diameter.")
        elif segment.orifice_length is not None and segment.orifice == "thin":
            yield _always(place, "orifice_length", 'is that of a bore. Remove orifice = "thin".')
        if segment.recovery_factor is not None and segment.device_key not in ("kv", "cv"):
            yield _always(place, "recovery_factor", "is a valve's, so it needs a kv or a cv.")
        if segment.count is not None and (what != "fitting" or not segment.device_key):
            yield _always(place, "count", "is that of a fitting. For tubes, give channel.count.")
        if segment.bend_angle is not None and segment.bend_radius is None:
            yield _always(place, "bend_angle", "needs a bend_radius.")
    if all(segment.device_key for segment in segments):
        yield _always(within, "segment", "has only fittings. Add a segment with a channel.")


def inherited_layout(case: TopLevel, line: Line) -> Problems:
    """What can be told once the segments have inherited their keys."""
    every = sections(line)
    heirs = {item.place.prefix: sections(item) for item in reversed(list(walk(line)))}
    has_heat_sink = any(section.heat_sink for section in every)
    if case.solver.groups is not None and not has_heat_sink:
        yield _always(TOP, "solver.groups", "divides a heat sink's channels. Remove it.")
    if case.wall and not any(section.wall for section in every) and case.segment + case.branch:
        yield _always(
            TOP, "wall", "applies to no segment: a heat sink or an annulus has none. Remove it."
        )
    yield from _unused_channel_keys(case, TOP, heirs)
    for section in every:
        yield from _section(section)
    for name, sensor in case.sensors.items():
        place = TOP.within(f"sensors.{name}")
        if sensor.reads == "outer_wall_temperature" and not any(part.wall for part in every):
            yield _always(place, "reads", "is the outer wall's temperature. Add a [wall].")
        if sensor.reads in ("base_temperature", "junction_temperature") and not has_heat_sink:
            yield _always(place, "reads", f"is the {sensor.reads}, which needs a [heat_sink].")


def _unused_channel_keys(
    owner: TopLevel | Branch | Segment, place: Place, heirs_of: Mapping[str, list[Section]]
) -> Problems:
    """Keys of another shape than any section that could inherit them."""
    if owner.channel and (heirs := heirs_of[place.prefix]):
        given, shape = owner.channel.given(), owner.channel.shape or heirs[0].channel.shape
        unused = FOREIGN_KEYS[shape or ""].intersection(given)
        if unused:
            for section in heirs:
                unused &= FOREIGN_KEYS[section.channel.shape or ""]
        if unused:
            name = next(name for name in given if name in unused)
            homes = [f'"{shape}"' for shape in SHAPES if name not in FOREIGN_KEYS[shape]]
            advice = "" if heirs[0].heat_sink else f", or set shape to {listed(homes, 'or')}"
            text = f"does not apply to a {shape} channel. Remove it{advice}."
            if name == "inner_diameter":
                text += ' A tube\'s bore is "diameter".'
            yield _always(place, f"channel.{name}", text)
    for kind in ("branch", "segment"):
        for number, entry in enumerate(owner.__dict__.get(kind, ()), 1):
            inner = place.entry(kind, number, entry.name)
            yield from _unused_channel_keys(entry, inner, heirs_of)


def _section(section: Section) -> Problems:
    channel, place = section.channel, section.place
    needed = (*SHAPES[channel.shape or ""], "length")
    for name in needed:
        if getattr(channel, name) is None:
            text = f"is missing. A {channel.shape} channel needs {listed(needed, 'and')}."
            yield _always(place, f"channel.{name}", text)
    if wall := section.wall:
        if channel.diameter is None and wall.outer_diameter is not None:
            text = f"does not apply to a {channel.shape} channel. Give wall.thickness."
            yield _always(place, "wall.outer_diameter", text)
        for group in Wall.alternatives:
            if getattr(wall, group[1]) is None:
                yield _always(place, "wall", f"needs one of {listed(group, 'or')}.")
    if section.heating:
        yield from _heating(section.heating, section)
    if channel.shape != "microfin":
        yield from _smooth_models(section)


def _heating(heating: Heating, section: Section) -> Problems:
    place = section.place.within("heating")
    if heating.outer_wall_temperature is not None and not section.wall:
        text = "needs a [wall]. Add one, or give wall_temperature, which is the inner wall's."
        yield _always(place, "outer_wall_temperature", text)
    if heating.base_heat_flux is not None and not section.heat_sink:
        text = "needs a [heat_sink]. For the flux on a channel's own wall, give heat_flux."
        yield _always(place, "base_heat_flux", text)
    if (heating.power_map or heating.die) and not heating.floorplan:
        name = "power_map" if heating.power_map else "die"
        if not section.heat_sink:
            yield _always(place, name, "needs a [heat_sink]. Along a tube, give a profile.")
        if heating.power is None:
            yield _always(place, name, "shares out heating.power, which is missing.")
        if heating.profile:
            yield _always(place, "profile", "cannot shape a die's power. Give a power_map.")
    if heating.profile:
        if heating.heat_flux is None and heating.base_heat_flux is None and heating.power is None:
            text = "shapes a heat_flux, a base_heat_flux or a power. Give one, or remove it."
            yield _always(place, "profile", text)
        yield from _profile(heating.profile, place.within("profile"))


def _profile(profile: Profile, place: Place) -> Problems:
    steps = profile.interpolation == "step"
    if len(profile.z) - len(profile.relative) not in ((0, 1) if steps else (0,)):
        counts = f"and z have {len(profile.relative)} and {len(profile.z)} values."
        fewer = ", or one fewer" if steps else ""
        yield _always(place, "relative", f"{counts} Give a value for each z{fewer}.")
    yield from _increasing(profile.z, place, "z")
    if max(profile.relative) < 1e-15:
        yield _always(place, "relative", "needs at least one positive value.")


def _smooth_models(section: Section) -> Problems:
    defaults, chosen = default_models("circular"), section.models.__dict__
    for kind in MODEL_KINDS:
        name = chosen[kind]
        if name != defaults[kind] and name != NONE and find_model(kind, name).microfin:
            yield _always(
                section.place,
                f"models.{kind}",
                f'is "{name}", which is made for micro-fin tubes, and this channel is '
                f"{section.channel.shape}. Choose a smooth-tube model, such as {defaults[kind]}.",
            )
