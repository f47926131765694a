"""Kim and Mudawar's condensation model for small channels."""

from tubesim.correlations import groups
from tubesim.correlations.friction.fanning import liquid_switch, vapour_gradient, vapour_switch
from tubesim.correlations.friction.separated import kim_mudawar_2012
from tubesim.correlations.kinds import condensation
from tubesim.correlations.point import Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import blend, either
from tubesim.numerics.elementary import exp, log, sqrt, where


def annular_ratio(p: Point, thick_film: float) -> float:
    """Soliman's We* over its threshold 7 Xtt^0.2. `thick_film` is 1 above Re_l 1250, else 0."""
    # Xtt, not the regime-dependent X: the transition was fitted with turbulent phases.
    xtt, vapour = groups.log_turbulent_martinelli(p), log(groups.vapour_reynolds(p))
    properties = groups.viscosity_ratio(p) ** 2 / groups.density_ratio(p)
    thin = log(2.45 / 7) + 0.64 * vapour
    thick = log(0.85 / 7) + 0.79 * vapour + 0.157 * xtt + 0.084 * log(properties)
    tension = 0.3 * log(groups.vapour_suratman(p)) + 0.4 * log(1 + 1.09 * exp(0.039 * xtt))
    return exp(blend(thin, thick, thick_film) - tension - 0.2 * xtt)


def _annular_margin(p: Point) -> float:
    return annular_ratio(p, where(groups.liquid_reynolds(p) <= 1250, 0.0, 1.0)) - 1


def _friction_switch(p: Point) -> float:
    return either(liquid_switch(p), vapour_switch(p))


@condensation(
    source="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 56, 238",
    valid=Ranges(
        diameter=(0.424e-3, 6.22e-3),
        mass_flux=(53, 1403),
        liquid_only_reynolds=(276, 89_798),
        reduced_pressure=(0.04, 0.91),
    ),
    fluids="15 fluids: halocarbons, R600a, FC-72, methane and CO2, but not water",
    grade="A",
    misprints="Table 3 of the authors' 2014 review has wrong subscripts. The ACHP code uses X "
    "where Xtt belongs, and is up to 79 % low with both phases laminar.",
    scatter=0.16,
    switches=(_annular_margin, _friction_switch),
)
def kim_mudawar_2013(p: Point) -> float:
    """Annular, slug and bubbly condensation in mini- and micro-channels."""
    slug, annular = slug_and_annular_htc(p, kim_mudawar_2012(p) / vapour_gradient(p))
    return where(_annular_margin(p) > 0, annular, slug)


def slug_and_annular_htc(p: Point, multiplier: float) -> tuple[float, float]:
    """h in each of the two regimes, from the vapour's two-phase multiplier phi_v²."""
    liquid = log(groups.liquid_reynolds(p))
    film = 0.048 * exp(
        0.69 * liquid + 0.34 * log(groups.liquid_prandtl(p)) - groups.log_turbulent_martinelli(p)
    )
    slugs = 3.2e-7 * exp(-0.38 * liquid + 1.39 * log(groups.vapour_suratman(p)))
    annular, scale = film**2 * multiplier, p.k_l / p.diameter
    return sqrt(annular + slugs**2) * scale, sqrt(annular) * scale
