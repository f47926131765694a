"""What adds up along each part, or is its worst anywhere: sums, extremes and first events."""

import numpy as np

from tubesim.run.junctions import Junctions, junctions_of
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns


class Along(dict[Node, Columns]):
    """The columns of each node, worked out on first use."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._junctions: dict[Node, Junctions] = {}

    def junctions(self, node: Node) -> Junctions:
        """Of a channel whose section has named dies."""
        if node not in self._junctions:
            with np.errstate(all="ignore"):
                self._junctions[node] = junctions_of(node, len(self.solution.status))
        return self._junctions[node]

    def junction_temperatures(self, node: Node) -> np.ndarray:
        """At each station of each lane of a channel."""
        if node.section and node.section.named_dies:
            return self.junctions(node).at_stations
        return node.component.stations["junction_temperature"]  # type: ignore[attr-defined]

    def __missing__(self, node: Node) -> Columns:
        component = node.component
        with np.errstate(all="ignore"):
            found = node.columns(self.solution, [self[child] for child in node.children])
            if component.volume is not None:
                found = found | {"charge": found.get("charge", 0.0) + component.held_charge}
            if node.models and node.section and node.section.named_dies:
                highest = np.where(component.entered, self.junctions(node).highest, np.nan)
                found["max_junction_temperature"] = highest
        for slopes in self.solution.slopes, self.solution.left_slopes:
            if (slope := slopes.get(component)) is not None:
                least = np.fmin(slope, found.get("ledinegg_slope", np.nan))
                found = found | {"ledinegg_slope": least}
        self[node] = found
        return found
