"""How a solved line's pressure drop answers a small change in its flow or its inlet pressure."""

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver import records
from tubesim.solver.line import Line, shoot

FLOW_STEP, PRESSURE_STEP = 1e-3, 1e-4  # as fractions


def pressure_drop(line: Line) -> np.ndarray:
    """NaN for a run that ended early."""
    stream = line.stream
    completed = stream["ending"] == records.COMPLETED
    return np.where(completed, stream["inlet_pressure"] - stream["pressure"], np.nan)


def slopes(
    line: Line, inlet: tuple[str, np.ndarray] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """d(drop)/d(mass flow) and d(drop)/d(inlet pressure), with the heating as it stands.

    The inlet's enthalpy is held, unless `inlet` names another property and gives its values.
    """
    count = len(line)
    probes = line.take(np.tile(np.arange(count), 2), stations=False)
    flow, pressure = line.stream["mass_flow"], line.stream["inlet_pressure"]
    probes.stream["mass_flow"][:count] *= 1 + FLOW_STEP
    probes.stream["inlet_pressure"][count:] *= 1 + PRESSURE_STEP
    if inlet is not None:
        raised = states_at(line.table, probes.stream["inlet_pressure"][count:], *inlet)
        probes.stream["inlet_enthalpy"][count:] = raised["enthalpy"]
    shoot(probes)
    change = pressure_drop(probes).reshape(2, count) - pressure_drop(line)
    return change[0] / (FLOW_STEP * flow), change[1] / (PRESSURE_STEP * pressure)


def ledinegg_slope(by_flow: np.ndarray, by_pressure: np.ndarray) -> np.ndarray:
    """From `slopes`, d(drop)/d(mass flow) at fixed heating, inlet enthalpy and outlet pressure."""
    return by_flow / (1 - by_pressure)
