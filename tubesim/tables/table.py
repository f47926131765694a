"""A table as it was read: its columns, the line of each row, and what stood above the header."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, quoted
from tubesim.tables import carried, headers, numbers
from tubesim.tables.cells import TEXT, Row

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Column:
    letter: str  # as in a spreadsheet
    header: str
    name: str  # the header without its unit
    unit: str  # from the header or the row of units; "" if neither has one
    cells: np.ndarray  # text, or numbers where the source stores them as such
    aliases: tuple[str, ...] = ()  # other names, such as a logger's number for the channel
    stored: np.ndarray | None = None  # the values behind text cells, where the source has types
    fault: str = ""  # why the column cannot be used, if so

    @property
    def is_text(self) -> bool:
        return self.cells.dtype == TEXT

    def __str__(self) -> str:
        return (
            f"column {self.letter} {quoted(self.header)}"
            if self.header
            else f"column {self.letter}"
        )


@dataclass(frozen=True, eq=False)
class DataTable:
    source: str  # for messages: the file, and the sheet
    columns: tuple[Column, ...]
    lines: np.ndarray  # each row's line in the file, or its number from 1 in a frame
    preamble: tuple[Row, ...] = ()  # the rows above the header, without their empty cells
    header_line: int | None = None
    faults: Mapping[int, str] = field(default_factory=dict)  # rows that are no data, and why
    separator: str | None = None
    decimal: str | None = None  # as the user gave it
    in_memory: bool = False  # from Python, where a bare number is SI
    notes: tuple[str, ...] = ()  # what the reader passed over, joined or worked out

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def row_word(self) -> str:
        return "row" if self.separator is None else "line"

    def only(self, rows: np.ndarray) -> "DataTable":
        """The table with just these rows, by their rising places from 0."""
        columns = tuple(
            replace(
                c, cells=c.cells.take(rows), stored=None if c.stored is None else c.stored[rows]
            )
            for c in self.columns
        )
        kept = np.flatnonzero(np.isin(rows, list(self.faults))).tolist()
        faults = {place: self.faults[int(rows[place])] for place in kept}
        return replace(self, columns=columns, lines=self.lines[rows], faults=faults)

    def texts(self, column: Column) -> np.ndarray:
        """The cells as an array of str, with "" for a gap."""
        cells = column.cells.tolist()
        if column.is_text:
            # The writer guards what a spreadsheet would take for a formula with an apostrophe.
            texts = [c[1:] if c[:2] in ("'=", "'+", "'-", "'@") else c for c in cells]
        else:
            texts = [str(cell).removesuffix(".0") if cell == cell else "" for cell in cells]
        return np.array(texts, dtype=object)

    def numbers(self, column: Column) -> numbers.Numbers:
        """The cells as numbers, in whatever unit they are written."""
        if not column.is_text:
            return numbers.Numbers(numbers.readings_only(column.cells.astype(float)), {})
        cells = column.cells
        dot, comma = self._marks(column)

        def mark_for(row: int) -> str:
            if mark := comma if "," in cells[row] else dot:
                return mark
            raise InputError(
                f"the mark in {quoted(cells[row])} could be a decimal mark or a thousands "
                f"separator. Give the decimal mark with {argument('decimal', '.')} or "
                f"{argument('decimal', ',')}.",
                key="decimal",
            ).within(f"{self.source}, {self.row_word} {self.lines[row]}, {column}")

        return numbers.parse(cells, dot, mark_for)

    def to_frame(self) -> "pd.DataFrame":
        """Every column under its header, unconverted: see `as_given`."""
        import pandas as pd

        frame = pd.DataFrame({column.letter: self.as_given(column) for column in self.columns})
        return frame.set_axis([self.title(column) for column in self.columns], axis="columns")

    def title(self, column: Column) -> str:
        if column.unit and (column.name == column.header or column.unit not in column.header):
            return f"{column.name or column.letter} [{column.unit}]"
        return column.header or column.letter

    def headers_found(self) -> str:
        """A sentence, without its full stop, for a message that says that a column is missing."""
        titles = [quoted(self.title(column)) for column in self.columns if column.header]
        if not titles:
            return "There is no header"
        place = f" on {self.row_word} {self.header_line}" if self.header_line else ""
        return f"The headers{place} are {', '.join(titles[:30])}{', …' * (len(titles) > 30)}"

    def as_given(self, column: Column) -> np.ndarray:
        """The cells for carrying along: numbers or dates where that changes none, else text.

        A column with a unit holds measurements, so there 1.10 is 1.1. Without one it may be a
        revision, as 007 or 1E3 may be a name.
        """
        if not column.is_text:
            return column.cells
        if column.stored is not None and (typed := carried.as_stored(column.stored)) is not None:
            return typed
        texts = self.texts(column) if column.stored is None else carried.as_texts(column.stored)
        measured = bool(column.unit) or any(headers.suffix_readings(column.name))
        if column.stored is not None and not measured and not carried.any_number(column.stored):
            return texts
        try:
            values, units = self.numbers(column)
        except InputError:
            return texts
        return texts if units else carried.as_numbers(texts, values, measured)

    def _marks(self, column: Column) -> tuple[str | None, str | None]:
        """The decimal mark to assume for a cell like 1.234, and for one like 1,234."""
        shown = {self.decimal} if self.decimal else self._shown.get(column) or self._shown_anywhere
        mark = next(iter(shown)) if len(shown) == 1 else None
        if self.separator is None and not self.decimal:
            # Stored numbers have dots in any country, so they prove nothing about typed ones.
            return None if "," in self._shown_anywhere else ".", "," if "," in shown else None
        # Semicolons separate where the comma is the decimal mark, and there 1.234 may be 1234.
        return mark or (None if shown or self.separator == ";" else "."), mark

    @cached_property
    def _shown(self) -> dict[Column, set[str]]:
        texts = (column for column in self.columns if column.is_text)
        return {column: numbers.marks_shown(column.cells[:20_000].tolist()) for column in texts}

    @cached_property
    def _shown_anywhere(self) -> set[str]:
        return set().union(*self._shown.values())
