"""The exchanges between the segments of a case, as the solver takes them."""

import numpy as np

from tubesim.case.exchanges import conductance_between
from tubesim.run.node import Node
from tubesim.solver.network.couplings.exchange import Exchange


def exchanges_within(root: Node) -> list[Exchange]:
    """One for each pair of partners, in the order in which the flow completes them."""
    waiting, found = {}, []
    for _, section, channel in root.channels():
        if not section.partner:
            continue
        if section.partner not in waiting:
            waiting[section.path] = section, channel
            continue
        assert section.heating is not None and section.heating.exchange is not None
        upstream, first = waiting[section.partner]
        conductance = np.full(len(channel), conductance_between(upstream, section))
        counterflow = section.heating.exchange.arrangement == "counter"
        found.append(Exchange(first, channel, conductance, counterflow))
    return found
