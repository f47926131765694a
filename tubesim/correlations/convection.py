"""Single-phase turbulent convection, which most two-phase models are built on."""

from tubesim.correlations import groups
from tubesim.correlations.point import Point
from tubesim.numerics.elementary import log, power, sqrt


def dittus_boelter(reynolds: float, prandtl: float) -> float:
    """Nu = 0.023 Re^0.8 Pr^0.4. Two-phase models keep it at laminar Reynolds numbers."""
    return 0.023 * power(reynolds**2 * prandtl, 0.4)


def log_dittus_boelter(reynolds: float, prandtl: float) -> float:
    """ln(Re^0.8 Pr^0.4), without the 0.023, for a model that adds up logarithms."""
    return 0.4 * log(reynolds**2 * prandtl)


def gnielinski(reynolds: float, prandtl: float, fanning: float) -> float:
    """The Nusselt number. It is negative below Re 1000."""
    half = fanning / 2
    sublayer = 1 + 12.7 * sqrt(half) * (power(prandtl, 2 / 3) - 1)
    return half * (reynolds - 1000) * prandtl / sublayer


def liquid_htc(p: Point) -> float:
    """Of the liquid, flowing alone."""
    return dittus_boelter(groups.liquid_reynolds(p), groups.liquid_prandtl(p)) * p.k_l / p.diameter


def liquid_only_htc(p: Point) -> float:
    """Of the whole flow, taken as liquid."""
    nusselt = dittus_boelter(groups.liquid_only_reynolds(p), groups.liquid_prandtl(p))
    return nusselt * p.k_l / p.diameter


def vapour_only_htc(p: Point) -> float:
    """Of the whole flow, taken as vapour."""
    nusselt = dittus_boelter(groups.vapour_only_reynolds(p), groups.vapour_prandtl(p))
    return nusselt * p.k_v / p.diameter
