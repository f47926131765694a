"""A time series averaged into runs: by its column of run names, or over its steady stretches."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.schema.log import LogTable
from tubesim.lab.logs import steady
from tubesim.lab.logs.log_settings import setting_error
from tubesim.quantities.errors import InputError, counted, quoted
from tubesim.quantities.glossary import Quantity
from tubesim.quantities.units import convert, fits, show, split, to_si
from tubesim.quantities.value_types import Floats
from tubesim.tables import headers
from tubesim.tables.matching import Matched
from tubesim.tables.table import Column

# The band in which a reading counts as steady, by SI unit: a size, or else a share of the reading.
_STEADY_SIZE = {"K": 0.2, "-": 0.01}
_STEADY_SHARE = {"Pa": 0.005, "V": 0.01, "A": 0.01}
_USUAL_SHARE, _DROP_SHARE = 0.02, 0.05
_NOISIEST = 5.0  # bands: more than this is no instrument's noise
_RARE = 0.01  # of the samples
_NOT_WATCHED = ("ambient_temperature", "heat_loss")

_MOST_BLOCKS = 20_000  # a longer record is searched as the means of blocks of samples
_TIME_HEADERS = ("time", "t", "xvalue", "timestamp", "elapsed", "elapsedtime", "datetime")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d):(\d\d)(?:[.,:](\d+))?\s*([AP]M)?", re.IGNORECASE)
_DAY = 86_400.0
_MOST_NAMED = 5

Channels = Mapping[str, np.ndarray]


class Run(NamedTuple):
    name: str
    rows: np.ndarray  # its samples, among the usable rows of the log


@dataclass(frozen=True, kw_only=True, eq=False)
class Record:
    """A time series, thinned for plotting, and the stretches of it that were averaged."""

    time: Floats  # in seconds from the start, or the sample's number if `has_time` is false
    has_time: bool
    channels: dict[str, Floats]  # in SI
    quantities: dict[str, Quantity]
    stretches: list[tuple[str, float, float]]  # each run's name, first time and last time


class Averages(NamedTuple):
    runs: list[Run]
    means: dict[str, np.ndarray]
    standard_errors: dict[str, np.ndarray]
    record: Record
    time_column: Column | None
    notes: list[str]
    warnings: list[str]


def averaged(
    matched: Matched, values: Channels, quantities: dict[str, Quantity], settings: LogTable
) -> Averages:
    """Each channel's mean and its standard error, in each run. `quantities` names the channels."""
    count, (time, time_column) = len(matched.rows), _times(matched)
    channels = {name: values[name] for name in quantities if np.isfinite(values[name]).any()}
    tolerances = _tolerances(channels, quantities, settings)
    notes: list[str] = []
    warnings: list[str] = []
    if "run" in values and (values["run"] != "").any():
        how, runs = "by the column of runs", _named_runs(values["run"])
        warnings += _drifts(runs, channels, tolerances)
        if single := sum(len(run.rows) == 1 for run in runs):
            warnings.append(f"There is only one sample to average in {single:,} of the runs.")
    else:
        how = "over steady stretches"
        if spikes := _blank_spikes(channels, tolerances):
            notes.append(f"Lone spikes are left out: {', '.join(spikes)}")
        try:
            runs = _steady_runs(channels, tolerances, count, time, settings.steady_time)
        except InputError as error:
            raise error.within(matched.table.source) from None
    warnings = warnings or list(_fluctuations(runs, channels, tolerances))
    means = {name: column[[run.rows[0] for run in runs]] for name, column in values.items()}
    means["run"], errors = np.array([run.name for run in runs], object), {}
    for name, column in channels.items():
        samples = [column[run.rows][np.isfinite(column[run.rows])] for run in runs]
        means[name] = np.array([own.mean() if len(own) else math.nan for own in samples])
        errors[name] = np.array([steady.standard_error(own) for own in samples])
    sizes = sorted({len(run.rows) for run in runs})
    each = f"{sizes[0]:,}" + (f" to {sizes[-1]:,}" if len(sizes) > 1 else "")
    note = f"Averaged {how}: {counted(len(runs), 'run')} of {each} samples"
    record = _record(runs, channels, quantities, count, time)
    return Averages(runs, means, errors, record, time_column, [note, *notes], warnings)


def has_a_watched_channel(values: Channels, quantities: dict[str, Quantity]) -> bool:
    """Whether anything was read by which a stretch could be judged as steady."""
    return any(name not in _NOT_WATCHED and np.isfinite(values[name]).any() for name in quantities)


def looks_like_a_time_series(
    matched: Matched, values: Channels, quantities: dict[str, Quantity]
) -> bool:
    """Whether the rows are seconds apart, or most of them barely differ from the one before."""
    count = len(matched.rows)
    if count < 10 or len(set(values.get("run", ()))) == count:
        return False
    if (time := _times(matched)[0]) is not None:
        return bool(np.median(np.diff(time)) <= 30)
    alike = np.ones(count - 1, bool)
    for name, entry in quantities.items():
        little = 1.0 if entry.unit == "K" else 0.05 * np.abs(values[name][1:])
        alike &= ~(np.abs(np.diff(values[name])) > little)
    return bool(alike.mean() > 0.7)


