"""The recommended critical heat flux. `constant_a` is 1 for helium, as Shah's model needs."""

from tubesim.correlations.chf.any_inlet import LONGEST, critical_boiling_number
from tubesim.correlations.chf.balance import slenderness
from tubesim.correlations.chf.general import (
    is_helium,
    katto_ohno_branches,
    shah_length_ratio,
    shah_local_limit,
    shah_parameter,
    shah_upstream,
)
from tubesim.correlations.groups import density_ratio
from tubesim.correlations.kinds import chf
from tubesim.correlations.model import Ingredient, Shortcut
from tubesim.correlations.point import Point
from tubesim.correlations.switches import fade, mix
from tubesim.numerics.elementary import replaced

_SLOW_UP_TO, _FAST_FROM = 5e5, 2e6  # of Shah's Y, around his step at 1e6
_F2_MEETS_ITS_FLOOR = 0.55 ** (-1 / 0.42)  # the F1 at which that leaves no step


def _least_boiling_number(p: Point, shah: float) -> float:
    """Of Shah's, Katto and Ohno's, and that which evaporates all the liquid."""
    low_pressure, high_pressure = katto_ohno_branches(p)
    katto_ohno = mix(low_pressure, high_pressure, fade(density_ratio(p), 0.1, 0.2))
    return min(min(shah, katto_ohno), (1 - p.inlet_quality) / (4 * slenderness(p)))


def _smooth_shah(p: Point) -> float:
    """Shah's boiling number, without its steps in Y and in the length."""
    y = shah_parameter(p)
    slow = shah_upstream(p, y, False)
    if y <= _SLOW_UP_TO or p.constant_a > 0:
        return slow
    fast, long_share = shah_upstream(p, y, True), fade(shah_length_ratio(p), 0.7, 1.4)
    if long_share < 1:
        fast = mix(shah_local_limit(p, y, fast, _F2_MEETS_ITS_FLOOR), fast, long_share)
    return mix(slow, fast, fade(y, _SLOW_UP_TO, _FAST_FROM))


def _from_liquid(p: Point, z: float, inlet_quality: float) -> float:
    """The boiling number of a tube of `z` heated diameters, with this liquid inlet."""
    tube = replaced(replaced(p, "length", z * p.heated_diameter), "inlet_quality", inlet_quality)
    return _least_boiling_number(tube, _smooth_shah(tube))


def _is_short_and_slow(p: Point) -> bool:
    is_short = p.length <= LONGEST * p.heated_diameter
    return is_short & (p.inlet_quality <= 0) & (shah_parameter(p) <= _SLOW_UP_TO)


def _short_and_slow(p: Point) -> float:
    shah = shah_upstream(p, shah_parameter(p), False)
    return _least_boiling_number(p, shah) * p.mass_flux * p.h_lv


@chf(
    source="Katto and Ohno (1984) and Shah (1987), joined here",
    grade="C",
    scatter=0.189,
    needs=("length",),
    takes_wet_inlet=True,
    constants=is_helium,
    ingredients=(
        Ingredient("katto_ohno_1984", "everywhere", "the lower of the two is taken"),
        Ingredient("shah_1987", "everywhere", "the lower of the two is taken"),
    ),
    shortcut=Shortcut(_is_short_and_slow, _short_and_slow, 2),
)
def recommended(p: Point) -> float:
    """The lower of two general models, and at most the flux that evaporates all the liquid.
    It takes any length, and a two-phase inlet.
    """
    z, inlet = slenderness(p), p.inlet_quality
    own = _from_liquid(p, min(z, LONGEST), min(inlet, 0.0))
    longest = _from_liquid(p, LONGEST, 0.0) if inlet > 0 else own
    return critical_boiling_number(z, inlet, own, longest) * p.mass_flux * p.h_lv
