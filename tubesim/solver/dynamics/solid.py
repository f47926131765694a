"""The solid around a channel, as a store of heat."""

from typing import Any, NamedTuple

import numpy as np


class HeatCapacity(NamedTuple):
    """In J/K for each m² of heated inner wall: a value for each run, or one for all."""

    wall: Any = 0.0  # of a tube's wall, or of a heat sink's base
    fins: Any = 0.0


class Solid(NamedTuple):
    """From the wetted surface outwards, for each lane. All refers to the heated inner area."""

    fin_capacity: np.ndarray  # J/m²K
    fin_resistance: np.ndarray  # m²K/W
    wall_capacity: np.ndarray
    wall_resistance: np.ndarray
    conductance: np.ndarray  # W/m²K, to whatever lies outside

    def take(self, lanes: np.ndarray) -> "Solid":
        return Solid(*(values[lanes] for values in self))

    @property
    def stores_heat(self) -> np.ndarray:
        return self.wall_capacity + self.fin_capacity > 0

    @property
    def steady_admittance(self) -> np.ndarray:
        """The flux that leaks outwards for each kelvin of the wetted surface, in W/m²K."""
        resistance = self.fin_resistance + self.wall_resistance
        return self.conductance / (1 + self.conductance * resistance)

    def storing_admittance(self, s: np.ndarray) -> np.ndarray:
        """The further flux that it takes up where that surface's temperature varies as exp(st).

        The wall is a slab, which heat enters less deeply the faster it varies. Fins are thin.
        """
        depth = np.sqrt(s * self.wall_capacity * self.wall_resistance) + 1e-8
        reached = np.tanh(depth) / depth
        wall = self.conductance + s * self.wall_capacity * reached
        wall /= 1 + self.conductance * self.wall_resistance * reached
        behind_fins = wall / (1 + wall * self.fin_resistance)
        return s * self.fin_capacity + behind_fins - self.steady_admittance
