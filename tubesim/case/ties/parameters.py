"""`"$NAME"` in place of a value: each parameter's value is put there, and must fit."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from tubesim.case.keys.kinds import Key, Number, Numbers, Reading, Whole, as_typed, flattened
from tubesim.case.keys.table import (
    DEEPEST_VALUE,
    NamedTables,
    Subtable,
    Table,
    TableList,
    frozen,
    keys_of,
    name_of,
    thawed,
)
from tubesim.case.places import TOP, Place
from tubesim.case.schema.limits import RELATIONS, Limits, number_key
from tubesim.case.schema.scenario import PARAMETER_NAME, NamedValues
from tubesim.case.schema.top_level import TopLevel
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.glossary import quantity

Steps = tuple[str | int, ...]  # through the nested mapping of a case

_REFERENCE = re.compile(rf"\s*\$({PARAMETER_NAME.pattern})\s*")
_IN_A_BOUND = re.compile(rf"\s*({'|'.join(RELATIONS)}){_REFERENCE.pattern}")
_NAMES = ("name", "like")  # these are parts of keys, and never a parameter


class Use(NamedTuple):
    """One place at which a parameter stands."""

    name: str  # of the parameter
    key: str  # dotted
    steps: Steps
    declared: Key | None  # what reads the parameter's value there, if one key does
    is_whole: bool  # it is the key's whole value, and not one in a list or a bound


def parameter_in(value: Any) -> str:
    """The name in a value such as "$orifice"; "" for any other value."""
    found = _REFERENCE.fullmatch(value) if isinstance(value, str) else None
    return found[1] if found else ""


def may_refer(name: str, declared: Key, value: Any, parameters: Mapping[str, Any]) -> bool:
    """Whether a key's value may name a parameter. In a case with none, a text is only a text."""
    if name in _NAMES or isinstance(declared, NamedValues):
        return False
    return bool(parameters or isinstance(declared, Number | Numbers | Limits)) and _has_sign(value)


def _has_sign(value: Any, depth: int = 0) -> bool:
    if isinstance(value, str):
        return "$" in value
    if type(value) is float or depth > DEEPEST_VALUE:
        return False
    inner = value.values() if isinstance(value, Mapping) else value
    is_nested = isinstance(value, list | tuple | Mapping)
    return is_nested and any(_has_sign(each, depth + 1) for each in inner)


def with_values(
    entries: Mapping[str, Any], parameters: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Use]]:
    """A case's nested mapping with each parameter's value in its places, and those places."""
    filling = _Filling(parameters)
    return filling.table(TopLevel, entries, (), TOP), filling.uses


class _Filling:
    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.parameters = parameters
        self.uses: list[Use] = []

    def table(self, table: type[Table], entries: Any, steps: Steps, place: Place) -> Any:
        if not isinstance(entries, Mapping):
            return entries
        with suppress(InputError):  # reported when the table is read
            table = table.prepared(dict(entries))[0]
        filled = dict(entries)
        for name, value in entries.items():
            declared, own = keys_of(table).get(name), (*steps, name)
            if isinstance(declared, TableList) and isinstance(value, list | tuple):
                filled[name] = [
                    self.table(declared.table, e, (*own, n), place.entry(name, n + 1, name_of(e)))
                    for n, e in enumerate(value)
                ]
            elif isinstance(declared, NamedTables) and isinstance(value, Mapping):
                filled[name] = {
                    n: self.table(declared.table, e, (*own, n), place.within(f"{name}.{n}"))
                    for n, e in value.items()
                }
            elif isinstance(declared, Subtable) and isinstance(value, Mapping):
                filled[name] = self.table(declared.table, value, own, place.within(name))
            elif declared and may_refer(name, declared, value, self.parameters):
                stored = table.stored_as(name, self.parameters.get(parameter_in(value)))
                use = Use("", place.key(name), (*steps, stored), keys_of(table)[stored], True)
                filled[name] = self._key(value, use)
        return filled

    def _key(self, value: Any, use: Use) -> Any:
        declared = use.declared
        if isinstance(declared, Limits) and isinstance(value, Mapping):
            within = use._replace(declared=None, is_whole=False)
            return {
                field: self._nested(bounds, within._replace(key=f"limits.{field}"), self._bound)
                for field, bounds in flattened(value)
            }
        if isinstance(value, str):
            filled = self._text(value, use)
            if isinstance(declared, Subtable | Limits) and not isinstance(filled, str):
                raise _refusal(use, value, "A parameter stands for one value, not for a table.")
            return filled
        if isinstance(value, Mapping) and "file" in value:
            raise _refusal(use, value, "Make the whole of { file = … } one parameter.")
        each = declared.each if isinstance(declared, Numbers) else None
        return self._nested(value, use._replace(declared=each, is_whole=False), self._text)

    def _nested(self, value: Any, use: Use, fill: Callable[[str, Use], Any]) -> Any:
        if not _has_sign(value):
            return value
        if isinstance(value, str):
            return fill(value, use)
        if isinstance(value, Mapping):
            return {name: self._nested(each, use, fill) for name, each in value.items()}
        return [self._nested(each, use, fill) for each in value]

    def _bound(self, text: str, use: Use) -> Any:
        if not (found := _IN_A_BOUND.fullmatch(text)):
            return self._text(text, use)
        with suppress(InputError):  # an unknown field is reported with the limits
            use = use._replace(declared=number_key(use.key.removeprefix("limits.")))
        return f"{found[1]} {self._text(f'${found[2]}', use)}"

    def _text(self, text: str, use: Use) -> Any:
        if not (name := parameter_in(text)):
            if isinstance(use.declared, Number):
                alone = 'A parameter stands alone, as in "$load". There are no expressions.'
                raise _refusal(use, text, alone)
            return text
        if name not in self.parameters:
            raise _refusal(use, text, no_such_parameter(name, self.parameters))
        self.uses.append(use._replace(name=name))
        return thawed(self.parameters[name])


