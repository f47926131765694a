"""The three-zone model: a liquid slug, an evaporating film and a dry plug pass in turn."""

from tubesim.correlations import groups
from tubesim.correlations.boiling.glide import convective
from tubesim.correlations.convection import gnielinski
from tubesim.correlations.kinds import boiling
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import log10, power, sqrt

_THINNEST_FILM = 0.3e-6  # m
_SHORTEST_SLUG = 1e-30  # m; a slug of no length then adds nothing, without a 0/0


def _slug_nusselt(p: Point, reynolds: float, prandtl: float, length: float) -> float:
    """The mean over a slug in which the flow develops."""
    shortness, fast = p.diameter / max(length, _SHORTEST_SLUG), max(reynolds, 1000.0)
    laminar = 0.91 * power(prandtl, 1 / 3) * sqrt(reynolds * shortness)
    developed = gnielinski(fast, prandtl, 0.25 / (1.82 * log10(fast) - 1.64) ** 2)
    return sqrt(sqrt(laminar**4 + (developed * (1 + power(shortness, 2 / 3))) ** 4))


def _initial_film(p: Point, velocity: float) -> float:
    viscous = 3 * sqrt(p.mu_l / (p.rho_l * velocity * p.diameter))
    inertial = 0.07 * power(p.rho_l * p.diameter * velocity**2 / p.sigma, 0.41)
    return 0.29 * p.diameter * power(viscous, 0.84) * power(power(inertial, -8.0) + 1e8, -1 / 8)


@boiling(
    source="Thome, Dupont and Jacobi (2004), Int. J. Heat Mass Transfer 47, 3375 and 3387",
    valid=Ranges(
        diameter=(0.7e-3, 3.1e-3), mass_flux=(50, 564), heat_flux=(5e3, 178e3), quality=(0.01, 0.99)
    ),
    fluids="R11, R12, R113, R123, R134a, R141b, CO2",
    misprints="The ht library thins the film to its minimum even where it survives, and lets "
    "times and Nusselt numbers go negative.",
    scatter=0.367,
    needs=("heat_flux",),
    handles_glide=True,
)
def thome_three_zone_2004(p: Point) -> float:
    """Elongated bubbles: the time average over one passage, with no nucleation."""
    flux = max(p.heat_flux, 1e-30)
    period = power(flux * sqrt(groups.reduced_pressure(p)) / 3328, -1.74)
    velocity = p.mass_flux * groups.homogeneous_volume(p)
    liquid_time = period * p.mass_flux * (1 - p.quality) / (p.rho_l * velocity)
    bubble_time = period * p.mass_flux * p.quality / (p.rho_v * velocity)

    start, thinning = _initial_film(p, velocity), flux / (p.rho_l * p.h_lv)
    film_time = min(bubble_time, max(0.0, start - _THINNEST_FILM) / thinning)
    dry_time = bubble_time - film_time
    film = 2 * p.k_l / (2 * start - thinning * film_time)

    liquid = p.k_l * _slug_nusselt(
        p, groups.liquid_reynolds(p), groups.liquid_prandtl(p), velocity * liquid_time
    )
    vapour = p.k_v * _slug_nusselt(
        p, groups.vapour_reynolds(p), groups.vapour_prandtl(p), velocity * dry_time
    )
    slugs = (liquid_time * liquid + dry_time * vapour) / p.diameter
    return convective(p, (slugs + film_time * film) / period)
