"""Boiling in a micro-fin tube as a fitted product of powers."""

import math
import re

from tubesim.correlations import groups
from tubesim.correlations.convection import dittus_boelter
from tubesim.correlations.kinds import boiling
from tubesim.correlations.microfin import basis
from tubesim.correlations.microfin.cavallini import tip_froude
from tubesim.correlations.model import Setting
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import log10, power
from tubesim.quantities.errors import InputError


@boiling(
    source="Hamilton, Kedzierski and Kaul (2008)",
    valid=Ranges(diameter=(5e-3, math.inf), mass_flux=(70, 370)),
    fluids="halogenated refrigerants; not CO2 or ammonia",
    grade="A",
    misprints="Merchant (2016) reverses three signs in the exponents, and gets a tenth of h.",
    needs=("heat_flux",),
    microfin=True,
)
def hamilton_2008(p: Point) -> float:
    """The form for pure fluids, with exponents that vary with quality."""
    native, x, reduced = basis.on_wetted_wall(p), p.quality, groups.reduced_pressure(p)
    nusselt = (
        482.18
        * power(groups.liquid_only_reynolds(native), 0.3)
        * power(groups.liquid_prandtl(p), 0.51 * x)
        * power(reduced, 5.57 * x - 5.21 * x**2)
        * power(groups.boiling_number(native), 0.54 - 1.56 * x + 1.42 * x**2)
        * power(-log10(reduced), -0.81 + 12.56 * x - 11.00 * x**2)
        * power(1e3 * p.molar_mass, 0.25 - 0.035 * x**2)
    )
    return nusselt * p.k_l / native.diameter * basis.area_ratio(p)


_AMMONIA, _CO2, _PURE, _BLEND, _LOW_FLUX = range(5)
_LOW_FLUX_BELOW = 5000.0
_MERCHANT_ROWS = (
    (175.483, 0.72208, 0.04853, -0.13723, -0.36891, -0.21916, 0.87680, 0.11329),
    (211362.511, 0.34549, 0.59370, 0.08940, -1.25179, -0.04198, 0.30594, 0.20388),
    (30223.045, 0.11531, 0.81214, -0.12773, -1.21380, 0.06382, 0.07677, 0.05367),
    (65.272, 1.09355, -0.16319, -0.07956, 0.91003, -0.24131, 0.37526, 0.15324),
    (6676.372, -1.38227, -1.14169, -0.13940, -3.14520, 0.69652, -2.02970, -0.01360),
)


def _merchant_row(setting: Setting) -> tuple[float, ...]:
    if setting.fluid == "Ammonia":
        return (float(_AMMONIA),)
    if setting.fluid == "CarbonDioxide":
        return (float(_CO2),)
    # The thesis counts R1234ze(E) among its blends.
    if setting.is_blend or re.fullmatch(r"R[45]\d\d[A-Z]?|R1234ze\(E\)", setting.fluid):
        return (float(_BLEND),)
    if re.match(r"RC?\d", setting.fluid):
        return (float(_PURE),)
    raise InputError(
        f'"merchant_2016" has no constants for {setting.fluid}; it takes ammonia and halogenated '
        'refrigerants, and CO2. Try "cavallini_1999" or "wu_2013".'
    )


def _past_low_flux(p: Point) -> float:
    is_halogenated = p.constant_a >= _PURE
    return p.heat_flux / _LOW_FLUX_BELOW - 1 if is_halogenated else 1.0


@boiling(
    source="Merchant (2016), MS thesis, Michigan Technological University",
    valid=Ranges(
        diameter=(2e-3, 14.85e-3), mass_flux=(24, 940), heat_flux=(800, 60e3), quality=(0.01, 0.99)
    ),
    fluids="halogenated refrigerants, their blends, ammonia and CO2",
    grade="C",
    misprints="The thesis bases the Nusselt number on the hydraulic diameter, which makes h 1.5 "
    "times too high. The tip diameter, used here, is an inference. The constants for CO2 "
    "seem right as printed, on indirect evidence, and keep the hydraulic diameter.",
    scatter=0.236,
    needs=("heat_flux",),
    microfin=True,
    handles_glide=True,
    constants=_merchant_row,
    switches=(_past_low_flux,),
)
def merchant_2016(p: Point) -> float:
    """A regression on 2201 points. Its h mostly falls with fin area: never design fins with it."""
    c = _MERCHANT_ROWS[_LOW_FLUX if _past_low_flux(p) < 0 else int(p.constant_a)]
    tip = basis.tip_diameter(p)
    flux = max(p.heat_flux, 1.0)  # the low-flux row is infinite at 0
    nusselt = (
        c[0]
        * power(dittus_boelter(p.mass_flux * tip / p.mu_l, groups.liquid_prandtl(p)), c[1])
        * power(basis.fin_bond_number(p), c[2])
        * power(groups.convection_number(p), c[3])
        * power(basis.cavallini_enhancement(p), c[4])
        * power(tip_froude(p), c[5])
        * power(p.mu_l / p.mu_v, c[6])
        * power(flux**2 / (p.h_lv * p.pressure**2), c[7])
    )
    diameter = basis.on_wetted_wall(p).diameter if p.constant_a == _CO2 else tip
    return nusselt * p.k_l / diameter
