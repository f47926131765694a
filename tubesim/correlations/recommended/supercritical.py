"""The recommended h above the critical pressure."""

from tubesim.correlations import groups
from tubesim.correlations.closures.single_phase import LAMINAR_UP_TO, turbulent_weight
from tubesim.correlations.kinds import supercritical
from tubesim.correlations.model import Ingredient
from tubesim.correlations.point import Point
from tubesim.correlations.supercritical.turbulent import film_htc, krasnoshchekov_1959, mean_prandtl
from tubesim.correlations.switches import blend, ramp
from tubesim.numerics.elementary import where

_JUMP_SPAN = 0.05  # of the mean specific heat over the bulk's


def _is_heated(p: Point) -> bool:
    return p.wall_temperature >= p.temperature


def _is_cooled(p: Point) -> bool:
    return p.wall_temperature < p.temperature


def _cooled_htc(p: Point) -> float:
    """Dang and Hihara's, with a ramp in place of the jump between their Prandtl numbers."""
    weight = ramp(p.cp_mean / p.cp, 1.0, 1 + _JUMP_SPAN)
    return film_htc(p, blend(groups.bulk_prandtl(p), mean_prandtl(p), weight))


@supercritical(
    id="recommended",
    source="Dang and Hihara (2004), and Krasnoshchekov and Protopopov (1959), joined here",
    grade="C",
    needs=("wall_temperature", "film"),
    ingredients=(
        Ingredient("dang_hihara_2004", "cooled", "fitted to cooled CO2 in small tubes", _is_cooled),
        Ingredient("krasnoshchekov_1959", "heated", "it errs least in heating", _is_heated),
    ),
)
def recommended_supercritical(p: Point) -> float:
    """One model for cooling and one for heating. Laminar flow takes the single-phase model's h."""
    turbulent = where(_is_heated(p), krasnoshchekov_1959(p), _cooled_htc(p))
    reynolds = groups.bulk_reynolds(p)
    bridged = blend(p.single_phase_htc, turbulent, turbulent_weight(reynolds))
    return where(reynolds > LAMINAR_UP_TO, bridged, p.single_phase_htc)
