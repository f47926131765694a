"""Horizontal tubes, where slow flow leaves a pool under a film that gravity drains."""

import math
from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.convection import dittus_boelter, liquid_htc, liquid_only_htc
from tubesim.correlations.kinds import condensation
from tubesim.correlations.model import Setting
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.void_fraction.slip import zivi_1964
from tubesim.numerics.elementary import exp, log, power, sqrt, where

_LEAST_SUBCOOLING = 1e-30  # K; a film that carries no heat has no thickness

# fmt: off
HYDROCARBONS = frozenset({
    "Methane", "Ethane", "Ethylene", "n-Propane", "Propylene", "Propyne", "CycloPropane",
    "n-Butane", "IsoButane", "1-Butene", "IsoButene", "cis-2-Butene", "trans-2-Butene",
    "n-Pentane", "Isopentane", "Neopentane", "Cyclopentane", "n-Hexane", "Isohexane",
    "CycloHexane", "n-Heptane", "n-Octane", "n-Nonane", "n-Decane", "n-Undecane", "n-Dodecane",
    "Benzene", "Toluene", "EthylBenzene", "m-Xylene", "o-Xylene", "p-Xylene",
})
# fmt: on


def galileo_number(p: Point) -> float:
    return GRAVITY * p.rho_l * (p.rho_l - p.rho_v) * p.diameter**3 / p.mu_l**2


def falling_film(p: Point) -> float:
    """Nusselt's (Ga Pr / Ja)^0.25, as an h."""
    jakob = p.cp_l * max(p.wall_superheat, _LEAST_SUBCOOLING) / p.h_lv
    return sqrt(sqrt(galileo_number(p) * groups.liquid_prandtl(p) / jakob)) * p.k_l / p.diameter


_DOBSON_CHATO: dict[str, Any] = {
    "source": "Dobson and Chato (1998), J. Heat Transfer 120, 193",
    "valid": Ranges(diameter=(3.14e-3, 7.04e-3), inclination=(0, 0)),
    "fluids": "R12, R22, R134a, R32/R125",
    "misprints": "Kim and Mudawar (2014) have 0.389 for the exponent 0.89.",
}


@condensation(grade="A", scatter=0.336, **_DOBSON_CHATO)
def dobson_chato_1998(p: Point) -> float:
    """The equation for annular flow alone."""
    return liquid_htc(p) * (1 + 2.22 * exp(-0.89 * groups.log_turbulent_martinelli(p)))


def _past_wavy_flow(p: Point) -> float:
    """Soliman's Froude number over 20, less one; from 500 kg/(m² s) the flow is always annular."""
    reynolds, xtt = groups.liquid_reynolds(p), groups.turbulent_martinelli(p)
    film = where(reynolds <= 1250, 0.025 * power(reynolds, 1.59), 1.26 * power(reynolds, 1.04))
    froude = film * power((1 + 1.09 * power(xtt, 0.039)) / xtt, 1.5) / sqrt(galileo_number(p))
    return where(p.mass_flux >= 500, 1.0, froude / 20 - 1)


def _wavy_htc(p: Point) -> float:
    xtt, froude = groups.log_turbulent_martinelli(p), groups.liquid_only_froude(p)
    waves = 0.23 * power(groups.vapour_only_reynolds(p), 0.12) / (1 + 1.11 * exp(0.58 * xtt))
    c1 = where(froude <= 0.7, 4.172 + 5.48 * froude - 1.564 * froude**2, 7.242)
    c2 = where(froude <= 0.7, 1.773 - 0.169 * froude, 1.655)
    liquid = 0.0195 / 0.023 * dittus_boelter(groups.liquid_reynolds(p), groups.liquid_prandtl(p))
    pool = liquid * sqrt(1.376 + c1 * exp(-c2 * xtt)) * p.k_l / p.diameter
    return waves * falling_film(p) + pool * math.acos(2 * zivi_1964(p) - 1) / math.pi


@condensation(needs=("wall_superheat",), switches=(_past_wavy_flow,), **_DOBSON_CHATO)
def dobson_chato_1998_full(p: Point) -> float:
    """Annular or wavy flow, with a jump between them."""
    return where(_past_wavy_flow(p) > 0, dobson_chato_1998(p), _wavy_htc(p))


def cavallini_annular(p: Point) -> float:
    """h where it does not depend on the wall's temperature."""
    viscosities = groups.viscosity_ratio(p)
    shear = 1.128 * exp(
        0.817 * log(p.quality)
        - 0.3685 * log(groups.density_ratio(p))
        - 0.2363 * log(viscosities)
        + 2.144 * log(max(1 - viscosities, 0.0))
        - 0.1 * log(groups.liquid_prandtl(p))
    )
    return liquid_only_htc(p) * (1 + shear)


def transition_constant(setting: Setting) -> tuple[float]:
    return (1.6 if setting.fluid in HYDROCARBONS else 2.6,)


@condensation(
    source="Cavallini et al. (2006), Heat Transfer Eng.",
    valid=Ranges(diameter=(3e-3, math.inf), inclination=(0, 0)),
    fluids="a broad database, with a transition of their own for hydrocarbons",
    needs=("wall_superheat",),
    constants=transition_constant,
)
def cavallini_2006(p: Point) -> float:
    """Annular flow that passes without a jump into stratified flow."""
    wetness = (4.3 * exp(1.111 * groups.log_turbulent_martinelli(p)) + 1) / 7.5
    transition = power(wetness**3 + 1 / p.constant_a**3, -1 / 3)
    speed, annular = groups.wallis_velocity(p) / transition, cavallini_annular(p)
    film = 0.725 * falling_film(p) / (1 + 0.741 * power(groups.liquid_to_vapour(p), 0.3321))
    stratified = film + (1 - power(p.quality, 0.087)) * liquid_only_htc(p)
    return where(speed > 1, annular, annular * power(speed, 0.2) + stratified * (1 - speed))
