"""The names of result values: a field of the summary, or PATH.FIELD for that of one part.

A die's own is die.NAME.FIELD. The path of its part goes before that where the name is not unique.
A reading is sensor.NAME: see `sensors`.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from tubesim.case import Case, layout_of, load_case, sections
from tubesim.case.hardware.layout import addresses
from tubesim.case.keys.kinds import as_typed
from tubesim.case.places import find_part
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.results import Result
from tubesim.run.least_damped import MODE_FIELDS
from tubesim.run.sensors import check_sensor_field, reading_in, sensor_in, with_its_quantity
from tubesim.run.summary import DIE_FIELD
from tubesim.run.summary_fields import FIELDS

NAMES = (*FIELDS, *MODE_FIELDS)
_OF_A_DIE = re.compile(r"(?:(?P<part>.+)\.)?die\.(?P<die>[^.]+)\.(?P<field>\w+)")


class Field(NamedTuple):
    path: str  # of the part; "" for the whole
    name: str  # for a die in that part, die.NAME.FIELD


def checked_field(typed: Any) -> str:
    """The name, if it ends in a field of the summary."""
    if sensor_in(str(typed)):
        return str(typed)
    name = str(typed).rpartition(".")[2]
    if name in MODE_FIELDS and name != typed:
        reason = f'A mode belongs to the whole flow, and not to a part. Write "{name}" alone.'
        raise InputError(f"{as_typed(typed)}: {reason}", key=str(typed), reason=reason)
    if name not in NAMES:
        hint = did_you_mean(name, NAMES) or f" They are {', '.join(NAMES)}."
        raise InputError(f"{as_typed(typed)} is not a field of the summary.{hint}", key=str(typed))
    return str(typed)


def find_field(case: Case, typed: Any) -> Field:
    """What a name such as "pressure_drop" or "segment.stave.pressure_drop" means in this case."""
    part, _, name = checked_field(typed).rpartition(".")
    try:
        if sensor_in(str(typed)):
            check_sensor_field(case, typed)
            return Field("", typed)
        if found := _OF_A_DIE.fullmatch(str(typed)):
            return _field_of_die(case, **found.groupdict())
        return Field(part and find_part(part, addresses(layout_of(case))), name)
    except InputError as error:
        raise error.within(typed, str(typed)) from None


def _field_of_die(case: Case, part: str | None, die: str, field: str) -> Field:
    if field != DIE_FIELD:
        raise InputError(f"A die has only the field {DIE_FIELD}.")
    within = f"{find_part(part, addresses(layout_of(case)))}." if part else ""
    places = [
        (each.name or "", section.path)
        for section in sections(case)
        for each in section.named_dies
        if f"{section.path}.".startswith(within)
    ]
    paths = [path for name, path in places if name == die]
    if len(paths) > 1:
        example = f"{paths[0]}.die.{die}.{field}"
        raise InputError(f"{len(paths)} dies are called {as_typed(die)}. Give the path: {example}.")
    if not paths:
        names = list(dict.fromkeys(name for name, _ in places))
        known = f" The dies are {', '.join(names[:8])}{', …' * (len(names) > 8)}."
        hint = did_you_mean(die, names) or (known if names else " Name them in heating.dies.")
        raise InputError(f"There is no die {as_typed(die)}.{hint}")
    return Field(paths[0], f"die.{die}.{field}")


def must_be_requested(name: str) -> bool:
    """Whether many runs give this field only when asked: PATH.FIELD, or one that `requests` has."""
    if sensor_in(name):
        return True
    part, _, field = name.rpartition(".")
    return field in FIELDS if part else field in (*MODE_FIELDS, "ledinegg_slope")


def requested_fields(case: Case, fields: Any) -> tuple[str, ...]:
    """Those of a user's `fields` that `must_be_requested`. One that the case lacks is refused."""
    if not isinstance(fields, str | Sequence | None):
        raise InputError(f"fields = {as_typed(fields)}: It must be a name, or a list of names.")
    names = [fields] if isinstance(fields, str) else fields or ()
    for name in names:
        find_field(case, name)
    return tuple(dict.fromkeys(with_its_quantity(case, n) for n in names if must_be_requested(n)))


def with_requested(names: Iterable[str]) -> tuple[str, ...]:
    """The fields of the summary, and then any others of these."""
    return tuple(dict.fromkeys((*FIELDS, *names)))


def value_in(result: Result, name: str) -> Any:
    if sensor := sensor_in(name):
        return _reading(result, sensor)
    if found := _OF_A_DIE.fullmatch(name):
        summary = (result.part(found["part"]) if found["part"] else result).summary
        values = [die[found["field"]] for die in _dies(summary) if die["name"] == found["die"]]
        if not values:
            raise InputError(f"There is no die {as_typed(found['die'])}.", key=name)
        return None if None in values else max(values)  # it has a copy at each tap of a manifold
    part, _, field = name.rpartition(".")
    return (result.part(part) if part else result).summary[field]


def _reading(result: Result, name: str) -> float | None:
    sensors: Any = result.case.get("sensors", {})
    if name not in sensors:
        raise InputError(f"There is no sensor {as_typed(name)}.", key=name)
    z, reads = sensors[name]["z"], sensors[name]["reads"]
    if isinstance(z, str) or reads.startswith("$"):  # a parameter stands in its place
        written_out: Any = load_case(result.case).sensors[name]
        z, reads = written_out.z, written_out.reads
    value = reading_in(result.profile, z, reads)
    return None if math.isnan(value) else value


def _dies(summary: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """Those of a summary, and of all that are nested in it."""
    yield from summary.get("dies", ())
    for inner in (*summary.get("segments", ()), *summary.get("groups", ())):
        yield from _dies(inner)
