"""The profiles of a comparison as curves in display units, for the figure and the report alike."""

from typing import NamedTuple

import numpy as np

from tubesim.quantities.units import to_display
from tubesim.studies.comparison import Comparison, Entry
from tubesim.views.comparison import finished
from tubesim.views.figures import BLUE, GREEN, RED
from tubesim.views.labels import distance_of


class Standing(NamedTuple):
    label: str
    colour: str
    width: float


STANDINGS = _CHOSEN, _INSIDE, _UNSTATED, _OUTSIDE = (
    Standing("The case's own model", RED, 2.4),
    Standing("Inside its range", BLUE, 1.1),
    Standing("No range stated", GREEN, 0.8),
    Standing("Outside its range", "#b5b5b5", 0.7),
)


class Curve(NamedTuple):
    entry: Entry
    z: np.ndarray
    values: np.ndarray


def standing_of(entry: Entry) -> Standing:
    if entry.chosen:
        return _CHOSEN
    return {True: _INSIDE, None: _UNSTATED, False: _OUTSIDE}[entry.in_range]


def curves(comparison: Comparison, name: str) -> list[Curve]:
    found, distance = [], distance_of(comparison._base)
    for entry in finished(comparison):
        assert entry.result is not None
        profile = entry.result.profile
        values = to_display(profile[name], name)
        if name == "htc":
            values = np.where(profile["heat_flux"] == 0, np.nan, values)
        if np.isfinite(values).any():
            found.append(Curve(entry, to_display(profile["z"], distance), values))
    return found


def envelope(found: list[Curve]) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """z, and the lowest and highest value there among the models that are inside their range."""
    inside = [curve for curve in found if curve.entry.in_range]
    if len(inside) < 2:
        return None
    z = np.linspace(inside[0].z[0], inside[0].z[-1], 300)
    values = np.array([np.interp(z, curve.z, curve.values) for curve in inside])
    return z, values.min(axis=0), values.max(axis=0)


def limits(found: list[Curve]) -> tuple[float, float] | None:
    """A scale that one wild model, or the unbounded h where heating starts, does not flatten."""
    spans = np.array([np.nanpercentile(curve.values, [0, 3, 97, 100]) for curve in found])
    trusted = [curve.entry.in_range or curve.entry.chosen for curve in found]
    low = min([np.percentile(spans[:, 1], 10), *spans[trusted, 1]])
    high = max([np.percentile(spans[:, 2], 90), *spans[trusted, 2]])
    room = 0.4 * (high - low)
    low, high = max(low - room, spans[:, 0].min()), min(high + room, spans[:, 3].max())
    return (low - 0.1 * room, high + 0.1 * room) if room > 0 else None
