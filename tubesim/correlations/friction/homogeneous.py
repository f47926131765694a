"""Both phases as one fluid. The models differ only in its viscosity."""

from tubesim.correlations import groups
from tubesim.correlations.friction.fanning import branch_switch, fanning_reynolds, gradient
from tubesim.correlations.kinds import friction
from tubesim.correlations.model import Correlation
from tubesim.correlations.point import Point
from tubesim.correlations.switches import blend
from tubesim.numerics.elementary import power


def _as_one_fluid(p: Point, viscosity: float) -> float:
    f_re = fanning_reynolds(p, p.mass_flux * p.diameter / viscosity)
    return gradient(p, f_re, p.mass_flux, viscosity, 1 / groups.homogeneous_volume(p))


def _switch_for(viscosity: Correlation) -> tuple[Correlation]:
    def switch(p: Point) -> float:
        return branch_switch(p.mass_flux * p.diameter / viscosity(p))

    return (switch,)


def _vapour_share(p: Point) -> float:
    """By volume."""
    return p.quality / p.rho_v / groups.homogeneous_volume(p)


def _mcadams(p: Point) -> float:
    return p.mu_l * p.mu_v / blend(p.mu_v, p.mu_l, p.quality)


def _cicchitti(p: Point) -> float:
    return blend(p.mu_l, p.mu_v, p.quality)


def _dukler(p: Point) -> float:
    return blend(p.mu_l, p.mu_v, _vapour_share(p))


def _beattie_whalley(p: Point) -> float:
    return blend(p.mu_l * (1 + 2.5 * _vapour_share(p)), p.mu_v, _vapour_share(p))


def _lin(p: Point) -> float:
    return p.mu_l * p.mu_v / blend(p.mu_v, p.mu_l, power(p.quality, 1.4))


def _owens(p: Point) -> float:
    return p.mu_l


@friction(
    source="McAdams, Woods and Heroman (1942)",
    grade="A",
    misprints="Bar-Cohen and Rahim have +0.25 for -0.25 on the viscosity term of the multiplier.",
    switches=_switch_for(_mcadams),
)
def homogeneous(p: Point) -> float:
    """No slip, with the reciprocal viscosities averaged by mass."""
    return _as_one_fluid(p, _mcadams(p))


@friction(source="Cicchitti et al. (1960)", switches=_switch_for(_cicchitti))
def homogeneous_cicchitti(p: Point) -> float:
    """No slip, with the viscosities averaged by mass."""
    return _as_one_fluid(p, _cicchitti(p))


@friction(source="Dukler, Wicks and Cleveland (1964)", switches=_switch_for(_dukler))
def homogeneous_dukler(p: Point) -> float:
    """No slip, with the viscosities averaged by volume."""
    return _as_one_fluid(p, _dukler(p))


@friction(source="Beattie and Whalley (1982)", switches=_switch_for(_beattie_whalley))
def homogeneous_beattie_whalley(p: Point) -> float:
    """No slip, with the liquid thickened by its bubbles."""
    return _as_one_fluid(p, _beattie_whalley(p))


@friction(source="Lin et al. (1991)", switches=_switch_for(_lin))
def homogeneous_lin(p: Point) -> float:
    """No slip, with a viscosity fitted to capillary tubes."""
    return _as_one_fluid(p, _lin(p))


@friction(source="Owens (1961)", switches=_switch_for(_owens))
def homogeneous_owens(p: Point) -> float:
    """No slip, with the liquid's viscosity throughout, so it misses the vapour's limit."""
    return _as_one_fluid(p, _owens(p))
