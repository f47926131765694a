"""A map's cells at their places in the file, and the weights that are read from them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, quoted
from tubesim.tables.cells import (
    TEXT,
    Block,
    Cells,
    cells_at,
    fill_merged,
    index_of,
    letter,
    rows_named,
)
from tubesim.tables.layout import is_remark
from tubesim.tables.numbers import RECALCULATE, UNSAVED, is_number
from tubesim.tables.table import Column, DataTable

MOST_WEIGHTS = 1_000_000
_MOST_CELLS = 8 * MOST_WEIGHTS
_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})")
_EVEN = 0.03  # of a step: positions are often rounded to a few digits


@dataclass(frozen=True, eq=False)
class WeightMap:
    """A map as it was read: a row for each strip across, a column for each stretch along."""

    weights: np.ndarray
    source: str  # the file, and the sheet
    cells: str  # those that hold the weights: "B2:E4"
    notes: tuple[str, ...]  # what was left out or assumed

    def account(self) -> str:
        rows, columns = self.weights.shape
        summary = (
            f"{self.source}: a power map of {rows:,} across the width by {columns:,} along the "
            f"flow, from cells {self.cells}, with weights from {self.weights.min():.4g} to "
            f"{self.weights.max():.4g}"
        )
        return "\n  ".join([summary, *self.notes])


@dataclass(frozen=True, eq=False)
class Sheet:
    """Row r of `text` is line r + 1 of the file. Blank lines are kept: a map may mean them."""

    source: str
    text: np.ndarray
    separator: str | None
    decimal: str | None
    notes: list[str]  # for the account; reading adds to them

    @property
    def row_word(self) -> str:
        return "row" if self.separator is None else "line"

    @cached_property
    def filled(self) -> np.ndarray:
        return self.text != ""

    @cached_property
    def numeric(self) -> np.ndarray:
        """Which cells hold a number."""
        found = np.zeros(self.text.shape, bool)
        found[self.filled] = list(map(is_number, self.text[self.filled].tolist()))
        return found

    def named(self, rows: Sequence[int]) -> str:
        return rows_named([row + 1 for row in rows], self.row_word)

    def shown(self, rows: Sequence[int], columns: Sequence[int]) -> str:
        """The first few of these cells, for a message."""
        cells = [
            cell for cell in cells_at(self.text, *np.ix_(rows, columns)).ravel().tolist() if cell
        ]
        return quoted(", ".join(cells[:20]))

    def uncommented_rows(self) -> list[int]:
        """The rows that are neither blank nor comments. The comments are noted."""
        rows = np.flatnonzero(self.filled.any(axis=1))
        first = cells_at(self.text, rows, self.filled[rows].argmax(axis=1)).tolist()
        # A spreadsheet exports ##### for a number that does not fit its cell.
        remarks = [
            row
            for row, cell in zip(rows.tolist(), first, strict=True)
            if is_remark(cell) and not (set(cell) == {"#"} and self.numeric[row].any())
        ]
        if remarks:
            self.notes.append(f"Passed over as comments: {self.named(remarks)}")
        return np.setdiff1d(rows, remarks).tolist()

    def block(self, cells: str) -> tuple[list[int], list[int]]:
        """The rows and the columns of a range such as "B2:E4"."""
        match = _RANGE.fullmatch(re.sub(r"[\s$]", "", cells).upper())
        if not match:
            raise InputError(
                f'{quoted(cells)} is not a range of cells. Write one like "B2:E4".', key="cells"
            )
        top, bottom = sorted((int(match[2]), int(match[4])))
        left, right = sorted((index_of(match[1]), index_of(match[3])))
        height, width = self.text.shape
        if bottom > height or right >= width:
            raise InputError(
                f"the range {quoted(cells)} goes past the last cell, {letter(width - 1)}{height}.",
                key="cells",
            )
        return list(range(top - 1, bottom)), list(range(left, right + 1))

    def values(self, rows: Sequence[int], columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The numbers in these cells, NaN where there is none, and the unit typed behind each."""
        # As one column, since one decimal mark holds for them all.
        column = Column("", "", "", "", cells_at(self.text, *np.ix_(rows, columns)).ravel())
        lines = np.repeat(np.add(rows, 1), len(columns))
        table = DataTable("", (column,), lines, separator=self.separator, decimal=self.decimal)
        try:
            values, rows_by_unit = table.numbers(column)
        except InputError as error:
            raise InputError(error.reason, key=error.key) from None
        units = np.zeros(len(values), TEXT)
        for unit, found in rows_by_unit.items():
            units[found] = unit
        return values.reshape(len(rows), -1), units.reshape(len(rows), -1)

    def weights(self, rows: list[int], columns: list[int], blanks: str | None) -> np.ndarray:
        """The numbers in these cells. Anything else is refused by its place."""
        if len(rows) * len(columns) > MOST_WEIGHTS:
            raise InputError(f"the limit is {MOST_WEIGHTS:,} weights. Use a coarser map.")
        values, units = self.values(rows, columns)
        inside = np.ix_(rows, columns)
        numeric, empty = self.numeric[inside], ~self.filled[inside]
        unit = units[numeric][0] if numeric.any() else ""
        bad = ~numeric | ~(values >= 0) | (units != unit)
        if blanks == "zero" and empty.any():
            values[empty], bad[empty] = 0, False
            self.notes.append(f"Empty cells are taken as 0: {empty.sum():,}")
        if bad.any():
            # An empty corner is most likely meant, so another fault is named first.
            row, column = np.argwhere(bad)[int(bad[0, 0] and empty[0, 0] and bad.sum() > 1)]
            cause = _not_a_weight(self.text[rows[row], columns[column]], values[row, column], unit)
            raise InputError(f"{self.place(rows[row], columns[column])}: {cause}")
        return values

    def place(self, row: int, column: int) -> str:
        return f"cell {letter(column)}{row + 1} ({self.named([row])}, column {letter(column)})"


