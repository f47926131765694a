"""A value as the text of its field, and back. None of it needs TOML, though TOML is read too."""

import re
from typing import Any

from tubesim.case import parse_setting
from tubesim.case.keys import Choice, Flag, Key, Number, Numbers, Text
from tubesim.case.limits import RELATIONS, Limit, number_key
from tubesim.case.power_map import PowerMap
from tubesim.case.writing import inline_toml
from tubesim.explore.numbers import usual_unit
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import split, to_display

SIGNS = {"<=": "≤", ">=": "≥"}
_RELATION = re.compile(rf"({'|'.join(RELATIONS)})?\s*(.*)", re.DOTALL)
_SEPARATOR = re.compile(r";|,(?!\d)")  # a comma before a digit may be a decimal mark


def text_of(declared: Key, value: Any) -> str:
    """Of a value that is no single number."""
    if isinstance(value, str):  # a fitted model is written out whole, but goes by its id here
        return value
    if isinstance(declared, PowerMap):
        return "\n".join(" ".join(f"{weight:.10g}" for weight in row) for row in value)
    if each := each_of(declared, value):
        unit = usual_unit(each, max(value))
        numbers = (f"{to_display(number, each.quantity, unit):.10g}" for number in value)
        return f"{', '.join(numbers)} {unit}".strip()
    return " ".join(inline_toml(declared.write(value, True)).split())


def each_of(declared: Key, value: Any) -> Number | None:
    """The key of each number, if the value is a list of them."""
    if isinstance(declared, Numbers):
        return declared.each
    return declared if isinstance(declared, Number) and isinstance(value, tuple) else None


def value_of(text: str, declared: Key) -> Any:
    """What a case file would hold for this text."""
    if isinstance(declared, Text | Choice | Flag):
        return text
    if text[0] not in "[{":
        if isinstance(declared, PowerMap) and split(text.split()[0].rstrip(",;")):
            return [list(map(_weight, _cells(row))) for row in text.splitlines() if row.strip()]
        items = [item.strip() for item in _SEPARATOR.split(text) if item.strip()]
        if items and (each := each_of(declared, tuple(items) if len(items) > 1 else None)):
            unit = (split(items[-1]) or ("", ""))[1] or each.unit  # the last unit serves for all
            return [with_unit(item, unit) for item in items]
        if isinstance(declared, Number):
            return text
    return parse_setting(f"The value={text}")[1]


def with_unit(text: str, unit: str) -> str:
    """A bare number takes the unit of its field."""
    parts = split(text)
    return f"{text} {unit}".strip() if parts and not parts[1] else text


def limits_text(limits: list[Limit]) -> str:
    """Such as "≥ 0.2, ≤ 0.6"."""
    return ", ".join(
        f"{SIGNS[relation]} {number_key(field).show(value, 10)}"
        for field, relation, value in limits
    )


def bounds_in(text: str, relation: str, unit: str) -> list[str]:
    """The bounds of a limit. Each keeps the field's relation and unit unless it has its own."""
    matches = (_RELATION.match(item.strip()) for item in _SEPARATOR.split(text))
    return [f"{m[1] or relation} {with_unit(m[2], unit)}" for m in matches if m and m[0]]


def _cells(row: str) -> list[str]:
    return re.split(r"\s*[;\t]\s*|,?\s+", row.strip(" ,;"))


def _weight(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        raise InputError(
            f"{quoted(cell)} is not a weight. Type a row a line, with spaces between the numbers "
            "and a point for decimals, or paste the cells from a spreadsheet."
        ) from None
