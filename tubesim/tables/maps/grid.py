"""A map that is laid out as a grid: which cells are its weights, and which only stand round it."""

import re
from typing import NamedTuple

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, first_few, plural
from tubesim.tables import headers
from tubesim.tables.cells import cells_at, letter
from tubesim.tables.layout import is_total
from tubesim.tables.maps.blocks import NAME_HEADERS
from tubesim.tables.maps.sheet import Sheet, WeightMap, is_evenly_spaced, range_of
from tubesim.tables.numbers import is_gap

ROWS, COLUMNS = 0, 1
# What heads a column of positions or of row numbers, in the form of `headers.key`.
_AXIS = re.compile(
    r"([xyz]|rows?|col(umn)?s?|across|along){1,2}([cmuμ]?m|mum|in)?"
    r"|i|j|no|nr|id|index|strip|pos(ition)?|unnamed0"
)
_PLACE = re.compile(
    r"(strip|row|col(umn)?|lane|channel|zone|segment|section|cell|[a-z])?\d*([cmuμ]?m)?"
    r"|inlet|mid(dle)?|outlet"
)
_POWER = re.compile(r"power(dyn|w)?")


class Area(NamedTuple):
    """The rows and the columns of the sheet that may still be weights."""

    rows: list[int]
    columns: list[int]

    def only(self, axis: int, kept: list[int]) -> "Area":
        return Area(kept, self.columns) if axis == ROWS else Area(self.rows, kept)

    def first(self, axis: int) -> "Area":
        return self.only(axis, self[axis][:1])

    def after_first(self, axis: int) -> "Area":
        return self.only(axis, self[axis][1:])


def read_grid(sheet: Sheet, area: Area, header: int | None, blanks: str | None) -> WeightMap:
    """The weights in the area, without its labels and totals. `header` is a row of words above."""
    area = _without_totals(sheet, area, header)
    labelled = area
    area = _without_remarks(sheet, area, header)
    area = _without_labels(sheet, area, header, blanks)
    _question_named_blocks(sheet, labelled, area, header)
    area = _with_blanks_settled(sheet, area, blanks)
    weights = sheet.weights(*area, blanks)
    for axis in (ROWS, COLUMNS):
        _question_first(sheet, area, weights, axis)
        _question_last(sheet, area, weights, axis)
    return WeightMap(weights, sheet.source, range_of(*area), tuple(sheet.notes))


def read_range(sheet: Sheet, area: Area, blanks: str | None) -> WeightMap:
    """The weights in an area that the user has named."""
    area = _with_blanks_settled(sheet, area, blanks)
    return WeightMap(sheet.weights(*area, blanks), sheet.source, range_of(*area), (*sheet.notes,))


def _named(sheet: Sheet, axis: int, places: list[int]) -> str:
    if axis == ROWS:
        return sheet.named(places)
    listed = first_few(map(letter, places), 8)
    return f"{plural('column', len(places))} {listed}"


def _described(sheet: Sheet, area: Area, axis: int) -> str:
    """The area's first row or column, by its place and its cells."""
    return f"{_named(sheet, axis, area[axis][:1])} ({sheet.shown(*area.first(axis))})"


def _without_totals(sheet: Sheet, area: Area, header: int | None) -> Area:
    """Without the rows and the columns that are labelled as sums or means of the others."""
    rows, columns = area
    starts = cells_at(sheet.text, rows, sheet.filled[rows].argmax(axis=1)).tolist()
    heads = cells_at(sheet.text, rows[0] if header is None else header, columns).tolist()
    for axis, labels in ((ROWS, starts), (COLUMNS, ["", *heads[1:]])):
        totals = [place for place, label in zip(area[axis], labels, strict=True) if _sums(label)]
        if 0 < len(totals) < len(area[axis]):
            sheet.notes.append(
                f"Left out as totals, by their labels: {_named(sheet, axis, totals)}"
            )
            area = area.only(axis, [place for place in area[axis] if place not in totals])
    used = sheet.filled[np.ix_(*area)].any(axis=0)
    if header is not None:  # an empty column under a header is still a part of the map
        used |= sheet.filled[header, area.columns]
    return area.only(COLUMNS, np.array(area.columns)[used].tolist() or area.columns)


def _without_remarks(sheet: Sheet, area: Area, header: int | None) -> Area:
    """Without a last column of words, or of positions that its header shows to be such."""
    last = area.only(COLUMNS, area.columns[-1:])
    if len(area.columns) > 1 and _are_words(sheet, last):
        sheet.notes.append(f"Left out as labels: {_described(sheet, last, COLUMNS)}")
        return area.only(COLUMNS, area.columns[:-1])
    if header is not None:
        axes = [column for column in area.columns if _names_an_axis(sheet.text[header, column])]
        if len(area.columns) > 1 and axes == last.columns and _are_positions(sheet, last):
            area = area.only(COLUMNS, area.columns[:-1])
            _leave_out_positions(sheet, last, COLUMNS, area)
    return area


