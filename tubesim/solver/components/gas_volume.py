"""A pocket of gas beside the line. A steady flow passes it unchanged."""

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.solver.components.component import Component, Storage, Stream


class GasVolume(Component):
    """`gas_volume` is in m³, at the steady pressure."""

    per_lane = ("gas_volume",)

    def __init__(self, table: PropertyTable, gas_volume: np.ndarray) -> None:
        super().__init__(table, len(gas_volume))
        self.gas_volume = gas_volume

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        return inlet

    def storage(self) -> Storage:
        """The gas keeps its temperature, which makes it as soft as it can be."""
        inlet = self.inlet
        density = states_at(self.table, inlet.pressure, "enthalpy", inlet.enthalpy)["density"]
        return Storage(density * self.gas_volume / inlet.pressure, np.zeros(len(self)))
