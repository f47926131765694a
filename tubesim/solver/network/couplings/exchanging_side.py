"""One side of an exchange: a channel with all its copies, or all the groups of a heat sink.

Heats are in W/m for the whole side. Arrays have a row for each run, and their faces are in the
order of the exchange's first side. A group's heat is the side's as if all were like it.
"""

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import lanes_of
from tubesim.solver.network.couplings.heat_profile import Side


class ExchangingSide:
    def __init__(self, channel: Channel, copies: np.ndarray, is_reversed: bool = False) -> None:
        """`copies` is how often the blocks around the channel repeat it, in each run."""
        self.channel, self.copies, self.is_reversed = channel, copies, is_reversed
        self.groups, self.faces = len(channel) // len(copies), int(channel.runs["cells"][0]) + 1
        self.departures = self.groups * self.faces if self.groups > 1 else 0  # its own unknowns
        self.length = channel.runs["segment_length"][:: self.groups]
        perimeters = channel.runs["heated_perimeter"].reshape(-1, self.groups, 1)
        self.perimeter = copies[:, None, None] * perimeters.sum(1, keepdims=True)
        self.shares = perimeters / perimeters.sum(1, keepdims=True)
        self._order = slice(None, None, -1 if is_reversed else 1)

    def _lanes(self, runs: np.ndarray) -> np.ndarray:
        return lanes_of(runs, self.groups).reshape(len(runs), self.groups)

    def _at_faces(self, name: str, runs: np.ndarray) -> np.ndarray:
        assert self.channel.stations is not None
        return self.channel.stations[name][self._lanes(runs)][..., self._order]

    def _resistance(self, runs: np.ndarray) -> np.ndarray:
        return 1 / (self._at_faces("htc", runs) * self.perimeter[runs])

    def mass_flow(self, runs: np.ndarray) -> np.ndarray:
        return self.copies[runs] * self.channel.inlet.mass_flow[self._lanes(runs)].sum(1)

    def mixed(self, runs: np.ndarray, heat: np.ndarray) -> Side:
        """As one stream with one wall, after a march under this heat."""
        flows = self.channel.inlet.mass_flow[self._lanes(runs)][..., None]
        pressure, enthalpy = (
            (flows / flows.sum(1, keepdims=True) * self._at_faces(name, runs)).sum(1)
            for name in ("pressure", "enthalpy")
        )
        bulk = states_at(self.channel.table, pressure.ravel(), "enthalpy", enthalpy.ravel())
        resistance = (self.shares[runs] * self._resistance(runs)).sum(1)
        wall = (self.shares[runs] * self._at_faces("wall_temperature", runs)).sum(1)
        offset = wall - bulk["temperature"].reshape(wall.shape) - resistance * heat
        gain = self.length[runs] / (self.faces - 1) / self.mass_flow(runs)
        return Side(pressure, enthalpy, resistance, offset, gain[:, None])

    def departure_step(
        self, runs: np.ndarray, departures: np.ndarray, conductance: np.ndarray
    ) -> np.ndarray:
        """Newton's step towards each group taking more heat as its wall is cooler than the mean."""
        wall, shares = self._at_faces("wall_temperature", runs), self.shares[runs]
        conductance = conductance[..., None]
        wanted = conductance * ((shares * wall).sum(1, keepdims=True) - wall)
        step = wanted - departures.reshape(wall.shape)
        step /= 1 + conductance * self._resistance(runs)
        return (step - (shares * step).sum(1, keepdims=True)).reshape(departures.shape)

    def inlet_superheat_enthalpy(self, runs: np.ndarray) -> np.ndarray:
        """By how many J/kg vapour enters above saturation; 0 for anything colder."""
        inlet = self.channel.inlet.take(self.groups * runs)
        saturated = states_at(self.channel.table, inlet.pressure, "quality", np.ones(len(runs)))
        return np.maximum(inlet.enthalpy - saturated["enthalpy"], 0.0)

    def impose(self, runs: np.ndarray, heat: np.ndarray, departures: np.ndarray) -> None:
        each = heat[:, None]
        if self.departures:
            each = each + departures.reshape(len(runs), self.groups, -1)
        flux, own = (each / self.perimeter[runs])[..., self._order], self.channel.face_flux
        own.set_term(own.exchange, self._lanes(runs).ravel(), flux.reshape(-1, self.faces))
