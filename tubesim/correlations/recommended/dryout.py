"""The recommended quality at which dryout starts, and the h of the dry wall."""

from tubesim.correlations.closures.post_dryout import (
    dougall_rohsenow_1963,
    film_boiling_htc,
    limit_of_superheat,
)
from tubesim.correlations.dryout.general import kim_mudawar_2013
from tubesim.correlations.dryout.mori import wojtan_2005
from tubesim.correlations.kinds import dryout, post_dryout
from tubesim.correlations.model import Ingredient, Shortcut
from tubesim.correlations.point import Point
from tubesim.correlations.recommended.size import is_small, is_water, large_tube_share
from tubesim.correlations.switches import mix
from tubesim.correlations.void_fraction.slip import smith_1969
from tubesim.numerics.elementary import clip, replaced, sqrt

_LEAST_QUALITY = 0.25  # a film must exist before it can dry; below this, CHF decides
# For vapour that is hotter than its droplets. It was chosen with Bennett's measurements in view.
_MIST_FACTOR = 0.7


def _small_channel_quality(p: Point) -> float:
    return clip(kim_mudawar_2013(p), _LEAST_QUALITY, 1.0)


def _is_small_or_water(p: Point) -> bool:
    return is_small(p) | (p.constant_a > 0)


def _has_large_tube_part(p: Point) -> bool:
    return not _is_small_or_water(p)


@dryout(
    id="recommended",
    source="Kim and Mudawar (2013) and Wojtan, Ursenbacher and Thome (2005), joined here",
    grade="C",
    scatter=0.125,
    needs=("heat_flux",),
    constants=is_water,
    ingredients=(
        Ingredient("kim_mudawar_2013", "everywhere", "fitted to small channels; at least 0.25"),
        Ingredient(
            "wojtan_2005",
            "over 3 mm, not water",
            "may bring dryout earlier in a large tube",
            _has_large_tube_part,
        ),
    ),
    shortcut=Shortcut(_is_small_or_water, _small_channel_quality),
)
def recommended_dryout(p: Point) -> float:
    """Kim and Mudawar's quality. From 3 to 6 mm it moves halfway to Wojtan's, if that is lower."""
    quality = _small_channel_quality(p)
    earlier = clip(wojtan_2005(p), _LEAST_QUALITY, quality)
    return mix(quality, earlier, 0.5 * large_tube_share(p) * (1 - p.constant_a))


@post_dryout(
    id="recommended",
    source="Dougall and Rohsenow (1963) and Bromley (1950), joined here",
    grade="C",
    needs=("wall_superheat", "film"),
    ingredients=(
        Ingredient("dougall_rohsenow_1963", "everywhere", "mist flow, times 0.7"),
        Ingredient("bromley_1950", "everywhere", "film boiling, where much liquid is left"),
    ),
)
def recommended_post_dryout(p: Point) -> float:
    """Mist flow plus film boiling, at the film temperature. It is meant to err on the hot side."""
    in_film = replaced(replaced(replaced(p, "mu_v", p.mu_film), "k_v", p.k_film), "cp_v", p.cp_film)
    mist = _MIST_FACTOR * dougall_rohsenow_1963(in_film)
    # Bromley's h grows without bound as the wall cools, but no film is stable below this superheat.
    film = film_boiling_htc(p, max(p.wall_superheat, limit_of_superheat(p.t_sat, p.t_crit)))
    laminar = p.laminar_nusselt * p.k_film / p.diameter
    return max(mist + film * sqrt(1 - smith_1969(p)), laminar)
