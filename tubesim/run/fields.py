"""The names of result values: a field of the summary, or PATH.FIELD for that of one part."""

from typing import Any, NamedTuple

from tubesim.case import Case, layout_of
from tubesim.case.keys import as_typed
from tubesim.case.layout import addresses
from tubesim.case.places import find_part
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.results import Result
from tubesim.run.summary import FIELDS


class Field(NamedTuple):
    path: str  # of the part; "" for the whole
    name: str


def checked_field(typed: Any) -> str:
    """The name, if it ends in a field of the summary."""
    name = str(typed).rpartition(".")[2]
    if name not in FIELDS:
        hint = did_you_mean(name, FIELDS) or f" They are {', '.join(FIELDS)}."
        raise InputError(f"{as_typed(typed)} is not a field of the summary.{hint}", key=str(typed))
    return str(typed)


def find_field(case: Case, typed: Any) -> Field:
    """What a name such as "pressure_drop" or "segment.stave.pressure_drop" means in this case."""
    part, _, name = checked_field(typed).rpartition(".")
    try:
        return Field(part and find_part(part, addresses(layout_of(case))), name)
    except InputError as error:
        raise error.within(typed, str(typed)) from None


def is_of_a_part(name: str) -> bool:
    """Whether a name has the form PATH.FIELD."""
    part, _, field = name.rpartition(".")
    return bool(part) and field in FIELDS


def value_in(result: Result, name: str) -> Any:
    part, _, field = name.rpartition(".")
    return (result.part(part) if part else result).summary[field]
