"""Which rows of a file are its titles, its header, its units and its data."""

import re
from statistics import median
from typing import NamedTuple

import numpy as np

from tubesim.quantities.spelling import resembles_unit
from tubesim.tables.cells import Cells
from tubesim.tables.numbers import is_gap, is_number

_HEAD_ROWS = 300
_HEAD_CELLS = 30_000
_REMARK = re.compile(r"(#|//)(?![A-Z/0]+[!?]?$)")  # but not #N/A or #DIV/0!
_TOTAL = re.compile(
    r"(totals?|sum|mean|average|avg|median|std\.? ?(dev)?|min|max)[.:]?", re.IGNORECASE
)


class Layout(NamedTuple):
    """Indices into the rows of `Cells`."""

    header: int | None
    units: int | None
    data: int


class _Shape(NamedTuple):
    filled: set[int]
    numbers: set[int]
    remark: bool
    names: bool  # could be a header
    units: bool


def find_layout(cells: Cells) -> Layout:
    count = min(_HEAD_ROWS, max(20, _HEAD_CELLS // cells.text.shape[1]))
    rows = [_shape(row) for row in cells.text[:count].tolist()]
    data = _surely_data(rows)
    header = _header(rows, data)
    if header is None:
        return Layout(None, None, data or 0)
    below = header + 1
    if below < len(rows) and rows[below].units:
        return Layout(header, below, below + 1)
    return Layout(header, None, below)


def _shape(row: list[str]) -> _Shape:
    filled = {index for index, cell in enumerate(row) if cell}
    numbers = {index for index in filled if is_number(row[index])}
    words = [row[index] for index in sorted(filled)]
    stated = [word for word in words if not re.fullmatch(r"(?i)#? ?units?:?", word)]
    units = sum(word[0] in "[(" or resembles_unit(word) for word in stated)
    return _Shape(
        filled,
        numbers,
        remark=words[0] != "#" and bool(_REMARK.match(words[0])),
        names=not numbers and not any(is_gap(word) for word in words if word != "-"),
        units=2 * units > len(stated)
        and all(row[index] == "1" for index in numbers)
        and len(numbers) < len(filled),
    )


def _surely_data(rows: list[_Shape]) -> int | None:
    """The first row with about as many numbers as the table's last ones. No header is below it."""
    counts = [len(row.numbers) for row in rows if row.numbers and not row.remark]
    if not counts:
        return None
    usual = max(median(counts[len(counts) // 2 :]), counts[-1])
    widest = max(len(row.filled) for row in rows if row.numbers)
    for index, row in enumerate(rows):
        # A "key, value" line above the header has one number, and is narrower than the table.
        telling = len(row.numbers) > 1 or len(row.filled) == widest
        if telling and len(row.numbers) >= 0.75 * usual and not (row.remark or row.units):
            return index
    return next(index for index, row in enumerate(rows) if row.numbers)


def _header(rows: list[_Shape], data: int | None) -> int | None:
    if data is None:  # no numbers at all, so nothing marks the header but its width
        plain = [index for index, row in enumerate(rows) if not row.remark] or [0]
        return max(plain, key=lambda index: len(rows[index].filled))
    used = set().union(*(row.filled for row in rows[data:] if row.numbers))

    def cover(index: int) -> int:
        return len(rows[index].filled & used)

    def under_a_header(index: int) -> bool:
        above = index - 1
        return (
            rows[index].units and above >= 0 and rows[above].names and cover(above) >= cover(index)
        )

    candidates = [
        index
        for index, row in enumerate(rows[:data])
        if row.names and 2 * cover(index) > len(rows[data].filled) and not under_a_header(index)
    ]
    if candidates:
        return max(candidates, key=lambda index: (not rows[index].remark, cover(index), index))
    # Some names may be numbers, such as the positions of thermocouples.
    for index in range(max(data - 1, 0), min(data + 1, len(rows) - 1)):
        row, below = rows[index], rows[index + 1]
        if (row.filled - row.numbers) & below.numbers and row.filled >= below.filled:
            return index
    return None


def remarks_and_totals(body: np.ndarray) -> tuple[list[int], dict[int, str]]:
    """The rows that are comments, and those that sum up the others, by their first cell."""
    if not len(body):
        return [], {}
    first = body[np.arange(len(body)), np.argmax(body != "", axis=1)]
    remarks, totals = [], {}
    for row in np.flatnonzero(~np.strings.isdigit(np.strings.lstrip(first, "-")) & (first > "")):
        cell = first[row]
        if cell[0] in "#/" and _REMARK.match(cell) and not re.match(r"#\d", cell):
            remarks.append(int(row))
        elif row >= max(len(body) - 6, 2) and _TOTAL.fullmatch(cell):
            totals[int(row)] = f'it is labelled "{cell}", so it sums up other rows'
    return remarks, totals
