"""The void fraction of annular flow."""

from tubesim.correlations import groups
from tubesim.correlations.kinds import void_fraction
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power, where


@void_fraction(
    source="Cioncolini and Thome (2012)",
    valid=Ranges(density_ratio=(0.001, 1)),
    fluids="annular flow, with void fractions above 0.7",
)
def cioncolini_thome_2012(p: Point) -> float:
    """A Hill function of the quality, whose two constants follow from the density ratio."""
    densities = groups.density_ratio(p)
    rise = power(p.quality, 0.3487 + 0.6513 * power(densities, 0.515))
    vapour = (3.129 * power(densities, -0.2186) - 2.129) * rise
    return where(p.quality == 0, 0.0, vapour / (vapour + (1 - rise)))
