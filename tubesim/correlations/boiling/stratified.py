"""Slow flow in a horizontal tube, which leaves the top of the wall dry."""

from tubesim.correlations import groups
from tubesim.correlations.point import Point
from tubesim.numerics.elementary import where


def stratification(p: Point, froude_limit: float) -> float:
    """Positive where the tube is horizontal and its Froude number is below the limit."""
    return where(groups.is_horizontal(p), 1 - groups.liquid_only_froude(p) / froude_limit, -1.0)
