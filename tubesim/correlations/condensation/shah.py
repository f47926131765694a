"""Shah's condensation models."""

from tubesim.correlations import groups
from tubesim.correlations.condensation.stratifying import (
    HYDROCARBONS,
    cavallini_annular,
    galileo_number,
)
from tubesim.correlations.convection import liquid_htc, liquid_only_htc
from tubesim.correlations.kinds import condensation
from tubesim.correlations.model import Setting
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


def gravity_htc(p: Point) -> float:
    """Nusselt's falling film, written in its Reynolds number."""
    nusselt = 1.32 * power(galileo_number(p) / groups.liquid_reynolds(p), 1 / 3)
    return nusselt * p.k_l / p.diameter


def _by_regime(p: Point, shear: float, sheared: float, laminar: float) -> float:
    """Shear alone where `sheared` is positive, gravity alone where `laminar` is, else the sum."""
    gravity = gravity_htc(p)
    return where(sheared >= 0, shear, where(laminar >= 0, gravity, shear + gravity))


def _sheared_if_horizontal(p: Point) -> float:
    return groups.wallis_velocity(p) - 0.98 * power(_shah_parameter(p) + 0.263, -0.62)


def _sheared(p: Point) -> float:
    vertical = groups.wallis_velocity(p) - 1 / (2.4 * _shah_parameter(p) + 0.73)
    return where(groups.is_horizontal(p), _sheared_if_horizontal(p), vertical)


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


def _laminar_if_horizontal(p: Point) -> float:
    return 0.95 / (1.254 + 2.27 * power(_shah_parameter(p), 1.249)) - groups.wallis_velocity(p)


def _laminar_2016(p: Point) -> float:
    slow = where(groups.is_horizontal(p), _laminar_if_horizontal(p), _laminar_if_vertical(p))
    return min(slow, groups.vapour_only_weber(p) / 20 - 1)


def _large_tube_shear(p: Point) -> float:
    return liquid_htc(p) * (1 + 3.8 * power(_shah_parameter(p), -0.95)) * _viscosity_factor(p)


@condensation(
    source="Shah (2016), Int. J. Refrigeration 67, 22",
    valid=Ranges(inclination=(-90, 0)),
    misprints="The example in the EES library, 832 W/(m² K), passes the liquid's viscosity for "
    "the vapour's. These equations give 1019.",
    switches=(_sheared_2016, _laminar_2016),
)
def shah_2016(p: Point) -> float:
    """The three regimes, extended to mini-channels with Cavallini's annular equation."""
    shear = where(p.diameter > 3e-3, _large_tube_shear(p), cavallini_annular(p))
    return _by_regime(p, shear, _sheared_2016(p), _laminar_2016(p))


def _is_hydrocarbon(setting: Setting) -> tuple[float]:
    return (float(setting.fluid in HYDROCARBONS),)


def _small_tube_rules(p: Point) -> float:
    """Positive where the 2022 tests on We and Fr apply: not to hydrocarbons, nor below Re 100."""
    return where(p.constant_a > 0, -1.0, groups.liquid_only_reynolds(p) / 100 - 1)


def _regimes_2022(p: Point) -> tuple[float, float]:
    """Positive where shear acts alone, and where gravity does."""
    sheared, laminar = _sheared_if_horizontal(p), _laminar_if_horizontal(p)
    froude, weber = groups.liquid_only_froude(p) / 0.026 - 1, groups.vapour_only_weber(p) / 100 - 1
    tested = _small_tube_rules(p) >= 0
    return (
        where(tested, min(sheared, min(froude, weber)), sheared),
        where(tested, min(laminar, froude), laminar),
    )


def _one_mechanism_2022(p: Point) -> float:
    sheared, laminar = _regimes_2022(p)
    return max(sheared, laminar)


@condensation(
    source="Shah (2022), Int. J. Heat Mass Transfer 194, 123069",
    valid=Ranges(inclination=(0, 0)),
    fluids="a broad database of mini and conventional channels",
    constants=_is_hydrocarbon,
    switches=(_one_mechanism_2022, _small_tube_rules),
)
def shah_2022(p: Point) -> float:
    """The three regimes in horizontal channels, with Cavallini's annular equation up to 6 mm.
    The paper's branch for vertical flow is not included.
    """
    is_small = (p.diameter <= 6e-3) & (_small_tube_rules(p) >= 0)
    sheared, laminar = _regimes_2022(p)
    shear = where(is_small, cavallini_annular(p), _large_tube_shear(p))
    return _by_regime(p, shear, sheared, laminar)
