"""Exports of Keysight (Agilent, HP) data loggers: BenchLink, BenchVue and the USB log.

A list of the channels' settings, of any length, stands above the scans.
"""

import re
from dataclasses import replace

import numpy as np

from tubesim.quantities.errors import quoted
from tubesim.tables.assembly import from_cells
from tubesim.tables.cells import Cells
from tubesim.tables.headers import logger_channel
from tubesim.tables.instruments.clock import as_time, seconds_from_first
from tubesim.tables.layout import Layout
from tubesim.tables.table import DataTable

_SCAN = re.compile(r"Scan( Number| Sweep Time.*)?|Sweep #", re.IGNORECASE)
_CLOCK = re.compile(r"time|scan sweep time.*|.*\(time stamp\)", re.IGNORECASE)
_MOST_SETTINGS = 5000  # rows


def header_of_scans(cells: Cells) -> int | None:
    """The row that heads the scans, or None if this is no such export."""
    start = cells.text[:_MOST_SETTINGS]
    likely = [np.strings.startswith(start, letters) for letters in ("Sc", "SC", "sc", "Sw")]
    for row in np.flatnonzero(np.any(likely, axis=(0, 2))).tolist():
        counts_scans = any(map(_SCAN.fullmatch, start[row].tolist()))
        if counts_scans and any(map(logger_channel, start[row].tolist())):
            return row
    return None


def read_scans(cells: Cells, header: int, source: str, decimal: str | None) -> DataTable:
    table = from_cells(cells, Layout(header, None, header + 1), source, decimal)
    columns, notes = list(table.columns), ["Read as a Keysight data logger's export"]
    clock = next((column for column in columns if _CLOCK.fullmatch(column.header)), None)
    if clock is not None:
        seconds = seconds_from_first(clock.cells.tolist())
        if len(read := np.flatnonzero(~np.isnan(seconds))):
            columns[columns.index(clock)] = as_time(clock, seconds)
            notes.append(f"time is {clock}, in s from {quoted(clock.cells[read[0]])}")
    return replace(table, columns=tuple(columns), notes=(*notes, *table.notes))
