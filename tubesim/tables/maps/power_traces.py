"""The powers of a floorplan's blocks in time: HotSpot's trace, PACT's, or a floorplan's own."""

import re
from collections import Counter

import numpy as np

from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import fits
from tubesim.tables import headers
from tubesim.tables.assembly import from_cells
from tubesim.tables.cells import MOST_BYTES, Cells
from tubesim.tables.layout import find_layout
from tubesim.tables.maps.blocks import (
    NAME_HEADERS,
    Block,
    as_words,
    block_cells,
    numbers_in,
    only_blocks,
)
from tubesim.tables.maps.floorplans import tabled_blocks
from tubesim.tables.maps.ice import read_ice_blocks
from tubesim.tables.numbers import checked_mark, is_number
from tubesim.tables.reading import Path, content_of, naming

Trace = tuple[list[str], np.ndarray]  # the blocks' names, and a row of powers in W for each instant


def read_power_trace(
    path: Path, *, sheet: str | int | None = None, decimal: str | None = None
) -> Trace:
    """The trace in a file, whose form is told from its content."""
    decimal = checked_mark(decimal)
    with naming(path):
        content = content_of(path, MOST_BYTES)
        if blocks := read_ice_blocks(content):
            names, powers = _of_blocks(blocks)
        else:
            names, powers = _of_cells(block_cells(content, path, sheet), decimal)
        for name, count in Counter(names).most_common(1):
            if count > 1:
                raise InputError(f"it names {quoted(name)} twice.")
        for place in np.flatnonzero((powers < 0).any(axis=0))[:1]:
            raise InputError(f"{quoted(names[place])} has a negative power.")
    return names, powers


def _of_blocks(blocks: list[Block]) -> Trace:
    if not blocks[0].powers:
        raise InputError("it is a floorplan with no powers in it.")
    return [block.name for block in blocks], np.array([block.powers for block in blocks]).T


def _of_cells(cells: Cells, decimal: str | None) -> Trace:
    if blocks := tabled_blocks(cells, decimal):
        return _of_blocks(blocks)
    words = as_words(cells)
    last = list(filter(None, words.text[-1].tolist()))
    ends_with_a_block = not is_number(last[0]) and any(map(is_number, last[1:]))
    if headers.key(words.text[0, 0]) == "unitname" or ends_with_a_block:
        return _with_a_row_for_each_block(cells, decimal)
    return _with_a_column_for_each_block(words, decimal)


def _with_a_column_for_each_block(cells: Cells, decimal: str | None) -> Trace:
    """HotSpot's form: a line of names, and then a line for each instant."""
    if len(cells.text) < 2:
        raise InputError("it needs a line of the blocks' names, and a line of powers below it.")
    counts = (cells.text != "").sum(axis=1)
    for row in np.flatnonzero(counts != counts[0])[:1]:
        raise InputError(
            f"{cells.named([row])} has {counts[row]} entries, under {counts[0]} names. "
            "A power trace has a power for each block on every line."
        )
    places = np.flatnonzero(cells.text[0] != "")
    text = cells.text[1:].take(places, axis=1)
    names = cells.text[0].take(places).tolist()
    return names, numbers_in(text, cells.lines[1:], cells, decimal, "", "power")


def _with_a_row_for_each_block(cells: Cells, decimal: str | None) -> Trace:
    """PACT's form: a name and its `Power`, then `Power1` and so on for the later instants."""
    table = only_blocks(from_cells(cells, find_layout(cells), "", decimal))
    if not table.header_line and len(table.columns) > 2:
        raise InputError(
            "it has several numbers beside each name, and no header. If it is a floorplan, give it "
            'as heating.floorplan. If they are powers, head them "Power", "Power1" and so on.'
        )
    named = (c for c in table.columns if headers.key(c.name) in NAME_HEADERS)
    names = next(named, table.columns[0])
    instants = []
    for column in table.columns:
        for name, unit in ((column.name, ""), *headers.suffix_readings(column.name)):
            unit = column.unit or unit
            is_power = re.fullmatch(r"(p|power)\d*", headers.key(name)) or not table.header_line
            if column is not names and is_power and fits(unit, "power"):
                text = column.cells.reshape(-1, 1)
                instants.append(numbers_in(text, table.lines, cells, decimal, unit, "power")[:, 0])
                break
    if not instants:
        raise InputError(
            'no column gives the blocks\' power. Head one "Power [W]", and any for later instants '
            f'"Power1 [W]" and so on. {table.headers_found()}.'
        )
    return names.cells.tolist(), np.array(instants)
