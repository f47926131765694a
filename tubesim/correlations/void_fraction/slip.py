"""Void fractions from a slip ratio, or in Butterworth's general form."""

from tubesim.correlations import groups
from tubesim.correlations.kinds import void_fraction
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import cube_root, exp, log, power, sqrt, where


def _from_areas(p: Point, liquid_area: float) -> float:
    """`liquid_area` is the area that unit flow of liquid fills, over that of vapour."""
    return p.quality / (p.quality + (1 - p.quality) * liquid_area)


def _butterworth(p: Point, constant: float, flows: float, density: float, mu: float) -> float:
    """1 / (1 + K ((1 - x)/x)^m (rho_v/rho_l)^n (mu_l/mu_v)^r), given K and the exponents."""
    liquid_to_vapour = constant * exp(
        flows * (log(1 - p.quality) - log(p.quality))
        + density * log(groups.density_ratio(p))
        - mu * log(groups.viscosity_ratio(p))
    )
    return where(p.quality == 0, 0.0, 1 / (1 + liquid_to_vapour))


@void_fraction(source="Continuity, with both phases at one velocity", grade="A")
def homogeneous(p: Point) -> float:
    """No slip: the upper limit for flow that is not downward."""
    return _from_areas(p, groups.density_ratio(p))


@void_fraction(source="Zivi (1964), J. Heat Transfer 86, 247", grade="A")
def zivi_1964(p: Point) -> float:
    """The slip that carries the least kinetic energy in annular flow."""
    return _from_areas(p, cube_root(groups.density_ratio(p)) ** 2)


@void_fraction(source="Smith (1969), Proc. Inst. Mech. Eng. 184, 647")
def smith_1969(p: Point) -> float:
    """Equal velocity heads in the film and in a core that carries 40 % of the liquid."""
    x, densities = p.quality, groups.density_ratio(p)
    entrained = 0.4 * (1 - x)
    slip = 0.4 + 0.6 * sqrt((x / densities + entrained) / (x + entrained))
    return _from_areas(p, slip * densities)


@void_fraction(source="Lockhart and Martinelli (1949), as fitted by Butterworth (1975)")
def lockhart_martinelli_1949(p: Point) -> float:
    """A fit to the chart for adiabatic horizontal pipes."""
    return _butterworth(p, 0.28, 0.64, 0.36, 0.07)


@void_fraction(source="Baroczy (1965), as fitted by Butterworth (1975)")
def baroczy_1965(p: Point) -> float:
    """A fit to Baroczy's chart."""
    return _butterworth(p, 1.0, 0.74, 0.65, 0.13)


@void_fraction(
    source="Thom (1964), as fitted by Butterworth (1975)",
    fluids="boiling water",
    meant_for=("Water",),
)
def thom_1964(p: Point) -> float:
    """A fit to Thom's slip factors for steam and water."""
    return _butterworth(p, 1.0, 1.0, 0.89, 0.18)


@void_fraction(source="Kanizawa and Ribatski (2016)", valid=Ranges(inclination=(0, 0)))
def kanizawa_ribatski_2016(p: Point) -> float:
    """Least kinetic energy with a fitted velocity profile: the form for horizontal tubes."""
    froude = p.mass_flux**2 / ((p.rho_l - p.rho_v) ** 2 * GRAVITY * p.diameter)
    return _butterworth(p, 1.021 * power(froude, -0.092), 2 / 3, 1 / 3, -0.368)


@void_fraction(source="Xu and Fang (2014), Appl. Thermal Eng. 64, 242", fluids="refrigerants")
def xu_fang_2014(p: Point) -> float:
    """A slip ratio that grows with the homogeneous void and falls with the Froude number."""
    slip = 1 + 2 * power(groups.liquid_only_froude(p), -0.2) * power(homogeneous(p), 3.5)
    return _from_areas(p, slip * groups.density_ratio(p))
