"""The level of a warning: a danger to the hardware, or a note if it is no cause for doubt."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tubesim.correlations.ranges import OUTSIDE
from tubesim.results.warning import Level
from tubesim.run.candidate import Candidate
from tubesim.run.solution import Node
from tubesim.run.summary import Summaries
from tubesim.run.summary_fields import DROPS
from tubesim.run.warnings.distance import SIZES, UNKNOWN
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records

_FIXED: dict[str, Level] = {
    "ledinegg": "danger",
    "uneven_sharing": "danger",
    "boiling_point_unknown": "note",
    "critical_flow": "note",
    "loose_convergence": "note",
}

# A model's doubt is its share of the run's heat or pressure drop, times its factor outside less 1.
# So one that carries all may be 2.2 times outside, and one that carries a fifth 7 times.
NOTABLE_DOUBT = 1.2
NEAR = 1.25  # a model of dryout or CHF is no less certain this far outside than within its data
FAR = 3.0  # and this far outside in a size or the flow, it leaves no margin that can be trusted
FAR_FOR_ANY = 20.0  # likewise, of any other model
SAFE_CHF_RATIO = 2.0  # the CHF model may then read twice too high
SAFE_DRYOUT_MARGIN = 0.3
_OF_CHF = "chf_ratio", SAFE_CHF_RATIO
_MARGIN_KINDS = ("chf", "dryout")
_ZONES = {
    "boiling": (records.SATURATED_BOILING,),
    "condensation": (records.CONDENSING,),
    "single_phase": (records.LIQUID, records.VAPOUR),
    "supercritical": (records.SUPERCRITICAL,),
    "boiling_onset": (records.SUBCOOLED_BOILING,),
    "subcooled_boiling": (records.SUBCOOLED_BOILING,),
}


class Place(NamedTuple):
    """A channel in which a warning arises."""

    node: Node
    candidate: Candidate


def level_of(summaries: Summaries, places: list[Place]) -> Level:
    """Of one warning of a single run, from all the places in which it arises."""
    code, model = places[0].candidate.code, places[0].candidate.model
    kind = "chf" if code == "chf_beyond_evaporation" else model.kind if model else ""
    if code in _FIXED or not kind:
        return _FIXED.get(code, "warning")
    if model and not model.built_in:  # nothing tells how a user's model behaves past its range
        slight = False
    elif kind in _MARGIN_KINDS:
        slight = all(_margin_holds(kind, place) for place in places)
    elif kind in (*_ZONES, "friction", "void_fraction"):
        shares = (_shares_of_heat if kind in _ZONES else _shares_of_drop)(summaries, kind, places)
        distances = [_distance(place, _lanes(place)[0]) for place in places]
        doubt = shares @ [min(any_way, FAR_FOR_ANY) - 1 for any_way, _ in distances]
        slight = doubt < NOTABLE_DOUBT and all(size < FAR_FOR_ANY for _, size in distances)
    else:
        slight = kind == "regime_map"  # which only labels the profile
    return "note" if slight else "warning"


def _lanes(place: Place, order_by: str = "") -> np.ndarray:
    """Those that have the warning: in rising order of this field, or else of falling heat."""
    channel, lanes = place.node.component, np.flatnonzero(place.candidate.mask)
    assert isinstance(channel, Channel)
    key = channel.runs[order_by] if order_by else -np.abs(channel.heat_rate)
    return lanes[np.argsort(key[lanes])]


def _distance(place: Place, lane: int) -> tuple[float, float]:
    """How far a lane is outside a model's data: in any way, and in a size or the flow."""
    if place.candidate.distances is None:
        return UNKNOWN, 1.0
    found = place.candidate.distances(lane)
    return max(found.values(), default=1.0), max(found.get(name, 1.0) for name in SIZES)


def _margin_holds(kind: str, place: Place) -> bool:
    """Whether the model's error could not turn a safe wall into one that burns out."""
    assert isinstance(place.node.component, Channel)
    field, safe = ("dryout_margin", SAFE_DRYOUT_MARGIN) if kind == "dryout" else _OF_CHF
    lane = _lanes(place, field)[0]
    run, (any_way, size) = place.node.component.runs[lane], _distance(place, lane)
    return size <= FAR and bool(any_way <= NEAR or run[field] >= safe or run["follows_temperature"])


def _steps(kind: str, node: Node, candidate: Candidate) -> Iterable[tuple[np.ndarray, np.ndarray]]:
    """For each lane that has the warning, its stations, and the steps that it is about."""
    channel = node.component
    assert isinstance(channel, Channel) and channel.stations is not None
    for lane in np.flatnonzero(candidate.mask):
        stations = channel.stations[lane, : channel.runs["stations"][lane]]
        ends = stations[1:]
        if candidate.quantities:
            yield stations, ends[f"{kind}_flags"] & OUTSIDE != 0
        elif kind in _ZONES:
            yield stations, np.isin(ends["zone"], _ZONES[kind])
        else:
            yield stations, ends["notes"] & records.TWO_PHASE != 0


def _shares_of_heat(summaries: Summaries, kind: str, places: list[Place]) -> np.ndarray:
    """At each place, the share of all the heat that passes under the doubted model.

    Each channel counts as one copy. A single-phase model also gives the friction, so its share of
    the pressure drop counts too.
    """
    channels = (channel for _, _, channel in summaries.solution.root.channels())
    whole, doubted = sum(np.abs(each.heat_rate).sum() for each in channels), np.zeros(len(places))
    for number, (node, candidate) in enumerate(places):
        flows = node.component.inlet.mass_flow[candidate.mask]
        for flow, (stations, steps) in zip(flows, _steps(kind, node, candidate), strict=True):
            doubted[number] += flow * np.abs(np.diff(stations["enthalpy"])[steps]).sum()
    shares = doubted / (whole or np.inf)
    if kind == "single_phase":
        return np.maximum(shares, _shares_of_drop(summaries, kind, places))
    return shares


def _shares_of_drop(summaries: Summaries, kind: str, places: list[Place]) -> np.ndarray:
    """At each place, the doubted model's part of the run's pressure drop, in the worst lane."""
    along = summaries.along[summaries.solution.root]
    whole, doubted = sum(abs(float(along[name][0])) for name in DROPS if name in along), []
    for node, candidate in places:
        assert isinstance(node.component, Channel)
        runs = node.component.runs[candidate.mask]
        if kind == "void_fraction":
            doubted.append(np.max(np.abs(runs["acceleration_drop"]) + np.abs(runs["gravity_drop"])))
        else:
            each = _steps(kind, node, candidate)
            doubted.append(max(np.abs(np.diff(at["pressure"])[steps]).sum() for at, steps in each))
    return np.array(doubted) / (whole or np.inf)
