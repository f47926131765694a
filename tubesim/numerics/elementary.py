"""Elementary functions that give the same values in Python and in vectorised machine code.

These are the Python bodies; `lowering` holds the compiled ones. None of them raises: a result
that does not exist is NaN, as it is in compiled code.
"""

import math
from typing import Any, TypeVar

import numpy as np

LOG_OF_ZERO = -1e300  # finite, so that power(0, 0) is 1
LARGEST_EXPONENT = 700.0

Fields = TypeVar("Fields")


def _like(x: float, value: float) -> float:
    """The value as a NumPy float if x is one, so that dividing by it cannot raise either."""
    return np.float64(value) if type(x) is np.float64 else value


def log(x: float) -> float:
    """The natural logarithm, for use in your own correlation.

    Parameters
    ----------
    x : float
        A pure number.

    Returns
    -------
    float
        NaN for a negative x, and -1e300 for 0. It never raises.

    Examples
    --------
    >>> import tubesim
    >>> round(tubesim.log(10.0), 4)
    2.3026
    """
    return _like(x, math.log(x) if x > 0 else LOG_OF_ZERO if x == 0 else math.nan)


def exp(x: float) -> float:
    """The exponential, for use in your own correlation.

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
    return _like(x, math.exp(clip(x, -LARGEST_EXPONENT, LARGEST_EXPONENT)))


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
    if isinstance(condition, np.ndarray):
        return np.where(condition, chosen, otherwise)
    return chosen if condition else otherwise


def replaced(fields: Fields, name: str, value: float) -> Fields:
    """A named tuple with one field changed. `name` must be a literal string."""
    return fields._replace(**{name: value})  # type: ignore[attr-defined]
