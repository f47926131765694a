"""One phase in a concentric annulus, heated through its inner wall. The flow is developed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.correlations.kinds import annulus_friction, annulus_htc
from tubesim.correlations.outside.flow import OutsideFlow

LAMINAR_UP_TO, TURBULENT_FROM = 2300.0, 1e4

# Exact solutions for laminar flow, at these ratios of the diameters.
_RATIOS = np.array([0.1, 0.2, 0.4, 0.5, 0.6, 0.8, 1.0])
_UNIFORM_TEMPERATURE = np.array([11.56, 8.130, 6.163, 5.738, 5.449, 5.082, 4.861])
_UNIFORM_FLUX = np.array([11.91, 8.499, 6.583, 6.181, 5.912, 5.578, 5.385])

_SOURCE = "Gnielinski (2009), Heat Transfer Eng. 30, 431"


@dataclass(frozen=True)
class AnnulusFlow(OutsideFlow):
    outer_diameter: Any  # of the inner tube
    annulus_diameter: Any  # the bore of the outer tube
    length: Any
    isothermal: bool = True  # the wall's temperature is given, rather than its flux

    @property
    def diameter_ratio(self) -> Any:
        return self.outer_diameter / self.annulus_diameter

    @property
    def hydraulic_diameter(self) -> Any:
        return self.annulus_diameter - self.outer_diameter

    @property
    def reynolds(self) -> Any:
        return self.mass_flux * self.hydraulic_diameter / self.mu

    @property
    def area(self) -> Any:
        return math.pi * self.outer_diameter

    @property
    def flow_area(self) -> Any:
        return math.pi / 4 * (self.annulus_diameter**2 - self.outer_diameter**2)

    @property
    def friction_length(self) -> Any:
        return 4 * self.length / self.hydraulic_diameter


def tube_reynolds_ratio(diameter_ratio: Any) -> Any:
    """Re* / Re, where Re* is that at which a round tube has the same friction factor."""
    a = np.minimum(diameter_ratio, 0.999)  # nearer to 1 the terms cancel, and it is 2/3 anyway
    return ((1 + a**2) * np.log(a) + 1 - a**2) / ((1 - a) ** 2 * np.log(a))


def _tube_reynolds(p: AnnulusFlow, reynolds: Any) -> Any:
    return reynolds * tube_reynolds_ratio(p.diameter_ratio)


def _turbulent_darcy(p: AnnulusFlow, reynolds: Any) -> Any:
    return (1.8 * np.log10(_tube_reynolds(p, reynolds)) - 1.5) ** -2


def _through_transition(
    reynolds: Any, laminar: Callable[[Any], Any], turbulent: Callable[[Any], Any]
) -> Any:
    """Each law in its own range, and a straight line in the Reynolds number between them."""
    share = np.clip((reynolds - LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO), 0, 1)
    low, high = np.minimum(reynolds, LAMINAR_UP_TO), np.maximum(reynolds, TURBULENT_FROM)
    return (1 - share) * laminar(low) + share * turbulent(high)


def laminar_nusselt(diameter_ratio: Any, isothermal: bool) -> Any:
    """The exact values, interpolated as multiples of a fit that has their curvature."""

    def fit(a: Any) -> Any:
        return 3.66 + 1.2 * a**-0.8

    exact = _UNIFORM_TEMPERATURE if isothermal else _UNIFORM_FLUX
    return fit(diameter_ratio) * np.interp(diameter_ratio, _RATIOS, exact / fit(_RATIOS))


@annulus_htc(
    id="gnielinski_2009",
    source=_SOURCE,
    outside_valid={"prandtl": (0.6, 1000), "diameter_ratio": (0.1, 1)},
    grade="A",
)
def gnielinski_2009_htc(p: AnnulusFlow) -> Any:
    """Turbulent from Re = 10,000, the exact laminar solution up to 2300, and linear in between.

    The factors for the entrance and for the wall's Prandtl number are left out.
    """

    def turbulent(reynolds: Any) -> Any:
        eighth, prandtl = _turbulent_darcy(p, reynolds) / 8, p.prandtl
        k1 = 1.07 + 900 / reynolds - 0.63 / (1 + 10 * prandtl)
        tube = eighth * reynolds * prandtl / (k1 + 12.7 * eighth**0.5 * (prandtl ** (2 / 3) - 1))
        return 0.75 * p.diameter_ratio**-0.17 * tube

    laminar = laminar_nusselt(p.diameter_ratio, p.isothermal)
    nusselt = _through_transition(p.reynolds, lambda _: laminar, turbulent)
    return nusselt * p.k / p.hydraulic_diameter


@annulus_friction(id="gnielinski_2009", source=_SOURCE, grade="A")
def gnielinski_2009_friction(p: AnnulusFlow) -> Any:
    """A smooth tube's laws at an equivalent Reynolds number, linear from Re = 2300 to 10,000."""
    return _through_transition(
        p.reynolds, lambda re: 16 / _tube_reynolds(p, re), lambda re: _turbulent_darcy(p, re) / 4
    )
