"""Temperatures in a log that no working sensor gave, such as a logger's 9999 for an open one."""

from collections.abc import Iterator, Mapping

import numpy as np

_CODE_ABOVE = 1250.0  # K: just under 999 °C, the smallest of the usual codes
_GLOWING = 900.0  # K
_HOTTEST = 2100.0  # K: no thermocouple on a metal wall reads more
_SPIKE = 100.0  # K


def out_of_range(temperatures: Mapping[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    """Each column's name, with a mask of its rows that are below 0 K or far above the rest."""
    # After dryout a wall can pass 1250 K, but then another sensor is nearly as hot.
    glowing = np.any([(t > _GLOWING) & (t <= _CODE_ABOVE) for t in temperatures.values()], axis=0)
    for name, values in temperatures.items():
        yield name, (values <= 0) | (values > np.where(glowing, _HOTTEST, _CODE_ABOVE))


def spikes(along_wall: Mapping[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    """Each sensor's name, with a mask of its rows that are 100 K from two neighbours that agree.

    The sensors are in flow order. A dryout front is no spike: the last sensor may be hot, and the
    first may be the only cool one.
    """
    names, columns = list(along_wall), list(along_wall.values())
    for index, name in enumerate(names if len(names) > 2 else ()):
        middle = min(max(index, 1), len(names) - 2)
        one, other = (columns[i] for i in (middle - 1, middle, middle + 1) if i != index)
        cold = (columns[index] < np.minimum(one, other) - _SPIKE) & (index > 0)
        hot = (columns[index] > np.maximum(one, other) + _SPIKE) & (index < len(names) - 1)
        yield name, (cold | hot) & (np.abs(one - other) < _SPIKE / 2)
