"""Instrument uncertainties put through the data reduction, to first order."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from tubesim.lab.balance import SENSORS, Readings
from tubesim.lab.heat_loss import LOSS_TERMS
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import split, to_si

RESULTS = ("htc", "quality", "heat_flux", "wall_temperature")
_QUANTITY = {SENSORS: "temperature", "preheat": "power"}
_NUDGE = 1e-2  # of an uncertainty: the step for its derivative


def public(name: str) -> str:
    """What users call a reading."""
    return "heat_loss" if name in LOSS_TERMS else name


def read_uncertainties(given: Mapping[str, Any], readings: Readings) -> dict[str, np.ndarray]:
    """In SI, by the name of the reading. A percentage is of the reading."""
    names = {public(name): name for name in readings}
    found = {}
    for typed, value in given.items():
        start = f"--uncertainty {typed} = {quoted(value)}"
        if typed not in names:
            raise InputError(
                f"{start}: this reduction does not use it.{did_you_mean(str(typed), names)} "
                f"It uses {', '.join(names)}."
            )
        try:
            found[names[typed]] = _size(names[typed], value, readings[names[typed]])
        except InputError as error:
            raise InputError(f"{start}: {error}") from None
    return found


def _size(name: str, value: Any, reading: np.ndarray) -> np.ndarray:
    unit = (split(value) or ("", ""))[1] if isinstance(value, str) else None
    if name in LOSS_TERMS[:2] and unit != "%":
        raise InputError('give it as a share of the loss, such as "10 %".')
    entry = quantity(_QUANTITY.get(name, public(name)))
    if unit == "%" and entry.unit == "K" and not entry.difference:
        raise InputError('a share of a temperature depends on its scale. Give it as in "0.2 K".')
    if unit == "" and entry.unit != "-":
        raise InputError(f'give it a unit, such as {entry.as_difference().display} or "%".')
    if unit == "%":
        size, scale = to_si(value, "relative"), np.abs(reading)
    else:
        size, scale = to_si(value, entry.as_difference()), np.ones_like(reading)
    if size < 0:
        raise InputError("it cannot be negative.")
    return size * scale


def contributions(
    function: Callable[[Readings], Mapping[str, np.ndarray]],
    readings: Readings,
    uncertainties: Mapping[str, np.ndarray],
) -> dict[str, dict[str, np.ndarray]]:
    """For each of `RESULTS`, the variance that each source adds. The sources are independent."""
    variances: dict[str, dict[str, Any]] = {result: {} for result in RESULTS}
    for name, size in uncertainties.items():
        for step in _steps(name, _NUDGE * np.nan_to_num(size)):
            above, below = (function({**readings, name: readings[name] + s}) for s in (step, -step))
            for result, by_source in variances.items():
                change = (above[result] - below[result]) / (2 * _NUDGE)
                by_source[name] = by_source.get(name, 0.0) + change**2
    return variances


def _steps(name: str, step: np.ndarray) -> Iterator[np.ndarray]:
    """Each sensor errs by itself, and through the heat loss it reaches those downstream."""
    if name == SENSORS:
        yield from (step * alone for alone in np.eye(step.shape[1]))
    else:
        yield step
