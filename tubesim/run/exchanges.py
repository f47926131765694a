"""The exchanges between the segments of a case, as the solver takes them."""

import numpy as np

from tubesim.case.hardware.exchanges import conductance_between
from tubesim.case.hardware.layout import sections_with_copies
from tubesim.run.solution import Solution
from tubesim.solver.network.couplings.exchange import Exchange
from tubesim.solver.network.couplings.exchanging_side import ExchangingSide


def exchanges_within(solution: Solution) -> list[Exchange]:
    """One for each pair of partners, in the order in which the flow completes them."""
    partners = [(each, channel) for _, each, channel in solution.root.channels() if each.partner]
    if not partners:
        return []
    runs, waiting, found = np.ones(len(solution.status)), {}, []
    copies = {each.path: runs * n for each, n in sections_with_copies(solution.layout)}
    for section, channel in partners:
        if section.partner not in waiting:
            waiting[section.path] = section, ExchangingSide(channel, copies[section.path])
            continue
        assert section.heating is not None and section.heating.exchange is not None
        upstream, first = waiting[section.partner]
        counterflow = section.heating.exchange.arrangement == "counter"
        second = ExchangingSide(channel, copies[section.path], counterflow)
        channels = np.maximum(upstream.count * first.copies, section.count * second.copies)
        found.append(Exchange(first, second, conductance_between(upstream, section) * channels))
    return found
