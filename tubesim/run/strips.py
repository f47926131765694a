"""A heat sink cut into groups of neighbouring channels, each with its share of the power map."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.run.heating import stepped
from tubesim.solver.march import Shape

MOST_AUTOMATIC_GROUPS = 64


class Strips(NamedTuple):
    edges: np.ndarray  # channel numbers, from 0 to the count
    power_share: np.ndarray
    shape: Shape | None  # a row for each group, where there is a die

    @property
    def channel_share(self) -> np.ndarray:
        return np.diff(self.edges) / self.edges[-1]


def number(value: Any) -> float:
    """The value of one run, whether the case holds it as a number or as a column of one."""
    return float(np.ravel(value)[0])


def strips_of(section: Section, groups: Any) -> Strips:
    """Unless told how many, keep apart all channels that can differ, up to a limit."""
    sink, heating, count = section.heat_sink, section.heating, int(number(section.count))
    assert sink is not None
    wanted = min(count, MOST_AUTOMATIC_GROUPS if groups is None else int(number(groups)))
    edges = np.rint(np.linspace(0, count, wanted + 1)).astype(int)
    if heating is None or heating.die is None:
        return Strips(edges, np.diff(edges) / count, None)

    starts, power = _power_by_channel(section, count)
    differs = np.abs(np.diff(power, axis=0)).max(1, initial=0) > 1e-9 * power.max()
    alike = np.concatenate([[0], 1 + np.flatnonzero(differs), [count]])
    if groups is None and (len(alike) == 2 or not sink.conduction):
        edges = alike
    power = np.add.reduceat(power, edges[:-1])
    length = number(section.channel.length)
    per_length = power / np.diff(np.append(starts, length))
    return Strips(edges, power.sum(1) / power.sum(), stepped(starts, per_length, length))


def _power_by_channel(section: Section, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each stretch starts, and the weight under each channel in it."""
    assert section.heating and section.heating.die and section.heat_sink
    die, length = section.heating.die, number(section.channel.length)
    weights = np.array(section.heating.power_map or [[1.0]], float)
    rows = number(die.offset_across) + np.linspace(0, number(die.width), len(weights) + 1)
    channels = np.linspace(0, number(section.heat_sink.width), count + 1)
    covered = np.clip((channels[:, None] - rows[:-1]) / np.diff(rows), 0, 1)
    power = np.pad(np.diff(covered, axis=0) @ weights, ((0, 0), (1, 1)))
    columns = number(die.offset_along) + np.linspace(0, number(die.length), weights.shape[1] + 1)
    starts = np.append(0.0, columns)
    real = np.diff(np.append(starts, length)) > 1e-6 * length
    return starts[real], power[:, real]
