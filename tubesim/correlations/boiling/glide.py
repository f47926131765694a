"""How a blend's glide enters a boiling model. Both leave a pure fluid's h as it is."""

from tubesim.correlations.point import Point


def nucleate(p: Point, htc: float) -> float:
    """A nucleate term, lowered by diffusion in the liquid around the bubbles."""
    return htc * p.nucleate_factor


def convective(p: Point, htc: float) -> float:
    """A convective term, in series with the heating of the vapour."""
    return htc / (1 + htc * p.convective_resistance)
