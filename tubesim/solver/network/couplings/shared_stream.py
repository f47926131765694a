"""The thermal link of a secondary stream that passes several channels in turn."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tubesim.solver.components.channel import Channel


class StreamInTurn(NamedTuple):
    """What leaves one channel's outside enters the next. See `links.ThermalLink`.

    In parallel flow that is known as the evaluation goes. In counterflow each channel is solved for
    the temperature at which its stream enters, and those are the unknowns, but for the last one's.
    """

    members: tuple[int, ...]
    counterflow: bool

    def at(self, members: tuple[int, ...]) -> "StreamInTurn":
        return self._replace(members=members)

    def hand_on(self, parts: Sequence[Channel], place: int, lanes: np.ndarray) -> None:
        if not self.counterflow and place in self.members[:-1]:
            runs = parts[self.members[self.members.index(place) + 1]].runs
            leaving = _leaving(parts[place], lanes)
            runs["secondary_inlet"][lanes] = runs["secondary_start"][lanes] = leaving

    def unknowns(self, parts: Sequence[Channel], lanes: np.ndarray) -> np.ndarray:
        columns = [parts[place].runs["secondary_inlet"][lanes] for place in self._unknown_at]
        return np.reshape(columns, (-1, len(lanes))).T

    def implied(self, parts: Sequence[Channel], lanes: np.ndarray) -> np.ndarray:
        """Follow the stream from its inlet, and carry each correction on through the channels."""
        implied, correction = self.unknowns(parts, lanes), 0.0
        for column in reversed(range(len(self._unknown_at))):
            source = parts[self.members[column + 1]]
            arriving = _leaving(source, lanes) + _passed_on(source, lanes) * correction
            correction = arriving - implied[:, column]
            implied[:, column] = arriving
        return implied

    def impose(self, parts: Sequence[Channel], lanes: np.ndarray, unknowns: np.ndarray) -> None:
        for place, entering in zip(self._unknown_at, unknowns.T, strict=True):
            runs = parts[place].runs
            change = entering - runs["secondary_inlet"][lanes]
            runs["secondary_start"][lanes] += _passed_on(parts[place], lanes) * change
            runs["secondary_inlet"][lanes] = entering

    @property
    def _unknown_at(self) -> tuple[int, ...]:
        return self.members[:-1] if self.counterflow else ()


def _leaving(channel: Channel, lanes: np.ndarray) -> np.ndarray:
    """The stream's temperature after a channel, in K. One that the flow never reached is idle."""
    runs = channel.runs
    cooling = np.abs(runs["secondary_rate"][lanes]) * runs["secondary_heat"][lanes]
    is_known = channel.entered[lanes] & np.isfinite(cooling)
    return runs["secondary_inlet"][lanes] - np.where(is_known, cooling, 0.0)


def _passed_on(channel: Channel, lanes: np.ndarray) -> np.ndarray:
    """The share of a change in a counterflow stream's inlet temperature that reaches its outlet."""
    slope = np.fmax(channel.runs["shooting_slope"][lanes], 1.0)
    return np.where(channel.entered[lanes], 1 / slope, 1.0)
