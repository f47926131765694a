"""The layout of a case as a network of components."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any

import numpy as np

from tubesim.case.hardware import geometry
from tubesim.case.hardware.layout import (
    Block,
    Device,
    Line,
    Section,
    count_of,
    host_of,
    passages_of,
)
from tubesim.case.schema.solver import Solver
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.run.channel_groups import ChannelGroups, cells_of_a_pass, channel_groups, has_groups
from tubesim.run.channels import Detail, carry_over, channel_of, join_heated_lengths
from tubesim.run.draws import (
    RESTRICTION,
    Builds,
    Instance,
    is_reached,
    of_lanes,
    resize_lanes,
    tubes_apart,
)
from tubesim.run.heat_sinks import heat_sink_node
from tubesim.run.models import SectionModels, with_models_for
from tubesim.run.nodes.block import BlockNode
from tubesim.run.nodes.channel import ChannelNode
from tubesim.run.nodes.devices import DEVICES, Site
from tubesim.run.nodes.fittings import FittingNode
from tubesim.run.nodes.line import line_of
from tubesim.run.nodes.manifold import ManifoldNode
from tubesim.run.outside import outside_of
from tubesim.run.solution import Node
from tubesim.run.steps import step_fields
from tubesim.run.tapers import add_taper, separation_loss
from tubesim.run.tube_banks import banks_of
from tubesim.solver.components import loss_coefficients
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component
from tubesim.solver.components.loss import Joint, Loss, loss_terms
from tubesim.solver.components.manifold import Header, Manifold
from tubesim.solver.components.parallel import Parallel, Twins
from tubesim.solver.components.series import Series
from tubesim.solver.network.boundary import Loop
from tubesim.solver.network.uneven_sharing import DEPARTURE

MOST_GROUP_CELLS = 200_000  # in a run's heat sinks; more take gigabytes
HEADER_CELLS = 2  # between two taps


@dataclass
class Builder:
    """Builds the nodes of `count` runs, which must agree in the number of their groups."""

    fluid: Fluid
    count: int
    solver: Solver
    detail: Detail
    may_choke: bool = False  # if so, a `Joint` lies before every part of a line but its first
    parted: frozenset[str] = frozenset()  # see `refinement.Refinement`
    builds: Builds | None = None  # if some parts differ from copy to copy, or from tube to tube
    group_cells: float = 0.0

    def line(self, line: Line, loop: Loop | None = None, instance: Instance = ()) -> Node:
        """`instance` has the number of each copy in which it lies."""
        parts, banks = self._parts(line, loop, instance), banks_of(line)
        apart = tubes_apart(line, self.builds.reach) if self.builds else {}
        twins = self._parts(line, loop, instance) if self.parted & banks.keys() else []
        whole = {}
        for path, places in banks.items():
            # The change of area from the feed lies in the header, so no tube's own flow moves it.
            shared = [node for node in parts[places.start][:1] if node.is_area_change]
            if places.start in apart:
                bank = self._tubes(line, loop, instance, places, apart[places.start], shared)
            elif path in self.parted:
                bank = self._parted_bank(*(_after(shared, each[places]) for each in (parts, twins)))
            else:
                whole[path] = places, len(shared)
                continue
            parts[places] = [[*shared, bank]] + [[] for _ in parts[places][1:]]
        node = line_of(line.name, line.place.key(), list(chain(*parts)))
        for path, (places, skipped) in whole.items():
            start, stop = (sum(map(len, parts[:end])) for end in (places.start, places.stop))
            node.banks[path] = node.component.between(start + skipped, stop)
        return node

    def _tubes(
        self,
        line: Line,
        loop: Loop | None,
        instance: Instance,
        places: slice,
        count: int,
        shared: list[Node],
    ) -> Node:
        """Tubes that differ. Each is the whole bank as if all were like it, with a share of it."""
        tubes, cells = [], self.group_cells
        for number in range(count):
            drawn = self._as_built(line.parts[places], (*instance, number))
            parts = (*line.parts[: places.start], *drawn, *line.parts[places.stop :])
            own = self._nodes(line._replace(parts=parts), loop, instance)[places]
            self.group_cells = cells  # the rest of that line is not kept
            path = next(part.path for part in drawn if isinstance(part, Section))
            tubes.append(line_of(f"tube {number + 1}", path, _after(shared, own)))
        _tie_copies(tubes)
        block = _with_twins([tube.component for tube in tubes], [1 / count] * count, [])
        return BlockNode("", block, tubes[0].path, tuple(tubes), is_bank=True)

    def _as_built(self, parts: Sequence[Any], instance: Instance) -> tuple[Any, ...]:
        """These parts of a line, with what this instance of each has drawn."""
        assert self.builds is not None
        drawn = []
        for part in parts:
            own = part if isinstance(part, Block) else self.builds.part(part, instance)
            drawn.append(part if own is part else with_models_for(own, self.fluid))
        return tuple(drawn)

    def _parts(self, line: Line, loop: Loop | None, instance: Instance) -> list[list[Node]]:
        if self.builds:
            apart = tubes_apart(line, self.builds.reach)
            parts = (
                p if n in apart else self._as_built([p], instance)[0]
                for n, p in enumerate(line.parts)
            )
            line = line._replace(parts=tuple(parts))
        return self._nodes(line, loop, instance)

    def _nodes(self, line: Line, loop: Loop | None, instance: Instance) -> list[list[Node]]:
        """Those of each of a line's parts: any change of area before it, and its own."""
        nodes: list[Node] = []
        ends = [0]
        last: tuple[Section, Node] | None = None  # the section before, unless a block came since
        wide: Block | Device | None = None  # or else the block or the reservoir before
        ahead: Node | None = None  # the next section's change of area, if its fittings lie between
        if loop and isinstance(end := line.parts[-1], Device) and end.kind == "reservoir":
            wide = end
        for index, part in enumerate(line.parts):
            count = len(nodes)
            if isinstance(part, Device):
                site = Site(part, host_of(line, index), self.fluid, self.count, line, loop)
                node = DEVICES[part.kind](site)
                if part.kind == "reservoir":
                    last, wide = None, part
                elif last and _opens_a_bank(line, index, last[0]):
                    assert isinstance(site.host, Section)
                    nodes += self._joint(*last, site.host, node, adjoining=False)
                    last = wide = None
                    if not self.may_choke:  # it counts with the tubes, and not with their fitting
                        ahead, node.area_change = node.area_change, None
            elif isinstance(part, Block):
                node = (self._manifold if part.manifold else self._block)(part, instance)
                if part.headers and (before := last[0] if last else wide):
                    nodes += self._entry(before, part.headers[0], node)
                last, wide = None, part
            else:
                node = self._heat_sink(part, instance) if part.heat_sink else self._tube(part)
                if last:
                    nodes += self._joint(*last, part, node, adjoining=nodes[-1] is last[1])
                elif wide:
                    nodes += self._entry(wide, part, node)
                last, node.area_change, ahead = (part, node), node.area_change or ahead, None
            if part.volume is not None:
                node.component.volume = np.zeros(self.count) + part.volume
            if self.may_choke and count:
                nodes[count:] = [self._expanding_joint(node)]
            is_listed = part.place != line.place or (not line.name and isinstance(part, Section))
            node.address = part.place.address(part.name) if is_listed else None
            nodes.append(node)
            ends.append(len(nodes))
        join_heated_lengths(
            [each for n in nodes if n.section and not n.groups for _, _, each in n.channels()]
        )
        return [nodes[start:stop] for start, stop in pairwise(ends)]

    def _parted_bank(self, starved: list[Node], fed: list[Node]) -> Node:
        """Each twin is the whole bank as if all its tubes were alike, of which it has a share."""
        path = next(node.path for node in starved if node.section)
        twins = line_of("starved", path, starved), _unnamed(line_of("fed", path, fed))
        one = 1 / np.asarray(twins[0].component.inlet_channels)
        block = _with_twins([each.component for each in twins], [one, 1 - one], [Twins(0, 1, one)])
        return BlockNode("", block, path, twins, is_bank=True)

    def _block(self, block: Block, instance: Instance) -> Node:
        nodes: list[Node] = []
        copies: list[Any] = []
        twins = []
        for line in block.branches:
            if self.builds and is_reached(line, self.builds.reach):
                nodes += self._copies(line, instance)
                copies += [1] * (len(nodes) - len(copies))
                continue
            nodes.append(node := self.line(line))
            node.address = line.place.address(line.name)
            copies.append(line.copies)
            if f"{node.path}.copies" in self.parted:
                twins.append(Twins(len(nodes) - 1, len(nodes), np.ones(self.count)))
                nodes.append(_unnamed(self.line(line._replace(name=f"{line.name}, fed"))))
                copies[-1:] = 1, line.copies - 1
        parallel = _with_twins([node.component for node in nodes], copies, twins)
        return BlockNode(block.name, parallel, block.place.key(), tuple(nodes))

    def _copies(self, line: Line, instance: Instance) -> list[Node]:
        """Each copy of a branch as a line of its own, named with its number."""
        count = int(np.max(line.copies))
        copies = [self.line(line, None, (*instance, number)) for number in range(count)]
        for number, node in enumerate(copies, 1):
            node.address = line.place.address(line.name)
            node.name += f" {number}" if count > 1 else ""
        if count > 1:
            _tie_copies(copies)
        return copies

    def _manifold(self, block: Block, instance: Instance) -> Node:
        assert block.manifold is not None
        taps = [tap for line in block.branches for tap in self._copies(line, instance)]
        keys, (supply, back) = block.manifold, (self._header(h, len(taps)) for h in block.headers)
        runs = np.zeros(self.count)
        manifold = Manifold(
            [tap.component for tap in taps],
            Header(supply, runs + keys.dividing_coefficient, False),
            Header(back, runs + keys.combining_coefficient, True, keys.layout == "Z"),
        )
        return ManifoldNode(block.name, manifold, block.place.key(), tuple(taps))

    def _header(self, section: Section, taps: int) -> Channel:
        """With a lane for each tap of each run. The flow in it is developed."""
        section = with_models_for(section, self.fluid)
        channel, _ = channel_of(section, self.fluid, self.count, {"cells": HEADER_CELLS}, "summary")
        channel.runs["entrance_before"] = 1e4 * channel.runs["diameter"]
        return channel.copy(np.arange(self.count).repeat(taps))

    def bare_channel(
        self, section: Section, groups: ChannelGroups | None = None
    ) -> tuple[Channel, SectionModels]:
        """A section's channel with its taper and its steps, and no node around it."""
        steps = step_fields(section, self.solver)
        channel, models = channel_of(section, self.fluid, self.count, steps, self.detail, groups)
        if section.channel.outlet_keys():
            add_taper(channel, section, self.count)
        return channel, models

    def _channel(self, section: Section, groups: ChannelGroups | None = None) -> Node:
        channel, models = self.bare_channel(section, groups)
        node = ChannelNode(
            section.name, channel, section.path, section=section, models=models, groups=groups
        )
        node.outside = outside_of(section) if section.secondary else None
        return node

    def _tube(self, section: Section) -> Node:
        """With the loss at the end of a taper that widens too quickly for the flow to follow it."""
        node = self._channel(section)
        if np.any(resistance := separation_loss(section)):
            area = geometry.outlet_area(section)
            diffuser = self._loss("diffuser", section.path, resistance, area, area)
            node = line_of(section.name, section.path, [node, diffuser])
            node.section = section
        return node

    def _heat_sink(self, section: Section, instance: Instance) -> Node:
        groups, drawn = self._groups(section), {}
        channels = self._channel(section, groups)
        if self.builds and groups:
            drawn = of_lanes(self.builds.of_channels(section, instance), groups)
            assert isinstance(channels.component, Channel)
            resize_lanes(channels.component, section, drawn, groups.per_run)
        return heat_sink_node(channels, section.path in self.parted, drawn.get(RESTRICTION))

    def _groups(self, section: Section) -> ChannelGroups | None:
        if not has_groups(section, self.solver.groups):
            return None
        groups = channel_groups(section, self.solver.groups, self.count)
        cells = np.max(cells_of_a_pass(step_fields(section, self.solver)["cells"], groups.passes))
        self.group_cells += groups.per_run * cells * (groups.per_run > 1)
        if self.group_cells > MOST_GROUP_CELLS:
            reason = (
                f"{self.group_cells / cells:,.0f} groups of {cells:,.0f} cells are past the limit "
                f"of {MOST_GROUP_CELLS:,} in heat sinks. Lower it, or solver.groups."
            )
            raise InputError(f"solver.cells: {reason}", key="solver.cells", reason=reason)
        return groups

    def _expanding_joint(self, node: Node) -> Node:
        """The change of area before a node, if it has one, where a choked jet can expand."""
        change = node.area_change or self._loss(node.name, node.path, 0.0, np.inf, np.inf)
        assert isinstance(change.component, Loss)
        change.component = Joint(self.fluid.table, change.component.terms)
        node.area_change, change.is_area_change = change, True
        return change

    def _joint(
        self, upstream: Section, before: Node, section: Section, node: Node, adjoining: bool
    ) -> list[Node]:
        """The change of area between two sections, if there is one and no plenum replaces it."""
        for first, second in zip(_open_ended(before, -1), _open_ended(node, 0), strict=False):
            if adjoining:
                carry_over(upstream, first, section, second)
        plenums = (
            upstream.heat_sink and upstream.heat_sink.outlet_plenum_area,
            section.heat_sink and section.heat_sink.inlet_plenum_area,
        )
        areas = geometry.outlet_area(upstream), geometry.inlet_area(section)
        if any(plenum is not None for plenum in plenums) or np.all(areas[0] == areas[1]):
            return []
        node.area_change = change = self._area_change(section.name, section.path, *areas)
        change.is_area_change = True
        return [change]

    def _entry(self, before: Section | Block | Device, section: Section, node: Node) -> list[Node]:
        """The change of area from a merge, a header or a reservoir, or into a header.

        Streams that merely merge regain no pressure, and must still be driven into a narrower tube.
        """
        if section.heat_sink and section.heat_sink.inlet_plenum_area is not None:
            return []
        leaving = np.inf if isinstance(before, Device) else geometry.leaving_area(before)
        entering = geometry.inlet_area(section)
        if isinstance(before, Block) and not before.manifold:
            leaving = np.maximum(leaving, entering)
        if np.allclose(leaving, entering, 1e-9, 0):
            return []
        node.area_change = change = self._area_change(node.name, node.path, leaving, entering)
        change.is_area_change = True
        return [change]

    def _area_change(self, name: str, path: str, inlet: Any, outlet: Any) -> Node:
        return self._loss(name, path, loss_coefficients.area_change(inlet, outlet), inlet, outlet)

    def _loss(self, name: str, path: str, resistance: Any, inlet: Any, outlet: Any) -> Node:
        terms = loss_terms(self.count, resistance, inlet, outlet)
        return FittingNode(name, Loss(self.fluid.table, terms), path)


