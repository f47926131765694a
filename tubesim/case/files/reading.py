"""From a mapping to a checked case, or to one message that says what is wrong."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from tubesim.case.changes import apply
from tubesim.case.checks.collect import problems
from tubesim.case.hardware.geometry import most_plausible_flow
from tubesim.case.keys.fluid_key import is_cryogen
from tubesim.case.keys.kinds import EntryError, Reading, as_typed
from tubesim.case.keys.table import (
    DEEPEST,
    MOST_ENTRIES,
    FrozenDict,
    NamedTables,
    Table,
    TableList,
    keys_of,
    name_of,
    thawed,
)
from tubesim.case.paths.spelling import unknown_key
from tubesim.case.places import TOP
from tubesim.case.schema.top_level import FORMAT, TopLevel
from tubesim.case.ties.likes import with_likes
from tubesim.case.ties.outline import (
    AnyCase,
    Ties,
    as_written,
    outline_of,
    tie,
    ties_of,
    written_parameters,
)
from tubesim.case.ties.parameters import (
    naming_the_parameter,
    refuse_mixed_units,
    stored_values,
    with_values,
)
from tubesim.case.ties.scenarios import in_scenario, refuse_bad_names, settings_of, stored_settings
from tubesim.quantities.errors import InputError


def read(kind: type[AnyCase], tables: Mapping[str, Any], reading: Reading) -> AnyCase:
    case = object.__new__(kind)
    read_into(case, tables, reading)
    return case


def read_into(case: TopLevel, tables: Mapping[str, Any], reading: Reading) -> None:
    entries = {name: value for name, value in tables.items() if value is not None}
    _refuse_newer(entries.get("format"))
    _refuse_oversized(entries)
    parameters = _parameters_in(entries, reading)
    try:
        outline = outline_of(TopLevel, entries, parameters)
    except RecursionError:
        raise InputError("Its tables are nested too deeply to be a case.") from None
    if outline:
        _refuse_oversized(entries := with_likes(entries))
        entries, uses = with_values(entries, parameters)
        try:
            _read_tables(case, entries, reading)
        except InputError as error:
            raise naming_the_parameter(error, uses, parameters) from None
        refuse_mixed_units(uses)
        _store(case, parameters=FrozenDict(case.parameters, **stored_values(case, uses, reading)))
        tie(case, Ties(outline, tuple(uses)))
    else:
        _read_tables(case, entries, reading)
    if case.scenario:
        _read_scenarios(case, replace(reading, allowed_plugins=case.models.plugins))


def reading_for(case: TopLevel) -> Reading:
    """For further values of this case's keys, as a sweep or a search gives them."""
    return Reading(cryogenic=is_cryogen(case.fluid), most_bare_flow=most_plausible_flow(case))


def _parameters_in(entries: Mapping[str, Any], reading: Reading) -> Mapping[str, Any]:
    if "parameters" not in entries:
        return {}
    _validate(alone := object.__new__(TopLevel), {"parameters": entries["parameters"]}, reading)
    return alone.parameters


def _read_tables(case: TopLevel, entries: Mapping[str, Any], reading: Reading) -> None:
    reading.cryogenic = is_cryogen(entries.get("fluid"))
    reading.most_bare_flow, reading.largest_bare_flow = math.inf, 0.0
    _validate(case, entries, reading)
    if reading.checked:
        for problem in problems(case):
            raise problem.error(0)
    if reading.largest_bare_flow and reading.checked:  # only now are the channels known
        reading.most_bare_flow = most_plausible_flow(case)
        _validate(case, entries, reading)


def _validate(case: TopLevel, entries: Mapping[str, Any], reading: Reading) -> None:
    try:
        type(case).__pydantic_validator__.validate_python(
            entries, self_instance=case, context=reading
        )
    except ValidationError as error:
        raise _explained(error, entries) from None


def _store(case: TopLevel, **values: Any) -> None:
    """Set keys of a case that is being made."""
    case.__dict__.update(values)


def _read_scenarios(case: TopLevel, reading: Reading) -> None:
    """Keep the case of each scenario with the ties, and what it has read of the shared values."""
    refuse_bad_names(case)
    ties, scenarios, cases = ties_of(case), [], {}
    uses, parameters = list(ties.uses), dict(case.parameters)
    for scenario in case.scenario:
        with in_scenario(str(scenario.name)):
            settings = settings_of(case, scenario)
            entries = as_written(case, False) | {"parameters": written_parameters(case, True)}
            del entries["scenario"]
            apply(case, entries, thawed(settings))
            cases[str(scenario.name)] = own = read(type(case), entries, reading)
            refuse_mixed_units([*uses, *ties_of(own).uses])
        for use in ties_of(own).uses:
            if f"parameters.{use.name}" not in settings:
                parameters[use.name] = own.parameters[use.name]
        uses = list(dict.fromkeys([*uses, *ties_of(own).uses]))
        settings = stored_settings(own, settings)
        scenarios.append(scenario.unchecked({"name": scenario.name, "set": settings}))
    _store(case, scenario=tuple(scenarios), parameters=FrozenDict(parameters))
    tie(case, Ties(ties.outline, tuple(uses), cases))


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
                if kind == "branch":
                    reason += " Give equal branches once, with copies."
                raise InputError(f"{key}: {reason}", key=key, reason=reason)
            if deeper > DEEPEST:
                reason = f"Branches are nested {deeper} deep here, and the limit is {DEEPEST}."
                raise InputError(f"{key}: {reason}", key=key, reason=reason)
            for number, entry in enumerate(listed, 1):
                pending.append((entry, place.entry(kind, number, name_of(entry)), deeper))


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
            place = place.entry(str(name), int(step) + 1, name_of(entries))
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
