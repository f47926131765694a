"""Maps built from force balances in adiabatic flow."""

from tubesim.correlations.kinds import regime_map
from tubesim.correlations.point import GRAVITY, Point
from tubesim.correlations.ranges import Ranges
from tubesim.correlations.regime_map import names
from tubesim.correlations.regime_map.stratified import (
    buoyancy,
    cos_inclination,
    equilibrium_layer,
    fanning,
    has_wind_waves,
    is_stable,
    superficial_velocities,
)
from tubesim.numerics.elementary import power, sqrt

_BRIDGING_HOLDUP = 0.24


@regime_map(
    source="Taitel and Dukler (1976), AIChE J. 22, 47",
    valid=Ranges(inclination=(-10, 10)),
    fluids="any; tested on air and water in pipes",
    grade="A",
)
def taitel_dukler_1976(p: Point) -> float:
    """Horizontal or nearly so, without surface tension."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    layer = equilibrium_layer(p, False)
    if is_stable(p, layer):
        return names.STRATIFIED_WAVY if has_wind_waves(p, layer) else names.STRATIFIED_SMOOTH
    if layer.depth < 0.5:
        return names.ANNULAR
    rise = 4 * layer.vapour_area * p.diameter * buoyancy(p) * cos_inclination(p) / p.rho_l
    turbulence = layer.u_l**2 * layer.interface * layer.f_l
    return names.DISPERSED_BUBBLE if turbulence >= rise else names.INTERMITTENT


@regime_map(
    source="Barnea (1987), Int. J. Multiphase Flow 13, 1",
    fluids="any; tested on air and water in pipes, not in mini-channels",
    grade="A",
    misprints="Bar-Cohen and Rahim (2007), who call it the Taitel-Dukler map, print the gas "
    "velocity squared for the mixture velocity cubed in the bubble size, and a square for the "
    "cube in the film's stability limit.",
)
def barnea_1987(p: Point) -> float:
    """The unified map, for any inclination. The first test that holds decides."""
    if not 0 < p.quality < 1:
        return names.LIQUID if p.quality <= 0 else names.VAPOUR
    j_l, j_v = superficial_velocities(p)
    j, cosine = j_l + j_v, cos_inclination(p)

    f_m = fanning(j * p.diameter * p.rho_l / p.mu_l)
    breakup_size = power(p.sigma / p.rho_l, 0.6) * power(2 * f_m * j**3 / p.diameter, -0.4)
    largest = (0.725 + 4.15 * sqrt(j_v / j)) * breakup_size
    deforming = 2 * sqrt(0.4 * p.sigma / buoyancy(p))
    creams = largest * buoyancy(p) * cosine > 3 / 8 * p.rho_l * f_m * j**2
    if j_v / j <= 0.52 and largest <= deforming and not creams:
        return names.DISPERSED_BUBBLE

    layer = equilibrium_layer(p, True)
    if is_stable(p, layer):
        downhill, head = p.sin_inclination < 0, GRAVITY * p.diameter
        if downhill and layer.u_l**2 * layer.f_l > head * (1 - layer.depth) * cosine:
            return names.ANNULAR
        if has_wind_waves(p, layer) or (downhill and layer.u_l > 1.5 * sqrt(head * layer.depth)):
            return names.STRATIFIED_WAVY
        return names.STRATIFIED_SMOOTH

    if _film_holds(p, j_l, j_v):
        return names.ANNULAR

    rise_scale = buoyancy(p) * p.sigma / p.rho_l**2
    # 60° stands in for Barnea's balance of lift and buoyancy.
    if p.inclination >= 60 and p.diameter > 19 * sqrt(rise_scale) / GRAVITY:
        rise_velocity = 1.53 * sqrt(sqrt(rise_scale))
        if j_l > 3 * j_v - 0.75 * rise_velocity * p.sin_inclination:
            return names.BUBBLE

    aeration = deforming / breakup_size - 0.725
    if aeration <= 0:
        return names.ELONGATED_BUBBLE
    return names.CHURN if 0.058 * aeration**2 >= 0.52 else names.SLUG


def _film_holds(p: Point, j_l: float, j_v: float) -> bool:
    """Whether the thinnest annular film in balance neither bridges the core nor runs back."""
    liquid = 2 * fanning(p.rho_l * j_l * p.diameter / p.mu_l) * p.rho_l * j_l**2 / p.diameter
    vapour = 2 * fanning(p.rho_v * j_v * p.diameter / p.mu_v) * p.rho_v * j_v**2 / p.diameter
    x2, y = liquid / vapour, buoyancy(p) * p.sin_inclination / vapour
    if y < 70:  # the balance then has one root, and no film runs back
        return _carried(_BRIDGING_HOLDUP, y) > x2

    thin = thick = min(sqrt(x2) / 7, _BRIDGING_HOLDUP)  # no root lies below this
    while _carried(thick, y) < x2:
        if thick >= _BRIDGING_HOLDUP:
            return False
        thin, thick = thick, min(1.15 * thick, _BRIDGING_HOLDUP)
    for _ in range(14):
        a = 0.5 * (thin + thick)
        thin, thick = (a, thick) if _carried(a, y) < x2 else (thin, a)
    return y * thick**3 * (1 - 1.5 * thick) < (2 - 1.5 * thick) * x2


def _carried(holdup: float, y: float) -> float:
    """The Martinelli parameter, squared, at which a film of this holdup is in balance."""
    core = 1 - holdup
    return (1 + 75 * holdup) * holdup**2 / (core**2 * sqrt(core)) - y * holdup**3
