"""A network's characteristic function, whose zeros are its modes: the parts, closed by a supply."""

import copy
from typing import Literal, NamedTuple

import numpy as np

from tubesim.solver.dynamics.parts import LinearPart
from tubesim.solver.dynamics.response import Response, Vector, cross, dot
from tubesim.waiting.cancelling import check_cancelled

HIGHEST = 60.0  # |s| times the transit time of the heated length: sound has roots without end
# That is raised, up to so many times, to reach this far beyond the swing against a gas volume.
WIDEST, BEYOND_A_SWING = 30.0, 3.0


class Supply(NamedTuple):
    """What holds the two ends of a network."""

    # For each run, the change in what drives the flow for each kg/s, in Pa s/kg: 0 between two
    # pressures, a pump's slope, or minus infinity where the flow is imposed.
    slope: np.ndarray
    held_pressure: Literal["inlet", "outlet", "neither"] = "outlet"  # neither in a sealed loop
    is_loop: bool = False  # if not, the inlet's enthalpy is held


class Characteristic:
    """It is a product of factors, each to the power of its `weights`. The last is the remainder.

    Where `are_modes`, a factor's zeros are modes of equal paths that swing out of phase. A zero
    of any other factor but the last may be cancelled by a pole of a later one.
    """

    has_remainder = True

    def __init__(self, root: LinearPart, supply: Supply) -> None:
        self.root, self.supply = root, supply
        factors, ones = list(root.factors()), np.ones((len(supply.slope), 1))
        self.weights = np.hstack([*(each.paths for each in factors), ones])
        spare = [each.paths - np.maximum(each.enclosing, 1) for each in factors]
        self.are_modes = np.hstack([*spare, ones]) > 0.5
        self.owners = [each.owner for each in factors for _ in range(each.paths.shape[1])]
        self.slow_time = root.times.transit
        transit = np.minimum(root.times.heated_transit, self.slow_time)
        swing = np.sqrt(root.times.inertance * root.times.least_compliance)  # 1 / ω
        self.quick_time = np.clip(HIGHEST / BEYOND_A_SWING * swing, transit / WIDEST, transit)
        self.highest = HIGHEST / self.quick_time
        root.resolve(self.highest)

    def __call__(self, runs: np.ndarray, s: np.ndarray) -> np.ndarray:
        """The factors of each of these runs at its s, as a row."""
        check_cancelled()
        factors: list[np.ndarray] = []
        if self.has_remainder:
            response = self.root.response(runs, s, factors)
            remainder = response.determinant * self._closure(response, runs, s)
        else:
            self.root.add_factors(runs, s, factors)
            remainder = np.ones_like(s)
        return np.hstack([*factors, remainder[:, None]])

    def of_paths_alone(self) -> "Characteristic":
        """Without the remainder: its zeros are those of the paths, each between two pressures."""
        alone = copy.copy(self)
        alone.weights, alone.are_modes = np.ones_like(self.weights), np.ones_like(self.are_modes)
        alone.has_remainder = False
        return alone

    def _closure(self, whole: Response, runs: np.ndarray, s: np.ndarray) -> np.ndarray:
        """The determinant of the three conditions at the ends."""
        supply, slope = self.supply, self.supply.slope[runs]
        is_driven = np.isfinite(slope)
        by_flow = np.where(is_driven, -slope, 1.0)
        if not supply.is_loop:
            return by_flow + is_driven * whole.pressure[0]
        # The pump lies between the outlet and the inlet, and an accumulator on one side of it.
        pumped = whole.flow if supply.held_pressure == "inlet" else (1.0, 0.0, 0.0)
        rise = _less_one(whole.pressure, 2)
        pump = tuple(by_flow * a + is_driven * b for a, b in zip(pumped, rise, strict=True))
        third = {
            "inlet": whole.pressure,
            "outlet": (0.0, 0.0, 1.0),
            # A sealed loop keeps its mass. Over s, this has no root at 0 for a change of charge.
            "neither": tuple(each / s for each in _less_one(whole.flow, 0)),
        }[supply.held_pressure]
        return dot(pump, cross(_less_one(whole.enthalpy, 1), third))


def _less_one(row: Vector, place: int) -> Vector:
    """A row of a response, less the same quantity at the other end."""
    return row[0] - (place == 0), row[1] - (place == 1), row[2] - (place == 2)
