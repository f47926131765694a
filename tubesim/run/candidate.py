"""A warning in the making: the lanes that it applies to, and its words for any one of them."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.correlations.catalogue import Model
from tubesim.results.warning import Level

Stretch = tuple[float, float]


class Candidate(NamedTuple):
    """Of one node. Candidates with the same code, cause and model become one warning."""

    code: str
    mask: Any  # over the node's lanes, or True for all
    sentence: Callable[[int], str]  # for a lane
    stretch: Callable[[int], Stretch] | None = None  # from the node's inlet; all of it if absent
    cause: Any = ""  # or a function of the lane
    margin: np.ndarray | None = None  # the lane with the least is the one that it speaks of
    model: Model | None = None
    quantities: Callable[[int], list[str]] | None = None  # outside the model's range, in a lane
    distances: Callable[[int], Mapping[str, float]] | None = None  # see `warnings.distance`
    level: Level | None = None  # in place of the one that its code has


def fixed(text: str) -> Callable[[int], str]:
    return lambda _: text


def where_flagged(channel: Any, field: str, bits: int = -1) -> Callable[[int], Stretch]:
    """From the first station of a channel that has one of these bits in this field to the last."""

    def stretch(lane: int) -> Stretch:
        stations = channel.stations[lane, : channel.runs["stations"][lane]]
        z = stations["z"][stations[field] & bits != 0]
        return (float(z[0]), float(z[-1])) if len(z) else (0.0, float(channel.runs["z"][lane]))

    return stretch
