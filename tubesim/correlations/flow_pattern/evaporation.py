"""The map of evaporating flow that Wojtan's and Cheng's models share, each with its constants."""

from typing import NamedTuple

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective, nucleate
from tubesim.correlations.convection import dittus_boelter
from tubesim.correlations.flow_pattern import geometry
from tubesim.correlations.friction.fanning import blasius_fanning_reynolds, gradient
from tubesim.correlations.point import Point
from tubesim.correlations.regime_map import names
from tubesim.correlations.switches import blend, ramp
from tubesim.correlations.void_fraction.drift_flux import rouhani_axelsson_1970
from tubesim.numerics.elementary import clip, power, replaced, where

_EDGE = 1e-9  # of quality: both phases must be present
# The sources let x_de fall to x_di. A step there would leave some wall temperatures with no flux.
_LEAST_DRYOUT_SPAN = 0.005


class Pattern(NamedTuple):
    """The map at one point. Past dryout it describes the last wet wall, at `wet_quality`."""

    wet_quality: float
    void: float
    annular_quality: float  # x_IA
    annular_void: float  # the void fraction at x_IA
    mist_quality: float  # x_de, or the point's own quality if that is higher
    dried: float  # 0 up to x_di, 1 from x_de, and linear between
    # Each is the mass flux over a boundary, less 1.
    above_stratified: float  # at the point's own quality
    above_wet_stratified: float  # at `wet_quality`
    above_wavy: float  # positive where the whole wall is wet
    above_slug: float  # positive where the flow is intermittent or annular
    dry_angle: float  # as friction takes it


def at_quality(p: Point, quality: float) -> Point:
    return replaced(p, "quality", clip(quality, _EDGE, 1 - _EDGE))


def _stratified_boundary(p: Point, annular_quality: float) -> float:
    """Below x_IA it keeps its value there."""
    held = at_quality(p, max(p.quality, annular_quality))
    return geometry.stratified_boundary(held, rouhani_axelsson_1970(held))


def find_pattern(p: Point, martinelli: float, incipience: float, completion: float) -> Pattern:
    """From the Martinelli parameter at x_IA, and the dryout qualities x_di and x_de."""
    annular = at_quality(p, geometry.annular_quality(p, martinelli))
    annular_void = rouhani_axelsson_1970(annular)
    completion = clip(completion, incipience + _LEAST_DRYOUT_SPAN, 0.999)
    above_stratified = p.mass_flux / _stratified_boundary(p, annular.quality) - 1
    is_stratified = above_stratified < 0  # a pool does not dry out

    wet = at_quality(p, where(is_stratified, p.quality, min(p.quality, incipience)))
    void = rouhani_axelsson_1970(wet)
    stratified = _stratified_boundary(wet, annular.quality)
    wavy = geometry.wave_boundary(wet, void, 1.0) + 50
    slug = geometry.wave_boundary(annular, annular_void, 1.0) + 50
    wetting = where(wet.quality < annular.quality, min(wavy, slug), wavy)
    angle = where(p.mass_flux < wetting, geometry.wavy_angle(p, void, stratified, wavy, 0.61), 0.0)
    return Pattern(
        wet.quality,
        void,
        annular.quality,
        annular_void,
        max(p.quality, completion),
        where(is_stratified, 0.0, ramp(p.quality, incipience, completion)),
        above_stratified,
        p.mass_flux / stratified - 1,
        p.mass_flux / wetting - 1,
        p.mass_flux / wavy - 1,
        where(p.mass_flux < stratified, geometry.stratified_angle(void), angle),
    )


def regime(p: Point, pattern: Pattern) -> float:
    """The pattern's index in `names.REGIMES`."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    if pattern.above_stratified < 0:
        return names.STRATIFIED_SMOOTH
    if pattern.dried > 0:
        return names.DRYOUT if pattern.dried < 1 - _EDGE else names.MIST
    if p.quality >= pattern.annular_quality:
        return names.ANNULAR if pattern.above_wavy >= 0 else names.STRATIFIED_WAVY
    if pattern.above_slug >= 0:
        return names.INTERMITTENT
    return names.SLUG if pattern.above_wavy >= 0 else names.SLUG_STRATIFIED_WAVY


def heat_transfer_angle(pattern: Pattern) -> float:
    """The dry angle for h: below x_IA, passing slugs wet the top of a wavy flow."""
    slugs = min(pattern.wet_quality / pattern.annular_quality, 1.0)
    return pattern.dry_angle * where(pattern.above_wet_stratified < 0, 1.0, slugs)


def boiling_htc(p: Point, pattern: Pattern, nucleate_htc: float, mist_htc: float) -> float:
    """The mean around the wall of the wet film and the dry top, falling to the mist's h."""
    wet, angle = at_quality(p, pattern.wet_quality), heat_transfer_angle(pattern)
    thickness = geometry.film_thickness(wet, pattern.void, angle)
    reynolds = geometry.film_reynolds(wet, pattern.void, thickness)
    film = 0.0133 * power(reynolds, 0.69) * power(groups.liquid_prandtl(p), 0.4) * p.k_l / thickness
    wet_wall = power(nucleate(p, nucleate_htc) ** 3 + convective(p, film) ** 3, 1 / 3)
    vapour = dittus_boelter(geometry.core_reynolds(wet, pattern.void), groups.vapour_prandtl(p))
    around = blend(wet_wall, vapour * p.k_v / p.diameter, angle / geometry.FULL_CIRCLE)
    return blend(around, mist_htc, pattern.dried)


def separated_gradient(wet: Point, void: float, dry: float, film: float, film_f: float) -> float:
    """Of the vapour, from the weights of the dry wall and of the film, and the film's Fanning f."""
    fanning = dry * 0.079 * power(geometry.core_reynolds(wet, void), -0.25) + film * film_f
    return 2 * fanning * wet.rho_v * geometry.vapour_velocity(wet, void) ** 2 / wet.diameter


def film_weber(wet: Point, void: float) -> float:
    return wet.rho_l * geometry.liquid_velocity(wet, void) ** 2 * wet.diameter / wet.sigma


def liquid_only_gradient(p: Point) -> float:
    f_re = blasius_fanning_reynolds(p, groups.liquid_only_reynolds(p))
    return gradient(p, f_re, p.mass_flux, p.mu_l, p.rho_l)


def share_of_annular_void(p: Point, pattern: Pattern) -> float:
    """The void fraction over that at x_IA, up to 1. It is exactly 0 with no vapour."""
    return where(p.quality > 0, min(pattern.void / pattern.annular_void, 1.0), 0.0)


def mist_reynolds(mist: Point) -> float:
    """On Cicchitti's viscosity."""
    return mist.mass_flux * mist.diameter / blend(mist.mu_l, mist.mu_v, mist.quality)


def mist_gradient(mist: Point, fanning: float) -> float:
    return 2 * fanning * mist.mass_flux**2 * groups.homogeneous_volume(mist) / mist.diameter
