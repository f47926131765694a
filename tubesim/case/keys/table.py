"""What every table of a case shares."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar, NoReturn, Self

from pydantic import BaseModel, ConfigDict
from pydantic_core import core_schema

from tubesim.case.keys.kinds import Key, Reading, Text, as_list, as_typed
from tubesim.quantities.errors import InputError

MOST_ENTRIES = 1000
DEEPEST = 8  # blocks of branches, one within another
DEEPEST_VALUE = 40  # lists and tables, one within another


class Table(BaseModel):
    """A frozen table of keys. A key that was not given, and has no default here, is None."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    # Keys that fix the same thing: at most one of each group may be given.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    # At least one of each group must be given.
    required: ClassVar[tuple[tuple[str, ...], ...]] = ()

    @classmethod
    def prepared(cls, entries: dict[str, Any]) -> tuple[type["Table"], dict[str, Any]]:
        """The class that reads these entries, and the entries under the keys that store them."""
        return cls, entries

    @classmethod
    def stored_as(cls, name: str, value: Any) -> str:
        """The key that stores this value, where that depends on its unit."""
        return name

    @classmethod
    def unchecked(cls, entries: Mapping[str, Any]) -> Self:
        """An instance of stored values, as they are. Several times faster than pydantic's own."""
        table = object.__new__(cls)
        fill = object.__setattr__
        fill(table, "__dict__", {**_blank(cls), **entries})
        fill(table, "__pydantic_fields_set__", set())
        fill(table, "__pydantic_extra__", None)
        fill(table, "__pydantic_private__", None)
        return table

    def given(self) -> dict[str, Any]:
        """The keys that have a value."""
        return {
            name: value
            for name, value in self.__dict__.items()
            if value is not None
            if type(value) not in _COLLECTIONS or value
        }

    def __repr_args__(self) -> Any:
        return self.given().items()


@cache
def keys_of(table: type[Table]) -> dict[str, Key]:
    return {name: field.metadata[0] for name, field in table.model_fields.items()}


@cache
def defaults_of(table: type[Table]) -> dict[str, Any]:
    return {name: key.default for name, key in keys_of(table).items() if key.default is not None}


@cache
def _blank(table: type[Table]) -> dict[str, Any]:
    return {name: field.default for name, field in table.model_fields.items()}


def rivals_of(table: type[Table], name: str) -> list[str]:
    """The keys that this one replaces."""
    return [
        rival for group in table.alternatives if name in group for rival in group if rival != name
    ]


def written(table: Table, with_units: bool) -> dict[str, Any]:
    keys = keys_of(type(table))
    return {name: keys[name].write(value, with_units) for name, value in table.given().items()}


def schema_of(table: type[Table]) -> dict[str, Any]:
    properties = {
        name: _or_parameter(key)
        | {"description": key.description}
        | ({} if key.default is None else {"default": key.default})
        for name, key in keys_of(table).items()
    }
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _or_parameter(key: Key) -> dict[str, Any]:
    """The JSON Schema of a key, widened to take "$NAME". A choice keeps its plain list."""
    schema = key.json_schema()
    if isinstance(key, Subtable) or schema.get("type") not in ("integer", "boolean", "array"):
        return schema
    return schema | {"type": [schema["type"], "string"], "pattern": r"^\$"}


class FrozenDict(dict[str, Any]):
    """A dictionary that cannot change, so that a case that holds one cannot either."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("A case cannot be changed. Use case.updated({key: value}).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> Any:
        return FrozenDict, (dict(self),)


_COLLECTIONS = frozenset([tuple, FrozenDict])


def frozen(value: Any, depth: int = 0) -> Any:
    """A user's value, with tuples for its lists and a `FrozenDict` for each of its mappings."""
    if depth > DEEPEST_VALUE:
        raise InputError("It is nested too deeply.")
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        given = ((name, each) for name, each in value.items() if each is not None)
        return FrozenDict({name: frozen(each, depth + 1) for name, each in given})
    if isinstance(value, list | tuple):
        return tuple(frozen(each, depth + 1) for each in value)
    if not isinstance(value, str | int | float | os.PathLike):
        raise InputError("It must be a number, a text, a list or a table.")
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def thawed(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: thawed(each) for name, each in value.items()}
    return list(map(thawed, value)) if isinstance(value, list | tuple) else value


