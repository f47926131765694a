"""The `transient` table."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from tubesim.case.keys.kinds import Key, Number, Reading, Real, as_typed
from tubesim.case.keys.table import FrozenDict, Table, TableList, frozen, schema_of, thawed
from tubesim.case.schema.common import NAME, Word, positive
from tubesim.case.schema.scenario import NamedValues
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.value_types import Json

DEFAULT_TOLERANCE = 1e-3
_OF_A_FILE = ("file", "sheet", "decimal", "interval")
_INTERVAL = positive("", "time")


class Change(Table):
    required = (("at",), ("set",))

    name: Annotated[Word, NAME] = None
    at: Annotated[Real, Number("When it starts.", "time", low=0)] = None
    ramp: Annotated[Real, Number("How long it takes; a step if absent.", "time", low=0)] = None
    set: Annotated[
        Mapping[str, Json],
        NamedValues(
            'The new values, under their dotted keys: `{ "heating.power" = "100 W" }`.',
            '"heating.power" = "100 W"',
        ),
    ] = FrozenDict()


@dataclass(frozen=True)
class ChangeList(TableList):
    def _counted(self, value: Any) -> list[Any]:
        if not isinstance(value, list | tuple):
            raise InputError(
                "It is a list. Start each entry with [[transient.change]], in double brackets."
            )
        return super()._counted(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": "array", "items": schema_of(self.table)}


@dataclass(frozen=True)
class TableInTime(Key):
    """A file, which is read when the run starts; or the columns themselves."""

    def read(self, value: Any, reading: Reading) -> FrozenDict:
        if isinstance(value, str | os.PathLike):
            value = {"file": value}
        if hasattr(value, "to_dict"):
            value = value.to_dict("list")
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError('It must name a file, such as "load.csv", or hold the columns.')
        if "file" not in value:
            return frozen(value)
        for name, entry in value.items():
            if name not in _OF_A_FILE:
                hint = did_you_mean(name, _OF_A_FILE) or f" It takes {', '.join(_OF_A_FILE)}."
                raise InputError(f"It has no key {as_typed(name)}.{hint}")
            is_number = name in ("sheet", "interval") and type(entry) in (int, float)
            if not (isinstance(entry, str | os.PathLike) or is_number):
                raise InputError(f"Its {name} must be text, in quotes.")
        entries = dict(value, file=reading.path(value["file"]))
        if "interval" in value:
            entries["interval"] = interval = _INTERVAL.read(value["interval"], reading)
            if not _INTERVAL.admits(interval):
                raise InputError("Its interval must be positive.")
        return FrozenDict(entries)

    def write(self, value: Any, with_units: bool) -> Any:
        return thawed(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "object"]}

    def summary(self) -> str:
        return "file"


class Transient(Table):
    required = (("duration",),)

    duration: Annotated[Real, positive("Of the run, from its steady start.", "time")] = None
    tolerance: Annotated[
        Real,
        Number(
            "The error of each step, relative to the size of the disturbance.",
            "tolerance",
            low=1e-6,
            high=0.1,
            default=DEFAULT_TOLERANCE,
        ),
    ] = None
    change: Annotated[
        tuple[Change, ...], ChangeList("Steps and ramps, in order of time.", Change)
    ] = ()
    table: Annotated[
        Mapping[str, Json] | None,
        TableInTime(
            "With a `time` column and a column for each key, joined by straight lines. Or a "
            'HotSpot trace of the dies\' powers: `{ file = "chip.ptrace", interval = "1 ms" }`.'
        ),
    ] = None
