"""Developed laminar flow in a duct, on scalars or arrays.

The polynomials are those of Shah and London (1978). The table is computed, by finite volumes.
"""

from typing import Any

import numpy as np

from tubesim.numerics.elementary import where

ROUND_POISEUILLE = 16.0

# Nu on the hydraulic diameter and the heated perimeter. The end rows are parallel plates.
# At width = height, three sides at uniform flux take the polynomial's 3.549 (the exact value is
# 3.568), so that a design which passes through a square sees no step.
_TABLE = np.array(
    [
        # width/height; then uniform flux and isothermal, for 1, 2 and 3 heated sides
        [0, 0, 0, 0, 0, 8.235, 7.541],
        [0.05, 0.282, 0.235, 0.540, 0.456, 7.605, 6.806],
        [0.1, 0.530, 0.448, 0.979, 0.842, 7.045, 6.188],
        [0.2, 0.951, 0.820, 1.659, 1.460, 6.131, 5.255],
        [1 / 3, 1.397, 1.225, 2.317, 2.071, 5.250, 4.463],
        [0.5, 1.832, 1.625, 2.929, 2.641, 4.539, 3.873],
        [0.75, 2.323, 2.077, 3.603, 3.265, 3.922, 3.348],
        [1, 2.685, 2.410, 4.095, 3.710, 3.549285, 3.025],
        [1.5, 3.185, 2.864, 4.773, 4.290, 3.231, 2.696],
        [2, 3.514, 3.157, 5.237, 4.657, 3.140, 2.592],
        [3, 3.931, 3.515, 5.878, 5.147, 3.239, 2.645],
        [5, 4.378, 3.885, 6.609, 5.769, 3.639, 2.975],
        [10, 4.822, 4.265, 7.332, 6.497, 4.283, 3.594],
        [20, 5.088, 4.523, 7.764, 6.979, 4.766, 4.119],
        [1e15, 5.385, 4.861, 8.235, 7.541, 5.385, 4.861],
    ]
).T.copy()
_WIDTH_SHARES = _TABLE[0] / (_TABLE[0] + 1)


def _polynomial(x: Any, *coefficients: float) -> Any:
    """1 + c1 x + c2 x² + ..."""
    total = 0.0
    for coefficient in reversed(coefficients):
        total = (total + coefficient) * x
    return 1 + total


def round_nusselt(isothermal: bool) -> float:
    return 3.657 if isothermal else 4.364


def aspect_ratio(width: Any, height: Any) -> Any:
    return where(width < height, width / height, height / width)


def poiseuille(width: Any, height: Any) -> Any:
    """Fanning f times Re."""
    return 24 * _polynomial(aspect_ratio(width, height), -1.3553, 1.9467, -1.7012, 0.9564, -0.2537)


def nusselt(width: Any, height: Any, sides: Any, isothermal: bool) -> Any:
    """Nu with the floor heated (1), the lid too (2), the floor and both walls (3), or all (4)."""
    if isinstance(sides, np.ndarray):
        choices = [nusselt(width, height, count, isothermal) for count in (1, 2, 3, 4)]
        return np.select([sides == count for count in (1, 2, 3, 4)], choices, np.nan)
    if sides == 4:
        aspect = aspect_ratio(width, height)
        if isothermal:
            return 7.541 * _polynomial(aspect, -2.610, 4.970, -5.119, 2.702, -0.548)
        return 8.235 * _polynomial(aspect, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861)
    column = _TABLE[2 * int(sides) - 1 + isothermal]
    tabulated = np.interp(width / (width + height), _WIDTH_SHARES, column)
    if sides < 3 or isothermal:
        return tabulated
    # 1.883 as in Qu and Mudawar (2003). Kim and Mudawar (2014) misprint it as 1.833.
    deep = 8.235 * _polynomial(width / height, -1.883, 3.767, -5.814, 5.361, -2.0)
    return where(width <= height, deep, tabulated)
