"""A line whose parts share secondary streams: what leaves one part's outside enters the next.

A stream divides over the branches of a block, and mixes again. In parallel flow it is handed on as
the fluid goes. In counterflow, what reaches a part from downstream is not yet known, so the line is
passed until those temperatures agree. It is thus a component like any other: the searches for a
pressure or a flow, and the probes of a slope, all see it with its streams solved.

Where one stream in counterflow passes plain tubes alone, shots through all of them are tried first.
They take a third of the marches, but cannot follow a long pinch.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.numerics import roots
from tubesim.numerics.anderson import Anderson
from tubesim.numerics.bracketing import iterate
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component, Stream
from tubesim.solver.components.counterflow import first_shot
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.components.series import Series
from tubesim.solver.tolerances import SHARED_STREAM, Residuals

MOST_EVALUATIONS = 200
MOST_SHOTS = 10


class _Link(NamedTuple):
    """One stream in one line."""

    stream: str
    counterflow: bool
    members: tuple[int, ...]  # the places of the parts that it passes, in its own order


class _Served(NamedTuple):
    """A channel within a part. Arrays have a row for each of some lanes of that part."""

    channel: Channel
    lanes: np.ndarray
    copies: np.ndarray
    is_entry: bool  # whether the stream comes to it first

    def field(self, name: str) -> np.ndarray:
        return self.channel.runs[name][self.lanes]

    @property
    def capacity(self) -> np.ndarray:
        """Of the stream that passes all its copies, in W/K."""
        return self.copies * self.field("heated_perimeter") / np.abs(self.field("secondary_rate"))

    @property
    def heat(self) -> np.ndarray:
        """That the stream gives up, in W. A channel that the fluid never reached is idle."""
        heat = self.copies * self.field("heated_perimeter") * self.field("secondary_heat")
        return np.where(self.channel.entered[self.lanes] & np.isfinite(heat), heat, 0.0)

    @property
    def passed_on(self) -> np.ndarray:
        """The share of a change in the stream's inlet temperature that reaches its outlet."""
        slope = np.fmax(self.field("shooting_slope"), 1.0)
        return np.where(self.channel.entered[self.lanes], 1 / slope, 1.0)

    def enter_at(self, temperature: np.ndarray) -> None:
        change = temperature[:, None] - self.field("secondary_inlet")
        self.channel.runs["secondary_start"][self.lanes] += self.passed_on * change
        self.channel.runs["secondary_inlet"][self.lanes] = temperature[:, None]


def in_series(children: Sequence[Component]) -> Series:
    """These parts one after another, with any streams that pass several of them."""
    places: dict[tuple[str, bool], dict[int, None]] = {}
    for place, child in enumerate(children):
        for part in child.walk():
            if isinstance(part, Channel) and part.stream:
                places.setdefault((part.stream, part.counterflow), {})[place] = None
    links = [
        _Link(stream, counterflow, tuple(sorted(members, reverse=counterflow)))
        for (stream, counterflow), members in places.items()
        if len(members) > 1
    ]
    return StreamsInTurn(children, links) if links else Series(children)


