"""Warnings about a fitting: one that chokes, one that would, and how many it stands for."""

from collections.abc import Iterator

import numpy as np

from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import (
    Block,
    Device,
    Line,
    Section,
    count_of,
    first_tube_beside,
    passages_of,
)
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.solution import Node, Solution
from tubesim.solver.components.loss import Loss
from tubesim.solver.components.restriction import Restriction

LARGE_EXPANSION = 0.8  # the outlet's pressure, over that from which the fluid can expand


def of_loss(solution: Solution, node: Node, loss: Loss) -> Iterator[Candidate]:
    if isinstance(loss, Restriction):
        text = (
            f'The flow chokes in "{node.name}". It is the critical flow, and a lower pressure '
            "behind it would not raise it."
        )
        chokes = loss.is_choked & (loss.outlet.status == 0)
        yield Candidate("critical_flow", chokes, fixed(text), cause=node.path)
        return
    start = loss.outlet.pressure / LARGE_EXPANSION
    is_large = (start < loss.inlet.pressure) & (loss.terms["expands_to"] == 0)
    if is_large.any():
        is_liquid = solution.states(loss.inlet._replace(pressure=start))["quality"] < 0
        text = (
            "The fluid expands so much in this loss, which is that of a constant density, that it "
            "may choke. As an orifice_diameter or a kv, it would follow the expansion."
        )
        yield Candidate("compressible_fitting", is_large & ~is_liquid, fixed(text))


def of_count(
    device: Device, host: Section | Block, line: Line, position: int, runs: int
) -> Iterator[Candidate]:
    """A fitting without a count between unlike numbers of tubes, where the choice matters."""
    if device.keys.count is not None:
        return
    tube = first_tube_beside(line, position)
    taken, other = (
        np.broadcast_to(count, runs) for count in (count_of(line, position), passages_of(tube))
    )
    matters = taken != other
    if device.kind in ("loss_coefficient", "bend_radius"):  # which depend on the area alone
        matters = matters & (geometry.inlet_area(host) != geometry.inlet_area(tube))

    def sentence(lane: int) -> str:
        return (
            f'"{device.name}" has no count, and is taken as {taken[lane]:,.0f}. If there is '
            f"one in each tube beside it, give count = {other[lane]:.0f}; otherwise count = "
            f"{taken[lane]:.0f} says so."
        )

    yield Candidate("count_assumed", matters, sentence, cause=device.place.key())
