"""The recommended h of condensation. `constant_b` is 1 for water."""

from tubesim.correlations import groups
from tubesim.correlations.condensation.kim_mudawar import annular_ratio, slug_and_annular_htc
from tubesim.correlations.condensation.shah import gravity_htc
from tubesim.correlations.condensation.stratifying import (
    cavallini_2006,
    cavallini_annular,
    transition_constant,
)
from tubesim.correlations.friction.fanning import bridged_phase_gradients, turbulent_share
from tubesim.correlations.friction.separated import chisholm_sum, kim_mudawar_chisholm
from tubesim.correlations.kinds import condensation
from tubesim.correlations.model import Ingredient, Setting, Shortcut
from tubesim.correlations.point import Point
from tubesim.correlations.recommended.size import (
    LARGE_FROM,
    is_small,
    is_water,
    large_tube_share,
    levelness,
)
from tubesim.correlations.switches import fade, mix
from tubesim.numerics.elementary import sqrt, where


def _small_channel_htc(p: Point) -> float:
    """Kim and Mudawar's, with its steps between regimes smoothed."""
    reynolds = groups.liquid_reynolds(p)
    turbulent = turbulent_share(reynolds), turbulent_share(groups.vapour_reynolds(p))
    liquid, vapour = bridged_phase_gradients(p)
    multiplier = chisholm_sum(liquid, vapour, kim_mudawar_chisholm(p, turbulent)) / vapour
    slug, annular = slug_and_annular_htc(p, multiplier)
    return mix(slug, annular, fade(annular_ratio(p, fade(reynolds, 1000.0, 1500.0)), 0.7, 1.4))


def _large_tube_htc(p: Point) -> float:
    """Gravity drains the film: along a vertical tube, and around a horizontal one."""
    vertical = sqrt(cavallini_annular(p) ** 2 + gravity_htc(p) ** 2)
    return mix(vertical, cavallini_2006(p), levelness(p))


def _constants(setting: Setting) -> tuple[float, ...]:
    return *transition_constant(setting), *is_water(setting)


def _has_small_channel_part(p: Point) -> bool:
    return (p.diameter < LARGE_FROM) & (p.constant_b == 0)


def _is_small_channel_alone(p: Point) -> bool:
    return is_small(p) & (p.constant_b == 0)


def _has_large_tube_part(p: Point) -> bool:
    return not _is_small_channel_alone(p)


def _has_falling_film(p: Point) -> bool:
    return _has_large_tube_part(p) & (p.inclination != 0)


@condensation(
    source="Kim and Mudawar (2013), Cavallini et al. (2006) and Shah (2009), joined here",
    grade="C",
    scatter=0.16,
    needs=("wall_superheat",),
    usual_superheat=3.0,
    constants=_constants,
    ingredients=(
        Ingredient(
            "kim_mudawar_2013",
            "under 6 mm, not water",
            "fitted to small channels",
            _has_small_channel_part,
        ),
        Ingredient(
            "cavallini_2006", "over 3 mm, or water", "fitted to large tubes", _has_large_tube_part
        ),
        Ingredient(
            "shah_2009",
            "the same, if not horizontal",
            "the film that falls along the tube",
            _has_falling_film,
        ),
    ),
    shortcut=Shortcut(_is_small_channel_alone, _small_channel_htc),
)
def recommended(p: Point) -> float:
    """Kim and Mudawar's h up to 3 mm, passing by 6 mm into one that knows of gravity.
    Water, which their data lack, takes the second at any size.
    """
    large = where(p.constant_b > 0, 1.0, large_tube_share(p))
    return mix(_small_channel_htc(p), _large_tube_htc(p), large)