def _opens_a_bank(line: Line, index: int, upstream: Section) -> bool:
    """Whether each of the tubes that follow has one of these fittings at its inlet."""
    host, count = host_of(line, index), count_of(line, index)
    is_tube = isinstance(host, Section) and not host.heat_sink
    is_own = (count == passages_of(host)) & (count != passages_of(upstream))
    return is_tube and bool(np.all(is_own & (count > 1)))


def _after(shared: list[Node], parts: list[list[Node]]) -> list[Node]:
    """The nodes of a bank's parts, without its copy of the change of area that all tubes share."""
    nodes = list(chain(*parts))
    if not shared:
        return nodes
    for node in nodes:
        node.area_change = shared[0] if node.area_change is nodes[0] else node.area_change
    return nodes[1:]


def _with_twins(branches: list[Component], copies: list[Any], twins: list[Twins]) -> Parallel:
    """A block, in which the starved twins start with a little less flow than the rest."""
    block = Parallel(branches, copies, len(branches[0]))
    block.twins, factors = tuple(twins), np.ones(len(branches))
    if twins:
        factors[[each.starved for each in twins]] -= DEPARTURE
        block.scale_flows(np.arange(len(block)), factors)
    return block


def _tie_copies(taps: Sequence[Node]) -> None:
    """Let each node know its like in the other copies, and in those of any manifold within."""
    for alike in zip(*(tap.walk() for tap in taps), strict=True):
        pairs = zip(taps, alike, strict=True)
        copies = tuple(each for tap, node in pairs for each in node.copies or [(tap, node)])
        for tap, node in zip(taps, alike, strict=True):
            node.copies, node.tap = copies, f"{tap.name}/{node.tap}".rstrip("/")


def _unnamed(twin: Node) -> Node:
    """A path leads to the twin that starves, and so to nothing within this one."""
    for node in twin.walk():
        node.address = None
    return twin


def _open_ended(node: Node, end: int) -> list[Channel]:
    """A section's channel, if no plenum, restriction or division of the flow lies at this end."""
    part = node.component
    if node.section and isinstance(part, Series):
        part = part.children[end]
    return [part] if isinstance(part, Channel) else []
