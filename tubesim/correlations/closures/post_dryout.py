"""A dry wall cooled by vapour that carries droplets, or by a film of it: h on T_wall - T_sat."""

import math

from tubesim.correlations import groups
from tubesim.correlations.convection import dittus_boelter
from tubesim.correlations.kinds import post_dryout
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, replaced, sqrt

_GROENEVELD = "Groeneveld (1973)"
_LEAST_Y = 0.1  # the fit goes negative at low pressure; FRAPTRAN has the same floor


def _homogeneous_reynolds(p: Point) -> float:
    x = p.quality
    return groups.vapour_only_reynolds(p) * (x + groups.density_ratio(p) * (1 - x))


def _mist(p: Point, prandtl: float, a: float, b: float, c: float, d: float) -> float:
    """h from Nu = a Re^b Pr^c Y^d."""
    y = max(1 - 0.1 * power((p.rho_l / p.rho_v - 1) * (1 - p.quality), 0.4), _LEAST_Y)
    nusselt = a * exp(b * log(_homogeneous_reynolds(p)) + c * log(prandtl) + d * log(y))
    return nusselt * p.k_v / p.diameter


@post_dryout(source="Dougall and Rohsenow (1963)", grade="A")
def dougall_rohsenow_1963(p: Point) -> float:
    """Dittus-Boelter at the homogeneous velocity. It ignores vapour superheat, so reads high."""
    return dittus_boelter(_homogeneous_reynolds(p), groups.vapour_prandtl(p)) * p.k_v / p.diameter


@post_dryout(
    source=f"{_GROENEVELD}, equation 5.9",
    fluids="water at high pressure",
    meant_for=("Water",),
    needs=("wall_superheat", "wall_prandtl"),
)
def groeneveld_1973(p: Point) -> float:
    """The fit to tubes and annuli together."""
    return _mist(p, p.wall_prandtl, 3.27e-3, 0.901, 1.32, -1.50)


@post_dryout(
    source=_GROENEVELD,
    fluids="water at high pressure",
    meant_for=("Water",),
    grade="C",
    needs=("wall_superheat", "wall_prandtl"),
)
def groeneveld_1973_tubes(p: Point) -> float:
    """The fit to tubes alone."""
    return _mist(p, p.wall_prandtl, 1.09e-3, 0.989, 1.41, -1.15)


@post_dryout(
    source="Wojtan, Ursenbacher and Thome (2005), Int. J. Heat Mass Transfer 48",
    valid=Ranges(diameter=(8e-3, 13.84e-3)),
    fluids="R22, R410A",
    meant_for=("R22", "R410A"),
    grade="C",
)
def wojtan_2005_mist(p: Point) -> float:
    """Groeneveld's form, refitted to refrigerants."""
    return _mist(p, groups.vapour_prandtl(p), 0.0117, 0.79, 1.06, -1.83)


@post_dryout(
    source="Cheng, Ribatski and Thome (2008), Int. J. Heat Mass Transfer 51, 125",
    valid=Ranges(diameter=(0.6e-3, 10.06e-3), mass_flux=(50, 1500)),
    fluids="CO2",
    meant_for=("CarbonDioxide",),
)
def cheng_2008_mist(p: Point) -> float:
    """Groeneveld's form, refitted to CO2, on the diameter of the circle with the same area.
    It grows as Re², and exceeds Dougall and Rohsenow's h from a Reynolds number near 150,000.
    """
    tube = replaced(p, "diameter", p.equivalent_diameter)
    return _mist(tube, groups.vapour_prandtl(p), 2e-8, 1.97, 1.06, -1.83)


@post_dryout(
    source="Bromley (1950), Chem. Eng. Prog. 46, 221",
    fluids="pools of water, nitrogen and organic liquids",
    needs=("wall_superheat", "film"),
)
def bromley_1950(p: Point) -> float:
    """A laminar film of vapour under liquid, on the Taylor wavelength. The flow plays no part."""
    return film_boiling_htc(p, max(p.wall_superheat, 1e-30))


def film_boiling_htc(p: Point, across_film: float) -> float:
    """Bromley's h, for a film as thick as this temperature difference in K would make it."""
    wavelength = 2 * math.pi * sqrt(p.sigma / (GRAVITY * (p.rho_l - p.rho_v)))
    latent = p.h_lv + 0.5 * p.cp_film * p.wall_superheat
    buoyancy = GRAVITY * p.rho_film * (p.rho_l - p.rho_film)
    return 0.62 * sqrt(
        sqrt(buoyancy * p.k_film**3 * latent / (wavelength * p.mu_film * across_film))
    )


def limit_of_superheat(t_sat: float, t_crit: float) -> float:
    """Lienhard's (1976) superheat, in K, above which no liquid can touch a wall."""
    reduced = t_sat / t_crit
    return t_crit * (0.905 - reduced + 0.095 * reduced**8)
