"""When the rows of a LabVIEW measurement file, and each of its channels, were sampled."""

from dataclasses import replace

import numpy as np

from tubesim.tables.cells import TEXT, index_of
from tubesim.tables.instruments.clock import seconds_from_first
from tubesim.tables.instruments.common_clock import times_beside
from tubesim.tables.instruments.labview_segments import X_VALUE, Segment, numbered
from tubesim.tables.table import Column, DataTable

_NO_DATE = ("1903", "1904")  # LabVIEW's year zero, in any time zone


def row_times(
    table: DataTable, segments: list[Segment], in_segment: np.ndarray, notes: list[str]
) -> np.ndarray:
    """The time of each row, in s. How it was found is added to `notes`."""

    def numbers(texts: list[str]) -> np.ndarray:
        return _by_row(table, texts, in_segment)

    first_row = np.searchsorted(in_segment, in_segment)  # of each row's segment
    seconds = table.numbers(table.columns[0]).values
    if np.isnan(seconds).all():
        starts = numbers([segment.tags.get("X0", "") for segment in segments])
        steps = numbers(list(map(_row_step, segments)))
        seconds = starts + steps * (np.arange(len(table)) - first_row)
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


def _by_row(table: DataTable, texts: list[str], in_segment: np.ndarray) -> np.ndarray:
    """A number from each segment's header, repeated for its rows."""
    return table.numbers(replace(table.columns[0], cells=np.array(texts, TEXT))).values[in_segment]


def _row_step(segment: Segment) -> str:
    """The Delta_X of the channel with the most samples, which has one in every row."""
    counts = [int(text) if text.isdecimal() else 0 for text in segment.timing.get("Samples", ())]
    if counts and "Delta_X" in segment.timing:
        return segment.timing["Delta_X"][counts.index(max(counts))]
    return segment.tags.get("Delta_X", "")


def _runs_back(seconds: np.ndarray, in_segment: np.ndarray) -> bool:
    return bool(np.any((np.diff(seconds) <= 0) & (np.diff(in_segment) > 0)))


def channel_times(
    table: DataTable, segments: list[Segment], in_segment: np.ndarray, seconds: np.ndarray
) -> dict[Column, np.ndarray]:
    """The time of each row of each channel, from that of each row; nothing if they are one.

    A channel has a column X_Value of its own, or else its own X0 and Delta_X in the header.
    """
    x_columns = [column for column in table.columns if column.header == X_VALUE]
    channels = [c for c in table.columns if c.header not in (X_VALUE, "Comment") and c.header]
    if len(channels) < 2 or (len(x_columns) == 1 and not any(each.timing for each in segments)):
        return {}
    headers = _Headers(table, segments, in_segment)
    first_row = np.searchsorted(in_segment, in_segment)  # of each row's segment
    if len(x_columns) > 1:
        written = {column: table.numbers(column).values for column in x_columns}
        shift = (seconds - written[x_columns[0]])[first_row]  # which placed the segments
        times = times_beside(table, written)
        times = {c: times[c] + shift + headers.delay(c) for c in channels if c in times}
    else:
        # One header may serve many writes. Each takes as many rows as its longest channel.
        longest = np.fmax.reduce([headers.number("Samples", channel) for channel in channels])
        rows = np.arange(len(table))
        within = np.fmod(rows - first_row, np.where(longest >= 1, longest, np.inf)).astype(int)
        starts = seconds[rows - within]
        if not within.any():  # each row is one scan, whatever the header says of steps
            return {}
        times = {}
        for channel in channels:
            lead = np.nan_to_num(headers.number("X0", channel) - headers.number("X0", None))
            steps = headers.number("Delta_X", channel) * within
            times[channel] = starts + lead + headers.delay(channel) + steps
    return {channel: np.where(channel.cells == "", np.nan, own) for channel, own in times.items()}


class _Headers:
    """What the segments' headers say of a channel, at each row. None is the first channel."""

    def __init__(self, table: DataTable, segments: list[Segment], in_segment: np.ndarray) -> None:
        self.table, self.segments, self.in_segment = table, segments, in_segment
        layouts = dict.fromkeys(segment.names for segment in segments)
        self.places = {
            names: {channel: place for place, channel in enumerate(numbered(names))}
            for names in layouts
        }
        # The table's columns are in the order in which the segments first name them.
        self.channels = list(dict.fromkeys(c for places in self.places.values() for c in places))

    def texts(self, tag: str, channel: Column | None) -> list[str]:
        """One for each segment."""
        texts = []
        for segment in self.segments:
            own = ""
            if channel is not None and tag in segment.timing:
                place = self.places[segment.names].get(self.channels[index_of(channel.letter)])
                own = "" if place is None else segment.timing[tag][place]
            texts.append(own or segment.tags.get(tag, ""))
        return texts

    def number(self, tag: str, channel: Column | None) -> np.ndarray:
        return _by_row(self.table, self.texts(tag, channel), self.in_segment)

    def delay(self, channel: Column) -> np.ndarray:
        """How much later than the first channel it starts by its time stamp, unless X0 says so."""
        stamps = [
            "" if date.startswith(_NO_DATE) else f"{date} {time}"
            for each in (None, channel)
            for date, time in zip(self.texts("Date", each), self.texts("Time", each), strict=True)
        ]
        first, own = np.split(seconds_from_first(stamps), 2)
        has_own_x0 = np.abs(self.number("X0", channel) - self.number("X0", None)) > 0
        return np.where(has_own_x0, 0.0, np.nan_to_num(own - first)[self.in_segment])
