"""The same place in the same tube, on the areas that a model's authors used.

Mass flow and heat per metre are the same on every basis. The other functions here take the
point on the common basis, whose diameter is that of the fin root.
"""

import math

from tubesim.correlations.microfin import geometry
from tubesim.correlations.point import GRAVITY, Point
from tubesim.numerics.elementary import power, replaced, sqrt


def on_circle(p: Point, diameter: float) -> Point:
    """On a smooth tube of another diameter. Its h times diameter / p.diameter is the common h."""
    return _rebased(p, diameter, (diameter / p.diameter) ** 2, diameter / p.diameter)


def on_wetted_wall(p: Point) -> Point:
    """On the real flow area and wetted wall. Its h times `area_ratio` is the common h."""
    return _rebased(p, p.diameter * open_share(p) / area_ratio(p), open_share(p), area_ratio(p))


def _rebased(p: Point, diameter: float, flow_area: float, wall_area: float) -> Point:
    native = replaced(p, "mass_flux", p.mass_flux / flow_area)
    return replaced(replaced(native, "heat_flux", p.heat_flux / wall_area), "diameter", diameter)


def open_share(p: Point) -> float:
    """The flow area over that of the root circle."""
    area = geometry.flow_area(p.diameter, p.fins, p.fin_height, p.apex_angle)
    return area / (math.pi * p.diameter**2 / 4)


def area_ratio(p: Point) -> float:
    return geometry.area_ratio(p.diameter, p.fins, p.fin_height, p.apex_angle)


def tip_diameter(p: Point) -> float:
    return p.diameter - 2 * p.fin_height


def mean_diameter(p: Point) -> float:
    """Of the circle with the same flow area."""
    return p.diameter * sqrt(open_share(p))


def cos_helix(p: Point) -> float:
    return math.cos(math.radians(p.helix_angle))


def cavallini_enhancement(p: Point) -> float:
    """Rx: the area gained over the tip circle, with the helix counted."""
    added = geometry.added_perimeter(p.fins, p.fin_height, p.apex_angle)
    return (1 + added / (math.pi * tip_diameter(p))) / cos_helix(p)


def fin_bond_number(p: Point) -> float:
    return GRAVITY * p.rho_l * p.fin_height * math.pi * tip_diameter(p) / (8 * p.sigma * p.fins)


def ribs_around(p: Point) -> float:
    """The root diameter over the fins' pitch around the tube."""
    return p.fins / math.pi


def ribs_along(p: Point) -> float:
    """The root diameter over their pitch along it; 0 for straight fins."""
    return ribs_around(p) * math.tan(math.radians(p.helix_angle))


def rib_enhancement(p: Point, reynolds: float, prandtl: float, ribs: float) -> float:
    """Ravigururajan and Bergles's factor on turbulent convection."""
    flow = 2.64 * power(reynolds, 0.036) * power(prandtl, -0.024)
    fins = power(p.fin_height / p.diameter, 0.212) * power(ribs, 0.21)
    return power(1 + (flow * fins * power(p.helix_angle / 90, 0.29)) ** 7, 1 / 7)
