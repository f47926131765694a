"""The recommended h of saturated boiling."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import in_quadrature
from tubesim.correlations.boiling.kim_mudawar import kim_mudawar_2013, kim_mudawar_terms
from tubesim.correlations.boiling.pool import cooper
from tubesim.correlations.boiling.shah import is_carbon_dioxide, shah_2022_htc
from tubesim.correlations.boiling.winterton import (
    STRATIFIED_BELOW,
    liu_winterton,
    stratification_factor,
)
from tubesim.correlations.kinds import boiling
from tubesim.correlations.model import Ingredient, Shortcut
from tubesim.correlations.point import Point
from tubesim.correlations.recommended.size import LARGE_FROM, is_small, large_tube_share, levelness
from tubesim.correlations.switches import fade, mix
from tubesim.numerics.elementary import power, sqrt

_LIGHT_UP_TO, _HEAVY_FROM = 0.150, 0.400  # kg/mol


def _small_channel_htc(p: Point) -> float:
    """Kim and Mudawar's. For a heavy coolant, its nucleate term is held to Cooper's."""
    bubbles, film = kim_mudawar_terms(p)
    heavy = fade(p.molar_mass, _LIGHT_UP_TO, _HEAVY_FROM)
    return in_quadrature(p, mix(bubbles, min(bubbles, cooper(p)), heavy), film)


def _large_tube_htc(p: Point) -> float:
    """The mean of two vertical forms, lowered if stratified. Shah's is low at high pressure."""
    both = liu_winterton(p, 1.0, cooper(p)) * shah_2022_htc(p, groups.convection_number(p), 1.0)
    stratified = stratification_factor(min(groups.liquid_only_froude(p), STRATIFIED_BELOW))
    return sqrt(both) * power(stratified, levelness(p))


def _is_not_large(p: Point) -> bool:
    return p.diameter < LARGE_FROM


def _is_not_small(p: Point) -> bool:
    return not is_small(p)


def _is_heavy_coolant(p: Point) -> bool:
    return _is_not_large(p) & (p.molar_mass > _LIGHT_UP_TO)


def _is_small_and_light(p: Point) -> bool:
    return is_small(p) & (p.molar_mass <= _LIGHT_UP_TO)


@boiling(
    source="Kim and Mudawar (2013), Liu and Winterton (1991) and Shah (2022), joined here",
    grade="C",
    scatter=0.203,
    needs=("heat_flux",),
    handles_glide=True,
    constants=is_carbon_dioxide,
    ingredients=(
        Ingredient("kim_mudawar_2013", "under 6 mm", "fitted to small channels", _is_not_large),
        Ingredient(
            "cooper_1984",
            "under 6 mm, over 150 g/mol",
            "caps the nucleate term of a heavy coolant",
            _is_heavy_coolant,
        ),
        Ingredient("liu_winterton_1991", "over 3 mm", "fitted to large tubes", _is_not_small),
        Ingredient("shah_2022", "over 3 mm", "fitted to large tubes", _is_not_small),
    ),
    shortcut=Shortcut(_is_small_and_light, kim_mudawar_2013),
)
def recommended(p: Point) -> float:
    """Kim and Mudawar's h up to 3 mm, passing by 6 mm into the mean of two for large tubes."""
    return mix(_small_channel_htc(p), _large_tube_htc(p), large_tube_share(p))
