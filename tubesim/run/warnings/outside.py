"""Warnings about an exchanger: the models of its outside, and the dangers that it is spared."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from tubesim.case import Section
from tubesim.evaluation import outside
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.heating import is_exchanger
from tubesim.run.solution import Node
from tubesim.solver.components.channel import Channel


def of_surface(node: Node, channel: Channel) -> Iterator[Candidate]:
    """The models of an annulus or of fins, where they are outside their range or their fluid."""
    if node.outside is None or (flow := node.outside.flow) is None:
        return
    assert node.section is not None and node.section.secondary is not None
    for model in node.outside.models:
        yield Candidate(
            f"{model.kind}_range",
            np.broadcast_to(outside.is_beyond_range(model, flow), len(channel)),
            partial(outside.range_sentence, model, flow),
            cause=partial(outside.range_sentence, model, flow),
            model=model,
            quantities=partial(outside.quantities_beyond, model, flow),
        )
        if doubt := outside.doubt_about_fluid(model, node.section.secondary.fluid):
            yield Candidate("model_fluid", True, fixed(doubt), model=model)


def softened(section: Section, candidates: Iterable[Candidate]) -> Iterable[Candidate]:
    """Where a temperature is given, a wall that dries takes less heat, and cannot burn out."""
    return map(_without_burnout, candidates) if is_exchanger(section.heating) else candidates


def _without_burnout(candidate: Candidate) -> Candidate:
    if candidate.code in ("dryout", "dryout_at_chf", "subcooled_burnout"):
        return candidate._replace(level="warning", cause="exchanger")
    if candidate.code != "low_chf_ratio" or (ratio := candidate.margin) is None:
        return candidate

    def sentence(lane: int) -> str:
        return (
            f"The critical heat flux is {ratio[lane]:.2f} times the flux. That flux is not "
            "imposed, so a wall that dries takes less heat, and does not overheat."
        )

    return candidate._replace(level="note", cause="exchanger", sentence=sentence)
