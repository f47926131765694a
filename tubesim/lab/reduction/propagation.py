"""Instrument uncertainties put through the data reduction, to first order."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.table import saturation_pressure
from tubesim.lab.column_names import END_PRESSURES, LOG_COLUMNS
from tubesim.lab.logs.log import Log
from tubesim.lab.logs.log_settings import setting_error, settings_of
from tubesim.lab.reduction.heat_loss import LOSS_TERMS
from tubesim.lab.reduction.rig import SENSORS, Readings, Rig, per_run
from tubesim.quantities.arguments import argument_name
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.glossary import Quantity, quantity
from tubesim.quantities.units import split, to_si

SCATTER = "scatter"  # the source that stands for the standard errors of a time series' means
_QUANTITY = {
    SENSORS: "temperature",
    "preheat": "power",
    "secondary_htc": "htc",
    "secondary_specific_heat": "specific_heat",
    "secondary_density": "density",
}
_STEP = 1e-2  # of an uncertainty, for its derivative
_FULL_SCALE = re.compile(r"(.+?%)\s*(?:of|FS|of full scale)\s*(\d.*)", re.IGNORECASE)
_PLUS = re.compile(r"(?<![eE])\+")


class Source(NamedTuple):
    """One independent source of uncertainty."""

    name: str  # in the budget
    reading: str
    size: np.ndarray  # in SI, in the shape of the reading; NaN where there is none


def uncertainty_of(value: Any, entry: Quantity, reading: Any) -> np.ndarray:
    """In SI, from a size such as "0.2 K", "1 %" of the reading, "0.25 % of 20 bar", or a sum."""
    terms = _PLUS.split(value.lstrip("±+ ")) if isinstance(value, str) else [value]
    return sum((_term(term, entry, reading) for term in terms), np.zeros_like(reading, float))


def _term(value: Any, entry: Quantity, reading: Any) -> Any:
    value = value.strip() if isinstance(value, str) else value
    if isinstance(value, str) and (full := _FULL_SCALE.fullmatch(value)):
        return _term(full[2], entry, reading) * _term(full[1], quantity("relative"), 1.0)
    unit = (split(value) or ("", ""))[1] if isinstance(value, str) else None
    if unit and unit.startswith("%") and unit != "%":
        raise InputError('a share of full scale needs that scale, as in "0.25 % of 20 bar".')
    if unit == "%" and entry.unit == "K" and not entry.difference:
        raise InputError('a share of a temperature depends on its scale. Give it as in "0.2 K".')
    if unit == "" and entry.unit != "-":
        raise InputError(f'give it a unit, such as {entry.as_difference().display} or "%".')
    size = to_si(value, "relative" if unit == "%" else entry.as_difference())
    if size < 0:
        raise InputError("it cannot be negative.")
    return size * np.abs(reading) if unit == "%" else size


def sources_of(
    log: Log,
    rig: Rig,
    readings: Readings,
    given: Mapping[str, Any],
    calibrated: Mapping[str, Any],
) -> list[Source]:
    """From `given`, `[log]`, the sensors, the standard errors in `calibrated`, and the scatter."""
    settings = settings_of(log.case)
    names = {_public_name(name): name for name in readings} | dict.fromkeys(rig.sensors, SENSORS)
    names |= {n: _pressure_of(n) for n in END_PRESSURES[2:] if n in log.values}
    stated = {}
    for name, value in settings.uncertainties.items():
        if name in names:
            try:
                stated[name] = _size(log, rig, readings, name, names[name], value)
            except InputError as error:
                raise setting_error(f"uncertainties.{name}", f"{quoted(value)}: {error}") from None
        elif name not in (known := [*LOG_COLUMNS, *_QUANTITY, *names, *log.case.sensors]):
            reason = f"It is no reading, size or sensor.{did_you_mean(name, known)}"
            raise setting_error(f"uncertainties.{name}", reason)
    for name, value in given.items():
        try:
            if name not in names:
                raise InputError(
                    f"this reduction does not use it.{did_you_mean(str(name), names)} "
                    f"It uses {', '.join(names)}."
                )
            stated[name] = _size(log, rig, readings, name, names[name], value)
        except InputError as error:
            place = f"{argument_name('uncertainties')} {name} = {quoted(value)}"
            raise error.within(place, str(name)) from None
    sizes = {names[name]: size for name, size in stated.items() if names[name] != SENSORS}
    sizes |= _sensor_sizes(log, rig, stated) | {n: sizes[n] for n in log.sensors if n in sizes}
    coverage = settings.coverage_factor or 1.0
    scatter = _scatter(log, rig, readings)
    if sizes or scatter:
        for name, standard_error in calibrated.items():
            if standard_error is not None:
                sizes.setdefault(name, coverage * standard_error * np.ones_like(readings[name]))
        _note_what_is_exact(log, rig, readings, sizes)
    return [Source(_public_name(name), name, size) for name, size in sizes.items()] + [
        Source(SCATTER, name, coverage * size) for name, size in scatter.items()
    ]


def _public_name(reading: str) -> str:
    return "heat_loss" if reading in LOSS_TERMS else reading


def _pressure_of(saturation_temperature: str) -> str:
    return saturation_temperature.replace("saturation_temperature", "pressure")


def _size(
    log: Log, rig: Rig, readings: Readings, name: str, reading: str, value: Any
) -> np.ndarray:
    if reading in LOSS_TERMS[:2] and not (isinstance(value, str) and value.strip().endswith("%")):
        raise InputError('give it as a share of the loss, such as "10 %".')
    if name in log.quantities:
        size = uncertainty_of(value, log.quantities[name], log.values[name][:, None])
        return _as_pressure(log, rig, name, size) if name in END_PRESSURES[2:] else size
    entry = LOG_COLUMNS[name].entry if name in LOG_COLUMNS else quantity(_QUANTITY.get(name, name))
    return uncertainty_of(value, entry, readings[reading])


def _as_pressure(log: Log, rig: Rig, name: str, size: np.ndarray) -> np.ndarray:
    """The uncertainty of the pressure that a logged saturation temperature gives."""
    temperature = log.values[name][:, None]
    high, low = (saturation_pressure(rig.table, temperature + s, 0.5) for s in (size, -size))
    return (high - low) / 2


def _sensor_sizes(log: Log, rig: Rig, stated: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """One stated for a sensor comes first, then its own in the case, then the one for all."""
    found, columns = {}, []
    for_all = stated[SENSORS][:, :1] if SENSORS in stated else per_run(np.nan, len(log))
    for name in log.sensors:
        sensor = log.case.sensors[name]
        own = None if sensor.uncertainty is None else per_run(sensor.uncertainty, len(log))
        if name in rig.sensors:
            columns.append(stated.get(name, for_all if own is None else own))
        elif sensor.reads == "pressure" and own is not None:
            found[name] = own
    if columns and not np.isnan(columns).all():
        found[SENSORS] = np.hstack(columns)
    return found


def _scatter(log: Log, rig: Rig, readings: Readings) -> dict[str, np.ndarray]:
    errors = {name: error[:, None] for name, error in log.standard_errors.items()}
    for name in errors.keys() & END_PRESSURES[2:]:
        errors[_pressure_of(name)] = _as_pressure(log, rig, name, errors[name])
    if errors and rig.sensors:
        errors[SENSORS] = np.hstack([errors.get(n, per_run(0, len(log))) for n in rig.sensors])
    return {name: errors[name] for name in readings if name in errors and errors[name].any()}


def _note_what_is_exact(
    log: Log, rig: Rig, readings: Readings, sizes: Mapping[str, np.ndarray]
) -> None:
    exact = [_public_name(name) for name in readings if name not in sizes]
    if SENSORS in sizes:
        gaps = np.isnan(sizes[SENSORS]).all(axis=0)
        exact += [name for name, gap in zip(rig.sensors, gaps, strict=True) if gap]
    log.exact = exact
    if exact:
        log.notes.append(f"Taken as exact, as no uncertainty is given: {', '.join(exact)}")


def variances(
    function: Callable[[Readings], Mapping[str, np.ndarray]],
    readings: Readings,
    sources: list[Source],
    results: tuple[str, ...],
) -> dict[str, dict[str, np.ndarray]]:
    """For each of the function's `results`, the variance that each source adds."""
    found: dict[str, dict[str, Any]] = {result: {} for result in results}
    for name, reading, size in sources:
        for step in _steps(reading, _STEP * np.nan_to_num(size)):
            above, below = (
                function({**readings, reading: readings[reading] + s}) for s in (step, -step)
            )
            for result, by_source in found.items():
                change = (above[result] - below[result]) / (2 * _STEP)
                by_source[name] = by_source.get(name, 0.0) + change**2
    return found


def _steps(reading: str, step: np.ndarray) -> Iterator[np.ndarray]:
    """Each sensor errs by itself, and through the heat loss it reaches those downstream."""
    if reading == SENSORS:
        yield from (step * alone for alone in np.eye(step.shape[1]))
    else:
        yield step
