"""Components one after another."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from tubesim.solver.components.component import Component, Stream


class Series(Component):
    keeps_superheat = True
    shares_a_stream = False  # whether a secondary stream passes several of its parts in turn
    spans_a_block = False  # whether that ties a block of branches to other parts

    def __init__(self, children: Sequence[Component]) -> None:
        super().__init__(children[0].table, len(children[0]))
        self.children = tuple(children)
        self.has_shares = any(child.has_shares for child in children)

    @classmethod
    def of_solved(cls, only: Component) -> Self:
        """A series of one component that has been solved by itself. They share their two ends."""
        series = cls.__new__(cls)
        series.table, series.children = only.table, (only,)
        series.inlet, series.outlet = only.inlet, only.outlet
        return series

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        stream = inlet
        for child in self.children:
            stream = child.carry(stream, lanes)
            if not child.keeps_superheat and np.count_nonzero(stream.is_superheated):
                stream = stream._replace(is_superheated=np.zeros(len(lanes), bool))
        return stream

    @property
    def form(self) -> object:
        return type(self)

    def between(self, start: int, stop: int | None = None) -> "Series":
        """Some of its own children, and not copies of them, as a series."""
        return Series(self.children[start:stop])

    def copy(self, lanes: np.ndarray) -> Self:
        other = super().copy(lanes)
        other.children = tuple(child.copy(lanes) for child in self.children)
        return other

    @property
    def inlet_area(self) -> np.ndarray | None:
        areas = (child.inlet_area for child in self.children)
        return next((area for area in areas if area is not None), None)

    @property
    def inlet_channels(self) -> np.ndarray | None:
        counts = (child.inlet_channels for child in self.children)
        return next((count for count in counts if count is not None), None)

    def _status_within(self) -> np.ndarray:
        status = self.inlet.status
        for child in self.children:
            status = child.stop_after(status)
        return status
