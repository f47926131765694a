"""A vessel with a liquid level, through which the whole flow passes."""

from typing import Any

import numpy as np

from tubesim.correlations.point import GRAVITY
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.liquid_state import liquid_density
from tubesim.fluids.table import PropertyTable
from tubesim.numerics.lanes import packed_dtype
from tubesim.solver.components.component import Component, Storage, Stream

EMPTIED_AT = 1e-3  # the quality at which inflowing vapour has driven out a level that is given


class Vessel:
    """An upright prism. Heights are in m above its outlet, which is at the bottom."""

    volume: float
    height: float
    inlet_height: float
    fill: float  # the share of the volume that is liquid


VESSEL = packed_dtype(Vessel)


class Reservoir(Component):
    """The enthalpy passes unchanged. In a sealed loop, `sealed_loop` finds the level."""

    per_lane = ("vessel",)

    def __init__(
        self, table: PropertyTable, vessel: np.ndarray, is_sealed: bool, fluid_boils: bool
    ) -> None:
        super().__init__(table, len(vessel))
        self.vessel, self.is_sealed, self.fluid_boils = vessel, is_sealed, fluid_boils

    def _densities(self, inlet: Stream) -> tuple[np.ndarray, np.ndarray]:
        """Of the liquid, and of the vapour above it."""
        vapour = states_at(self.table, inlet.pressure, "quality", np.ones(len(inlet.pressure)))
        liquid = liquid_density(self.table, inlet.pressure, inlet.enthalpy)
        return liquid, np.where(self.fluid_boils, vapour["density"], 0.0)

    def fill_fraction(self, inlet: Stream, lanes: Any = slice(None)) -> np.ndarray:
        fill = self.vessel["fill"][lanes]
        if self.is_sealed:
            return fill
        quality = states_at(self.table, inlet.pressure, "enthalpy", inlet.enthalpy)["quality"]
        has_no_level = np.isnan(quality)  # it is full of supercritical fluid
        return np.where(has_no_level, 1.0, fill * np.clip(1 - quality / EMPTIED_AT, 0, 1))

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        vessel, (liquid, vapour) = self.vessel[lanes], self._densities(inlet)
        level = self.fill_fraction(inlet, lanes) * vessel["height"]
        under_liquid = np.minimum(level, vessel["inlet_height"])
        weight = liquid * under_liquid + vapour * (vessel["inlet_height"] - under_liquid)
        return inlet._replace(pressure=inlet.pressure + GRAVITY * weight)

    def quality_at_the_surface(self) -> np.ndarray:
        """Of what flows in, at the pressure of the vapour space. With a steady level it is 0."""
        vessel, inlet = self.vessel, self.inlet
        depth = np.maximum(vessel["fill"] * vessel["height"] - vessel["inlet_height"], 0.0)
        surface = inlet.pressure - self._densities(inlet)[0] * GRAVITY * depth
        return states_at(self.table, surface, "enthalpy", inlet.enthalpy)["quality"]

    def charge_at(self, fill: Any) -> np.ndarray:
        """In kg."""
        liquid, vapour = self._densities(self.inlet)
        return self.vessel["volume"] * (vapour + fill * (liquid - vapour))

    def storage(self) -> Storage:
        """The space above the level keeps its pressure, so only the liquid's weight resists."""
        area = self.vessel["volume"] / self.vessel["height"]
        has_level = self.fill_fraction(self.inlet) < 1
        return Storage(has_level * area / GRAVITY, self.charge / self.inlet.mass_flow)

    @property
    def charge(self) -> np.ndarray:
        return self.charge_at(self.fill_fraction(self.inlet)) + self.held_charge

    @property
    def has_vapour(self) -> np.ndarray:
        return self.fill_fraction(self.inlet) < 1
