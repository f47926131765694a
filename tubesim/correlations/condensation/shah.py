"""Shah's condensation models."""

from tubesim.correlations import groups
from tubesim.correlations.convection import liquid_only_htc
from tubesim.correlations.kinds import condensation
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log


@condensation(
    source="Shah (1979), Int. J. Heat Mass Transfer 22, 547",
    valid=Ranges(diameter=(7e-3, 40e-3)),
    fluids="water, refrigerants and organic fluids",
    grade="A",
    misprints="Kim and Mudawar (2014) have the vapour's density for the reduced pressure.",
    scatter=0.336,
)
def shah_1979(p: Point) -> float:
    """Shear-driven film condensation. It reads high at high pressure."""
    liquid = log(1 - p.quality)
    shear = exp(0.76 * log(p.quality) + 0.04 * liquid - 0.38 * log(groups.reduced_pressure(p)))
    return liquid_only_htc(p) * (exp(0.8 * liquid) + 3.8 * shear)
