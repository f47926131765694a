"""Condensation through a film that the vapour's shear drives."""

from tubesim.correlations import groups
from tubesim.correlations.friction.separated import narrow_channel_chisholm
from tubesim.correlations.friction.whole_flow import friedel_multiplier
from tubesim.correlations.kinds import condensation
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, sqrt

_LEAST_MOSER_REYNOLDS = 100.0  # its turbulent film profile has poles in creeping flow


def _equivalent_reynolds(p: Point) -> float:
    """With the vapour replaced by liquid that gives the same shear."""
    x = p.quality
    return groups.liquid_only_reynolds(p) * (1 - x + x / sqrt(groups.density_ratio(p)))


@condensation(
    source="Akers and Rosson (1960), Chem. Eng. Prog. Symp. Ser. 56, 145",
    valid=Ranges(diameter=(19.05e-3, 19.05e-3), liquid_reynolds=(5000, float("inf"))),
    fluids="R12, propane",
    meant_for=("R12", "n-Propane"),
    misprints="Kim and Mudawar (2014) garble the liquid's viscosity.",
    scatter=0.273,
)
def akers_rosson_1960(p: Point) -> float:
    """Single-phase convection at an equivalent mass flux. It mostly reads low."""
    nusselt = 0.026 * power(groups.liquid_prandtl(p), 1 / 3) * power(_equivalent_reynolds(p), 0.8)
    return nusselt * p.k_l / p.diameter


@condensation(
    source="Cavallini and Zecchin (1974), 5th Int. Heat Transfer Conf. 3, 309",
    valid=Ranges(liquid_only_reynolds=(7000, 53_000)),
    fluids="R12, R22, R113",
    meant_for=("R12", "R22", "R113"),
    grade="A",
    scatter=0.56,
)
def cavallini_zecchin_1974(p: Point) -> float:
    """Akers's equivalent mass flux, with nearly twice the coefficient."""
    nusselt = 0.05 * power(_equivalent_reynolds(p), 0.8) * power(groups.liquid_prandtl(p), 0.33)
    return nusselt * p.k_l / p.diameter


@condensation(
    source="Moser, Webb and Na (1998), J. Heat Transfer 120, 410",
    valid=Ranges(diameter=(3.14e-3, 20e-3)),
    fluids="R11, R12, R125, R22, R134a, R410A",
    grade="C",
    misprints="Kim and Mudawar (2014) multiply 0.0994 by C1, which is its exponent.",
    scatter=0.277,
)
def moser_1998(p: Point) -> float:
    """The liquid flow that has the wall shear of Friedel's friction model."""
    prandtl = groups.liquid_prandtl(p)
    reynolds = groups.liquid_only_reynolds(p) * power(friedel_multiplier(p), 4 / 7)
    equivalent = log(max(reynolds, _LEAST_MOSER_REYNOLDS))
    c1, c2 = 0.126 * power(prandtl, -0.448), -0.113 * power(prandtl, -0.563)
    numerator = exp(
        c1 * log(0.0994)
        + c2 * log(groups.liquid_reynolds(p))
        + (1 + 0.875 * c1) * equivalent
        + 0.815 * log(prandtl)
    )
    profile = (1.58 * equivalent - 3.28) * (2.58 * equivalent + 13.7 * power(prandtl, 2 / 3) - 19.1)
    return numerator / profile * p.k_l / p.diameter


def _sheared_film(p: Point, coefficient: float, exponent: float, multiplier: float) -> float:
    """h from Nu = coefficient Re_l^exponent phi_v / Xtt."""
    film = exp(exponent * log(groups.liquid_reynolds(p)) - groups.log_turbulent_martinelli(p))
    return coefficient * film * multiplier * p.k_l / p.diameter


def _haraguchi_multiplier(p: Point) -> float:
    flow = 0.75 / 2 * log(groups.vapour_only_froude(p))
    return 1 + 0.5 * exp(flow + 0.35 * groups.log_turbulent_martinelli(p))


def _chisholm_multiplier(p: Point, chisholm: float) -> float:
    xtt = groups.turbulent_martinelli(p)
    return sqrt(1 + chisholm * xtt + xtt**2)


def _haraguchi_film(p: Point, multiplier: float) -> float:
    coefficient = 0.0152 * (1 + 0.6 * power(groups.liquid_prandtl(p), 0.8))
    return _sheared_film(p, coefficient, 0.77, multiplier)


