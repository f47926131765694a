"""LabVIEW measurement files (.lvm): a header, then segments that may each have their own."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tubesim.quantities.errors import InputError
from tubesim.tables.assembly import from_cells, headed_column
from tubesim.tables.cells import MOST_BYTES, TEXT, Cells, index_of
from tubesim.tables.instruments.clock import as_time, on_another_clock, seconds_from_first
from tubesim.tables.layout import Layout
from tubesim.tables.numbers import marks_shown
from tubesim.tables.table import Column, DataTable

_X = "X_Value"  # heads the column of times, and so starts each row of channel names
_END = "***End_of_Header***"
_SPECIAL = ("***Start_Special***", "***End_Special***")
_OPENS_HEADER = re.compile(r"LabVIEW Measurement|Channels|Notes|Test_\w+|UUT_.+")


class _Segment(NamedTuple):
    rows: range  # of the cells, from its channel names to the next segment's
    names: tuple[str, ...]
    units: tuple[str, ...]
    tags: dict[str, str]  # of its header, each with the first channel's value


def is_labview(cells: Cells) -> bool:
    first = cells.text[:100, 0].tolist()
    return _END in first and ("LabVIEW Measurement" in first or _X in first)


def read_labview(cells: Cells, source: str, decimal: str | None) -> DataTable:
    """The segments one below the other, with their channels matched by name."""
    segments, is_data = _segments(cells)
    header, notes = segments[0].rows.start, ["Read as a LabVIEW measurement file"]
    units = segments[0].units
    if len({(segment.names, segment.units) for segment in segments}) > 1:
        cells, units = _aligned(cells, segments)
        notes.append("The segments differ in their channels or units, and are matched by name")
    decimal = decimal or _declared_mark(cells, segments[0])
    table = from_cells(cells, Layout(header, None, header + 1), source, decimal, is_data)
    if not len(table):
        return table
    columns = [_channel(column, units) for column in table.columns]
    first_lines = cells.lines[[segment.rows.start for segment in segments]]
    in_segment = np.searchsorted(first_lines, table.lines) - 1
    if segments[0].tags.get("X_Dimension", "Time").lower() == "time":
        seconds = _times(table, segments, in_segment, notes)
        columns = _with_clock(table, columns, seconds)
    if len(segments) > 1:
        columns.append(headed_column(cells.text.shape[1], "segment", "", in_segment + 1))
        notes.append(f'{len(segments):,} segments are joined, and numbered in a column "segment"')
    return replace(table, columns=tuple(columns), notes=(*notes, *table.notes))


def _segments(cells: Cells) -> tuple[list[_Segment], np.ndarray]:
    """The segments, and which rows of the cells hold samples."""
    first, count = cells.text[:, 0], len(cells.text)
    is_data = np.ones(count, bool)
    segments: list[_Segment] = []
    tags: dict[str, str] = {}
    units: list[str] = []
    in_header, special_start = True, None
    tagged = np.flatnonzero((first >= "A") | np.strings.startswith(first, "*"))
    for row, tag in zip(tagged.tolist(), first[tagged].tolist(), strict=True):
        if special_start is not None:
            if tag == _SPECIAL[1]:
                is_data[special_start : row + 1], special_start = False, None
        elif tag == _SPECIAL[0]:
            special_start = row
        elif tag == _X:
            names = cells.text[row, : cells.lengths[row]].tolist()
            own = ["", *units[1:], *[""] * len(names)][: len(names)]
            segments.append(_Segment(range(row, count), tuple(names), tuple(own), tags))
            in_header = is_data[row] = False
        elif in_header or _OPENS_HEADER.fullmatch(tag):
            if not in_header:
                in_header, tags, units = True, {}, []
            is_data[row] = False
            tags[tag] = cells.text[row, 1] if cells.text.shape[1] > 1 else ""
            units = cells.text[row].tolist() if tag == "Y_Unit_Label" else units
    if not segments:
        raise InputError(f'it is a LabVIEW file, but has no row of channel names ("{_X}").')
    stops = [segment.rows.start for segment in segments[1:]] + [count]
    return [
        segment._replace(rows=range(segment.rows.start, stop))
        for segment, stop in zip(segments, stops, strict=True)
    ], is_data


def _aligned(cells: Cells, segments: list[_Segment]) -> tuple[Cells, tuple[str, ...]]:
    """The cells with a column for each channel of any segment, and those columns' units.

    A sample in another unit than its column's gets that unit written behind it.
    """
    units: dict[tuple[str, int], str] = {}
    for segment in segments:
        for channel, unit in zip(_numbered(segment.names), segment.units, strict=True):
            if bool(units.setdefault(channel, unit)) != bool(unit):
                raise InputError(
                    f'channel "{channel[0]}" has a unit in some segments and none in others (see '
                    f"line {cells.lines[segment.rows.start]}). Save them as separate files."
                )
    if len(units) * len(cells.text) > MOST_BYTES // 4:
        raise InputError(f"its segments have {len(units):,} different channels, too many to join.")
    places = {channel: place for place, channel in enumerate(units)}
    text = np.zeros((len(cells.text), max(len(units), cells.text.shape[1]) + 1), TEXT)
    header = segments[0].rows.start
    text[:header, : cells.text.shape[1]] = cells.text[:header]
    text[header, : len(units)] = [name for name, _ in units]
    for segment in segments:
        rows = slice(segment.rows.start + 1, segment.rows.stop)
        for place, channel in enumerate(_numbered(segment.names)):
            samples, unit = cells.text[rows, place], segment.units[place]
            if unit != units[channel]:
                samples = np.where(samples == "", samples, np.strings.add(samples, f" {unit}"))
            text[rows, places[channel]] = samples
        # Cells beyond a segment's names stay beyond the header, where they mark their row as bad.
        beyond = np.any(cells.text[rows, len(segment.names) :] != "", axis=1)
        text[rows, -1][beyond] = "?"
    lengths = cells.lengths.copy()
    lengths[header] = len(units)
    return replace(cells, text=text, lengths=lengths, stored=None), tuple(units.values())


def _numbered(names: tuple[str, ...]) -> list[tuple[str, int]]:
    """Each name with the count of its namesakes before it."""
    return [(name, names[:place].count(name)) for place, name in enumerate(names)]


def _declared_mark(cells: Cells, segment: _Segment) -> str | None:
    """The header's decimal mark, unless a spreadsheet has since saved the samples with another."""
    mark = segment.tags.get("Decimal_Separator")
    samples = cells.text[segment.rows.start : segment.rows.stop][:50]
    return mark if mark in (".", ",") and marks_shown(samples.ravel().tolist()) <= {mark} else None


