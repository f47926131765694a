"""The wall superheat at which a heat flux starts to nucleate.

All assume cavities of every size, so a wetting fluid on a smooth wall can need far more.
"""

import math

from tubesim.correlations.kinds import boiling_onset
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power, sqrt

_CONTACT_ANGLE = math.radians(35)
_BUBBLE_HEIGHT = 1 + math.cos(_CONTACT_ANGLE)  # over its radius


@boiling_onset(source="Sato and Matsumura (1964)", grade="A", needs=("heat_flux",))
def sato_matsumura_1964(p: Point) -> float:
    """A hemispherical bubble that just grows in the wall's temperature gradient. Any fluid."""
    return sqrt(8 * p.sigma * p.t_sat * p.heat_flux / (p.k_l * p.rho_v * p.h_lv))


@boiling_onset(source="Davis and Anderson (1966)", grade="C", needs=("heat_flux",))
def davis_anderson_1966(p: Point) -> float:
    """The same for a truncated sphere, with a contact angle taken as 35°, as for refrigerants."""
    return sato_matsumura_1964(p) * sqrt(_BUBBLE_HEIGHT)


@boiling_onset(
    source="Bergles and Rohsenow (1964)",
    valid=Ranges(pressure=(1e5, 138e5)),
    fluids="water",
    meant_for=("Water",),
    grade="A",
    needs=("heat_flux",),
)
def bergles_rohsenow_1964(p: Point) -> float:
    """A dimensional fit for water."""
    bar = p.pressure * 1e-5
    return 0.556 * power(p.heat_flux / (1082 * power(bar, 1.156)), 0.463 * power(bar, 0.0234))
