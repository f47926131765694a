"""The keys that take HotSpot's files. A case keeps what they hold, so it needs them only once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from tubesim.case.keys import Key, Number, Reading, Text, as_list, as_typed, plain_number
from tubesim.case.table import MOST_ENTRIES, FrozenDict
from tubesim.numerics.cache import announce
from tubesim.quantities.errors import InputError

_BLOCK = '["core", 0.01, 0.008, 0, 0]'
_LARGEST_BLOCK = 1.0  # m; a larger one was written in other units
_POWER = Number("", "power", low=0)


class Rectangle(NamedTuple):
    """One block of a floorplan, in m."""

    name: str
    width: float  # in x
    height: float  # in y
    left: float
    bottom: float


@dataclass(frozen=True)
class Floorplan(Key):
    def read(self, value: Any, reading: Reading) -> tuple[Rectangle, ...]:
        if isinstance(value, str | os.PathLike):
            from tubesim.tables.maps.hotspot import read_floorplan

            value = read_floorplan(reading.path(value))
        rows = as_list(value, f"[{_BLOCK}], or the path of a .flp file")
        if not 0 < len(rows) <= MOST_ENTRIES:
            raise InputError(f"It has {len(rows):,} blocks, and takes 1 to {MOST_ENTRIES:,}.")
        blocks: dict[str, Rectangle] = {}
        for number, row in enumerate(rows, 1):
            try:
                block = _rectangle(row, reading)
            except InputError as error:
                raise InputError(f"Block {number}: {error}") from None
            if blocks.setdefault(block.name.replace(".", "_"), block) is not block:
                raise InputError(f"Two blocks are called {as_typed(block.name)}.")
        return tuple(blocks.values())

    def write(self, value: Any, with_units: bool) -> Any:
        return [list(block) for block in value]

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "array"], "items": {"type": "array"}}

    def summary(self) -> str:
        return "a `.flp` file's path, or its rows"


def _rectangle(row: Any, reading: Reading) -> Rectangle:
    cells = as_list(row, _BLOCK)
    if len(cells) != len(Rectangle._fields):
        raise InputError(f"It needs a name, a width, a height and a corner in m, as in {_BLOCK}.")
    block = Rectangle(Text("").read(cells[0], reading), *map(plain_number, cells[1:]))
    if not (0 < block.width < _LARGEST_BLOCK and 0 < block.height < _LARGEST_BLOCK):
        raise InputError(
            f"{as_typed(block.name)} is {block.width:g} m by {block.height:g} m. "
            "A floorplan's sizes are positive, and in metres."
        )
    return block


@dataclass(frozen=True)
class PowerTrace(Key):
    def read(self, value: Any, reading: Reading) -> FrozenDict:
        if isinstance(value, str | os.PathLike):
            value = {"file": value}
        if not isinstance(value, Mapping) or not value:
            raise InputError('It must be the path of a .ptrace file, or as in { core = "75 W" }.')
        if isinstance(value.get("file"), str | os.PathLike):
            value = _from_file(value, reading)
        powers = {}
        for name, typed in value.items():
            try:
                powers[Text("").read(name, reading)] = power = _POWER.read(typed, reading)
                if not _POWER.admits(power):
                    raise InputError(_POWER.fault(power))
            except InputError as error:
                raise InputError(f"{as_typed(name)} has {as_typed(typed)}. {error}") from None
        return FrozenDict(powers)

    def write(self, value: Any, with_units: bool) -> Any:
        return dict(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "object"]}

    def summary(self) -> str:
        return (
            "a `.ptrace` file's path, whose rows are averaged; `{ file = …, row = … }` with a "
            'number, `"mean"` or `"max"`; or a table of powers by name'
        )


def _from_file(given: Mapping[str, Any], reading: Reading) -> dict[str, float]:
    """The steady powers: one row of the trace, or each block's mean or highest."""
    from tubesim.tables.maps.hotspot import read_power_trace

    for key in given.keys() - {"file", "row"}:
        raise InputError(f"A power trace has no key {as_typed(key)}. It takes file and row.")
    names, rows = read_power_trace(reading.path(given["file"]))
    row = given.get("row", "mean")
    if isinstance(row, str) and row in ("mean", "max"):
        powers = rows.mean(0) if row == "mean" else rows.max(0)
    elif type(row) is int and 1 <= row <= len(rows):
        powers = rows[row - 1]
    else:
        raise InputError(f'Its row must be "mean", "max" or a number from 1 to {len(rows):,}.')
    if "row" not in given and (rows != rows[0]).any():
        announce(
            f"{os.path.basename(given['file'])}: each block has the mean of its {len(rows):,} "
            f'rows, {powers.sum():.5g} W in all. For its highest, give {{ file = …, row = "max" }}.'
        )
    return dict(zip(names, powers.tolist(), strict=True))
