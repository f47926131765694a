"""The conducting solid as a network: a node at each face of each conducting tube.

Arrays have a row for each run. In a run of several groups, the groups' nodes follow each other.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.line import Line, Tube
from tubesim.solver.march import Shape


class Network(NamedTuple):
    area: np.ndarray  # the heated area of each node
    source: np.ndarray  # the flux applied there, before it spreads
    first: np.ndarray  # with `second`, the nodes of each link
    second: np.ndarray
    conductance: np.ndarray  # of each link
    follows: np.ndarray  # for each node, whether the one before it is upstream in its channel

    def take(self, rows: np.ndarray) -> "Network":
        taken = {name: getattr(self, name)[rows] for name in ("area", "source", "conductance")}
        return self._replace(**taken)


def conducting(lines: Sequence[Line]) -> Iterator[Tube]:
    return (tube for line in lines for tube in line.tubes if tube.conducts)


def faces_of(tube: Tube) -> np.ndarray:
    cells = int(tube.runs["cells"][0])
    return tube.runs["span"][:, None] * (np.arange(cells + 1) / cells)


def network_of(lines: Sequence[Line], runs: int) -> Network:
    areas, sources, follows, links = [], [], [], []
    start = 0
    for line in lines:
        last: tuple[Any, ...] | None = None  # the part before, if it conducts
        upstream = False
        for tube in line.parts:
            if not (isinstance(tube, Tube) and tube.conducts):
                last = None
                continue
            z, data = faces_of(tube), tube.runs
            bounds = np.concatenate([z[:, :1], 0.5 * (z[:, 1:] + z[:, :-1]), z[:, -1:]], axis=1)
            lengths = np.diff(bounds)
            areas.append((lengths * data["heated_perimeter"][:, None]).reshape(runs, -1))
            sources.append((np.diff(_applied_up_to(tube, bounds)) / lengths).reshape(runs, -1))
            nodes = start + np.arange(z.size // runs).reshape(-1, z.shape[1])
            along = data["axial_conduction"][:, None] / np.diff(z)
            links.append((nodes[:, :-1], nodes[:, 1:], along.reshape(runs, -1)))
            if len(nodes) > 1:
                across = (data["lateral_conduction"][:, None] * lengths)[:-1]
                links.append((nodes[:-1], nodes[1:], across.reshape(runs, -1)))
            if last is not None:  # two nodes at one place: a stiff link makes them one
                joint = 100 * np.minimum(last[1], along[:, 0])
                links.append((last[0], nodes[:, 0], joint.reshape(runs, -1)))
            follows.append((upstream | (nodes > nodes[:, :1])).ravel())
            start, last, upstream = start + nodes.size, (nodes[:, -1], along[:, -1]), True
    first, second = (np.concatenate([link[end].ravel() for link in links]) for end in (0, 1))
    conductance = np.hstack([link[2] for link in links])
    return Network(
        np.hstack(areas), np.hstack(sources), first, second, conductance, np.concatenate(follows)
    )


def _applied_up_to(tube: Tube, z: np.ndarray) -> np.ndarray:
    rows, integral = tube.runs["shape_row"], np.empty_like(z)
    for row in np.unique(rows):
        integral[rows == row] = tube.shape.integral(row, z[rows == row])
    return integral * tube.runs["mean_applied_flux"][:, None]


def heated_by(tube: Tube, flux: np.ndarray) -> Tube:
    """The tube, sharing its runs and stations, with this flux at its faces."""
    tube.runs["mean_applied_flux"], tube.runs["shape_row"] = 1.0, np.arange(len(flux))
    return tube._replace(shape=Shape(faces_of(tube), np.ascontiguousarray(flux)))


def split(lines: Sequence[Line], values: np.ndarray) -> list[np.ndarray]:
    """Node values as an array of lanes by faces for each conducting tube."""
    shapes = [(len(tube.runs), int(tube.runs["cells"][0]) + 1) for tube in conducting(lines)]
    ends = np.cumsum([lanes * faces // len(values) for lanes, faces in shapes])
    return [
        part.reshape(shape) for part, shape in zip(np.hsplit(values, ends), shapes, strict=False)
    ]


def solid_temperature(tube: Tube, stations: np.ndarray) -> np.ndarray:
    """Midway through the wall or the base."""
    resistance = (tube.runs["wall_resistance"] - tube.runs["joule_relief"])[:, None]
    return stations["outer_wall_temperature"] - 0.5 * resistance * stations["heat_flux"]


def finish(tube: Tube, source: np.ndarray) -> None:
    """Correct the outer side for the flux that enters there, which is not the one that leaves."""
    runs, stations = tube.runs, tube.stations
    spread = source - tube.shape.relative
    crossing = np.where(runs["joule_relief"] > 0, 0.0, 0.5 * runs["wall_resistance"])[:, None]
    stations["outer_wall_temperature"] += crossing * spread
    interface = runs["interface_resistance"][:, None] * (stations["heat_flux"] + spread)
    stations["junction_temperature"] = stations["outer_wall_temperature"] + interface
    reached = np.arange(stations.shape[1]) < runs["stations"][:, None]
    for highest, name in (
        ("max_wall_temperature", "wall_temperature"),
        ("max_outer_temperature", "outer_wall_temperature"),
        ("max_junction_temperature", "junction_temperature"),
    ):
        runs[highest] = stations[name].max(axis=1, where=reached, initial=-np.inf)
