"""A plain table in which each group of channels follows a column of times of its own."""

import re
from dataclasses import replace

import numpy as np

from tubesim.quantities.units import convert, fits
from tubesim.tables import headers
from tubesim.tables.instruments.clock import as_time
from tubesim.tables.instruments.common_clock import on_one_clock, times_beside
from tubesim.tables.table import Column, DataTable


def with_one_time_column(table: DataTable) -> DataTable:
    """The table on one clock, if it starts with a column of rising times and has more of them."""
    found = list(filter(_is_time, table.columns))
    if len(found) < 2 or found[0] is not table.columns[0]:
        return table
    clocks = {}
    for column in found:
        values, cell_units = table.numbers(column)
        if cell_units or np.any(np.diff(values[~np.isnan(values)]) <= 0):
            return table
        clocks[column] = convert(values, column.unit, "time")
    time = as_time(found[0], clocks[found[0]])
    channels = (column for column in table.columns if column not in clocks)
    single = replace(table, columns=(time, *channels))
    joined = on_one_clock(single, times_beside(table, clocks), time)
    return table if joined is single else joined


def _is_time(column: Column) -> bool:
    is_named = re.fullmatch(r"time\d*", headers.key(column.name))
    return bool(is_named) and fits(column.unit, "time")
