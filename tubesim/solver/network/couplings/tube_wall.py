"""The wall of a line of tubes, which conducts along them and across their joints."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component
from tubesim.solver.components.face_flux import faces_of
from tubesim.solver.components.loss import Joint
from tubesim.solver.network.couplings.body import Body, keep_highest


class TubeWall(Body):
    """A thin wall, whose temperature is that midway through it.

    `conductance` joins each node to the next, in W/K. It is 0 where something lies between.
    """

    def __init__(self, channels: Sequence[Channel], line: Sequence[Component], runs: int) -> None:
        super().__init__(channels, runs)
        links: list[np.ndarray] = []
        line = [part for part in line if not isinstance(part, Joint) or part.changes_area]
        for index, channel in enumerate(channels):
            along = channel.runs["axial_conduction"][:, None] / np.diff(faces_of(channel.runs))
            if index:  # two nodes at one place: a stiff link makes them one
                adjoins = line.index(channel) == line.index(channels[index - 1]) + 1
                links.append(adjoins * 100 * np.minimum(links[-1][:, -1:], along[:, :1]))
            links.append(along)
        self.conductance = np.hstack(links)

    def solid_temperature(self, channel: Channel, lanes: Any) -> np.ndarray:
        runs, stations = channel.runs, channel.stations
        assert stations is not None
        resistance = runs["wall_resistance"][lanes] - runs["joule_resistance_saved"][lanes]
        drop = 0.5 * resistance[:, None] * stations["heat_flux"][lanes]
        return stations["outer_wall_temperature"][lanes] - drop

    def first_flux(self) -> np.ndarray:
        return self.source + self.newton_step(np.arange(self.runs), 0.0, self.source * self.by_flux)

    def newton_step(self, runs: np.ndarray, unspread: Any, temperature: np.ndarray) -> np.ndarray:
        """The unknown is the extra heat taken up by each node, which makes the matrix tridiagonal.

        That heat is what the source has left over up to the node, less what its link carries on.
        """
        from scipy.linalg import solve_banded

        area, link = self.area[runs, 0], self.conductance[runs]
        own, upstream = self.by_flux[runs, 0] / area, 0.5 * self.by_heat[runs, 0]
        by_own, by_last = upstream + own, upstream - own  # dT/d(taken), here and a node before
        left_over = np.cumsum(self.area[runs] * unspread, axis=-1)[:, 0]
        left_over[:, :-1] += link * np.diff(temperature[:, 0])
        bands = np.zeros((3, *area.shape))
        bands[0, :, 1:], bands[1] = -link * by_own[:, 1:], 1.0
        bands[1, :, :-1] += link * (by_own[:, :-1] - by_last[:, 1:])
        bands[2, :, :-2] = link[:, 1:] * by_last[:, 1:-1]
        # The runs are solved as one system, in which a NaN would pass from one to the next.
        known = np.nan_to_num(left_over).ravel()
        taken = solve_banded((1, 1), bands.reshape(3, -1), known, check_finite=False)
        taken = np.where(np.isnan(left_over), np.nan, taken.reshape(area.shape))
        return (np.diff(taken, prepend=0.0) / area)[:, None]

    def correct_outer_side(self) -> None:
        for channel, faces in self.faces.items():
            runs, stations = channel.runs, channel.stations
            assert stations is not None
            spread = self.applied[:, 0, faces] - channel.face_flux.heating
            crossing = np.where(runs["joule_resistance_saved"] > 0, 0, runs["wall_resistance"] / 2)
            stations["outer_wall_temperature"] += crossing[:, None] * spread
            stations["junction_temperature"] = stations["outer_wall_temperature"]
            keep_highest(channel)
