"""LabVIEW measurement files (.lvm): a header, then segments that may each have their own."""

import re
from dataclasses import replace

import numpy as np

from tubesim.tables.assembly import from_cells, headed_column
from tubesim.tables.cells import Cells, index_of
from tubesim.tables.instruments.clock import as_time
from tubesim.tables.instruments.common_clock import on_one_clock
from tubesim.tables.instruments.labview_segments import (
    END_OF_HEADER,
    X_VALUE,
    Segment,
    aligned,
    find_segments,
)
from tubesim.tables.instruments.labview_times import channel_times, row_times
from tubesim.tables.layout import Layout
from tubesim.tables.numbers import marks_shown
from tubesim.tables.table import Column, DataTable


def is_labview(cells: Cells) -> bool:
    first = cells.text[:100, 0].tolist()
    return END_OF_HEADER in first and ("LabVIEW Measurement" in first or X_VALUE in first)


def read_labview(cells: Cells, source: str, decimal: str | None) -> DataTable:
    """The segments one below the other, with their channels matched by name."""
    segments, is_data = find_segments(cells)
    header, notes = segments[0].rows.start, ["Read as a LabVIEW measurement file"]
    units = segments[0].units
    if len({(segment.names, segment.units) for segment in segments}) > 1:
        cells, units = aligned(cells, segments)
        notes.append("The segments differ in their channels or units, and are matched by name")
    decimal = decimal or _declared_mark(cells, segments[0])
    table = from_cells(cells, Layout(header, None, header + 1), source, decimal, is_data)
    if not len(table):
        return table
    columns = [_channel(column, units) for column in table.columns]
    first_lines = cells.lines[[segment.rows.start for segment in segments]]
    in_segment = np.searchsorted(first_lines, table.lines) - 1
    times: dict[Column, np.ndarray] = {}
    if segments[0].tags.get("X_Dimension", "Time").lower() == "time":
        seconds = row_times(table, segments, in_segment, notes)
        times = channel_times(replace(table, columns=tuple(columns)), segments, in_segment, seconds)
        is_taken = any(column.name.lower() == "time" for column in columns)  # by the user's own
        columns[0] = replace(as_time(columns[0], seconds), name=X_VALUE if is_taken else "time")
    if len(segments) > 1:
        columns.append(headed_column(cells.text.shape[1], "segment", "", in_segment + 1))
        notes.append(f'{len(segments):,} segments are joined, and numbered in a column "segment"')
    table = replace(table, columns=tuple(columns), notes=(*notes, *table.notes))
    return on_one_clock(table, times, columns[0])


def _declared_mark(cells: Cells, segment: Segment) -> str | None:
    """The header's decimal mark, unless a spreadsheet has since saved the samples with another."""
    mark = segment.tags.get("Decimal_Separator")
    samples = cells.text[segment.rows.start : segment.rows.stop][:50]
    return mark if mark in (".", ",") and marks_shown(samples.ravel().tolist()) <= {mark} else None


def _channel(column: Column, units: tuple[str, ...]) -> Column:
    place = index_of(column.letter)
    name = re.sub(r"\\(2C|09|0A|0D|5C)", lambda code: chr(int(code[1], 16)), column.header)
    return headed_column(place, name, units[place] if place < len(units) else "", column.cells)
