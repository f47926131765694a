"""Ghajar's correlation. Give it the two fluids' properties, as `rho_l`, `rho_v` and so on."""

import math

from tubesim.correlations import groups
from tubesim.correlations.kinds import non_boiling
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power, sqrt


@non_boiling(
    source="Kim and Ghajar (2006), Int. J. Multiphase Flow 32, 447",
    valid=Ranges(inclination=(0, 0), liquid_reynolds=(740, 26_000)),
    fluids="air and water, in a 27.9 mm pipe",
    meant_for=("Water",),
    grade="C",
    misprints="Bar-Cohen and Rahim (2007) garble the flow-pattern factor, which is the square of "
    "the wetted share of the perimeter.",
)
def ghajar_2006(p: Point) -> float:
    """Gas and liquid in a horizontal pipe. The wall's viscosity is taken as the bulk's."""
    x = p.quality
    slip = sqrt(1 - x + x / groups.density_ratio(p))
    u_v = p.mass_flux * (x / p.rho_v + slip * (1 - x) / p.rho_l)
    holdup = p.mass_flux * (1 - x) * slip / (p.rho_l * u_v)
    froude = p.rho_v * (u_v - u_v / slip) ** 2 / (GRAVITY * p.diameter * (p.rho_l - p.rho_v))
    shape = 2 / math.pi * math.atan(sqrt(froude))
    pattern = min(holdup + (1 - holdup) * shape**2, 1.0)

    reynolds, prandtl = groups.liquid_reynolds(p) / sqrt(holdup), groups.liquid_prandtl(p)
    liquid = 0.027 * power(reynolds, 0.8) * power(prandtl, 1 / 3) * p.k_l / p.diameter
    gas = (
        0.7
        * power(x / (1 - x), 0.08)
        * power((1 - pattern) / pattern, 0.06)
        * power(groups.vapour_prandtl(p) / prandtl, 0.03)
        * power(groups.viscosity_ratio(p), -0.14)
    )
    return pattern * liquid * (1 + gas)
