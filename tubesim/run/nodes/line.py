"""The node of parts in series."""

from collections.abc import Iterator
from functools import reduce

from tubesim.run import exchanger
from tubesim.run.failure import Failure
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import POSITIONS, RULES, Columns
from tubesim.run.warnings import flow
from tubesim.solver.components.series import Series
from tubesim.solver.network.couplings.shared_stream import in_series


class LineNode(Node):
    kind = "line"
    component: Series

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        found = dict(reduce(_followed_by, inner))
        found.pop("fitting_count", None)
        if "secondary_capacity" in found:
            return found | exchanger.stream_in_series(self.children, inner)
        return found

    def failures(self, solution: Solution) -> Iterator[Failure]:
        has_own_pump = any(child.kind == "pump" for child in self.children)
        if self is solution.root and solution.boundary.is_loop and not has_own_pump:
            yield flow.vapour_at_pump(solution)


def line_of(name: str, path: str, nodes: list[Node]) -> LineNode:
    return LineNode(name, in_series([node.component for node in nodes]), path, tuple(nodes))


def _followed_by(first: Columns, second: Columns) -> Columns:
    second = second | {n: second[n] + first.get("length", 0.0) for n in POSITIONS if n in second}
    both = first | second
    if "highest_outlet_quality" not in second:
        both.pop("highest_outlet_quality", None)
    for name in first.keys() & second.keys() & RULES.keys():
        both[name] = RULES[name].in_series(name, first, second)
    return both
