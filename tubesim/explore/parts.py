"""The parts of a case's nested mapping, each with an identity that a rename or a move keeps.

A part is the top level, or an entry of a list or of named tables: a segment, a branch, a die, a
shared stream or a sensor. Its identity is stored in its own mapping, and dropped before it is read.
"""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tubesim.case import Case
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.places import TOP, Place
from tubesim.case.schema.network import Segment
from tubesim.case.ties.likes import with_likes

Entries = dict[str, Any]

ID = "\x1fid"  # with a control character, which no name of a stream or a sensor can hold
# The case or a branch can itself be one channel. That channel has its own identity, which it keeps
# when it becomes the first segment of a line.
CHANNEL_ID = "\x1fchannel"
CHANNEL_TABLES = ("channel", "wall", "heat_sink", "heating")


@dataclass(frozen=True, eq=False)
class Part:
    entries: Entries
    table: type[Table] = Case
    place: Place = TOP
    name: str = ""  # "" if it has none
    kind: str = ""  # the key that holds it, such as "segment" or "dies"
    siblings: Any = None  # the list, or the mapping by name, that holds it
    owner: "Part | None" = None

    @property
    def id(self) -> str:
        """It is "" for the top level."""
        return self.entries.get(ID, "")

    @property
    def channel_id(self) -> str:
        return self.entries.get(CHANNEL_ID, self.id)

    @property
    def path(self) -> str:
        return self.place.key()

    @property
    def index(self) -> int:
        return next(index for index, each in enumerate(self.siblings) if each is self.entries)

    @property
    def label(self) -> str:
        if self.owner is None:
            return "the case"
        return f'"{self.name}"' if self.name else f"{self.kind} {self.index + 1}"

    @property
    def is_keyed_by_name(self) -> bool:
        return isinstance(self.siblings, dict)

    @property
    def is_fitting(self) -> bool:
        """Whether it is a device: a fitting, a pump, a reservoir or a volume."""
        keys = self.entries.keys() - {ID, "name"}
        is_device = keys == {"volume"} or not keys.isdisjoint(Segment.device_keys)
        return self.kind == "segment" and is_device

    @property
    def is_alike(self) -> bool:
        """Whether it takes keys from another, so that its own do not say what it is."""
        return "like" in self.entries

    @property
    def is_channel(self) -> bool:
        """Whether it is one stretch of channels: no line, no block of branches and no fitting."""
        holds_parts = self.entries.get("segment") or self.entries.get("branch") or self.is_alike
        return "channel" in keys_of(self.table) and not (holds_parts or self.is_fitting)

    @property
    def top(self) -> "Part":
        return self.owner.top if self.owner else self

    @cached_property
    def written_out(self) -> "Part":
        """The same part with all that it and those within it take through `like`. Only to read."""
        return next(
            each for each in parts_of(with_likes(self.top.entries)) if each.path == self.path
        )

    def lineage(self) -> Iterator["Part"]:
        """This part, and then those that hold it."""
        yield self
        if self.owner:
            yield from self.owner.lineage()

    def walk(self) -> Iterator["Part"]:
        """This part, and then all within it."""
        yield self
        yield from self._within(self.entries, self.table, self.place)

    def listed(self, kind: str, declared: Subtable, value: Any, place: Place) -> Iterator["Part"]:
        """The entries of one of its lists or named tables. `place` is that of their table.

        Those of a list that it takes through `like` are not its own, and are left out.
        """
        if isinstance(declared, TableList):
            for number, entries in enumerate(value if isinstance(value, list) else (), 1):
                name = entries.get("name", "")
                own = place.entry(kind, number, name)
                yield Part(entries, declared.table, own, name, kind, value, self)
        else:
            for name, entries in (value or {}).items():
                table, own = declared.table.prepared(entries)[0], place.within(f"{kind}.{name}")
                yield Part(entries, table, own, name, kind, value, self)

    def _within(self, entries: Entries, table: type[Table], place: Place) -> Iterator["Part"]:
        for name, value in entries.items():
            declared = keys_of(table).get(name)
            if isinstance(declared, TableList | NamedTables):
                for part in self.listed(name, declared, value, place):
                    yield from part.walk()
            elif isinstance(declared, Subtable) and isinstance(value, dict):
                yield from self._within(value, declared.table, place.within(name))


def parts_of(entries: Entries) -> list[Part]:
    return list(Part(entries).walk())


def new_id() -> str:
    """Random, so that an edit meant for a part of another case never finds one in this."""
    return f"#{secrets.token_hex(5)}"


def identify(entries: Entries) -> None:
    """Give an identity to each part that has none."""
    for part in parts_of(entries):
        if part.owner and ID not in part.entries:
            part.entries[ID] = new_id()
        if part.kind in ("", "branch") and CHANNEL_ID not in part.entries:
            part.entries[CHANNEL_ID] = new_id()


def copied(value: Any, with_ids: bool = True) -> Any:
    """A copy of the tables. Lists of numbers are shared, since they are only ever replaced."""
    if isinstance(value, dict):
        names = (name for name in value if with_ids or name not in (ID, CHANNEL_ID))
        return {name: copied(value[name], with_ids) for name in names}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [copied(each, with_ids) for each in value]
    return value


def prune(entries: Entries) -> None:
    """Drop the tables and the lists that have become empty. A pump needs no key, so it stays."""
    for name, value in list(entries.items()):
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict):
                prune(inner)
        if isinstance(value, dict | list) and not value and name != "pump":
            del entries[name]
