"""Choosing and grouping rows by any column of a table."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from tubesim.lab.column_names import COLUMNS
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.units import convert, fits, show, split, to_si
from tubesim.tables import headers
from tubesim.tables.choosing import columns_called
from tubesim.tables.matching import Matched, match_columns
from tubesim.tables.table import Column, DataTable

_CONDITION = re.compile(r"(.+?)\s*(<=|>=|!=|==|=|<|>)\s*(.+)", re.DOTALL)
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def listed(texts: str | Iterable[str] | None) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts or ())


def column_named(matched: Matched, name: str, option: str) -> Column:
    """The column with this quantity, header or letter. `option` is the argument that names it."""
    if name in matched.choices:
        return matched.choices[name].column
    table = matched.table
    found = columns_called(table, name)
    if not found and name in COLUMNS:
        found = [c.column for c in match_columns(table, [COLUMNS[name]]).choices.values()]
    if len(found) > 1:
        raise InputError(
            f"{table.source}: {quoted(name)} could be {' or '.join(map(str, found[:5]))}. "
            f"Give its letter, as in {argument(option, f'${found[0].letter}')}.",
            key=option,
        )
    if not found:
        hint = did_you_mean(name, (column.header for column in table.columns))
        reason = f"there is no column {quoted(name)} for {argument(option)}.{hint}"
        raise InputError(f"{table.source}: {reason}", key=option, reason=reason)
    return found[0]


def labels_of(matched: Matched, names: list[str], option: str) -> np.ndarray:
    """For each usable row, its cells in these columns as one text."""
    parts = [_labels(matched, column_named(matched, name, option)) for name in names]
    return np.array([", ".join(cells) for cells in zip(*parts, strict=True)], object)


def runs_column(matched: Matched) -> Iterator[list[str]]:
    """The columns that may name each row's run, the likeliest first."""
    for name in ("run", *COLUMNS["run"].usual, "series", "source", "reference", "reference id"):
        found = [c for c in matched.table.columns if headers.key(c.name) == headers.key(name)]
        if len(found) == 1:
            yield [found[0].header]


def _labels(matched: Matched, column: Column) -> np.ndarray:
    if (name := _read_as(matched, column)) is not None:
        values, which = np.unique(matched.values[name], return_inverse=True)
        return np.array([show(value, COLUMNS[name].entry, 6) for value in values], object)[which]
    return _filled_down(matched.table.texts(column))[matched.rows]


def _filled_down(texts: np.ndarray) -> np.ndarray:
    """Repeat each name into the blank cells below it, if no name is repeated already."""
    filled = texts != ""
    if filled[0] and 1 < len(set(texts[filled])) == filled.sum():
        return texts[filled][np.cumsum(filled) - 1]
    return np.where(filled, texts, "(blank)")


def _read_as(matched: Matched, column: Column) -> str | None:
    """The numeric quantity that the column holds, if it was read."""
    read = (name for name, choice in matched.choices.items() if choice.column is column)
    return next((name for name in read if matched.values[name].dtype.kind == "f"), None)


def rows_where(matched: Matched, conditions: list[str]) -> np.ndarray:
    """Which of the usable rows meet every condition, such as `tube=smooth` or `pressure>5bar`."""
    kept = np.ones(len(matched.rows), bool)
    for text in conditions:
        parts = _CONDITION.fullmatch(text.strip())
        if not parts:
            reason = "must be like tube=smooth or quality>0.1."
            raise InputError(f"{argument('where', text)} {reason}", key="where", reason=reason)
        name, sign, typed = parts.groups()
        try:
            kept &= _meets(matched, column_named(matched, name, "where"), sign, typed)
        except InputError as error:
            raise error.within(argument("where", text), "where") from None
        if not kept.any():
            reason = f"no row is left by {argument('where', text)}."
            raise InputError(f"{matched.table.source}: {reason}", key="where", reason=reason)
    return kept


def _meets(matched: Matched, column: Column, sign: str, typed: str) -> np.ndarray:
    if sign not in _ORDER and _read_as(matched, column) is None and not _is_number(typed):
        cells = np.array([cell.casefold() for cell in _labels(matched, column)], object)
        words = {typed.casefold(), *(word.strip().casefold() for word in typed.split(","))}
        return np.isin(cells, list(words)) != (sign == "!=")
    values, number = _numbers(matched, column)
    if sign in _ORDER:
        return _ORDER[sign](values, number(typed))
    return np.isclose(values, number(typed), rtol=1e-6, atol=0) != (sign == "!=")


def _is_number(typed: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d*\.?\d+(e[+-]?\d+)?", typed, re.IGNORECASE))


def _as_written(column: Column, typed: str) -> float:
    number, unit = split(typed) or (typed, "")
    if unit and headers.key(unit) != headers.key(column.unit):
        raise InputError(f"{column} is compared as it stands. Give a bare number in its own unit.")
    return to_si(number, "relative")


def _numbers(matched: Matched, column: Column) -> tuple[np.ndarray, Callable[[str], Any]]:
    """The column's values, and how to read one to compare them with."""
    table: DataTable = matched.table
    if (name := _read_as(matched, column)) is None:
        return table.numbers(column).values[matched.rows], partial(_as_written, column)
    entry, unit = COLUMNS[name].entry, matched.choices[name].unit.partition(" (SI")[0]
    is_si = fits(unit, entry) and convert(1.0, unit, entry) == 1

    def number(typed: str) -> float:
        bare = not (split(typed) or ("", ""))[1]
        if bare and not is_si and entry.unit != "-" and (typed != "0" or entry.unit == "K"):
            raise InputError(f'give the value a unit, as in "{typed} {entry.display}".')
        return to_si(typed, entry)

    return matched.values[name], number
