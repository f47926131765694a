"""Changing a case by dotted keys."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from tubesim.case.changes import apply, as_mapping
from tubesim.case.files.reading import read
from tubesim.case.files.toml_file import parse_toml
from tubesim.case.keys.kinds import Choice, Flag, Key, Number, Reading, Text, Whole, as_typed
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.paths.key_paths import key_path, replaced_by
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties.likes import with_likes
from tubesim.case.ties.outline import AnyCase, as_written, outlined, ties_of, written_parameters
from tubesim.case.ties.parameters import no_such_parameter, parameter_in, strictest_key
from tubesim.quantities.errors import InputError


class KeyInfo(NamedTuple):
    key: str  # as `updated` and `with_columns` store it
    kind: Literal["real", "whole", "choice", "other"]  # a choice: any word, flag, model or fluid
    quantity: str  # the glossary's name; "" for what is not a number
    low: float  # inclusive, but for the 0 of a key that must be positive
    high: float
    declared: Key


def updated(
    case: AnyCase, changes: Mapping[str, Any], checked: bool = True, allow_plugins: bool = False
) -> AnyCase:
    reading = Reading(None, allow_plugins, case.models.plugins, checked=checked)
    if ties_of(case).outline or case.parameters:
        # With their units, so that a key of another unit cannot take them.
        entries = as_written(case, False) | {"parameters": written_parameters(case, True)}
    else:
        entries = _written_where_touched(case, changes)
    apply(case, entries, changes)
    changed = read(type(case), entries, reading)
    for name in changed.parameters.keys() - case.parameters.keys():
        is_named = f"parameters.{name}" in map(str.strip, changes)
        if is_named and all(use.name != name for use in ties_of(changed).uses):
            raise _unknown_parameter(case, name)
    return changed


def _written_where_touched(case: TopLevel, changes: Mapping[str, Any]) -> dict[str, Any]:
    """A table that no change touches is not read again.

    It is if the fluid, which says what is a likely temperature, is another.
    """
    keys = keys_of(type(case))
    touched = {str(key).strip().partition(".")[0] for key in as_mapping(changes)}
    return {
        name: value
        if type(value) is getattr(keys[name], "table", None) and touched.isdisjoint((name, "fluid"))
        else keys[name].write(value, False)
        for name, value in case.given().items()
    }


def _unknown_parameter(case: TopLevel, name: str) -> InputError:
    key, reason = f"parameters.{name}", no_such_parameter(name, case.parameters)
    return InputError(f"{key}: {reason}", key=key, reason=reason)


def with_columns(case: AnyCase, columns: Mapping[str, Any]) -> AnyCase:
    """An unchecked copy whose numeric keys hold these 1-D arrays of SI values. See `problems`.

    A column also reaches the keys that are tied to its own. The copy itself has no ties.
    """
    of_keys, of_parameters = {}, {}
    for key, values in columns.items():
        path = key_path(case, key, None)
        uses = [use for use in ties_of(case).uses if use.name == path.parameter]
        declared = _declared_for(case, path.parameter) if uses else path.declared
        if path.parameter and (not uses or isinstance(declared, Number)):
            of_parameters[path.parameter] = np.asarray(values, float)
        elif isinstance(declared, Number):
            of_keys[key] = np.asarray(values, float)
        else:
            raise InputError(f"{key} is not a number, so it cannot be a column of numbers.")

    def column_or_value(typed: Any, value: Any) -> Any:
        return of_parameters.get(parameter_in(typed), value)

    entries = _unfolded(case)
    if outline := ties_of(case).outline:
        entries = outlined(TopLevel, entries, outline, column_or_value)
    apply(case, entries, of_keys)
    return _folded(type(case), with_likes(entries) if outline else entries)  # type: ignore[return-value]


def describe_key(case: TopLevel, key: str, example: Any = None) -> KeyInfo:
    """What a dotted key takes. A parameter takes what the keys take at which it stands.

    `example` is one of the values to come, with its unit. It tells an `interface_resistance` in
    K·cm²/W from one in K/W, and the answer's `key` is then the one to use for SI values.
    """
    path = key_path(case, key, example)
    declared = _declared_for(case, path.parameter) if path.parameter else path.declared
    if isinstance(declared, Number):
        low = 0.0 if declared.positive else declared.low
        if isinstance(declared, Whole):
            return KeyInfo(path.dotted, "whole", "count", low, declared.high, declared)
        return KeyInfo(path.dotted, "real", declared.quantity, low, declared.high, declared)
    is_choice = isinstance(declared, Choice | Flag | Text)
    return KeyInfo(path.dotted, "choice" if is_choice else "other", "", -np.inf, np.inf, declared)


def _declared_for(case: TopLevel, name: str) -> Key:
    if name not in case.parameters:
        raise _unknown_parameter(case, name)
    uses = [use for use in ties_of(case).uses if use.name == name]
    if not uses:
        reason = f'No key has the value "${name}", so it changes nothing.'
        raise InputError(f"parameters.{name}: {reason}", key=f"parameters.{name}", reason=reason)
    return strictest_key(uses, name)


def replaces(case: TopLevel, key: str, value: Any, other: str) -> bool:
    """Whether setting `key` to this value removes the `other` key."""
    setting, rival = key_path(case, key, value), key_path(case, other, None)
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
    entries = dict(entries)
    for name, value in entries.items():
        declared = keys_of(table)[name]
        if isinstance(declared, TableList):
            entries[name] = tuple(_folded(declared.table, entry) for entry in value)
        elif isinstance(declared, NamedTables):
            entries[name] = {label: _folded(declared.table, each) for label, each in value.items()}
        elif isinstance(declared, Subtable) and not isinstance(value, str):
            entries[name] = _folded(declared.table, value)
    return table.prepared(entries)[0].unchecked(entries)
