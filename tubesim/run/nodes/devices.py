"""The register of devices: for each key that makes a segment one, the function that builds it."""

from collections.abc import Callable
from typing import NamedTuple

from tubesim.case.layout import Block, Device, Section
from tubesim.fluids.table import PropertyTable
from tubesim.run.solution import Node


class Site(NamedTuple):
    """All that a device is built from."""

    device: Device
    host: Section | Block  # the neighbour whose flow area it has: see `layout.host_of`
    table: PropertyTable
    runs: int  # each of its numbers has a value for each of them, or one for all


Build = Callable[[Site], Node]
DEVICES: dict[str, Build] = {}


def device(*keys: str) -> Callable[[Build], Build]:
    """Register a function as the one that builds the segments which have one of these keys."""

    def register(build: Build) -> Build:
        DEVICES.update(dict.fromkeys(keys, build))
        return build

    return register
