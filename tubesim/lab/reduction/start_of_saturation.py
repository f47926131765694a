"""The uncertainty of h where the quality is within its own uncertainty of 0.

The fluid's temperature has a kink there, so its derivative on either side misleads. It is replaced
by the best straight line under a normal error in the quality, plus the variance about that line.
"""

import math
from collections.abc import Callable

import numpy as np

from tubesim.lab.reduction.propagation import Source, variances
from tubesim.lab.reduction.rig import Readings, Rig, states_of

_REACH = 4.0  # standard deviations, beyond which the kink has no weight
_PROBE = 100.0  # J/kg of subcooling
_erfc = np.vectorize(math.erfc, otypes=[float])


def htc_variances_across_the_kink(
    reduced: Callable[[Readings], Readings],
    rig: Rig,
    readings: Readings,
    sources: list[Source],
    found: dict[str, dict[str, np.ndarray]],
    coverage: float,
) -> dict[str, np.ndarray]:
    """The variance of h from each source, given the first-order ones in `found`.

    `coverage` is the number of standard deviations in each source's size.
    """
    nominal = reduced(readings)
    quality, spread = nominal["quality"], np.sqrt(sum(found["quality"].values())) / coverage
    if not (is_near := np.abs(quality) < _REACH * spread).any():
        return found["htc"]
    depth = np.where(is_near, -quality / spread, 0.0)
    liquid = 0.5 * _erfc(-depth / math.sqrt(2))  # the probability that it is subcooled
    slope = _kelvin_per_quality(rig, nominal["pressure"])

    def straightened(readings: Readings) -> Readings:
        own = reduced(readings)
        kinked = np.minimum(own["quality"], 0) - np.minimum(quality, 0)
        shift = slope * (liquid * (own["quality"] - quality) - kinked)
        difference = own["wall_temperature"] - own["fluid_temperature"]
        return {"htc": own["htc"] * difference / (difference - shift)}

    density = np.exp(-0.5 * depth**2) / math.sqrt(2 * math.pi)
    about_line = liquid * (1 + depth**2) + depth * density - (depth * liquid + density) ** 2
    per_kelvin = nominal["htc"] / (nominal["wall_temperature"] - nominal["fluid_temperature"])
    rest = (about_line - liquid**2) * (per_kelvin * slope) ** 2
    along_line = variances(straightened, readings, sources, ("htc",))["htc"]
    return {
        name: np.where(is_near, along_line[name] + rest * found["quality"][name], first_order)
        for name, first_order in found["htc"].items()
    }


def _kelvin_per_quality(rig: Rig, pressure: np.ndarray) -> np.ndarray:
    """Of the liquid, just below saturation."""
    saturated = states_of(rig, pressure, "quality", np.zeros(1))
    cooler = states_of(rig, pressure, "enthalpy", saturated["enthalpy"] - _PROBE)
    return (cooler["temperature"] - saturated["temperature"]) / cooler["quality"]
