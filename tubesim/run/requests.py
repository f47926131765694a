"""The fields that cost too much to give for every run, and are computed when they are asked for."""

from collections.abc import Iterable

import numpy as np

from tubesim.run.fields import Field
from tubesim.run.least_damped import MODE_FIELDS
from tubesim.run.oscillation import find_oscillations, is_free_to_oscillate
from tubesim.run.sensors import sensor_in, sensor_readings
from tubesim.run.slopes import slope_of
from tubesim.run.solution import Solution


def meet_requests(solution: Solution, fields: Iterable[Field], where_free: bool = False) -> None:
    """Add to a solution what these fields need. `where_free` also analyses what could oscillate."""
    asked = set(fields)
    if any(name in MODE_FIELDS for _, name in asked):
        solution.oscillations = find_oscillations(solution)
    elif where_free and (is_free := is_free_to_oscillate(solution)).any():
        solution.oscillations = find_oscillations(solution, is_free)
    for node in solution.root.walk():
        path = "" if node is solution.root else node.address and node.address.path
        if (path, "ledinegg_slope") in asked:
            with np.errstate(all="ignore"):
                solution.requested_slopes[node.component] = slope_of(node.component)
    if sensors := [name for _, name in asked if sensor_in(name)]:
        solution.readings = sensor_readings(solution, sensors)
