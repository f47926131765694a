"""A number in the form: its text, its unit and the span of its slider."""

import math
from typing import NamedTuple

from tubesim.case.keys.kinds import Number, Whole
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import split, to_display, to_si

_STEPS = 200  # of a slider, roughly
_REACH = 2.5  # times the value
_TEMPERATURE_REACH = 30.0  # K, either way
_WIDEST_BOUNDS = 360.0  # a key with closer bounds, such as an angle, slides between them


class Slider(NamedTuple):
    """All in the unit of the field."""

    value: float
    low: float
    high: float
    step: float
    unit: str
    sign: str = ""  # before the number of a limit


def is_tied(typed: object) -> bool:
    """Whether a parameter stands in a value, as it was typed."""
    return "$" in str(typed)


def unit_in(typed: object) -> str:
    """The unit of a value as it was typed; "" if it has none."""
    return (split(typed) or ("", ""))[1] if isinstance(typed, str) else ""


def si_value(declared: Number, typed: object) -> float:
    return to_si(typed, declared.quantity)


def in_unit(declared: Number, value: float, unit: str, digits: int) -> str:
    """An SI value as text in this unit."""
    return f"{to_display(float(value), declared.quantity, unit) + 0.0:.{digits}g} {unit}".strip()


def unit_shown(declared: Number, typed: object) -> str:
    """The unit that was typed; or else the engineering unit, and the metre for what is long."""
    typed = None if is_tied(typed) else typed
    is_long = declared.si_unit == "m" and typed is not None and si_value(declared, typed) >= 1
    return unit_in(typed) or ("m" if is_long else declared.unit)


def slider_of(declared: Number, typed: object) -> Slider:
    """A slider around a value, in round steps, within the key's bounds."""
    value, unit = si_value(declared, typed), unit_shown(declared, typed)
    least, most = declared.span
    low, high = _span(declared, min(max(value, least), most) if value else 0.0, unit)
    shown, low, high = (
        float(to_display(each, declared.quantity, unit))
        for each in (value, max(low, least), min(high, most))
    )
    step = _round_step((high - low) / _STEPS)
    step = max(step, 1.0) if isinstance(declared, Whole) else step
    first = math.ceil(low / step - 1e-9) * step
    first += step * (declared.positive and low < step / 2 and not _is_temperature(declared))
    last = math.floor(high / step + 1e-9) * step
    return Slider(_tidy(shown), _tidy(first), _tidy(last), _tidy(step), unit)


def _span(declared: Number, value: float, unit: str) -> tuple[float, float]:
    spans_decades = 0 < 1000 * declared.low < declared.high  # as a tolerance does
    if declared.high - declared.low <= _WIDEST_BOUNDS and not spans_decades:
        return declared.low, declared.high
    if _is_temperature(declared):
        return value - _TEMPERATURE_REACH, value + _TEMPERATURE_REACH
    if isinstance(declared, Whole):
        return 0.0, max(_REACH * value, 10.0)
    if value == 0:  # which has no scale of its own: ten of the field's units
        one, zero = (to_display(each, declared.quantity, unit) for each in (1.0, 0.0))
        return -10 / (one - zero), 10 / (one - zero)
    return min(0.0, _REACH * value), max(0.0, _REACH * value)


def _is_temperature(declared: Number) -> bool:
    return declared.si_unit == "K" and not quantity(declared.quantity).difference


def _round_step(least: float) -> float:
    """The nearest of 1, 2 or 5 times a power of ten, from below."""
    decade = 10.0 ** math.floor(math.log10(max(least, 1e-30)))
    return max((m * decade for m in (1, 2, 5) if m * decade <= least * 1.0001), default=decade)


def _tidy(number: float) -> float:
    """Without the last digits that a conversion leaves."""
    return float(f"{number:.10g}") + 0.0
