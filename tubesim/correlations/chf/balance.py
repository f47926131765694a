"""The groups of a whole heated length, on the heated-perimeter diameter, and its heat balance."""

from tubesim.correlations.point import Point


def slenderness(p: Point) -> float:
    return p.length / p.heated_diameter


def length_weber(p: Point) -> float:
    return p.mass_flux**2 * p.length / (p.rho_l * p.sigma)


def heated_diameter_weber(p: Point) -> float:
    return p.mass_flux**2 * p.heated_diameter / (p.rho_l * p.sigma)


def quality_per_flux(p: Point) -> float:
    """The quality gained over the heated length for each W/m²."""
    return 4 * slenderness(p) / (p.mass_flux * p.h_lv)


def balanced_flux(p: Point, slope: float, limiting_quality: float) -> float:
    """The flux that meets a local limit q = slope (limiting_quality - x) at the outlet."""
    return slope * (limiting_quality - p.inlet_quality) / (1 + slope * quality_per_flux(p))
