"""Dimensionless groups that correlations share."""

from tubesim.correlations.point import GRAVITY, Point
from tubesim.numerics.elementary import sqrt


def reduced_pressure(p: Point) -> float:
    return p.pressure / p.p_crit


def density_ratio(p: Point) -> float:
    """Vapour over liquid."""
    return p.rho_v / p.rho_l


def liquid_only_reynolds(p: Point) -> float:
    """Of the whole flow, taken as liquid."""
    return p.mass_flux * p.diameter / p.mu_l


def liquid_reynolds(p: Point) -> float:
    """Of the liquid, flowing alone."""
    return liquid_only_reynolds(p) * (1 - p.quality)


def bulk_reynolds(p: Point) -> float:
    return p.mass_flux * p.diameter / p.mu


def bulk_prandtl(p: Point) -> float:
    return p.cp * p.mu / p.k


def boiling_number(p: Point) -> float:
    return p.heat_flux / (p.mass_flux * p.h_lv)


def bond_number(p: Point) -> float:
    return GRAVITY * (p.rho_l - p.rho_v) * p.diameter**2 / p.sigma


def confinement_number(p: Point) -> float:
    return 1 / sqrt(bond_number(p))
