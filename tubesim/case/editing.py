"""Changing a case by dotted keys."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from tubesim.case.inheritance import FOREIGN_KEYS
from tubesim.case.keys import Choice, Flag, Key, Number, Reading, Text, Whole, as_typed
from tubesim.case.limits import Limits
from tubesim.case.places import TOP, Place
from tubesim.case.reading import DEEPEST, AnyCase, read
from tubesim.case.schema.channel import Channel
from tubesim.case.schema.flow import Flow
from tubesim.case.schema.secondary import Secondary
from tubesim.case.spelling import unknown_key
from tubesim.case.table import NamedTables, Subtable, Table, TableList, keys_of, rivals_of
from tubesim.case.toml_file import parse_toml
from tubesim.case.top_level import TopLevel
from tubesim.quantities.errors import InputError, did_you_mean


class KeyInfo(NamedTuple):
    key: str  # as `updated` and `with_columns` store it
    kind: Literal["real", "whole", "choice", "other"]  # a choice: any word, flag, model or fluid
    quantity: str  # the glossary's name; "" for what is not a number
    low: float  # inclusive, but for the 0 of a key that must be positive
    high: float
    declared: Key


class _Address(NamedTuple):
    steps: tuple[str | int, ...]  # through the nested mapping
    table: type[Table]  # that holds the key
    declared: Key
    dotted: str


def updated(
    case: AnyCase, changes: Mapping[str, Any], checked: bool = True, allow_plugins: bool = False
) -> AnyCase:
    reading = Reading(None, allow_plugins, case.models.plugins, checked=checked)
    keys = keys_of(type(case))
    touched = {str(key).strip().partition(".")[0] for key in _as_mapping(changes)}
    # A table that no change touches is not read again, unless its fluid, which says what is a
    # likely temperature, is another.
    entries = {
        name: value
        if type(value) is getattr(keys[name], "table", None) and touched.isdisjoint((name, "fluid"))
        else keys[name].write(value, False)
        for name, value in case.given().items()
    }
    _apply(case, entries, changes)
    return read(type(case), entries, reading)


def with_columns(case: AnyCase, columns: Mapping[str, Any]) -> AnyCase:
    """An unchecked copy whose numeric keys hold these 1-D arrays of SI values. See `problems`."""
    for key in columns:
        if not isinstance(_address(case, key, None).declared, Number):
            raise InputError(f"{key} is not a number, so it cannot be a column of numbers.")
    entries = _unfolded(case)
    _apply(case, entries, {key: np.asarray(values, float) for key, values in columns.items()})
    return _folded(type(case), entries)  # type: ignore[return-value]


def describe_key(case: TopLevel, key: str, example: Any = None) -> KeyInfo:
    """What a dotted key takes.

    `example` is one of the values to come, with its unit. It tells an `interface_resistance` in
    K·cm²/W from one in K/W, and the answer's `key` is then the one to use for SI values.
    """
    _, _, declared, dotted = _address(case, key, example)
    if isinstance(declared, Number):
        low = 0.0 if declared.positive else declared.low
        if isinstance(declared, Whole):
            return KeyInfo(dotted, "whole", "count", low, declared.high, declared)
        return KeyInfo(dotted, "real", declared.quantity, low, declared.high, declared)
    is_choice = isinstance(declared, Choice | Flag | Text)
    return KeyInfo(dotted, "choice" if is_choice else "other", "", -np.inf, np.inf, declared)


def replaces(case: TopLevel, key: str, value: Any, other: str) -> bool:
    """Whether setting `key` to this value removes the `other` key."""
    setting, rival = _address(case, key, value), _address(case, other, None)
    gone = replaced_by(setting.table, str(setting.steps[-1]), value)
    return setting.steps[:-1] == rival.steps[:-1] and rival.steps[-1] in gone


def parse_setting(setting: str) -> tuple[str, Any]:
    """The key and the value of `KEY=VALUE`. The value is TOML or plain text; none removes it."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        raise InputError(
            f"{as_typed(setting)} is not a setting. Write KEY=VALUE, as in channel.length=2m."
        )
    if not text:
        return key, None
    is_toml = text[0] in "\"'[{"
    try:
        value = parse_toml(f"value = {text}")["value"]
    except InputError:
        if not is_toml:
            return key, text
        example = '["0 mm", "5 mm"] or { R32 = 0.7, R1234yf = 0.3 }'
        raise InputError(f"{key} = {as_typed(text)}: Write it in TOML, as in {example}.") from None
    is_number = isinstance(value, int | float) and key.rpartition(".")[2] != "name"
    return key, value if is_toml or is_number else text


def _address(case: TopLevel, dotted: Any, value: Any) -> _Address:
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
            return _Address(tuple(steps), table, declared, place.key(name))
        if isinstance(declared, Limits):  # the rest is a field's name, with any dots
            return _Address((*steps, rest), table, declared, place.key(f"{name}.{rest}"))
        if not isinstance(declared, Subtable):
            raise InputError(f"{place.label(name)} has no keys of its own. Set it as a whole.")
        held = getattr(held, name, None)
        if isinstance(held, str):
            text = f"is the name of a shared stream. Set {name}.{held}.{rest} instead."
            raise InputError(f"{place.label(name)} {text}", key=place.key(name))
        if isinstance(declared, TableList):
            label, more, rest = rest.partition(".")
            index = _entry_index(held or (), name, label, place)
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
            return _Address(tuple(steps), table, declared, place.key())
        table = declared.table if held is None else type(held)


