"""The level of a warning: a danger to the hardware, or a note if it hardly bears on the result."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tubesim.correlations.ranges import OUTSIDE
from tubesim.results.warning import Level
from tubesim.run.candidate import Candidate
from tubesim.run.solution import Node
from tubesim.run.summary import Summaries
from tubesim.run.summary_fields import DROPS
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records

_FIXED: dict[str, Level] = {
    "dryout": "danger",
    "dryout_at_chf": "danger",
    "subcooled_burnout": "danger",
    "low_chf_ratio": "danger",
    "ledinegg": "danger",
    "uneven_sharing": "danger",
    "wall_below_triple_point": "danger",
    "boiling_point_unknown": "note",
    "critical_flow": "note",
    "loose_convergence": "note",
}

SMALL_SHARE = 0.2  # of the run's heat, or of its pressure drop
SAFE_CHF_RATIO = 2.0  # the CHF model may then read twice too high
SAFE_DRYOUT_MARGIN = 0.3
FAR_OUTSIDE = 3.0  # a model this many times beyond its data leaves no margin that can be trusted
_MARGIN_KINDS = ("chf", "dryout")
_ZONES = {
    "boiling": (records.SATURATED_BOILING,),
    "condensation": (records.CONDENSING,),
    "single_phase": (records.LIQUID, records.VAPOUR),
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
    if code in _FIXED or not kind or summaries.solution.status[0]:
        return _FIXED.get(code, "warning")
    if kind in _MARGIN_KINDS:
        slight = all(_has_room(kind, *place) and not _is_far_outside(place) for place in places)
    elif kind in _ZONES:
        slight = _share_of_heat(summaries, kind, places) < SMALL_SHARE
    elif kind in ("friction", "void_fraction"):
        slight = _share_of_pressure_drop(summaries, kind, places) < SMALL_SHARE
    else:
        slight = kind == "regime_map"  # which only labels the profile
    return "note" if slight else "warning"


def _has_room(kind: str, node: Node, candidate: Candidate) -> bool:
    assert isinstance(node.component, Channel)
    runs = node.component.runs[candidate.mask]
    if kind == "dryout":
        return bool(np.all(runs["dryout_margin"] >= SAFE_DRYOUT_MARGIN))
    return bool(np.all(runs["chf_ratio"] >= SAFE_CHF_RATIO))


def _is_far_outside(place: Place) -> bool:
    excess, lanes = place.candidate.excess, np.flatnonzero(place.candidate.mask).tolist()
    return excess is not None and max(map(excess, lanes)) > FAR_OUTSIDE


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


def _share_of_heat(summaries: Summaries, kind: str, places: list[Place]) -> float:
    """The share of all the heat that passes under the doubted model, one copy of each channel.

    A single-phase model also gives the friction, so its share of the pressure drop counts too.
    """
    whole = doubted = 0.0
    for _, _, channel in summaries.solution.root.channels():
        gained = channel.outlet.enthalpy - channel.inlet.enthalpy
        whole += np.abs(channel.inlet.mass_flow * gained).sum()
    for node, candidate in places:
        flows = node.component.inlet.mass_flow[candidate.mask]
        for flow, (stations, steps) in zip(flows, _steps(kind, node, candidate), strict=True):
            doubted += flow * np.abs(np.diff(stations["enthalpy"])[steps]).sum()
    share = doubted / whole if whole else 0.0
    if kind == "single_phase":
        return max(share, _share_of_pressure_drop(summaries, kind, places))
    return share


def _share_of_pressure_drop(summaries: Summaries, kind: str, places: list[Place]) -> float:
    """The doubted model's part of the run's pressure drop, in the worst lane of each channel."""
    along = summaries.along[summaries.solution.root]
    whole = sum(abs(float(along[name][0])) for name in DROPS if name in along)
    doubted = 0.0
    for node, candidate in places:
        assert isinstance(node.component, Channel)
        runs = node.component.runs[candidate.mask]
        if kind == "void_fraction":
            doubted += np.max(np.abs(runs["acceleration_drop"]) + np.abs(runs["gravity_drop"]))
        else:
            each = _steps(kind, node, candidate)
            doubted += max(np.abs(np.diff(at["pressure"])[steps]).sum() for at, steps in each)
    return doubted / whole if whole else 0.0
