"""A laminar liquid whose viscosity at the wall is not that of its bulk.

Each function gives the exponent on μ_wall / μ_bulk, which fades as the flow turns turbulent.
"""

from tubesim.correlations.closures.single_phase import turbulent_weight
from tubesim.correlations.friction.fanning import turbulent_share
from tubesim.numerics.elementary import where


def htc_exponent(reynolds: float) -> float:
    """Sieder and Tate (1936)."""
    return -0.14 * (1 - turbulent_weight(reynolds))


def friction_exponent(reynolds: float, is_heated: bool, heated_fraction: float) -> float:
    """Deissler (1951), as Kays and London give him. Only the heated part of the wall counts."""
    return where(is_heated, 0.58, 0.50) * heated_fraction * (1 - turbulent_share(reynolds))
