"""Two-phase friction in a micro-fin tube."""

import math

from tubesim.correlations import groups
from tubesim.correlations.friction.whole_flow import muller_steinhagen_heck_1986
from tubesim.correlations.kinds import friction
from tubesim.correlations.microfin import basis
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power


@friction(
    source="Choi, Kedzierski and Domanski (1999), NISTIR 6333",
    valid=Ranges(mass_flux=(90, 470), heat_flux=(1e3, math.inf)),
    fluids="R134a, R22, R32, R125, R410A and R407C, in an 8.92 mm tube",
    grade="A",
    scatter=0.15,
    needs=("heat_flux", "cooling_flux"),
    microfin=True,
)
def choi_1999(p: Point) -> float:
    """Boiling and condensation. It was fitted beside a homogeneous acceleration term.

    The fit falls to zero with the heat flux. By tubesim's convention it is held at or above
    Müller-Steinhagen and Heck's value for a smooth tube, and warns below 1 kW/m².
    """
    native = basis.on_wetted_wall(p)
    pierre = 4 * p.heat_flux / (p.mass_flux * p.diameter * GRAVITY)
    f = 0.00506 * power(groups.liquid_only_reynolds(native), -0.0951) * power(pierre, 0.1554)
    fitted = 2 * f * native.mass_flux**2 * groups.homogeneous_volume(p) / native.diameter
    return max(fitted, muller_steinhagen_heck_1986(p))