def sheet_of(cells: Cells, source: str, decimal: str | None) -> Sheet:
    height = max([int(cells.lines[-1]), *(block.lines[-1] for block in cells.merged)])
    width = max([cells.text.shape[1], *(block.columns.stop for block in cells.merged)])
    if height * width > _MOST_CELLS:
        raise InputError(
            f"it has {height:,} rows by {width:,} columns, and the limit is {MOST_WEIGHTS:,} "
            "weights. Use a coarser map."
        )
    text = np.zeros((height, width), TEXT)
    text[cells.lines - 1, : cells.text.shape[1]] = cells.text
    numbers = tuple(
        block for block in cells.merged if is_number(text[block.lines[0] - 1, block.columns[0]])
    )
    whole = replace(cells, text=text, lines=np.arange(1, height + 1), stored=None, merged=numbers)
    return Sheet(source, text, cells.separator, decimal, [*cells.notes, *fill_merged(whole, 0)])


def range_of(rows: Sequence[int], columns: Sequence[int]) -> str:
    """The cells from the first to the last of these rows and columns: "B2:E4"."""
    return str(Block(range(rows[0] + 1, rows[-1] + 2), range(columns[0], columns[-1] + 1)))


def is_evenly_spaced(positions: np.ndarray) -> bool:
    steps = np.diff(positions)
    return not len(steps) or bool(np.all(np.abs(steps - steps.mean()) < _EVEN * abs(steps.mean())))


def _not_a_weight(cell: str, value: float, unit: str) -> str:
    if not cell:
        return (
            f"the cell is empty. Fill it in, or if it means 0, give {argument('blanks', 'zero')}."
        )
    if cell == UNSAVED:
        return f"its formula has no saved value. {RECALCULATE}."
    if math.isnan(value) or not is_number(cell):
        return (
            f"{quoted(cell)} is not a number. Correct it, or if it is no part of the map, "
            f"name the cells that are with {argument('cells')}."
        )
    if value < 0:
        return (
            f"{quoted(cell)} is negative, which a weight cannot be. If it is a position, name the "
            f"cells of the weights with {argument('cells')}."
        )
    first = f"is in {quoted(unit)}" if unit else "has no unit"
    return f"{quoted(cell)} does not match the first weight, which {first}. Use one unit for all."
