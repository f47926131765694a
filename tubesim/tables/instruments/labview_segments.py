"""The segments of a LabVIEW measurement file: their headers, and their channels by name."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tubesim.quantities.errors import InputError
from tubesim.tables.cells import MOST_BYTES, TEXT, Cells

X_VALUE = "X_Value"  # heads the column of times, and so starts each row of channel names
END_OF_HEADER = "***End_of_Header***"
_SPECIAL = ("***Start_Special***", "***End_Special***")
_OPENS_HEADER = re.compile(r"LabVIEW Measurement|Channels|Notes|Test_\w+|UUT_.+")
_TIMING = ("Samples", "X0", "Delta_X", "Date", "Time")  # the tags that each channel has of its own


class Segment(NamedTuple):
    rows: range  # of the cells, from its channel names to the next segment's
    names: tuple[str, ...]
    units: tuple[str, ...]
    tags: dict[str, str]  # of its header, each with the first channel's value
    timing: dict[str, list[str]]  # the whole row of each of `_TIMING` in which the channels differ


def find_segments(cells: Cells) -> tuple[list[Segment], np.ndarray]:
    """The segments, and which rows of the cells hold samples."""
    first, count = cells.text[:, 0], len(cells.text)
    is_data = np.ones(count, bool)
    segments: list[Segment] = []
    tags: dict[str, str] = {}
    timing: dict[str, list[str]] = {}
    units: list[str] = []
    in_header, special_start = True, None
    tagged = np.flatnonzero((first >= "A") | np.strings.startswith(first, "*"))
    for row, tag in zip(tagged.tolist(), first[tagged].tolist(), strict=True):
        if special_start is not None:
            if tag == _SPECIAL[1]:
                is_data[special_start : row + 1], special_start = False, None
        elif tag == _SPECIAL[0]:
            special_start = row
        elif tag == X_VALUE:
            names = cells.text[row, : cells.lengths[row]].tolist()
            own = ["", *units[1:], *[""] * len(names)][: len(names)]
            segments.append(Segment(range(row, count), tuple(names), tuple(own), tags, timing))
            in_header = is_data[row] = False
        elif in_header or _OPENS_HEADER.fullmatch(tag):
            if not in_header:
                in_header, tags, timing, units = True, {}, {}, []
            is_data[row] = False
            tags[tag] = cells.text[row, 1] if cells.text.shape[1] > 1 else ""
            units = cells.text[row].tolist() if tag == "Y_Unit_Label" else units
            if tag in _TIMING and len(set(cells.text[row, 1:].tolist()) - {""}) > 1:
                timing[tag] = cells.text[row].tolist()
    if not segments:
        raise InputError(f'it is a LabVIEW file, but has no row of channel names ("{X_VALUE}").')
    stops = [segment.rows.start for segment in segments[1:]] + [count]
    return [
        segment._replace(rows=range(segment.rows.start, stop))
        for segment, stop in zip(segments, stops, strict=True)
    ], is_data


def aligned(cells: Cells, segments: list[Segment]) -> tuple[Cells, tuple[str, ...]]:
    """The cells with a column for each channel of any segment, and those columns' units.

    A sample in another unit than its column's gets that unit written behind it.
    """
    units: dict[tuple[str, int], str] = {}
    for segment in segments:
        for channel, unit in zip(numbered(segment.names), segment.units, strict=True):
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
        for place, channel in enumerate(numbered(segment.names)):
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


def numbered(names: tuple[str, ...]) -> list[tuple[str, int]]:
    """Each name with the count of its namesakes before it."""
    return [(name, names[:place].count(name)) for place, name in enumerate(names)]
