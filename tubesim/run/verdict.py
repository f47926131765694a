"""The failures of a solution: the runs that they end, and those that they leave without a pass."""

from collections.abc import Iterator, Sequence

import numpy as np

from tubesim.case.schema.limits import Limit
from tubesim.results.limits import LimitCheck
from tubesim.run.failure import Failure
from tubesim.run.fields import find_field
from tubesim.run.solution import Node, Solution
from tubesim.solver.components.component import highest_in_each


def _failures(solution: Solution) -> Iterator[tuple[Node, Failure]]:
    """Those that some lane has, in flow order."""
    for node in solution.root.walk():
        for failure in node.failures(solution):
            if (failure.margin < 0).any():
                yield node, failure


def _finished_lanes(solution: Solution, node: Node, failure: Failure) -> np.ndarray:
    """The lanes that fail, in a run that has not ended for another cause."""
    return (failure.margin < 0) & solution.for_lanes(solution.status == 0, node.component)


def end_runs_beyond_the_model(solution: Solution) -> None:
    """End each run at the first part in which its fluid or a secondary stream leaves the model."""
    root = solution.root.component
    for node, failure in _failures(solution):
        if failure.status and (lanes := _finished_lanes(solution, node, failure)).any():
            node.component.outlet.status[lanes] = failure.status
            root.stop_after(root.inlet.status)


def ending_failure(solution: Solution) -> tuple[Node, Failure, int] | None:
    """The failure that ended a single run, if one did, with its node and its worst lane."""
    for node, failure in _failures(solution):
        ended = node.component.entered & (node.component.outlet.status == failure.status)
        if failure.status == solution.status[0] != 0 and (ended & (failure.margin < 0)).any():
            return node, failure, int(np.where(ended, failure.margin, np.inf).argmin())
    return None


def _unexcused(solution: Solution, limits: Sequence[Limit]) -> Iterator[tuple[Node, Failure]]:
    """The failures for which no limit stands in, on their own part or on one that holds it."""
    for node, failure in _failures(solution):
        paths = (
            find_field(solution.case, limit.field).path
            for limit in limits
            if limit.relation != ">=" and limit.field.rpartition(".")[2] in failure.excused_by
        )
        if not any(_lies_within(node, path) for path in paths):
            yield node, failure


def _lies_within(node: Node, path: str) -> bool:
    return not path or not node.path or f"{node.path}.".startswith(f"{path}.")


def failure_excesses(solution: Solution, limits: Sequence[Limit]) -> dict[str, np.ndarray]:
    """For each reason, how far each finished run fails, as `Limit.excess` has it; 0 if it holds."""
    found: dict[str, np.ndarray] = {}
    for node, failure in _unexcused(solution, limits):
        scale = Limit(failure.field, failure.relation, float(np.nanmax(failure.bound))).scale
        excess = np.where(_finished_lanes(solution, node, failure), -failure.margin / scale, 0.0)
        worst = highest_in_each(excess, len(solution.status))
        found[failure.reason] = np.maximum(found.get(failure.reason, 0.0), worst)
    return found


def failed_checks(solution: Solution) -> tuple[LimitCheck, ...]:
    """Of a single run: a row of the table of limits for each reason, from its worst part."""
    found: dict[str, list[LimitCheck]] = {}
    for node, failure in _unexcused(solution, solution.case.limits):
        if (lanes := _finished_lanes(solution, node, failure)).any():
            lane = int(np.where(lanes, failure.margin, np.inf).argmin())
            name, relation, bound = failure.limit(lane)
            value, margin = float(failure.value[lane]), float(failure.margin[lane])
            field = f"{node.path}.{name}" if "." in node.path else name
            check = LimitCheck(field, relation, bound, value, margin, False, failure.reason)
            found.setdefault(failure.reason, []).append(check)
    return tuple(min(each, key=lambda check: check.margin or 0.0) for each in found.values())