def name_of(entry: Any) -> str | None:
    """The name of an entry of a list that is not yet read, if it has one that can be in a key."""
    name = entry.get("name") if isinstance(entry, Mapping) else None
    return as_typed(name.strip())[1:-1] if isinstance(name, str) and "." not in name else None


@dataclass(frozen=True)
class Subtable(Key):
    """A key that holds a table. An empty one is as good as none."""

    holds: Any = Table  # a class of table, or for one that is defined later, a function to get it
    absent: Table | None = None  # what the case holds when the table is not given

    @cached_property
    def table(self) -> type[Table]:
        return self.holds if isinstance(self.holds, type) else self.holds()

    def read(self, value: Any, reading: Reading) -> Any:
        if type(value) is self.table:
            return value
        table = self._validated(value, reading)
        return self.absent if table.__pydantic_fields_set__.isdisjoint(table.given()) else table

    def _validated(self, value: Any, reading: Reading) -> Any:
        if type(value) is not dict and not isinstance(value, Mapping):
            example = next(iter(keys_of(self.table)))
            raise InputError(f"It must be one table, with keys such as {example}.")
        entries = {name: entry for name, entry in value.items() if entry is not None}
        table, entries = self.table.prepared(entries)
        return table.__pydantic_validator__.validate_python(entries, context=reading)

    def _entry_schema(self) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: (
                value if isinstance(value, self.table) else self._validated(value, info.context)
            )
        )

    def write(self, value: Any, with_units: bool) -> Any:
        return written(value, with_units)

    def json_schema(self) -> dict[str, Any]:
        return schema_of(self.table)

    def summary(self) -> str:
        return "table"


@dataclass(frozen=True)
class SubtableOrName(Subtable):
    """A key that holds a table, or the name under which the case defines one elsewhere."""

    def read(self, value: Any, reading: Reading) -> Any:
        if isinstance(value, str):
            return Text("").read(value, reading)
        return super().read(value, reading)

    def write(self, value: Any, with_units: bool) -> Any:
        return value if isinstance(value, str) else super().write(value, with_units)

    def json_schema(self) -> dict[str, Any]:
        return super().json_schema() | {"type": ["object", "string"]}

    def summary(self) -> str:
        return "table or name"


@dataclass(frozen=True)
class TableList(Subtable):
    """A key that holds tables in order, as `[[segment]]` does."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        tables = core_schema.tuple_schema([self._entry_schema()], variadic_item_index=0)
        return core_schema.no_info_before_validator_function(self._counted, tables)

    def _counted(self, value: Any) -> list[Any]:
        name = self.table.__name__.lower()
        if isinstance(value, Mapping):
            raise InputError(f"It is a list. Start each entry with [[{name}]], in double brackets.")
        entries = as_list(value, f"[[{name}]] gives")
        if len(entries) > MOST_ENTRIES:
            raise InputError(f"There are {len(entries):,}, and the limit is {MOST_ENTRIES:,}.")
        return entries

    def write(self, value: Any, with_units: bool) -> Any:
        return [written(table, with_units) for table in value]

    def json_schema(self) -> dict[str, Any]:
        """By reference, since segments and branches hold each other.

        Under `like`, a table in place of the list changes some of its entries.
        """
        entry = {"$ref": f"#/definitions/{self.table.__name__.lower()}"}
        return {"type": ["array", "object"], "items": entry, "maxItems": MOST_ENTRIES}

    def summary(self) -> str:
        return "list of tables"


@dataclass(frozen=True)
class NamedTables(Subtable):
    """A key that holds tables under the user's own names."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        tables = core_schema.dict_schema(values_schema=self._entry_schema())
        return core_schema.no_info_wrap_validator_function(self._frozen, tables)

    def _frozen(self, value: Any, read: Any) -> FrozenDict:
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError("It must be a table with an entry under each name.")
        if len(value) > MOST_ENTRIES:
            raise InputError(f"There are {len(value):,}, and the limit is {MOST_ENTRIES:,}.")
        if not all(name.strip() and name.isprintable() for name in value):
            raise InputError("Each name must be one line of text.")
        for name in keys_of(self.table):
            if name in value and not isinstance(value[name], Mapping | Table):
                raise InputError(
                    f"Each entry needs a name, which comes before keys such as {name}."
                )
        return FrozenDict(read(value))

    def write(self, value: Any, with_units: bool) -> Any:
        return {name: written(table, with_units) for name, table in value.items()}

    def json_schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": schema_of(self.table)}

    def summary(self) -> str:
        return "tables, by name"
