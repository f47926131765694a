"""Measured points above the critical pressure, as the states that models are called on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.evaluation.states import States
from tubesim.evaluation.supercritical_states import CONDITIONS, supercritical_states
from tubesim.fluids.fluid import Fluid
from tubesim.lab.ranking.dataset import Dataset


def measured_states(
    dataset: Dataset, rows: np.ndarray, fluid: Fluid, columns: Mapping[str, Any]
) -> States:
    """Each model is given the heat flux, and finds its own wall temperature.

    A measured wall temperature tells which way the heat flows, and gives h where that is missing.
    """
    conditions = {name: values for name, values in columns.items() if name in CONDITIONS}
    conditions["temperature"] = bulk = columns["fluid_temperature"]
    if (wall := conditions.pop("wall_temperature", None)) is not None:
        flux = np.where(wall < bulk, -np.abs(conditions["heat_flux"]), conditions["heat_flux"])
        conditions["heat_flux"], measured = flux, dataset.measured[rows]
        with np.errstate(all="ignore"):
            dataset.measured[rows] = np.where(np.isnan(measured), flux / (wall - bulk), measured)
    return supercritical_states(fluid, conditions)
