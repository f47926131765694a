"""The answer of `size`, for the terminal."""

import math
from itertools import groupby

from tubesim.case import sections
from tubesim.case.keys.kinds import listed
from tubesim.quantities.units import show
from tubesim.studies.sizing.answer import Sizing
from tubesim.studies.sizing.checks import Check, kinds_to_check
from tubesim.studies.sizing.question import Limit, Question
from tubesim.views.run.limits import limits_text, may_oscillate
from tubesim.views.run.scenarios import scenario_label
from tubesim.views.run.verdict import verdict
from tubesim.views.text import aligned, block, paragraphs, span, wrapped


def sizing_text(sizing: Sizing) -> str:
    """All but the checks, which take a while."""
    question = sizing._question
    if sizing.result is None:
        blocks = [wrapped(f"No solution. {sizing.message}")]
        if sizing.nearest and not question.target:
            blocks += [_design("Nearest design, which is not an answer", sizing), _limits(sizing)]
    else:
        title = "Compromise design" if len(question.objectives) == 2 else "Design"
        headline, result = _headline(sizing), sizing._governing()[2]
        if any(map(may_oscillate, sizing.result.every_scenario.values())):
            headline += (
                " But it may oscillate: add the constraint decay_ratio<=0.8 to prevent that."
            )
        if name := sizing.governing_scenario:
            headline += f" It is {scenario_label(name)} that governs."
        blocks = [wrapped(headline), _front(sizing), _design(title, sizing)]
        is_critical = result.status == "choked"  # which a note explains
        fails = any(check.reason for check in result.limits)
        blocks += [_limits(sizing), limits_text(result) if fails else ""]
        blocks += ["" if is_critical else wrapped(verdict(result))]
    return paragraphs(*blocks, *map(wrapped, sizing.notes))


def shown(question: Question, name: str, value: float | None, digits: int = 4) -> str:
    """A value of an unknown or of the summary."""
    unknown = next((each for each in question.unknowns if each.key == name), None)
    return unknown.show(value, 7) if unknown and value is not None else show(value, name, digits)


def _headline(sizing: Sizing) -> str:
    assert sizing.result is not None
    question, found = sizing._question, sizing._question.values_in(sizing.result) | sizing.values
    if question.target:
        ((key, value),) = sizing.values.items()
        return f"{question.target} is met at {key} = {shown(question, key, value)}."
    aims = [f"{'lowest' if sign > 0 else 'highest'} {name}" for name, sign in question.objectives]
    effort = f"({sizing.runs:,} runs)"
    if len(aims) == 2:
        return f"The {aims[0]} against the {aims[1]} {effort}."
    if not aims:
        return f"This design keeps the constraints with the most room to spare {effort}."
    name = question.objectives[0].field
    return f"The {aims[0]} found is {shown(question, name, found[name])} {effort}."


def _design(title: str, sizing: Sizing) -> str:
    question, values = sizing._question, sizing.values or sizing.nearest
    rows = []
    for unknown in question.unknowns:
        ends = f"{unknown.show(unknown.low)} to {unknown.show(unknown.high)}"
        end = unknown.end(value := values[unknown.key])
        place = f"at the {end} end of {ends}" if end else f"within {ends}"
        rows.append((unknown.key, shown(question, unknown.key, value), place))
    every = sections(sizing.case) if sizing.case else []
    plates = [(each.name, each.plate.channels) for each in every if each.plate]
    for name, count in plates:
        rows.append(("channels" + (f" of {name}" if len(plates) > 1 else ""), str(count), ""))
    return block(title, rows)


def _limits(sizing: Sizing) -> str:
    has_scenarios = bool(sizing._question.case.scenario)
    rows = [
        (
            each.field,
            show(each.value, each.field),
            f"{each.relation} {show(each.limit, each.field, 6)}",
            "broken" if not each.met else "binds" if each.binds else "",
            scenario if has_scenarios else "",
        )
        for each, scenario in zip(sizing.constraints, sizing.worst_scenarios, strict=True)
    ]
    return block("Constraints" + (", each in its worst scenario" if has_scenarios else ""), rows)


def _front(sizing: Sizing) -> str:
    question, front = sizing._question, sizing._front
    if front is None:
        return ""
    keys = [unknown.key for unknown in question.unknowns]
    names = list(dict.fromkeys([*(objective.field for objective in question.objectives), *keys]))
    rows = [("", *names)]
    for index in range(len(front[keys[0]])):
        cells = (shown(question, name, front[name][index]) for name in names)
        rows.append(("*" if index == sizing._compromise else "", *cells))
    return "\n".join(["Pareto front (* the compromise)", *aligned(rows, "")])


def checks_text(sizing: Sizing) -> str:
    title = "The same design under the other models that are in range"
    if name := sizing.governing_scenario:
        title += f", in {scenario_label(name)}"
    question, case, result = sizing._governing()
    rows, failures = [("", "Models", *question.fields)], []
    for kind, grouped in groupby(sizing.checks, lambda check: check.kind):
        checks = list(grouped)
        rows.append((kind, str(len(checks)), *(_spread(checks, name) for name in question.fields)))
        for limit in question.limits:
            if broken := [check for check in checks if str(limit) in check.broken]:
                failures.append(_breach(limit, broken, checks))
        if failed := [check.model for check in checks if check.status != "ok"]:
            failures.append(f"There is no solution under the {kind} model {listed(failed, 'or')}.")
    if question.limits and sizing.checks and not failures:
        failures.append("It keeps every constraint under each of them.")
    checked = {check.kind for check in sizing.checks}
    if alone := [kind for kind in kinds_to_check(case, result) if kind not in checked]:
        failures.append(f"No other {listed(alone, 'or')} model is in range.")
    if not (checked or failures):
        return ""
    table = block(title, rows) if checked else title
    return "\n".join([table, *(wrapped(text, "  ", "    ") for text in failures)])


def _spread(checks: list[Check], name: str) -> str:
    values = [value for check in checks if (value := check.values[name]) is not None]
    absent = ", or none" if any(c.status == "ok" and c.values[name] is None for c in checks) else ""
    return span(values, name) + absent if values else "none"


def _breach(limit: Limit, broken: list[Check], every: list[Check]) -> str:
    def excess(check: Check) -> float:
        return math.inf if (value := check.values[limit.field]) is None else limit.excess(value)

    worst = max(broken, key=excess)
    return (
        f"{limit} fails under {len(broken)} of {len(every)} {worst.kind} models; at worst "
        f"{show(worst.values[limit.field], limit.field, 5)}, with {worst.model}."
    )
