"""Boiling in a micro-fin tube by the form of Cavallini and others, on the fin-tip circle."""

import math

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.boiling.pool import cooper
from tubesim.correlations.kinds import boiling
from tubesim.correlations.microfin import basis
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, power, sqrt, where

_SOURCE = "Cavallini, Del Col, Doretti, Longo and Rossetto (1999), Heat and Technology 17(2), 29"
_VALID = Ranges(mass_flux=(100, math.inf), helix_angle=(0, 30))
_INVERTED = "Merchant (2016) inverts the viscosity ratio in Xtt"


def tip_froude(p: Point) -> float:
    """Of the whole flow, taken as vapour, in a tube of the tip diameter."""
    return (p.mass_flux / p.rho_v) ** 2 / (GRAVITY * basis.tip_diameter(p))


def _nucleate(p: Point, xtt: float, a: float, b: float, c: float) -> float:
    """On the common basis, as `_convective` is."""
    tip = basis.on_circle(p, basis.tip_diameter(p))
    htc = cooper(tip) * a * power(xtt, b) * power(0.01 / tip.diameter, c)
    return htc * tip.diameter / p.diameter


def _convective(p: Point, s: float, t: float, v: float, z: float) -> float:
    tip = basis.on_circle(p, basis.tip_diameter(p))
    two_phase = 1 - p.quality + 2.63 * p.quality / sqrt(groups.density_ratio(p))
    froude = tip_froude(p) * (tip.mass_flux / p.mass_flux) ** 2
    nusselt = (
        0.023
        * power(groups.liquid_only_reynolds(tip) * two_phase, 0.8)
        * power(groups.liquid_prandtl(p), 1 / 3)
        * power(basis.cavallini_enhancement(p), s)
        * power(basis.fin_bond_number(p) * froude, t)
        * power(0.01 / tip.diameter, v)
        * power(100 / tip.mass_flux, z)
    )
    return nusselt * p.k_l / p.diameter


def _cavallini_terms(p: Point) -> tuple[float, float]:
    t = where(basis.on_circle(p, basis.tip_diameter(p)).mass_flux < 500, -0.15, -0.21)
    xtt = min(groups.turbulent_martinelli(p), 1.0)
    return _nucleate(p, xtt, 1.36, 0.36, 0.38), _convective(p, 2.14, t, 0.59, 0.36)


@boiling(
    source=_SOURCE,
    valid=_VALID,
    fluids="halogenated refrigerants",
    grade="A",
    misprints=f"{_INVERTED}, and omits its cap of 1 and Cooper's factor 55.",
    scatter=0.21,
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
)
def cavallini_1999(p: Point) -> float:
    """Nucleate plus convective boiling. h steps down by a fifth at 500 kg/(m² s) on the tips."""
    bubbles, film = _cavallini_terms(p)
    return nucleate(p, bubbles) + convective(p, film)


@boiling(
    source=_SOURCE,
    valid=_VALID,
    fluids="zeotropic blends",
    misprints='Merchant (2016) drops the "1 +" of the diffusion factor, which then has no limit.',
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
)
def cavallini_1999_mixture(p: Point) -> float:
    """The same with its authors' own corrections for a glide, in place of the `mixture` model."""
    tip = basis.on_circle(p, basis.tip_diameter(p))
    bubbles, film = _cavallini_terms(p)
    depletion = 1 - exp(-tip.heat_flux / (p.rho_l * p.h_lv * 3e-4))
    diffusion = 1 / (1 + bubbles * p.glide * depletion / max(p.heat_flux, 1e-300))
    vapour_nusselt = 0.023 * power(groups.vapour_reynolds(tip), 0.8)
    vapour = vapour_nusselt * power(groups.vapour_prandtl(p), 1 / 3) * p.k_v / p.diameter
    return 1 / (1 / (diffusion * bubbles + film) + p.quality * p.cp_v * p.glide / (p.h_lv * vapour))


@boiling(
    source="Chamra and Mago (2007), Proc. Inst. Mech. Eng. C 221, 443",
    valid=Ranges(diameter=(5e-3, math.inf), quality=(0.1, 1)),
    fluids="pure halogenated refrigerants",
    grade="C",
    misprints=f"{_INVERTED}.",
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
)
def chamra_mago_2007(p: Point) -> float:
    """Cavallini's form, refitted for pure fluids. It diverges towards x = 0; the limit of 0.1 on
    quality is tubesim's own.
    """
    bubbles = _nucleate(p, groups.turbulent_martinelli(p), 1.5160, 1.1610, -1.7640)
    return nucleate(p, bubbles) + convective(p, _convective(p, 2.622, -0.2158, 0.5927, 0.0582))