def _refusal(use: Use, value: Any, reason: str) -> InputError:
    return InputError(f"{use.key} = {as_typed(value)}: {reason}", key=use.key, reason=reason)


def no_such_parameter(name: str, known: Mapping[str, Any]) -> str:
    return f"There is no parameter {as_typed(name)}." + (
        did_you_mean(name, known) or " Give it a value under [parameters]."
    )


def naming_the_parameter(
    error: InputError, uses: Sequence[Use], parameters: Mapping[str, Any]
) -> InputError:
    """A fault at a key, with the parameter from which the key has its value, if it has."""
    names = dict.fromkeys(use.name for use in uses if use.key == error.key)
    if not names:
        return error
    sources = ", ".join(f"parameters.{name} = {as_typed(parameters[name])}" for name in names)
    added = f" The value comes from {sources}."
    return InputError(f"{error}{added}", key=error.key, reason=error.reason + added)


def refuse_mixed_units(uses: Sequence[Use]) -> None:
    """A bare number would be read by a length and by a power alike, and be wrong for one."""
    first: dict[str, tuple[str, Number]] = {}
    for use in uses:
        if not isinstance(use.declared, Number):
            continue
        key, number = first.setdefault(use.name, (use.key, use.declared))
        if _dimension(number) != _dimension(use.declared):
            reason = (
                f"It stands at {key}, which takes {_dimension(number)}, and at {use.key}, which "
                f"takes {_dimension(use.declared)}. Give each its own parameter."
            )
            own = f"parameters.{use.name}"
            raise InputError(f"{own}: {reason}", key=own, reason=reason)


def _dimension(number: Number) -> str:
    if number.si_unit == "K" and quantity(number.quantity).difference:
        return "a difference in K"
    return number.si_unit or "a pure number"


def numbers_reading(uses: Sequence[Use], name: str) -> list[Number]:
    """The keys that read a parameter, if all of them take numbers."""
    keys = [use.declared for use in uses if use.name == name]
    numbers = [key for key in keys if isinstance(key, Number)]
    return numbers if len(numbers) == len(keys) else []


def strictest_key(uses: Sequence[Use], name: str) -> Key:
    """The key that says what a parameter takes. One that stands within a list is no number."""
    own = [use for use in uses if use.name == name]
    if not own or not all(use.is_whole for use in own):
        return keys_of(TopLevel)["parameters"]
    if numbers := numbers_reading(own, name):
        return max(numbers, key=lambda number: (isinstance(number, Whole), number.span[0]))
    return next(filter(None, (u.declared for u in own if not isinstance(u.declared, Number))))


def stored_values(case: TopLevel, uses: Sequence[Use], reading: Reading) -> dict[str, Any]:
    """The parameters in use, as a case keeps them: a number in SI, and a file as it was read."""
    stored = {}
    for name in dict.fromkeys(use.name for use in uses):
        own = [use for use in uses if use.name == name]
        if numbers := numbers_reading(own, name):
            stored[name] = numbers[0].read(case.parameters[name], reading)
        elif all(use.is_whole for use in own) and (declared := own[0].declared):
            value = _value_at(case, own[0].steps)
            stored[name] = (
                case.parameters[name] if value is None else frozen(declared.write(value, True))
            )
    return stored


def _value_at(held: Any, steps: Steps) -> Any:
    for step in steps:
        held = getattr(held, str(step)) if isinstance(held, Table) else held and held[step]
    return held


def written_value(value: Any, numbers: Sequence[Number], with_units: bool) -> Any:
    """A parameter's value, in a form that each of these keys reads back as it is."""
    if isinstance(value, str) or not numbers:
        return thawed(value)
    forms = [number.write(value, with_units) for number in dict.fromkeys(numbers)]
    return next((form for form in forms if isinstance(form, str)), forms[0])
