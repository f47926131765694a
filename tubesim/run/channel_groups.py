"""A heat sink cut into groups of neighbouring channels, each with its share of the power map."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.run.heating import stepped
from tubesim.solver.march.loop import FluxProfile

MOST_AUTOMATIC_GROUPS = 64


class ChannelGroups(NamedTuple):
    """For runs that all have as many groups. Lanes are the groups of each run in turn."""

    edges: np.ndarray  # runs x (groups + 1): channel numbers, from 0 to the count
    profile: FluxProfile | None  # where there is a die: each group's flux over the plate's mean
    profile_rows: np.ndarray  # of each lane

    @property
    def per_run(self) -> int:
        return self.edges.shape[1] - 1

    @property
    def channel_share(self) -> np.ndarray:
        """Of each lane."""
        return (np.diff(self.edges) / self.edges[:, -1:]).ravel()


class _Plate(NamedTuple):
    """The numbers that decide one run's groups. Those of the die are 0 if there is none."""

    channels: float
    groups: float  # 0 for automatic
    width: float
    length: float
    die_width: float = 0.0
    die_length: float = 0.0
    offset_across: float = 0.0
    offset_along: float = 0.0


def has_groups(section: Section, groups: Any) -> bool:
    """Whether a section is a heat sink that is cut into groups, given `solver.groups`."""
    has_die = section.heating is not None and section.heating.die is not None
    return section.heat_sink is not None and (has_die or groups is not None)


def group_counts(section: Section, groups: Any, runs: int) -> np.ndarray:
    """How many groups each run has."""
    plates, which = _distinct_plates(section, groups, runs)
    return np.array([len(_cut(section, plate)[0]) - 1 for plate in plates])[which]


def channel_groups(section: Section, groups: Any, runs: int) -> ChannelGroups:
    plates, which = _distinct_plates(section, groups, runs)
    edges, profiles = zip(*(_cut(section, plate) for plate in plates), strict=True)
    count = len(edges[0]) - 1
    rows = (count * which[:, None] + np.arange(count)).ravel()
    if profiles[0] is None:
        return ChannelGroups(np.array(edges)[which], None, 0 * rows)
    knots = max(profile.z.shape[1] for profile in profiles)
    z, relative = (
        np.vstack([np.pad(each, ((0, 0), (0, knots - each.shape[1])), "edge") for each in arrays])
        for arrays in zip(*profiles, strict=True)
    )
    return ChannelGroups(np.array(edges)[which], FluxProfile(z, relative), rows)


def _distinct_plates(section: Section, groups: Any, runs: int) -> tuple[list[_Plate], np.ndarray]:
    """The plates that differ among the runs, and which of them each run has."""
    assert section.heat_sink is not None
    numbers = [section.count, 0 if groups is None else groups]
    numbers += [section.heat_sink.width, section.channel.length]
    if section.heating and (die := section.heating.die):
        numbers += [die.width, die.length, die.offset_across, die.offset_along]
    table = np.column_stack([np.broadcast_to(number, runs) for number in numbers])
    distinct, which = np.unique(table, axis=0, return_inverse=True)
    return [_Plate(*row) for row in distinct.tolist()], which.ravel()


def _cut(section: Section, plate: _Plate) -> tuple[np.ndarray, Any]:
    """The groups' edges, and their flux profiles if there is a die.

    Unless it is told how many, it keeps apart all channels that can differ, up to a limit.
    """
    assert section.heat_sink is not None
    count = int(plate.channels)
    wanted = min(count, int(plate.groups) or MOST_AUTOMATIC_GROUPS)
    edges = np.rint(np.linspace(0, count, wanted + 1)).astype(int)
    if section.heating is None or section.heating.die is None:
        return edges, None
    starts, power = _power_by_channel(plate, np.array(section.heating.power_map or [[1.0]], float))
    differs = np.abs(np.diff(power, axis=0)).max(1, initial=0) > 1e-9 * power.max()
    alike = np.concatenate([[0], 1 + np.flatnonzero(differs), [count]])
    if not plate.groups and (len(alike) == 2 or not section.heat_sink.conduction):
        edges = alike
    power = np.add.reduceat(power, edges[:-1]) / power.sum()
    share_of_area = np.outer(np.diff(edges) / count, np.diff(starts, append=plate.length))
    return edges, stepped(starts, power * plate.length / share_of_area, plate.length)


def _power_by_channel(plate: _Plate, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each stretch along the flow starts, and the weight under each channel in it."""
    rows = plate.offset_across + np.linspace(0, plate.die_width, len(weights) + 1)
    channels = np.linspace(0, plate.width, int(plate.channels) + 1)
    covered = np.clip((channels[:, None] - rows[:-1]) / np.diff(rows), 0, 1)
    power = np.pad(np.diff(covered, axis=0) @ weights, ((0, 0), (1, 1)))
    columns = plate.offset_along + np.linspace(0, plate.die_length, weights.shape[1] + 1)
    starts = np.append(0.0, columns)
    real = np.diff(np.append(starts, plate.length)) > 1e-6 * plate.length
    return starts[real], power[:, real]
