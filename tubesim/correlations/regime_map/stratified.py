"""Taitel and Dukler's equilibrium stratified flow, on which two maps rest."""

import math
from typing import NamedTuple

from tubesim.correlations.point import GRAVITY, Point
from tubesim.numerics import roots
from tubesim.numerics.elementary import power, sqrt

_SCAN_STEPS = 48
_SHALLOWEST = 1e-4  # half the wetted angle, in radians; the segment's area loses its digits below


class Layer(NamedTuple):
    """Liquid lying in a round tube. Lengths are in diameters, areas in diameters squared."""

    depth: float
    interface: float
    vapour_area: float
    u_l: float  # m/s
    u_v: float
    f_l: float
    imbalance: float  # of the two momentum equations, in Pa: negative if the layer is too shallow


def fanning(reynolds: float) -> float:
    """The maps' own friction factor, which has no jump."""
    return 16 / reynolds if reynolds < 1502.1 else 0.046 * power(reynolds, -0.2)


def superficial_velocities(p: Point) -> tuple[float, float]:
    """Of the liquid and of the vapour."""
    return p.mass_flux * (1 - p.quality) / p.rho_l, p.mass_flux * p.quality / p.rho_v


def buoyancy(p: Point) -> float:
    return (p.rho_l - p.rho_v) * GRAVITY


def cos_inclination(p: Point) -> float:
    return sqrt(max(1 - p.sin_inclination**2, 0.0))


def layer_at(p: Point, angle: float) -> Layer:
    """The layer that wets `angle` on each side of the bottom."""
    j_l, j_v = superficial_velocities(p)
    cosine, s_i, s_l, s_v = math.cos(angle), math.sin(angle), angle, math.pi - angle
    a_l, a_v = (s_l - cosine * s_i) / 4, (s_v + cosine * s_i) / 4
    u_l, u_v = j_l * math.pi / 4 / a_l, j_v * math.pi / 4 / a_v
    f_l = fanning(p.rho_l * u_l * 4 * p.diameter * a_l / (s_l * p.mu_l))
    f_v = fanning(p.rho_v * u_v * 4 * p.diameter * a_v / ((s_v + s_i) * p.mu_v))
    drive = f_v * p.rho_v * u_v**2 / 2 * (s_v / a_v + s_i / a_l + s_i / a_v)
    drag = f_l * p.rho_l * u_l**2 / 2 * s_l / a_l
    weight = buoyancy(p) * p.diameter * p.sin_inclination
    return Layer((1 - cosine) / 2, s_i, a_v, u_l, u_v, f_l, drive - drag - weight)


def is_stable(p: Point, layer: Layer) -> bool:
    """Whether gravity holds down the waves that the vapour sucks up."""
    holding = buoyancy(p) * p.diameter * cos_inclination(p) * layer.vapour_area
    return p.rho_v * layer.u_v**2 * layer.interface < (1 - layer.depth) ** 2 * holding


def has_wind_waves(p: Point, layer: Layer) -> bool:
    damping = 4 * p.mu_l / p.rho_l * buoyancy(p) * cos_inclination(p)
    return 0.01 * p.rho_v * layer.u_l * layer.u_v**2 >= damping


def equilibrium_layer(p: Point, only_if_stable: bool) -> Layer:
    """The shallowest layer in balance: upflow can have three.

    A deeper layer is less stable. So with `only_if_stable`, the scan stops at the first unstable
    one, which in a small channel is nearly always the first that it tries.
    """
    step = math.pi / _SCAN_STEPS
    low, high = _SHALLOWEST, step
    layer = layer_at(p, high)
    while layer.imbalance < 0:
        if (only_if_stable and not is_stable(p, layer)) or high > math.pi - 1.5 * step:
            return layer
        low, high = high, high + step
        layer = layer_at(p, high)

    search = roots.Search(0.5 * (low + high), low, high, high, layer.imbalance, 1.0, step)
    for _ in range(60):
        layer = layer_at(p, search.guess)
        search = roots.refine(search, layer.imbalance)
        if abs(search.guess - search.last_guess) < 1e-6 or layer.imbalance == 0:
            break
    return layer
