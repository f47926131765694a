"""Values with units, to SI and back to what an engineer reads."""

import math
import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Any

from tubesim.quantities import glossary
from tubesim.quantities.decimal_marks import values_by_mark
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.glossary import Quantity
from tubesim.quantities.spelling import FULL_WIDTH, readings

_VALUE = re.compile(
    r"([+-]?(?:\d{1,3}(?:[ '_]\d{3}(?!\d))+[\d.,]*|[.,]?\d[\d.,]*)(?:[eE][+-]?\d+)?)\s*(.*)",
    re.ASCII | re.DOTALL,
)
_PLAIN_SIGNS = str.maketrans("−–\u00a0\u202f\u2009’", "--   '") | FULL_WIDTH
_LONGEST = 200
# "1/16 in" and "1-1/8 in". Without a unit behind it, 1/16 could as well be a date.
_FRACTION = re.compile(
    r"([+-]?)(?:(\d{1,6})[ -]+)?(\d{1,3})[/⁄]([1-9]\d{0,2})\s*((?:[^\W\d]|[\"″]).*)", re.DOTALL
)
_FRACTION_SIGN = re.compile("[¼-¾⅐-⅞]")
# In capitals, mPa s, mN/m and mW/(m K) read as a thousand million times as much.
_GIVEN_IN_MILLI = ("Pa s", "N/m", "W/m/K")


class AmbiguousUnitError(InputError):
    """A unit of the right kind that could have either of two sizes."""


def to_si(value: Any, quantity: str | Quantity) -> float:
    """A number in SI, from one that already is or from text such as "8 bar"."""
    if isinstance(value, str):
        return _text_to_si(value, quantity)
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{quoted(value)} is not a number. {_example(quantity)}")
    number: Any = value
    if not -1e300 < number < 1e300:  # compared first, as float() overflows on a huge integer
        raise InputError(f"the value is not a finite number. {_example(quantity)}")
    return float(value)


def convert(values: Any, unit: str, quantity: str | Quantity) -> Any:
    """A number or an array, given in `unit`, in SI. An empty unit is SI."""
    scale, zero = _conversion(unit, quantity)
    values = _numeric(values)
    # Dividing by 1000 rounds correctly; multiplying by 0.001 does not.
    scaled = values / float(1 / scale) if scale.numerator == 1 else values * float(scale)
    return scaled + float(zero)


def to_display(values: Any, quantity: str | Quantity, unit: str | None = None) -> Any:
    """A number or an array in SI, in the quantity's engineering unit or in the one given."""
    entry = glossary.quantity(quantity)
    scale, zero = _conversion(entry.display if unit is None else unit, entry)
    return (_numeric(values) - float(zero)) / float(scale)


def show(value: Any, quantity: str | Quantity, digits: int = 4) -> str:
    """An SI value as an engineer writes it, in a form that `to_si` reads: "8 bar"."""
    entry = glossary.quantity(quantity)
    if value is None or value != value:
        return "none"
    if not entry.unit or isinstance(value, str):
        return str(value)
    unit = glossary.sized(entry, value).display
    if entry.unit == "Pa" and 0 < abs(value) < (10 if entry.difference else 1000):
        unit = "Pa"
    number = to_display(value, entry, unit)
    if unit == "°C":
        number = round(number, digits + 2)  # or 0 °C would show the rounding of 273.15
    number = float(f"{number:.{digits}g}") + 0.0
    text = f"{number:.12g}" if abs(number) < 1e7 else f"{number:.{digits}g}"
    return f"{text}°" if unit == "°" else f"{text} {unit}".rstrip()


def fits(unit: str, quantity: str | Quantity) -> bool:
    """Whether the unit measures the quantity."""
    try:
        _conversion(unit, quantity)
    except AmbiguousUnitError:
        return True  # and converting from it asks which size is meant
    except InputError:
        return False
    return True


