"""`[[scenario]]`: the same case with some keys set."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from tubesim.case.keys.kinds import Number, as_typed, listed
from tubesim.case.keys.table import FrozenDict, Subtable, frozen, written
from tubesim.case.paths.key_paths import KeyPath, displaces, key_path
from tubesim.case.schema.limits import Limits
from tubesim.case.schema.scenario import AS_WRITTEN, NamedValues, Scenario
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties.outline import AnyCase, Ties, tie, ties_of, written_parameters
from tubesim.case.ties.parameters import may_refer, no_such_parameter
from tubesim.quantities.errors import InputError, did_you_mean

Column = TypeVar("Column")


def every_case(case: AnyCase) -> dict[str, AnyCase]:
    """All that a run solves, by name: the case as it is written, and then each scenario."""
    return {AS_WRITTEN: without_scenarios(case), **ties_of(case).scenarios}


def without_scenarios(case: AnyCase) -> AnyCase:
    if not case.scenario:
        return case
    ties = ties_of(case)
    return tie(case.unchecked(case.given() | {"scenario": ()}), Ties(ties.outline, ties.uses))


def case_in(case: AnyCase, name: Any) -> AnyCase:
    cases = every_case(case)
    if not isinstance(name, str) or name not in cases:
        known = f" It has {listed(list(map(as_typed, cases)), 'and')}." if case.scenario else ""
        hint = did_you_mean(str(name), cases) or known
        raise InputError(f"The case has no scenario {as_typed(name)}.{hint}", key="scenario")
    return cases[name]


@contextmanager
def in_scenario(name: str) -> Iterator[None]:
    """Name the scenario in any bad input that is found within."""
    try:
        yield
    except InputError as error:
        if name == AS_WRITTEN:
            raise
        message = about_scenario(name, str(error))
        raise InputError(message, key=f"scenario.{name}", reason=message) from None


def about_scenario(name: str, message: str) -> str:
    return message if name == AS_WRITTEN else f"In the scenario {as_typed(name)}: {message}"


def refuse_bad_names(case: TopLevel) -> None:
    taken = {AS_WRITTEN}
    for number, scenario in enumerate(case.scenario, 1):
        if scenario.name is None or scenario.name in taken:
            key = f"scenario.{number}.name"
            holder = "The case itself" if scenario.name == AS_WRITTEN else "Another"
            reason = f"{holder} is called {as_typed(scenario.name)}. Give each its own name."
            reason = reason if scenario.name else "It is missing. Give each scenario a name."
            raise InputError(f"{key}: {reason}", key=key, reason=reason)
        taken.add(scenario.name)


def settings_of(case: TopLevel, scenario: Scenario) -> dict[str, Any]:
    """What a scenario sets, under whole dotted keys, however TOML nested them."""
    settings: dict[str, Any] = {}
    for path, value in _flattened(case, scenario.set, ""):
        if path.parameter and path.parameter not in case.parameters:
            raise InputError(no_such_parameter(path.parameter, case.parameters))
        is_a_name = len(path.steps) > 1 and path.steps[-1] in ("name", "like")
        if is_a_name or path.steps[0] in ("format", "scenario") or path.steps[-1] == "plugins":
            raise InputError(f"{path.dotted} is the same in every scenario. Set it in the case.")
        if path.dotted in settings:
            raise InputError(f"{path.dotted} is set twice. Keep one.")
        settings[path.dotted] = value
    if not settings:
        raise InputError(
            'It sets no key. Add one, as in set = { "heating.power" = "100 W" }. The case as it '
            "is written is always run, and needs no scenario."
        )
    return settings


def _flattened(
    case: TopLevel, table: Mapping[str, Any], prefix: str
) -> Iterator[tuple[KeyPath, Any]]:
    for name, value in table.items():
        path = key_path(case, f"{prefix}{name}", value)
        holds_keys = isinstance(path.declared, Subtable | Limits | NamedValues)
        if holds_keys and isinstance(value, Mapping) and not path.parameter:
            yield from _flattened(case, value, f"{prefix}{name}.")
        else:
            yield path, value


def stored_settings(own: TopLevel, settings: Mapping[str, Any]) -> FrozenDict:
    """The settings of the scenario whose case is `own`, with each file as it was read."""
    stored = dict(settings)
    for key, value in settings.items():
        path = key_path(own, key, value)
        if isinstance(path.declared, Number | Limits):
            continue
        if path.parameter:
            stored[key] = frozen(written_parameters(own, True)[path.parameter])
        elif not may_refer("", path.declared, value, own.parameters):
            entry: Any = written(own, True)
            for step in path.steps:
                entry = entry[step] if isinstance(step, int) else entry.get(step, value)
            stored[key] = frozen(entry)
    return FrozenDict(stored)


def columns_in(case: TopLevel, name: str, columns: Mapping[str, Column]) -> dict[str, Column]:
    """The columns that reach a scenario: those whose keys it does not set itself."""
    own = next((each.set for each in case.scenario if each.name == name), {})
    settings = [(key_path(case, key, value), value) for key, value in own.items()]
    return {
        key: column
        for key, column in columns.items()
        if not any(displaces(*setting, key_path(case, key, None)) for setting in settings)
    }
