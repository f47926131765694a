"""The grid of weights that shares a chip's power over its die."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tubesim.case.keys.file_key import read_file_key
from tubesim.case.keys.kinds import (
    HUGE,
    MOST_LIST_VALUES,
    Key,
    Reading,
    as_list,
    as_typed,
    plain_number,
)
from tubesim.numerics.cache import announce
from tubesim.quantities.errors import InputError

Grid = tuple[tuple[float, ...], ...]
_EXAMPLE = "[[1, 1], [1, 2]]"
# A file, and the answers to what its reader may ask. They are the arguments of `read_map`.
_FILE_KEYS = ("file", "sheet", "decimal", "cells", "blanks", "along", "across", "weights")


@dataclass(frozen=True)
class PowerMap(Key):
    def read(self, value: Any, reading: Reading) -> Grid:
        if isinstance(value, str | os.PathLike):
            value = {"file": value}
        if isinstance(value, Mapping):
            value = _from_file(dict(value), reading)
        grid: list[tuple[float, ...]] = []
        for number, typed in enumerate(as_list(value, _EXAMPLE), 1):
            grid.append(row := _row(typed, number))
            if len(row) != len(grid[0]):
                raise InputError(
                    f"Row {number} has {len(row)} where row 1 has {len(grid[0])} values. "
                    "Every row needs as many; write 0 where there is no power."
                )
            if number * len(row) > MOST_LIST_VALUES:
                raise InputError(f"The limit is {MOST_LIST_VALUES:,} weights. Use a coarser map.")
        if not any(weight * HUGE > 1 for row in grid for weight in row):
            raise InputError("At least one weight must be positive.")
        return tuple(grid)

    def write(self, value: Any, with_units: bool) -> Any:
        return [list(row) for row in value]

    def json_schema(self) -> dict[str, Any]:
        row = {"type": "array", "items": {"type": "number", "minimum": 0}}
        keys: dict[str, Any] = {key: {"type": "string"} for key in _FILE_KEYS}
        keys |= {"sheet": {"type": ["string", "integer"]}, "blanks": {"enum": ["zero", "skip"]}}
        return {
            "type": ["array", "string", "object"],
            "items": row,
            "properties": keys,
            "required": ["file"],
            "additionalProperties": False,
        }

    def summary(self) -> str:
        return "rows of numbers, a file's path, or [`{ file = … }`](tables.md#power-maps)"


def _row(typed: Any, number: int) -> tuple[float, ...]:
    try:
        cells = as_list(typed, f"each of those in {_EXAMPLE}")
    except InputError as error:
        raise InputError(f"Row {number} is {as_typed(typed)}. {error}") from None
    for column, cell in enumerate(cells, 1):
        try:
            if not 0 <= plain_number(cell) <= HUGE:
                raise InputError("A weight cannot be negative." if cell < 0 else "It is too large.")
        except InputError as error:
            place = f"Row {number}, column {column} is {as_typed(cell)}."
            raise InputError(f"{place} {error}") from None
    return tuple(map(float, cells))


def _from_file(given: dict[str, Any], reading: Reading) -> Any:
    """The file's weights. The account of how they were read goes to the "tubesim" logger."""
    from tubesim.tables.maps.reading import read_map

    found = read_file_key("power_map", given, _FILE_KEYS[1:], read_map, reading)
    announce(found.account())
    return found.weights
