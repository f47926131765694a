"""A bend in a tube. Its loss includes the friction along its arc."""

from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.lanes import packed_dtype
from tubesim.solver.components.component import Stream
from tubesim.solver.components.loss import Loss
from tubesim.solver.components.loss_coefficients import smooth_darcy

VAPOUR_FROM = 0.95  # the quality from which the liquid's K gives way to the vapour's


class BendShape:
    diameter: float  # hydraulic
    radius: float  # of the centre line
    angle: float  # in radians
    poiseuille: float  # these two as in `Point`
    rough_fanning: float


BEND_SHAPE = packed_dtype(BendShape)


def single_phase_coefficient(shape: Any, reynolds: Any) -> Any:
    """K: the larger of White's (1929) for laminar flow and Rennels and Hudson's (2012)."""
    curve, sine = shape["radius"] / shape["diameter"], np.sin(shape["angle"] / 2)
    arc = shape["angle"] * curve  # in diameters

    dean = np.maximum(reynolds / np.sqrt(2 * curve), 11.6)
    over_straight = 1 / (1 - (1 - (11.6 / dean) ** 0.45) ** (1 / 0.45))
    laminar = 4 * shape["poiseuille"] / reynolds * over_straight * arc

    darcy = (smooth_darcy(reynolds) ** 4 + (4 * shape["rough_fanning"]) ** 4) ** 0.25
    secondary_flow = (0.10 + 2.4 * darcy) * sine
    separation = 6.6 * darcy * (np.sqrt(sine) + sine) / curve ** (4 * shape["angle"] / np.pi)
    return np.maximum(laminar, darcy * arc + secondary_flow + separation)


def chisholm_multiplier(shape: Any, coefficient: Any, quality: Any, density_ratio: Any) -> Any:
    """The loss of two phases over that of all the flow as liquid, whose K is `coefficient`.

    After Chisholm (1980). `density_ratio` is the liquid's over the vapour's.
    """
    b = 1 + 2.2 / (coefficient * (2 + shape["radius"] / shape["diameter"]))
    return 1 + (density_ratio - 1) * (b * quality * (1 - quality) + quality**2)


class Bend(Loss):
    per_lane = ("terms", "shapes")

    def __init__(self, table: PropertyTable, terms: np.ndarray, shapes: np.ndarray) -> None:
        super().__init__(table, terms)
        self.shapes = shapes

    def resistance(self, inlet: Stream, lanes: np.ndarray) -> np.ndarray:
        shape, area = self.shapes[lanes], self.terms["inlet_area"][lanes]

        def coefficient_of(state: np.ndarray) -> np.ndarray:
            reynolds = inlet.mass_flow / area * shape["diameter"] / state["viscosity"]
            return single_phase_coefficient(shape, reynolds)

        state = states_at(self.table, inlet.pressure, "enthalpy", inlet.enthalpy)
        coefficient, quality = coefficient_of(state), state["quality"]
        if (mixed := (quality > 0) & (quality < 1)).any():
            liquid, vapour = (
                states_at(self.table, inlet.pressure, "quality", np.full(len(lanes), end))
                for end in (0.0, 1.0)
            )
            dryness = np.interp(quality, [VAPOUR_FROM, 1], [0, 1])  # so there is no jump at x = 1
            base = coefficient + dryness * (coefficient_of(vapour) - coefficient)
            ratio = liquid["density"] / vapour["density"]
            as_liquid = base * chisholm_multiplier(shape, base, quality, ratio)
            as_mixture = as_liquid * state["density"] / liquid["density"]
            coefficient = np.where(mixed, as_mixture, coefficient)
        return coefficient / area**2
