"""What is known at the two ends of a network, and a trial evaluation that starts from it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.components.component import Component, Stream
from tubesim.solver.network import closed_loop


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
    may_choke: bool = False  # a flow that chokes short of `pressure_drop` is then the answer
    is_loop: bool = False  # the outlet feeds the inlet, and `inlet` is only a first guess
    charge: np.ndarray | None = None  # of a sealed loop, whose `pressure` is only a first guess
    is_cut: bool = False  # a loop that is run as an open line, from `inlet`
    near_ratio: np.ndarray | None = None  # a first guess at the inlet pressure over the outlet's
    near_flow: np.ndarray | None = None  # a loop's last driven flow, from which to seek the next

    @property
    def is_sealed(self) -> bool:
        return self.charge is not None

    def take(self, runs: Any) -> "Boundary":
        arrays = {name: v[runs] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def copy(self) -> "Boundary":
        """One whose first guesses may be moved."""
        return self.take(np.arange(len(self.pressure)))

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

    def inlet_stream(
        self,
        runs: np.ndarray,
        pressure: np.ndarray,
        flow: np.ndarray,
        enthalpy: np.ndarray | None = None,
    ) -> Stream:
        """What enters at this pressure, on which its state and a volume flow's mass depend.

        Without an `enthalpy`, its state is the one that the boundary gives.
        """
        table, boundary = self.root.table, self.boundary
        known = (
            (boundary.given, boundary.inlet[runs]) if enthalpy is None else ("enthalpy", enthalpy)
        )
        inlet = metered = states_at(table, pressure, *known)
        status = inlet["trouble"]
        if boundary.meter_temperature is not None:
            metered = states_at(table, pressure, "temperature", boundary.meter_temperature[runs])
            status = np.where(status > 0, status, metered["trouble"])
        mass_flow = flow * metered["density"] if boundary.by_volume else flow
        return Stream(mass_flow, pressure, inlet["enthalpy"], inlet["enthalpy"], status)

    def shoot(self, runs: np.ndarray, pressure: np.ndarray, flow: np.ndarray) -> Stream:
        """Pass these runs through from this inlet pressure and flow, and give their outlet.

        A loop is passed round until it closes. See `closed_loop`.
        """
        if not self.boundary.is_loop or self.boundary.is_cut:
            return self.root.carry(self.inlet_stream(runs, pressure, flow), runs)

        def evaluation(rows: np.ndarray, unknown: np.ndarray) -> None:
            own = runs[rows]
            self.root.carry(self.loop_inlet(own, pressure[rows], flow[rows], unknown), own)

        start, is_sealed = self.loop_unknown(runs), self.boundary.is_sealed
        closed_loop.close_loop(self.root, runs, evaluation, start, closed_loop.TOLERANCE, is_sealed)
        return self.root.outlet.take(runs)

    def loop_inlet(
        self, runs: np.ndarray, pressure: np.ndarray, flow: np.ndarray, unknown: np.ndarray
    ) -> Stream:
        """What enters a loop at this value of its unknown, which a sealed one's pressure is."""
        if self.boundary.is_sealed:
            return self.inlet_stream(runs, np.exp(unknown / closed_loop.LOG_PRESSURE_SCALE), flow)
        return self.inlet_stream(runs, pressure, flow, unknown)

    def loop_unknown(self, runs: np.ndarray) -> np.ndarray:
        """As the last evaluation had it, if that was sound; otherwise the first guess."""
        inlet, boundary = self.root.inlet, self.boundary
        is_sound = (inlet.pressure[runs] > 0) & (self.root.outlet.status[runs] == 0)
        if boundary.is_sealed:
            pressure = np.where(is_sound, inlet.pressure[runs], boundary.pressure[runs])
            return closed_loop.LOG_PRESSURE_SCALE * np.log(pressure)
        return np.where(is_sound, inlet.enthalpy[runs], boundary.inlet[runs])

    def outlet_target(self, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """The outlet pressure that the last evaluation should have left, with a driven flow."""
        if self.boundary.is_sealed:
            return self.root.inlet.pressure[runs] - self.boundary.supplied(runs, flow)
        return self.boundary.driving_pressures(runs, flow)[1]

    def copy(self, runs: np.ndarray) -> "Network":
        return Network(self.root.copy(runs), self.boundary.take(runs))
