"""A sized design under the other correlations, which may judge it less kindly."""

from typing import NamedTuple

from tubesim.case import Case, geometry
from tubesim.correlations.listing import models
from tubesim.results import Result
from tubesim.studies.anatomy import every_section, kinds_in_play
from tubesim.studies.comparison import Entry, compared
from tubesim.studies.sizing.question import Question

KINDS = ("boiling", "condensation", "friction", "dryout")
_WAY_OUT = "--no-check skips it."


class Check(NamedTuple):
    kind: str
    model: str
    status: str
    values: dict[str, float | None]  # of the summary fields that the question names
    broken: list[str]  # the constraints that it does not keep


def kinds_to_check(case: Case, result: Result) -> list[str]:
    used = {kind for part in every_section(case) for kind in kinds_in_play(case, result, part)}
    return [kind for kind in KINDS if kind in used]


def other_models(question: Question, case: Case, result: Result) -> list[Check]:
    """One kind is changed at a time. A model that finds no solution is listed too."""
    return [
        _check(question, entry)
        for kind in kinds_to_check(case, result)
        if (candidates := _candidates(case, kind))
        for entry in compared(case, result, kind, candidates, _WAY_OUT)._entries
        if not entry.chosen and entry.result and not entry.outside
        if entry.in_range or entry.status != "ok"
    ]


def _candidates(case: Case, kind: str) -> list[str]:
    """The diameter rules out many, which then need be neither compiled nor run."""
    channels = [section.channel for section in every_section(case)]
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
    values = {name: entry.value(name) if ok else None for name in question.fields}
    broken = [
        str(limit)
        for limit in question.limits
        if ok and ((value := values[limit.field]) is None or limit.excess(value) > 0)
    ]
    return Check(entry.model.kind, entry.model.id, entry.status, values, broken)
