"""Passing from one model or branch to another: smoothly, or by a jump that is announced."""

from tubesim.numerics.elementary import clip, exp, log, where


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end`, and linear between."""
    return clip((value - start) * (1 / (end - start)), 0.0, 1.0)


def blend(first: float, second: float, weight: float) -> float:
    return (1 - weight) * first + weight * second


def fade(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end`, and between them a smooth step in the logarithm."""
    share = clip(log(value * (1 / start)) * (1 / log(end / start)), 0.0, 1.0)
    return share * share * (3 - 2 * share)


def mix(first: float, second: float, weight: float) -> float:
    """The weighted geometric mean of two positive values. One with no weight is ignored."""
    mixed = first * exp(weight * log(second / first))
    return where(weight <= 0, first, where(weight >= 1, second, mixed))


def either(first: float, second: float) -> float:
    """It changes sign when either does, like their product, but stays linear near each zero."""
    nearest = min(abs(first), abs(second))
    return where((first < 0) == (second < 0), nearest, -nearest)