def _times(matched: Matched) -> tuple[np.ndarray | None, Column | None]:
    """The seconds since the first usable row, and their column, if there is one of rising times."""
    table = matched.table
    for column in table.columns:
        name, unit = next(headers.suffix_readings(column.name), (column.name, column.unit))
        if not {headers.key(name), headers.key(column.name)}.intersection(_TIME_HEADERS):
            continue
        if column.is_text and _CLOCK.search(column.cells[matched.rows[0]]):
            time = _clock_times(column.cells[matched.rows].tolist())
        elif fits(unit, "time") and (unit or headers.key(name) != "t"):
            time = convert(table.numbers(column).values[matched.rows], unit, "time")
        else:
            continue
        if (np.diff(time) >= 0).all() and time[-1] > time[0]:
            return time - time[0], column
    return None, None


def _clock_times(cells: list[str]) -> np.ndarray:
    """Only the time of day is read, since 01/02/2026 is two dates. A step back is midnight."""
    times = np.full(len(cells), math.nan)
    for row, found in enumerate(map(_CLOCK.search, cells)):
        if found:
            hour, minute, second, fraction, half = found.groups()
            hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
            times[row] = 3600 * hours + 60 * int(minute) + float(f"{second}.{fraction or 0}")
    return times + _DAY * np.cumsum(np.diff(times, prepend=times[0]) < -_DAY / 2)


class _Tolerance(NamedTuple):
    quantity: Quantity  # of a difference
    size: float
    share: float

    def at(self, reading: Any) -> Any:
        return self.size + self.share * np.abs(reading)


def _tolerances(
    channels: Channels, quantities: dict[str, Quantity], settings: LogTable
) -> dict[str, _Tolerance]:
    """The band of each channel that must be steady."""
    found = {}
    for name, column in channels.items():
        entry, typed = quantities[name].as_difference(), settings.steady_within.get(name)
        if typed is not None:
            is_share = isinstance(typed, str) and (split(typed) or ("", ""))[1] == "%"
            try:
                value = to_si(typed, "relative" if is_share else entry)
            except InputError as error:
                raise setting_error(f"steady_within.{name}", str(error)) from None
            if value <= 0 or (is_share and entry.unit == "K"):
                reason = "It must be positive, and in K for a temperature."
                raise setting_error(f"steady_within.{name}", reason)
            size, share = (0.0, value) if is_share else (value, 0.0)
        elif name in _NOT_WATCHED:
            continue
        else:
            size = _STEADY_SIZE.get(entry.unit, 0.0)
            share = 0.0 if size else _STEADY_SHARE.get(entry.unit, _USUAL_SHARE)
            share = _DROP_SHARE if name == "pressure_drop" else share
        # A share of a reading that is near zero, as with the heater off, would be no band at all.
        least = share * 1e-2 * np.nanmax(np.abs(column)) or 1e-12
        found[name] = _Tolerance(entry, max(size, least), share)
    return found


def _named_runs(names: np.ndarray) -> list[Run]:
    """Rows without a name lie between runs."""
    rows: dict[str, list[np.ndarray]] = {}
    for block in np.split(np.arange(len(names)), np.flatnonzero(names[1:] != names[:-1]) + 1):
        rows.setdefault(names[block[0]], []).append(block)
    return [Run(name, np.concatenate(blocks)) for name, blocks in rows.items() if name]


def _drifts(
    runs: list[Run], channels: Channels, tolerances: dict[str, _Tolerance]
) -> Iterator[str]:
    """A warning for each named run in which something moved by more than its band."""
    for run in runs:
        bands_moved = {}
        for name, tolerance in tolerances.items():
            samples = channels[name][run.rows]
            change, error = steady.drift(samples)
            if abs(change) > 3 * error and (band := tolerance.at(np.nanmean(samples))):
                text = f"{name} by {show(change, tolerance.quantity, 2)}"
                bands_moved[text] = (abs(change) - 2 * error) / band
        worst_first = sorted(bands_moved, key=bands_moved.__getitem__, reverse=True)
        if moved := [text for text in worst_first if bands_moved[text] > 1]:
            more = " and others" if len(moved) > _MOST_NAMED else ""
            yield (
                f"Run {quoted(run.name)} is not steady, but is averaged whole. These drift: "
                f"{', '.join(moved[:_MOST_NAMED])}{more}."
            )


