"""Copying, moving and removing a segment, a branch, a die, a stream or a sensor."""

from tubesim.case import layout_of
from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import walk
from tubesim.explore.change import Change
from tubesim.explore.dies import place_die
from tubesim.explore.new_parts import free_name, heights_are_tied
from tubesim.explore.parts import CHANNEL_ID, ID, Part, copied, new_id
from tubesim.explore.slots import Slot
from tubesim.quantities.errors import InputError

MOVES = {"earlier": -1, "later": 1}
_LEVEL = 1e-9  # m


def actions_on(part: Part) -> tuple[str, ...]:
    """What its buttons do. A copy of a shared stream would serve nothing."""
    if part.is_keyed_by_name:
        return ("copy", "remove") if part.kind == "sensors" else ("remove",)
    if part.kind in ("segment", "branch"):
        return ("copy", "like", *MOVES, "remove")
    return ("copy", *MOVES, "remove")


def move(part: Part, step: int) -> None:
    index = part.index
    part.siblings.insert(max(index + step, 0), part.siblings.pop(index))


def copy(change: Change, part: Part) -> None:
    """Put a copy with a name of its own after the part."""
    new = Part(copied(part.entries), part.table, kind=part.kind)
    for inner in new.walk():
        for key in inner.entries.keys() & {ID, CHANNEL_ID}:
            change.copies[inner.entries[key]] = own = new_id()
            inner.entries[key] = own
    change.shown = new.id
    if part.is_keyed_by_name:
        part.siblings[free_name(part.name, part.siblings)] = new.entries
        return
    if part.name:
        new.entries["name"] = free_name(part.name, part.siblings)
    part.siblings.insert(part.index + 1, new.entries)
    if part.kind == "dies":
        place_die(change, new.entries, part)
    elif part.kind == "segment" and _would_upset_heights(change, part):
        for inner in new.walk():
            if inner.is_channel:
                Slot(inner, ("channel", "inclination")).set("0 deg")
        change.notices.append("The copy lies level, so that the heights still close.")


def add_like(change: Change, part: Part) -> None:
    """Put one after the part that takes its keys, and so follows every later change to it."""
    name = free_name(part.name or part.kind, part.siblings)
    new = {ID: new_id(), "name": name, "like": part.name or part.path}
    part.siblings.insert(part.index + 1, new)
    change.shown = new[ID]


def remove(part: Part) -> None:
    """A branch goes with its last channel, and a block with its last branch."""
    if part.is_keyed_by_name:
        del part.siblings[part.name]
        return
    del part.siblings[part.index]
    assert part.owner is not None
    others = (Part(each, part.table, kind=part.kind) for each in part.siblings)
    if part.kind in ("segment", "branch") and all(each.is_fitting for each in others):
        if part.owner.owner is None:
            raise InputError("It is the only channel, and a case needs one.")
        remove(part.owner)


def _would_upset_heights(change: Change, segment: Part) -> bool:
    assert segment.owner is not None
    items = walk(layout_of(change.before.case))
    item = next(each for each in items if each.place == segment.place)
    return heights_are_tied(segment.owner, change) and abs(geometry.rise(item)) > _LEVEL
