"""Adding, copying, moving and removing the entries of a case's segments, branches and dies."""

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

from tubesim.case import Case
from tubesim.case.editing import changed_entries
from tubesim.case.places import TOP, Place
from tubesim.case.table import Subtable, Table, TableList, keys_of, written
from tubesim.quantities.errors import InputError

Entry = dict[str, Any]

MOVES = {"earlier": -1, "later": 1}
_OF_A_CHANNEL = ("channel", "wall", "heat_sink", "heating")
_FIRST_BORE, _FIRST_LENGTH, _FIRST_POWER = 4e-3, 0.1, 100.0  # m, m and W, for the user to change


class _List(NamedTuple):
    owner: Table
    place: Place  # of the owner
    name: str

    @property
    def entries(self) -> list[Entry]:
        return [written(entry, with_units=False) for entry in getattr(self.owner, self.name)]


def new_entries(owner: Table, name: str) -> tuple[str, ...]:
    """The kinds of entry that can be added to this list. A branch is made by copying one."""
    if name == "dies":
        return ("die",)
    is_line = getattr(owner, "segment", ()) or (isinstance(owner, Case) and not owner.branch)
    return ("tube", "orifice", "loss") if name == "segment" and is_line else ()


def rearranged(case: Case, key: str, action: str) -> Entry:
    """The case's mapping after an action: on an entry, or one of `new_entries` on a list."""
    for found in _lists(case, TOP):
        entries, list_key = found.entries, found.place.key(found.name)
        if key == list_key and action in new_entries(found.owner, found.name):
            return changed_entries(case, _with_new(found, action))
        for index, entry in enumerate(entries):
            if key != found.place.entry(found.name, index + 1, entry.get("name")).key():
                continue
            if action in MOVES:
                entries.insert(max(index + MOVES[action], 0), entries.pop(index))
            elif action == "remove":
                del entries[index]
            elif action == "copy":
                name = {"name": _free_name(entry["name"], entries)} if "name" in entry else {}
                entries.insert(index + 1, entry | name)
            return changed_entries(case, {list_key: entries or None})
    raise InputError("The case has no such part. Reload the page.")


def _lists(table: Table, place: Place) -> Iterator[_List]:
    for name, declared in keys_of(type(table)).items():
        value = getattr(table, name)
        if isinstance(declared, TableList):
            yield _List(table, place, name)
            for number, entry in enumerate(value, 1):
                yield from _lists(entry, place.entry(name, number, entry.name))
        elif type(declared) is Subtable:
            yield from _lists(value or declared.table.unchecked({}), place.within(name))


def _with_new(found: _List, kind: str) -> dict[str, Any]:
    """The changes that put a new entry at the end of the list."""
    entries, own = found.entries, written(found.owner, with_units=False)
    changes: dict[str, Any] = {}
    if kind == "die":
        new = {"power": own.get("power", _FIRST_POWER)}
    else:
        if not entries:  # the case's one channel becomes the first segment of a line
            moved = {name: own[name] for name in _OF_A_CHANNEL if own.get(name)}
            changes = dict.fromkeys(moved)
            entries = [{"name": "plate" if "heat_sink" in moved else "channel"} | moved]
        new = _new_segment(kind, [own, *entries])
    entries.append({"name": _free_name(kind, entries)} | new)
    return changes | {found.place.key(found.name): entries}


def _new_segment(kind: str, before: list[Entry]) -> Entry:
    """A tube of the bore before it, an orifice of half that, or a loss of one velocity head."""
    bores = [entry.get("channel", {}).get("diameter") for entry in before]
    bore = next(filter(None, reversed(bores)), _FIRST_BORE)
    if kind == "tube":
        return {"channel": {"diameter": bore, "length": _FIRST_LENGTH}}
    return {"orifice_diameter": bore / 2} if kind == "orifice" else {"loss_coefficient": 1.0}


def _free_name(wanted: str, entries: list[Entry]) -> str:
    taken = {entry.get("name") for entry in entries}
    names = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
    return next(name for name in names if name not in taken)
