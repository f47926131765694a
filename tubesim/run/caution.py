"""A warning in the making: the lanes that it applies to, and its words for any one of them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Stretch = tuple[float, float]


class Caution(NamedTuple):
    code: str
    mask: Any  # over the lanes, or True for all
    sentence: Callable[[int], str]  # for a lane
    stretch: Callable[[int], Stretch] | None = None  # the whole line if absent
    cause: str = ""  # cautions with the same code and cause are one warning
    margin: np.ndarray | None = None  # the lane with the least is the one that it speaks of


def fixed(text: str) -> Callable[[int], str]:
    return lambda _: text
