"""Warnings about the models of an exchanger's outside."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tubesim.evaluation import outside
from tubesim.run.candidate import Candidate, fixed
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
