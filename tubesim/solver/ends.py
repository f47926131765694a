"""What is known at the ends of a line, and the shot that starts from it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.line import Line, shoot


@dataclass(frozen=True)
class Ends:
    """Each array has a value for each run."""

    pressure: np.ndarray
    at_outlet: bool
    given: str  # which of `states.GIVEN` the inlet is known by
    inlet: np.ndarray
    flow: np.ndarray | None = None  # None where the pressure drop drives it
    by_volume: bool = False
    meter_temperature: np.ndarray | None = None
    pressure_drop: np.ndarray | None = None
    pump_curve: tuple[np.ndarray, np.ndarray] | None = None  # flows and pressures, for all runs

    def take(self, rows: Any) -> "Ends":
        arrays = {name: v[rows] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def supplied(self, flow: np.ndarray) -> np.ndarray:
        """The pressure difference that drives this flow."""
        if self.pump_curve is not None:
            return np.interp(flow, *self.pump_curve)
        assert self.pressure_drop is not None
        return self.pressure_drop


def admit(line: Line, ends: Ends, pressure: np.ndarray, flow: np.ndarray) -> None:
    """Set the stream's inlet. The inlet state, and a volume flow's mass, follow the pressure."""
    inlet = metered = states_at(line.table, pressure, ends.given, ends.inlet)
    if ends.meter_temperature is not None:
        metered = states_at(line.table, pressure, "temperature", ends.meter_temperature)
    stream = line.stream
    stream["mass_flow"] = flow * metered["density"] if ends.by_volume else flow
    stream["inlet_pressure"], stream["inlet_enthalpy"] = pressure, inlet["enthalpy"]
    stream["ending"] = np.where(inlet["trouble"] > 0, inlet["trouble"], metered["trouble"])


def shoot_rows(
    line: Line, ends: Ends, rows: np.ndarray, pressure: np.ndarray, flow: np.ndarray
) -> np.ndarray:
    """Shoot some of the runs, and return their streams."""
    whole = len(rows) == len(line)
    some = line if whole else line.take(rows)
    admit(some, ends if whole else ends.take(rows), pressure, flow)
    shoot(some)
    if not whole:
        line.put(rows, some)
    return some.stream
