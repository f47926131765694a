"""The lines of a solved case whose flow could run away, each at its operating point."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tubesim.run.characteristic import at_other_flows
from tubesim.run.parts import group_names
from tubesim.run.solution import Node, Solution
from tubesim.run.summary import Summaries
from tubesim.solver.components.manifold import Manifold
from tubesim.solver.components.parallel import Parallel


class TracedLine(NamedTuple):
    name: str
    solution: Solution
    node: Node
    lane: int
    summary: dict[str, Any]
    restriction: str  # the key of its inlet loss coefficient; "" for the whole case, which has none
    scale: float = 1.0  # a heat sink's group stands for a whole one with all its channels alike

    @property
    def channel_area(self) -> float:
        """Of one of the channels that the flow enters first, in m²."""
        component: Any = self.node.component
        return float(component.inlet_area[self.lane] / component.inlet_channels[self.lane])

    def at(self, flows: np.ndarray) -> dict[str, np.ndarray]:
        return at_other_flows(self.solution, self.node, self.lane, flows / self.scale)


def lines_of(solution: Solution) -> list[TracedLine]:
    """Each branch and each heat sink, and the whole if it is driven or has neither.

    A whole with a manifold is left out: each point of its curve would be a solution of it all.
    """
    summaries, root = Summaries(solution), solution.root
    lines = list(_within(summaries, root))
    is_driven = root.component in solution.slopes and solution.boundary.flow is None
    has_manifold = any(isinstance(part, Manifold) for part in root.component.walk())
    if not lines or (is_driven and not has_manifold):
        name = "whole case" if lines else "channel"
        lines.insert(0, TracedLine(name, solution, root, 0, summaries.as_dict(root), ""))
    return lines


def _within(summaries: Summaries, node: Node) -> Iterator[TracedLine]:
    solution = summaries.solution
    if node.section and node.section.heat_sink:
        yield from _of_heat_sink(summaries, node, node.section.place.key("heat_sink."))
        return
    for child in _least_fed_taps(node) if isinstance(node.component, Manifold) else node.children:
        is_only_a_heat_sink = len(child.children) == 1 and bool(child.children[0].children)
        if isinstance(node.component, Parallel) and not is_only_a_heat_sink:
            key = f"{child.path}.inlet_loss_coefficient"
            yield TracedLine(child.name, solution, child, 0, summaries.as_dict(child), key)
        yield from _within(summaries, child)


def _least_fed_taps(manifold: Node) -> list[Node]:
    """Of each branch, the copy that takes the least flow."""
    copies: dict[str, list[Node]] = {}
    for tap in manifold.children:
        copies.setdefault(tap.path, []).append(tap)
    return [min(taps, key=lambda tap: tap.component.inlet.mass_flow[0]) for taps in copies.values()]


def _of_heat_sink(summaries: Summaries, node: Node, table: str) -> Iterator[TracedLine]:
    """Of its groups, those with the most heat, the least, and the lowest slope."""
    solution = summaries.solution
    if "branch." in node.path and node.address is None and not _has_own(solution, node):
        table = "heat_sink"
    key = f"{table}.inlet_loss_coefficient"
    if node.groups is None:
        yield TracedLine(node.name, solution, node, 0, summaries.as_dict(node), key)
        return
    groups, shares = node.children[0], node.groups.channel_share
    heats = summaries.column(groups, "heat_rate") / shares
    slopes = np.nan_to_num(summaries.column(groups, "ledinegg_slope")) * shares
    for lane in dict.fromkeys(map(int, (heats.argmax(), slopes.argmin(), heats.argmin()))):
        name = (f"{node.name}, " if "." in node.path else "") + group_names(node.groups)[lane]
        summary = summaries.as_dict(groups, lane)
        yield TracedLine(name, solution, groups, lane, summary, key, 1 / shares[lane])


def _has_own(solution: Solution, node: Node) -> bool:
    """Whether a branch gives its heat sink itself, and does not take the top-level one."""
    assert node.section is not None
    entries = node.section.place.entries
    return len(entries) > 1 or solution.case.branch[entries[0][1] - 1].heat_sink is not None
