"""Critical heat flux with a subcooled outlet."""

from tubesim.correlations.chf.balance import balanced_flux, heated_diameter_weber, slenderness
from tubesim.correlations.kinds import chf
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power

_SOURCE = "Hall and Mudawar (2000), Int. J. Heat Mass Transfer 43, 2605"
_VALID = Ranges(
    diameter=(0.25e-3, 15e-3),
    length_to_diameter=(2, 200),
    mass_flux=(300, 30000),
    inlet_quality=(-2, 0),
    quality=(-1, 0),
    pressure=(1e5, 200e5),
)
_MISPRINTS = "The constants 0.0332, -0.235, -0.681, 0.684, 0.832 belong to another of their fits."


@chf(
    source=_SOURCE,
    valid=_VALID,
    fluids="water",
    meant_for=("Water",),
    misprints=_MISPRINTS,
    scatter=0.103,
    needs=("length",),
)
def hall_mudawar_2000(p: Point) -> float:
    """The inlet form. It reads far too low if the outlet is saturated."""
    weber, r = power(heated_diameter_weber(p), -0.312), p.rho_l / p.rho_v
    bo = 0.0722 * weber * power(r, -0.644) * (1 - 0.900 * power(r, 0.724) * p.inlet_quality)
    bo /= 1 + 4 * 0.0722 * 0.900 * weber * power(r, 0.080) * slenderness(p)
    return bo * p.mass_flux * p.h_lv


@chf(
    source=_SOURCE,
    valid=_VALID._replace(quality=(-1, -0.05)),
    fluids="water",
    meant_for=("Water",),
    misprints=_MISPRINTS,
    needs=("length",),
)
def hall_mudawar_2000_outlet(p: Point) -> float:
    """The outlet form. Closed by the heat balance, as here, it equals the inlet form."""
    r = p.rho_l / p.rho_v
    bo_at_zero_quality = 0.0722 * power(heated_diameter_weber(p), -0.312) * power(r, -0.644)
    steepness = 0.900 * power(r, 0.724)
    return balanced_flux(p, bo_at_zero_quality * steepness * p.mass_flux * p.h_lv, 1 / steepness)
