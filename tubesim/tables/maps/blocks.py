"""What the readers of floorplans and power traces share: a block, and the cells of its file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import convert, fits
from tubesim.tables.cells import Cells, gathered
from tubesim.tables.delimited import read_delimited, text_lines
from tubesim.tables.layout import is_total
from tubesim.tables.reading import Path, cells_of, is_workbook
from tubesim.tables.table import Column, DataTable

# What heads a column of blocks' names, in the form of `headers.key`.
NAME_HEADERS = ("unitname", "name", "unit", "block", "blockname", "element", "component", "die")
_COMMENT = re.compile(r"(?<![,;\"])#.*")  # but not a cell such as #DIV/0!


class Block(NamedTuple):
    """A rectangle of a floorplan, in m, with its power at each instant if the file has any."""

    name: str
    width: float  # in x
    height: float  # in y
    left: float
    bottom: float
    powers: tuple[float, ...] = ()  # W


def block_cells(content: bytes, path: Path, sheet: str | int | None) -> Cells:
    """The cells of a workbook, or of a text file in which a # starts a comment."""
    if sheet is not None or is_workbook(content):
        return cells_of(content, path, sheet)[0]
    lines = (_COMMENT.sub("", line) if "#" in line else line for line in text_lines(content))
    return read_delimited(lines, is_grid=True)


def as_words(cells: Cells) -> Cells:
    """The cells as HotSpot parts them: any run of tabs and blanks is one separator."""
    if cells.separator not in ("\t", " ", ""):
        return cells

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, row in zip(cells.lines.tolist(), cells.text, strict=True):
            yield line, " ".join(row.tolist()).split()

    return gathered(rows(), " ")


def only_blocks(table: DataTable) -> DataTable:
    """The table without a row of totals. Any other row that is at fault is refused."""
    for row, reason in table.faults.items():
        if not any(is_total(column.cells[row]) for column in table.columns):
            raise InputError(f"{table.row_word} {table.lines[row]} is no block: {reason}.")
    if len(table) == len(table.faults):
        raise InputError("it has no blocks.")
    return table.only(np.delete(np.arange(len(table)), list(table.faults)))


def numbers_in(
    text: np.ndarray, lines: np.ndarray, cells: Cells, decimal: str | None, unit: str, quantity: str
) -> np.ndarray:
    """In SI, the numbers in these rows of text, which are in `unit` unless they name their own."""
    # As one column, since one decimal mark holds for them all.
    column = Column("", "", "", "", text.ravel())
    table = DataTable("", (column,), np.repeat(lines, text.shape[1]), decimal=decimal)
    try:
        typed, cell_units = replace(table, separator=cells.separator).numbers(column)
    except InputError as error:
        raise InputError(error.reason, key=error.key) from None
    values = convert(typed, unit, quantity)
    for own, rows in cell_units.items():
        values[rows] = convert(typed[rows], own, quantity) if fits(own, quantity) else np.nan
    for place in np.flatnonzero(np.isnan(values))[:1].tolist():
        cell = quoted(column.cells[place]) if column.cells[place] else "an empty cell"
        where = f"{cells.row_word} {table.lines[place]}"
        raise InputError(f"{where} has {cell} in place of a {quantity}.")
    return values.reshape(text.shape)
