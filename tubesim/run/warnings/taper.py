"""The warning about a channel that widens too quickly."""

from collections.abc import Iterator

import numpy as np

from tubesim.case import geometry
from tubesim.case.layout import Section
from tubesim.run.candidate import Candidate
from tubesim.solver.components.channel import Channel

SEPARATES_FROM = 4.0  # degrees: the half-angle of a cone with the same areas


def of_taper(section: Section, channel: Channel) -> Iterator[Candidate]:
    if not len(channel.tapers):
        return
    ends = [np.sqrt(geometry.area(section.channel.at(end)) / np.pi) for end in (0.0, 1.0)]
    widening = np.repeat(ends[1] - ends[0], len(channel) // np.size(ends[1] - ends[0]))
    half_angle = np.degrees(np.arctan(widening / channel.runs["segment_length"]))

    def separates(lane: int) -> str:
        return (
            f"The channel widens like a cone with a half-angle of {half_angle[lane]:.2g}°. Above "
            f"about {SEPARATES_FROM:g}° the flow leaves the wall, and regains less pressure than "
            "is computed."
        )

    yield Candidate("taper_separates", half_angle > SEPARATES_FROM, separates)
