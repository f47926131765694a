"""A number in the form: its text, its unit and the span of its slider."""

import math
from typing import NamedTuple

from tubesim.case.keys import Number, Whole
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import fits, to_display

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

    @property
    def text(self) -> str:
        return f"{self.sign} {self.value:.10g} {self.unit}".strip()


def usual_unit(declared: Number, value: object) -> str:
    """The engineering unit, and the metre for what is long."""
    is_long = declared.si_unit == "m" and isinstance(value, float) and value >= 1
    return "m" if is_long else declared.unit


def unit_shown(declared: Number, value: object, typed_unit: str | None) -> str:
    """The unit that was typed last, if it suits the key."""
    suits = typed_unit and fits(typed_unit, declared.quantity)
    return typed_unit if typed_unit and suits else usual_unit(declared, value)


def slider_of(declared: Number, value: float, typed_unit: str | None) -> Slider:
    """A slider around an SI value, in round steps, within the key's bounds."""
    unit = unit_shown(declared, value, typed_unit)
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