def _channel(column: Column, units: tuple[str, ...]) -> Column:
    place = index_of(column.letter)
    name = re.sub(r"\\(2C|09|0A|0D|5C)", lambda code: chr(int(code[1], 16)), column.header)
    return headed_column(place, name, units[place] if place < len(units) else "", column.cells)


def _times(
    table: DataTable, segments: list[_Segment], in_segment: np.ndarray, notes: list[str]
) -> np.ndarray:
    """The time of each row, in s. How it was found is added to `notes`."""

    def tagged(tag: str) -> np.ndarray:
        texts = np.array([segment.tags.get(tag, "") for segment in segments], TEXT)
        return table.numbers(replace(table.columns[0], cells=texts)).values[in_segment]

    first_row = np.searchsorted(in_segment, in_segment)  # of each row's segment
    seconds = table.numbers(table.columns[0]).values
    if np.isnan(seconds).all():
        seconds = tagged("X0") + tagged("Delta_X") * (np.arange(len(table)) - first_row)
        notes.append("time is counted from the header's X0 in steps of its Delta_X")
    if _runs_back(seconds, in_segment):
        stamps = [f"{each.tags.get('Date')} {each.tags.get('Time')}" for each in segments]
        dated = seconds_from_first(stamps)[in_segment] + seconds - seconds[first_row] + seconds[0]
        if np.isnan(dated).any() or _runs_back(dated, in_segment):
            notes.append("time starts again in some segments")
        else:
            notes.append("time starts again in some segments, so each is placed by its time stamp")
            return dated
    return seconds


def _runs_back(seconds: np.ndarray, in_segment: np.ndarray) -> bool:
    return bool(np.any((np.diff(seconds) <= 0) & (np.diff(in_segment) > 0)))


def _with_clock(table: DataTable, columns: list[Column], seconds: np.ndarray) -> list[Column]:
    """The first column as the time. Any further X_Value holds the times of the channel after it."""
    timed = [as_time(columns[0], seconds), *columns[1:]]
    if any(column.name.lower() == "time" for column in columns):  # the user's own takes the name
        timed[0] = replace(timed[0], name=_X)
    for place, column in enumerate(columns[1:-1], 1):
        if column.header == _X:
            own, first = (table.numbers(times).values for times in (column, columns[0]))
            timed[place + 1] = on_another_clock(timed[place + 1], own, first)
    return timed
