"""The cross-section of a tube with triangular fins, for numbers and NumPy arrays alike.

`diameter` is at the fin root, and `apex_angle` is the full angle in degrees, in the cut normal to
the axis. The helix is not counted in the wetted area.
"""

from typing import Any

import numpy as np


def fin_base_width(fin_height: Any, apex_angle: Any) -> Any:
    """Fins overlap once their bases add up to more than the root perimeter."""
    return 2 * fin_height * np.tan(apex_angle * (np.pi / 360))


def added_perimeter(fins: Any, fin_height: Any, apex_angle: Any) -> Any:
    """The fins' flanks, less the wall that they cover."""
    half_angle = apex_angle * (np.pi / 360)
    return 2 * fins * fin_height * (1 - np.sin(half_angle)) / np.cos(half_angle)


def flow_area(diameter: Any, fins: Any, fin_height: Any, apex_angle: Any) -> Any:
    return np.pi * diameter**2 / 4 - fins * fin_height * fin_base_width(fin_height, apex_angle) / 2


def area_ratio(diameter: Any, fins: Any, fin_height: Any, apex_angle: Any) -> Any:
    """The wetted area over that of a smooth tube of the root diameter."""
    return 1 + added_perimeter(fins, fin_height, apex_angle) / (np.pi * diameter)


def hydraulic_diameter(diameter: Any, fins: Any, fin_height: Any, apex_angle: Any) -> Any:
    wetted_perimeter = np.pi * diameter * area_ratio(diameter, fins, fin_height, apex_angle)
    return 4 * flow_area(diameter, fins, fin_height, apex_angle) / wetted_perimeter
