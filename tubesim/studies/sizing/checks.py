"""A sized design under the other correlations, which may judge it less kindly."""

from typing import NamedTuple

from tubesim.case import Case, sections
from tubesim.case.hardware import geometry
from tubesim.correlations.listing import models
from tubesim.quantities.arguments import argument
from tubesim.results import Result
from tubesim.studies.comparison import Entry, compared
from tubesim.studies.sections import sections_using
from tubesim.studies.sizing.question import Question

KINDS = ("boiling", "condensation", "friction", "dryout")


class Check(NamedTuple):
    kind: str
    model: str
    status: str
    values: dict[str, float | None]  # of the summary fields that the question names
    broken: list[str]  # the constraints that it does not keep


def kinds_to_check(case: Case, result: Result) -> list[str]:
    return [kind for kind in KINDS if sections_using(case, result, kind)]


def other_models(question: Question, case: Case, result: Result) -> list[Check]:
    """One kind is changed at a time. A model that finds no solution is listed too."""
    way_out = f"{argument('check', False)} skips it."
    return [
        _check(question, entry)
        for kind in kinds_to_check(case, result)
        if (candidates := _candidates(case, kind))
        for entry in compared(case, result, kind, candidates, way_out)._entries
        if not entry.chosen and entry.result and not entry.outside
        if entry.in_range or entry.status != "ok"
    ]


def _candidates(case: Case, kind: str) -> list[str]:
    """The diameter rules out many, which then need be neither compiled nor run."""
    channels = [section.channel for section in sections(case)]
    if any(channel.fins is not None for channel in channels):
        return [info.id for info in models(kind)]
    sizes = [geometry.hydraulic_diameter(channel) for channel in channels]
    spans = ((info, info.ranges.get("diameter", (0.0, max(sizes)))) for info in models(kind))
    return [
        info.id
        for info, (low, high) in spans
        if not info.microfin and any(0.99 * low <= size <= 1.01 * high for size in sizes)
    ]


def _check(question: Question, entry: Entry) -> Check:
    ok = entry.status == "ok"
    if entry.status == "choked" and question.takes_critical_flow:
        ok = (entry.value("completed_fraction") or 0.0) > 1 - 1e-9
    values = {name: entry.value(name) if ok else None for name in question.fields}
    broken = [
        str(limit)
        for limit in question.limits
        if ok and ((value := values[limit.field]) is None or limit.excess(value) > 0)
    ]
    return Check(entry.model.kind, entry.model.id, "ok" if ok else entry.status, values, broken)
