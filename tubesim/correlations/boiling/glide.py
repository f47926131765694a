"""How a blend's glide enters a boiling model. These leave a pure fluid's h as it is."""

from tubesim.correlations.point import Point
from tubesim.numerics.elementary import sqrt


def nucleate(p: Point, htc: float) -> float:
    """A nucleate term, lowered by diffusion in the liquid around the bubbles."""
    return htc * p.nucleate_factor


def convective(p: Point, htc: float) -> float:
    """A convective term, in series with the heating of the vapour."""
    return htc / (1 + htc * p.convective_resistance)


def in_quadrature(p: Point, nucleate_htc: float, convective_htc: float) -> float:
    """The root of the sum of the squares of the two terms, each corrected."""
    return sqrt(nucleate(p, nucleate_htc) ** 2 + convective(p, convective_htc) ** 2)
