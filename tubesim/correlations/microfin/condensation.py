"""Condensation in a micro-fin tube."""

from tubesim.correlations import groups
from tubesim.correlations.convection import liquid_only_htc
from tubesim.correlations.kinds import condensation
from tubesim.correlations.microfin import basis
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.numerics.elementary import power

_LEAST_SUBCOOLING = 1e-9  # K; the film's h is infinite at 0


@condensation(
    source="Cavallini, Del Col, Mancin and Rossetto (2009), Int. J. Refrigeration 32",
    valid=Ranges(mass_flux=(90, 900), reduced_pressure=(0.1, 0.67), inclination=(0, 0)),
    fluids="pure and near-azeotropic refrigerants",
    needs=("wall_superheat",),
    microfin=True,
)
def cavallini_2009(p: Point) -> float:
    """Shear-driven and gravity-driven condensation, for fins below 4 % of the tip diameter."""
    tip = basis.on_circle(p, basis.tip_diameter(p))
    x, gain, liquid = p.quality, basis.cavallini_enhancement(p) - 1, liquid_only_htc(tip)
    best_count = (4064.4 * tip.diameter + 23.257) / p.fins
    crowding = 1.0 if best_count >= 0.8 else power(best_count, 1.904)

    froude = tip.mass_flux**2 / (GRAVITY * tip.diameter * (p.rho_l - p.rho_v) ** 2)
    viscosities = groups.viscosity_ratio(p)
    two_phase = 1 + 1.128 * (
        power(x, 0.817)
        * power(groups.density_ratio(p), -0.3685)
        * power(viscosities, -0.2363)
        * power(1 - viscosities, 2.144)
        * power(groups.liquid_prandtl(p), -0.1)
    )
    shear = (1 + 1.119 * power(froude, -0.3821) * power(gain, 0.3586)) * liquid * two_phase

    stratifying = (4.3 * power(groups.turbulent_martinelli(p), 1.111) + 1) / 7.5
    transition = 0.6 * power(stratifying**3 + 1 / 2.5**3, -1 / 3)
    drainage = p.k_l**3 * p.rho_l * (p.rho_l - p.rho_v) * GRAVITY * p.h_lv / (p.mu_l * tip.diameter)
    film = 0.725 * power(drainage / max(p.wall_superheat, _LEAST_SUBCOOLING), 0.25)
    film /= 1 + 0.741 * power(groups.liquid_to_vapour(p), 0.3321)
    swept = power(min(groups.wallis_velocity(tip) / transition, 1.0), 0.6875)
    gravity = (1 + 2.4 * power(x, 0.1206) * power(gain, 1.466) * swept) * film
    gravity += (1 - power(x, 0.087)) * (gain + 1) * liquid
    return crowding * power(shear**3 + gravity**3, 1 / 3) * tip.diameter / p.diameter
