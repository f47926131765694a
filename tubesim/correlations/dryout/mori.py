"""Dryout in the form of Mori et al. (2000), which also says where the film is gone.

The completion quality can exceed 1, and can lie below the incipience.
"""

from tubesim.correlations import groups
from tubesim.correlations.kinds import dryout
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log


def _mori_group(p: Point, weber: float, froude: float, density: float, flux: float) -> float:
    """We^m Fr^n (rho_v/rho_l)^r (q/q_crit)^s, given the exponents.

    We and Fr take the total mass flux with the vapour's density.
    """
    inertia, buoyancy = p.mass_flux**2 / p.rho_v, GRAVITY * (p.rho_l - p.rho_v)
    # Kutateladze's q_crit, to the fourth power to spare its roots.
    pool_limit = (0.131 * p.h_lv) ** 4 * p.rho_v**2 * p.sigma * buoyancy
    return exp(
        weber * log(inertia * p.equivalent_diameter / p.sigma)
        + froude * log(inertia / (buoyancy * p.equivalent_diameter))
        + density * log(groups.density_ratio(p))
        + flux / 4 * log(p.heat_flux**4 / pool_limit)
    )


def wojtan_completion(p: Point) -> float:
    return 0.61 * exp(0.57 - 0.0058 * _mori_group(p, 0.38, 0.15, -0.09, 0.27))


@dryout(
    source="Wojtan, Ursenbacher and Thome (2005), Int. J. Heat Mass Transfer 48, 2955",
    valid=Ranges(diameter=(8e-3, 13.84e-3), inclination=(0, 0)),
    fluids="R22, R410A",
    meant_for=("R22", "R410A"),
    grade="A",
    scatter=0.418,
    needs=("heat_flux",),
    completion=wojtan_completion,
)
def wojtan_2005(p: Point) -> float:
    """The dryout boundary of the flow map for horizontal tubes. It is far too low for water."""
    return 0.58 * exp(0.52 - 0.235 * _mori_group(p, 0.17, 0.37, 0.25, 0.70))


@dryout(
    source="Cheng, Ribatski, Wojtan and Thome (2006), Int. J. Heat Mass Transfer 49, 4082",
    valid=Ranges(diameter=(0.8e-3, 10.06e-3)),
    fluids="CO2",
    meant_for=("CarbonDioxide",),
    scatter=0.644,
    needs=("heat_flux",),
)
def cheng_2006(p: Point) -> float:
    """Wojtan's boundary, refitted to CO2."""
    return 0.58 * exp(0.52 - 0.67 * _mori_group(p, 0.17, 0.348, 0.25, 0.70))


def cheng_completion(p: Point) -> float:
    return 0.61 * exp(0.57 - 0.502 * _mori_group(p, 0.16, 0.15, -0.09, 0.72))


@dryout(
    source="Cheng, Ribatski, Moreno Quibén and Thome (2008), Int. J. Heat Mass Transfer 51, 111",
    valid=Ranges(diameter=(0.6e-3, 10.06e-3)),
    fluids="CO2",
    meant_for=("CarbonDioxide",),
    grade="A",
    scatter=0.242,
    needs=("heat_flux",),
    completion=cheng_completion,
)
def cheng_2008(p: Point) -> float:
    """The dryout boundary of the updated flow map for CO2."""
    return 0.58 * exp(0.52 - 0.236 * _mori_group(p, 0.17, 0.17, 0.25, 0.27))
