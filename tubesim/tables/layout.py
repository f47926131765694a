"""Which rows of a file are its titles, its header, its units and its data."""

import re
from statistics import median
from typing import NamedTuple

import numpy as np

from tubesim.quantities.spelling import resembles_unit
from tubesim.tables.cells import Cells, cells_at
from tubesim.tables.numbers import is_gap, is_number

_HEAD_ROWS = 300
_HEAD_CELLS = 30_000
_REMARK = re.compile(r"(#|//|```)(?![A-Z/0]+$|\S+[!?]$)")  # but not #N/A or #DIV/0!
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
    header = _header_below_settings(cells, rows, data) or _header(rows, data)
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
        remark=words[0] != "#" and is_remark(words[0]),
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


def _header_below_settings(cells: Cells, rows: list[_Shape], data: int | None) -> int | None:
    """The header of a larger table of another shape, where the first numbers were only settings."""
    if data is None:
        return None
    for index in range(data + 1, len(rows) - 1):
        row = rows[index]
        if not row.names or row.remark or row.units or len(row.filled) < 2:
            continue
        before = [each for each in rows[data:index] if each.numbers]
        after = [each for each in rows[index + 1 :] if each.numbers]
        distinct = len(set(cells.text[index].tolist()) - {""}) == len(row.filled)
        if not (before and after and distinct):
            continue
        fits = all(each.filled <= row.filled for each in after[:20])
        # A header above the first numbers that is as wide makes them the start of the same table.
        same = any(each.names and each.filled == row.filled for each in rows[:data])
        unlike = before[-1].numbers != after[0].numbers
        below = (len(cells.text) - index - 1) * len(after[0].numbers)
        if fits and unlike and not same and below > sum(len(each.numbers) for each in before):
            return index
    return None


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


def is_remark(cell: str) -> bool:
    """Whether a row that starts with this cell is a comment."""
    return bool(_REMARK.match(cell))


def is_total(cell: str) -> bool:
    """Whether this labels a row or a column that sums up the others."""
    return bool(_TOTAL.fullmatch(cell))


def remarks_and_totals(text: np.ndarray, rows: np.ndarray) -> tuple[list[int], dict[int, str]]:
    """Of these rows, the comments, and those that sum up the others, by their first cell."""
    first = cells_at(text, rows, np.argmax(text != "", axis=1)[rows])
    marked = np.flatnonzero(sum(np.strings.startswith(first, mark) for mark in "#/`"))
    remarks = [
        int(rows[n]) for n in marked if is_remark(first[n]) and not re.match(r"#\d", first[n])
    ]
    totals = {
        int(rows[n]): f'it is labelled "{first[n]}", so it sums up other rows'
        for n in range(max(len(rows) - 6, 2), len(rows))
        if is_total(first[n])
    }
    return remarks, totals
