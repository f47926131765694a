"""A sized design under the other correlations, which may judge it less kindly."""

from typing import NamedTuple

from tubesim.case import Case
from tubesim.results import Result
from tubesim.studies.sizing.question import Question

KINDS = ("boiling", "friction", "dryout")


class Check(NamedTuple):
    kind: str
    model: str
    status: str
    values: dict[str, float | None]  # of the summary fields that the question names
    broken: list[str]  # the constraints that it does not keep


def other_models(question: Question, case: Case, result: Result) -> list[Check]:
    return []
