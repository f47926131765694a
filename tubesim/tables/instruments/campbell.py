"""Campbell Scientific's TOA5 files: the station, then rows of names, units and processing."""

import re
from dataclasses import replace

import numpy as np

from tubesim.quantities.errors import quoted
from tubesim.tables.assembly import from_cells
from tubesim.tables.cells import Cells, index_of
from tubesim.tables.instruments.clock import as_time, seconds_from_first
from tubesim.tables.layout import Layout
from tubesim.tables.table import Column, DataTable

_NAMES, _UNITS, _PROCESSING, _DATA = 1, 2, 3, 4


def is_toa5(cells: Cells) -> bool:
    return len(cells.text) >= _DATA and cells.text[0, 0] == "TOA5"


def read_toa5(cells: Cells, source: str, decimal: str | None) -> DataTable:
    """The records. The mean `TC1_Avg` also goes by `TC1`; an extreme or a deviation does not."""
    table = from_cells(cells, Layout(_NAMES, _UNITS, _DATA), source, decimal)
    columns = [_channel(column, cells) for column in table.columns]
    notes = ["Read as a Campbell Scientific logger's TOA5 file"]
    if len(table) and columns[0].header == "TIMESTAMP":
        clock, seconds = columns[0], seconds_from_first(columns[0].cells.tolist())
        if len(read := np.flatnonzero(~np.isnan(seconds))):
            columns[0] = as_time(clock, seconds)
            notes.append(f"time is {clock}, in s from {quoted(clock.cells[read[0]])}")
    return replace(table, columns=tuple(columns), notes=(*notes, *table.notes))


def _channel(column: Column, cells: Cells) -> Column:
    """The column under its whole header, since the (1) of `TC_Avg(1)` is an index and no unit."""
    place = index_of(column.letter)
    measured = re.sub(r"(?i)_Avg(?=$|\()", "", column.header)
    is_mean = cells.text[_PROCESSING, place].lower() == "avg" and measured != column.header
    aliases = (measured,) if is_mean else ()
    return replace(column, name=column.header, unit=cells.text[_UNITS, place], aliases=aliases)
