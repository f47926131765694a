"""The recommended friction, of two phases and of one, and the void fraction."""

from tubesim.correlations import groups
from tubesim.correlations.closures.single_phase import developing, laminar_entrance_loss
from tubesim.correlations.friction.fanning import (
    BRIDGE_TO,
    blasius_law,
    bridged_gradient,
    bridged_phase_gradients,
    gradient,
    turbulent_share,
)
from tubesim.correlations.friction.separated import (
    chisholm_sum,
    confined_chisholm,
    mishima_hibiki_chisholm,
)
from tubesim.correlations.friction.whole_flow import between_ends
from tubesim.correlations.kinds import friction, single_phase, void_fraction
from tubesim.correlations.model import Ingredient, Shortcut
from tubesim.correlations.point import Point
from tubesim.correlations.switches import fade, mix
from tubesim.correlations.void_fraction.slip import smith_1969
from tubesim.numerics.elementary import sqrt

_LIGHT_UP_TO, _DENSE_FROM = 0.001, 0.005  # the vapour's density over the liquid's


def _usual_gradient(p: Point) -> float:
    """The geometric mean of Mishima and Hibiki's gradient and Müller-Steinhagen and Heck's."""
    # C must fall as the phases become alike. Chisholm's form for that caps it.
    root = sqrt(groups.density_ratio(p))
    chisholm = min(mishima_hibiki_chisholm(p), 1.5 * (root + 1 / root))
    # The liquid's law is that of one phase, so that no step remains where boiling starts.
    all_liquid = bridged_gradient(p, p.mass_flux, p.mu_l, p.rho_l)
    f_re = max(blasius_law(p, groups.vapour_only_reynolds(p)), p.poiseuille)
    all_vapour = gradient(p, f_re, p.mass_flux, p.mu_v, p.rho_v)
    liquid, vapour = bridged_phase_gradients(p)
    separated = chisholm_sum(liquid, vapour, chisholm)
    return sqrt(separated * between_ends(all_liquid, all_vapour, p.quality))


def _light_vapour_share(p: Point) -> float:
    """1 for a very light vapour over a laminar liquid, where the usual gradient is far too high."""
    light = 1 - fade(groups.density_ratio(p), _LIGHT_UP_TO, _DENSE_FROM)
    return light * (1 - turbulent_share(groups.liquid_only_reynolds(p)))


def _has_light_vapour_part(p: Point) -> bool:
    return (p.rho_v < _DENSE_FROM * p.rho_l) & (groups.liquid_only_reynolds(p) < BRIDGE_TO)


def _is_usual_alone(p: Point) -> bool:
    return not _has_light_vapour_part(p)


def _has_usual_part(p: Point) -> bool:
    is_turbulent = turbulent_share(groups.liquid_only_reynolds(p)) > 0
    return (p.rho_v > _LIGHT_UP_TO * p.rho_l) | is_turbulent


_USUAL = "but for a very light vapour over laminar liquid"


@friction(
    id="recommended",
    source="Mishima and Hibiki (1996), Müller-Steinhagen and Heck (1986), and Zhang, Hibiki and "
    "Mishima (2010), joined here",
    grade="C",
    ingredients=(
        Ingredient("mishima_hibiki_1996", _USUAL, "their mean errs least", _has_usual_part),
        Ingredient("muller_steinhagen_heck_1986", _USUAL, "their mean errs least", _has_usual_part),
        Ingredient(
            "zhang_hibiki_mishima_2010",
            "ρv/ρl under 0.005, Re_lo under 2500",
            "most models read far too high with so light a vapour",
            _has_light_vapour_part,
        ),
    ),
    shortcut=Shortcut(_is_usual_alone, _usual_gradient, 2),
)
def recommended_friction(p: Point) -> float:
    """The mean of a separated-flow model and a whole-flow one, with no step at the transition."""
    liquid, vapour = bridged_phase_gradients(p)
    confined = chisholm_sum(liquid, vapour, confined_chisholm(p))
    return mix(_usual_gradient(p), confined, _light_vapour_share(p))


@void_fraction(
    id="recommended",
    source="Smith (1969), Proc. Inst. Mech. Eng. 184, 647",
    ingredients=(Ingredient("smith_1969", "everywhere", "near the middle of the models"),),
)
def recommended_void_fraction(p: Point) -> float:
    """Smith's, at any size and pressure."""
    return smith_1969(p)


def _single_phase_gradient(p: Point) -> float:
    return bridged_gradient(p, p.mass_flux, p.mu, p.rho)


def _laminar_share(p: Point) -> float:
    return 1 - turbulent_share(groups.bulk_reynolds(p))


@single_phase(
    id="recommended",
    source="Those of `developing`, bridged here; Sieder and Tate (1936), Ind. Eng. Chem. 28, 1429, "
    "and Deissler (1951), NACA TN 2410, for the wall's viscosity",
    corrects_viscosity=True,
    ingredients=(Ingredient("developing", "everywhere", "with its friction bridged at Re 2000"),),
    extras={
        "single_phase_gradient": _single_phase_gradient,
        "entrance_loss": laminar_entrance_loss,
        "entrance_weight": _laminar_share,
    },
)
def recommended_single_phase(p: Point) -> float:
    """As `developing`, with friction that turns turbulent smoothly from Re 1500 to 2500.

    In a run, a laminar liquid's h and friction are corrected for the viscosity at the wall.
    """
    return developing(p)
