"""The segments, dies, sensors and scenarios that can be added, with keys that suit their place."""

import math
from itertools import count
from typing import Any

from tubesim.case import Section, layout_of, sections
from tubesim.case.hardware import geometry
from tubesim.case.schema.channel import OUTLET_KEYS
from tubesim.explore.change import Change
from tubesim.explore.circuit import devices_for, new_pump, new_vessel
from tubesim.explore.dies import first_die, place_die
from tubesim.explore.names import Names
from tubesim.explore.parts import CHANNEL_ID, CHANNEL_TABLES, ID, Entries, Part, copied, new_id
from tubesim.explore.slots import Slot
from tubesim.explore.suggestions import Run, first_setting
from tubesim.quantities.units import show

_NEW_LENGTH = "100 mm"
_NOT_FOR_DIES = {"wall_temperature", "outer_wall_temperature", "secondary", "exchange", "floorplan"}


def new_entries(listing: Slot) -> tuple[str, ...]:
    """The kinds of entry that can be added to the list with this key."""
    part, entries = listing.part, listing.part.entries
    if part.is_alike:
        return ()
    if listing.name == "dies":
        return ("die",) if listing.value or _can_take_dies(part) else ()
    if listing.name == "segment":
        top = part.top.entries
        # Top-level branches may inherit a heating or a heat sink, and segments do not.
        is_tied = top.get("branch") and ("heating" in top or "heat_sink" in top)
        return (
            ()
            if is_tied and not entries.get("segment")
            else ("tube", "orifice", "loss", "branches", *devices_for(part))
        )
    if listing.name == "branch":
        return ("branch",) if listing.value else ()
    if listing.name == "change":
        return ("change",) if "transient" in entries else ()
    return {"sensors": ("sensor",), "scenario": ("scenario",)}.get(listing.name, ())


def add_entry(change: Change, listing: Slot, kind: str, run: Run) -> None:
    """Put a new entry at the end of the list. A pump goes first, where the fluid is liquid."""
    new: Entries = {ID: new_id()}
    change.shown = new[ID]
    if kind == "sensor":
        middle = geometry.longest_path(layout_of(change.before.case)) / 2
        new |= {"z": show(middle, "length", 3), "reads": "fluid_temperature"}
        listing.set((listing.value or {}) | {free_name(kind, listing.value or {}): new})
    elif kind in ("scenario", "change"):
        others = listing.value or []
        own = {"name": free_name(kind, others)} if kind == "scenario" else _next_time(change)
        listing.set([*others, new | own | {"set": first_setting(change.before.case)}])
    elif kind == "pump":
        keys, segments = new_pump(listing.part, run()), _as_line(listing.part)
        segments.insert(0, new | {"name": free_name(kind, segments)} | keys)
    elif kind == "die" and not listing.value:
        listing.set([new | {"name": kind} | first_die(change, listing.part)])
    elif kind == "die":
        new["name"] = free_name(kind, listing.value)
        listing.value.append(new)
        place_die(change, new, None)
    else:
        segments = _as_line(listing.part)
        name = free_name("block" if kind == "branches" else kind, segments)
        segments.append(new | {"name": name} | _new_segment(change, listing.part, kind))


def _next_time(change: Change) -> Entries:
    """Halfway from the end of the last change to the end of the run."""
    keys = change.before.case.transient
    assert keys is not None
    last = max((each.at + (each.ramp or 0.0) for each in keys.change), default=0.0)
    return {"at": show((last + keys.duration) / 2, "time")}


def free_name(wanted: str, siblings: Any) -> str:
    """The name with the lowest number behind it that no entry of the list or mapping has."""
    taken = set(siblings) if isinstance(siblings, dict) else {each.get("name") for each in siblings}
    stem, _, last = wanted.rpartition(" ")
    stem = stem if stem and last.isdecimal() else wanted
    names = (f"{stem} {number}" if number > 1 else wanted for number in count(1))
    return next(name for name in names if name not in taken)


def heights_are_tied(line: Part, change: Change) -> bool:
    """Whether the line's rise is fixed, by a loop or by the branches beside it."""
    return bool(change.before.case.flow.loop) or line.owner is not None


def _can_take_dies(part: Part) -> bool:
    """Dies take the place of a power or a flux, and of no other kind of heating."""
    if not part.is_channel or not _NOT_FOR_DIES.isdisjoint(part.entries.get("heating", ())):
        return False
    top = part.top
    named = (Slot(each, ("heating", "exchange", "segment")).value for each in top.walk())
    return all(Names(top.entries).identity(name) != part.id for name in named if name)


def _as_line(owner: Part) -> list[Entries]:
    """The owner's segments. Its one channel, or its block of branches, becomes the first."""
    entries = owner.entries
    if entries.get("branch"):
        entries["segment"] = [{ID: new_id(), "name": "manifold", "branch": entries.pop("branch")}]
    elif not entries.get("segment"):
        moved = {name: entries.pop(name) for name in CHANNEL_TABLES if name in entries}
        name = "plate" if "heat_sink" in moved else "channel"
        entries["segment"] = [{ID: entries[CHANNEL_ID], "name": name} | moved]
        entries[CHANNEL_ID] = new_id()
    return entries["segment"]


def _new_segment(change: Change, line: Part, kind: str) -> Entries:
    """An orifice has half the bore before it, and a loss is one velocity head."""
    if kind == "loss":
        return {"loss_coefficient": 1}
    if kind in ("reservoir", "volume", "gas volume"):
        return new_vessel(kind, change.before.case)
    last = [s for s in sections(change.before.case) if s.place.prefix.startswith(line.place.prefix)]
    if kind == "orifice":
        passages = 1 if last[-1].heat_sink else last[-1].count
        return {"orifice_diameter": show(_bore(last[-1], passages) / 2, "diameter", 2)}
    tube = _new_tube(change, line, last[-1])
    if kind == "tube":
        return tube
    names = ("first", "second")
    return {"branch": [{"name": n, "segment": [{"name": "tube"} | copied(tube)]} for n in names]}


def _new_tube(change: Change, line: Part, last: Section) -> Entries:
    """It goes on unheated as the last tube ends, or is a round one of the last section's area."""
    inherited: Entries = {}
    for part in reversed(list(line.lineage())):
        inherited |= part.entries.get("channel", {})
    before = next(filter(_has_channel, reversed(line.written_out.entries["segment"])))
    new: Entries = {}
    if before.get("branch") or last.heat_sink or last.channel.shape == "annulus":
        channel = {"diameter": show(_bore(last, 1), "diameter", 2)}
        channel |= {"shape": "circular"} if "shape" in inherited else {}
        if any("outer_diameter" in part.entries.get("wall", ()) for part in line.lineage()):
            new["wall"] = {"thickness": show(last.wall.thickness if last.wall else 5e-4, "length")}
    else:
        channel = copied(before.get("channel", {}))
        for size, at_outlet in OUTLET_KEYS.items():
            if at_outlet in channel:
                channel[size] = channel.pop(at_outlet)
        channel.pop("inclination", None)
        new = {"wall": copied(before["wall"])} if "wall" in before else {}
    if "inclination" in inherited and heights_are_tied(line, change):
        channel["inclination"] = "0 deg"
    return {"channel": channel | {"length": _NEW_LENGTH}} | new


def _has_channel(segment: Entries) -> bool:
    return not Part(segment, kind="segment").is_fitting


def _bore(section: Section, passages: float) -> float:
    """In m, of this many round tubes with the flow area of the section's outlet."""
    area = geometry.area(section.channel.at(1.0)) * section.count
    return math.sqrt(4 / math.pi * area / passages)
