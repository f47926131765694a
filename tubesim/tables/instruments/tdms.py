"""NI's binary TDMS files, read by npTDMS. A group of channels is what a sheet is to a workbook."""

import io
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, reduce
from itertools import islice
from statistics import mode
from typing import Any

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, counted, quoted
from tubesim.tables.assembly import headed_column
from tubesim.tables.cells import TEXT
from tubesim.tables.instruments.common_clock import on_one_clock
from tubesim.tables.table import Column, DataTable
from tubesim.tables.workbook import place_of_sheet

_SECOND = np.timedelta64(1, "s")
_NO_DATE = np.datetime64("1971-01-01")  # a waveform without a start has NI's or Unix's year zero
_NEARLY_AS_LONG = 0.95


def read_tdms(content: bytes, source: str, sheet: str | int | None) -> DataTable:
    """The channels of one group, or of all groups in turn if they have the same ones."""
    if content.startswith(b"TDSh"):
        raise InputError("it is only the index of a TDMS file. Give the .tdms file beside it.")
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise InputError(
            "it is a TDMS file, which needs npTDMS. Install that with: pip install npTDMS"
        ) from None
    try:
        file = TdmsFile.read(io.BytesIO(content))
        groups, notes = _chosen([group for group in file.groups() if _channels(group)], sheet)
        if is_cut := file.file_status.incomplete_final_segment:
            notes.append("The file was cut off while it was written, and is read as far as it goes")
        table = _joined(groups, source, is_cut)
        return replace(table, notes=(*table.notes, *notes))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError("it is a damaged TDMS file.") from error


def _channels(group: Any) -> list[Any]:
    return [channel for channel in group.channels() if len(channel)]


def _unit(channel: Any) -> str:
    found = channel.properties
    return str(found.get("unit_string") or found.get("NI_UnitDescription") or "")


def _chosen(groups: list[Any], sheet: str | int | None) -> tuple[list[Any], list[str]]:
    """The groups to read, and a note on any that are passed over."""
    if not groups:
        raise InputError("there are no samples in it.")
    if sheet is not None:
        return [groups[place_of_sheet([group.name for group in groups], sheet, "group")]], []
    whole = [group for group in groups if not _is_decimated(group)] or groups
    if len({tuple((each.name, _unit(each)) for each in _channels(g)) for g in whole}) > 1:
        raise InputError(
            f"it has the groups {_named(whole)}, with different channels. "
            f"Choose one, as in {argument('sheet', whole[0].name)}."
        )
    if len(whole) < len(groups):
        return whole, [f"Passed over as decimated copies: {_named(filter(_is_decimated, groups))}"]
    return whole, []


def _is_decimated(group: Any) -> bool:
    """Whether it is a thinned copy of the samples, which NI's programs add for quick plotting."""
    return any(each.properties.get("DecimationLevel", 0) for each in (group, *group.channels()))


def _named(groups: Iterable[Any]) -> str:
    return ", ".join(quoted(group.name) for group in islice(groups, 20))


def _joined(groups: list[Any], source: str, is_cut: bool) -> DataTable:
    lengths = [max(map(len, _channels(group))) for group in groups]
    channels = list(zip(*map(_channels, groups), strict=True))  # each, as its part of each group
    notes, columns = ["Read as a TDMS file"], []
    clocks = _waveform_times(channels, lengths)
    counts = [sum(map(len, parts)) for parts in channels]
    usual = mode([counts[place] for place in clocks] or sorted(counts, reverse=True))
    for place, parts in enumerate(channels):
        pieces = [_padded(part[:], length) for part, length in zip(parts, lengths, strict=True)]
        column = _column(place, parts[0], np.concatenate(pieces))
        if parts[0].dtype.kind == "M":
            notes.append(f"{column} is in s from {parts[0][0]}")
        if (missing := usual - counts[place]) > 0 and place not in clocks:
            notes.append(f"{column} is {counted(missing, 'sample')} short")
        if place not in clocks and not is_cut:
            column = _checked_for_length(column, counts[place], usual)
        columns.append(column)
    times, time = {columns[place]: seconds for place, seconds in clocks.items()}, None
    if clocks and not any(column.name.lower() == "time" for column in columns):
        seconds = reduce(np.fmin, clocks.values())
        columns.append(time := headed_column(len(columns), "time", "s", seconds))
        notes.append("time is counted from the first waveform's start in steps of its increment")
    if len(groups) > 1:
        names = np.array([group.name for group in groups], TEXT).repeat(lengths)
        columns.append(headed_column(len(columns), "group", "", names))
        notes.append(f'{len(groups):,} groups are joined, and named in a column "group"')
    else:
        source = f"{source}, group {quoted(groups[0].name)}"
    table = DataTable(source, tuple(columns), np.arange(1, sum(lengths) + 1), notes=tuple(notes))
    return on_one_clock(table, times, time)


def _checked_for_length(column: Column, count: int, usual: int) -> Column:
    """A channel without times is paired with the others by its rows, if it has about as many."""
    if min(count, usual) + 1 >= _NEARLY_AS_LONG * max(count, usual):
        return column
    fault = (
        f"has {count:,} samples where others have {usual:,}, and no wf_increment that would give "
        "their times. Save the channels as waveforms, or at one rate"
    )
    return replace(column, fault=fault)


def _padded(samples: np.ndarray, length: int) -> np.ndarray:
    if samples.dtype.kind == "M":
        gap: Any = np.datetime64("NaT", "us")
    elif samples.dtype.kind in "biuf":
        samples, gap = samples.astype(float), np.nan
    else:
        samples, gap = np.array(list(map(str, samples)), TEXT), ""
    return np.concatenate([samples, np.full(length - len(samples), gap, samples.dtype)])


def _column(place: int, channel: Any, samples: np.ndarray) -> Column:
    if samples.dtype.kind == "M":
        return headed_column(place, channel.name, "s", (samples - samples[0]) / _SECOND)
    return headed_column(place, channel.name, _unit(channel), samples)


def _waveform_times(channels: list[tuple[Any, ...]], lengths: list[int]) -> dict[int, np.ndarray]:
    """The time of each row of each waveform, by its place among the channels.

    It is in s from the start of the first waveform, and NaN past the channel's last sample.
    """
    waveforms = {
        place: parts
        for place, parts in enumerate(channels)
        if all("wf_increment" in part.properties for part in parts)
    }
    dates = (_start_date(part) for parts in waveforms.values() for part in parts)
    origin = next((date for date in dates if date is not None), None)

    def timing(part: Any, group: int) -> tuple[float, float, int]:
        """The first time, the step and the count. Without a date, it starts with its group."""
        beside = (_start_date(each) for each in (part, *(p[group] for p in waveforms.values())))
        date = next((date for date in beside if date is not None), None)
        start = 0.0 if date is None else (date - origin) / _SECOND
        found = part.properties
        return start + found.get("wf_start_offset", 0.0), found["wf_increment"], len(part)

    @cache  # channels that share their times share one array
    def times(*timings: tuple[float, float, int]) -> np.ndarray:
        pieces = (start + step * np.arange(count) for start, step, count in timings)
        return np.concatenate(list(map(_padded, pieces, lengths)))

    return {
        place: times(*(timing(part, group) for group, part in enumerate(parts)))
        for place, parts in waveforms.items()
    }


def _start_date(channel: Any) -> Any:
    date = channel.properties.get("wf_start_time")
    return date if isinstance(date, np.datetime64) and date > _NO_DATE else None
