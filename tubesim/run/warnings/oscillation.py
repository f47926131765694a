"""Warnings from the analysis of oscillations, where it was made."""

from collections.abc import Iterator

import numpy as np

from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.solution import Node, Solution
from tubesim.solver.components.component import highest_in_each

_CURE = "`tubesim stability` gives the inlet restriction that cures it."


def of_modes(solution: Solution, node: Node) -> Iterator[Candidate]:
    """Of the whole, or of the part whose channels swing against each other."""
    if (modes := solution.oscillations) is None or len(node.component) != len(modes.part):
        return
    is_root = node is solution.root
    named = {each.address.path for each in solution.root.walk() if each.address} if is_root else ()
    is_between_channels = modes.part.astype(bool)
    is_own = np.array([is_root and part not in named for part in modes.part])
    if node.address:
        is_own |= modes.part == node.address.path

    def oscillates(run: int) -> str:
        frequency = show(modes.root[run].imag / (2 * np.pi), "oscillation_frequency", 2)
        what = "The parallel channels may oscillate against each other"
        return (
            f"{what if is_between_channels[run] else 'The flow may oscillate'} at about "
            f"{frequency}. This is a computed onset, which no measurement here has tested. {_CURE}"
        )

    yield Candidate("oscillation", is_own & (modes.growing > 0), oscillates)
    if not is_root:
        return
    falls = np.zeros(len(modes.part), bool)
    for slopes in solution.slopes.values():
        falls |= highest_in_each(slopes < 0, len(falls))
    text = f"A small change in the flow would grow without oscillating, and run away. {_CURE}"
    yield Candidate("ledinegg", (modes.excursions > 0) & ~falls, fixed(text))

    def unknown(run: int) -> str:
        return f"Whether the flow oscillates is not known. {modes.obstacle[run].value}"

    is_unknown = modes.obstacle.astype(bool) & (solution.status == 0)
    yield Candidate("oscillation_unknown", is_unknown, unknown, level="note")
