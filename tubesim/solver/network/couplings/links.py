"""Thermal links: heat that ties channels of one line together, other than through their own flow.

What reaches a channel from further downstream is not known when the flow passes it. A link names
such values as its unknowns, and `LinkedSeries` is evaluated until they are what it implies.
The linked line is thus a component like any other: the searches for a pressure or a flow, and the
probes of a slope, all see it with its links solved.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from tubesim.numerics.anderson import Anderson
from tubesim.solver import statuses
from tubesim.solver.components.component import Component, Stream
from tubesim.solver.components.series import Series

TOLERANCE = 2e-7  # K
ACCEPTABLE = 2e-4  # K, where a model's jump lets the iteration come no nearer
STALL_ITERATIONS = 15  # evaluations before `ACCEPTABLE` will do
MOST_EVALUATIONS = 200


class ThermalLink(Protocol):
    """It keeps its state in the line's `parts`, so that it serves copies of the line too.

    Its unknowns are temperatures in K, with a row for each lane and a column for each unknown.
    """

    @property
    def members(self) -> tuple[int, ...]:
        """The places in the line of the parts that it joins, in rising order."""

    def at(self, members: tuple[int, ...]) -> "ThermalLink":
        """The same link between the parts at these places."""

    def hand_on(self, parts: Sequence[Any], place: int, lanes: np.ndarray) -> None:
        """Pass downstream what the part at this place has just made known."""

    def unknowns(self, parts: Sequence[Any], lanes: np.ndarray) -> np.ndarray:
        """As the last evaluation took them."""

    def implied(self, parts: Sequence[Any], lanes: np.ndarray) -> np.ndarray:
        """The unknowns as the last evaluation says that they should be."""

    def impose(self, parts: Sequence[Any], lanes: np.ndarray, unknowns: np.ndarray) -> None:
        """Set the unknowns for the next evaluation."""


class LinkedSeries(Series):
    """Components one after another, some of which are joined by thermal links."""

    def __init__(self, children: Sequence[Component], links: Sequence[ThermalLink]) -> None:
        super().__init__(children)
        self.links = tuple(links)

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        first = min(link.members[0] for link in self.links)
        end = max(link.members[-1] for link in self.links) + 1
        stream = self._pass(range(first), inlet, lanes)
        stream = self._settle(range(first, end), stream, lanes)
        return self._pass(range(end, len(self.children)), stream, lanes)

    def between(self, start: int, stop: int | None = None) -> Series:
        """With the links that join any of them. What enters from the other parts is held."""
        places = range(len(self.children))[start:stop]
        links = [
            link.at(members)
            for link in self.links
            if len(members := tuple(place - start for place in link.members if place in places)) > 1
        ]
        children = self.children[start:stop]
        return LinkedSeries(children, links) if links else Series(children)

    def _pass(self, places: range, stream: Stream, lanes: np.ndarray) -> Stream:
        for place in places:
            stream = self.children[place].carry(stream, lanes)
            for link in self.links:
                link.hand_on(self.children, place, lanes)
        return stream

    def _settle(self, places: range, inlet: Stream, lanes: np.ndarray) -> Stream:
        """Pass through the linked parts until the links agree. Each lane stops on its own."""
        parts, rows = self.children, np.arange(len(lanes))
        counts = [link.unknowns(parts, lanes).shape[1] for link in self.links]
        acceleration = Anderson(len(lanes), sum(counts))
        for evaluation in range(MOST_EVALUATIONS):
            self._pass(places, inlet.take(rows), own := lanes[rows])
            taken = np.hstack([link.unknowns(parts, own) for link in self.links])
            residuals = np.hstack([link.implied(parts, own) for link in self.links]) - taken
            tolerance = TOLERANCE if evaluation < STALL_ITERATIONS else ACCEPTABLE
            unconverged = np.abs(residuals).max(1, initial=0.0) > tolerance
            if not len(rows := rows[unconverged]):
                break
            better = acceleration.step(rows, taken[unconverged], residuals[unconverged])
            each = np.split(better, np.cumsum(counts)[:-1], axis=1)
            for link, unknowns in zip(self.links, each, strict=True):
                link.impose(parts, lanes[rows], unknowns)
        last = parts[places[-1]].outlet
        last.status[lanes[rows]] = statuses.COUNTERFLOW_FAILED
        return last.take(lanes)
