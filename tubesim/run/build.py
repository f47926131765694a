"""The layout of a case as a network of components."""

from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from tubesim.case import geometry
from tubesim.case.layout import Block, Device, Line, Section, count_of, host_of
from tubesim.case.schema.solver import Solver
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.run.channel_groups import ChannelGroups, cells_of_a_pass, channel_groups, has_groups
from tubesim.run.channels import Detail, carry_over, channel_of, join_heated_lengths
from tubesim.run.models import SectionModels, with_models_for
from tubesim.run.nodes.block import BlockNode
from tubesim.run.nodes.channel import ChannelNode
from tubesim.run.nodes.devices import DEVICES, Site
from tubesim.run.nodes.fittings import FittingNode
from tubesim.run.nodes.line import line_of
from tubesim.run.nodes.manifold import ManifoldNode
from tubesim.run.outside import outside_of
from tubesim.run.solution import Node
from tubesim.run.steps import hold_to_tolerance
from tubesim.run.tapers import add_taper, separation_loss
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
# A strip of a heat sink keeps about 2 % of the flow of the most open one, which is as good as none.
# With less, no flux could be imposed on it that would not take its vapour out of the tables.
ALL_BUT_SHUT, USUAL_LOSS_COEFFICIENT = 3e3, 100.0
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
    group_cells: float = 0.0

    def line(self, line: Line, loop: Loop | None = None) -> Node:
        parts, banks = self._parts(line, loop), banks_of(line)
        if parted := self.parted & banks.keys():
            twins = self._parts(line, loop)
            for places in (banks.pop(path) for path in parted):
                bank = self._parted_bank(
                    *([n for part in each[places] for n in part] for each in (parts, twins))
                )
                parts[places] = [[bank]] + [[] for _ in parts[places][1:]]
        node = line_of(line.name, line.place.key(), [n for part in parts for n in part])
        for path, places in banks.items():
            start, stop = (sum(map(len, parts[:end])) for end in (places.start, places.stop))
            node.banks[path] = node.component.between(start, stop)
        return node

    def _parts(self, line: Line, loop: Loop | None) -> list[list[Node]]:
        """The nodes of each of its parts: any change of area before it, and its own."""
        nodes: list[Node] = []
        ends = [0]
        last: tuple[Section, Node] | None = None  # the section before, unless a block came since
        wide: Block | Device | None = None  # or else the block or the reservoir before
        if loop and isinstance(end := line.parts[-1], Device) and end.kind == "reservoir":
            wide = end
        for index, part in enumerate(line.parts):
            count = len(nodes)
            if isinstance(part, Device):
                site = Site(part, host_of(line, index), self.fluid, self.count, line, loop)
                node = DEVICES[part.kind](site)
                if part.kind == "reservoir":
                    last, wide = None, part
            elif isinstance(part, Block):
                node = self._manifold(part) if part.manifold else self._block(part)
                if part.headers and (before := last[0] if last else wide):
                    nodes += self._entry(before, part.headers[0], node)
                last, wide = None, part
            else:
                node = self._heat_sink(part) if part.heat_sink else self._tube(part)
                if last:
                    nodes += self._joint(*last, part, node, adjoining=nodes[-1] is last[1])
                elif wide:
                    nodes += self._entry(wide, part, node)
                last = part, node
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

    def _block(self, block: Block) -> Node:
        nodes: list[Node] = []
        copies, twins = [], []
        for line in block.branches:
            nodes.append(node := self.line(line))
            node.address = line.place.address(line.name)
            copies.append(line.copies)
            if f"{node.path}.copies" in self.parted:
                twins.append(Twins(len(nodes) - 1, len(nodes), np.ones(self.count)))
                nodes.append(_unnamed(self.line(line._replace(name=f"{line.name}, fed"))))
                copies[-1:] = 1, line.copies - 1
        parallel = _with_twins([node.component for node in nodes], copies, twins)
        return BlockNode(block.name, parallel, block.place.key(), tuple(nodes))

    def _manifold(self, block: Block) -> Node:
        """Each copy of a branch is a line of its own, named with its number."""
        assert block.manifold is not None
        taps: list[Node] = []
        for line in block.branches:
            copies = [self.line(line) for _ in range(int(np.max(line.copies)))]
            for number, tap in enumerate(copies, 1):
                tap.address = line.place.address(line.name)
                tap.name += f" {number}" * (len(copies) > 1)
            if len(copies) > 1:
                _tie_copies(copies)
            taps += copies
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
        channel, _ = channel_of(section, self.fluid, self.count, HEADER_CELLS, "summary")
        channel.runs["entrance_before"] = 1e4 * channel.runs["diameter"]
        return channel.copy(np.arange(self.count).repeat(taps))

    def bare_channel(
        self, section: Section, groups: ChannelGroups | None = None
    ) -> tuple[Channel, SectionModels]:
        """A section's channel with its taper and its steps, and no node around it."""
        cells = self._cells(section)
        channel, models = channel_of(section, self.fluid, self.count, cells, self.detail, groups)
        if section.channel.outlet_keys():
            add_taper(channel, section, self.count)
        if self.solver.tolerance is not None:
            hold_to_tolerance(channel, section, self.solver.tolerance)
        return channel, models

    def _cells(self, section: Section) -> Any:
        return self.solver.cells if section.cells is None else section.cells

    def _channel(self, section: Section, groups: ChannelGroups | None = None) -> Node:
        channel, models = self.bare_channel(section, groups)
        node = ChannelNode(
            section.name, channel, section.path, section=section, models=models, groups=groups
        )
        node.outside = outside_of(section) if section.secondary else None
        return node

    def _tube(self, section: Section) -> Node:
        node = self._channel(section)
        if diffuser := self._diffuser(section):
            node = line_of(section.name, section.path, [node, *diffuser])
            node.section = section
        return node

    def _diffuser(self, section: Section, groups: ChannelGroups | None = None) -> list[Node]:
        """The loss at the end of a taper that widens too quickly for the flow to follow it."""
        if not np.any(resistance := separation_loss(section)):
            return []
        area = geometry.outlet_area(section)
        return [self._loss("diffuser", section.path, resistance, area, area, groups)]

    def _heat_sink(self, section: Section) -> Node:
        """Its plenums, its restriction and its channels; with groups, those of each in parallel."""
        sink, path, area = section.heat_sink, section.path, geometry.inlet_area(section)
        assert sink is not None
        groups = self._groups(section)
        nodes = []
        if (plenum := sink.inlet_plenum_area) is not None:
            nodes.append(self._area_change("inlet plenum", path, plenum, area, groups))
        if (coefficient := sink.inlet_loss_coefficient) is not None:
            nodes.append(self._restriction(path, coefficient, area, groups))
        nodes += [self._channel(section, groups), *self._diffuser(section, groups)]
        if (plenum := sink.outlet_plenum_area) is not None:
            leaving = geometry.outlet_area(section)
            nodes.append(self._area_change("outlet plenum", path, leaving, plenum, groups))
        node: Node = line_of(section.name, path, nodes)
        if groups:
            parallel = Parallel([node.component], [1], self.count)
            parallel.falls_evenly = path in self.parted
            node = BlockNode(section.name, parallel, path, (node,), groups=groups)
        node.section = section
        return node

    def _restriction(
        self, path: str, coefficient: Any, area: Any, groups: ChannelGroups | None
    ) -> Node:
        if not isinstance(coefficient, tuple):
            return self._loss("inlet", path, coefficient / area**2, area, area, groups)
        node = self._loss("inlet", path, 1 / area**2, area, area, groups)
        assert groups is not None and isinstance(node.component, Loss)
        most = ALL_BUT_SHUT * max(min(coefficient), USUAL_LOSS_COEFFICIENT)
        strips = tuple(min(each, most) for each in coefficient)
        node.component.terms["resistance"] *= groups.of_strips(strips)
        return node

    def _groups(self, section: Section) -> ChannelGroups | None:
        if not has_groups(section, self.solver.groups):
            return None
        groups = channel_groups(section, self.solver.groups, self.count)
        cells = np.max(cells_of_a_pass(self._cells(section), groups.passes))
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

    def _area_change(
        self, name: str, path: str, inlet: Any, outlet: Any, groups: ChannelGroups | None = None
    ) -> Node:
        resistance = loss_coefficients.area_change(inlet, outlet)
        return self._loss(name, path, resistance, inlet, outlet, groups)

    def _loss(
        self,
        name: str,
        path: str,
        resistance: Any,
        inlet_area: Any,
        outlet_area: Any,
        groups: ChannelGroups | None = None,
    ) -> Node:
        terms = loss_terms(self.count, resistance, inlet_area, outlet_area)
        if groups:
            terms = terms.repeat(groups.per_run)
            terms["resistance"] /= groups.channel_share**2
            terms["inlet_area"] *= groups.channel_share
            terms["outlet_area"] *= groups.channel_share
        return FittingNode(name, Loss(self.fluid.table, terms), path)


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


def _with_twins(branches: list[Component], copies: list[Any], twins: list[Twins]) -> Parallel:
    """A block, in which the starved twins start with a little less flow than the rest."""
    block = Parallel(branches, copies, len(branches[0]))
    block.twins, factors = tuple(twins), np.ones(len(branches))
    if twins:
        factors[[each.starved for each in twins]] -= DEPARTURE
        block.scale_flows(np.arange(len(block)), factors)
    return block


def _tie_copies(taps: list[Node]) -> None:
    """Let each node know its like in the other copies, and in those of any manifold within."""
    for alike in zip(*(tap.walk() for tap in taps), strict=True):
        pairs = zip(taps, alike, strict=True)
        copies = tuple(each for tap, node in pairs for each in node.copies or [(tap, node)])
        for node in alike:
            node.copies = copies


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
