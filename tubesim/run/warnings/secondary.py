"""A secondary stream keeps the phase that it enters with: where it would not, and other doubts."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.evaluation import outside
from tubesim.fluids.secondary import (
    SecondaryPhase,
    doubts_about_stream,
    pressure_text,
    secondary_phase,
)
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.failure import Failure
from tubesim.run.solution import Node
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.channel_balances import secondary_outlet_temperature

_CHANGES_OF_PHASE = (*statuses.BEYOND_THE_MODEL, statuses.STEAM_CONDENSES)


class _Stream(NamedTuple):
    """With a value for each lane of its channel."""

    name: str
    inlet_temperature: np.ndarray
    pressure: np.ndarray | None  # None if the case gives none
    taken: SecondaryPhase

    def at(self, lane: int) -> str:
        return pressure_text(None if self.pressure is None else self.pressure[lane])

    @property
    def is_held_liquid(self) -> np.ndarray:
        """Whether it is a liquid only because it is taken to be under more than 1 atm."""
        is_hot = self.inlet_temperature > self.taken.boiling_temperature
        return (self.taken.phase == "liquid") & is_hot & (self.pressure is None)


def _stream_of(section: Section, channel: Channel) -> _Stream | None:
    """None unless the section has a stream whose fluid is named."""
    stream = section.secondary
    if not stream or stream.fluid is None:
        return None

    def for_lanes(values: Any) -> np.ndarray:
        return np.repeat(values, len(channel) // np.size(values))

    inlet, given = for_lanes(stream.inlet_temperature), stream.pressure
    pressure = None if given is None else for_lanes(given)
    phase, *limits = secondary_phase(stream.fluid, inlet, pressure if np.ndim(given) else given)
    name = stream.fluid if isinstance(stream.fluid, str) else "the blend"
    return _Stream(name, inlet, pressure, SecondaryPhase(phase, *map(for_lanes, limits)))


def of_secondary(section: Section, channel: Channel) -> Iterator[Candidate]:
    """Doubts about its properties, and about its phase where the case gives no pressure."""
    if not (stream := _stream_of(section, channel)):
        return
    for code, text in doubts_about_stream(stream.name):
        yield Candidate(code, True, fixed(text), cause=text)
    text = (
        f"The secondary stream, {stream.name}, has no pressure, and is taken as a gas at 1 atm. If "
        "it is a liquid under pressure, give that pressure, or its specific_heat in place of its "
        "fluid."
    )
    could_be_liquid = stream.inlet_temperature < stream.taken.critical_temperature
    is_gas = (stream.taken.phase == "gas") & (stream.pressure is None)
    yield Candidate("secondary_phase", is_gas & could_be_liquid, fixed(text), cause="gas")
    text = (
        f"The secondary stream, {stream.name}, has no pressure, and would boil at 1 atm. It is "
        "taken as a liquid under enough pressure. Give its pressure, so that this can be checked."
    )
    yield Candidate("secondary_phase", stream.is_held_liquid, fixed(text), cause="liquid")


def changes_of_phase(section: Section, channel: Channel) -> Iterator[Failure]:
    """In the bulk they end the run. At the wall, ice or bubbles fail it, and condensate ends it."""
    if not (stream := _stream_of(section, channel)):
        return
    runs, status = channel.runs, channel.outlet.status
    is_known = (status == statuses.COMPLETED) | np.isin(status, _CHANGES_OF_PHASE)
    ends = np.where(is_known, [runs["secondary_inlet"], secondary_outlet_temperature(runs)], np.nan)
    coldest, hottest = ends.min(0), ends.max(0)
    cold_wall = _coldest_outer_wall(runs, coldest)
    yield from _freezing(stream, coldest, cold_wall)
    yield from _boiling(stream, hottest, np.where(is_known, runs["max_outer_temperature"], np.nan))
    yield from _condensing(stream, np.minimum(coldest, cold_wall), section)


def _coldest_outer_wall(runs: np.ndarray, coldest_stream: np.ndarray) -> np.ndarray:
    """The outer wall where the inner one is coldest, with the stream at its coldest too, in K."""
    biot = runs["conductance"] * runs["wall_resistance"]
    inner = runs["min_wall_temperature"]
    return inner + (coldest_stream - inner) * biot / (1 + biot)


def _passing(
    what: str, found: np.ndarray, stream: _Stream, verb: str, point: np.ndarray, advice: str
) -> Callable[[int], str]:
    def sentence(lane: int) -> str:
        return (
            f"{what} reaches {show(found[lane], 'temperature', 3)}, but at {stream.at(lane)} "
            f"{stream.name} {verb} at {show(point[lane], 'temperature', 4)}. {advice}"
        )

    return sentence


def _freezing(stream: _Stream, bulk: np.ndarray, wall: np.ndarray) -> Iterator[Failure]:
    point = np.where(stream.taken.phase == "liquid", stream.taken.freezing_temperature, np.nan)
    advice = "Raise its flow or its temperature, or use a brine."
    yield Failure(
        "secondary_freezes",
        "The secondary stream freezes",
        *("secondary_temperature", bulk, ">=", point),
        _passing("The secondary stream", bulk, stream, "freezes", point, advice),
        statuses.SECONDARY_FREEZES,
    )
    advice = f"Ice would grow on the wall. {advice}"
    yield Failure(
        "ice_on_wall",
        "Ice on the wall",
        *("outer_wall_temperature", wall, ">=", point),
        _passing("The secondary stream's wall", wall, stream, "freezes", point, advice),
    )


def _boiling(stream: _Stream, bulk: np.ndarray, wall: np.ndarray) -> Iterator[Failure]:
    may_boil = (stream.taken.phase == "liquid") & ~stream.is_held_liquid
    point = np.where(may_boil, stream.taken.boiling_temperature, np.nan)
    advice = "Raise its pressure or its flow."
    yield Failure(
        "secondary_boils",
        "The secondary stream boils",
        *("secondary_temperature", bulk, "<=", point),
        _passing("The secondary stream", bulk, stream, "boils", point, advice),
        statuses.SECONDARY_BOILS,
    )
    advice = f"Bubbles would form on the wall. {advice}"
    yield Failure(
        "secondary_wall_boils",
        "The secondary stream boils on the wall",
        *("outer_wall_temperature", wall, "<=", point),
        _passing("The secondary stream's wall", wall, stream, "boils", point, advice),
    )


def _condensing(stream: _Stream, coldest: np.ndarray, section: Section) -> Iterator[Failure]:
    """Steam is refused: it was meant either as hot water, or to condense."""
    point = np.where(stream.taken.phase == "gas", stream.taken.condensing_temperature, np.nan)
    is_steam = bool(stream.taken.is_water[0])

    def sentence(lane: int) -> str:
        dew = show(point[lane], "temperature", 4)
        return (
            f"At {stream.at(lane)} the secondary stream is {'steam' if is_steam else 'a vapour'}, "
            f"which would condense on the wall at {dew}. A condensing stream keeps that "
            f'temperature, so in its place give heating.ambient = {{ temperature = "{dew}", '
            "htc = ... } with its h of condensation. If it is a liquid, raise its pressure."
        )

    yield Failure(
        "secondary_condenses",
        "The secondary stream condenses",
        *("outer_wall_temperature", coldest, ">=", point),
        sentence,
        statuses.STEAM_CONDENSES if is_steam else statuses.SECONDARY_CONDENSES,
        section.secondary_place.key("pressure"),
    )


def of_surface(node: Node, channel: Channel) -> Iterator[Candidate]:
    """The models of an annulus or of fins, where they are outside their range or their fluid."""
    if node.outside is None or (flow := node.outside.flow) is None:
        return
    assert node.section is not None and node.section.secondary is not None
    for model in node.outside.models:
        yield Candidate(
            f"{model.kind}_range",
            np.broadcast_to(outside.is_beyond_range(model, flow), len(channel)),
            partial(outside.range_sentence, model, flow),
            cause=partial(outside.range_sentence, model, flow),
            model=model,
            quantities=partial(outside.quantities_beyond, model, flow),
        )
        if doubt := outside.doubt_about_fluid(model, node.section.secondary.fluid):
            yield Candidate("model_fluid", True, fixed(doubt), model=model)
