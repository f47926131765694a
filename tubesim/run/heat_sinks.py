"""A heat sink as nodes: its plenums, slots and restriction around its channels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.hardware.slots import slots_of
from tubesim.run.channel_groups import ChannelGroups, is_upright
from tubesim.run.nodes.block import BlockNode
from tubesim.run.nodes.fittings import FittingNode
from tubesim.run.nodes.line import line_of
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.run.tapers import separation_loss
from tubesim.solver.components import loss_coefficients
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.loss import Loss, loss_terms
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.components.upright_passes import UprightPasses

# A strip of a heat sink keeps about 2 % of the flow of the most open one, which is as good as none.
# With less, no flux could be imposed on it that would not take its vapour out of the tables.
ALL_BUT_SHUT, USUAL_LOSS_COEFFICIENT = 3e3, 100.0


class UprightNode(BlockNode):
    component: UprightPasses

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        block, found = self.component, super().columns(solution, inner)
        found["gravity_pressure_drop"] += (block.shares * block.column_drops()).sum(1)
        return found


def heat_sink_node(channels: Node, falls_evenly: bool, coefficients: Any = None) -> Node:
    """Around the node of its channels. With groups, those of each lie in parallel.

    `falls_evenly` is as for `Parallel`. `coefficients`, if given, has each lane's restriction.
    """
    section, groups, channel = channels.section, channels.groups, channels.component
    assert section is not None and isinstance(channel, Channel)
    losses = _Losses(section, groups, channel)
    nodes = [*losses.before(), *losses.restriction(coefficients), channels, *losses.after()]
    node: Node = line_of(section.name, section.path, nodes)
    if groups:
        runs = len(groups.edges)
        if is_upright(section):
            block: Parallel = UprightPasses(node.component, *_heights(section, channel, groups))
        else:
            block = Parallel([node.component], [1], runs)
        block.falls_evenly = falls_evenly
        kind = UprightNode if is_upright(section) else BlockNode
        node = kind(section.name, block, section.path, (node,), groups=groups)
    node.section = section
    return node


def _heights(section: Section, channel: Channel, groups: ChannelGroups) -> list[np.ndarray]:
    """In m over the plate's middle, at which each lane starts and ends: runs x lanes."""
    index = np.arange(len(channel)) % groups.passes
    rise = channel.runs["segment_length"] * channel.runs["sin_inclination"]
    is_backwards = index % 2 == 0
    start = (index + is_backwards - groups.passes / 2) * np.where(is_backwards, -rise, rise)
    return [each.reshape(len(groups.edges), -1) for each in (start, start + rise)]


@dataclass
class _Losses:
    """Areas are those of the whole heat sink, of which each lane has its channels' share."""

    section: Section
    groups: ChannelGroups | None
    channel: Channel

    def before(self) -> list[Node]:
        sink, area = self.section.heat_sink, geometry.inlet_area(self.section)
        assert sink is not None
        plenum, slots = sink.inlet_plenum_area, slots_of(self.section)
        if not slots:
            return [] if plenum is None else [self._area_change("inlet plenum", plenum, area)]
        slot = area * slots.inlet / self.section.channel.height
        turn = loss_coefficients.turn(slot, area)
        if plenum is None:
            return [self._loss("inlet slot", loss_coefficients.entry(slot) + turn, np.inf, area)]
        entry = self._area_change("inlet plenum", plenum, slot)
        return [entry, self._loss("inlet slot", turn, slot, area)]

    def after(self) -> list[Node]:
        sink, area, nodes = self.section.heat_sink, geometry.outlet_area(self.section), []
        assert sink is not None
        if np.any(resistance := separation_loss(self.section)):
            nodes.append(self._loss("diffuser", resistance, area, area))
        if slots := slots_of(self.section):
            slot = area * slots.outlet / self.section.channel.at(1.0).height
            nodes.append(self._loss("outlet slot", loss_coefficients.turn(area, slot), area, slot))
            area = slot
        if (plenum := sink.outlet_plenum_area) is not None:
            nodes.append(self._area_change("outlet plenum", area, plenum))
        return nodes

    def restriction(self, of_lanes: Any) -> list[Node]:
        sink, area = self.section.heat_sink, geometry.inlet_area(self.section)
        assert sink is not None
        if (coefficient := sink.inlet_loss_coefficient) is None:
            return []
        if isinstance(coefficient, tuple):
            assert self.groups is not None
            most = ALL_BUT_SHUT * max(min(coefficient), USUAL_LOSS_COEFFICIENT)
            of_lanes = self.groups.of_strips(tuple(min(each, most) for each in coefficient))
        if of_lanes is None:
            return [self._loss("inlet", coefficient / area**2, area, area)]
        return [self._loss("inlet", 1 / area**2, area, area, of_lanes)]

    def _area_change(self, name: str, inlet: Any, outlet: Any) -> Node:
        return self._loss(name, loss_coefficients.area_change(inlet, outlet), inlet, outlet)

    def _loss(self, name: str, resistance: Any, inlet: Any, outlet: Any, factor: Any = 1.0) -> Node:
        runs = len(self.groups.edges) if self.groups else len(self.channel)
        terms = loss_terms(runs, resistance, inlet, outlet)
        if self.groups:
            whole = np.broadcast_to(geometry.inlet_area(self.section), runs)
            share = self.channel.runs["flow_area"] / whole.repeat(self.groups.per_run)
            terms = terms.repeat(self.groups.per_run)
            terms["resistance"] *= factor / share**2
            terms["inlet_area"] *= share
            terms["outlet_area"] *= share
        return FittingNode(name, Loss(self.channel.table, terms), self.section.path)
