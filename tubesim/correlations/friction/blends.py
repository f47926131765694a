"""Means of published models whose errors tend to cancel."""

import math

from tubesim.correlations.friction.fanning import PHASE_SWITCHES
from tubesim.correlations.friction.separated import mishima_hibiki_1996
from tubesim.correlations.friction.whole_flow import muller_steinhagen_heck_1986
from tubesim.correlations.kinds import friction
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import sqrt


@friction(
    source="Mishima and Hibiki (1996) with Müller-Steinhagen and Heck (1986), averaged here",
    valid=Ranges(diameter=(0.5e-3, math.inf), density_ratio=(0.002, 1)),
    fluids="checked on refrigerants and hydrocarbons, in tubes of 0.5 to 2.9 mm",
    switches=PHASE_SWITCHES,
)
def mishima_hibiki_muller_steinhagen_mean(p: Point) -> float:
    """The geometric mean of the two. It reads far too high for water near 1 bar."""
    return sqrt(mishima_hibiki_1996(p) * muller_steinhagen_heck_1986(p))