class StreamsInTurn(Series):
    shares_a_stream = True

    def __init__(self, children: Sequence[Component], links: Sequence[_Link]) -> None:
        super().__init__(children)
        self.links = tuple(links)
        linked = [place for link in links for place in link.members]
        self.linked = range(min(linked), max(linked) + 1)
        self.spans_a_block = any(children[place].has_shares for place in self.linked)

    def between(self, start: int, stop: int | None = None) -> Series:
        """What enters from the other parts is held."""
        return in_series(self.children[start:stop])

    def outlet_of(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        stream = self._pass(range(self.linked.start), inlet, lanes)
        stream = self._converge(stream, lanes)
        return self._pass(range(self.linked.stop, len(self.children)), stream, lanes)

    def residuals(self) -> Residuals:
        entering, implied = self._temperatures(np.arange(len(self)))
        return {SHARED_STREAM: np.abs(implied - entering).max(1)}

    def hand_on(self, lanes: np.ndarray) -> np.ndarray:
        """Move the streams by one step, for parts that were passed alone. Gives the change in K."""
        entering, implied = self._temperatures(lanes)
        self._impose(lanes, implied)
        return np.abs(implied - entering).max(1)

    def _pass(self, places: range, stream: Stream, lanes: np.ndarray) -> Stream:
        for place in places:
            stream = self.children[place].carry(stream, lanes)
            for link in self.links:
                if not link.counterflow and place in link.members[:-1]:
                    following = link.members[link.members.index(place) + 1]
                    self._enter(link, following, lanes, _leaving(self._served(link, place, lanes)))
        return stream

    def _converge(self, inlet: Stream, lanes: np.ndarray) -> Stream:
        """Pass through the linked parts until the streams agree. Each lane stops on its own."""
        last = self.children[self.linked[-1]].outlet
        if not len(rows := np.flatnonzero(~self._shoot_through(inlet, lanes))):
            return last.take(lanes)
        acceleration = Anderson(len(lanes), sum(len(link.members) - 1 for link in self.links))
        for evaluation in range(MOST_EVALUATIONS):
            self._pass(self.linked, inlet.take(rows), lanes[rows])
            entering, implied = self._temperatures(lanes[rows])
            is_open = np.abs(implied - entering).max(1) > SHARED_STREAM.after(evaluation)
            if not len(rows := rows[is_open]):
                break
            better = acceleration.step(rows, entering[is_open], (implied - entering)[is_open])
            self._impose(lanes[rows], better)
        last.status[lanes[rows]] = statuses.COUNTERFLOW_FAILED
        return last.take(lanes)

    def _shoot_through(self, inlet: Stream, lanes: np.ndarray) -> np.ndarray:
        """Seek the stream's outlet temperature by shots through all its tubes. Says where it did.

        Any other lane is left with the temperatures that it had.
        """
        (link, *others), parts = self.links, self.children[self.linked.start : self.linked.stop]
        legs = [part for part in parts if isinstance(part, Channel) and part.stream == link.stream]
        if others or not link.counterflow or len(legs) < len(link.members):
            return np.zeros(len(lanes), bool)
        before = [leg.runs.take(lanes) for leg in legs]
        fluid = states_at(self.table, inlet.pressure, "enthalpy", inlet.enthalpy)
        start, bounds = first_shot(before, fluid["temperature"])

        def shot(rows: np.ndarray, temperature: np.ndarray) -> np.ndarray:
            stream, own = inlet.take(rows), lanes[rows]
            for part in parts:
                if part in legs:
                    part.runs["secondary_start"][own] = temperature
                stream = part.carry(stream, own)
                if part in legs:
                    temperature = np.where(
                        part.entered[own], part.runs["end_secondary"][own], temperature
                    )
            return temperature - before[-1]["secondary_inlet"][rows]

        def is_met(_: np.ndarray, search: roots.Search) -> np.ndarray:
            return np.abs(search.last_residual) <= legs[-1].allowed_miss

        for leg in legs:
            leg.runs["secondary_lowest"][lanes], leg.runs["secondary_highest"][lanes] = bounds
            leg.takes_one_shot = True
        search = iterate(shot, start, is_met, MOST_SHOTS)
        is_solved = is_met(lanes, search) & (legs[-1].outlet.status[lanes] == 0)
        for leg, was in zip(legs, before, strict=True):
            leg.takes_one_shot, runs = False, leg.runs
            runs["shooting_slope"][lanes[is_solved]] = search.slope[is_solved] ** (1 / len(legs))
            runs["secondary_start"][lanes[~is_solved]] = was["secondary_start"][~is_solved]
            if leg is not legs[-1]:
                runs["secondary_inlet"][lanes[is_solved]] = runs["end_secondary"][lanes[is_solved]]
        return is_solved

    def _temperatures(self, lanes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """At which each stream enters each part but its first: as marched, and as that implies.

        Each correction is carried on through the parts that follow.
        """
        entering, implied = [], []
        for link in self.links:
            parts, correction = [self._served(link, place, lanes) for place in link.members], 0.0
            for source, served in pairwise(parts):
                entering.append(_entering(served))
                implied.append(_leaving(source) + _passed_on(source) * correction)
                correction = implied[-1] - entering[-1]
        return np.column_stack(entering), np.column_stack(implied)

    def _impose(self, lanes: np.ndarray, temperatures: np.ndarray) -> None:
        entries = ((link, place) for link in self.links for place in link.members[1:])
        for (link, place), temperature in zip(entries, temperatures.T, strict=True):
            self._enter(link, place, lanes, temperature)

    def _enter(self, link: _Link, place: int, lanes: np.ndarray, temperature: np.ndarray) -> None:
        for each in self._served(link, place, lanes):
            if each.is_entry:
                each.enter_at(temperature)

    def _served(self, link: _Link, place: int, lanes: np.ndarray) -> list[_Served]:
        return list(_served_within(self.children[place], link, lanes, np.ones((len(lanes), 1))))


def _served_within(
    part: Component, link: _Link, lanes: np.ndarray, copies: np.ndarray
) -> Iterator[_Served]:
    if isinstance(part, Channel) and part.stream == link.stream:
        yield _Served(part, lanes.reshape(len(copies), -1), copies, True)
    elif isinstance(part, Parallel):
        for branch, own, columns in part.branches(lanes):
            yield from _served_within(branch, link, own, copies * part.copies[lanes, columns])
    else:
        children = part.children[::-1] if link.counterflow else part.children
        served = (list(_served_within(child, link, lanes, copies)) for child in children)
        for number, channels in enumerate(filter(None, served)):
            yield from (each._replace(is_entry=each.is_entry and not number) for each in channels)


def _entering(served: list[_Served]) -> np.ndarray:
    return next(each for each in served if each.is_entry).field("secondary_inlet")[:, 0]


def _capacity(served: list[_Served]) -> np.ndarray:
    return np.sum([each.capacity.sum(1) for each in served if each.is_entry], axis=0)


def _leaving(served: list[_Served]) -> np.ndarray:
    """The stream's temperature after a part, mixed, in K."""
    return _entering(served) - sum(each.heat.sum(1) for each in served) / _capacity(served)


def _passed_on(served: list[_Served]) -> np.ndarray:
    entries = ((each.capacity * each.passed_on).sum(1) for each in served if each.is_entry)
    return sum(entries) / _capacity(served)
