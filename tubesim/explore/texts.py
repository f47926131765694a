"""A value as the text of its field, and back. None of it needs TOML, though TOML is read too."""

import re
from typing import Any

from tubesim.case import parse_setting
from tubesim.case.files.writing import inline_toml
from tubesim.case.keys.kinds import Choice, Flag, Number, Numbers, Reading, Text
from tubesim.case.keys.power_map import PowerMap
from tubesim.case.schema.limits import RELATIONS, number_key
from tubesim.case.schema.models import ModelName
from tubesim.case.schema.scenario import NamedValues
from tubesim.explore.numbers import in_unit, is_tied, si_value, unit_in, unit_shown
from tubesim.explore.slots import Slot
from tubesim.quantities.units import split

SIGNS = {"<=": "≤", ">=": "≥"}
_RELATION = re.compile(rf"({'|'.join(RELATIONS)})?\s*(.*)", re.DOTALL)
_SEPARATOR = re.compile(r";|,(?!\d)")  # a comma before a digit may be a decimal mark


def text_of(slot: Slot) -> str:
    """What the key's field shows: the value as it was typed, with a unit if it was bare."""
    declared, value = slot.declared, slot.value
    if value is None:
        return ""
    if type(declared) is NamedValues:
        return "\n".join(f"{key} = {_one_line(each)}" for key, each in value.items())
    if is_tied(value):
        return _one_line(value)
    if slot.is_limit:
        key = number_key(slot.name)
        return ", ".join(f"{SIGNS[side]} {_number_text(key, n)}" for side, n in bounds_of(value))
    if isinstance(declared, ModelName) and not isinstance(value, str):
        return declared.read(value, Reading())  # a fitted model, which is written out whole
    if isinstance(declared, PowerMap):
        return "\n".join(" ".join(repr(each).removesuffix(".0") for each in row) for row in value)
    if isinstance(value, list) and isinstance(declared, Number | Numbers):
        texts = [_number_text(_each(declared), item) for item in value]
        unit = unit_in(texts[-1]) if texts else ""
        return ", ".join([*(text.removesuffix(f" {unit}") for text in texts[:-1]), *texts[-1:]])
    if isinstance(declared, Number):
        return _number_text(declared, value)
    return _one_line(value)


def _one_line(value: Any) -> str:
    return value if isinstance(value, str) else " ".join(inline_toml(value).split())


def value_of(text: str, slot: Slot, usual_relation: str = "<=") -> Any:
    """What a case file would hold for this text. A bare number takes the unit of its field."""
    declared = slot.declared
    if type(declared) is NamedValues:
        return dict(parse_setting(line) for line in text.splitlines() if line.strip())
    if is_tied(text) and not isinstance(declared, Text):
        return parse_setting(f"The value={text}")[1]
    if slot.is_limit:
        return _bounds_in(text, slot, usual_relation)
    if isinstance(declared, Flag):
        return {"true": True, "false": False}.get(text, text)
    if isinstance(declared, Text | Choice):
        return text
    if text[0] not in "[{" and isinstance(declared, Number | Numbers):
        each, items = _each(declared), _items(text)
        unit = unit_shown(each, slot.value[-1] if isinstance(slot.value, list) else slot.value)
        if isinstance(declared, Number) and len(items) < 2:
            return _with_unit(text, unit)
        unit = (items and unit_in(items[-1])) or unit  # the last unit serves for all
        return [_with_unit(item, unit) for item in items]
    return parse_setting(f"The value={text}")[1]


def typed_like(slot: Slot, value: float, digits: int = 6) -> Any:
    """An SI value as a case file would hold it, in the unit that the key's field shows."""
    declared = slot.declared
    assert isinstance(declared, Number | Numbers)
    each, shown = _each(declared), slot.value[-1] if isinstance(slot.value, list) else slot.value
    unit = unit_shown(each, float(value) if shown is None else shown)
    return _with_unit(in_unit(each, value, unit, digits), "")


def bounds_of(limit: str | list[str]) -> list[tuple[str, str]]:
    """The relation and the number of each bound, as a case file holds them."""
    texts = [limit] if isinstance(limit, str) else limit
    matches = (_RELATION.match(text.strip()) for text in texts)
    return [(RELATIONS[match[1]], match[2]) for match in matches if match]


def _bounds_in(text: str, slot: Slot, usual_relation: str) -> str | list[str]:
    """Each bound keeps the field's relation and unit, unless it has its own."""
    is_plain = slot.value and not is_tied(slot.value)
    side, number = bounds_of(slot.value)[0] if is_plain else (usual_relation, None)
    unit = unit_shown(number_key(slot.name), number)
    matches = (match for item in _items(text) if (match := _RELATION.match(item)))
    bounds = [f"{RELATIONS[m[1] or side]} {_with_unit(m[2], unit)}" for m in matches]
    return bounds[0] if len(bounds) == 1 else bounds


def _items(text: str) -> list[str]:
    return [item.strip() for item in _SEPARATOR.split(text) if item.strip()]


def _each(declared: Number | Numbers) -> Number:
    return declared.each if isinstance(declared, Numbers) else declared


def _number_text(declared: Number, typed: Any) -> str:
    if unit_in(typed):
        return str(typed)
    return in_unit(declared, si_value(declared, typed), unit_shown(declared, typed), 12)


def _with_unit(text: str, unit: str) -> Any:
    """A bare number with this unit behind it; or, if it has none, as a number."""
    parts = split(text)
    if not parts or parts[1]:
        return text
    if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text) and not unit:
        return float(text) if "." in text else int(text)
    return f"{text} {unit}".strip()
