"""What the figure and the report both draw of a heat sink from above, in display units.

z runs to the right and y downwards, so the first row of a power map is at the top, as it is typed.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.quantities.units import show, to_display
from tubesim.results import Profiled

MOST_LABELS = 24  # of dies
_MOST_SLENDER = 8  # a longer or a wider base is not drawn in true proportion


class Map(NamedTuple):
    name: str  # of its quantity
    z: np.ndarray  # the edges of its cells
    y: np.ndarray
    values: np.ndarray


class Outline(NamedTuple):
    """Of a die. The label is its name over its junction temperature, or empty."""

    z: np.ndarray
    y: np.ndarray
    label: str


def edges_around(places: np.ndarray) -> np.ndarray:
    return np.concatenate([places[:1], 0.5 * (places[1:] + places[:-1]), places[-1:]])


def maps_of(footprint: Mapping[str, Any]) -> tuple[Map, Map]:
    """The junction's temperature; and the quality, or the temperature of what never boils."""
    z, y = to_display(edges_around(footprint["z"]), "z"), to_display(footprint["y"], "z")
    fluid = "fluid_temperature" if np.isnan(footprint["quality"]).all() else "quality"
    hot, wet = (
        Map(name, z, y, to_display(footprint[name], name))
        for name in ("junction_temperature", fluid)
    )
    if "surface_temperature" in footprint:
        z, y = (to_display(edges_around(footprint[f"surface_{axis}"]), "z") for axis in "zy")
        hot = Map(hot.name, z, y, to_display(footprint["surface_temperature"], hot.name))
    return hot, wet


def outlines_of(result: Profiled) -> list[Outline]:
    footprint: Mapping[str, Any] = result.footprint or {}
    if "die_z" not in footprint:
        return []
    labels = [""] * len(footprint["die_z"])
    for index, die in enumerate(result.dies if len(labels) <= MOST_LABELS else ()):
        peak = die["max_junction_temperature"]
        labels[index] = die["name"] + ("" if peak is None else f"\n{show(peak, 'temperature', 3)}")
    z, y = (to_display(footprint[f"die_{axis}"], "z") for axis in "zy")
    return list(map(Outline, z, y, labels))


def inlet_slots(footprint: Mapping[str, Any]) -> np.ndarray:
    """Their z. There are none where the channels are fed from the left edge."""
    passes = int(footprint.get("passes", 1))
    return to_display(np.arange(1, passes, 2) * (footprint["z"][-1] / passes), "z")


def proportion(footprint: Mapping[str, Any]) -> float:
    """The height of the drawing over its width."""
    return float(np.clip(footprint["y"][-1] / footprint["z"][-1], 1 / _MOST_SLENDER, _MOST_SLENDER))


def along_label(footprint: Mapping[str, Any]) -> str:
    return "Along the channels" if len(inlet_slots(footprint)) else "From the inlet"
