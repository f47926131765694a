"""One key of one part, found by an address that a rename or a move does not change.

An address is the part's identity and then the key within it: "#3fa85f6457.channel.length". A key
of the top level is its own address. A limit's is "limits." and the identity of what it bounds.
"""

from contextlib import suppress
from typing import Any, NamedTuple

from tubesim.case.keys.kinds import Key, Text
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.paths.key_paths import replaced_by
from tubesim.case.places import Place
from tubesim.case.schema.common import NAME
from tubesim.case.schema.limits import Limits
from tubesim.case.ties.likes import with_likes
from tubesim.case.ties.parameters import strictest_key, with_values
from tubesim.explore.names import Names
from tubesim.explore.parts import CHANNEL_TABLES, Entries, Part, parts_of
from tubesim.quantities.errors import InputError

_SENSOR_NAME = Text("That of its column in a log.")


class GoneError(InputError):
    """The address is that of something that the case no longer has."""

    def __init__(self) -> None:
        super().__init__("That is no longer a part of the case, so nothing was changed.")


class Slot(NamedTuple):
    part: Part
    steps: tuple[str, ...] = ()  # from the part's mapping to the key; none for the part itself

    def within(self, *steps: str) -> "Slot":
        return Slot(self.part, (*self.steps, *steps))

    def beside(self, name: str) -> "Slot":
        return Slot(self.part, (*self.steps[:-1], name))

    @property
    def name(self) -> str:
        return self.steps[-1] if self.steps else ""

    @property
    def key(self) -> str:
        """Dotted, as in a case file."""
        return self.part.place.key(".".join(self.steps))

    @property
    def place(self) -> Place:
        """Of the keys within it."""
        return self.part.place.within(".".join(self.steps)) if self.steps else self.part.place

    @property
    def address(self) -> str:
        """Of any key but a limit, whose address `Names.limits` has."""
        is_of_channel = self.steps and self.steps[0] in CHANNEL_TABLES
        own = self.part.channel_id if is_of_channel else self.part.id
        return ".".join(filter(None, (own, *self.steps)))

    @property
    def is_limit(self) -> bool:
        return len(self.steps) == 2 and self.steps[0] == "limits"

    @property
    def is_parameter(self) -> bool:
        return len(self.steps) == 2 and self.steps[0] == "parameters"

    @property
    def is_part_name(self) -> bool:
        return self.steps == ("name",) and self.part.owner is not None

    @property
    def table(self) -> type[Table]:
        """The class of the table that holds the key."""
        table: Any = self.part.table
        for step in () if self.is_limit or self.is_parameter else self.steps[:-1]:
            table = keys_of(table)[step].table  # type: ignore[attr-defined]
        return table

    @property
    def declared(self) -> Key:
        if self.is_part_name and self.part.is_keyed_by_name:
            return _SENSOR_NAME if self.part.kind == "sensors" else NAME
        if self.is_parameter:
            entries = self.part.entries
            with suppress(InputError):  # in the middle of an edit that will be refused
                uses = with_values(with_likes(entries), entries["parameters"])[1]
                return strictest_key(uses, self.name)
            return keys_of(self.table)["parameters"]
        return keys_of(self.table)["limits" if self.is_limit else self.name]

    @property
    def value(self) -> Any:
        """As it was typed; None if the key is not given."""
        if self.is_part_name:
            return self.part.name or None
        value: Any = self.part.entries
        for step in self.steps:
            value = value.get(step) if isinstance(value, dict) else None
        return value

    def rivals(self, value: Any = True) -> list["Slot"]:
        """The keys that go when this one is set to this value."""
        slots = (Slot(self.part, self.steps[:depth]) for depth in range(1, len(self.steps) + 1))
        rivals = (s.beside(name) for s in slots for name in replaced_by(s.table, s.name, value))
        return [] if self.is_limit or self.is_parameter else list(rivals)

    def displaced(self, value: Any = True) -> list["Slot"]:
        """Those of its rivals that have a value now."""
        return [rival for rival in self.rivals(value) if rival.value is not None]

    def set(self, value: Any) -> None:
        if self.is_part_name and self.part.is_keyed_by_name:
            named = list(self.part.siblings.items())
            self.part.siblings.clear()
            self.part.siblings.update((value if n == self.part.name else n, e) for n, e in named)
            return
        for rival in self.displaced(value):
            rival.clear()
        entries = self.part.entries
        for step in self.steps[:-1]:
            if not isinstance(entries.get(step), dict):
                entries[step] = {}
            entries = entries[step]
        entries[self.name] = value

    def clear(self) -> None:
        if isinstance(entries := Slot(self.part, self.steps[:-1]).value, dict):
            entries.pop(self.name, None)


def slot_at(entries: Entries, address: str) -> Slot:
    first, _, rest = address.partition(".")
    if first == "limits" and rest:
        if (field := Names(entries).limit_field(rest)) is None:
            raise GoneError
        return Slot(Part(entries), ("limits", field))
    if first == "parameters" and rest in entries.get(first, ()):
        return Slot(Part(entries), (first, rest))
    own, key = (first, rest) if first.startswith("#") else ("", address)
    part = next((each for each in parts_of(entries) if own in (each.id, each.channel_id)), None)
    if part is None or (slot := _declared_slot(part, key)) is None:
        raise GoneError
    return slot


def address_of(entries: Entries, key: str) -> str | None:
    """The address for a dotted key. One that a part inherits leads to where it is given."""
    if key.startswith("limits."):
        fields = {field: address for address, field in Names(entries).limits().items()}
        return fields.get(key.removeprefix("limits."))
    if key.startswith("parameters."):
        return key if key.partition(".")[2] in entries.get("parameters", ()) else None
    holders = [part for part in parts_of(entries) if f"{key}.".startswith(part.place.prefix)]
    part = max(holders, key=lambda each: len(each.place.prefix))
    if (slot := _declared_slot(part, key[len(part.place.prefix) :])) is None:
        return None
    above = part.lineage() if len(slot.steps) > 1 else ()
    given = (Slot(each, slot.steps) for each in above if slot.steps[0] in keys_of(each.table))
    return next((each for each in given if each.value is not None), slot).address


def _declared_slot(part: Part, key: str) -> Slot | None:
    """None unless the schema has this key."""
    slot = Slot(part, tuple(key.split(".")) if key else ())
    table: type[Table] | None = part.table
    for step in () if slot.is_part_name else slot.steps:
        if table is None or (declared := keys_of(table).get(step)) is None:
            return None
        is_table = not isinstance(declared, TableList | NamedTables | Limits)
        table = declared.table if isinstance(declared, Subtable) and is_table else None
    return slot
