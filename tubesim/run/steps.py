"""`solver.tolerance` as the steps of a channel."""

from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.run.heating import conducts
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records
from tubesim.solver.march.loop import station_room

# Of the error that a step may make, for the pressure drop and the heat. A condensing flow's density
# rises ever faster, so the last steps understate the next one's error.
_SHARE, _SHARE_WHEN_COOLED = 0.6, 0.25


def keeps_faces(section: Section) -> bool:
    """Whether a grid lies over its cells: that of a base, a conducting wall or an exchange."""
    return bool(section.heat_sink or section.partner or conducts(section))


def hold_to_tolerance(channel: Channel, section: Section, tolerance: Any) -> None:
    """Let the march choose this channel's steps. `tolerance` has a value for each run, or one.

    Its cells go, unless it `keeps_faces`. Each step is then a station, if it keeps stations.
    """
    runs = channel.runs
    runs["tolerance"] = np.repeat(tolerance, len(runs) // np.size(tolerance))
    runs["drop_share"] = np.where(runs["mean_applied_flux"] < 0, _SHARE_WHEN_COOLED, _SHARE)
    if keeps_faces(section):
        return
    runs["cells"] = 1
    if channel.stations is not None:
        room = station_room(runs) + 4 * channel.profile.z.shape[1]
        channel.stations = np.zeros((len(runs), room), records.STATION)
