"""The case's `[log]` table put to use: columns, scales, offsets and the places of the taps."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case, sections
from tubesim.case.schema.log import LogTable
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.glossary import Quantity, quantity
from tubesim.quantities.units import fits, show, split, to_si
from tubesim.tables.choosing import Overrides, Wanted, choose, told_of
from tubesim.tables.table import DataTable

# The ends of the whole line, which lie outside any fitting or plenum there.
LINE_INLET, LINE_OUTLET = -math.inf, math.inf

_NO_SETTINGS = LogTable.unchecked({})
_SIGNALS = (quantity("voltage"), quantity("current"), Quantity("frequency", "1/s", "", "1/s"))
_TRANSDUCER = re.compile(r"(.+)(?:\sper\s|/)(.+)")


class Taps(NamedTuple):
    """Where the pressures are read, in metres from the start of the first segment."""

    inlet: float
    outlet: float
    drop: tuple[float, float]


class Conversion(NamedTuple):
    """From a column to the quantity in SI: value = scale × reading + offset."""

    scale: float
    offset: float
    signal: Quantity | None  # what the column holds, if not the quantity itself
    description: str


def settings_of(case: Case) -> LogTable:
    return case.log or _NO_SETTINGS


def setting_error(key: str, reason: str) -> InputError:
    return InputError(f"log.{key}: {reason}", key=f"log.{key}", reason=reason)


def check_names(case: Case, known: Mapping[str, Wanted]) -> None:
    """Refuse an entry of `[log]` that is named after no quantity or sensor."""
    for table in ("columns", "scales", "offsets", "steady_within"):
        for name in getattr(settings_of(case), table):
            if name not in known:
                reason = f"It is no quantity of a log, and no sensor.{did_you_mean(name, known)}"
                raise setting_error(f"{table}.{name}", reason)
            if table != "columns" and not known[name].entry.unit:
                raise setting_error(f"{table}.{name}", "It is text, not a number.")


def assigned_columns(
    case: Case, table: DataTable, known: Mapping[str, Wanted], overrides: Overrides
) -> dict[str, str]:
    """The header for each quantity that has one assigned. `overrides` outrank `[log]`."""
    assigned = told_of(overrides, known)
    for name, header in settings_of(case).columns.items():
        if name in assigned:
            continue
        assigned[name] = header if isinstance(header, str) else f"{header:g}"
        try:
            choose(table, [known[name]], {name: assigned[name]})
        except InputError as error:
            raise setting_error(f"columns.{name}", f"{error} {table.headers_found()}.") from None
    return assigned


def conversions_of(case: Case, known: Mapping[str, Wanted]) -> dict[str, Conversion]:
    """For each quantity that has a scale or an offset."""
    settings, found = settings_of(case), {}
    for name in {**settings.scales, **settings.offsets}:
        entry, typed, added = known[name].entry, settings.scales.get(name), 0.0
        try:
            scale, signal = (1.0, None) if typed is None else _scale(typed, entry)
        except InputError as error:
            raise setting_error(f"scales.{name}", str(error)) from None
        steps = [] if typed is None else [f"scaled by {typed}"]
        if (offset := settings.offsets.get(name)) is not None:
            try:
                # A transducer's offset is its value at no signal, so "0 C" is 273.15 K there.
                added = to_si(offset, entry if signal else entry.as_difference())
            except InputError as error:
                raise setting_error(f"offsets.{name}", str(error)) from None
            steps.append(f"offset by {show(added, entry if signal else entry.as_difference())}")
        found[name] = Conversion(scale, added, signal, f"{name} is {' and '.join(steps)}")
    return found


def _scale(typed: Any, entry: Quantity) -> tuple[float, Quantity | None]:
    """The factor between SI values, and the signal that it applies to."""
    if not isinstance(typed, str) or (split(typed) or ("", "?"))[1] in ("", "%"):
        if entry.unit == "K" and not entry.difference:
            raise InputError("A factor on a temperature depends on its scale. Give an offset.")
        return to_si(typed, "relative"), None
    if parts := _TRANSDUCER.fullmatch(typed):
        span, output = parts[1].strip(), parts[2].strip()
        number, unit = split(output) or ("1", output)
        if unit:
            for signal in _SIGNALS:
                if fits(unit, signal) and (size := to_si(f"{number} {unit}", signal)):
                    return to_si(span, entry.as_difference()) / size, signal
    raise InputError(
        f'{quoted(typed)} must be a number, or a span for a signal, as in "50 A per 60 mV".'
    )


def taps_of(case: Case) -> Taps:
    settings = settings_of(case)
    inlet = LINE_INLET if settings.inlet_tap is None else settings.inlet_tap
    outlet = LINE_OUTLET if settings.outlet_tap is None else settings.outlet_tap
    drop = settings.pressure_drop_taps or (inlet, outlet)
    given = {"inlet_tap": [inlet], "outlet_tap": [outlet], "pressure_drop_taps": drop}
    for key, places in given.items():
        for place in filter(math.isfinite, places):
            if has_branches(case):
                raise setting_error(key, "A tap needs a case without branches.")
            if place > line_length(case) * (1 + 1e-9):
                end = show(line_length(case), "z")
                raise setting_error(key, f"{show(place, 'z')} is beyond the outlet, at {end}.")
    for key, places in (("outlet_tap", (inlet, outlet)), ("pressure_drop_taps", drop)):
        apart = np.isinf(places).all() or np.diff(np.clip(places, 0, line_length(case))).all()
        if len(places) != 2 or places[0] >= places[1] or not apart:
            raise setting_error(key, "There must be two taps, the upstream one first.")
    return Taps(inlet, outlet, (drop[0], drop[1]))


def has_branches(case: Case) -> bool:
    return bool(case.branch) or any(segment.branch for segment in case.segment)


def line_length(case: Case) -> float:
    return float(sum(section.channel.length for section in sections(case)))
