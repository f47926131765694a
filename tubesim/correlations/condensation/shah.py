"""Shah's condensation models."""

from tubesim.correlations import groups
from tubesim.correlations.condensation.stratifying import cavallini_annular, galileo_number
from tubesim.correlations.convection import liquid_htc, liquid_only_htc
from tubesim.correlations.kinds import condensation
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, where


@condensation(
    source="Shah (1979), Int. J. Heat Mass Transfer 22, 547",
    valid=Ranges(diameter=(7e-3, 40e-3)),
    fluids="water, refrigerants and organic fluids",
    grade="A",
    misprints="Kim and Mudawar (2014) have the vapour's density for the reduced pressure.",
    scatter=0.336,
)
def shah_1979(p: Point) -> float:
    """Shear-driven film condensation. It reads high at high pressure."""
    liquid = log(1 - p.quality)
    shear = exp(0.76 * log(p.quality) + 0.04 * liquid - 0.38 * log(groups.reduced_pressure(p)))
    return liquid_only_htc(p) * (exp(0.8 * liquid) + 3.8 * shear)


def _shah_parameter(p: Point) -> float:
    """Z."""
    return exp(0.8 * log(groups.liquid_to_vapour(p)) + 0.4 * log(groups.reduced_pressure(p)))


def _viscosity_factor(p: Point) -> float:
    return power(p.mu_l / (14 * p.mu_v), 0.0058 + 0.557 * groups.reduced_pressure(p))


def _by_regime(p: Point, shear: float, sheared: float, laminar: float) -> float:
    """Shear alone where `sheared` is positive, gravity alone where `laminar` is, else the sum."""
    nusselt = 1.32 * power(galileo_number(p) / groups.liquid_reynolds(p), 1 / 3)
    gravity = nusselt * p.k_l / p.diameter
    return where(sheared >= 0, shear, where(laminar >= 0, gravity, shear + gravity))


def _sheared(p: Point) -> float:
    z = _shah_parameter(p)
    boundary = where(groups.is_horizontal(p), 0.98 * power(z + 0.263, -0.62), 1 / (2.4 * z + 0.73))
    return groups.wallis_velocity(p) - boundary


def _laminar_if_vertical(p: Point) -> float:
    boundary = 0.89 - 0.93 * exp(-0.087 * power(_shah_parameter(p), -1.17))
    return where(groups.is_horizontal(p), -1.0, boundary - groups.wallis_velocity(p))


@condensation(
    source="Shah (2009), HVAC&R Research 15, 889",
    valid=Ranges(
        diameter=(2e-3, 49e-3),
        mass_flux=(4, 820),
        liquid_only_reynolds=(68, 85_000),
        reduced_pressure=(0.0008, 0.9),
        inclination=(-90, 0),
    ),
    fluids="22 fluids, with water",
    grade="A",
    scatter=0.144,
    switches=(_sheared, _laminar_if_vertical),
)
def shah_2009(p: Point) -> float:
    """The 1979 model with Nusselt's film at low flow, for horizontal tubes and downflow."""
    return _by_regime(p, _viscosity_factor(p) * shah_1979(p), _sheared(p), _laminar_if_vertical(p))


def _sheared_2016(p: Point) -> float:
    return min(_sheared(p), groups.vapour_only_weber(p) / 100 - 1)


def _laminar_2016(p: Point) -> float:
    boundary = 0.95 / (1.254 + 2.27 * power(_shah_parameter(p), 1.249))
    level = boundary - groups.wallis_velocity(p)
    slow = where(groups.is_horizontal(p), level, _laminar_if_vertical(p))
    return min(slow, groups.vapour_only_weber(p) / 20 - 1)


@condensation(
    source="Shah (2016), Int. J. Refrigeration 67, 22",
    valid=Ranges(inclination=(-90, 0)),
    misprints="The example in the EES library, 832 W/(m² K), passes the liquid's viscosity for "
    "the vapour's. These equations give 1019.",
    switches=(_sheared_2016, _laminar_2016),
)
def shah_2016(p: Point) -> float:
    """The three regimes, extended to mini-channels with Cavallini's annular equation."""
    large = liquid_htc(p) * (1 + 3.8 * power(_shah_parameter(p), -0.95)) * _viscosity_factor(p)
    shear = where(p.diameter > 3e-3, large, cavallini_annular(p))
    return _by_regime(p, shear, _sheared_2016(p), _laminar_2016(p))
