"""The `[limits]` table: bounds on result fields, such as `pressure_drop = "<= 20 kPa"`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from tubesim.case.keys.kinds import EntryError, Key, Number, Reading, flattened
from tubesim.case.keys.table import MOST_ENTRIES
from tubesim.case.schema.common import kelvin
from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.units import convert, fits, show, split

# Each way of typing a relation. A bound itself always counts as within the limit.
RELATIONS = {"<=": "<=", "<": "<=", "≤": "<=", ">=": ">=", ">": ">=", "≥": ">="}
_BOUND = re.compile(rf"\s*({'|'.join(RELATIONS)})\s*(\S.*)")


class Limit(NamedTuple):
    """A bound on one field of a result, in SI units."""

    field: str  # of the summary, or PATH.FIELD
    relation: str  # "<=", ">=", or "=" for a target of `size`
    value: float

    def margin(self, found: Any) -> Any:
        """The room that a value has to spare: negative beyond the limit, and NaN for NaN."""
        return found - self.value if self.relation == ">=" else self.value - found

    @property
    def scale(self) -> float:
        """What counts as a large miss, so that unlike limits can be weighed together."""
        entry = glossary.quantity(self.field)
        if entry.unit == "K":
            return 10.0
        if entry.unit == "-":
            return max(abs(self.value), 0.1)
        return abs(self.value) or float(convert(1.0, entry.display, entry))

    def excess(self, found: Any) -> Any:
        """By how many times its `scale` a value breaks the limit; negative if it keeps it."""
        return -self.margin(found) / self.scale

    def __str__(self) -> str:
        return f"{self.field} {self.relation} {show(self.value, self.field, 6)}"


@dataclass(frozen=True)
class Limits(Key):
    """A key that holds a bound, or a list of a lower and an upper one, under each field's name.

    Whether the summary has that field, and the case that part, is for `run.limits` to say.
    """

    def read(self, value: Any, reading: Reading) -> tuple[Limit, ...]:
        if not isinstance(value, Mapping):
            raise InputError('It must be a table, with entries like pressure_drop = "<= 20 kPa".')
        entries = [(name, typed) for name, typed in flattened(value) if typed is not None]
        if len(entries) > MOST_ENTRIES:
            raise InputError(f"There are {len(entries):,}, and the limit is {MOST_ENTRIES:,}.")
        limits: list[Limit] = []
        for name, typed in entries:
            try:
                field = _of_a_tap(name, typed)
                if any(limit.field == field for limit in limits):
                    raise InputError("It is given twice. Keep one.")
                limits += _limits_on(field, typed, reading)
            except InputError as error:
                raise EntryError(name, typed, str(error)) from None
        return tuple(limits)

    def write(self, value: Any, with_units: bool) -> Any:
        bounds: dict[str, list[str]] = {}
        for field, relation, number in value:
            text = f"{relation} {number_key(field).write(number, with_units)}"
            bounds.setdefault(field, []).append(text)
        return {field: texts[0] if len(texts) == 1 else texts for field, texts in bounds.items()}

    def json_schema(self) -> dict[str, Any]:
        entry = {"type": ["string", "array", "object"]}
        return {"type": "object", "additionalProperties": entry}

    def summary(self) -> str:
        return "bounds, by field"


def number_key(field: str) -> Number:
    """What reads and writes the values of a field."""
    entry = glossary.known(field)
    if entry is None or not entry.unit:
        numbers = (name for name, each in glossary.GLOSSARY.items() if each.unit)
        hint = did_you_mean(field.rpartition(".")[2], numbers)
        raise InputError(f"It is not a field of the summary.{hint}")
    return kelvin("") if entry.unit == "K" and not entry.difference else Number("", entry.name)


def _of_a_tap(field: str, typed: Any) -> str:
    """A sensor's field in its long form, if its bound is a pressure."""
    first = typed[0] if isinstance(typed, list | tuple) and typed else typed
    bound = isinstance(first, str) and _BOUND.fullmatch(first)
    is_sensor = field.startswith(glossary.SENSOR) and glossary.quantity(field).name == "temperature"
    unit = (split(bound[2]) or ("", ""))[1] if is_sensor and bound else ""
    return f"{field}.pressure" if unit and fits(unit, "pressure") else field


def _limits_on(field: str, typed: Any, reading: Reading) -> list[Limit]:
    key, limits = number_key(field), []
    for text in typed if isinstance(typed, list | tuple) and typed else [typed]:
        if not (match := isinstance(text, str) and _BOUND.fullmatch(text)):
            example = f"20 {key.unit}" if key.unit else "0.2"
            raise InputError(f'Say which side is allowed, as in "<= {example}" or ">= {example}".')
        limits.append(Limit(field, RELATIONS[match[1]], key.read(match[2], reading)))
    bounds = {limit.relation: limit.value for limit in limits}
    if len(bounds) < len(limits):
        raise InputError('A list holds one lower and one upper bound, as in [">= 0.2", "<= 0.6"].')
    if len(bounds) == 2 and bounds[">="] > bounds["<="]:
        raise InputError("The lower bound is above the upper, so nothing could pass.")
    return limits
