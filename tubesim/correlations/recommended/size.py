"""Where the models for small channels hand over to those for large tubes."""

from tubesim.correlations.model import Setting
from tubesim.correlations.point import Point
from tubesim.correlations.switches import fade

SMALL_UP_TO, LARGE_FROM = 3e-3, 6e-3  # m: the hydraulic diameters that both kinds of data cover


def large_tube_share(p: Point) -> float:
    return fade(p.diameter, SMALL_UP_TO, LARGE_FROM)


def is_small(p: Point) -> bool:
    return p.diameter <= SMALL_UP_TO


def levelness(p: Point) -> float:
    """1 in a horizontal tube and 0 in a vertical one: the square of the cosine."""
    return 1 - p.sin_inclination**2


def is_water(setting: Setting) -> tuple[float]:
    return (float(setting.fluid == "Water"),)
