"""Which of several parallel paths is the worst: the one whose profile a result shows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np


def worst_first(ended: Any, dryout_margin: Any, hottest_wall: Any) -> np.ndarray:
    """The order along the last axis: those that ended early, then by dryout margin, then by heat.

    NaN stands for a value that a path does not have.
    """
    cooler = -np.nan_to_num(hottest_wall)
    return np.lexsort([cooler, np.nan_to_num(dryout_margin, nan=np.inf), ~np.asarray(ended)])


def worst_first_among(summaries: Sequence[Mapping[str, Any]]) -> list[int]:
    """The same order, of the summaries of groups or of parts."""
    drop, margin, hottest = (
        np.array([summary.get(name) for summary in summaries], float)
        for name in ("pressure_drop", "dryout_margin", "max_wall_temperature")
    )
    return list(map(int, worst_first(np.isnan(drop), margin, hottest)))