@condensation(
    source="Haraguchi, Koyama and Fujii (1994), Trans. JSME B 60",
    valid=Ranges(diameter=(8.4e-3, 8.4e-3)),
    fluids="R22, R123, R134a",
    meant_for=("R22", "R123", "R134a"),
    scatter=0.94,
)
def haraguchi_1994(p: Point) -> float:
    """Shear term only. It is far too high in small tubes at a high mass flux."""
    return _haraguchi_film(p, _haraguchi_multiplier(p))


@condensation(
    source="Koyama, Kuwahara, Nakashita and Yamamoto (2003), Int. J. Refrigeration, 425",
    valid=Ranges(diameter=(0.80e-3, 1.11e-3)),
    fluids="R134a",
    meant_for=("R134a",),
    misprints="Kim and Mudawar (2014) do not say that D is in millimetres.",
    scatter=0.39,
)
def koyama_2003(p: Point) -> float:
    """Shear term only: Haraguchi's, with Mishima and Hibiki's friction for multiport tubes."""
    return _haraguchi_film(p, _chisholm_multiplier(p, narrow_channel_chisholm(p, 0.319)))


@condensation(
    source="Huang et al. (2010), Int. J. Refrigeration 33, 158",
    valid=Ranges(diameter=(1.6e-3, 4.18e-3)),
    fluids="R410A, with and without oil",
    meant_for=("R410A",),
    scatter=0.505,
)
def huang_2010(p: Point) -> float:
    """Shear term only: Haraguchi's, with another function of the Prandtl number."""
    coefficient = 0.0152 * (-0.33 + 0.83 * power(groups.liquid_prandtl(p), 0.8))
    return _sheared_film(p, coefficient, 0.77, _haraguchi_multiplier(p))


@condensation(
    source="Wang, Radcliff and Christensen (2002), Exp. Therm. Fluid Sci. 26, 473",
    valid=Ranges(diameter=(1.46e-3, 1.46e-3)),
    fluids="R134a",
    meant_for=("R134a",),
    grade="C",
    misprints="Kim and Mudawar (2014) put the exponent 0.2208 on Xtt and not on x.",
    scatter=0.315,
)
def wang_2002(p: Point) -> float:
    """Shear term only, from a boundary-layer analysis of a multiport tube."""
    multiplier = sqrt(1.376 + 8 * exp(1.665 * groups.log_turbulent_martinelli(p)))
    coefficient = 0.0274 * groups.liquid_prandtl(p) * power(p.quality, 0.2208)
    return _sheared_film(p, coefficient, 0.6792, multiplier)


@condensation(
    source="Park, Vakili-Farahani, Consolini and Thome (2011), Exp. Therm. Fluid Sci. 35, 442",
    valid=Ranges(diameter=(1.45e-3, 1.45e-3), inclination=(-90, -90)),
    fluids="R134a, R236fa, R1234ze(E)",
    meant_for=("R134a", "R236FA", "R1234ze(E)"),
    grade="C",
    scatter=0.563,
)
def park_2011(p: Point) -> float:
    """Shear term only. Not for design: it is about 60 % low even at the authors' conditions."""
    confinement = 1 - exp(-0.6 * sqrt(groups.bond_number(p)))
    chisholm = 13.17 * power(groups.density_ratio(p), 0.17) * confinement
    coefficient = 0.0055 * power(groups.liquid_prandtl(p), 1.37)
    return _sheared_film(p, coefficient, 0.7, _chisholm_multiplier(p, chisholm))


@condensation(
    source="Bohdal, Charun and Sikora (2011), Int. J. Heat Mass Transfer 54, 1963",
    valid=Ranges(diameter=(0.31e-3, 3.30e-3)),
    fluids="R134a, R404A",
    meant_for=("R134a", "R404A"),
    scatter=0.708,
)
def bohdal_2011(p: Point) -> float:
    """A power law for mini-channels. It reads high at a low mass flux."""
    nusselt = 25.084 * exp(
        0.258 * log(groups.liquid_reynolds(p))
        - 0.495 * log(groups.liquid_prandtl(p))
        - 0.288 * log(groups.reduced_pressure(p))
        - 0.266 * log(groups.liquid_to_vapour(p))
    )
    return nusselt * p.k_l / p.diameter