def _are_words(sheet: Sheet, edge: Area) -> bool:
    cells = np.ix_(*edge)
    return not sheet.numeric[cells].any() and not all(
        map(is_gap, cells_at(sheet.text, *cells).flat)
    )


def _sums(label: str) -> bool:
    return any(map(is_total, re.findall(r"[A-Za-z]+", label)))


def _without_labels(sheet: Sheet, area: Area, header: int | None, blanks: str | None) -> Area:
    """Without a first column or row of words, or of positions that the corner shows to be such."""
    if len(area.columns) < 2:
        return area
    top, left = area.rows[0], area.columns[0]
    has_words = _are_words(sheet, area.first(COLUMNS))
    corner = sheet.text[top, left]
    inner = area.after_first(ROWS).after_first(COLUMNS)
    is_corner = _names_an_axis(corner) if corner else has_words or blanks != "zero"
    if is_corner and inner.rows:
        along, across = area.first(ROWS).after_first(COLUMNS), inner.only(COLUMNS, [left])
        if _are_positions(sheet, along) and (has_words or _are_positions(sheet, across)):
            _leave_out_positions(sheet, along, ROWS, inner)
            area = area.after_first(ROWS)
            if not has_words:
                _leave_out_positions(sheet, across, COLUMNS, inner)
                return inner
    if has_words:
        sheet.notes.append(f"Left out as labels: {_described(sheet, area, COLUMNS)}")
        return area.after_first(COLUMNS)
    if header is not None and _are_positions(sheet, area.first(COLUMNS)):
        corner = sheet.text[header, left]
        if not corner or _names_an_axis(corner):
            _leave_out_positions(sheet, area.first(COLUMNS), COLUMNS, area.after_first(COLUMNS))
            return area.after_first(COLUMNS)
    return area


def _question_named_blocks(sheet: Sheet, labelled: Area, area: Area, header: int | None) -> None:
    """Refuse a list of blocks by name with their powers, since it does not say where they lie."""
    heads = [] if header is None else cells_at(sheet.text, header, area.columns).tolist()
    heads = [headers.name_and_unit(head)[0] for head in heads]
    is_list = len(area.columns) == 1 or any(_POWER.fullmatch(headers.key(h)) for h in heads[:1])
    candidates = [heads] if len(area.rows) == 1 else []
    for column in sorted(set(labelled.columns) - set(area.columns)):
        edge = area.only(COLUMNS, [column])
        title = "" if header is None else headers.key(sheet.text[header, column])
        if _are_words(sheet, edge) and (is_list or title in NAME_HEADERS):
            candidates.append(cells_at(sheet.text, area.rows, column).tolist())
    is_pact = (
        header is not None and headers.key(sheet.text[header, labelled.columns[0]]) == "unitname"
    )
    if is_pact or any(len(names) > 1 and not _name_places(names) for names in candidates):
        raise InputError(
            "it gives powers by name, and names give no places, so it is not a power map. Give it "
            "as heating.power_trace, with the blocks' places in heating.floorplan. If they are "
            f"equal strips, in this order, give {argument('cells', range_of(*area))}.",
            key="cells",
        )


def _name_places(labels: list[str]) -> bool:
    """Whether the labels only count strips, as "a, b, c" or "row 1, row 2" do."""
    return all(_PLACE.fullmatch(headers.key(label)) for label in labels)


def _names_an_axis(cell: str) -> bool:
    name = headers.key(re.sub(r"\[.*?\]|\(.*?\)", "", cell))
    return cell == "#" or bool(_AXIS.fullmatch(name))


def _are_positions(sheet: Sheet, edge: Area) -> bool:
    return bool(sheet.numeric[np.ix_(*edge)].all()) and _is_monotonic(
        sheet.values(*edge)[0].ravel()
    )


