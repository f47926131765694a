"""The case as the user typed it, units included. Each step of the page's history has one."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tubesim.case import Case
from tubesim.case.files.writing import toml_lines
from tubesim.case.keys.kinds import Number, Numbers, Reading, flattened
from tubesim.case.keys.table import NamedTables, Table, TableList, keys_of
from tubesim.case.schema.limits import Limits
from tubesim.case.ties.outline import as_written, ties_of
from tubesim.case.ties.parameters import numbers_reading
from tubesim.explore.files import PageReader
from tubesim.explore.parts import CHANNEL_ID, ID, Entries, copied, identify, parts_of, prune
from tubesim.quantities.errors import InputError


class Pending(NamedTuple):
    """The text in a field that the case has not taken."""

    text: str = ""
    reason: str = ""  # why it was refused; "" for a field that was added and is still empty
    offers: tuple[tuple[str, dict[str, str]], ...] = ()  # ways to read it: a label, and answers


@dataclass(frozen=True)
class Draft:
    """The page holds its drafts as text and sends one with each request: the server keeps none."""

    entries: Entries  # a case file's nested mapping, with the parts' identities
    case: Case  # read from them: each value is readable, but they may not fit together
    pending: Mapping[str, Pending] = field(default_factory=dict)  # by address

    @classmethod
    def of(cls, case: Case, typed: Mapping[str, Any], earlier: "Draft | None" = None) -> "Draft":
        """The case, with its numbers as they stand in `typed`, the mapping that it was read from.

        A part at the same path as one in the `earlier` draft has that one's identity.
        """
        entries = as_written(case, with_units=True)
        _restore_typed(entries, case, typed)
        for name, value in case.parameters.items():
            own = typed.get("parameters", {}).get(name)
            if (keys := numbers_reading(ties_of(case).uses, name)) and _reads_as(
                keys[0], own, value
            ):
                entries["parameters"][name] = own
        prune(entries)
        before = {part.path: part.entries for part in parts_of(earlier.entries)} if earlier else {}
        for part in parts_of(entries):
            known = before.pop(part.path, {})
            part.entries.update({name: known[name] for name in (ID, CHANNEL_ID) if name in known})
        identify(entries)
        return cls(entries, case)

    @classmethod
    def from_text(cls, text: str, reader: PageReader) -> "Draft":
        try:
            stored = json.loads(text)
            entries = dict(stored["case"])
            plain = copied(entries, with_ids=False)
            pending = {at: Pending(*each) for at, each in stored.get("pending", {}).items()}
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError("The page sent no case. Reload it.") from None
        return cls(entries, reader.read(plain), pending)

    def as_text(self) -> str:
        return json.dumps({"case": self.entries, "pending": self.pending})

    def as_toml(self) -> str:
        return "\n".join(toml_lines(copied(self.entries, with_ids=False), "")) + "\n"


def _restore_typed(entries: Entries, table: Table, typed: Any) -> None:
    """Put the typed form of each number in `entries`, where it reads as the table's value."""
    if not isinstance(typed, Mapping):
        return
    typed = table.prepared(dict(typed))[1]
    for name, value in table.given().items():
        declared, own = keys_of(type(table))[name], typed.get(name)
        if (not own and own != 0) or name not in entries:
            continue
        if isinstance(declared, TableList):
            if isinstance(entries[name], list):  # and not keys over a list that `like` takes
                for each in zip(entries[name], value, own, strict=False):
                    _restore_typed(*each)
        elif isinstance(declared, NamedTables):
            for label, inner in value.items():
                _restore_typed(entries[name][label], inner, own.get(label))
        elif isinstance(value, Table):
            _restore_typed(entries[name], value, own)
        elif isinstance(declared, Limits):
            for limited, bounds in flattened(own):
                same = tuple(limit for limit in value if limit.field == limited)
                if _reads_as(declared, {limited: bounds}, same):
                    entries[name][limited] = bounds
        elif isinstance(declared, Number | Numbers) and _reads_as(declared, own, value):
            entries[name] = own


def _reads_as(declared: Number | Numbers | Limits, typed: Any, value: Any) -> bool:
    with suppress(InputError):
        return bool(declared.read(typed, Reading()) == value)
    return False
