"""Filling the records that the march reads."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.solver.march import records

_ZEROS = dict.fromkeys(records.RUN.names or (), 0)


def runs_from(fields: Mapping[str, Any], count: int) -> np.ndarray:
    """`count` records of `records.Run`. A field is a number or a column, and 0 if it is not given.

    The numbers fill one record, which is then copied: a field at a time takes twice as long.
    """
    columns = {name: value for name, value in fields.items() if type(value) is np.ndarray}
    shared = _ZEROS | dict(fields) | dict.fromkeys(columns, 0)
    runs = np.array([tuple(shared.values())], records.RUN)
    runs = runs if count == 1 else runs.repeat(count)
    for name, column in columns.items():
        runs[name] = column
    return runs
