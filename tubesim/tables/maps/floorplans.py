"""Floorplans: HotSpot's, 3D-ICE's, or a table of blocks such as PACT's."""

from dataclasses import replace

import numpy as np

from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import fits
from tubesim.tables import headers
from tubesim.tables.assembly import from_cells
from tubesim.tables.cells import MOST_BYTES, TEXT, Cells
from tubesim.tables.layout import find_layout
from tubesim.tables.maps.blocks import (
    NAME_HEADERS,
    Block,
    as_words,
    block_cells,
    numbers_in,
    only_blocks,
)
from tubesim.tables.maps.ice import read_ice_blocks
from tubesim.tables.numbers import checked_mark, is_number
from tubesim.tables.reading import Path, content_of, naming
from tubesim.tables.table import Column

_HEADERS = {
    "name": NAME_HEADERS,
    "left": ("x", "left", "leftx", "x0", "xmin"),
    "bottom": ("y", "bottom", "bottomy", "y0", "ymin"),
    "length": ("length",),
    "width": ("width",),
    "height": ("height",),
    "power": ("power", "p"),
}


def read_floorplan(
    path: Path, *, sheet: str | int | None = None, decimal: str | None = None
) -> list[Block]:
    """The blocks in a file, whose form is told from its content."""
    decimal = checked_mark(decimal)
    with naming(path):
        content = content_of(path, MOST_BYTES)
        if blocks := read_ice_blocks(content):
            return blocks
        cells = block_cells(content, path, sheet)
        return tabled_blocks(cells, decimal) or _hotspot_blocks(as_words(cells), decimal)


def tabled_blocks(cells: Cells, decimal: str | None) -> list[Block] | None:
    """The blocks under a header of sizes and corners, or None if there is no such header.

    A length runs in x and its width in y, as in PACT. Beside a height, the width runs in x.
    """
    table = from_cells(cells, find_layout(cells), "", decimal)
    found = _columns_by_role(table.columns)
    if not ({"left", "bottom"} <= found.keys() and found.keys() & {"length", "width", "height"}):
        return None
    sizes = ("length", "width") if "length" in found else ("width", "height")
    if missing := [role for role in ("name", *sizes) if role not in found]:
        raise InputError(
            f"no column gives the blocks' {missing[0]}. A floorplan's table has a name, x, y, and "
            f"a length and a width or a width and a height. {table.headers_found()}."
        )
    table = only_blocks(table)
    found = _columns_by_role(table.columns)

    def values(role: str, quantity: str, usual_unit: str = "") -> list[float]:
        column, unit = found[role], found[role].unit or usual_unit
        if not fits(unit, quantity):
            raise InputError(f"{column} is in {quoted(unit)}, which is not a unit of {quantity}.")
        text = column.cells.reshape(-1, 1)
        return numbers_in(text, table.lines, cells, decimal, unit, quantity)[:, 0].tolist()

    roles = (*sizes, "left", "bottom")
    # PACT gives the unit of the sizes alone.
    unit = next(filter(None, (found[role].unit for role in roles)), "")
    places = zip(*(values(role, "length", unit) for role in roles), strict=True)
    powers = values("power", "power") if "power" in found else []
    return [
        Block(name, width, height, left, bottom, tuple(powers[row : row + 1]))
        for row, (name, (width, height, left, bottom)) in enumerate(
            zip(found["name"].cells.tolist(), places, strict=True)
        )
    ]


def _columns_by_role(columns: tuple[Column, ...]) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for role, names in _HEADERS.items():
        for wanted in names:
            for column in columns:
                for name, unit in ((column.name, ""), *headers.suffix_readings(column.name)):
                    if headers.key(name) == wanted:
                        found.setdefault(role, replace(column, unit=column.unit.strip("-") or unit))
    return found


def _hotspot_blocks(cells: Cells, decimal: str | None) -> list[Block]:
    """Each line is a name, a width, a height, a left x and a bottom y, in m.

    The optional specific heat and resistivity after them are passed over, and so are the lines of
    two names and a wire density with which HotSpot's floorplanner connects blocks.
    """
    rows: list[list[str]] = []
    lines, names = [], set()
    for line, row in zip(cells.lines.tolist(), cells.text.tolist(), strict=True):
        words = list(filter(None, row))
        if len(words) == 3 and words[1] in names:
            continue
        if len(words) not in (5, 7) or not any(map(is_number, words[1:])):
            raise InputError(
                f"{cells.row_word} {line} is no block: {quoted(' '.join(words))}. A floorplan's "
                "lines have a name, a width, a height, a left x and a bottom y, in m, unless a "
                "header such as name,x,y,length,width says otherwise."
            )
        rows.append(words[:5])
        lines.append(line)
        names.add(words[0])
    text = np.array([row[1:] for row in rows], TEXT)
    sizes = numbers_in(text, np.array(lines), cells, decimal, "", "length").tolist()
    return [Block(row[0], *own) for row, own in zip(rows, sizes, strict=True)]
