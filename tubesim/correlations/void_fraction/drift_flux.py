"""Drift-flux void fractions, which depend on the mass flux."""

from tubesim.correlations import groups
from tubesim.correlations.kinds import void_fraction
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import exp, log, power, sqrt


def _rise_velocity(p: Point) -> float:
    return sqrt(sqrt(GRAVITY * p.sigma * (p.rho_l - p.rho_v)) / p.rho_l)


@void_fraction(
    source="Rouhani and Axelsson (1970), Int. J. Heat Mass Transfer 13, 383; Steiner (1993)",
    valid=Ranges(inclination=(0, 0)),
    grade="A",
)
def rouhani_axelsson_1970(p: Point) -> float:
    """Steiner's form for horizontal tubes."""
    x = p.quality
    drift = 1.18 * (1 - x) * _rise_velocity(p) / p.mass_flux
    return x / p.rho_v / ((1 + 0.12 * (1 - x)) * groups.homogeneous_volume(p) + drift)


@void_fraction(
    source="Woldesemayat and Ghajar (2007), Int. J. Multiphase Flow 33, 347",
    valid=Ranges(inclination=(0, 90)),
    misprints="The documentation of the fluids library inverts the pressure exponent.",
)
def woldesemayat_ghajar_2007(p: Point) -> float:
    """Horizontal to upward flow in any pattern. Its drift keeps it below 1 at x = 1."""
    vapour = p.mass_flux * p.quality / p.rho_v
    liquid = p.mass_flux * (1 - p.quality) / p.rho_l
    share = power(groups.density_ratio(p), 0.1)
    cosine = sqrt(1 - p.sin_inclination**2)
    tilt = power(1.22 + 1.22 * p.sin_inclination, 101_325 / p.pressure)
    drift = 2.9 * sqrt(sqrt(p.diameter * (1 + cosine))) * _rise_velocity(p) * tilt
    return vapour / (vapour + exp(share * log(liquid) + (1 - share) * log(vapour)) + drift)
