"""The way in for a map of weights. Whatever could be read in two ways is asked about."""

import os

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.tables.cells import MOST_BYTES
from tubesim.tables.headers import name_and_unit
from tubesim.tables.maps.grid import Area, read_grid, read_range
from tubesim.tables.maps.points import Roles, read_points
from tubesim.tables.maps.sheet import Sheet, WeightMap, sheet_of
from tubesim.tables.numbers import checked_mark, is_gap
from tubesim.tables.reading import Path, cells_of, content_of, naming

_HOTSPOT = {
    ".flp": "a 3D-ICE or HotSpot floorplan, whose blocks have sizes and places of their own",
    ".ptrace": "a HotSpot power trace, which gives the blocks' powers in time but not their places",
}
_LARGEST_DIE = 0.2  # m


def read_map(
    path: Path,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    cells: str | None = None,
    blanks: str | None = None,
    along: str | None = None,
    across: str | None = None,
    weights: str | None = None,
) -> WeightMap:
    """Read a grid of weights, or a list of points, from a text file or a workbook.

    Parameters
    ----------
    path : str or path
    sheet, decimal
        As for `read_table`.
    cells : str, optional
        The range that holds the weights, such as "B2:E4"; for a list, its rows without the header.
    blanks : {"zero", "skip"}, optional
        Whether empty cells have no power, or empty rows and columns are only spacers.
    along, across, weights : str, optional
        In a list, the headers or letters of the positions along and across the flow, and of the
        weights.

    Returns
    -------
    WeightMap
        The weights, which have no unit, and the account of how they were read.
    """
    if blanks not in (None, "zero", "skip"):
        raise InputError(f'{argument("blanks")} must be "zero" or "skip".', key="blanks")
    told = Roles(along, across, weights)
    with naming(path):
        _refuse_hotspot(os.path.splitext(path)[1].lower())
        found = _sheet(path, sheet, checked_mark(decimal))
        if cells is not None:
            area = Area(*found.block(cells))
            header = _header(found, area, list(range(area.rows[0])))
            listed = read_points(found, area, header, told, blanks) if any(told) else None
            return listed or read_range(found, area, blanks)
        area, header = _numbers_and_header(found)
        if header is None and _is_floorplan(found, area):
            _refuse_hotspot(".flp")
        listed = read_points(found, area, header, told, blanks)
        return listed or read_grid(found, area, header, blanks)


def _refuse_hotspot(suffix: str) -> None:
    if suffix in _HOTSPOT:
        raise InputError(
            f"it is {_HOTSPOT[suffix]}, so it is not a power map. Give the floorplan as "
            "heating.floorplan and its trace as heating.power_trace."
        )


def _is_floorplan(sheet: Sheet, area: Area) -> bool:
    """Whether each row is a name, a width, a height and a corner in m, from the die's own."""
    rows, columns = area
    if len(columns) not in (5, 7) or sheet.numeric[rows, columns[0]].any():
        return False
    sizes, corners = np.split(sheet.values(rows, columns[1:5])[0], 2, axis=1)
    on_a_die = (sizes > 0).all() and (sizes + corners < _LARGEST_DIE).all()
    return bool(on_a_die and not corners.min(axis=0).any())


def _sheet(path: Path, sheet: str | int | None, decimal: str | None) -> Sheet:
    content = content_of(path, MOST_BYTES)
    if content.startswith((b"PAR1", b"TDSm")):
        raise InputError("a map is read from text or a workbook (xlsx). Save it as CSV.")
    cells, source = cells_of(content, path, sheet, is_grid=True)
    return sheet_of(cells, source, decimal)


def _numbers_and_header(sheet: Sheet) -> tuple[Area, int | None]:
    """The area from the first row of values to the last, and the row of words that heads it."""
    rows = sheet.uncommented_rows()
    if not sheet.numeric[rows].any():
        raise InputError(" ".join(["there are no numbers in it.", *(f"{n}." for n in sheet.notes)]))
    valued = [row for row in rows if _holds_values(sheet, row)]
    valued = [row for row in valued if not _is_caption(sheet, row, valued)] or valued
    inside = [row for row in rows if valued[0] <= row <= valued[-1]]
    area = Area(inside, np.flatnonzero(sheet.filled[inside].any(axis=0)).tolist())
    above, below = [row for row in rows if row < inside[0]], [r for r in rows if r > inside[-1]]
    header = _header(sheet, area, above)
    # Under names an empty column counts, but not under a sentence that its commas have split.
    if header is not None and not any(" " in name_and_unit(cell)[0] for cell in sheet.text[header]):
        area = Area(inside, np.flatnonzero(sheet.filled[[header, *inside]].any(axis=0)).tolist())
    if len(area.columns) > 1:  # words below the map that fill its width are a spoilt row of it
        area.rows.extend(row for row in below if sheet.filled[row, area.columns].all())
    if titles := [row for row in (*above, *below) if row not in area.rows]:
        shown = sheet.shown(titles, range(sheet.text.shape[1]))
        sheet.notes.append(f"Passed over as titles or headers: {sheet.named(titles)} ({shown})")
    return area, header


def _holds_values(sheet: Sheet, row: int) -> bool:
    """Whether the row has a number, or a spreadsheet's error in the place of one."""
    if sheet.numeric[row].any():
        return True
    return any(is_gap(cell) and cell.strip("-–—") for cell in sheet.text[row].tolist())


def _is_caption(sheet: Sheet, row: int, valued: list[int]) -> bool:
    """Whether the row is like "Power, 300 W", and narrower than the map, whose rows are not so."""
    middle = valued[len(valued) // 2]
    start, usual_start = (int(sheet.filled[each].argmax()) for each in (row, middle))
    if sheet.numeric[row, start] or is_gap(sheet.text[row, start]):
        return False
    narrower = sheet.filled[row].sum() < sheet.filled[middle].sum()
    return bool(narrower and sheet.numeric[middle, usual_start])


def _header(sheet: Sheet, area: Area, above: list[int]) -> int | None:
    """The row with a word over each of the area's columns but perhaps the first, or None.

    Of two such rows the upper one is taken, as the lower holds units.
    """
    for row in [row for row in above if sheet.filled[row].any()][-2:]:
        named = sheet.filled[row, area.columns] & ~sheet.numeric[row, area.columns]
        if named[1:].all() and named.any():
            return row
    return None
