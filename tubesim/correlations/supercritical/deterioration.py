"""The groups that say when a heated supercritical flow may lose much of its h.

Each is given over its limit, so deterioration is to be feared above 1. `expansivity` is the bulk's,
in 1/K.
"""

from tubesim.correlations import groups
from tubesim.correlations.point import GRAVITY, Point
from tubesim.numerics.elementary import power, sqrt

BUOYANCY_LIMIT, STRATIFICATION_LIMIT, ACCELERATION_LIMIT = 6e-7, 1e-2, 3e-6


def buoyancy(p: Point, expansivity: float) -> float:
    """Gr* / (Re^3.425 Pr^0.8). Buoyancy damps the turbulence in upflow only."""
    against = GRAVITY * max(p.sin_inclination, 0.0)
    grashof = against * expansivity * p.heat_flux * p.diameter**4 * p.rho**2 / (p.k * p.mu**2)
    forced = power(groups.bulk_reynolds(p), 3.425) * power(groups.bulk_prandtl(p), 0.8)
    return grashof / (forced * BUOYANCY_LIMIT)


def stratification(p: Point) -> float:
    """g D ρb (ρb − ρw) / G², with the gravity across the tube: light fluid gathers at its top."""
    across = GRAVITY * sqrt(max(1 - p.sin_inclination**2, 0.0))
    richardson = across * p.diameter * p.rho * (p.rho - p.rho_wall) / p.mass_flux**2
    return richardson / STRATIFICATION_LIMIT


def acceleration(p: Point, expansivity: float) -> float:
    """4 q β / (G cp Re): a flow that expands fast enough turns laminar."""
    expansion = 4 * p.heat_flux * expansivity / (p.mass_flux * p.cp)
    return expansion / (groups.bulk_reynolds(p) * ACCELERATION_LIMIT)
