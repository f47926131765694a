"""Plates on which some channels starve, which are solved again on narrower groups.

The automatic groups follow the power. Where the flow runs away from the hottest channels, it can
change from one channel to the next wherever it likes, and only the solution shows that.
"""

import numpy as np

from tubesim.case.layout import Line, with_sections
from tubesim.run.build import MOST_GROUP_CELLS
from tubesim.run.channel_groups import MOST_AUTOMATIC_GROUPS, NARROW_LANES
from tubesim.run.node import Node
from tubesim.solver.network.base import ChannelsOnBase

STARVED = 0.35  # the lowest mass flux of any group, over the highest


def starved_runs(root: Node, groups: object) -> np.ndarray:
    """Which runs of a solved network need narrower groups, given `solver.groups`."""
    starved = np.zeros(len(root.component), bool)
    plates = [(node.groups, channel) for node, _, channel in root.channels() if node.groups]
    cells = sum(
        (NARROW_LANES + MOST_AUTOMATIC_GROUPS * cut.passes) * channel.runs["cells"][0]
        for cut, channel in plates
    )
    for cut, channel in plates if groups is None and cells <= MOST_GROUP_CELLS else ():
        count = cut.edges.shape[1] - 1
        if isinstance(channel, ChannelsOnBase) and 1 < count < NARROW_LANES // cut.passes:
            flux = channel.runs["mass_flux"].reshape(len(starved), -1)
            starved |= (flux.min(1) < STARVED * flux.max(1)) & (count < cut.edges[:, -1])
    return starved


def with_narrow_groups(layout: Line) -> Line:
    return with_sections(layout, lambda section: section._replace(narrow_groups=True))
