"""Bar-Cohen and Rahim's choice of correlation by flow regime, for microgaps.

Their heat transfer takes the heated-perimeter diameter, and their map the hydraulic one.
"""

from tubesim.correlations import groups
from tubesim.correlations.boiling.chen import chen_enhancement, chen_suppression, two_phase_reynolds
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.boiling.pool import forster_zuber
from tubesim.correlations.boiling.shah import shah_1982
from tubesim.correlations.boiling.winterton import gungor_winterton_1987
from tubesim.correlations.convection import liquid_htc
from tubesim.correlations.dryout.general import kim_mudawar_2013 as dryout_quality
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.regime_map.mechanistic import barnea_1987
from tubesim.correlations.regime_map.names import ANNULAR
from tubesim.correlations.switches import blend, ramp
from tubesim.numerics.elementary import clip, power, replaced

_SOURCE = "Bar-Cohen and Rahim (2007), keynote paper on two-phase flow in microgap channels"
_BLEND_SPAN = 0.02  # of quality
_SHAH_REGIME, _SHAH_FLUX = boiling.entries["shah_1982"].switches


def _heated(p: Point) -> Point:
    return replaced(p, "diameter", p.heated_diameter)


@boiling(
    source=f"Chen (1966), as used by {_SOURCE}",
    fluids="tested on dielectric liquids in annular flow in microgaps",
    misprints="The paper has 1.25 for the 1 in the suppression factor, which must tend to 1.",
    scatter=0.24,
    needs=("wall_superheat",),
    handles_glide=True,
)
def chen_1966_prandtl(p: Point) -> float:
    """Chen's model with a Prandtl factor on convection, on the heated-perimeter diameter."""
    heated, enhancement = _heated(p), chen_enhancement(p)
    film = liquid_htc(heated) * enhancement * power(groups.liquid_prandtl(p), 0.296)
    bubbles = chen_suppression(two_phase_reynolds(heated, enhancement)) * forster_zuber(p)
    return convective(p, film) + nucleate(p, bubbles)


def _is_annular(p: Point, quality: float) -> bool:
    return barnea_1987(replaced(p, "quality", clip(quality, 1e-9, 1 - 1e-9))) == ANNULAR


def _annular_share(p: Point) -> float:
    """How much of the span of quality around the point is annular."""
    start = p.quality - _BLEND_SPAN / 2
    at_start = _is_annular(p, start)
    if _is_annular(p, start + _BLEND_SPAN) == at_start:
        return 1.0 if at_start else 0.0
    change, step = 0.5, 0.25
    for _ in range(24):
        change += step if _is_annular(p, start + change * _BLEND_SPAN) == at_start else -step
        step /= 2
    return change if at_start else 1 - change


def _shah_regime_switch(p: Point) -> float:
    return _SHAH_REGIME(_heated(p))


@boiling(
    source=_SOURCE,
    fluids="dielectric liquids in single microgaps; the errors were far larger for water and for "
    "parallel channels",
    needs=("heat_flux", "wall_superheat"),
    handles_glide=True,
    switches=(_shah_regime_switch, _SHAH_FLUX),
)
def bar_cohen_rahim_2007(p: Point) -> float:
    """Shah (1982) in intermittent flow; in annular flow by Barnea's map, `chen_1966_prandtl` up
    to the peak of h, and Gungor and Winterton (1987) past it.

    The paper takes the peak from measurements. tubesim puts it at Kim and Mudawar's dryout
    incipience, uses Shah for bubble and stratified flow too, and blends over 0.02 of quality.
    """
    peak = dryout_quality(p)
    past_peak = ramp(p.quality, peak, peak + _BLEND_SPAN)
    annular = blend(chen_1966_prandtl(p), gungor_winterton_1987(_heated(p)), past_peak)
    return blend(shah_1982(_heated(p)), annular, _annular_share(p))
