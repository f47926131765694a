"""A pump, which raises the pressure and leaves its losses in the fluid."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import IN_RANGE, states_at
from tubesim.fluids.liquid_state import liquid_density
from tubesim.fluids.table import PropertyTable
from tubesim.solver import statuses
from tubesim.solver.components.component import Component, Stream, Violations


class PumpCurve(NamedTuple):
    """The rise in Pa at each flow, which all runs share."""

    flows: np.ndarray
    pressures: np.ndarray

    @property
    def flow_range(self) -> tuple[float, float]:
        return self.flows[0], self.flows[-1]

    def at(self, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """Past its last flow it goes on falling, so that a trial there is led back."""
        fall = (np.ptp(self.pressures) + abs(self.pressures[-1])) / np.ptp(self.flows)
        beyond = np.maximum(flow - self.flows[-1], 0.0)
        return np.interp(flow, self.flows, self.pressures) - fall * beyond


class Pump(Component):
    """It pumps any vapour as if it were liquid; such a run fails its verdict."""

    per_lane: tuple[str, ...] = ("efficiency",)

    def __init__(self, table: PropertyTable, efficiency: np.ndarray) -> None:
        super().__init__(table, len(efficiency))
        self.efficiency = efficiency

    def rise(self, inlet: Stream, lanes: np.ndarray) -> np.ndarray:
        """In Pa."""
        raise NotImplementedError

    def heating(self, inlet: Stream, rise: np.ndarray, lanes: np.ndarray) -> np.ndarray:
        """The enthalpy in J/kg that it adds. One that the flow overruns adds none."""
        density = liquid_density(self.table, inlet.pressure, inlet.enthalpy)
        return np.maximum(rise, 0.0) / (density * self.efficiency[lanes])

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        rise = self.rise(inlet, lanes)
        pressure, enthalpy = (
            inlet.pressure + rise,
            inlet.enthalpy + self.heating(inlet, rise, lanes),
        )
        status = states_at(self.table, pressure, "enthalpy", enthalpy)["trouble"]
        pressure = np.where(status == IN_RANGE, pressure, inlet.pressure)
        return inlet._replace(pressure=pressure, enthalpy=enthalpy, status=status)

    @property
    def pressure_scale(self) -> np.ndarray:
        return np.abs(self.outlet.pressure - self.inlet.pressure)


class PumpOnCurve(Pump):
    """At a speed n times the curve's, it gives n² times the rise at n times the flow."""

    per_lane = ("efficiency", "speed")

    def __init__(
        self,
        table: PropertyTable,
        efficiency: np.ndarray,
        speed: np.ndarray,
        curve: PumpCurve,
        by_volume: bool,
    ) -> None:
        super().__init__(table, efficiency)
        self.speed, self.curve, self.by_volume = speed, curve, by_volume

    def _flow_on_curve(self, inlet: Stream, lanes: Any) -> np.ndarray:
        density = (
            liquid_density(self.table, inlet.pressure, inlet.enthalpy) if self.by_volume else 1
        )
        return inlet.mass_flow / (density * self.speed[lanes])

    def rise(self, inlet: Stream, lanes: np.ndarray) -> np.ndarray:
        return self.speed[lanes] ** 2 * self.curve.at(lanes, self._flow_on_curve(inlet, lanes))

    def violations(self) -> Violations:
        flow, (least, most) = self._flow_on_curve(self.inlet, slice(None)), self.curve.flow_range
        yield (flow < least * (1 - 1e-5)) | (flow > most * (1 + 1e-5)), statuses.NO_FLOW


class PumpAtTheJoint(Pump):
    """The first part of a loop with a given flow: it supplies whatever the rest loses.

    The loop is solved from its discharge, with the pump's heat counted where the loop closes.
    `take_its_place` then puts the pump between the two ends.
    """

    per_lane = ("efficiency", "needed")

    def __init__(self, table: PropertyTable, efficiency: np.ndarray) -> None:
        super().__init__(table, efficiency)
        self.needed = np.zeros(len(efficiency))

    def rise(self, inlet: Stream, lanes: np.ndarray) -> np.ndarray:
        return self.needed[lanes]

    def take_its_place(self, loop: Component) -> None:
        solved = np.flatnonzero(loop.outlet.status == statuses.COMPLETED)
        suction = loop.outlet.take(solved)
        self.needed[solved] = loop.inlet.pressure[solved] - suction.pressure
        for part in (loop, self):
            part.inlet.put(solved, suction)
