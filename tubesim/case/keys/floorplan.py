"""The keys of a floorplan and its powers. A case keeps what their files hold."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.keys.file_key import read_file_key
from tubesim.case.keys.kinds import Key, Number, Reading, Text, as_list, as_typed, plain_number
from tubesim.case.keys.table import MOST_ENTRIES, FrozenDict
from tubesim.numerics.cache import announce
from tubesim.quantities.errors import InputError

_BLOCK = '["core", 0.01, 0.008, 0, 0]'
_LARGEST_BLOCK = 1.0  # m; a larger one was written in other units
_POWER = Number("", "power", low=0)
_ANSWERS = ("sheet", "decimal")  # to what the reader of a file may ask


class Rectangle(NamedTuple):
    """One block of a floorplan, in m."""

    name: str
    width: float  # in x
    height: float  # in y
    left: float
    bottom: float


class PoweredRectangle(NamedTuple):
    """A block whose power, in W, came with its floorplan."""

    name: str
    width: float
    height: float
    left: float
    bottom: float
    power: float


Blocks = tuple[Rectangle | PoweredRectangle, ...]


def own_powers(floorplan: Blocks) -> dict[str, float]:
    """The powers that came with the floorplan, by name. They hold where there is no trace."""
    return {block.name: block.power for block in floorplan if isinstance(block, PoweredRectangle)}


@dataclass(frozen=True)
class Floorplan(Key):
    def read(self, value: Any, reading: Reading) -> Blocks:
        if isinstance(value, str | os.PathLike):
            value = {"file": value}
        if isinstance(value, Mapping):
            value = _rows_in_file(value, reading)
        rows = as_list(value, f"[{_BLOCK}], or the path of a .flp file")
        if not 0 < len(rows) <= MOST_ENTRIES:
            raise InputError(f"It has {len(rows):,} blocks, and takes 1 to {MOST_ENTRIES:,}.")
        blocks: dict[str, Rectangle | PoweredRectangle] = {}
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
        return {"type": ["string", "array", "object"], "items": {"type": "array"}}

    def summary(self) -> str:
        return "[a file's path](tables.md#floorplans), `{ file = … }`, or its rows"


def _rows_in_file(given: Mapping[str, Any], reading: Reading) -> list[list[Any]]:
    """Each block's name and place, and its mean power if the file has powers."""
    from tubesim.tables.maps.floorplans import read_floorplan

    blocks = read_file_key("floorplan", given, _ANSWERS, read_floorplan, reading)
    powers = np.array([block.powers for block in blocks]).T
    if not powers.size:
        return [list(block[:-1]) for block in blocks]
    _announce_means(given["file"], powers, "power_trace = ")
    return [[*block[:-1], mean] for block, mean in zip(blocks, powers.mean(0), strict=True)]


def _rectangle(row: Any, reading: Reading) -> Rectangle | PoweredRectangle:
    cells = as_list(row, _BLOCK)
    if len(cells) not in (len(Rectangle._fields), len(PoweredRectangle._fields)):
        raise InputError(f"It needs a name, a width, a height and a corner in m, as in {_BLOCK}.")
    block = Rectangle(Text("").read(cells[0], reading), *map(plain_number, cells[1:5]))
    if not (0 < block.width < _LARGEST_BLOCK and 0 < block.height < _LARGEST_BLOCK):
        raise InputError(
            f"{as_typed(block.name)} is {block.width:g} m by {block.height:g} m. "
            "A floorplan's sizes are positive, and in metres."
        )
    return PoweredRectangle(*block, _power(cells[5], reading)) if cells[5:] else block


def _power(typed: Any, reading: Reading) -> float:
    power: float = _POWER.read(typed, reading)
    if not _POWER.admits(power):
        raise InputError(_POWER.fault(power))
    return power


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
                powers[Text("").read(name, reading)] = _power(typed, reading)
            except InputError as error:
                raise InputError(f"{as_typed(name)} has {as_typed(typed)}. {error}") from None
        return FrozenDict(powers)

    def write(self, value: Any, with_units: bool) -> Any:
        return dict(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "object"]}

    def summary(self) -> str:
        return (
            "[a file's path](tables.md#floorplans), whose rows are averaged; "
            '`{ file = …, row = … }` with a number, `"mean"` or `"max"`; or a table of powers by '
            "name"
        )


def _from_file(given: Mapping[str, Any], reading: Reading) -> dict[str, float]:
    """The steady powers: one row of the trace, or each block's mean or highest."""
    from tubesim.tables.maps.power_traces import Trace, read_power_trace

    def read_every_row(path: str, row: object = None, **answers: Any) -> Trace:
        return read_power_trace(path, **answers)

    names, rows = read_file_key("power_trace", given, ("row", *_ANSWERS), read_every_row, reading)
    row = given.get("row", "mean")
    if isinstance(row, str) and row in ("mean", "max"):
        powers = rows.mean(0) if row == "mean" else rows.max(0)
    elif type(row) is int and 1 <= row <= len(rows):
        powers = rows[row - 1]
    else:
        raise InputError(f'Its row must be "mean", "max" or a number from 1 to {len(rows):,}.')
    if "row" not in given:
        _announce_means(given["file"], rows, "")
    return dict(zip(names, powers.tolist(), strict=True))


def _announce_means(file: Any, rows: np.ndarray, key: str) -> None:
    """Say that the powers are means, if they differ from one instant to the next."""
    if (rows != rows[0]).any():
        announce(
            f"{os.path.basename(file)}: each block has the mean of its {len(rows):,} rows, "
            f"{rows.mean(0).sum():.5g} W in all. For its highest, give "
            f'{key}{{ file = …, row = "max" }}.'
        )
