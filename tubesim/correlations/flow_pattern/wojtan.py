"""Refrigerants evaporating in large horizontal tubes: Wojtan's map and h, and their friction."""

import math
from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.boiling.pool import cooper
from tubesim.correlations.closures.post_dryout import wojtan_2005_mist
from tubesim.correlations.dryout import mori
from tubesim.correlations.flow_pattern import evaporation
from tubesim.correlations.flow_pattern.evaporation import Pattern, at_quality
from tubesim.correlations.flow_pattern.geometry import FULL_CIRCLE
from tubesim.correlations.friction.fanning import blasius_fanning_reynolds
from tubesim.correlations.kinds import boiling, friction, regime_map
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend
from tubesim.numerics.elementary import power, replaced

_AUTHORS = "Wojtan, Ursenbacher and Thome (2005), Int. J. Heat Mass Transfer 48"
_TUBES = Ranges(diameter=(8e-3, 13.84e-3), inclination=(0, 0), mass_flux=(70, 700))
_HEATED_TUBES = _TUBES._replace(heat_flux=(2e3, 57.5e3))
_FACTS: dict[str, Any] = {"fluids": "R22, R410A", "needs": ("heat_flux",)}
_FLUIDS = ("R22", "R410A")


def _pattern(p: Point) -> Pattern:
    return evaporation.find_pattern(p, 0.34, mori.wojtan_2005(p), mori.wojtan_completion(p))


def _above_stratified(p: Point) -> float:
    return _pattern(p).above_stratified


def _above_wavy(p: Point) -> float:
    return _pattern(p).above_wavy


_SWITCHES = (_above_stratified, _above_wavy)


@regime_map(id="wojtan_2005", source=f"{_AUTHORS}, 2955", valid=_TUBES, grade="A", **_FACTS)
def wojtan_map(p: Point) -> float:
    """Evaporation in horizontal tubes, through to dryout and mist flow. Not for CO2 or water."""
    return evaporation.regime(p, _pattern(p))


@boiling(
    id="wojtan_2005",
    source=f"{_AUTHORS}, 2970",
    valid=_HEATED_TUBES,
    grade="A",
    handles_glide=True,
    meant_for=_FLUIDS,
    switches=_SWITCHES,
    **_FACTS,
)
def wojtan_htc(p: Point) -> float:
    """A wet film and a dry top, by flow pattern. It has its own dryout and mist flow, whose
    constants are unverified: run it with the dryout model `wojtan_2005` and `wojtan_2005_mist`.
    """
    pattern = _pattern(p)
    bubbles = 0.8 * cooper(replaced(p, "roughness", 1e-6))
    mist = wojtan_2005_mist(at_quality(p, pattern.mist_quality))
    return evaporation.boiling_htc(p, pattern, bubbles, mist)


@friction(
    source="Moreno Quibén (2005), PhD thesis 3337, EPFL",
    valid=_TUBES,
    meant_for=_FLUIDS,
    switches=_SWITCHES,
    **_FACTS,
)
def moreno_quiben_2007(p: Point) -> float:
    """Friction by flow pattern, on Wojtan's map. It is twice too high in a 1.55 mm tube."""
    pattern = _pattern(p)
    wet, void = at_quality(p, pattern.wet_quality), pattern.void
    thickness = math.pi * p.diameter * (1 - void) / (2 * (FULL_CIRCLE - pattern.dry_angle))
    film_fanning = (
        0.67
        * power(thickness / p.diameter, 1.2)
        * power((p.rho_l - p.rho_v) * GRAVITY * thickness**2 / p.sigma, -0.4)
        * power(groups.viscosity_ratio(p), 0.08)
        * power(evaporation.film_weber(wet, void), -0.034)
    )
    dry = pattern.dry_angle / FULL_CIRCLE
    separated = evaporation.separated_gradient(wet, void, dry, 1 - dry, film_fanning)
    share = evaporation.share_of_annular_void(p, pattern)
    liquid = evaporation.liquid_only_gradient(p)
    wet_wall = liquid * power(1 - share, 0.25) + separated * power(share, 0.25)

    mist = at_quality(p, pattern.mist_quality)
    reynolds = evaporation.mist_reynolds(mist)
    mist_fanning = blasius_fanning_reynolds(p, reynolds) / reynolds
    return blend(wet_wall, evaporation.mist_gradient(mist, mist_fanning), pattern.dried)
