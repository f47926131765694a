"""Passing from one branch of a model to another: by a ramp, or by a jump that is announced."""

from tubesim.numerics.elementary import clip, where


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end`, and linear between."""
    return clip((value - start) * (1 / (end - start)), 0.0, 1.0)


def blend(first: float, second: float, weight: float) -> float:
    return (1 - weight) * first + weight * second


def either(first: float, second: float) -> float:
    """It changes sign when either does, like their product, but stays linear near each zero."""
    nearest = min(abs(first), abs(second))
    return where((first < 0) == (second < 0), nearest, -nearest)
