"""Numbers in cells: either decimal mark, thousands separators, and a unit behind them."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.decimal_marks import values_by_mark
from tubesim.quantities.errors import InputError
from tubesim.quantities.spelling import resembles_unit
from tubesim.quantities.units import split

_GAP = re.compile(r"-+|[–—?]|n\.?/?a\.?|nan|none|null|#[a-z/0]+|#\S+[!?]", re.IGNORECASE)
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_ENOUGH_EVIDENCE = 2000  # distinct cells of a column
# Instruments write ±9.9E+37 for an overload or an open sensor, and 9.91E+37 for no number.
OVERLOAD = 9e37
UNSAVED = "#UNSAVED!"  # stands for a workbook's formula that was saved without its value
RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it"


class Number(NamedTuple):
    dot: float  # its value if the decimal mark is a dot; NaN if it cannot be
    comma: float
    unit: str


class Numbers(NamedTuple):
    values: np.ndarray  # NaN where a cell is not a number
    units: dict[str, list[int]]  # the rows that name a unit of their own


@lru_cache(maxsize=4096)
def number_in(cell: str) -> Number | None:
    parts = split(cell.removeprefix("=").strip("'\"") if cell[:1] in "='" else cell)
    if not parts:
        return None
    dot, comma = values_by_mark(parts[0])
    return None if math.isnan(dot) and math.isnan(comma) else Number(dot, comma, parts[1])


def stored_as_text(value: object) -> str:
    """A typed cell as text. A stored 1.234 gains a zero, so that it cannot pass for 1234."""
    text = str(value).strip()
    return f"{text}0" if isinstance(value, float) and _EITHER_MARK.fullmatch(text) else text


def is_number(cell: str) -> bool:
    number = number_in(cell)
    return number is not None and (not number.unit or resembles_unit(number.unit))


def is_gap(cell: str) -> bool:
    """Whether the cell is empty, or says that it has no value."""
    return not cell or bool(_GAP.fullmatch(cell))


def is_overload(cell: str) -> bool:
    """Whether the cell holds a data logger's code for an overload or an open sensor."""
    number = number_in(cell)
    return number is not None and (abs(number.dot) >= OVERLOAD or abs(number.comma) >= OVERLOAD)


def readings_only(values: np.ndarray) -> np.ndarray:
    """The values, with NaN for infinities and overloads."""
    return np.where(np.abs(values) < OVERLOAD, values, math.nan)


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    marks = set()
    marked = (cell for cell in cells if "." in cell or "," in cell)
    telling = (cell for cell in marked if not _EITHER_MARK.fullmatch(cell))
    for _, cell in zip(range(_ENOUGH_EVIDENCE), telling, strict=False):
        if (number := number_in(cell)) and is_number(cell):
            marks |= {"."} if math.isnan(number.comma) else set()
            marks |= {","} if math.isnan(number.dot) else set()
    return marks


def parse(cells: np.ndarray, plain: str | None, mark_for: Callable[[int], str]) -> Numbers:
    """The numbers of a column, quickest where they have the decimal mark `plain` and no other.

    `mark_for(row)` is asked about a cell that reads differently under the two marks.
    """
    if plain == "." or (plain == "," and not np.any(np.strings.find(cells, ".") >= 0)):
        with suppress(ValueError), np.errstate(over="ignore"):
            dotted = cells if plain == "." else np.strings.replace(cells, ",", ".")
            return Numbers(readings_only(dotted.astype(float)), {})
    values: list[float] = []
    units: dict[str, list[int]] = {}
    for cell in cells.tolist():
        try:
            if plain != "." and ("." in cell or (not plain and "," in cell)):
                raise ValueError
            values.append(float(cell.replace(",", ".") if plain == "," else cell))
        except ValueError:
            row, number = len(values), number_in(cell)
            values.append(_chosen(number, row, mark_for) if number else math.nan)
            if number and number.unit:
                units.setdefault(number.unit, []).append(row)
    return Numbers(readings_only(np.array(values, dtype=float)), units)


def _chosen(number: Number, row: int, mark_for: Callable[[int], str]) -> float:
    if math.isnan(number.comma) or number.dot == number.comma:
        return number.dot
    return number.comma if math.isnan(number.dot) or mark_for(row) == "," else number.dot


def checked_mark(decimal: str | None) -> str | None:
    mark = {"dot": ".", "point": ".", "comma": ","}.get(str(decimal).lower(), decimal)
    if mark not in (None, ".", ","):
        raise InputError(f'{argument("decimal")} must be "." or ",", not "{decimal}".')
    return mark
