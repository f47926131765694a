"""A footprint as the columns of footprint.csv: the boundary condition for a model of the solid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_MAPS = (
    "effective_htc",
    "fluid_temperature",
    "floor_heat_flux",
    "base_temperature",
    "junction_temperature",
)


def has_table(footprint: Mapping[str, Any]) -> bool:
    """The first release stored footprints without an h."""
    return "effective_htc" in footprint


def footprint_table(footprint: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """A row for each face of each channel. x runs along the channels, and y across them."""
    counts = np.asarray(footprint["channels"]).astype(int)
    middles = (np.arange(counts.sum()) + 0.5) / counts.sum() * footprint["y"][-1]
    x, y = np.meshgrid(footprint["z"], middles)
    maps = {name: np.repeat(footprint[name], counts, axis=0).ravel() for name in _MAPS}
    return {"x": x.ravel(), "y": y.ravel()} | maps
