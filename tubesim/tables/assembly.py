"""A `DataTable` from cells whose layout is known, or from a DataFrame."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.spelling import same_unit
from tubesim.tables import headers
from tubesim.tables.cells import TEXT, Cells, fill_merged, letter, rows_named
from tubesim.tables.layout import Layout, remarks_and_totals
from tubesim.tables.numbers import is_number, stored_as_text
from tubesim.tables.table import Column, DataTable


def from_cells(
    cells: Cells,
    layout: Layout,
    source: str,
    decimal: str | None,
    is_data: np.ndarray | None = None,
) -> DataTable:
    """The rows from `layout.data` on, but for comments and those where `is_data` is false."""
    first_merged = layout.data if layout.units is None else layout.units
    notes = [*cells.notes, *fill_merged(cells, first_merged)]
    kept = np.arange(len(cells.text)) >= layout.data
    if is_data is not None:
        kept &= is_data
    remarks, totals = remarks_and_totals(cells.text, np.flatnonzero(kept))
    kept[remarks] = False
    rows = np.flatnonzero(kept)
    # A slice shares the cells, where a list of rows copies them.
    taken = slice(layout.data, None) if kept[layout.data :].all() else rows
    body, lines = cells.text[taken], cells.lines[taken]
    stored = None if cells.stored is None else cells.stored[taken]
    blank = [""] * body.shape[1]
    names, units = (blank if row is None else cells.text[row].tolist() for row in layout[:2])
    columns = tuple(
        headed_column(
            index,
            names[index],
            units[index],
            body[:, index],
            None if stored is None else stored[:, index],
        )
        for index, filled in enumerate(np.any(body != "", axis=0))
        if filled or names[index]
    )
    above = layout.data if layout.header is None else layout.header
    preamble = tuple(
        (int(line), list(filter(None, row)))
        for line, row in zip(cells.lines[:above], cells.text[:above].tolist(), strict=True)
    )
    if any(is_number(cell) for _, row in preamble for cell in row):
        notes.append(f"Passed over, above the table: {cells.named(range(above))}")
    if remarks:
        notes.append(f"Passed over as comments: {cells.named(remarks)}")
    faults = {int(np.searchsorted(rows, row)): why for row, why in totals.items()}
    header_line = None
    if layout.header is not None:
        header_line = int(cells.lines[layout.header])
        faults |= _misaligned(cells, body, cells.lengths[taken], int(cells.lengths[layout.header]))
        faults |= _repeated_headers(cells, columns, lines, units)
    return DataTable(
        source,
        columns,
        lines,
        preamble,
        header_line,
        faults,
        cells.separator,
        decimal,
        notes=tuple(notes),
    )


def _misaligned(cells: Cells, body: np.ndarray, lengths: np.ndarray, width: int) -> dict[int, str]:
    """Rows of a text file whose cells may have slipped out from under their headers."""
    if cells.separator is None:
        return {}
    slipped = np.any(body[:, width:] != "", axis=1)
    if cells.separator == " ":
        slipped |= lengths < width
    hint = " (a decimal comma needs another separator)" if cells.separator == "," else ""
    return {
        int(row): f"it has {lengths[row]} cells and the header has {width}{hint}"
        for row in np.flatnonzero(slipped)
    }


def _repeated_headers(
    cells: Cells, columns: tuple[Column, ...], lines: np.ndarray, units: list[str]
) -> dict[int, str]:
    """Where one log was appended to another. If its columns differ, the two cannot be one table."""
    named = [column for column in columns if column.name and not is_number(column.header)]
    if len(named) < 2:
        return {}
    known = {column.name for column in named}
    suspects = np.zeros(len(lines), bool)
    for column in named[:3]:
        suspects |= np.strings.startswith(named[0].cells, column.name)
        suspects |= np.strings.startswith(column.cells, column.name)
    faults = {}
    for row in np.flatnonzero(suspects).tolist():
        if any(is_number(column.cells[row]) for column in named):
            continue
        again = [headed_column(0, column.cells[row], "", column.cells) for column in named]
        if len(known & {column.name for column in again}) < max(2, len(known) / 2):
            continue
        faults[row] = "it repeats the header"
        for old, new in zip(named, again, strict=True):
            below = old.cells[row + 1] if any(units) and row + 1 < len(lines) else ""
            unit = new.unit or ("" if is_number(below) else headers.unbracketed(below).strip("-"))
            if new.header and (new.name != old.name or (unit and not same_unit(unit, old.unit))):
                raise InputError(
                    f"{rows_named([lines[row]], cells.row_word)} starts another table, in which "
                    f"{old} becomes {quoted(f'{new.name} [{unit}]' if unit else new.name)}. "
                    "Save the two as separate files."
                )
    return faults


def headed_column(
    index: int, header: str, unit: str, cells: np.ndarray, stored: np.ndarray | None = None
) -> Column:
    """The column at this place from 0. `unit` is one given apart from the header, or ""."""
    header, unit = headers.tidied(header), headers.unbracketed(headers.tidied(unit))
    name, own_unit, aliases = headers.logger_channel(header) or (*headers.name_and_unit(header), ())
    if headers.key(unit) in ("unit", "units") or (own_unit and not unit.strip("-")):
        unit = ""
    if unit and own_unit and not same_unit(unit, own_unit):
        unit = f"{own_unit} or {unit}"  # which suits no quantity, so the user is asked
    return Column(letter(index), header, name, unit or own_unit, cells, aliases, stored)


def from_frame(frame: Any, source: str, units: Mapping[str, str]) -> DataTable:
    columns = []
    for index, (header, series) in enumerate(frame.items()):
        stored = None
        if series.dtype.kind in "iuf":
            cells = series.to_numpy(float, na_value=np.nan) if series.hasnans else series.to_numpy()
        else:
            stored = series.to_numpy(object, copy=True)
            stored[series.isna().to_numpy()] = None
            cells = np.array(["" if v is None else stored_as_text(v) for v in stored], dtype=TEXT)
        columns.append(headed_column(index, str(header), units.get(header, ""), cells, stored))
    return DataTable(source, tuple(columns), np.arange(1, len(frame) + 1))
