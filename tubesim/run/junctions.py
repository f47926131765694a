"""The junction temperatures of named dies: on a heat sink, or as modules along a tube.

A base that conducts has found them. Elsewhere a junction lies above the outer surface of the
station beneath it by its own flux times its interface's resistance.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.hardware.dies import area_resistance, straight_resistance
from tubesim.case.schema.die import PoweredDie
from tubesim.run.heating import RAMP
from tubesim.run.solution import Node
from tubesim.solver.components.channel import Channel
from tubesim.solver.network.couplings.base import ChannelsOnBase


class Junctions(NamedTuple):
    """In K."""

    at_stations: np.ndarray  # lanes x stations; where there is no die, the outer surface's
    highest: np.ndarray  # of each lane
    die_peaks: np.ndarray  # runs x dies


def junctions_of(node: Node, runs: int) -> Junctions:
    """Of a solved channel whose section has named dies."""
    channel, section = node.component, node.section
    assert isinstance(channel, Channel) and channel.stations is not None and section is not None
    if isinstance(channel, ChannelsOnBase):
        ended = (channel.outlet.status.reshape(runs, -1) > 0).any(1).repeat(len(channel) // runs)
        at_stations = np.where(ended[:, None], np.nan, channel.stations["junction_temperature"])
        return Junctions(at_stations, channel.runs["max_junction_temperature"], channel.die_peaks)
    return _straight_above(node, section, channel, runs)


def _straight_above(node: Node, section: Section, channel: Channel, runs: int) -> Junctions:
    assert channel.stations is not None
    lanes, length = len(channel) // runs, channel.runs["segment_length"][:, None]
    reached = np.arange(channel.stations.shape[1]) < channel.runs["stations"][:, None]
    outer = np.where(reached, channel.stations["outer_wall_temperature"], -np.inf)
    # A step in the flux has a station at each end of a short ramp. Each belongs to its own side.
    along = np.clip(channel.stations["z"] - 0.5 * RAMP * length, 0.5 * RAMP * length, None)
    if node.groups and (passes := node.groups.passes) > 1:
        index = (np.arange(len(channel)) % passes)[:, None]
        along = index * length + np.where(index % 2, along, length - along)

    def of_lanes(value: Any) -> np.ndarray:
        return np.broadcast_to(value, runs).repeat(lanes)[:, None]

    at_stations, peaks = outer.copy(), []
    for die in section.dies:
        rises = _rises_on_base(node, die, runs) if node.groups else of_lanes(_rise(section, die))
        start, extent = of_lanes(die.offset_along), of_lanes(die.length)
        column = np.floor((along - start) / extent * rises.shape[1]).astype(int)
        rise = np.take_along_axis(rises, np.clip(column, 0, rises.shape[1] - 1), 1)
        own = np.where((column >= 0) & (column < rises.shape[1]), outer + rise, -np.inf)
        at_stations = np.maximum(at_stations, own)
        peak = own.max(1)
        if (
            channel.is_coupled and not node.groups
        ):  # its stations are the faces, which need not include the die's ends
            ends = np.hstack([start, start + extent]) / length * (outer.shape[1] - 1)
            peak = np.maximum(peak, _between(outer, ends).max(1) + rises[:, 0])
        peaks.append(peak.reshape(runs, lanes).max(1))
    die_peaks = np.column_stack(peaks)
    highest = at_stations.max(1) if node.groups else die_peaks.max(1)
    return Junctions(at_stations, highest, die_peaks)


def _between(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each row's values at its fractional columns."""
    before = np.clip(places.astype(int), 0, values.shape[1] - 2)
    low, high = (np.take_along_axis(values, before + step, 1) for step in (0, 1))
    return low + (places - before) * (high - low)


def _rise(section: Section, die: PoweredDie) -> Any:
    """Across the interface of a module, which covers the heated outside of all the tubes."""
    middle = (die.offset_along + 0.5 * die.length) / section.channel.length
    section = section._replace(channel=section.channel.at(middle))
    outside = geometry.wall_resistances(section).area_ratio * section.count * die.length
    area = outside * geometry.heated_perimeter(section.channel)
    return area_resistance(die.given(), area) * die.power / area


def _rises_on_base(node: Node, die: PoweredDie, runs: int) -> np.ndarray:
    """Across a die's interface, for each lane and each column of its map: the highest over the
    lane's width, and minus infinity for a lane that lies beside the die."""
    assert node.groups is not None and node.section is not None and node.section.plate is not None

    def column(value: Any) -> np.ndarray:
        return np.broadcast_to(value, runs)[:, None]

    weights, edges = np.array(die.power_map or [[1.0]]), node.groups.edges
    across = edges / edges[:, -1:] * column(node.section.plate.width)
    rows = (across - column(die.offset_across)) / column(die.width) * len(weights)
    highest = np.full((*rows[:, 1:].shape, weights.shape[1]), -np.inf)
    for number, row in enumerate(weights / weights.mean()):
        under = (rows[:, :-1] < number + 1 - 1e-6) & (rows[:, 1:] > number + 1e-6)
        highest[under] = np.maximum(highest[under], row)
    assert node.section.heat_sink is not None
    resistance = straight_resistance(node.section.heat_sink, die)
    mean = column(resistance * die.power / (die.width * die.length))[..., None]
    rises = np.where(np.isinf(highest), highest, highest * mean)
    return rises.repeat(node.groups.passes, 1).reshape(-1, weights.shape[1])
