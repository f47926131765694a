"""The conducting solid as a grid: a node at each face of each lane of each conducting channel.

Arrays have a row for each run and a column for each node. A heat sink's groups follow each other.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tubesim.solver.march.loop import FluxProfile
from tubesim.solver.network.channel import Channel
from tubesim.solver.network.component import Component
from tubesim.solver.network.series import Series


def conducting_lines(root: Component) -> list[Sequence[Component]]:
    """The components of each series that holds a conducting channel."""
    lines = (part.children for part in root.walk() if isinstance(part, Series))
    return [line for line in lines if any(map(_conducts, line))]


def _conducts(part: Component) -> bool:
    return isinstance(part, Channel) and part.conducts


class Solid:
    """`area` is each node's heated area, and `source` the flux applied there before it spreads.

    Each link joins the nodes `first` and `second` by its `conductance`, in W/K. `follows` says
    for each node whether the one before it lies upstream in the same flow.
    """

    def __init__(self, lines: Sequence[Sequence[Component]], runs: int) -> None:
        self.runs = runs
        self.columns: dict[Channel, slice] = {}
        self._areas: list[np.ndarray] = []
        self._sources: list[np.ndarray] = []
        self._follows: list[np.ndarray] = []
        self._links: list[tuple[Any, Any, np.ndarray]] = []
        for line in lines:
            last_face, upstream = None, False
            for part in line:
                if isinstance(part, Channel) and part.conducts:
                    last_face, upstream = self._add(part, last_face, upstream), True
                else:
                    last_face = None
        self.area, self.source = np.hstack(self._areas), np.hstack(self._sources)
        self.follows = np.concatenate(self._follows)
        self.first, self.second = (
            np.concatenate([link[end].ravel() for link in self._links]) for end in (0, 1)
        )
        self.conductance = np.hstack([link[2].reshape(runs, -1) for link in self._links])

    def _add(self, channel: Channel, last_face: Any, upstream: bool) -> tuple[Any, Any]:
        """Add a channel's nodes and links. Gives its last nodes, and its conductance there."""
        z, data = faces_of(channel), channel.runs
        bounds = np.concatenate([z[:, :1], 0.5 * (z[:, 1:] + z[:, :-1]), z[:, -1:]], axis=1)
        lengths = np.diff(bounds)
        start = sum(area.shape[1] for area in self._areas)
        nodes = start + np.arange(z.size // self.runs).reshape(-1, z.shape[1])
        self.columns[channel] = slice(start, start + nodes.size)
        self._areas.append((lengths * data["heated_perimeter"][:, None]).reshape(self.runs, -1))
        applied = np.diff(_applied_up_to(channel, bounds)) / lengths
        self._sources.append(applied.reshape(self.runs, -1))
        self._follows.append((upstream | (nodes > nodes[:, :1])).ravel())

        along = data["axial_conduction"][:, None] / np.diff(z)
        self._links.append((nodes[:, :-1], nodes[:, 1:], along))
        if len(nodes) > 1:
            across = (data["lateral_conduction"][:, None] * lengths).reshape(-1, *nodes.shape)
            self._links.append((nodes[:-1], nodes[1:], across[:, :-1]))
        if last_face is not None:  # two nodes at one place: a stiff link makes them one
            joint = 100 * np.minimum(last_face[1], along[:, 0])
            self._links.append((last_face[0], nodes[:, 0], joint))
        return nodes[:, -1], along[:, -1]

    def channels(self, runs: np.ndarray) -> Iterator[tuple[Channel, np.ndarray, slice]]:
        """Each channel, with its lanes in these runs and the columns of its nodes."""
        for channel, columns in self.columns.items():
            groups = len(channel) // self.runs
            yield channel, (groups * runs[:, None] + np.arange(groups)).ravel(), columns

    def take_over_heating(self) -> None:
        """Give each lane a flux profile of its own, with a knot at each face, for `apply`."""
        for channel in self.columns:
            z = faces_of(channel)
            channel.runs["mean_applied_flux"], channel.runs["profile_row"] = 1.0, np.arange(len(z))
            channel.profile = FluxProfile(z, np.zeros_like(z))

    def apply(self, runs: np.ndarray, flux: np.ndarray) -> None:
        """Heat the channels of these runs with this flux at their nodes."""
        for channel, lanes, columns in self.channels(runs):
            channel.profile.relative[lanes] = flux[:, columns].reshape(len(lanes), -1)

    def temperatures(self, runs: np.ndarray) -> np.ndarray:
        each = [solid_temperature(channel, lanes) for channel, lanes, _ in self.channels(runs)]
        return np.hstack([values.reshape(len(runs), -1) for values in each])

    def correct_outer_side(self) -> None:
        """Correct the outer temperatures, where the flux that enters is not the one that leaves."""
        for channel, columns in self.columns.items():
            runs, stations = channel.runs, channel.stations
            assert stations is not None
            spread = self.source[:, columns].reshape(len(runs), -1) - channel.profile.relative
            crossing = np.where(runs["joule_resistance_saved"] > 0, 0, runs["wall_resistance"] / 2)
            stations["outer_wall_temperature"] += crossing[:, None] * spread
            interface = runs["interface_resistance"][:, None] * (stations["heat_flux"] + spread)
            stations["junction_temperature"] = stations["outer_wall_temperature"] + interface
            reached = np.arange(stations.shape[1]) < runs["stations"][:, None]
            for highest, name in (
                ("max_wall_temperature", "wall_temperature"),
                ("max_outer_temperature", "outer_wall_temperature"),
                ("max_junction_temperature", "junction_temperature"),
            ):
                runs[highest] = stations[name].max(axis=1, where=reached, initial=-np.inf)


def faces_of(channel: Channel) -> np.ndarray:
    """The z of each lane's faces. All lanes have as many cells."""
    cells = int(channel.runs["cells"][0])
    return channel.runs["segment_length"][:, None] * (np.arange(cells + 1) / cells)


def _applied_up_to(channel: Channel, z: np.ndarray) -> np.ndarray:
    """The integral of each lane's applied flux from the inlet to its row of z, in W/m."""
    rows, integral = channel.runs["profile_row"], np.empty_like(z)
    for row in np.unique(rows):
        integral[rows == row] = channel.profile.integral(row, z[rows == row])
    return integral * channel.runs["mean_applied_flux"][:, None]


def solid_temperature(channel: Channel, lanes: Any) -> np.ndarray:
    """At each face of these lanes, midway through the wall or the base."""
    runs, stations = channel.runs, channel.stations
    assert stations is not None
    resistance = (runs["wall_resistance"][lanes] - runs["joule_resistance_saved"][lanes])[:, None]
    return (
        stations["outer_wall_temperature"][lanes] - 0.5 * resistance * stations["heat_flux"][lanes]
    )
