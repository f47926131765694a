"""The liquid of a stream, as a pump or a vessel sees it."""

import numpy as np

from tubesim.fluids.fluid import Fluid
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.saturated import BUBBLE
from tubesim.fluids.table import PropertyTable, saturation_pressure


def liquid_density(table: PropertyTable, pressure: np.ndarray, enthalpy: np.ndarray) -> np.ndarray:
    """In kg/m³: the stream's own if it is subcooled, and otherwise that of saturated liquid."""
    state = states_at(table, pressure, "enthalpy", enthalpy)
    if not (has_vapour := state["quality"] > 0).any():
        return state["density"]
    saturated = states_at(table, pressure, "quality", np.zeros(len(pressure)))
    return np.where(has_vapour, saturated["density"], state["density"])


def vapour_pressure(fluid: Fluid, temperature: np.ndarray) -> np.ndarray:
    """In Pa, at each temperature in K; NaN for a liquid whose boiling curve is not known."""
    if fluid.liquid:
        return fluid.liquid.vapour_pressure(temperature)
    return saturation_pressure(fluid.table, temperature, BUBBLE)
