"""Critical heat flux for any fluid."""

from tubesim.correlations.chf.balance import length_weber, slenderness
from tubesim.correlations.groups import density_ratio, reduced_pressure
from tubesim.correlations.kinds import chf
from tubesim.correlations.model import Setting
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics import roots
from tubesim.numerics.elementary import clip, power, sqrt, where


@chf(
    source="Katto and Ohno (1984), Int. J. Heat Mass Transfer 27, 1641",
    valid=Ranges(diameter=(1e-3, 38e-3), length_to_diameter=(5, 880), density_ratio=(3e-4, 0.41)),
    fluids="water, refrigerants and cryogens",
    grade="A",
    misprints="At vapour-to-liquid density ratios above 0.15, a shortcut in circulation takes the "
    "least of the three boiling numbers and the greatest of the three subcooling factors.",
    needs=("length",),
)
def katto_ohno_1984(p: Point) -> float:
    """The general correlation for vertical tubes. It can exceed the flux that boils everything."""
    low_pressure, high_pressure = katto_ohno_branches(p)
    return where(density_ratio(p) < 0.15, low_pressure, high_pressure) * p.mass_flux * p.h_lv


def katto_ohno_branches(p: Point) -> tuple[float, float]:
    """The boiling number by the equations for low pressure, and by those for high."""
    z, r, w = slenderness(p), density_ratio(p), 1 / length_weber(p)
    c = 0.25 + 0.0009 * (clip(z, 50.0, 150.0) - 50)
    long_tube = power(w, 0.433) * power(z, 0.27) / (1 + 0.0031 * z)
    b1 = c * power(w, 0.043) / z
    b2 = 0.10 * power(r, 0.133) * power(w, 1 / 3) / (1 + 0.0031 * z)
    b3 = 0.098 * power(r, 0.133) * long_tube
    b4 = 0.0384 * power(r, 0.6) * power(w, 0.173) / (1 + 0.28 * power(w, 0.233) * z)
    b5 = 0.234 * power(r, 0.513) * long_tube
    k1 = 1.043 / (4 * c * power(w, 0.043))
    k2 = 5 / 6 * (0.0124 + 1 / z) / (power(r, 0.133) * power(w, 1 / 3))
    k3 = 1.12 * (1.52 * power(w, 0.233) + 1 / z) / (power(r, 0.6) * power(w, 0.173))

    low_pressure = where(b1 < b2, b1, min(b2, b3)) * (1 - max(k1, k2) * p.inlet_quality)
    k = where(k1 > k2, k1, min(k2, k3))
    high_pressure = where(b1 < b5, b1, max(b4, b5)) * (1 - k * p.inlet_quality)
    return low_pressure, high_pressure


def is_helium(setting: Setting) -> tuple[float, ...]:
    return (float(setting.fluid == "Helium"),)


@chf(
    source="Shah (1987), Int. J. Heat Fluid Flow 8, 326",
    valid=Ranges(
        diameter=(0.13e-3, 37.8e-3), mass_flux=(10, 41810), reduced_pressure=(0.0014, 0.96)
    ),
    fluids="34 fluids, among them water, refrigerants and cryogens",
    grade="C",
    scatter=0.189,
    needs=("length",),
    constants=is_helium,
)
def shah_1987(p: Point) -> float:
    """The lower of an upstream and a local form. The scatter is that for tubes up to 3 mm."""
    y, helium = shah_parameter(p), p.constant_a > 0
    if y <= 1e6 or helium:
        return shah_upstream(p, y, False) * p.mass_flux * p.h_lv
    bo = shah_upstream(p, y, True)
    if shah_length_ratio(p) <= 1:
        bo = shah_local_limit(p, y, bo, 4.0)
    return bo * p.mass_flux * p.h_lv


def shah_parameter(p: Point) -> float:
    """Y."""
    peclet = p.mass_flux * p.heated_diameter * p.cp_l / p.k_l
    froude = p.mass_flux**2 / (p.rho_l**2 * GRAVITY * p.heated_diameter)
    return peclet * power(froude**2 * (p.mu_l / p.mu_v) ** 3, 0.2)


def shah_length_ratio(p: Point) -> float:
    """L/D over the greatest at which the local form applies."""
    return slenderness(p) * power(reduced_pressure(p), 1.14) / 160


def shah_upstream(p: Point, y: float, is_fast: bool) -> float:
    """The boiling number of the upstream form. `is_fast` takes its exponent for Y above 1e6."""
    z = slenderness(p)
    slow = power(z, where(p.constant_a > 0, -0.33, -0.54))
    n = where(y <= 1e4, 0.0, where(is_fast, 0.12 / sqrt(1 - p.inlet_quality), slow))
    return 0.124 * power(z, -0.89) * power(1e4 / y, n) * (1 - p.inlet_quality)


def shah_local_limit(p: Point, y: float, upstream: float, last_f1: float) -> float:
    """The boiling number at which the local form is met, if that is below the upstream form's.

    Above an F1 of `last_f1`, F2 is 0.55.
    """
    excess = upstream - _shah_local(p, y, upstream, last_f1)
    if excess <= 0:
        return upstream
    search = roots.Search(0.5 * upstream, 0.0, upstream, upstream, excess, 1.0, upstream)
    for _ in range(100):
        search = roots.refine(search, search.guess - _shah_local(p, y, search.guess, last_f1))
        if min(abs(search.last_residual), search.high - search.low) < 1e-11 * upstream:
            break
    return search.last_guess


def _shah_local(p: Point, y: float, bo: float, last_f1: float) -> float:
    z, p_r = slenderness(p), reduced_pressure(p)
    x = p.inlet_quality + 4 * bo * z
    entrance = max(1.0, 1.54 - 0.032 * z)
    s = max(0.0, p_r - 0.6) / 0.35
    at_zero_quality = max(
        15 * power(y, -0.612),
        0.082 * power(y, -0.3) * (1 + 1.45 * power(p_r, 4.03)),
        0.0024 * power(y, -0.105) * (1 + 1.15 * power(p_r, 3.39)),
    )
    if x >= 0:
        f3 = power(1.25e5 / y, 0.833 * x)
        fx = f3 * (1 + (power(f3, -0.29) - 1) * s)
    else:
        f1 = 1 + 0.0052 * power(-x, 0.88) * power(min(y, 1.4e7), 0.41)
        f2 = power(f1, -0.42) if f1 <= last_f1 else 0.55
        fx = f1 * (1 - (1 - f2) * s)
    return entrance * fx * at_zero_quality
