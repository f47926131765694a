"""The `parameters` and `scenario` tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from tubesim.case.keys.kinds import EntryError, Key, Reading, Text
from tubesim.case.keys.table import (
    MOST_ENTRIES,
    FrozenDict,
    Table,
    TableList,
    frozen,
    schema_of,
    thawed,
)
from tubesim.case.schema.common import Word
from tubesim.quantities.errors import InputError
from tubesim.quantities.value_types import Json

MOST_SCENARIOS = 100
AS_WRITTEN = "as written"  # what the case itself is called among its scenarios
PARAMETER_NAME = re.compile(r"[^\W\d]\w*")


@dataclass(frozen=True)
class NamedValues(Key):
    """A key that holds any values by name. They are read by the keys that take them."""

    example: str = ""

    def read(self, value: Any, reading: Reading) -> FrozenDict:
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError(f"It must be a table, with entries like {self.example}.")
        if len(value) > MOST_ENTRIES:
            raise InputError(f"There are {len(value):,}, and the limit is {MOST_ENTRIES:,}.")
        entries = {}
        for name, entry in value.items():
            try:
                if entry is not None:
                    self.check(name, entry)
                    entries[name] = frozen(entry)
            except InputError as error:
                raise EntryError(name, entry, str(error)) from None
        return FrozenDict(entries)

    def check(self, name: str, entry: Any) -> None:
        if isinstance(entry, str) and not entry.strip():
            raise InputError("It is empty. Give a value.")

    def write(self, value: Any, with_units: bool) -> Any:
        return thawed(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": "object"}

    def summary(self) -> str:
        return "values, by name"


@dataclass(frozen=True)
class Parameters(NamedValues):
    def check(self, name: str, entry: Any) -> None:
        super().check(name, entry)
        if not PARAMETER_NAME.fullmatch(name):
            raise InputError("A parameter's name is a letter, and then letters, digits or _.")
        if isinstance(entry, str) and entry.strip().startswith("$"):
            raise InputError("A parameter cannot stand for another. Give its value.")


class Scenario(Table):
    required = (("name",), ("set",))

    name: Annotated[Word, Text("Names it in results.")] = None
    set: Annotated[
        Mapping[str, Json],
        NamedValues(
            'The values that differ, under their dotted keys: `{ "heating.power" = "100 W" }`.',
            '"heating.power" = "100 W"',
        ),
    ] = FrozenDict()


@dataclass(frozen=True)
class ScenarioList(TableList):
    def _counted(self, value: Any) -> list[Any]:
        if isinstance(value, list | tuple) and len(value) > MOST_SCENARIOS:
            raise InputError(
                f"There are {len(value):,}, and the limit is {MOST_SCENARIOS}. For more, sweep a "
                "table of them."
            )
        return super()._counted(value)

    def json_schema(self) -> dict[str, Any]:
        return {"type": "array", "items": schema_of(self.table), "maxItems": MOST_SCENARIOS}
