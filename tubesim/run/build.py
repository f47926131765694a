"""The layout of a case as a network of components."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import geometry
from tubesim.case.layout import Block, Fitting, Line, Section, host_of
from tubesim.case.schema.solver import Solver
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.run.channel_groups import ChannelGroups, cells_of_a_pass, channel_groups, has_groups
from tubesim.run.channels import Detail, carry_over, channel_of, join_heated_lengths
from tubesim.run.models import SectionModels
from tubesim.run.node import Node
from tubesim.run.outside import outside_of
from tubesim.run.steps import hold_to_tolerance
from tubesim.run.tapers import add_taper
from tubesim.solver.network import loss_coefficients
from tubesim.solver.network.bend import BEND_SHAPE, Bend
from tubesim.solver.network.channel import Channel
from tubesim.solver.network.links import LinkedSeries, ThermalLink
from tubesim.solver.network.loss import LOSS_TERMS, Joint, Loss
from tubesim.solver.network.parallel import Parallel
from tubesim.solver.network.series import Series
from tubesim.solver.network.shared_stream import StreamInTurn

MOST_GROUP_CELLS = 200_000  # in a run's heat sinks; more take gigabytes


@dataclass
class Builder:
    """Builds the nodes of `count` runs, which must agree in the number of their groups."""

    fluid: Fluid
    count: int
    solver: Solver
    detail: Detail
    may_choke: bool = False  # if so, a `Joint` lies before every part of a line but its first
    group_cells: float = 0.0

    def line(self, line: Line) -> Node:
        nodes: list[Node] = []
        last: tuple[Section, Node] | None = None  # the section before, unless a block came since
        for index, part in enumerate(line.parts):
            count = len(nodes)
            if isinstance(part, Fitting):
                node = self._fitting(part, host_of(line, index))
            elif isinstance(part, Block):
                node, last = self._block(part), None
            else:
                node = self._heat_sink(part) if part.heat_sink else self._channel(part)
                if last:
                    nodes += self._joint(*last, part, node, adjoining=nodes[-1] is last[1])
                last = part, node
            if self.may_choke and count:
                nodes[count:] = [self._expanding_joint(node)]
            is_listed = part.place != line.place or (not line.name and isinstance(part, Section))
            node.address = part.place.address(part.name) if is_listed else None
            nodes.append(node)
        join_heated_lengths(
            [each for n in nodes if n.section and not n.groups for _, _, each in n.channels()]
        )
        return _in_series(line.name, line.place.key(), nodes)

    def _block(self, block: Block) -> Node:
        nodes = tuple(map(self.line, block.branches))
        for node, line in zip(nodes, block.branches, strict=True):
            node.address = line.place.address(line.name)
        copies = [line.copies for line in block.branches]
        parallel = Parallel([node.component for node in nodes], copies, self.count)
        return Node(block.name, parallel, block.place.key(), nodes)

    def bare_channel(
        self, section: Section, groups: ChannelGroups | None = None
    ) -> tuple[Channel, SectionModels]:
        """A section's channel with its taper and its steps, and no node around it."""
        cells = self.solver.cells
        channel, models = channel_of(section, self.fluid, self.count, cells, self.detail, groups)
        if section.channel.outlet_keys():
            add_taper(channel, section, self.count)
        if self.solver.tolerance is not None:
            hold_to_tolerance(channel, section, self.solver.tolerance)
        return channel, models

    def _channel(self, section: Section, groups: ChannelGroups | None = None) -> Node:
        channel, models = self.bare_channel(section, groups)
        node = Node(
            section.name, channel, section.path, section=section, models=models, groups=groups
        )
        node.outside = outside_of(section) if section.secondary else None
        return node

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
        nodes.append(self._channel(section, groups))
        if (plenum := sink.outlet_plenum_area) is not None:
            leaving = geometry.outlet_area(section)
            nodes.append(self._area_change("outlet plenum", path, leaving, plenum, groups))
        node = _in_series(section.name, path, nodes)
        if groups:
            parallel = Parallel([node.component], [1], self.count)
            node = Node(section.name, parallel, path, (node,), groups=groups)
        node.section = section
        return node

    def _restriction(
        self, path: str, coefficient: Any, area: Any, groups: ChannelGroups | None
    ) -> Node:
        if not isinstance(coefficient, tuple):
            return self._loss("inlet", path, coefficient / area**2, area, area, 0.0, groups)
        node = self._loss("inlet", path, 1 / area**2, area, area, 0.0, groups)
        assert groups is not None and isinstance(node.component, Loss)
        node.component.terms["resistance"] *= groups.of_strips(coefficient)
        return node

    def _groups(self, section: Section) -> ChannelGroups | None:
        if not has_groups(section, self.solver.groups):
            return None
        groups = channel_groups(section, self.solver.groups, self.count)
        cells = np.max(cells_of_a_pass(self.solver.cells, groups.passes))
        self.group_cells += groups.per_run * cells * (groups.per_run > 1)
        if self.group_cells > MOST_GROUP_CELLS:
            reason = (
                f"{self.group_cells / cells:,.0f} groups of {cells:,.0f} cells are past the limit "
                f"of {MOST_GROUP_CELLS:,} in heat sinks. Lower it, or solver.groups."
            )
            raise InputError(f"solver.cells: {reason}", key="solver.cells", reason=reason)
        return groups

    def _fitting(self, fitting: Fitting, host: Section | Block) -> Node:
        name, path = fitting.name, fitting.place.key()
        holes, area = geometry.fitting_passages(host)
        if fitting.loss_coefficient is not None:
            return self._loss(name, path, fitting.loss_coefficient / area**2, area, area)
        if fitting.bend_radius is not None:
            assert isinstance(host, Section)
            return Node(name, self._bend(fitting, host, area), path)
        if fitting.orifice_diameter is None:
            kv = fitting.kv if fitting.cv is None else fitting.cv * loss_coefficients.KV_PER_CV
            return self._loss(name, path, loss_coefficients.valve(holes * kv), area, area)
        throat = holes * math.pi / 4 * fitting.orifice_diameter**2
        resistance = loss_coefficients.orifice(throat, area, fitting.orifice == "thick")
        return self._loss(name, path, resistance, area, area, throat)

    def _bend(self, fitting: Fitting, tube: Section, area: Any) -> Bend:
        terms, shapes = np.zeros(self.count, LOSS_TERMS), np.zeros(self.count, BEND_SHAPE)
        terms["inlet_area"] = terms["outlet_area"] = area
        shapes["radius"], shapes["angle"] = fitting.bend_radius, np.radians(fitting.bend_angle)
        cross_section = geometry.cross_section(tube.channel, False)
        for name in ("diameter", "poiseuille", "rough_fanning"):
            shapes[name] = getattr(cross_section, name)
        return Bend(self.fluid.table, terms, shapes)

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

    def _area_change(
        self, name: str, path: str, inlet: Any, outlet: Any, groups: ChannelGroups | None = None
    ) -> Node:
        resistance = loss_coefficients.area_change(inlet, outlet)
        return self._loss(name, path, resistance, inlet, outlet, 0.0, groups)

    def _loss(
        self,
        name: str,
        path: str,
        resistance: Any,
        inlet_area: Any,
        outlet_area: Any,
        throat_area: Any = 0.0,
        groups: ChannelGroups | None = None,
    ) -> Node:
        terms = np.zeros(self.count, LOSS_TERMS)
        terms["resistance"], terms["throat_area"] = resistance, throat_area
        terms["inlet_area"], terms["outlet_area"] = inlet_area, outlet_area
        if groups:
            terms = terms.repeat(groups.per_run)
            terms["resistance"] /= groups.channel_share**2
            terms["inlet_area"] *= groups.channel_share
            terms["outlet_area"] *= groups.channel_share
        return Node(name, Loss(self.fluid.table, terms), path)


def _open_ended(node: Node, end: int) -> list[Channel]:
    """A section's channel, if no plenum, restriction or division of the flow lies at this end."""
    part = node.component
    if node.section and isinstance(part, Series):
        part = part.children[end]
    return [part] if isinstance(part, Channel) else []


def _in_series(name: str, path: str, nodes: list[Node]) -> Node:
    parts, links = [node.component for node in nodes], _links(nodes)
    return Node(name, LinkedSeries(parts, links) if links else Series(parts), path, tuple(nodes))


def _links(nodes: list[Node]) -> list[ThermalLink]:
    """One for each named stream that passes several of these nodes in turn."""
    served: dict[tuple[str, str], list[int]] = {}
    for place, node in enumerate(nodes):
        if (section := node.section) and section.shared and (stream := section.secondary):
            served.setdefault((section.shared.name, stream.arrangement or ""), []).append(place)
    return [
        StreamInTurn(tuple(places), arrangement == "counter")
        for (_, arrangement), places in served.items()
        if len(places) > 1 and arrangement != "cross"
    ]
