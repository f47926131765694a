"""Turbulent forced convection, corrected for the change of the properties towards the wall."""

import math

from tubesim.correlations import groups
from tubesim.correlations.kinds import supercritical
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import clip, exp, log, log10, power, sqrt, where

# These lower limits are tubesim's own.
_WHEN_HEATED = Ranges(bulk_reynolds=(2e4, math.inf))
_WHEN_COOLED = (1e4, math.inf)


def _petukhov(friction_reynolds: float, reynolds: float, prandtl: float, constant: float) -> float:
    """Petukhov's form of the Nusselt number, with Filonenko's friction factor."""
    eighth = 0.125 / (1.82 * log10(friction_reynolds) - 1.64) ** 2
    sublayer = constant + 12.7 * sqrt(eighth) * (power(prandtl, 2 / 3) - 1)
    return eighth * reynolds * prandtl / sublayer


def _constant_property_htc(p: Point) -> float:
    """Petukhov and Kirillov's."""
    reynolds = groups.bulk_reynolds(p)
    return _petukhov(reynolds, reynolds, groups.bulk_prandtl(p), 1.07) * p.k / p.diameter


def _density_and_cp_factor(p: Point, slope: float) -> float:
    """(ρw/ρb)^0.3 (cm/cp)^n, where n rises from 0.4 as the wall passes the pseudo-critical line."""
    wall = max(p.wall_temperature / p.t_pseudo_critical - 1, 0.0)
    bulk = clip(1 - 5 * (p.temperature / p.t_pseudo_critical - 1), 0.0, 1.0)
    return power(p.rho_wall / p.rho, 0.3) * power(p.cp_mean / p.cp, 0.4 + slope * wall * bulk)


@supercritical(
    source="Gnielinski (1976), Int. Chem. Eng. 16, 359",
    valid=Ranges(bulk_reynolds=_WHEN_COOLED),
)
def gnielinski_1976(p: Point) -> float:
    """At the bulk's properties alone. Near the pseudo-critical line it reads high in heating."""
    reynolds = groups.bulk_reynolds(p)
    return _petukhov(reynolds, reynolds - 1000, groups.bulk_prandtl(p), 1.0) * p.k / p.diameter


@supercritical(
    source="Krasnoshchekov and Protopopov (1959), Teploenergetika 6(12), 26",
    valid=_WHEN_HEATED,
    fluids="heated CO2 and water",
    needs=("wall_temperature",),
    misprints="The ratios of viscosity and of conductivity are both inverted in one library.",
)
def krasnoshchekov_1959(p: Point) -> float:
    """For heating: the wall's viscosity and conductivity, and the mean specific heat."""
    exponent = 0.11 * log(p.mu / p.mu_wall) + 0.33 * log(p.k_wall / p.k)
    return _constant_property_htc(p) * exp(exponent + 0.35 * log(p.cp_mean / p.cp))


@supercritical(
    source="Krasnoshchekov and Protopopov (1966), Teplofiz. Vys. Temp. 4, 389",
    valid=_WHEN_HEATED,
    fluids="heated CO2",
    needs=("wall_temperature",),
)
def krasnoshchekov_1966(p: Point) -> float:
    """For heating: the wall's density, and the mean specific heat."""
    return _constant_property_htc(p) * _density_and_cp_factor(p, 0.18)


@supercritical(
    source="Jackson (2002), 13th Pacific Basin Nuclear Conference, Shenzhen",
    valid=_WHEN_HEATED,
    fluids="heated CO2 and water",
    needs=("wall_temperature",),
)
def jackson_2002(p: Point) -> float:
    """For heating: Krasnoshchekov and Protopopov's 1966 correction, on a power law."""
    nusselt = 0.0183 * power(groups.bulk_reynolds(p), 0.82) * sqrt(groups.bulk_prandtl(p))
    return nusselt * _density_and_cp_factor(p, 0.2) * p.k / p.diameter


def mean_prandtl(p: Point) -> float:
    """Dang and Hihara's Prandtl number where the mean specific heat exceeds the bulk's."""
    return p.cp_mean * max(p.mu / p.k, p.mu_film / p.k_film)


def film_htc(p: Point, prandtl: float) -> float:
    """Dang and Hihara's h at this Prandtl number. Friction and conduction are the film's."""
    film_reynolds = p.mass_flux * p.diameter / p.mu_film
    nusselt = _petukhov(film_reynolds, groups.bulk_reynolds(p) - 1000, prandtl, 1.07)
    return nusselt * p.k_film / p.diameter


def _mean_cp_excess(p: Point) -> float:
    return p.cp_mean / p.cp - 1


@supercritical(
    source="Dang and Hihara (2004), Int. J. Refrigeration 27, 736",
    valid=Ranges(diameter=(1e-3, 6e-3), bulk_reynolds=_WHEN_COOLED),
    fluids="cooled CO2",
    needs=("wall_temperature", "film"),
    switches=(_mean_cp_excess,),
)
def dang_hihara_2004(p: Point) -> float:
    """For cooling. Its flux can fall as the wall gets colder; the nearest such wall is taken."""
    return film_htc(p, where(p.cp >= p.cp_mean, groups.bulk_prandtl(p), mean_prandtl(p)))
