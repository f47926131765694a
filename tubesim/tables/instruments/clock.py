"""A logger's time stamps, as seconds from the first one."""

from dataclasses import replace

import numpy as np

from tubesim.tables.table import Column

# 12/25/2026 09:51:00:123, 2026-12-25T09:51:00.123, 25.12.2026 9:51:00 PM, or the time alone.
_STAMP = (
    r"(?i)^(?:(?P<first>\d{1,4})[-/.](?P<second>\d{1,2})[-/.](?P<third>\d{1,4})[ T]+)?"
    r"(?P<hours>\d{1,3}):(?P<minutes>\d{1,2}):(?P<seconds>\d{1,3})"
    r"(?:(?P<mark>[:.,])(?P<fraction>\d{1,30}))? ?(?P<half>[ap]m)?$"
)
_DAY = 86_400.0


def as_time(column: Column, seconds: np.ndarray) -> Column:
    """The column as the table's clock. It is still found under its own header."""
    return replace(column, name="time", unit="s", cells=seconds, stored=None)


def seconds_from_first(stamps: list[str]) -> np.ndarray:
    """The time since the first stamp that can be read, in s; NaN for one that cannot.

    Day and month are taken in the order that gives real dates and the shortest log.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    parts = pc.extract_regex(pa.array(stamps, pa.string()), _STAMP)

    def number(name: str) -> np.ndarray:
        digits = pc.struct_field(parts, name)
        given = pc.if_else(pc.equal(digits, ""), None, digits)
        return given.cast(pa.float64()).to_numpy(zero_copy_only=False)

    def holds(name: str, text: str) -> np.ndarray:
        same = pc.equal(pc.utf8_lower(pc.struct_field(parts, name)), text)
        return same.fill_null(False).to_numpy(zero_copy_only=False)

    hours, afternoon = number("hours"), holds("half", "pm")
    read = np.flatnonzero(~np.isnan(hours))
    if not len(read):
        return hours
    hours = np.where(afternoon | holds("half", "am"), hours % 12 + 12 * afternoon, hours)
    places = pc.utf8_length(pc.struct_field(parts, "fraction")).fill_null(0).to_numpy()
    # After a colon, the digits count milliseconds.
    fraction = np.nan_to_num(number("fraction")) / np.where(holds("mark", ":"), 1e3, 10.0**places)
    clock = 3600 * hours + 60 * number("minutes") + number("seconds") + fraction
    first, second, third = number("first"), number("second"), number("third")
    if np.isnan(first).all():
        clock[read] = np.unwrap(clock[read], period=_DAY)  # past midnight
    else:
        orders = [(third, first, second), (third, second, first), (first, second, third)]
        days = min((_days(*order) for order in orders), key=_unlikeliness)
        read = np.flatnonzero(~np.isnan(days))
        if not len(read):
            return days
        clock += _DAY * (days - days[read[0]])
    return np.round(clock - clock[read[0]], 6)


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days since 1970, or NaN for what is no date."""
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(real, 12 * (np.where(year < 100, year + 2000, year) - 1970) + month - 1, 0)
    starts = months.astype(np.int64).astype("datetime64[M]").astype("datetime64[D]").astype(float)
    return np.where(real, starts + day - 1, np.nan)


def _unlikeliness(days: np.ndarray) -> tuple[int, float]:
    real = days[~np.isnan(days)]
    return -len(real), float(np.abs(np.diff(real)).sum())
