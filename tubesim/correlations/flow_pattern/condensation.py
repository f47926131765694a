"""Condensation in horizontal tubes: El Hajal's map, and Thome's h on it."""

from typing import Any

from tubesim.correlations import groups
from tubesim.correlations.condensation.stratifying import falling_film
from tubesim.correlations.flow_pattern import geometry
from tubesim.correlations.kinds import condensation, regime_map
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.regime_map import names
from tubesim.correlations.switches import blend
from tubesim.correlations.void_fraction.drift_flux import rouhani_axelsson_1970
from tubesim.correlations.void_fraction.slip import homogeneous
from tubesim.numerics.elementary import clip, exp, log, power, replaced, sqrt, where

_FACTS: dict[str, Any] = {
    "id": "thome_2003",
    "valid": Ranges(
        diameter=(3.1e-3, 21.4e-3),
        inclination=(0, 0),
        mass_flux=(24, 1022),
        reduced_pressure=(0.02, 0.8),
    ),
    "fluids": "condensing refrigerants and hydrocarbons",
    "grade": "A",
}
_JOURNAL = "(2003), Int. J. Heat Mass Transfer 46"
_QUALITY_STEP = 0.04  # of the search for the wavy boundary's minimum


def _held(p: Point) -> Point:
    return replaced(p, "quality", clip(p.quality, 0.01, 0.99))


def _void(p: Point) -> float:
    """The logarithmic mean of the homogeneous void fraction and Steiner's, which is lower."""
    high, low = homogeneous(p), rouhani_axelsson_1970(p)
    return (high - low) / log(high / low)


def _stratified_boundary(p: Point) -> float:
    return geometry.stratified_boundary(p, _void(p)) + 20 * p.quality


def _local_wavy_boundary(p: Point) -> float:
    x = p.quality
    dip = 75 * exp(-((x**2 - 0.97) ** 2) / (x * (1 - x)))
    return geometry.wave_boundary(p, _void(p), 1.023) + 50 - dip


def _wavy_boundary(p: Point) -> float:
    """Past its minimum in quality it stays there: a condensing film does not dry out.

    The search stops once the flow is known to lie above the boundary.
    """
    lowest = _local_wavy_boundary(p)
    for step in range(int(1 / _QUALITY_STEP) - 1, 0, -1):
        if lowest > p.mass_flux and step * _QUALITY_STEP < p.quality:
            lowest = min(lowest, _local_wavy_boundary(replaced(p, "quality", step * _QUALITY_STEP)))
    return lowest


def _above_stratified(p: Point) -> float:
    return p.mass_flux / _stratified_boundary(_held(p)) - 1


@regime_map(source=f"El Hajal, Thome and Cavallini {_JOURNAL}, 3349", **_FACTS)
def thome_map(p: Point) -> float:
    """Condensation in horizontal tubes. Mist and bubbly flow count as annular and intermittent."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    if _above_stratified(p) < 0:
        return names.STRATIFIED_SMOOTH
    if p.mass_flux < _wavy_boundary(_held(p)):
        return names.STRATIFIED_WAVY
    return names.INTERMITTENT if p.quality < geometry.annular_quality(p, 0.34) else names.ANNULAR


@condensation(
    source=f"Thome, El Hajal and Cavallini {_JOURNAL}, 3365",
    needs=("wall_superheat",),
    switches=(_above_stratified,),
    **_FACTS,
)
def thome_htc(p: Point) -> float:
    """A sheared film with a rough surface, and Nusselt's falling film above it, by flow pattern."""
    held = _held(p)
    void, stratified = _void(held), _stratified_boundary(held)
    wavy = geometry.wavy_angle(p, void, stratified, _wavy_boundary(held), 0.5)
    angle = where(p.mass_flux < stratified, geometry.stratified_angle(void), wavy)
    thickness = geometry.film_thickness(p, void, angle)
    slip = geometry.vapour_velocity(held, void) / geometry.liquid_velocity(held, void)
    waves = sqrt(slip * sqrt((p.rho_l - p.rho_v) * GRAVITY * thickness**2 / p.sigma))
    roughness = 1 + waves * min(p.mass_flux / stratified, 1.0)
    reynolds = geometry.film_reynolds(held, void, thickness)
    nusselt = 0.003 * power(reynolds, 0.74) * sqrt(groups.liquid_prandtl(p)) * roughness
    return blend(nusselt * p.k_l / thickness, 0.728 * falling_film(p), angle / geometry.FULL_CIRCLE)
