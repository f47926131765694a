"""CO2 evaporating in horizontal channels: Cheng's map, h and friction.

All three take the diameter of the circle with the same flow area, not the hydraulic one.
"""

from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.closures.post_dryout import cheng_2008_mist
from tubesim.correlations.dryout import mori
from tubesim.correlations.flow_pattern import evaporation, geometry
from tubesim.correlations.flow_pattern.evaporation import Pattern, at_quality
from tubesim.correlations.kinds import boiling, friction, regime_map
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.regime_map import names
from tubesim.correlations.switches import blend
from tubesim.numerics.elementary import log10, power, replaced, sqrt, where

_MAP = "Cheng, Ribatski, Moreno Quibén and Thome (2008), Int. J. Heat Mass Transfer 51, 111"
_TUBES = Ranges(
    diameter=(0.6e-3, 10.06e-3),
    inclination=(0, 0),
    mass_flux=(50, 1500),
    pressure=(15.2e5, 64.4e5),  # -28 to 25 °C
)
_CO2: dict[str, Any] = {"fluids": "CO2", "meant_for": ("CarbonDioxide",), "needs": ("heat_flux",)}
_FULL_SUPPRESSION_FROM = 7.53e-3  # m of diameter


def _round(p: Point) -> Point:
    return replaced(p, "diameter", p.equivalent_diameter)


def _pattern(p: Point) -> Pattern:
    return evaporation.find_pattern(_round(p), 1.8, mori.cheng_2008(p), mori.cheng_completion(p))


def _above_stratified(p: Point) -> float:
    return _pattern(p).above_stratified


def _above_wavy(p: Point) -> float:
    return _pattern(p).above_wavy


def _within_wavy(p: Point) -> float:
    pattern = _pattern(p)
    return min(pattern.above_wet_stratified, -pattern.above_wavy)


@regime_map(id="cheng_2008", source=_MAP, valid=_TUBES, **_CO2)
def cheng_map(p: Point) -> float:
    """Wojtan's map, refitted to CO2, with bubbly flow at high mass flux."""
    pattern = _pattern(p)
    found = evaporation.regime(p, pattern)
    bubbly = geometry.bubbly_boundary(at_quality(_round(p), pattern.wet_quality), pattern.void)
    is_bubbly = found == names.INTERMITTENT and p.mass_flux > bubbly
    return names.DISPERSED_BUBBLE if is_bubbly else found


def _suppression(tube: Point, pattern: Pattern) -> float:
    """Of nucleate boiling, as the film thins past x_IA."""
    angle = evaporation.heat_transfer_angle(pattern)
    thickness = geometry.film_thickness(tube, pattern.void, angle)
    # Below x_IA the film is the thicker of the two, and nothing is suppressed.
    thinning = max(1 - thickness / geometry.film_thickness(tube, pattern.annular_void, angle), 0.0)
    size = min(tube.diameter / _FULL_SUPPRESSION_FROM, 1.0)
    return max(1 - 1.14 * size**2 * power(thinning, 2.2), 0.0)


@boiling(
    id="cheng_2008",
    source="Cheng, Ribatski and Thome (2008), Int. J. Heat Mass Transfer 51, 125",
    valid=_TUBES._replace(heat_flux=(1.8e3, 46e3)),
    handles_glide=True,
    switches=(_above_stratified, _above_wavy),
    **_CO2,
)
def cheng_htc(p: Point) -> float:
    """Wojtan's model with a nucleate term for CO2. It has its own dryout and mist flow: run it
    with the dryout model `cheng_2008` and `cheng_2008_mist`.
    """
    tube, pattern, reduced = _round(p), _pattern(p), groups.reduced_pressure(p)
    pressure = power(reduced, -0.0063) * power(-log10(reduced), -0.55)
    pool = 131 * pressure * power(p.heat_flux, 0.58) / sqrt(1e3 * p.molar_mass)
    mist = cheng_2008_mist(at_quality(p, pattern.mist_quality))
    return evaporation.boiling_htc(tube, pattern, _suppression(tube, pattern) * pool, mist)


@friction(
    id="cheng_2008", source=_MAP, valid=_TUBES, switches=(_above_stratified, _within_wavy), **_CO2
)
def cheng_friction(p: Point) -> float:
    """Friction by flow pattern, for CO2. It jumps by about a fifth at the edges of wavy flow."""
    tube, pattern = _round(p), _pattern(p)
    wet, void = at_quality(tube, pattern.wet_quality), pattern.void
    reynolds, weber = geometry.core_reynolds(wet, void), evaporation.film_weber(wet, void)
    film_fanning = 3.128 * power(reynolds, -0.454) * power(weber, -0.0308)
    dry = pattern.dry_angle / geometry.FULL_CIRCLE
    exponent = where(_within_wavy(p) > 0, 0.02, 1.0)
    separated = evaporation.separated_gradient(
        wet, void, power(dry, exponent), power(1 - dry, exponent), film_fanning
    )
    liquid = evaporation.liquid_only_gradient(tube)
    wet_wall = blend(liquid, separated, evaporation.share_of_annular_void(p, pattern))

    mist = at_quality(tube, pattern.mist_quality)
    mist_fanning = 91.2 * power(evaporation.mist_reynolds(mist), -0.832)
    return blend(wet_wall, evaporation.mist_gradient(mist, mist_fanning), pattern.dried)
