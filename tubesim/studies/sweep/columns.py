"""The columns that stand before a sweep's results: the varied keys and a table's own."""

from typing import Any

import numpy as np
import pyarrow as pa

from tubesim.run.sensors import quantities_read
from tubesim.studies.sweep.plan import Plan
from tubesim.studies.sweep.tasks import TEXT
from tubesim.studies.sweep.varied import Varied, label


def shown(varied: Varied, start: int, stop: int) -> Any:
    """The key's value in these runs: a NumPy array, or an Arrow one for text."""
    values = varied.values
    if isinstance(values, np.ndarray):
        values = _typed(varied, values)
    if isinstance(values, np.ndarray) and stop - start == len(values) * varied.stride and not start:
        picked = np.repeat(values, varied.stride)
    else:
        picked = values[varied.positions(np.arange(start, stop))]
    if varied.options is None or picked.dtype == bool:
        return picked
    return pa.array(list(map(label, varied.options)), TEXT).take(picked)


def sensor_units(plan: Plan) -> dict[str, str]:
    """The glossary cannot tell them from the columns' names."""
    return {name: entry.unit for name, entry in quantities_read(plan.case, plan.of_parts).items()}


def _typed(varied: Varied, values: np.ndarray) -> np.ndarray:
    if varied.options and all(isinstance(option, bool | np.bool_) for option in varied.options):
        return np.array(varied.options)[values]
    if varied.info.kind == "whole" and np.all((values == values.round()) & (abs(values) < 2**53)):
        return values.astype(np.int64)
    return values