def _fluctuations(
    runs: list[Run], channels: Channels, tolerances: dict[str, _Tolerance]
) -> Iterator[str]:
    """A warning for the channel that scatters most, if that is more than noise is likely to."""
    worst = (_NOISIEST, "", "", 0.0)
    for name, tolerance in tolerances.items():
        for run in runs:
            samples = channels[name][run.rows]
            if len(samples := samples[np.isfinite(samples)]):
                spread = float(samples.std())
                worst = max(worst, (spread / tolerance.at(samples.mean()), name, run.name, spread))
    _, name, run_name, spread = worst
    if name:
        yield (
            f"In run {quoted(run_name)}, {name} has a standard deviation of "
            f"{show(spread, tolerances[name].quantity, 2)}. Look at the record: the flow may "
            "oscillate, or the rows may not be samples of one operating point."
        )


def _blank_spikes(channels: dict[str, np.ndarray], tolerances: dict[str, _Tolerance]) -> list[str]:
    """Blank rare samples that stand far from their neighbours, and count them by channel."""
    from scipy.ndimage import median_filter

    found = []
    for name, tolerance in tolerances.items():
        filled = _block_means(channels[name], 1)
        usual = median_filter(filled, steady.WINDOW, mode="mirror")
        step = np.percentile(np.abs(np.diff(filled, prepend=filled[0])), 75)
        spikes = np.abs(filled - usual) > np.maximum(_NOISIEST * tolerance.at(usual), 8 * step)
        spikes[[0, -1]] = False  # at an end, a steep transient looks the same
        if 0 < (count := int(spikes.sum())) <= max(1, _RARE * len(spikes)):
            channels[name] = np.where(spikes, np.nan, channels[name])
            found.append(f"{count:,} in {name}")
    return found


def _steady_runs(
    channels: Channels,
    tolerances: dict[str, _Tolerance],
    count: int,
    time: np.ndarray | None,
    steady_time: float | None,
) -> list[Run]:
    if steady_time and time is None:
        raise setting_error("steady_time", 'The log has no rising column such as "time [s]".')
    per_second = 1.0 if time is None else (count - 1) / time[-1]
    block = max(1, math.ceil(count / _MOST_BLOCKS), min(round(per_second), count // 100))
    shortest = None
    if steady_time:
        block = max(math.ceil(count / _MOST_BLOCKS), int(steady_time * per_second / 20), 1)
        shortest = max(round(steady_time * per_second / block), 2 * steady.WINDOW)
    if count // block < (shortest or steady.SHORTEST):
        fewest = (shortest or steady.SHORTEST) * block
        raise InputError(
            f"a steady stretch takes {fewest:,} samples, and there are {count:,}. To average "
            'fewer, add a column "run" that names the run of each row.'
        )
    values = np.column_stack([_block_means(channels[name], block) for name in tolerances])
    limits = [tolerance.at(values[:, n]) for n, tolerance in enumerate(tolerances.values())]
    bands = steady.bands_of(values, np.column_stack(limits))
    stretches = steady.steady_stretches(values, bands, shortest)
    if not stretches:
        raise InputError(_what_moved(bands, tolerances))
    return [
        Run(f"S{number}", np.arange(start * block, min(stop * block, count)))
        for number, (start, stop) in enumerate(stretches, 1)
    ]


def _block_means(column: np.ndarray, block: int) -> np.ndarray:
    """The mean of every `block` samples, with gaps bridged by straight lines."""
    known, starts = np.isfinite(column), np.arange(0, len(column), block)
    counts = np.add.reduceat(known, starts, dtype=int)
    sums = np.add.reduceat(np.where(known, column, 0.0), starts)
    return np.interp(starts, starts[counts > 0], sums[counts > 0] / counts[counts > 0])


def _what_moved(bands: steady.Bands, tolerances: dict[str, _Tolerance]) -> str:
    ranges, widths = np.ptp(bands.smoothed, axis=0), np.median(bands.width, axis=0)
    names, worst = list(tolerances), np.argsort(-ranges / widths)[:_MOST_NAMED]
    moved = []
    for channel in worst[(ranges > widths)[worst]] if (ranges > widths).any() else worst[:1]:
        entry = tolerances[names[channel]].quantity
        by, band = (show(size[channel], entry, 2) for size in (ranges, widths))
        moved.append(f"{names[channel]} moves by {by} (steady is within {band})")
    return (
        f"no stretch of the record is steady. Over the record, {', '.join(moved)}. Widen a band "
        'with steady_within under [log], or name the rows of each run in a column "run".'
    )


def _record(
    runs: list[Run],
    channels: Channels,
    quantities: dict[str, Quantity],
    count: int,
    time: np.ndarray | None,
) -> Record:
    axis = np.arange(1.0, count + 1) if time is None else time
    block = math.ceil(count / _MOST_BLOCKS)
    return Record(
        time=_block_means(axis, block),
        has_time=time is not None,
        channels={name: _block_means(column, block) for name, column in channels.items()},
        quantities={name: quantities[name] for name in channels},
        stretches=[(run.name, float(axis[run.rows[0]]), float(axis[run.rows[-1]])) for run in runs],
    )
