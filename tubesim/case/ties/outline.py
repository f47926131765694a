"""What ties the values of a case together, and the case as it is written.

The tables of a `Case` are written out: each key has its value, and no entry has `like`. So nothing
that solves a case knows of ties. Beside its tables the case keeps an outline, which says where a
parameter stands and which keys are an entry's own. Changing a case and writing it start from that.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from tubesim.case.keys.kinds import flattened
from tubesim.case.keys.table import (
    NamedTables,
    Subtable,
    Table,
    TableList,
    frozen,
    keys_of,
    name_of,
    thawed,
    written,
)
from tubesim.case.paths.key_paths import entry_index
from tubesim.case.places import TOP
from tubesim.case.schema.limits import Limits
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties.likes import with_likes
from tubesim.case.ties.parameters import (
    Use,
    may_refer,
    numbers_reading,
    parameter_in,
    with_values,
    written_value,
)

AnyCase = TypeVar("AnyCase", bound=TopLevel)
Outline = dict[str, Any]  # nested as a case is. A key is `_Typed`, or `_OWN` under a `like`.
_OWN = True


@dataclass(frozen=True)
class _Typed:
    """A value that is kept as it was typed: a `like`, or one in which a parameter stands."""

    value: Any


@dataclass(frozen=True)
class Ties:
    outline: Outline = field(default_factory=dict)
    uses: tuple[Use, ...] = field(default=(), compare=False)  # those in its scenarios too
    scenarios: Mapping[str, Any] = field(default_factory=dict, compare=False)  # each one's case


_NO_TIES = Ties()


def ties_of(case: TopLevel) -> Ties:
    return case.__pydantic_private__["ties"] if case.__pydantic_private__ else _NO_TIES


def tie(case: AnyCase, ties: Ties) -> AnyCase:
    """Give its ties to a case that is being made. Pydantic compares, copies and pickles them."""
    private = {"ties": ties} if ties.outline or ties.scenarios else None
    object.__setattr__(case, "__pydantic_private__", private)
    return case


def outline_of(
    table: type[Table], entries: Any, parameters: Mapping[str, Any], is_alike: bool = False
) -> Outline:
    """Of a table's nested mapping. It is empty if nothing in that is tied."""
    if not isinstance(entries, Mapping):
        is_read = is_alike and isinstance(entries, Table)
        return outline_of(table, written(entries, False), parameters, True) if is_read else {}
    keys, outline = keys_of(table), {}
    is_alike = is_alike or entries.get("like") is not None
    for name, value in entries.items():
        if value is None or (declared := keys.get(name)) is None:
            continue
        node: Any = None
        if isinstance(declared, TableList) and isinstance(value, list | tuple):
            node = [outline_of(declared.table, each, parameters, is_alike) for each in value]
            node = node if is_alike or any(node) else None
        elif isinstance(declared, TableList | NamedTables) and isinstance(value, Mapping):
            if is_alike or isinstance(declared, NamedTables):
                each = value.items()
                node = {n: outline_of(declared.table, e, parameters, is_alike) for n, e in each}
                node = {str(label): inner for label, inner in node.items() if inner} or None
        elif isinstance(declared, Subtable) and not isinstance(value, str):
            node = outline_of(declared.table, value, parameters, is_alike) or None
        elif name == "like" or may_refer(name, declared, value, parameters):
            is_nested = isinstance(declared, Limits) and isinstance(value, Mapping)
            node = _Typed(frozen(dict(flattened(value)) if is_nested else value))
            name = table.stored_as(name, parameters.get(parameter_in(value)))
        elif is_alike:
            node, name = _OWN, table.stored_as(name, value)
        if node is not None:
            outline[name] = node
    return outline


def outlined(
    table: type[Table],
    entries: Mapping[str, Any],
    outline: Outline,
    for_typed: Callable[[Any, Any], Any],
    is_alike: bool = False,
) -> dict[str, Any]:
    """The nested mapping of a table that is written out, cut back to its outline.

    Where a parameter stands it holds `for_typed` of what was typed there, and of the value.
    """
    is_alike = is_alike or "like" in outline
    kept: dict[str, Any] = {}
    for name, declared in keys_of(table).items():
        node, value = outline.get(name), entries.get(name)
        if isinstance(node, _Typed):
            value = node.value if name == "like" else for_typed(node.value, value)
        elif node is None and is_alike:
            continue
        elif isinstance(declared, Subtable) and node and node is not _OWN and value:
            value = _within(declared, value, node, for_typed, is_alike)
        if value is not None:
            kept[name] = value
    return kept


def _within(
    declared: Subtable, value: Any, node: Any, for_typed: Callable[[Any, Any], Any], is_alike: bool
) -> Any:
    def cut(entries: Mapping[str, Any], outline: Outline) -> dict[str, Any]:
        return outlined(declared.table, entries, outline, for_typed, is_alike)

    if isinstance(node, list):
        return [cut(*each) for each in zip(value, node, strict=True)]
    if isinstance(declared, TableList):
        names = list(map(name_of, value))
        return {n: cut(value[entry_index(names, "", n, TOP)], own) for n, own in node.items()}
    if isinstance(declared, NamedTables):
        return {label: cut(entries, node.get(label, {})) for label, entries in value.items()}
    return cut(value, node)


def as_written(case: TopLevel, with_units: bool) -> dict[str, Any]:
    """The nested mapping of a case, with its parameters and each `like` in their places."""
    entries = written(case, with_units)
    if case.parameters:
        entries["parameters"] = written_parameters(case, with_units)
    if outline := ties_of(case).outline:
        return outlined(TopLevel, entries, outline, lambda typed, value: thawed(typed))
    return entries


def written_parameters(case: TopLevel, with_units: bool) -> dict[str, Any]:
    uses = ties_of(case).uses
    return {
        name: written_value(value, numbers_reading(uses, name), with_units)
        for name, value in case.parameters.items()
    }


def written_out(entries: Mapping[str, Any]) -> Mapping[str, Any]:
    """The nested mapping of a case, such as a result holds, with no parameter and no `like`."""
    expanded = with_likes(entries) if "segment" in entries or "branch" in entries else entries
    return with_values(expanded, entries["parameters"])[0] if "parameters" in entries else expanded
