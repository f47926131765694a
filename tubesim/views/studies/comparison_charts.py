"""The profiles of a comparison under each model, over the spread of those within their range."""

from typing import NamedTuple

import numpy as np

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import to_display
from tubesim.studies.comparison import Comparison, Entry
from tubesim.views.charts.chart import Area, Axis, Chart, Key, Line, Mark, keys_of
from tubesim.views.figures import BLUE, GREEN, INK, RED, axis_label
from tubesim.views.labels import distance_of
from tubesim.views.studies.comparison import finished, focus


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


def spread_charts(comparison: Comparison) -> list[Chart]:
    """One for each profile that this kind of model bears on."""
    base, charts = comparison._base, []
    distance = distance_of(base)
    for name in focus(comparison).profile:
        if not (found := _curves(comparison, name)):
            continue
        found.sort(key=lambda curve: standing_of(curve.entry).width)
        looks = [standing_of(curve.entry) for curve in found]
        lines = [
            Line(z, values, entry.model.id, look.colour, width=look.width)
            for (entry, z, values), look in zip(found, looks, strict=True)
        ]
        keys, span = (
            [Key(each.label, each.colour) for each in STANDINGS if each in looks],
            _span(found),
        )
        if name == "dryout_quality":
            z = to_display(base.profile["z"], distance)
            lines.append(Line(z, base.profile["quality"], "Quality of the flow", INK, "--"))
            keys, span = keys + keys_of(lines[-1:]), None
        across = Axis(
            axis_label(distance, "Distance from the inlet"), (0, max(c.z[-1] for c in found))
        )
        marks: list[Mark] = [*_envelope(found), *lines]
        unit = quantity(name).display
        charts.append(Chart(axis_label(name), across, Axis(span=span), marks, keys, unit))
    return charts


def _curves(comparison: Comparison, name: str) -> list[Curve]:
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


def _envelope(found: list[Curve]) -> list[Area]:
    """From the lowest to the highest value among the models that are inside their range."""
    inside = [curve for curve in found if curve.entry.in_range]
    if len(inside) < 2:
        return []
    z = np.linspace(inside[0].z[0], inside[0].z[-1], 300)
    values = np.array([np.interp(z, curve.z, curve.values) for curve in inside])
    is_known = np.isfinite(values).all(axis=0)
    z, low, high = z[is_known], values.min(axis=0)[is_known], values.max(axis=0)[is_known]
    return [Area(np.r_[z, z[::-1]], np.r_[low, high[::-1]], BLUE, 0.12)] if len(z) else []


def _span(found: list[Curve]) -> tuple[float, float] | None:
    """A scale that one wild model, or the unbounded h where heating starts, does not flatten."""
    spans = np.array([np.nanpercentile(curve.values, [0, 3, 97, 100]) for curve in found])
    trusted = [curve.entry.in_range or curve.entry.chosen for curve in found]
    low = min([np.percentile(spans[:, 1], 10), *spans[trusted, 1]])
    high = max([np.percentile(spans[:, 2], 90), *spans[trusted, 2]])
    room = 0.4 * (high - low)
    low, high = max(low - room, spans[:, 0].min()), min(high + room, spans[:, 3].max())
    return (low - 0.1 * room, high + 0.1 * room) if room > 0 else None
