"""The form of a fitted model: a coefficient, a scale and powers of dimensionless groups."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from tubesim.correlations import groups
from tubesim.correlations.chf.balance import slenderness
from tubesim.correlations.model import Correlation
from tubesim.correlations.point import Point
from tubesim.numerics.elementary import power
from tubesim.quantities.errors import InputError, did_you_mean, quoted


class Term(NamedTuple):
    function: Correlation
    symbol: str
    needs: tuple[str, ...] = ()


def _quality(p: Point) -> float:
    return p.quality


def _liquid_share(p: Point) -> float:
    return 1 - p.quality


def _inlet_liquid_share(p: Point) -> float:
    return 1 - p.inlet_quality


# A stored model names its groups, so a name here keeps its meaning for ever.
GROUPS = {
    "liquid_only_reynolds": Term(groups.liquid_only_reynolds, "Re_lo"),
    "liquid_reynolds": Term(groups.liquid_reynolds, "Re_l"),
    "vapour_only_reynolds": Term(groups.vapour_only_reynolds, "Re_vo"),
    "vapour_reynolds": Term(groups.vapour_reynolds, "Re_v"),
    "liquid_prandtl": Term(groups.liquid_prandtl, "Pr_l"),
    "vapour_prandtl": Term(groups.vapour_prandtl, "Pr_v"),
    "boiling_number": Term(groups.boiling_number, "Bo", ("heat_flux",)),
    "bond_number": Term(groups.bond_number, "Bd"),
    "confinement_number": Term(groups.confinement_number, "N_conf"),
    "convection_number": Term(groups.convection_number, "N_conv"),
    "martinelli": Term(groups.turbulent_martinelli, "Xtt"),
    "liquid_only_weber": Term(groups.liquid_only_weber, "We_lo"),
    "vapour_only_weber": Term(groups.vapour_only_weber, "We_vo"),
    "liquid_only_froude": Term(groups.liquid_only_froude, "Fr_lo"),
    "vapour_suratman": Term(groups.vapour_suratman, "Su_v"),
    "reduced_pressure": Term(groups.reduced_pressure, "p_red"),
    "density_ratio": Term(groups.density_ratio, "rho_v/rho_l"),
    "viscosity_ratio": Term(groups.viscosity_ratio, "mu_v/mu_l"),
    "quality": Term(_quality, "x"),
    "liquid_share": Term(_liquid_share, "1-x"),
    "length_to_diameter": Term(slenderness, "L/D", ("length",)),
    "inlet_liquid_share": Term(_inlet_liquid_share, "1-x_in"),
}


def _liquid_conduction(p: Point) -> float:
    return p.k_l / p.diameter


def _vapour_conduction(p: Point) -> float:
    return p.k_v / p.diameter


def _homogeneous_head(p: Point) -> float:
    return 2 * p.mass_flux**2 * groups.homogeneous_volume(p) / p.diameter


def _latent_flux(p: Point) -> float:
    return p.mass_flux * p.h_lv


def _one(p: Point) -> float:
    return 1.0


# What makes each kind's value dimensionless, and the symbol of the result.
SCALES = {
    "boiling": Term(_liquid_conduction, "h D/k_l"),
    "condensation": Term(_liquid_conduction, "h D/k_l"),
    "post_dryout": Term(_vapour_conduction, "h D/k_v"),
    "friction": Term(_homogeneous_head, "(dp/dz) D rho_h/(2 G^2)"),
    "dryout": Term(_one, "x_di"),
    "chf": Term(_latent_flux, "q_chf/(G h_lv)"),
}
_ALONG = {
    *("liquid_reynolds", "vapour_reynolds", "convection_number", "martinelli"),
    *("quality", "liquid_share"),
}


def find_group(kind: str, typed: str) -> str:
    """The stored name of a group, from that name or its symbol."""
    spelt = {_bare(text): name for name, term in GROUPS.items() for text in (name, term.symbol)}
    if (name := spelt.get(_bare(typed))) is None:
        symbols = [term.symbol for term in GROUPS.values()]
        hint = did_you_mean(typed, [*GROUPS, *symbols])
        raise InputError(
            f"There is no group {quoted(typed)}.{hint} The groups are {', '.join(symbols)}."
        )
    predicted = {"dryout": _ALONG, "chf": {*_ALONG, "boiling_number"}}
    if name in predicted.get(kind, ()):
        raise InputError(
            f"A {kind} model cannot use {GROUPS[name].symbol}, which depends on what it predicts."
        )
    if name == "inlet_liquid_share" and kind != "chf":
        raise InputError("Only a chf model can use 1-x_in.")
    return name


def _bare(text: str) -> str:
    return re.sub(r"[\s_()]", "", text.lower()).replace("vapor", "vapour")


def power_law(
    scale: Correlation, coefficient: float, exponents: Mapping[str, float]
) -> Correlation:
    def scaled(p: Point) -> float:
        return coefficient * scale(p)

    law: Correlation = scaled
    for name, exponent in exponents.items():
        law = _times(law, GROUPS[name].function, exponent)
    return law


def _times(law: Correlation, group: Correlation, exponent: float) -> Correlation:
    def product(p: Point) -> float:
        return law(p) * power(group(p), exponent)

    return product


def formula(kind: str, base: str | None, coefficient: float, exponents: Mapping[str, float]) -> str:
    factors = [f"{coefficient:.4g}"]
    for name, exponent in exponents.items():
        symbol = GROUPS[name].symbol
        factors.append(f"{symbol if symbol.isidentifier() else f'({symbol})'}^{exponent:.4g}")
    if base:
        return f"{base} × {' '.join(factors)}"
    return f"{SCALES[kind].symbol} = {' '.join(factors)}"
