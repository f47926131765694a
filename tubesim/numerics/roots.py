"""The one root finder: a safeguarded secant step that many problems can take in lock step.

It serves a lane of compiled code and NumPy arrays alike. The residual must rise through its
root, but it may jump, and may be infinite where a trial tells only which side it is on.
"""

import math
from typing import Any, NamedTuple

from tubesim.numerics.elementary import where


class Search(NamedTuple):
    """The state of the search for one root, or for an array of them."""

    guess: Any  # where to evaluate next
    low: Any  # the root is above this
    high: Any  # and below this
    last_guess: Any
    last_residual: Any
    slope: Any
    reach: Any  # the longest step to take before the root is bracketed


def start(guess: Any, slope: Any, reach: Any, low: Any = -math.inf, high: Any = math.inf) -> Search:
    """A search from a first guess, an estimate of the slope, and the longest first step."""
    zero = 0.0 * guess
    return Search(
        guess, low + zero, high + zero, guess, math.inf + zero, slope + zero, reach + zero
    )


def refine(search: Search, residual: Any) -> Search:
    """The search after learning the residual at its guess.

    Until the root is bracketed it takes secant steps, no longer than `reach`, which doubles each
    time that it binds. Then it takes them while they stay inside and converge, and bisects
    otherwise.
    """
    x = search.guess
    low = where(residual > 0, search.low, x)
    high = where(residual > 0, x, search.high)
    secant = (residual - search.last_residual) / (x - search.last_guess)
    slope = where((secant > 0) & (secant < math.inf), secant, search.slope)
    stalled = abs(residual) > 0.7 * abs(search.last_residual)
    bracketed = high - low < math.inf

    length = abs(residual / slope)
    length = where(
        stalled & (length < 2 * abs(x - search.last_guess)), 2 * abs(x - search.last_guess), length
    )
    clipped = length >= search.reach
    stride = where(clipped, search.reach, length)
    onward = where(residual > 0, x - stride, x + stride)

    newton = x - residual / slope
    trusted = (newton > low) & (newton < high) & (abs(residual) <= 0.7 * abs(search.last_residual))
    guess = where(bracketed, where(trusted, newton, 0.5 * (low + high)), onward)
    return Search(guess, low, high, x, residual, slope, where(clipped, 2, 1) * search.reach)
