"""Where a dotted key leads in a case, and which other keys it replaces."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.hardware.inheritance import FOREIGN_KEYS
from tubesim.case.keys.kinds import Key, as_typed
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of, rivals_of
from tubesim.case.paths.spelling import unknown_key
from tubesim.case.places import TOP, Place
from tubesim.case.schema.channel import Channel
from tubesim.case.schema.flow import Flow
from tubesim.case.schema.limits import Limits
from tubesim.case.schema.scenario import NamedValues
from tubesim.case.schema.secondary import Secondary
from tubesim.case.schema.top_level import TopLevel
from tubesim.quantities.errors import InputError, did_you_mean


class KeyPath(NamedTuple):
    steps: tuple[str | int, ...]  # through the nested mapping
    table: type[Table]  # that holds the key
    declared: Key
    dotted: str

    @property
    def parameter(self) -> str:
        """The name of the parameter that it is; "" for any other key."""
        return str(self.steps[1]) if self.steps[0] == "parameters" and self.steps[1:] else ""


def key_path(case: TopLevel, dotted: Any, value: Any) -> KeyPath:
    """Where a dotted key leads. `value` settles which key stores it, where its unit decides."""
    if not isinstance(dotted, str):
        raise InputError(f'{as_typed(dotted)} is not a key. Write one like "flow.mass_flux".')
    table: type[Table] = TopLevel
    held: Any = case
    place, rest = TOP, dotted.strip()
    steps: list[str | int] = []
    while True:
        name, more, rest = rest.partition(".")
        name = name if more else table.stored_as(name, value)
        declared = keys_of(table).get(name)
        if declared is None:
            raise unknown_key(table, name, place)
        steps.append(name)
        if not more:
            return KeyPath(tuple(steps), table, declared, place.key(name))
        if isinstance(declared, Limits | NamedValues):  # the rest is a name, with any dots
            return KeyPath((*steps, rest), table, declared, place.key(f"{name}.{rest}"))
        if not isinstance(declared, Subtable):
            raise InputError(f"{place.label(name)} has no keys of its own. Set it as a whole.")
        held = getattr(held, name, None)
        if isinstance(held, str):
            text = f"is the name of a shared stream. Set {name}.{held}.{rest} instead."
            raise InputError(f"{place.label(name)} {text}", key=place.key(name))
        if isinstance(declared, TableList):
            label, more, rest = rest.partition(".")
            index = entry_index([each.name for each in held or ()], name, label, place)
            held, place = held[index], place.entry(name, index + 1, held[index].name)
            steps.append(index)
        elif isinstance(declared, NamedTables):
            # A sensor's name may hold dots. A stream's may not, since it has tables of its own.
            split = rest.partition if declared.table is Secondary else rest.rpartition
            label, more, rest = (rest, "", "") if rest in held or "." not in rest else split(".")
            held, place = held.get(label), place.within(f"{name}.{label}")
            steps.append(label)
        else:
            place = place.within(name)
        if not more:
            return KeyPath(tuple(steps), table, declared, place.key())
        table = declared.table if held is None else type(held)


def entry_index(names: Sequence[str | None], kind: str, label: str, place: Place) -> int:
    """Of the entry that has this name, or this number counted from 1."""
    numbers = {str(index + 1): index for index in range(len(names))}
    named = {name: index for index, name in enumerate(names) if name}
    if label in named or label in numbers:
        return (numbers | named)[label]
    known = f" Give a name, or a number from 1 to {len(names)}." if names else " It has none."
    raise InputError(
        f"{place.key(kind)}: The case has no {kind} {as_typed(label)}."
        + (did_you_mean(label, named) or known),
        key=place.key(kind),
    )


def replaced_by(table: type[Table], name: str, value: Any) -> list[str]:
    """The other keys of its table that go when this key is set to this value."""
    if table is Channel and name == "shape":
        foreign = FOREIGN_KEYS.get(value.strip().lower(), ()) if isinstance(value, str) else ()
        return list(foreign)
    if table is Flow and name == "loop" and not (isinstance(value, np.ndarray) or value):
        return []
    if table is Flow and name in ("mass_flux", "mass_flow", "pressure_drop", "back_pressure"):
        return [*rivals_of(table, name), "meter_temperature"]
    return rivals_of(table, name)


def displaces(setting: KeyPath, value: Any, other: KeyPath) -> bool:
    """Whether setting one key to this value replaces the other key, or a table that holds it."""
    table: type[Table] = TopLevel
    declared: Key | None = None
    for own, others in zip(setting.steps, other.steps, strict=False):
        is_key = not isinstance(declared, TableList | NamedTables | NamedValues | Limits)
        if own != others:
            return is_key and others in replaced_by(table, str(own), value)
        declared = keys_of(table)[str(own)] if is_key else None
        table = getattr(declared, "table", table)
    return len(setting.steps) <= len(other.steps)
