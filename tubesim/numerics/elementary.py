"""Elementary functions that give the same values in Python and in vectorised machine code.

These are the Python bodies; `lowering` holds the compiled ones. None of them raises: a result
that does not exist is NaN, as it is in compiled code.
"""

import math
from typing import Any, TypeVar

import numpy as np

LOG_OF_ZERO = -1e300  # finite, so that power(0, 0) is 1
LARGEST_EXPONENT = 700.0

_FLOAT, _ARRAY = np.float64, np.ndarray  # plain Python looks these up at every call

Fields = TypeVar("Fields")


def _like(x: float, value: float) -> float:
    """The value as a NumPy float if x is one, so that dividing by it cannot raise either."""
    return _FLOAT(value) if type(x) is _FLOAT else value


def log(x: float) -> float:
    """The natural logarithm, in a form that lets the compiler vectorise a correlation.

    Parameters
    ----------
    x : float
        A pure number.

    Returns
    -------
    float
        NaN for a negative x.

    Examples
    --------
    >>> import tubesim
    >>> round(tubesim.log(10.0), 4)
    2.3026
    """
    return _like(x, math.log(x) if x > 0 else LOG_OF_ZERO if x == 0 else math.nan)


def exp(x: float) -> float:
    """The exponential, in a form that lets the compiler vectorise a correlation.

    Parameters
    ----------
    x : float
        A pure number.

    Returns
    -------
    float
        Held within 1e-304 and 1e304.

    Examples
    --------
    >>> import tubesim
    >>> round(tubesim.exp(1.0), 4)
    2.7183
    """
    if isinstance(x, _ARRAY):
        return np.exp(np.clip(x, -LARGEST_EXPONENT, LARGEST_EXPONENT))
    held = math.copysign(LARGEST_EXPONENT, x) if abs(x) > LARGEST_EXPONENT else x
    return _like(x, math.exp(held))


def sqrt(x: float) -> float:
    return _like(x, math.sqrt(x) if x >= 0 else math.nan)


def power(x: float, exponent: float) -> float:
    """`x ** exponent`. Unlike `**`, it lets the compiler vectorise a correlation.

    Parameters
    ----------
    x, exponent : float
        Pure numbers.

    Returns
    -------
    float
        NaN for a negative x.

    Examples
    --------
    >>> import tubesim
    >>> round(tubesim.power(10_000.0, 0.8))
    1585
    """
    return exp(exponent * log(x))


def cube_root(x: float) -> float:
    """`power(x, 1 / 3)` for x > 0, in half the time."""
    return power(x, 1 / 3)


def fifth_root(x: float) -> float:
    """`power(x, 1 / 5)` for x > 0, in half the time."""
    return power(x, 1 / 5)


def log10(x: float) -> float:
    return log(x) * 0.4342944819032518


def clip(x: float, low: float, high: float) -> float:
    """x held within its bounds. NaN stays NaN."""
    raised = low if x < low else x
    return high if raised > high else raised


def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """Choose between two values already computed, so that compiled code needs no branch."""
    if isinstance(condition, _ARRAY):
        return np.where(condition, chosen, otherwise)
    return chosen if condition else otherwise


def bit_if_outside(x: float, span: tuple[float, float], bit: int) -> int:
    """`1 << bit` if x lies below or above the span, and otherwise 0, as it is for NaN."""
    return 1 << bit if x < span[0] or x > span[1] else 0


def replaced(fields: Fields, name: str, value: float) -> Fields:
    """A named tuple with one field changed. `name` must be a literal string."""
    return fields._replace(**{name: value})  # type: ignore[attr-defined]
