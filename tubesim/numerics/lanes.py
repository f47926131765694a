"""The block: many runs side by side, laid out so that a loop over them vectorises.

A class with annotated fields describes one lane. In memory each field is a row of `LANES`
values, and `lane(block, i)` is a record whose fields point into column i. Code reads as if it
handled one run (`state.quality`), while neighbouring runs are neighbours in memory.
"""

from functools import cache
from typing import Any, TypeVar, get_type_hints

import numpy as np

LANES = 64
ROW_BYTES = 8 * LANES

State = TypeVar("State")


@cache
def packed_dtype(fields: type) -> np.dtype:
    """An ordinary record with the class's fields, those of its bases first."""
    hints = get_type_hints(fields)
    return np.dtype([(name, "i8" if kind is int else "f8") for name, kind in hints.items()])


@cache
def block_dtype(fields: type) -> np.dtype:
    """The record of lane 0. A block of a class is also a block of its first base."""
    packed = packed_dtype(fields)
    names = packed.names or ()
    return np.dtype(
        {
            "names": names,
            "formats": [packed[name] for name in names],
            "offsets": [row * ROW_BYTES for row in range(len(names))],
            "itemsize": len(names) * ROW_BYTES,
        }
    )


def new_block(fields: type) -> Any:
    """A zeroed block, aligned to a cache line, as an array of one record."""
    dtype = block_dtype(fields)
    memory = np.zeros(dtype.itemsize + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + dtype.itemsize].view(dtype)


def lane(block: State, index: int) -> State:
    """One run of the block."""
    raise TypeError("lanes exist only in compiled code")


def clear(record: Any) -> None:
    """Set every field to zero."""
    raise TypeError("records are cleared only in compiled code")


def copy_fields(target: Any, source: Any, names: str) -> None:
    """Copy between two records the fields in a constant string of names."""
    raise TypeError("records are copied only in compiled code")


def set_field(record: Any, name: str, value: float) -> None:
    """Set the field that a constant string names. An empty name sets nothing."""
    raise TypeError("fields are set by name only in compiled code")


def gather(kind: Any, state: Any, rest: tuple[float, ...]) -> Any:
    """A named tuple from the record's fields of the same names; `rest` fills the others."""
    raise TypeError("records are gathered only in compiled code")


def call(address: int, block: Any, count: int, a: float, b: float, c: float) -> None:
    """Call a function made by `compiler.callback`."""
    raise TypeError("callbacks are called only from compiled code")