def split(text: str) -> tuple[str, str] | None:
    """The number and the unit of a value, both as typed; None unless it starts with a number.

    A fraction is given as the number that it stands for.
    """
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = _FRACTION_SIGN.sub(lambda sign: f" {unicodedata.normalize('NFKC', sign[0])}", text)
    text = text.translate(_PLAIN_SIGNS).strip()
    if match := _FRACTION.fullmatch(text):
        sign, whole, above, below, unit = match.groups()
        number = int(whole or 0) + Fraction(int(above), int(below))
        return f"{sign}{round(number * 10**20)}e-20", unit  # with no mark, to suit either
    match = _VALUE.fullmatch(text)
    return (match[1], match[2]) if match else None


@lru_cache(maxsize=4096)
def _text_to_si(text: str, quantity: str | Quantity) -> float:
    parts = split(text)
    if not parts:
        raise InputError(f"{quoted(text)} does not start with a number. {_example(quantity)}")
    scale, zero = _conversion(parts[1], quantity)
    # In fractions, so that "1.1 mm" is the very float that 0.0011 is.
    exact = Fraction(repr(to_si(_number(parts[0]), quantity))) * scale + zero
    return to_si(exact, quantity)


def _number(typed: str) -> float:
    """A single value has no others to show its decimal mark, so a point is always taken as one."""
    point, comma = values_by_mark(typed)
    if math.isnan(point) and math.isnan(comma):
        raise InputError(f'"{typed}" is not a number. Write it like 1234.5.')
    if "," in typed and not math.isnan(point) and not math.isnan(comma):
        raise InputError(
            f'the comma in "{typed}" could be a decimal mark or a thousands separator. '
            f"Write {comma:.3f} or {point:.0f}."
        )
    return comma if math.isnan(point) else point


@lru_cache(maxsize=1024)
def _conversion(unit: str, quantity: str | Quantity) -> tuple[Fraction, Fraction]:
    """The scale and the offset that take a value in this unit to SI."""
    entry = glossary.quantity(quantity)
    if unit.strip() in ("", entry.unit):
        return Fraction(1), Fraction(0)
    wanted, _ = next(readings(entry.unit))
    literal = None
    for size, zero in readings(unit):
        if size.dimension == wanted.dimension and 1e-100 < size.scale < 1e100:
            _refuse_two_sizes(unit, size.scale, entry)
            return size.scale, Fraction(0) if entry.difference else zero
        literal = literal or size
    if unit.strip() in ("mpa", "mw", "Mw"):
        raise InputError(f'"{unit}" could be milli or mega. Letter case matters: MPa, MW, mW.')
    if literal is None:
        raise InputError(f"{quoted(unit)} is not a known unit. {_example(entry)}")
    label = entry.name.replace("_", " ")
    raise InputError(f"{quoted(unit)} is not a unit of {label}. {_example(entry)}")


def _refuse_two_sizes(unit: str, scale: Fraction, entry: Quantity) -> None:
    if re.search(r"(?<![a-z])mbtu", unit, re.IGNORECASE):
        raise AmbiguousUnitError(
            f"{quoted(unit)} could be in thousands of Btu, as in the HVAC trade, or in millions. "
            "Write kBtu or MMBtu."
        )
    if entry.unit in _GIVEN_IN_MILLI and scale >= 1e6:
        raise AmbiguousUnitError(
            f"{quoted(unit)} is read as mega, far too large for {entry.name.replace('_', ' ')}. "
            "Letter case matters: write milli with a small m, as in mPa s, mN/m or mW/m/K."
        )


def _example(quantity: str | Quantity) -> str:
    entry = glossary.quantity(quantity)
    if entry.unit in ("", "-"):
        return "Give a plain number."
    display = "deg" if entry.display == "°" else entry.display
    other = "" if display == entry.unit else f" or {entry.unit}"
    return f'Give a number with a unit such as {display}{other}, as in "5 {display}".'


def _numeric(values: Any) -> Any:
    if isinstance(values, int | float):
        return values
    if values is None:
        return math.nan
    import numpy as np

    return np.asarray(values, dtype=float)
