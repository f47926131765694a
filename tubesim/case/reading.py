"""From a mapping or a file to a checked case, or to one message that says what is wrong."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tubesim.case.case import FORMAT, Case
from tubesim.case.checks import problems
from tubesim.case.fluid_key import is_cryogen
from tubesim.case.keys import Reading, as_typed, printable
from tubesim.case.places import TOP
from tubesim.case.spelling import unknown_key
from tubesim.case.table import NamedTables, Table, TableList, keys_of
from tubesim.quantities.errors import InputError

CaseLike = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(path: CaseLike, allow_plugins: bool = False) -> Case:
    """Read and check a case, from a TOML file or from the same nested mapping.

    Relative paths in a file start at its folder. `models.plugins` runs code, so it is refused
    unless `allow_plugins` is true. Bad input raises `InputError`.
    """
    if isinstance(path, Case):
        return path
    if isinstance(path, Mapping):
        return read(path, Reading(allow_plugins=allow_plugins))
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A case is a Case, a path or a mapping, not a {type(path).__name__}.")

    from tubesim.case.toml_file import read_toml

    file = Path(os.path.expanduser(path))
    try:
        return read(read_toml(file), Reading(file.parent, allow_plugins))
    except InputError as error:
        raise InputError(f"{printable(os.fspath(path))}: {error}") from None


def read(tables: Mapping[str, Any], reading: Reading) -> Case:
    case = object.__new__(Case)
    read_into(case, tables, reading)
    return case


def read_into(case: Case, tables: Mapping[str, Any], reading: Reading) -> None:
    entries = {name: value for name, value in tables.items() if value is not None}
    _refuse_newer(entries.get("format"))
    reading.cryogenic = is_cryogen(entries.get("fluid"))
    try:
        Case.__pydantic_validator__.validate_python(entries, self_instance=case, context=reading)
    except ValidationError as error:
        raise InputError(_explained(error, entries)) from None
    for problem in problems(case) if reading.checked else ():
        raise InputError(problem.message(0))


def _refuse_newer(format: Any) -> None:
    """Before anything else, since a newer format's keys would pass for typos."""
    if format is None:
        return
    try:
        number = keys_of(Case)["format"].read(format, Reading())
    except InputError:
        return  # reported with the other keys
    if number > FORMAT:
        raise InputError(
            f"format = {as_typed(format)}: This case is newer than this tubesim, which reads "
            f"format {FORMAT}. Upgrade tubesim."
        )


def _explained(failure: ValidationError, entries: Any) -> str:
    errors = failure.errors(include_url=False)
    error = next((each for each in errors if each["type"] != "value_error"), errors[0])
    steps = iter(error["loc"])
    table: type[Table] = Case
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
    cause, value = str(error["ctx"]["error"]), as_typed(error["input"])
    shown = "" if value in ("[…]", "{…}") else f" = {value}"
    return f"{place.label(str(name))}{shown}: {cause[:1].upper()}{cause[1:]}"


def _name_of(entry: Any) -> str | None:
    name = entry.get("name") if isinstance(entry, Mapping) else None
    return as_typed(name)[1:-1] if isinstance(name, str) and "." not in name else None
