"""Equal channels side by side, of one size and one kind of heating: the march as a component."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.solver import statuses
from tubesim.solver.components.channel_balances import heat_flows_uphill
from tubesim.solver.components.component import Component, Stream, Violations, interleaved
from tubesim.solver.components.counterflow import inlet_residual, solve_counterflow
from tubesim.solver.components.face_flux import FaceFlux, node_areas
from tubesim.solver.march import records
from tubesim.solver.march.loop import UNIFORM, FluxProfile, march
from tubesim.solver.march.taper import STRAIGHT
from tubesim.solver.tolerances import COUNTERFLOW, Residuals


def charge_of(runs: Any) -> Any:
    return runs["charge_per_area"] * runs["flow_area"] / runs["flow_area_ratio"]


class Channel(Component):
    """`runs` holds a `records.Run` for each lane, and `stations` its profile, if that is kept."""

    per_lane = ("runs", "count")
    keeps_superheat = True
    tapers = STRAIGHT  # see `march`
    stream = ""  # the name of a secondary stream that passes it and other channels in turn
    allowed_miss = COUNTERFLOW.aim  # see `solve_counterflow`
    takes_one_shot = False  # from its `secondary_start`, which the line around it seeks
    alike = 1  # how many channels of each run were `joined` into it
    _face_flux: FaceFlux | None = None
    _stations: np.ndarray | None
    deferred_room = 0  # see `defer_stations`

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

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        runs, chosen = self.runs, self.index(lanes)
        runs["mass_flux"][chosen] = inlet.mass_flow / runs["flow_area"][chosen]
        runs["inlet_pressure"][chosen] = inlet.pressure
        runs["inlet_enthalpy"][chosen] = inlet.enthalpy
        runs["lowest_upstream_enthalpy"][chosen] = inlet.lowest_enthalpy
        runs["enters_superheated"][chosen] = inlet.is_superheated
        if self.deferred_room:
            self._stations = None
        self._march(runs, lanes)
        pressure, enthalpy = runs["end_pressure"][lanes], runs["end_enthalpy"][lanes]
        lowest, unflashed = runs["lowest_enthalpy"][lanes], runs["ends_superheated"][lanes] > 0
        return Stream(inlet.mass_flow, pressure, enthalpy, lowest, runs["status"][lanes], unflashed)

    def _march(self, runs: np.ndarray, lanes: np.ndarray) -> None:
        known = runs, lanes, self.table, self.models, self.profile, self._stations
        if self.counterflow and not self.takes_one_shot:
            solve_counterflow(*known, self.tapers, self.allowed_miss)
        else:
            march(*known, tapers=self.tapers)

    def step_by_cells(self) -> None:
        """Take a step for each cell from here on, unless the case gave a tolerance."""
        self.runs["tolerance"][self.runs["skips_faces"] > 0] = 0.0

    def defer_stations(self, room: int) -> None:
        """Keep this many stations a lane, but find them only when they are read."""
        self._stations, self.deferred_room = None, room

    @property
    def stations(self) -> np.ndarray | None:
        """Deferred ones come from marching each lane again, which also sets its count of them."""
        if self._stations is None and self.deferred_room:
            runs = self.runs.copy()
            self._stations = np.zeros((len(runs), self.deferred_room), records.STATION)
            with np.errstate(all="ignore"):
                self._march(runs, np.flatnonzero(runs["mass_flux"]))
            self.runs["stations"] = runs["stations"]
        return self._stations

    @stations.setter
    def stations(self, stations: np.ndarray | None) -> None:
        self._stations, self.deferred_room = stations, 0

    @property
    def face_flux(self) -> FaceFlux:
        """For a coupling to set. From the first use on, its flux is known at its faces only."""
        if self._face_flux is None:
            self._face_flux = FaceFlux(self.runs, self.profile)
            self.profile = self._face_flux.profile
        return self._face_flux

    @property
    def is_coupled(self) -> bool:
        return self._face_flux is not None

    @property
    def heat_rate(self) -> np.ndarray:
        """That the fluid of each lane takes up, in W."""
        return self.inlet.mass_flow * (self.outlet.enthalpy - self.inlet.enthalpy)

    @property
    def exchanged_power(self) -> Any:
        """The heat in W that each lane takes from another channel."""
        if self._face_flux is None:
            return 0.0
        return (self._face_flux.exchange * node_areas(self.runs)).sum(1)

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
        """The copy keeps no stations, and its heat flux stays where the couplings have put it."""
        other = super().copy(lanes)
        other.stations, other.conducts = None, False
        return other

    @property
    def form(self) -> object:
        if self.stream or len(self.tapers):
            return None
        kept = None if self.deferred_room or self._stations is None else self._stations.shape[1]
        grid = self.profile.z.shape[1], kept, self.deferred_room, self.runs["tolerance"][0] > 0
        return type(self), self.models.tobytes(), self.counterflow, self.conducts, grid

    def joined(self, parts: Sequence[Self], runs: int) -> Self:
        whole = super().joined(parts, runs)
        whole.alike, whole._face_flux = self.alike * len(parts), None
        if self.deferred_room:
            whole._stations = None
        elif self._stations is not None:
            whole._stations = interleaved([np.asarray(part._stations) for part in parts], runs)
        profiles = [part.profile for part in parts]
        whole.profile = FluxProfile(*map(np.concatenate, zip(*profiles, strict=True)))
        first_rows = np.cumsum([0, *(len(profile.z) for profile in profiles[:-1])])
        whole.runs["profile_row"] += np.tile(first_rows.repeat(len(self) // runs), runs)
        return whole

    def take_solution(self, whole: Self, lanes: np.ndarray) -> None:
        if self.conducts:
            own = self.face_flux
            own.set_term(own.heating, slice(None), whole.face_flux.heating[lanes])
        rows = self.runs["profile_row"]
        super().take_solution(whole, lanes)
        self.runs["profile_row"] = rows
        is_kept = whole._stations is not None and not self.deferred_room
        self._stations = np.asarray(whole._stations).take(lanes, 0) if is_kept else None

    @property
    def charge(self) -> np.ndarray:
        return charge_of(self.runs) + self.held_charge

    @property
    def has_vapour(self) -> np.ndarray:
        outlet = states_at(self.table, self.outlet.pressure, "enthalpy", self.outlet.enthalpy)
        return (self.runs["notes"] & records.TWO_PHASE != 0) | (outlet["quality"] > 0)

    @property
    def pressure_scale(self) -> np.ndarray:
        return self.runs["friction_drop"]

    def residuals(self) -> Residuals:
        return {COUNTERFLOW: np.abs(inlet_residual(self.runs))} if self.counterflow else {}

    def violations(self) -> Violations:
        runs = self.runs
        yield ~(runs["min_wall_temperature"] > 0), statuses.WALL_TOO_COLD
        if runs["conductance"].any():
            ends = (self.inlet, self.outlet)
            states = [states_at(self.table, end.pressure, "enthalpy", end.enthalpy) for end in ends]
            yield heat_flows_uphill(runs, states), statuses.HEAT_FLOWS_UPHILL

    @property
    def inlet_area(self) -> np.ndarray:
        return self.runs["flow_area"]

    @property
    def inlet_channels(self) -> np.ndarray:
        return self.count
