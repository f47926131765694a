"""Dryout incipience fitted to CO2 alone. Cheng's two models are with Mori's form."""

from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.kinds import dryout
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, sqrt, where

_CO2: dict[str, Any] = {"fluids": "CO2", "meant_for": ("CarbonDioxide",), "needs": ("heat_flux",)}


@dryout(
    source="Ducoulombier, Colasson, Bonjour and Haberschill (2011), Exp. Therm. Fluid Sci. 35, 597",
    valid=Ranges(diameter=(0.529e-3, 0.529e-3), mass_flux=(200, 1410), inclination=(0, 0)),
    scatter=0.317,
    **_CO2,
)
def ducoulombier_2011(p: Point) -> float:
    """From the boiling number and the reduced pressure, in one micro-tube."""
    heating = power(groups.boiling_number(p), 0.703)
    return 1 - 338 * heating * power(groups.reduced_pressure(p), 1.43)


@dryout(
    source="Sun (2001), PhD thesis, Purdue University",
    valid=Ranges(diameter=(4.572e-3, 4.572e-3), pressure=(4.9e5, 196e5)),
    scatter=0.45,
    **_CO2,
)
def sun_2001(p: Point) -> float:
    """A critical quality for water, less an allowance for stratification. It often exceeds 1."""
    bar = p.pressure * 1e-5
    scale = where(bar <= 29.4, 10.795, where(bar <= 98, 19.398, 32.302))
    slope = where(bar <= 29.4, 0.01715, where(bar <= 98, -0.00255, -0.00795))
    critical = scale * exp(
        slope * bar
        - 0.125 * log(p.heat_flux * 1e-3)
        - 0.333 * log(p.mass_flux)
        - 0.07 * log(p.diameter * 1e3)
    )
    # 8 / (2 + Fr)², multiplied through by the cosine, which is zero in a vertical tube.
    cosine = sqrt(1 - p.sin_inclination**2)
    level_froude = critical * sqrt(groups.vapour_only_froude(p))
    return critical - 8 * cosine * power(2 * sqrt(cosine) + level_froude, -2.0)


@dryout(
    source="Yoon et al. (2004), Int. J. Refrigeration 27, 111",
    valid=Ranges(diameter=(7.53e-3, 7.53e-3)),
    **_CO2,
)
def yoon_2004(p: Point) -> float:
    """One large tube. It scales as D^-6.73, so it is of no use in mini-channels."""
    return 0.0012 * exp(
        2.79 * log(groups.liquid_only_reynolds(p))
        + 0.06 * log(1000 * groups.boiling_number(p))
        - 4.76 * log(groups.bond_number(p))
    )


@dryout(
    source="Jeong and Park (2009), Heat Transfer Eng. 30, 582",
    valid=Ranges(diameter=(0.80e-3, 0.81e-3)),
    grade="C",
    misprints="Kim and Mudawar (2014) have +0.5 on the Reynolds number, which gives qualities "
    "near 1000. The minus sign is inferred from the error that they report.",
    scatter=0.736,
    **_CO2,
)
def jeong_park_2009(p: Point) -> float:
    """A power law for multiport tubes."""
    return 6.2 * exp(
        -0.5 * log(groups.liquid_only_reynolds(p))
        - 0.2 * log(groups.boiling_number(p))
        - 0.45 * log(groups.bond_number(p))
    )
