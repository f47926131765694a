"""The one way in for a user's table: CSV and its kin, xlsx, Parquet or a DataFrame."""

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from tubesim.quantities.errors import InputError, quoted
from tubesim.tables import headers, stamp
from tubesim.tables.cells import MOST_BYTES, TEXT, Cells, letter
from tubesim.tables.delimited import read_delimited
from tubesim.tables.layout import Layout, find_layout, remarks_and_totals
from tubesim.tables.numbers import checked_mark, is_number, stored_as_text
from tubesim.tables.table import Column, DataTable
from tubesim.tables.workbook import read_workbook

Path = str | os.PathLike[str]


def read_table(
    source: Any,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    most_bytes: int = MOST_BYTES,
) -> DataTable:
    """Read a file, a DataFrame or a mapping of columns. A file's kind is told from its content."""
    decimal = checked_mark(decimal)
    if not isinstance(source, str | os.PathLike):
        return replace(
            _from_frame(as_frame(source), "the table", {}), decimal=decimal, in_memory=True
        )
    with _named(source):
        content = _content(source, most_bytes)
        if content.startswith(b"PAR1"):
            return replace(_from_parquet(content, os.fspath(source)), decimal=decimal)
        cells, name = _cells(content, source, sheet)
        table = _from_cells(cells, find_layout(cells), name, decimal)
        if not len(table):
            raise InputError(f"there are no rows below the header on line {table.header_line}.")
        return table


def read_grid(path: Path, *, sheet: str | None = None, decimal: str | None = None) -> np.ndarray:
    """A rectangle of bare numbers. Titles above it and words that label its rows are left out."""
    with _named(path):
        cells, name = _cells(_content(path, MOST_BYTES), path, sheet)
        starts = (i for i, row in enumerate(cells.text) if any(map(is_number, row.tolist())))
        first = next((i for i in starts if not cells.text[i, 0].startswith("#")), None)
        if first is None:
            raise InputError("there are no numbers in it.")
    table = _from_cells(cells, Layout(None, None, first), name, checked_mark(decimal))
    columns = list(table.columns)
    if len(columns) > 1 and not any(map(is_number, columns[0].cells.tolist())):
        del columns[0]
    grid = []
    for column in columns:
        values, units = table.numbers(column)
        for row in [*np.flatnonzero(np.isnan(values))[:1], *(rows[0] for rows in units.values())]:
            cell = column.cells[row]
            cause = f"{quoted(cell)} is not a bare number" if cell else "the cell is empty"
            raise InputError(
                f"{name}, {table.row_word} {table.lines[row]}, {column}: {cause}. "
                "Every row of the grid needs a number in every column."
            )
        grid.append(values)
    return np.column_stack(grid)


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _content(path: Path, most_bytes: int) -> bytes:
    too_large = InputError(f"it is larger than the limit of {most_bytes / 1e6:g} MB.")
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so it is read up to the limit.
            content = b"" if size > most_bytes else file.read((size or most_bytes) + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it ({getattr(error, 'strerror', error)}).") from None
    if max(size, len(content)) > most_bytes:
        raise too_large
    return content


def _cells(content: bytes, path: Path, sheet: str | int | None) -> tuple[Cells, str]:
    if content.startswith(b"PK\3\4"):
        cells, title = read_workbook(content, sheet)
        return cells, f'{os.fspath(path)}, sheet "{title.strip()}"'
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old (xls) or encrypted workbook. Save it as xlsx or CSV.")
    if sheet is not None:
        raise InputError("it is not a workbook, so it has no sheets. Leave out --sheet.")
    return read_delimited(content), os.fspath(path)


def _from_cells(cells: Cells, layout: Layout, name: str, decimal: str | None) -> DataTable:
    rows = np.arange(layout.data, len(cells.text))
    body = cells.text[layout.data :]
    remarks, totals = remarks_and_totals(body)
    if remarks:
        rows, body = np.delete(rows, remarks), np.delete(body, remarks, axis=0)
    faults = {int(np.searchsorted(rows, layout.data + row)): why for row, why in totals.items()}
    blank = [""] * body.shape[1]
    names, units = (blank if row is None else cells.text[row].tolist() for row in layout[:2])
    columns = tuple(
        _column(index, names[index], units[index], body[:, index])
        for index, filled in enumerate(np.any(body != "", axis=0))
        if filled or names[index]
    )
    above = layout.data if layout.header is None else layout.header
    preamble = tuple(
        (int(line), list(filter(None, row)))
        for line, row in zip(cells.lines[:above], cells.text[:above].tolist(), strict=True)
    )
    header_line = None
    if layout.header is not None:
        header_line = int(cells.lines[layout.header])
        faults |= _misaligned(cells, body, cells.lengths[rows], int(cells.lengths[layout.header]))
    lines = cells.lines[rows]
    return DataTable(name, columns, lines, preamble, header_line, faults, cells.separator, decimal)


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


def _column(index: int, header: str, unit: str, cells: np.ndarray) -> Column:
    header, unit = headers.tidied(header), headers.unbracketed(headers.tidied(unit))
    name, own_unit = headers.name_and_unit(header)
    if headers.key(unit) in ("unit", "units") or (own_unit and not unit.strip("-")):
        unit = ""
    if unit and own_unit and headers.key(unit) != headers.key(own_unit):
        unit = f"{own_unit} or {unit}"  # which suits no quantity, so the user is asked
    return Column(letter(index), header, name, unit or own_unit, cells)


def as_frame(source: Any) -> Any:
    import pandas as pd

    if not isinstance(source, pd.DataFrame | Mapping | list):
        raise InputError(f"A table is a path or a DataFrame, not a {type(source).__name__}.")
    try:
        return pd.DataFrame(source)
    except (ValueError, TypeError) as error:
        raise InputError(f"The columns do not make a table: {error}.") from None


def _from_frame(frame: Any, name: str, units: Mapping[str, str]) -> DataTable:
    columns = []
    for index, (header, series) in enumerate(frame.items()):
        if series.dtype.kind in "iuf":
            cells = series.to_numpy(float, na_value=np.nan) if series.hasnans else series.to_numpy()
        else:
            pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
            cells = np.array(
                ["" if gap else stored_as_text(cell) for cell, gap in pairs], dtype=TEXT
            )
        columns.append(_column(index, str(header), units.get(header, ""), cells))
    return DataTable(name, tuple(columns), np.arange(1, len(frame) + 1))


def _from_parquet(content: bytes, name: str) -> DataTable:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        if file.metadata.num_rows * file.metadata.num_columns > MOST_BYTES // 2:
            raise InputError("it unpacks to more cells than a table of 500 MB, the limit, holds.")
        stamp.refuse_newer((file.schema_arrow.metadata or {}).get(stamp.KEY.encode()))
        stored = file.read()
        stored.validate(full=True)  # or text that is not UTF-8 would fail later
        units = {f.name: (f.metadata or {}).get(b"unit", b"").decode() for f in stored.schema}
        frame = stored.to_pandas(ignore_metadata=True)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError("it is a damaged Parquet file.") from error
    return _from_frame(frame, name, units)
