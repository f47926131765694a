"""Chen's sum of enhanced convection and suppressed pool boiling, for conventional tubes."""

import math
from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.boiling.pool import forster_zuber
from tubesim.correlations.convection import liquid_htc
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, power, where

_CHEN = "Chen (1966), Ind. Eng. Chem. Process Des. Dev. 5, 322"
_DATA: dict[str, Any] = {
    "valid": Ranges(
        pressure=(1e5, 34.8e5),
        heat_flux=(6.2e3, 2400e3),
        quality=(0.01, 0.71),
        inclination=(90, 90),
    ),
    "fluids": "water, methanol and hydrocarbons",
    "needs": ("wall_superheat",),
    "handles_glide": True,
}


def two_phase_reynolds(p: Point, enhancement: float) -> float:
    return groups.liquid_reynolds(p) * power(enhancement, 1.25)


def chen_enhancement(p: Point) -> float:
    """F, as Butterworth fitted Chen's chart."""
    inverse = exp(-groups.log_turbulent_martinelli(p))
    return where(inverse <= 0.1, 1.0, 2.35 * power(inverse + 0.213, 0.736))


def chen_suppression(reynolds: float) -> float:
    """S, as Butterworth fitted Chen's chart."""
    return 1 / (1 + 2.53e-6 * power(reynolds, 1.17))


def _superposed(p: Point, enhancement: float, suppression: float) -> float:
    return convective(p, enhancement * liquid_htc(p)) + nucleate(p, suppression * forster_zuber(p))


@boiling(
    source=f"{_CHEN}; Butterworth's fits to its charts",
    grade="A",
    misprints="Bar-Cohen and Rahim have 1.25 for the 1 in S, and a Prandtl factor from a later "
    "variant. The Engineering Data Book III omits the 2.35 in F.",
    scatter=0.12,
    **_DATA,
)
def chen_1966(p: Point) -> float:
    """The first model to add the two mechanisms, for vertical tubes."""
    enhancement = chen_enhancement(p)
    return _superposed(p, enhancement, chen_suppression(two_phase_reynolds(p, enhancement)))


@boiling(source=f"{_CHEN}; Edelstein, Perez and Chen (1984), AIChE J. 30, 840", **_DATA)
def chen_edelstein_1984(p: Point) -> float:
    """Chen's model with other fits to the same charts."""
    enhancement = power(1 + exp(-0.5 * groups.log_turbulent_martinelli(p)), 1.78)
    suppression = 0.9622 - 0.5822 * math.atan(two_phase_reynolds(p, enhancement) / 6.18e4)
    return _superposed(p, enhancement, suppression)
