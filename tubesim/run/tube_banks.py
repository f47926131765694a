"""The stretches of a line in which equal tubes lie side by side."""

from itertools import groupby

import numpy as np

from tubesim.case.hardware.layout import Device, Line, Section, count_of, host_of


def banks_of(line: Line) -> dict[str, slice]:
    """Each stretch of a line that is several equal tubes side by side, by the path of its first.

    Adjoining segments of one count are the same tubes, and a fitting of that count too. Tubes
    that exchange heat with another segment are left out, since they cannot be told apart.
    """

    def tubes(index: int) -> bytes:
        part = line.parts[index]
        host = host_of(line, index) if isinstance(part, Device) else part
        if not isinstance(host, Section) or host.heat_sink or host.partner:
            return b""
        if isinstance(part, Device) and np.any(count_of(line, index) != host.count):
            return b""
        return np.asarray(host.count, float).tobytes() if np.any(host.count > 1) else b""

    found = {}
    for count, group in groupby(range(len(line.parts)), tubes):
        places = list(group)
        if count:
            first = next(p for place in places if isinstance(p := line.parts[place], Section))
            found[first.path] = slice(places[0], places[-1] + 1)
    return found
