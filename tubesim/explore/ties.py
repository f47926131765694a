"""Numbers that are tied to the layout, and follow it: the flow, sensors, heights and lengths."""

import math
from collections.abc import Iterator
from typing import Any

from tubesim.case import Case, Section, layout_of, sections
from tubesim.case.hardware import geometry
from tubesim.explore.change import Change
from tubesim.explore.faults import case_error
from tubesim.explore.numbers import is_tied
from tubesim.explore.parts import Entries, Part, copied, parts_of
from tubesim.explore.slots import Slot
from tubesim.explore.texts import typed_like

HEIGHT_KEYS = (("channel", "length"), ("channel", "inclination"))
_TAPS = ("inlet_tap", "outlet_tap", "pressure_drop_taps")
_LEVEL = 1e-9  # m


def section_of(part: Part, case: Case) -> Section:
    """The part's own stretch of channels, or the first within it."""
    return next(s for s in sections(case) if s.place.prefix.startswith(part.place.prefix))


def keep_flow(change: Change, case: Case) -> None:
    """A mass flux is that of the first segment. If that one's area changes, give the mass flow."""
    if (flux := case.flow.mass_flux) is None:
        return
    before, now = (geometry.inlet_area(layout_of(each)) for each in (change.before.case, case))
    if not math.isclose(before, now):
        slot = change.slot("flow.mass_flow")
        slot.set(typed_like(slot, flux * before))
        change.pending.pop("flow.mass_flux", None)
        change.notices.append(
            f"The inlet's area has changed. To keep the flow, it is now given as {slot.value} in "
            "place of the mass flux."
        )


def move_sensors(change: Change, case: Case) -> None:
    """A sensor or a pressure tap stays at its place on its segment, and goes with it."""
    before = _stretches(change.before.entries, change.before.case)
    now = _stretches(change.entries, case)

    def moved(z: float) -> float | None:
        hosts = [own for own, (start, end) in before.items() if start < end >= z - _LEVEL]
        if not hosts or hosts[0] not in now:
            return None if hosts else z
        return min(z + now[hosts[0]][0] - before[hosts[0]][0], now[hosts[0]][1])

    def move(slot: Slot, value: Any) -> bool:
        if is_tied(slot.value):  # it stays where its parameter puts it
            return True
        places = value if isinstance(value, tuple) else (value,)
        found = [z for z in map(moved, places) if z is not None]
        if len(found) == len(places) and not all(map(math.isclose, found, places)):
            texts = [typed_like(slot, z, 10) for z in sorted(found)]
            slot.set(texts if isinstance(value, tuple) else texts[0])
        return len(found) == len(places)

    if not before or not now:
        return
    for part in [part for part in parts_of(change.entries) if part.kind == "sensors"]:
        if not move(Slot(part, ("z",)), case.sensors[part.name].z):
            del part.siblings[part.name]
            change.notices.append(f"The sensor {part.label} went with its segment.")
    if case.log:
        for name, value in case.log.given().items():
            if name in _TAPS and not move(slot := change.slot(f"log.{name}"), value):
                slot.clear()
                change.notices.append(f"The log's {name.replace('_', ' ')} went with its segment.")


def _stretches(entries: Entries, case: Case) -> dict[str, tuple[float, float]]:
    """Where each part of the main line starts and ends in m, by its identity."""
    top, *listed = parts_of(entries)
    in_line = [part.id for part in listed if part.kind == "segment" and part.owner is top]
    identities = in_line or [top.channel_id] * top.is_channel
    found, start = {}, 0.0
    for own, item in zip(identities, layout_of(case).parts, strict=False):
        found[own] = start, (start := start + float(geometry.longest_path(item)))
    return found


def match_lengths(change: Change, edited: Slot) -> None:
    """Change the length that is tied to an edited length or slope, if that makes the case valid.

    The two sides of an exchange are equally long, and a loop comes back to its first height.
    """
    if edited.steps not in HEIGHT_KEYS or not edited.part.is_channel:
        return
    if not case_error(case := change.case()) or case_error(change.before.case):
        return
    parts, untouched = (
        {part.path: part for part in parts_of(change.entries)},
        copied(change.entries),
    )
    for other, length, why in _tied_lengths(section_of(edited.part, case), case):
        if other.place.key() not in parts:  # it comes through a `like`
            continue
        slot = Slot(parts[other.place.key()], ("channel", "length"))
        if is_tied(slot.value):
            continue
        slot.set(typed_like(slot, length, 10))
        if not case_error(change.case()):
            change.notices.append(f"{slot.part.label} is now {slot.value} long, {why}.")
            return
    change.entries = untouched


def _tied_lengths(edited: Section, case: Case) -> Iterator[tuple[Section, float, str]]:
    if edited.partner:
        partner = next(each for each in sections(case) if each.path == edited.partner)
        yield partner, edited.channel.length, "like the other side of its exchange"
    elif case.flow.loop and abs(excess := geometry.rise(line := layout_of(case))) > _LEVEL:
        own = geometry.rise(edited)
        direction = own if abs(own) > _LEVEL else -excess
        others = [each for each in line.parts if isinstance(each, Section) and each is not edited]
        opposite = [each for each in others if geometry.rise(each) / direction < -_LEVEL]
        if len(opposite) == 1:  # among several, the choice is the user's
            (other,) = opposite
            length = other.channel.length * (1 - excess / geometry.rise(other))
            yield other, float(length), "so that the loop's heights close"
