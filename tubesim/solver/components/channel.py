"""Equal channels side by side, of one size and one kind of heating: the march as a component."""

from typing import Any, Self

import numpy as np

from tubesim.fluids.table import PropertyTable
from tubesim.solver.components.component import Component, Stream
from tubesim.solver.components.counterflow import solve_counterflow
from tubesim.solver.march.loop import UNIFORM, FluxProfile, march
from tubesim.solver.march.taper import STRAIGHT


def charge_of(runs: Any) -> Any:
    return runs["charge_per_area"] * runs["flow_area"] / runs["flow_area_ratio"]


class Channel(Component):
    """`runs` holds a `records.Run` for each lane, and `stations` its profile, if that is kept."""

    per_lane = ("runs", "count")
    tapers = STRAIGHT  # see `march`

    def __init__(
        self,
        table: PropertyTable,
        runs: np.ndarray,
        count: np.ndarray,
        models: np.ndarray,
        profile: FluxProfile = UNIFORM,
        stations: np.ndarray | None = None,
        counterflow: bool = False,
        conducts: bool = False,
    ) -> None:
        super().__init__(table, len(runs))
        self.runs, self.count, self.models, self.profile = runs, count, models, profile
        self.stations, self.counterflow, self.conducts = stations, counterflow, conducts
        self.exchanges = False  # whether its flux is that of an exchange with another channel

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        runs, chosen = self.runs, self.index(lanes)
        runs["mass_flux"][chosen] = inlet.mass_flow / runs["flow_area"][chosen]
        runs["inlet_pressure"][chosen] = inlet.pressure
        runs["inlet_enthalpy"][chosen] = inlet.enthalpy
        runs["lowest_upstream_enthalpy"][chosen] = inlet.lowest_enthalpy
        solve = solve_counterflow if self.counterflow else march
        solve(runs, lanes, self.table, self.models, self.profile, self.stations, tapers=self.tapers)
        pressure, enthalpy = runs["end_pressure"][lanes], runs["end_enthalpy"][lanes]
        lowest = runs["lowest_enthalpy"][lanes]
        return Stream(inlet.mass_flow, pressure, enthalpy, lowest, runs["status"][lanes])

    def outlet_section(self) -> np.ndarray:
        """`runs`, with the diameter, the flow area and the aspect ratio that the outlet has."""
        if not len(self.tapers):
            return self.runs
        runs, last = self.runs.copy(), self.tapers[self.runs["taper_row"], -1]
        runs["diameter"], runs["aspect_ratio"] = last["diameter"], last["aspect_ratio"]
        runs["flow_area"] *= last["area_ratio"]
        return runs

    def section_at(self, lane: int, z: np.ndarray) -> dict[str, np.ndarray]:
        """What a taper changes of a lane's inputs, at these places; nothing if it is straight."""
        if not len(self.tapers):
            return {}
        run = self.runs[lane]
        knots = self.tapers[run["taper_row"]]
        fields = {name: np.interp(z, knots["z"], knots[name]) for name in knots.dtype.names}
        return fields | {"mass_flux": run["mass_flux"] / fields["area_ratio"]}

    def copy(self, lanes: np.ndarray) -> Self:
        """The copy keeps no stations, and its heat flux stays where conduction has put it."""
        other = super().copy(lanes)
        other.stations, other.conducts = None, False
        return other

    @property
    def charge(self) -> np.ndarray:
        """The mass of fluid in each lane, in kg."""
        return charge_of(self.runs)

    @property
    def inlet_area(self) -> np.ndarray:
        return self.runs["flow_area"]

    @property
    def inlet_channels(self) -> np.ndarray:
        return self.count
