"""Making a parameter of a value, and keeping each `"$NAME"` where the user has put it."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from tubesim.case.keys.kinds import Number, Numbers
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.ties.parameters import parameter_in
from tubesim.explore.change import Change
from tubesim.explore.numbers import is_tied
from tubesim.explore.parts import Entries, parts_of
from tubesim.explore.slots import GoneError, Slot
from tubesim.quantities.errors import InputError
from tubesim.views.labels import key_label


def declare_if_new(change: Change, slot: Slot, typed: Any) -> None:
    """A new "$NAME" that is typed over a number becomes a parameter with that number."""
    name, value = parameter_in(typed), slot.value
    is_number = isinstance(slot.declared, Number) and value is not None and not is_tied(value)
    if name and is_number and name not in change.entries.get("parameters", ()):
        change.entries.setdefault("parameters", {})[name] = value
        change.notices.append(f"${name} is a new parameter, at the top of the form.")


def is_in_use(name: str, entries: Entries) -> bool:
    """Whether a value names the parameter, or a scenario sets it."""
    text = json.dumps(entries, ensure_ascii=False)
    return re.search(rf"(\$|parameters\.){re.escape(name)}\b", text) is not None


def refuse_overwriting(change: Change, removed: str = "") -> None:
    """Refuse an edit that puts a number in a parameter's place, other than by typing there.

    `removed` is the address of a key or a table that the user has removed.
    """
    for part in parts_of(change.before.entries):
        for earlier in _tied_numbers(Slot(part), part.table):
            if removed and f"{earlier.address}.".startswith(f"{removed}."):
                continue
            with suppress(GoneError):
                slot = change.slot(earlier.address)
                if slot.value != earlier.value and not _has_moved_to_a_die(slot, earlier.value):
                    raise InputError(
                        f'{key_label(earlier.key)} is "{earlier.value}", which this would replace '
                        "with a number, so it was not done. Type a number there first."
                    )


def _tied_numbers(own: Slot, table: type[Table]) -> Iterator[Slot]:
    """Within one part, and not in the parts that it holds."""
    for name, value in own.value.items():
        declared = keys_of(table).get(name)
        if isinstance(declared, Number | Numbers) and is_tied(value):
            yield own.within(name)
        elif isinstance(declared, TableList | NamedTables):
            continue
        elif isinstance(declared, Subtable) and isinstance(value, dict):
            yield from _tied_numbers(own.within(name), declared.table)


def _has_moved_to_a_die(slot: Slot, value: Any) -> bool:
    """The first die takes over its channel's power and its die's keys, as they were typed."""
    dies = Slot(slot.part, ("heating", "dies")).value if slot.steps[0] == "heating" else None
    return slot.value is None and any(die.get(slot.name) == value for die in dies or ())
