"""What the studies are given, read in one way: counts, and values with a unit."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from tubesim.case.keys.kinds import as_typed
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import split


def whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or value < low or (high is not None and value > high):
        limits = f"from {low} up" if high is None else f"from {low} to {high:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {as_typed(value)}.")
    return int(value)


def unit_of(item: Any) -> str:
    parts = isinstance(item, str) and split(item)
    return parts[1] if parts else ""


def with_one_unit(key: str, given: Any, items: Sequence[Any], unit: str = "") -> list[Any]:
    """A unit that is written once, at the end, holds for each item that is text.

    `unit` is one that follows them all, and `given` is what the user typed.
    """
    *first, last = [unit_of(item) for item in items if isinstance(item, str)] or [""]
    if all([*first, last]) and not unit:
        return list(items)
    if any(first) or (last and unit):
        raise InputError(
            f"{key} = {as_typed(given)}: Give every value its unit, or give one unit at the end."
        )
    return [
        f"{item} {last or unit}".strip() if isinstance(item, str) and not unit_of(item) else item
        for item in items
    ]
