"""From a mapping to a checked case, or to one message that says what is wrong."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from tubesim.case.checks import problems
from tubesim.case.fluid_key import is_cryogen
from tubesim.case.keys import EntryError, Reading, as_typed
from tubesim.case.places import TOP
from tubesim.case.spelling import unknown_key
from tubesim.case.table import MOST_ENTRIES, NamedTables, Table, TableList, keys_of
from tubesim.case.top_level import FORMAT, TopLevel
from tubesim.quantities.errors import InputError

DEEPEST = 8  # blocks of branches, one within another
AnyCase = TypeVar("AnyCase", bound=TopLevel)


def read(kind: type[AnyCase], tables: Mapping[str, Any], reading: Reading) -> AnyCase:
    case = object.__new__(kind)
    read_into(case, tables, reading)
    return case


def read_into(case: TopLevel, tables: Mapping[str, Any], reading: Reading) -> None:
    entries = {name: value for name, value in tables.items() if value is not None}
    _refuse_newer(entries.get("format"))
    _refuse_oversized(entries)
    reading.cryogenic = is_cryogen(entries.get("fluid"))
    try:
        type(case).__pydantic_validator__.validate_python(
            entries, self_instance=case, context=reading
        )
    except ValidationError as error:
        raise _explained(error, entries) from None
    for problem in problems(case) if reading.checked else ():
        raise problem.error(0)


def _refuse_newer(format: Any) -> None:
    """Before anything else, since a newer format's keys would pass for typos."""
    if format is None:
        return
    try:
        number = keys_of(TopLevel)["format"].read(format, Reading())
    except InputError:
        return  # reported with the other keys
    if number > FORMAT:
        raise InputError(
            f"format = {as_typed(format)}: This case is newer than this tubesim, which reads "
            f"format {FORMAT}. Upgrade tubesim.",
            key="format",
        )


def _refuse_oversized(entries: Mapping[str, Any]) -> None:
    """Refuse a network that is too deep or too large, before any of it is read."""
    counts, pending = {"segment": 0, "branch": 0}, [(entries, TOP, 0)]
    while pending:
        table, place, depth = pending.pop()
        for kind in counts:
            listed = table.get(kind) if isinstance(table, Mapping) else getattr(table, kind, None)
            if not isinstance(listed, list | tuple) or not listed:
                continue
            counts[kind] += len(listed)
            key, deeper = place.key(kind), depth + (kind == "branch")
            if counts[kind] > MOST_ENTRIES:
                reason = (
                    f"The case has {counts[kind]:,} or more, and the limit is {MOST_ENTRIES:,}."
                )
                reason += " Give equal branches once, with copies." * (kind == "branch")
                raise InputError(f"{key}: {reason}", key=key, reason=reason)
            if deeper > DEEPEST:
                reason = f"Branches are nested {deeper} deep here, and the limit is {DEEPEST}."
                raise InputError(f"{key}: {reason}", key=key, reason=reason)
            for number, entry in enumerate(listed, 1):
                pending.append((entry, place.entry(kind, number, _name_of(entry)), deeper))


def _explained(failure: ValidationError, entries: Any) -> InputError:
    errors = failure.errors(include_url=False)
    error = next((each for each in errors if each["type"] != "value_error"), errors[0])
    steps = iter(error["loc"])
    table: type[Table] = TopLevel
    place, name = TOP, next(steps)
    for step in steps:
        key: Any = keys_of(table)[str(name)]
        table, entries = key.table, entries[name]
        if isinstance(key, TableList):
            entries = list(entries)[int(step)]
            place = place.entry(str(name), int(step) + 1, _name_of(entries))
            name = next(steps, "")
        elif isinstance(key, NamedTables):
            entries, place, name = entries[step], place.within(f"{name}.{step}"), next(steps, "")
        else:
            place, name = place.within(str(name)), step
    if error["type"] != "value_error":
        return unknown_key(table, name, place)
    raised, value = error["ctx"]["error"], as_typed(error["input"])
    if isinstance(raised, EntryError):
        name, value = f"{name}.{raised.key}", as_typed(raised.typed)
    cause = str(raised)
    shown = "" if value in ("[…]", "{…}") else f" = {value}"
    reason, name = cause[:1].upper() + cause[1:], str(name)
    return InputError(f"{place.label(name)}{shown}: {reason}", key=place.key(name), reason=reason)


def _name_of(entry: Any) -> str | None:
    name = entry.get("name") if isinstance(entry, Mapping) else None
    return as_typed(name)[1:-1] if isinstance(name, str) and "." not in name else None
