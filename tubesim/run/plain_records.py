"""Between the solver's records and plain Python numbers.

numpy converts a record one field at a time, which for a single run costs a third of its march.
`struct` converts the whole record at once.
"""

from collections.abc import Mapping
from struct import Struct
from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import STATE
from tubesim.solver.march.records import RUN


class RecordFormat:
    """Of a record type whose fields are all 64-bit floats or integers."""

    def __init__(self, dtype: np.dtype) -> None:
        self.dtype, self.names = dtype, dtype.names or ()
        self._whole = {name for name in self.names if dtype[name].kind == "i"}
        self._struct = Struct("=" + "".join("q" if n in self._whole else "d" for n in self.names))
        self._zeros = dict.fromkeys(self.names, 0)
        assert self._struct.size == dtype.itemsize

    def filled(self, fields: Mapping[str, Any], count: int) -> np.ndarray:
        """`count` records. A field is a number or a column, and 0 if it is not given."""
        shared, columns = self._zeros.copy(), {}
        for name, value in fields.items():
            if type(value) is np.ndarray:
                columns[name] = value
            else:
                shared[name] = int(value) if name in self._whole else value
        records = np.frombuffer(bytearray(self._struct.pack(*shared.values())), self.dtype)
        records = records if count == 1 else records.repeat(count)
        for name, column in columns.items():
            records[name] = column
        return records

    def as_dicts(self, records: np.ndarray) -> list[dict[str, Any]]:
        rows = self._struct.iter_unpack(records.tobytes())
        return [dict(zip(self.names, values, strict=True)) for values in rows]


RUNS, STATES = RecordFormat(RUN), RecordFormat(STATE)
