"""What is known at the two ends of a network, and a trial passage that starts from it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.network.component import Component, Stream


@dataclass(frozen=True)
class Boundary:
    """Each array has a value for each run, in SI units."""

    pressure: np.ndarray
    at_outlet: bool  # which end `pressure` is of
    given: str  # which of `fluid_state.GIVEN` the inlet is known by
    inlet: np.ndarray
    flow: np.ndarray | None = None  # None where a pressure drop or a pump drives it
    by_volume: bool = False  # flows are in m³/s, not in kg/s
    meter_temperature: np.ndarray | None = None
    pressure_drop: np.ndarray | None = None
    pump_curve: tuple[np.ndarray, np.ndarray] | None = None  # flows and pressures, for all runs

    def take(self, runs: Any) -> "Boundary":
        arrays = {name: v[runs] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def supplied(self, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """The pressure difference that drives this flow."""
        if self.pump_curve is not None:
            return np.interp(flow, *self.pump_curve)
        assert self.pressure_drop is not None
        return self.pressure_drop[runs]

    def driving_pressures(self, runs: np.ndarray, flow: np.ndarray) -> tuple[Any, Any]:
        """The inlet and outlet pressures between which this flow is driven."""
        supplied = self.supplied(runs, flow)
        inlet = self.pressure[runs] + supplied * self.at_outlet
        return inlet, inlet - supplied


class Network(NamedTuple):
    """Components between a boundary. The root has one lane for each run."""

    root: Component
    boundary: Boundary

    def inlet_stream(self, runs: np.ndarray, pressure: np.ndarray, flow: np.ndarray) -> Stream:
        """What enters at this pressure, on which its state and a volume flow's mass depend."""
        table, boundary = self.root.table, self.boundary
        inlet = metered = states_at(table, pressure, boundary.given, boundary.inlet[runs])
        if boundary.meter_temperature is not None:
            metered = states_at(table, pressure, "temperature", boundary.meter_temperature[runs])
        mass_flow = flow * metered["density"] if boundary.by_volume else flow
        ending = np.where(inlet["trouble"] > 0, inlet["trouble"], metered["trouble"])
        return Stream(mass_flow, pressure, inlet["enthalpy"], inlet["enthalpy"], ending)

    def shoot(self, runs: np.ndarray, pressure: np.ndarray, flow: np.ndarray) -> Stream:
        """Pass these runs through from this inlet pressure and flow, and give their outlet."""
        return self.root.carry(self.inlet_stream(runs, pressure, flow), runs)

    def copy(self, runs: np.ndarray) -> "Network":
        return Network(self.root.copy(runs), self.boundary.take(runs))
