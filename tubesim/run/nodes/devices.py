"""The register of devices: for each key that makes a segment one, the function that builds it."""

from collections.abc import Callable
from typing import NamedTuple

from tubesim.case.hardware.layout import Block, Device, Line, Section
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.table import PropertyTable
from tubesim.run.solution import Node
from tubesim.solver.network.boundary import Loop


class Site(NamedTuple):
    """All that a device is built from."""

    device: Device
    host: Section | Block  # the neighbour whose flow area it has: see `layout.host_of`
    fluid: Fluid
    runs: int  # each of its numbers has a value for each of them, or one for all
    line: Line  # that it lies in
    loop: Loop | None  # if that line is a whole loop

    @property
    def position(self) -> int:
        """Its place among the parts of its line."""
        return next(n for n, part in enumerate(self.line.parts) if part is self.device)

    @property
    def table(self) -> PropertyTable:
        return self.fluid.table


Build = Callable[[Site], Node]
DEVICES: dict[str, Build] = {}


def device(*keys: str) -> Callable[[Build], Build]:
    """Register a function as the one that builds the segments which have one of these keys."""

    def register(build: Build) -> Build:
        DEVICES.update(dict.fromkeys(keys, build))
        return build

    return register
