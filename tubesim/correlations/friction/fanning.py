"""Single-phase wall friction.

The laws are written for f Re, which stays finite as a phase vanishes.
"""

from tubesim.correlations import groups
from tubesim.correlations.point import Point
from tubesim.numerics.elementary import fifth_root, sqrt, where

TURBULENT_FROM = 2000.0
BLASIUS_UP_TO = 20_000.0


def fanning_reynolds(p: Point, reynolds: float) -> float:
    """Fanning's f is laminar below Re 2000, 0.079 Re^-0.25 below 20,000, then 0.046 Re^-0.2."""
    fourth_power = where(reynolds < BLASIUS_UP_TO, 0.079**4, 0.046**4 * fifth_root(reynolds))
    turbulent = roughened(p, reynolds, fourth_power * reynolds**3)
    return where(reynolds < TURBULENT_FROM, p.poiseuille, turbulent)


def blasius_fanning_reynolds(p: Point, reynolds: float) -> float:
    """Blasius's law alone, down to Re 1187, where it meets a round tube's laminar one."""
    turbulent = roughened(p, reynolds, 0.0791**4 * reynolds**3)
    return where(reynolds <= 1187, p.poiseuille, turbulent)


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


def branch_switch(reynolds: float) -> float:
    """Positive in the Blasius branch and negative in the other two."""
    return min(reynolds - TURBULENT_FROM, BLASIUS_UP_TO - reynolds) * (1 / TURBULENT_FROM)


def liquid_switch(p: Point) -> float:
    return branch_switch(groups.liquid_reynolds(p))


def vapour_switch(p: Point) -> float:
    return branch_switch(groups.vapour_reynolds(p))


PHASE_SWITCHES = (liquid_switch, vapour_switch)
