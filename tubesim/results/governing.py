"""Which of a case's scenarios governs: the one that is furthest from passing."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.schema.scenario import AS_WRITTEN


class Standing(NamedTuple):
    """How one scenario did, in one run or in each of many. The earlier fields count first."""

    ended: Any  # it did not finish
    fails: Any  # real hardware would not hold
    excess: Any  # the largest `Limit.excess` among its limits
    dryout_margin: Any  # NaN if it has none
    max_wall_temperature: Any


def governing(standings: Mapping[str, Standing]) -> np.ndarray:
    """The name of the worst in each run. Of equals, a scenario comes before the case itself."""
    names = sorted(standings, key=AS_WRITTEN.__eq__)
    ended, fails, excess, margin, hottest = (
        np.stack(np.broadcast_arrays(*each), -1).astype(float)
        for each in zip(*(standings[name] for name in names), strict=True)
    )
    keys = [-np.nan_to_num(hottest), np.nan_to_num(margin, nan=np.inf), -excess, -fails]
    order = np.lexsort([*(np.where(ended, 0.0, key) for key in keys), -ended])
    return np.array(names, object)[order[..., :1]][..., 0]
