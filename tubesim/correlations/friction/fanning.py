"""Single-phase wall friction.

The laws are written for f Re, which stays finite as a phase vanishes.
"""

from tubesim.correlations import groups
from tubesim.correlations.point import Point
from tubesim.correlations.switches import ramp
from tubesim.numerics.elementary import fifth_root, sqrt, where

TURBULENT_FROM = 2000.0
BLASIUS_UP_TO = 20_000.0
BRIDGE_FROM, BRIDGE_TO = 1500.0, 2500.0


def fanning_reynolds(p: Point, reynolds: float) -> float:
    """Fanning's f is laminar below Re 2000, 0.079 Re^-0.25 below 20,000, then 0.046 Re^-0.2."""
    fourth_power = where(reynolds < BLASIUS_UP_TO, 0.079**4, 0.046**4 * fifth_root(reynolds))
    turbulent = roughened(p, reynolds, fourth_power * reynolds**3)
    return where(reynolds < TURBULENT_FROM, p.poiseuille, turbulent)


def turbulent_share(reynolds: float) -> float:
    """The weight of a turbulent law: a smooth step from Re 1500 to 2500."""
    share = ramp(reynolds, BRIDGE_FROM, BRIDGE_TO)
    return share * share * (3 - 2 * share)


def bridged_fanning_reynolds(p: Point, reynolds: float) -> float:
    """The three laws of `fanning_reynolds` with no step: the larger turbulent one is taken."""
    fourth_power = max(0.079**4, 0.046**4 * fifth_root(reynolds))
    turbulent = roughened(p, reynolds, fourth_power * reynolds**3)
    return p.poiseuille + turbulent_share(reynolds) * (turbulent - p.poiseuille)


def blasius_fanning_reynolds(p: Point, reynolds: float) -> float:
    """Blasius's law alone, down to Re 1187, where it meets a round tube's laminar one."""
    return where(reynolds <= 1187, p.poiseuille, blasius_law(p, reynolds))


def blasius_law(p: Point, reynolds: float) -> float:
    return roughened(p, reynolds, 0.0791**4 * reynolds**3)


def roughened(p: Point, reynolds: float, smooth_fourth_power: float) -> float:
    """Turbulent f Re from the smooth wall's (f Re)^4, by f^4 = f_smooth^4 + f_rough^4."""
    return sqrt(sqrt(smooth_fourth_power + (p.rough_fanning * reynolds) ** 4))


def gradient(p: Point, f_re: float, mass_flux: float, viscosity: float, density: float) -> float:
    """2 f G² / (rho D), from f Re."""
    return 2 * f_re * mass_flux * viscosity / (density * p.diameter**2)


def liquid_gradient(p: Point) -> float:
    """Of the liquid, flowing alone."""
    f_re = fanning_reynolds(p, groups.liquid_reynolds(p))
    return gradient(p, f_re, p.mass_flux * (1 - p.quality), p.mu_l, p.rho_l)


def vapour_gradient(p: Point) -> float:
    """Of the vapour, flowing alone."""
    f_re = fanning_reynolds(p, groups.vapour_reynolds(p))
    return gradient(p, f_re, p.mass_flux * p.quality, p.mu_v, p.rho_v)


def bridged_gradient(p: Point, mass_flux: float, viscosity: float, density: float) -> float:
    """Of one phase that flows alone at this mass flux, by `bridged_fanning_reynolds`."""
    f_re = bridged_fanning_reynolds(p, mass_flux * p.diameter / viscosity)
    return gradient(p, f_re, mass_flux, viscosity, density)


def bridged_phase_gradients(p: Point) -> tuple[float, float]:
    """Of the liquid and of the vapour, each flowing alone."""
    return (
        bridged_gradient(p, p.mass_flux * (1 - p.quality), p.mu_l, p.rho_l),
        bridged_gradient(p, p.mass_flux * p.quality, p.mu_v, p.rho_v),
    )


def branch_switch(reynolds: float) -> float:
    """Positive in the Blasius branch and negative in the other two."""
    return min(reynolds - TURBULENT_FROM, BLASIUS_UP_TO - reynolds) * (1 / TURBULENT_FROM)


def liquid_switch(p: Point) -> float:
    return branch_switch(groups.liquid_reynolds(p))


def vapour_switch(p: Point) -> float:
    return branch_switch(groups.vapour_reynolds(p))


PHASE_SWITCHES = (liquid_switch, vapour_switch)
