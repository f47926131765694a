"""The passes of a split-flow plate that stands, so that its slots lie at different heights."""

from typing import Any

import numpy as np

from tubesim.correlations.point import GRAVITY
from tubesim.fluids.fluid_state import states_at
from tubesim.solver.components.component import Component
from tubesim.solver.components.parallel import Parallel


class UprightPasses(Parallel):
    """The flow enters and leaves at the plate's middle height.

    A column of the entering fluid stands between that port and each inlet slot, and one of the
    mixed outflow, without slip, between each outlet slot and the other port.
    """

    per_lane = (*Parallel.per_lane, "inlet_heights", "outlet_heights")
    has_common_ends = False

    def __init__(self, passes: Component, inlets: np.ndarray, outlets: np.ndarray) -> None:
        """The heights in m of each pass's ends over the middle, with a row for each run."""
        super().__init__([passes], [1], len(inlets))
        self.inlet_heights, self.outlet_heights = inlets, outlets

    def column_drops(self, lanes: Any = slice(None)) -> np.ndarray:
        """The pressure in Pa that each path loses in the two columns."""
        pressure, enthalpies = self.inlet.pressure[lanes], self.gathered(_leaving_enthalpy, lanes)
        mixed = (self.shares[lanes] * enthalpies).sum(1)
        entering, leaving = (
            states_at(self.table, pressure, "enthalpy", enthalpy)["density"][:, None]
            for enthalpy in (self.inlet.enthalpy[lanes], mixed)
        )
        weight = entering * self.inlet_heights[lanes] - leaving * self.outlet_heights[lanes]
        return GRAVITY * np.nan_to_num(weight)

    def outlet_pressures(self, lanes: Any = slice(None)) -> np.ndarray:
        return super().outlet_pressures(lanes) - self.column_drops(lanes)


def _leaving_enthalpy(passes: Component) -> np.ndarray:
    return passes.outlet.enthalpy
