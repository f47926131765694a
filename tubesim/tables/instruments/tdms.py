"""NI's binary TDMS files, read by npTDMS. A group of channels is what a sheet is to a workbook."""

import io
from dataclasses import replace
from typing import Any

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, quoted
from tubesim.tables.assembly import headed_column
from tubesim.tables.cells import TEXT
from tubesim.tables.instruments.clock import on_another_clock
from tubesim.tables.table import Column, DataTable
from tubesim.tables.workbook import place_of_sheet

_SECOND = np.timedelta64(1, "s")


def read_tdms(content: bytes, source: str, sheet: str | int | None) -> DataTable:
    """The channels of one group, or of all groups in turn if they have the same ones."""
    if content.startswith(b"TDSh"):
        raise InputError("it is only the index of a TDMS file. Give the .tdms file beside it.")
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise InputError(
            'it is a TDMS file, which needs npTDMS. Install that with: pip install "tubesim[tdms]"'
        ) from None
    try:
        file = TdmsFile.read(io.BytesIO(content))
        groups = _chosen([group for group in file.groups() if _channels(group)], sheet)
        table = _joined(groups, source)
        if file.file_status.incomplete_final_segment:
            cut = "The file was cut off while it was written, and is read as far as it goes"
            return replace(table, notes=(*table.notes, cut))
        return table
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError("it is a damaged TDMS file.") from error


def _channels(group: Any) -> list[Any]:
    return [channel for channel in group.channels() if len(channel)]


def _unit(channel: Any) -> str:
    found = channel.properties
    return str(found.get("unit_string") or found.get("NI_UnitDescription") or "")


def _chosen(groups: list[Any], sheet: str | int | None) -> list[Any]:
    names = [group.name for group in groups]
    if not groups:
        raise InputError("there are no samples in it.")
    if sheet is not None:
        return [groups[place_of_sheet(names, sheet, "group")]]
    if len({tuple((each.name, _unit(each)) for each in _channels(g)) for g in groups}) > 1:
        raise InputError(
            f"it has the groups {', '.join(map(quoted, names[:20]))}, with different channels. "
            f"Choose one, as in {argument('sheet', names[0])}."
        )
    return groups


def _joined(groups: list[Any], source: str) -> DataTable:
    lengths = [max(map(len, _channels(group))) for group in groups]
    notes, columns, clock = ["Read as a TDMS file"], [], None
    for place, parts in enumerate(zip(*map(_channels, groups), strict=True)):
        pieces = [_padded(part[:], length) for part, length in zip(parts, lengths, strict=True)]
        column = _column(place, parts[0], np.concatenate(pieces))
        if parts[0].dtype.kind == "M":
            notes.append(f"{column} is in s from {parts[0][0]}")
        if missing := sum(lengths) - sum(map(len, parts)):
            notes.append(f"{column} is {missing:,} sample{'s' * (missing > 1)} short")
        if (seconds := _waveform_times(parts, lengths)) is not None:
            clock = seconds if clock is None else clock
            column = on_another_clock(column, seconds, clock)
        columns.append(column)
    if clock is not None and not any(column.name.lower() == "time" for column in columns):
        columns.append(headed_column(len(columns), "time", "s", clock))
        notes.append("time is counted from the first waveform's start in steps of its increment")
    if len(groups) > 1:
        names = np.array([group.name for group in groups], TEXT).repeat(lengths)
        columns.append(headed_column(len(columns), "group", "", names))
        notes.append(f'{len(groups):,} groups are joined, and named in a column "group"')
    else:
        source = f"{source}, group {quoted(groups[0].name)}"
    return DataTable(source, tuple(columns), np.arange(1, sum(lengths) + 1), notes=tuple(notes))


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


def _waveform_times(parts: tuple[Any, ...], lengths: list[int]) -> np.ndarray | None:
    """The times of a channel's samples through all groups, in s; None if it is no waveform."""
    if not all("wf_increment" in part.properties for part in parts):
        return None
    pieces, first = [], parts[0].properties.get("wf_start_time")
    for part, length in zip(parts, lengths, strict=True):
        found = part.properties
        start = found.get("wf_start_offset", 0.0)
        if first is not None:
            start += (found.get("wf_start_time", first) - first) / _SECOND
        pieces.append(start + found["wf_increment"] * np.arange(length))
    return np.concatenate(pieces)
