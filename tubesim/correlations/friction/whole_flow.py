"""Models that pass from the gradient of the whole flow as liquid to that of it all as vapour."""

from tubesim.correlations import groups
from tubesim.correlations.friction.fanning import (
    blasius_fanning_reynolds,
    branch_switch,
    fanning_reynolds,
    gradient,
    roughened,
)
from tubesim.correlations.kinds import friction
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.switches import either, ramp
from tubesim.numerics.elementary import cube_root, exp, log, power, sqrt, where


def _end_gradients(p: Point, liquid_f_re: float, vapour_f_re: float) -> tuple[float, float]:
    return (
        gradient(p, liquid_f_re, p.mass_flux, p.mu_l, p.rho_l),
        gradient(p, vapour_f_re, p.mass_flux, p.mu_v, p.rho_v),
    )


@friction(
    source="Müller-Steinhagen and Heck (1986), Chem. Eng. Process. 20, 297",
    valid=Ranges(diameter=(4e-3, 392e-3)),
    fluids="a broad database of 9300 points",
    grade="A",
)
def muller_steinhagen_heck_1986(p: Point) -> float:
    """An interpolation between all liquid and all vapour, smooth in quality."""
    liquid, vapour = _end_gradients(
        p,
        blasius_fanning_reynolds(p, groups.liquid_only_reynolds(p)),
        blasius_fanning_reynolds(p, groups.vapour_only_reynolds(p)),
    )
    return between_ends(liquid, vapour, p.quality)


def between_ends(liquid: float, vapour: float, x: float) -> float:
    """Müller-Steinhagen and Heck's gradient, from those of the whole flow as each phase."""
    return (liquid + 2 * x * (vapour - liquid)) * cube_root(1 - x) + vapour * x**3


def _friedel_law(p: Point, reynolds: float) -> float:
    fast = max(reynolds, 1055.0)
    smooth = 0.25 * fast / (0.86859 * log(fast / (1.964 * log(fast) - 3.8215))) ** 2
    return where(reynolds <= 1055, p.poiseuille, roughened(p, fast, smooth**4))


def _friedel_ends(p: Point) -> tuple[float, float]:
    liquid = _friedel_law(p, groups.liquid_only_reynolds(p))
    return _end_gradients(p, liquid, _friedel_law(p, groups.vapour_only_reynolds(p)))


def friedel_multiplier(p: Point) -> float:
    """The two-phase gradient over that of the whole flow as liquid."""
    liquid, vapour = _friedel_ends(p)
    x, volume, viscosities = p.quality, groups.homogeneous_volume(p), groups.viscosity_ratio(p)
    froude = (p.mass_flux * volume) ** 2 / (GRAVITY * p.diameter)
    weber = p.mass_flux**2 * p.diameter * volume / p.sigma
    interaction = 3.24 * exp(
        0.78 * log(x)
        + 0.224 * log(1 - x)
        - 0.91 * log(groups.density_ratio(p))
        + 0.19 * log(viscosities)
        + 0.7 * log(max(1 - viscosities, 0.0))
        - 0.045 * log(froude)
        - 0.035 * log(weber)
    )
    return (1 - x) ** 2 + x**2 * vapour / liquid + interaction


@friction(
    source="Friedel (1979), European Two-Phase Flow Group Meeting, Ispra",
    valid=Ranges(diameter=(4e-3, float("inf")), inclination=(0, 90)),
    fluids="25,000 points, with liquid under 1000 times as viscous as its vapour",
    misprints="The exponents 0.045 and 0.224 also circulate as 0.0454 and 0.24.",
    scatter=0.40,
)
def friedel_1979(p: Point) -> float:
    """Horizontal flow and upflow in conventional tubes."""
    return friedel_multiplier(p) * _friedel_ends(p)[0]


def _three_branch_ends(p: Point) -> tuple[float, float]:
    liquid = fanning_reynolds(p, groups.liquid_only_reynolds(p))
    return _end_gradients(p, liquid, fanning_reynolds(p, groups.vapour_only_reynolds(p)))


def _end_switch(p: Point) -> float:
    liquid = branch_switch(groups.liquid_only_reynolds(p))
    return either(liquid, branch_switch(groups.vapour_only_reynolds(p)))


def _chisholm_band_switch(p: Point) -> float:
    liquid, vapour = _three_branch_ends(p)
    y = sqrt(vapour / liquid)
    return min(y - 9.5, 28 - y) / 9.5


@friction(
    source="Chisholm (1973), Int. J. Heat Mass Transfer 16, 347",
    switches=(_end_switch, _chisholm_band_switch),
)
def chisholm_1973(p: Point) -> float:
    """The B method, for turbulent evaporating flow in smooth tubes."""
    liquid, vapour = _three_branch_ends(p)
    x, flux, y = p.quality, p.mass_flux, sqrt(vapour / liquid)
    low = where(flux <= 500, 4.8, where(flux < 1900, 2400 / flux, 55 / sqrt(flux)))
    middle = where(flux <= 600, 520 / (y * sqrt(flux)), 21 / y)
    b = where(y <= 9.5, low, where(y <= 28, middle, 15_000 / (y**2 * sqrt(flux))))
    return liquid + (vapour - liquid) * (b * power(x * (1 - x), 0.875) + power(x, 1.75))


_XU_FANG_LEAST_QUALITY = 0.01


@friction(
    source="Xu and Fang (2013), Nucl. Eng. Des. 263, 87",
    valid=Ranges(diameter=(0.1e-3, 10.07e-3), mass_flux=(20, 800)),
    fluids="525 points of condensing refrigerants",
    grade="A",
    scatter=0.194,
    switches=(_end_switch,),
)
def xu_fang_2013(p: Point) -> float:
    """Condensation in small and conventional tubes. Its last term diverges as the vapour
    vanishes, so below a quality of 0.01 that term is taken in a straight line to 0.
    """
    liquid, vapour = _three_branch_ends(p)
    x, volume = p.quality, groups.homogeneous_volume(p)
    froude = (p.mass_flux * volume) ** 2 / (GRAVITY * p.diameter)
    weber = p.mass_flux**2 * p.diameter * volume / p.sigma
    waves = 0.00775 * exp(
        -0.475 * log(max(x, _XU_FANG_LEAST_QUALITY)) + 0.535 * log(froude) + 0.188 * log(weber)
    )
    waves *= ramp(x, 0.0, _XU_FANG_LEAST_QUALITY)
    mixed = liquid * (1 + waves) + 2 * power(x, 1.17) * (vapour - liquid)
    return vapour * x**3 + power(1 - power(x, 2.59), 0.632) * mixed
