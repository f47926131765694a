"""Where the liquid lies in a horizontal tube, and the boundaries between the flow patterns.

Angles are in radians and boundaries in kg/(m² s). The void fraction is that of the tube's actual
mass flux, so no boundary needs iteration.
"""

import math

from tubesim.correlations import groups
from tubesim.correlations.point import GRAVITY, Point
from tubesim.numerics.elementary import clip, power, sqrt

FULL_CIRCLE = 2 * math.pi


def _sine(angle: float) -> float:
    """From 0 to π/2, within 1e-9. Unlike `math.sin`, its series lets a model vectorise."""
    z = angle * angle
    tail = 1 / 362_880 - z * (1 / 39_916_800 - z * (1 / 6_227_020_800))
    return angle * (1 - z * (1 / 6 - z * (1 / 120 - z * (1 / 5040 - z * tail))))


def pool_half_angle(void: float) -> float:
    """Half the angle of wall under a flat pool of liquid, by Biberg's explicit form."""
    liquid = 1 - void
    roots = 1 - 2 * liquid + power(liquid, 1 / 3) - power(void, 1 / 3)
    correction = liquid * void * (1 - 2 * liquid) * (1 + 4 * (liquid**2 + void**2)) / 200
    return math.pi * liquid + power(1.5 * math.pi, 1 / 3) * roots - correction


def _level_and_surface(void: float) -> tuple[float, float]:
    """The depth of a flat pool and the width of its surface, each over the diameter."""
    quarter = pool_half_angle(void) / 2
    sine, cosine = _sine(quarter), _sine(math.pi / 2 - quarter)
    return sine**2, 2 * sine * cosine


def stratified_angle(void: float) -> float:
    """The angle of wall above a flat pool."""
    return FULL_CIRCLE - 2 * pool_half_angle(void)


def wavy_angle(p: Point, void: float, stratified: float, wavy: float, exponent: float) -> float:
    """The dry angle, from a flat pool's at the `stratified` boundary to 0 at the `wavy` one."""
    calm = clip((wavy - p.mass_flux) / max(wavy - stratified, 1e-9), 0.0, 1.0)
    return stratified_angle(void) * power(calm, exponent)


def film_thickness(p: Point, void: float, dry_angle: float) -> float:
    """Of the liquid, spread evenly over the wet wall, in m. It is at most the radius."""
    filled = FULL_CIRCLE * (1 - void) / (FULL_CIRCLE - dry_angle)
    return p.diameter / 2 * (1 - sqrt(max(1 - filled, 0.0)))


def film_reynolds(p: Point, void: float, thickness: float) -> float:
    return 4 * p.mass_flux * (1 - p.quality) * thickness / ((1 - void) * p.mu_l)


def core_reynolds(p: Point, void: float) -> float:
    """Of the vapour at its own velocity, on the tube's diameter."""
    return groups.vapour_reynolds(p) / void


def vapour_velocity(p: Point, void: float) -> float:
    return p.mass_flux * p.quality / (p.rho_v * void)


def liquid_velocity(p: Point, void: float) -> float:
    return p.mass_flux * (1 - p.quality) / (p.rho_l * (1 - void))


def annular_quality(p: Point, martinelli: float) -> float:
    """x_IA, where intermittent flow turns annular: the quality at this Martinelli parameter."""
    densities = power(groups.density_ratio(p), -1 / 1.75)
    viscosities = power(groups.viscosity_ratio(p), 1 / 7)
    return 1 / (1 + power(martinelli, 1 / 0.875) * densities * viscosities)


def stratified_boundary(p: Point, void: float) -> float:
    """The mass flux below which the pool's surface is smooth."""
    x, areas = p.quality, (math.pi / 4) ** 3 * (1 - void) * void**2
    weight = p.rho_v * (p.rho_l - p.rho_v) * p.mu_l * GRAVITY
    return power(226.3**2 * areas * weight / (x**2 * (1 - x) * math.pi**3), 1 / 3)


def wave_boundary(p: Point, void: float, exponent: float) -> float:
    """The mass flux at which waves reach the top of the tube, before a map's own offset."""
    level, surface = _level_and_surface(void)
    weber_over_froude = GRAVITY * p.diameter**2 * p.rho_l / p.sigma
    tension = math.pi**2 / (25 * level**2) * power(weber_over_froude, -exponent) + 1
    weight = 16 * (math.pi * void / 4) ** 3 * GRAVITY * p.diameter * p.rho_l * p.rho_v
    return sqrt(weight * tension / (p.quality**2 * math.pi**2 * surface))


def bubbly_boundary(p: Point, void: float) -> float:
    """The mass flux above which turbulence disperses the vapour."""
    areas = (math.pi / 4) ** 3 * void * (1 - void) ** 2
    buoyancy = 256 * areas * power(p.diameter, 1.25) * p.rho_l * (p.rho_l - p.rho_v) * GRAVITY
    _, surface = _level_and_surface(void)
    stirring = 0.3164 * power(1 - p.quality, 1.75) * math.pi**2 * surface * power(p.mu_l, 0.25)
    return power(buoyancy / stirring, 1 / 1.75)
