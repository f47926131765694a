"""What is asked: the unknowns, a target or objectives, and constraints, all checked and in SI."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case
from tubesim.case.keys.kinds import as_typed
from tubesim.case.schema.limits import RELATIONS, Limit
from tubesim.case.schema.scenario import AS_WRITTEN
from tubesim.case.ties.outline import ties_of
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import to_si
from tubesim.results import Result
from tubesim.run.fields import find_field, must_be_requested, value_in
from tubesim.run.limits import refuse_unknown_limits
from tubesim.run.liquid import refuse_two_phase_field
from tubesim.run.sensors import with_its_quantity
from tubesim.run.solution import fluid_of
from tubesim.run.summary import OF_A_CRITICAL_FLOW
from tubesim.run.summary_fields import FIELDS
from tubesim.studies.arguments import unit_of
from tubesim.studies.sizing.unknowns import Unknown, read_unknown

MOST_UNKNOWNS = 12
_RELATION = re.compile(r"\s*([^<>=≤≥]+?)\s*(<=|>=|==|=|<|>|≤|≥)\s*([^<>=≤≥]+?)\s*", re.DOTALL)
_OF_THE_CRISIS = ("chf_ratio", "dryout_margin", "dryout_position", "dryout_quality")
_SPELLINGS = RELATIONS | {"==": "="}


class Objective(NamedTuple):
    field: str  # of the summary, or an unknown's key
    sign: float  # 1 to minimise, -1 to maximise


class Question(NamedTuple):
    case: Case
    unknowns: tuple[Unknown, ...]
    target: Limit | None
    objectives: tuple[Objective, ...]
    asked: tuple[Limit, ...]  # the constraints that come with the question

    @property
    def limits(self) -> tuple[Limit, ...]:
        """Every constraint: those of the case, of any of its scenarios, and of the question."""
        return tuple(self.scopes)

    @property
    def scopes(self) -> dict[Limit, list[str]]:
        """The scenarios in which each constraint must hold, the case as it is written first."""
        cases = {AS_WRITTEN: self.case, **ties_of(self.case).scenarios}
        scopes: dict[Limit, list[str]] = {}
        for name, case in cases.items():
            for limit in dict.fromkeys([*case.limits, *self.asked]):
                scopes.setdefault(limit, []).append(name)
        return scopes

    @property
    def fields(self) -> list[str]:
        """The summary values that the question turns on."""
        asked: tuple[Any, ...] = (
            *([self.target] if self.target else []),
            *self.objectives,
            *self.limits,
        )
        keys = [unknown.key for unknown in self.unknowns]
        return [name for name in dict.fromkeys(each.field for each in asked) if name not in keys]

    @property
    def takes_critical_flow(self) -> bool:
        """Whether it asks only for the flow under a given pressure drop, which a choke fixes."""
        is_driven = self.case.flow.pressure_drop is not None
        return is_driven and set(self.fields) <= set(OF_A_CRITICAL_FLOW)

    @property
    def bounds(self) -> tuple[Limit, ...]:
        """The constraints that come with the question, and the target."""
        return (*self.asked, self.target) if self.target else self.asked

    @property
    def seeks_the_crisis(self) -> bool:
        """Whether its target places the design at or beyond CHF or dryout, on purpose."""
        return bool(self.target) and self.bounds[-1].field.rpartition(".")[2] in _OF_THE_CRISIS

    def values_in(self, result: Result) -> dict[str, Any]:
        return {name: value_in(result, name) for name in self.fields}

    def worst_in(self, result: Result) -> dict[Limit, tuple[str, Any]]:
        """For each constraint, `worst_of` the scenarios in which it must hold."""
        every = result.every_scenario
        return {
            limit: worst_of(limit, {name: value_in(every[name], limit.field) for name in names})
            for limit, names in self.scopes.items()
        }

    def in_scenario(self, name: str) -> "Question":
        return self._replace(case=self.case.in_scenario(name))

    def design(self, values: np.ndarray, digits: int = 12) -> Case:
        pairs = zip(self.unknowns, values.tolist(), strict=True)
        return self.case.updated({each.key: each.setting(value, digits) for each, value in pairs})


def worst_of(limit: Limit, values: Mapping[str, Any]) -> tuple[str, Any]:
    """The scenario whose value is worst for a constraint, and that value. None is worst of all."""

    def rank(name: str) -> tuple[float, bool]:
        excess = np.nan if values[name] is None else limit.excess(values[name])
        return np.inf if np.isnan(excess) else excess, name != AS_WRITTEN

    name = max(values, key=rank)
    return name, values[name]


def read_question(
    case: Case, vary: Any, target: Any, minimize: Any, maximize: Any, subject_to: Any
) -> Question:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            f"Give {argument('vary')} a key and its range, such as flow.mass_flow and 5:20 g/s."
        )
    unknowns = tuple(read_unknown(case, key, span) for key, span in vary.items())
    if len({unknown.key for unknown in unknowns}) < len(unknowns):
        raise InputError("A key to vary is given twice. Keep one.")
    if len(unknowns) > MOST_UNKNOWNS:
        raise InputError(f"There are {len(unknowns)} keys to vary. The limit is {MOST_UNKNOWNS}.")
    if isinstance(target, Mapping):
        targets = [_limit(case, field, "=", value) for field, value in target.items()]
    else:
        targets = [_target(case, text) for text in _as_list(target)]
    objectives = tuple(
        Objective(_objective(case, name, unknowns), sign)
        for names, sign in ((minimize, 1.0), (maximize, -1.0))
        for name in _as_list(names)
    )
    refuse_unknown_limits(case)
    asked = [_constraint(case, text) for text in _as_list(subject_to)]
    question = Question(case, unknowns, targets[0] if targets else None, objectives, tuple(asked))
    _refuse_unanswerable(unknowns, targets, objectives, question.limits)
    for field in (*(each.field for each in (*targets, *asked)), *(o.field for o in objectives)):
        refuse_two_phase_field(field, fluid_of(case))
    return question


def _refuse_unanswerable(unknowns: Any, targets: Any, objectives: Any, limits: Any) -> None:
    if targets and (len(targets) > 1 or len(unknowns) > 1 or objectives):
        raise InputError(
            "A target takes one key to vary, and no other target or objective. For more, name "
            f'something to minimize and write the target as a constraint: "{targets[0].field}<=…".'
        )
    if not (targets or objectives or limits):
        raise InputError(
            "Say what is wanted: a target, a value to minimize or maximize, or [limits] to meet."
        )
    if len({objective.field for objective in objectives}) < len(objectives):
        raise InputError("An objective is given twice. Keep one.")
    if len(objectives) > 2:
        raise InputError("There can be two objectives at most. Make the others constraints.")


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def _objective(case: Case, name: Any, unknowns: tuple[Unknown, ...]) -> str:
    known = [*FIELDS, *(unknown.key for unknown in unknowns)]
    if isinstance(name, str) and name.strip() in known:
        return name.strip()
    if isinstance(name, str) and must_be_requested(name.strip()):
        find_field(case, name.strip())
        return with_its_quantity(case, name.strip())
    raise InputError(
        f"The objective {as_typed(name)} is neither a value of the summary nor a varied key."
        + did_you_mean(str(name), known)
    )


def _target(case: Case, text: Any) -> Limit:
    field, relation, value = _split_relation(text)
    if relation != "=":
        raise InputError(
            f'The target {as_typed(text)} must be FIELD=VALUE, as in "outlet_quality=0.4". '
            f"A bound is a constraint ({argument('subject_to')})."
        )
    return _limit(case, field, relation, value)


def _constraint(case: Case, text: Any) -> Limit:
    field, relation, value = _split_relation(text)
    if relation not in ("<=", ">="):
        raise InputError(
            f"The constraint {as_typed(text)} must be FIELD<=VALUE or FIELD>=VALUE, as in "
            '"pressure_drop<=20 kPa". In a shell, put it in quotes.'
        )
    return _limit(case, field, relation, value)


def _split_relation(text: Any) -> tuple[str, str, str]:
    match = isinstance(text, str) and len(text) < 300 and _RELATION.fullmatch(text)
    return (match[1], _SPELLINGS.get(match[2], match[2]), match[3]) if match else ("", "", "")


def _limit(case: Case, field: Any, relation: str, typed: Any) -> Limit:
    find_field(case, field)
    field = with_its_quantity(case, field)
    start = f"{field} {relation} {as_typed(typed)}"
    try:
        value = to_si(typed, field)
    except InputError as error:
        raise InputError(f"{start}: {error}") from None
    entry = quantity(field)
    if not unit_of(typed) and entry.unit == "K" and not entry.difference:
        coldest = fluid_of(case).table.constants["t_min"][0]
        if value < coldest:
            raise InputError(
                f"{start}: A bare number is in SI, so this is read as {value:g} K. "
                f'Did you mean "{value:g} °C"?'
            )
    return Limit(field, relation, value)
