"""The stretches of a channel, by zone or by segment, as figures and pages draw them."""

from typing import NamedTuple

import numpy as np

from tubesim.results import Profiled
from tubesim.views.run.network import events_on_route

ZONE_COLOURS = {
    "liquid": "#9ecae8",
    "subcooled_boiling": "#9fdccb",
    "saturated_boiling": "#f3e59a",
    "post_dryout": "#f2a88c",
    "condensing": "#c9b8e3",
    "vapour": "#d5d5d5",
    "supercritical": "#f0c4dc",
    "two_phase": "#dfe6b8",
}


class Stretch(NamedTuple):
    name: str
    start: float
    end: float


def zone_label(zone: str) -> str:
    return zone.replace("_", "-" if zone in ("post_dryout", "two_phase") else " ")


def stretches(result: Profiled, column: str) -> list[Stretch]:
    """The runs of equal text in a profile column. An event between two rows is their border."""
    return _stretches_of(result, np.asarray(result.profile.get(column, ())))


def _stretches_of(result: Profiled, names: np.ndarray) -> list[Stretch]:
    z = np.asarray(result.profile.get("z", ()))
    if not len(names):
        return []
    events = events_on_route(result.summary).values()
    changes = np.flatnonzero(names[1:] != names[:-1]) + 1
    borders = [
        next((at for at in events if z[i - 1] <= at <= z[i]), (z[i - 1] + z[i]) / 2)
        for i in changes
    ]
    starts, ends = [z[0], *borders], [*borders, z[-1]]
    found = map(Stretch, map(str, names[[0, *changes]]), map(float, starts), map(float, ends))
    return list(found)


def zone_stretches(result: Profiled) -> list[Stretch]:
    """As `stretches`, but an unheated saturated flow is called neither boiling nor condensing."""
    zones = np.asarray(result.profile.get("zone", ()))
    unheated = np.nan_to_num(result.profile.get("heat_flux", 1.0)) == 0
    saturated = np.isin(zones, ("saturated_boiling", "condensing"))
    return _stretches_of(result, np.where(unheated & saturated, "two_phase", zones))
