"""A line: tubes and losses in series, for many runs at once, and one shot through it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.lanes import packed_dtype
from tubesim.solver import records
from tubesim.solver.counterflow import solve_counterflow
from tubesim.solver.march import UNIFORM, Shape, march


class Stream:
    """The ends of a line."""

    mass_flow: float
    inlet_pressure: float
    inlet_enthalpy: float
    pressure: float  # as far as the shot has come
    enthalpy: float
    ending: int
    reached: int  # how many parts the shot entered


class Crossing:
    """A loss of `resistance` m² / (2 rho), at constant enthalpy and without slip."""

    resistance: float  # K over the square of the area that it refers to
    throat_area: float  # 0 unless it is an orifice
    inlet_pressure: float
    drop: float
    throat_pressure: float
    enthalpy: float


STREAM, CROSSING = packed_dtype(Stream), packed_dtype(Crossing)


class Tube(NamedTuple):
    runs: np.ndarray
    slots: np.ndarray
    shape: Shape = UNIFORM
    counterflow: bool = False
    conducts: bool = False
    stations: Any = None  # an array of runs by stations, if they are to be kept

    def take(self, rows: np.ndarray, stations: bool) -> "Tube":
        kept = self.stations.take(rows, 0) if stations and self.stations is not None else None
        return self._replace(runs=self.runs.take(rows), stations=kept)

    def put(self, rows: np.ndarray, part: "Tube") -> None:
        records.put(self.runs, rows, part.runs)
        if self.stations is not None and part.stations is not None:
            records.put(self.stations, rows, part.stations)


@dataclass(frozen=True)
class Loss:
    runs: np.ndarray

    def take(self, rows: np.ndarray, stations: bool) -> "Loss":
        return Loss(self.runs.take(rows))

    def put(self, rows: np.ndarray, part: "Loss") -> None:
        records.put(self.runs, rows, part.runs)


@dataclass(frozen=True)
class Line:
    table: PropertyTable
    parts: tuple[Any, ...]  # of Tube and Loss
    stream: np.ndarray

    def __len__(self) -> int:
        return len(self.stream)

    @property
    def tubes(self) -> list[Tube]:
        return [part for part in self.parts if isinstance(part, Tube)]

    def take(self, rows: np.ndarray, stations: bool = True) -> "Line":
        parts = tuple(part.take(rows, stations) for part in self.parts)
        return Line(self.table, parts, self.stream.take(rows))

    def put(self, rows: np.ndarray, line: "Line") -> None:
        records.put(self.stream, rows, line.stream)
        for part, taken in zip(self.parts, line.parts, strict=True):
            part.put(rows, taken)


def shoot(line: Line) -> None:
    """March from the stream's inlet state to the outlet. A run with an `ending` set stays out."""
    stream = line.stream
    stream["pressure"], stream["enthalpy"] = stream["inlet_pressure"], stream["inlet_enthalpy"]
    stream["reached"] = 0
    heating_enthalpy = stream["inlet_enthalpy"].copy()
    for part in line.parts:
        going = stream["ending"] == records.COMPLETED
        if isinstance(part, Tube):
            continued = part.runs["continues_heating"] > 0
            heating_enthalpy = np.where(continued, heating_enthalpy, stream["enthalpy"])
            part.runs["heating_enthalpy"] = heating_enthalpy
        passage = _through_tube if isinstance(part, Tube) else _across_loss
        if going.all():
            passage(part, stream, line.table)
        elif going.any():
            rows = np.flatnonzero(going)
            some, their_stream = part.take(rows, True), stream.take(rows)
            passage(some, their_stream, line.table)
            part.put(rows, some)
            records.put(stream, rows, their_stream)


def _through_tube(tube: Tube, stream: np.ndarray, table: PropertyTable) -> None:
    runs = tube.runs
    runs["mass_flux"] = stream["mass_flow"] / runs["flow_area"]
    runs["inlet_pressure"], runs["inlet_enthalpy"] = stream["pressure"], stream["enthalpy"]
    if tube.counterflow:
        solve_counterflow(runs, table, tube.slots, tube.shape, tube.stations)
    else:
        march(runs, table, tube.slots, tube.shape, tube.stations)
    stream["pressure"], stream["enthalpy"] = runs["end_pressure"], runs["end_enthalpy"]
    stream["ending"] = runs["ending"]
    stream["reached"] += 1


def _across_loss(loss: Loss, stream: np.ndarray, table: PropertyTable) -> None:
    runs, pressure = loss.runs, stream["pressure"]
    density = states_at(table, pressure, "enthalpy", stream["enthalpy"])["density"]
    head = stream["mass_flow"] ** 2 / (2 * density)
    throat = np.where(runs["throat_area"] > 0, runs["throat_area"], np.inf)
    runs["inlet_pressure"], runs["enthalpy"] = pressure, stream["enthalpy"]
    runs["drop"] = runs["resistance"] * head
    runs["throat_pressure"] = pressure - np.maximum(head / throat**2, runs["drop"])
    passes = pressure - runs["drop"] >= table.constants["p_min"][0]
    runs["drop"] *= passes
    stream["ending"] = np.where(passes, records.COMPLETED, records.CHOKED)
    stream["pressure"] -= runs["drop"]
    stream["reached"] += 1
