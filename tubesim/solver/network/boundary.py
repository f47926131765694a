"""What is known at the two ends of a network, and a trial that starts from it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.components.component import Component, Stream
from tubesim.solver.components.pump import PumpCurve
from tubesim.solver.network import closed_loop
from tubesim.solver.tolerances import LOOP_CLOSURE, ROUGH_TRIALS


@dataclass(frozen=True)
class _OfRuns:
    """Each array has a value for each run, in SI units."""

    def take(self, runs: Any) -> Self:
        taken = {
            name: value[runs] if isinstance(value, np.ndarray) else value.take(runs)
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray | _OfRuns)
        }
        return replace(self, **taken)


@dataclass(frozen=True)
class GivenFlow(_OfRuns):
    flow: np.ndarray


@dataclass(frozen=True)
class PressureDrop(_OfRuns):
    """The flow is the one that this difference drives."""

    drop: np.ndarray
    flow_range = (0.0, np.inf)

    def at(self, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
        return self.drop[runs]


# The columns of `BackPressure.last_choke`: the last critical flow, its last change as a fraction,
# and its `critical_flow.Choke.slope`.
CHOKE_FLOW, CHOKE_CHANGE, CHOKE_SLOPE = range(3)


@dataclass(frozen=True)
class BackPressure(PressureDrop):
    """Between two vessels, where a flow that chokes short of the drop is the answer."""

    last_choke: np.ndarray  # from which to seek the next; NaN in a run that did not choke

    @classmethod
    def across(cls, drop: np.ndarray) -> Self:
        return cls(drop, np.full((len(drop), 3), np.nan))


@dataclass(frozen=True)
class Loop(_OfRuns):
    """The outlet feeds the inlet, so the boundary's `inlet` is only a first guess."""

    near_flow: np.ndarray  # the last driven flow, from which to seek the next


class CutLoop(Loop):
    """One that is run as an open line, from the boundary's `inlet`."""


@dataclass(frozen=True)
class SealedLoop(Loop):
    """One with no accumulator, so the boundary's `pressure` is only a first guess too."""

    charge: np.ndarray


@dataclass(frozen=True)
class Boundary(_OfRuns):
    pressure: np.ndarray
    at_outlet: bool  # which end `pressure` is of
    given: str  # which of `fluid_state.GIVEN` the inlet is known by
    inlet: np.ndarray
    drive: GivenFlow | PressureDrop | PumpCurve
    loop: Loop | None = None
    by_volume: bool = False  # flows are in m³/s, not in kg/s
    meter_temperature: np.ndarray | None = None
    near_ratio: np.ndarray | None = None  # a first guess at the inlet pressure over the outlet's
    slack: float = 1.0  # a factor on the tolerances of a loop's trials

    @property
    def flow(self) -> np.ndarray | None:
        """None where it is driven."""
        return self.drive.flow if isinstance(self.drive, GivenFlow) else None

    @property
    def supply(self) -> PressureDrop | PumpCurve:
        """What drives a flow that is not given."""
        assert not isinstance(self.drive, GivenFlow)
        return self.drive

    @property
    def may_choke(self) -> bool:
        return isinstance(self.drive, BackPressure)

    @property
    def is_loop(self) -> bool:
        return self.loop is not None

    @property
    def is_closed(self) -> bool:
        """Whether each trial must return its own inlet state."""
        return self.is_loop and not isinstance(self.loop, CutLoop)

    @property
    def is_sealed(self) -> bool:
        return isinstance(self.loop, SealedLoop)

    @property
    def near_flow(self) -> np.ndarray:
        assert self.loop is not None
        return self.loop.near_flow

    def copy(self) -> "Boundary":
        """One whose first guesses may be moved."""
        return self.take(np.arange(len(self.pressure)))

    def driving_pressures(self, runs: np.ndarray, flow: np.ndarray) -> tuple[Any, Any]:
        """The inlet and outlet pressures between which this flow is driven."""
        supplied = self.supply.at(runs, flow)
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
        enthalpy, flashed = inlet["enthalpy"], np.zeros(len(status), bool)
        return Stream(mass_flow, pressure, enthalpy, enthalpy, status, flashed)

    def shoot(self, runs: np.ndarray, pressure: np.ndarray, flow: np.ndarray) -> Stream:
        """Pass these runs through from this inlet pressure and flow, and give their outlet.

        A loop is passed round until it closes. See `closed_loop`.
        """
        if not self.boundary.is_closed:
            return self.root.carry(self.inlet_stream(runs, pressure, flow), runs)

        def evaluation(rows: np.ndarray, unknown: np.ndarray) -> None:
            own = runs[rows]
            self.root.carry(self.loop_inlet(own, pressure[rows], flow[rows], unknown), own)

        start, is_sealed = self.loop_unknown(runs), self.boundary.is_sealed
        tolerance = LOOP_CLOSURE.aim * self.boundary.slack
        closed_loop.close_loop(self.root, runs, evaluation, start, tolerance, is_sealed)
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

    def guess_loop_unknown(self, unknown: np.ndarray) -> None:
        """Set the value from which each run's next search starts, in place of its last trial's."""
        self.root.inlet.pressure[:] = 0.0
        if self.boundary.is_sealed:
            self.boundary.pressure[:] = np.exp(unknown / closed_loop.LOG_PRESSURE_SCALE)
        else:
            self.boundary.inlet[:] = unknown

    def outlet_target(self, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """The outlet pressure that the last evaluation should have left, with a driven flow."""
        if self.boundary.is_sealed:
            return self.root.inlet.pressure[runs] - self.boundary.supply.at(runs, flow)
        return self.boundary.driving_pressures(runs, flow)[1]

    def roughly(self, slack: float = ROUGH_TRIALS) -> "Network":
        """The same components, for trials of a loop that only lead the way."""
        return Network(self.root, replace(self.boundary, slack=slack))

    def copy(self, runs: np.ndarray) -> "Network":
        return Network(self.root.copy(runs), self.boundary.take(runs))
