"""The tree that ties the solver's components to the parts of the case that they stand for."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from tubesim.case import Section
from tubesim.case.places import Address
from tubesim.run.channel_groups import ChannelGroups
from tubesim.run.models import SectionModels
from tubesim.run.outside import Outside
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component
from tubesim.solver.components.series import Series


@dataclass(eq=False)
class Node:
    """One component. Its children are those of the component, in the same order."""

    name: str
    component: Component
    path: str  # of the part of the case that it is, or lies within; "" at the top
    children: tuple["Node", ...] = ()
    address: Address | None = None  # only if it is the whole of a part that a user can name
    section: Section | None = None  # on a channel, and on the whole of a heat sink
    models: SectionModels | None = None  # on a channel
    outside: Outside | None = None  # on a channel that has a secondary stream
    groups: ChannelGroups | None = None  # on a heat sink that is cut into groups, and its channel
    area_change: "Node | None" = None  # the loss that leads into it, which counts as its own
    is_area_change: bool = False
    banks: dict[str, Series] = field(default_factory=dict)  # on a line: see `build.banks_of`
    is_bank: bool = False  # one that is parted into the tubes that starve, and the rest

    def walk(self) -> Iterator["Node"]:
        """This node and all within it, in flow order."""
        yield self
        for child in self.children:
            yield from child.walk()

    def channels(self) -> Iterator[tuple["Node", Section, Channel]]:
        """Each channel within it, with its section and its component."""
        for node in self.walk():
            if isinstance(node.component, Channel) and node.section:
                yield node, node.section, node.component