def _entry_index(entries: Any, kind: str, label: str, place: Place) -> int:
    numbers = {str(index + 1): index for index in range(len(entries))}
    names = {entry.name: index for index, entry in enumerate(entries) if entry.name}
    if label in names or label in numbers:
        return (numbers | names)[label]
    known = f" Give a name, or a number from 1 to {len(entries)}." if entries else " It has none."
    raise InputError(
        f"{place.key(kind)}: The case has no {kind} {as_typed(label)}."
        + (did_you_mean(label, names) or known),
        key=place.key(kind),
    )


def _as_mapping(changes: Any) -> Mapping[Any, Any]:
    if not isinstance(changes, Mapping):
        raise InputError('Give the changes as a mapping, such as {"flow.mass_flux": 400}.')
    return changes


def _apply(case: TopLevel, entries: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Change the nested mapping of a case in place."""
    addressed = [(_address(case, key, value), value) for key, value in _as_mapping(changes).items()]
    # First clear away what the changes replace, so that two rivals among them are both kept,
    # and refused.
    for address, value in addressed:
        if value is not None:
            _displace(entries, address, value)
    for address, value in sorted(addressed, key=lambda change: len(change[0].steps)):
        _put(entries, address, value)
    _drop_removed(entries)


def _displace(entries: Any, address: _Address, value: Any) -> None:
    table: type[Table] = TopLevel
    declared: Key | None = None
    for step in address.steps:
        is_key = isinstance(entries, dict) and not isinstance(declared, NamedTables)
        declared = keys_of(table).get(str(step)) if is_key else None
        if declared is not None:
            for name in replaced_by(table, str(step), value):
                entries.pop(name, None)
            table = getattr(declared, "table", table)
        entries = entries[step] if isinstance(step, int) else entries.get(step)
        if not isinstance(entries, dict | list):
            return


def replaced_by(table: type[Table], name: str, value: Any) -> list[str]:
    """The other keys of its table that go when this key is set to this value."""
    if table is Channel and name == "shape":
        foreign = FOREIGN_KEYS.get(value.strip().lower(), ()) if isinstance(value, str) else ()
        return list(foreign)
    if table is Flow and name == "loop" and not value:
        return []
    if table is Flow and name in ("mass_flux", "mass_flow", "pressure_drop", "back_pressure"):
        return [*rivals_of(table, name), "meter_temperature"]
    return rivals_of(table, name)


def _put(entries: Any, address: _Address, value: Any) -> None:
    *path, last = address.steps
    try:
        for step in path:
            inner = entries[step] if isinstance(step, int) else entries.get(step)
            if inner is None and value is None:
                return
            # A copy, since an earlier change may have put the caller's own mapping here.
            entries[step] = list(inner) if isinstance(inner, list | tuple) else dict(inner or {})
            entries = entries[step]
        entries[last] = value
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(
            f"{address.dotted} lies in something that another change replaces."
        ) from None
    if value is None and isinstance(address.declared, NamedTables) and path:
        del entries[last]
    if value is None and last == "interface_resistance":
        entries.pop("interface_area_resistance", None)


def _drop_removed(entries: dict[str, Any], depth: int = 0) -> None:
    """Close the gaps of removed segments and branches, once their numbers have served."""
    for kind in ("segment", "branch"):
        if isinstance(entries.get(kind), list):
            kept = [entry for entry in entries[kind] if entry is not None]
            entries[kind] = [dict(entry) if isinstance(entry, dict) else entry for entry in kept]
            for entry in entries[kind] if depth < 2 * DEEPEST + 1 else ():
                if isinstance(entry, dict):
                    _drop_removed(entry, depth + 1)


def _unfolded(table: Table) -> dict[str, Any]:
    """The nested mapping of a table's stored values."""
    entries = table.given()
    for name, value in entries.items():
        declared = keys_of(type(table))[name]
        if isinstance(declared, TableList):
            entries[name] = [_unfolded(entry) for entry in value]
        elif isinstance(declared, NamedTables):
            entries[name] = {label: _unfolded(entry) for label, entry in value.items()}
        elif isinstance(value, Table):
            entries[name] = _unfolded(value)
    return entries


def _folded(table: type[Table], entries: dict[str, Any]) -> Table:
    for name, value in entries.items():
        declared = keys_of(table)[name]
        if isinstance(declared, TableList):
            entries[name] = tuple(_folded(declared.table, entry) for entry in value)
        elif isinstance(declared, NamedTables):
            entries[name] = {label: _folded(declared.table, each) for label, each in value.items()}
        elif isinstance(declared, Subtable) and not isinstance(value, str):
            entries[name] = _folded(declared.table, value)
    return table.prepared(entries)[0].unchecked(entries)