def _is_monotonic(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(np.all(steps > 0) or np.all(steps < 0))


def _leave_out_positions(sheet: Sheet, edge: Area, axis: int, inner: Area) -> None:
    positions, described = sheet.values(*edge)[0].ravel(), _described(sheet, edge, axis)
    if not is_evenly_spaced(positions):
        raise InputError(
            f"{described} seems to give positions, but they are not evenly spaced, and a map's "
            "cells are all of one size. Resample the map, or to take its cells as equal, give "
            f"{argument('cells', range_of(*inner))}.",
            key="cells",
        )
    falling = (
        ". They fall, but the weights keep the file's order" if positions[-1] < positions[0] else ""
    )
    sheet.notes.append(f"Left out as positions or numbering: {described}{falling}")


def _with_blanks_settled(sheet: Sheet, area: Area, blanks: str | None) -> Area:
    """An empty row or column between weights could be a strip with no power, or only a spacer."""
    for axis in (ROWS, COLUMNS):
        places = np.array(area[axis])
        span = list(range(places[0], places[-1] + 1))
        is_empty = ~sheet.filled[np.ix_(*area.only(axis, span))].any(axis=1 - axis)
        empty = np.array(span)[is_empty].tolist()
        if not empty or is_empty.all():
            continue
        # Some programs end every line twice.
        doubled = axis == ROWS and sheet.separator is not None and len(places) > 2
        doubled = doubled and len(empty) == len(places) - 1 and set(np.diff(places)) == {2}
        if blanks == "zero":
            area = area.only(axis, sorted({*area[axis], *empty}))
        elif blanks == "skip" or doubled:
            area = area.only(axis, np.setdiff1d(places, empty).tolist())
            sheet.notes.append(f"Passed over as empty: {_named(sheet, axis, empty)}")
        else:
            raise InputError(
                f"the map is empty in {_named(sheet, axis, empty)}. If that is a part of the die "
                f"with no power, give {argument('blanks', 'zero')}. If it is only a spacer, give "
                f"{argument('blanks', 'skip')}.",
                key="blanks",
            )
    return area


def _question_first(sheet: Sheet, area: Area, weights: np.ndarray, axis: int) -> None:
    """Refuse a first row or column that could as well be numbering or positions."""
    if not _could_be_positions(weights if axis == ROWS else weights.T):
        return
    rest = area.after_first(axis)
    across = weights[1:].T if axis == ROWS else weights[:, 1:]
    if _could_be_positions(across):
        rest = rest.after_first(1 - axis)
    raise _question(f"{_described(sheet, area, axis)} could be numbering or positions", area, rest)


def _could_be_positions(weights: np.ndarray) -> bool:
    """Whether the first row looks like an axis, and not like a slope that the next row shares."""
    if min(weights.shape) < 2:
        return False
    first, second = weights[:2]
    counts = first[0] in (0, 1) and bool(np.all(np.diff(first) == 1))
    if len(first) == 2:
        return counts and (first[0] == 0 or bool(np.any(weights % 1))) and not _alike(first, second)
    if counts and first[0] == 0:
        return not np.array_equal(first, second)
    if not _is_monotonic(first):  # but the corner of a grid with positions may hold anything
        both = all(len(edge) > 2 and is_evenly_spaced(edge) for edge in (first[1:], weights[1:, 0]))
        return both and not _alike(first[1:], second[1:])
    if _alike(first, second):
        return False
    rest = weights[1:]
    out_of_scale = first.max() > 2 * rest.max() or 2 * first.max() < rest.min()
    starts_near_zero = first.min() <= 1.05 * np.abs(np.diff(first)).min()
    if is_evenly_spaced(first):
        return bool(out_of_scale or starts_near_zero or len(first) > 4)
    # The flank of a hot spot also falls unevenly, but there the next row falls with it.
    followed = np.ptp(second) > 0 and np.all(np.diff(second) * np.diff(first) >= 0)
    return bool(len(first) > 3 and (out_of_scale or starts_near_zero) and not followed)


def _alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two rows are of one slope: they rise by about as much, or in proportion."""
    rise = (second[-1] - second[0]) / (first[-1] - first[0])
    in_proportion = np.allclose(first * second.sum(), second * first.sum(), rtol=0.05, atol=0)
    return _is_monotonic(second) and bool(2 / 3 <= rise <= 3 / 2 or in_proportion)


def _question_last(sheet: Sheet, area: Area, weights: np.ndarray, axis: int) -> None:
    """Refuse a last row or column that could as well be the sum of the others, or an axis."""
    rows = weights if axis == ROWS else weights.T
    rest = area.only(axis, area[axis][:-1])
    last = _described(sheet, area.only(axis, area[axis][-1:]), axis)
    if _could_be_totals(rows):
        if axis == ROWS and _could_be_totals(weights.T):
            rest = rest.only(COLUMNS, area.columns[:-1])
        raise _question(f"{last} is the sum of the others, so it could be their totals", area, rest)
    if min(rows.shape) > 2 and is_evenly_spaced(rows[-1]) and _could_be_positions(rows[::-1]):
        raise _question(f"{last} could be numbering or positions", area, rest)


def _could_be_totals(weights: np.ndarray) -> bool:
    others, last = weights[:-1], weights[-1]
    parts = np.count_nonzero(others.any(axis=1))
    # Two even strips and a third of twice their power are an everyday map.
    telling = parts > 2 or (parts == 2 and np.ptp(last) > 0)
    return bool(telling and np.allclose(others.sum(axis=0), last, rtol=5e-3, atol=0))


def _question(doubt: str, whole: Area, rest: Area) -> InputError:
    return InputError(
        f"{doubt}. If so, give {argument('cells', range_of(*rest))}. "
        f"If they are weights, give {argument('cells', range_of(*whole))}.",
        key="cells",
    )
