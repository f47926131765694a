"""A run's profiles along the flow, over its zones and the joints between its segments."""

from dataclasses import replace
from typing import cast

import numpy as np

from tubesim.quantities.glossary import Quantity, quantity
from tubesim.quantities.units import to_display
from tubesim.results import Part, Profiled
from tubesim.results.mappings import Profile
from tubesim.views.charts.chart import Axis, Band, Chart, Dashes, Line, Mark, Rule, keys_of
from tubesim.views.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, axis_label
from tubesim.views.labels import distance_of
from tubesim.views.run.zones import ZONE_COLOURS, stretches, zone_stretches

_MOST_BORDERS = 200
_PANELS: dict[str, dict[str, tuple[str, str, Dashes]]] = {
    "temperature": {  # hottest first, as they lie in an evaporator
        "junction_temperature": ("Junction", INK, "-"),
        "base_temperature": ("Base", PURPLE, "-"),
        "outer_wall_temperature": ("Outer wall", ORANGE, "-"),
        "wall_temperature": ("Inner wall", RED, "-"),
        "fluid_temperature": ("Fluid", BLUE, "-"),
        "saturation_temperature": ("Saturation", INK, ":"),
        "pseudo_critical_temperature": ("Pseudo-critical", GREY, "--"),
        "secondary_temperature": ("Secondary", GREEN, "-"),
    },
    "htc": {"htc": ("h", RED, "-")},
    "heat_flux": {"heat_flux": ("Heat flux", ORANGE, "-")},
    "quality": {
        "quality": ("Quality", BLUE, "-"),
        "dryout_quality": ("Dryout quality", RED, "--"),
        "void_fraction": ("Void fraction", GREY, "-"),
    },
    "pressure": {"pressure": ("Pressure", GREEN, "-")},
}


def profile_charts(
    result: Profiled, distance: Quantity | None = None, *, with_uniform_flux: bool = False
) -> dict[str, Chart]:
    """By quantity; none if the run has no length. `distance` gives z another run's unit."""
    z, distance = np.asarray(result.profile.get("z", ())), distance or distance_of(result)
    if len(z) < 2 or z[-1] <= z[0]:
        return {}
    z, columns, charts = to_display(z, distance), _columns(result), {}
    across = Axis(axis_label(distance, "Distance from the inlet"), (z[0], z[-1]))
    backdrop = _backdrop(result, distance)
    for name, looks in _PANELS.items():
        lines = [Line(z, columns[n], *look) for n, look in looks.items() if n in columns]
        if not lines:
            continue
        title, values, span = axis_label(name), lines[0].y, None
        if name == "htc":  # it is unbounded where heating starts, which would flatten the rest
            span = 0.0, 1.1 * min(np.nanmax(values), 2 * np.nanpercentile(values, 97)) or 1.0
        elif name == "heat_flux":
            low, high = np.nanmin(values), np.nanmax(values)
            if high - low <= 0.01 * max(high, -low) and not with_uniform_flux:
                continue
            title = axis_label(name, f"Heat flux {'into' if high > 0 else 'out of'} the fluid")
            lines = [lines[0]._replace(y=values if high > 0 else -values)]
            span = (1.05 * min(low, 0.0), 1.05 * high) if high > 0 else (0.0, -1.05 * low)
        elif name == "pressure":
            lines += _losses_at_the_ends(result, lines[0])
        keys, marks = keys_of(lines) if len(lines) > 1 else [], [*backdrop, *lines]
        charts[name] = Chart(title, across, Axis(span=span), marks, keys, quantity(name).display)
    return charts


def from_its_inlet(part: Part) -> Part:
    """The part, with its profile's z measured from its own inlet."""
    z = part.profile["z"]
    return replace(part, profile=cast(Profile, dict(part.profile) | {"z": z - z[:1]}))


def _columns(result: Profiled) -> dict[str, np.ndarray]:
    """What can be drawn. Without heat, a wall is at the fluid's temperature and h means nothing."""
    names = (name for looks in _PANELS.values() for name in looks if name in result.profile)
    columns = {name: to_display(result.profile[name], name) for name in names}
    unheated = np.nan_to_num(columns.get("heat_flux", 1.0)) == 0
    if "htc" in columns:
        columns["htc"] = np.where(unheated, np.nan, columns["htc"])
    if np.all(unheated):
        for name in ("heat_flux", "wall_temperature", "outer_wall_temperature"):
            columns.pop(name, None)
    if not np.nan_to_num(columns.get("void_fraction", 0.0)).any():
        columns.pop("void_fraction", None)
    return {name: values for name, values in columns.items() if np.isfinite(values).any()}


def _backdrop(result: Profiled, distance: Quantity) -> list[Mark]:
    marks: list[Mark] = []
    for name, *ends in zone_stretches(result)[:_MOST_BORDERS]:
        start, end = to_display(ends, distance)
        marks.append(Band(start, end, ZONE_COLOURS.get(name, "#eeeeee")))
    joints = stretches(result, "segment")[1:_MOST_BORDERS]
    return marks + [Rule(to_display(segment.start, distance)) for segment in joints]


def _losses_at_the_ends(result: Profiled, pressure: Line) -> list[Line]:
    """The steps in pressure before the first channel and after the last, beyond the profile."""
    steps = []
    for end, index in (("inlet", 0), ("outlet", -1)):
        if (outer := result.summary.get(f"{end}_pressure")) is not None:
            ends = np.array([to_display(outer, "pressure"), pressure.y[index]])
            if np.ptp(ends) > 1e-3 * np.ptp(pressure.y):
                z = pressure.x[[index, index]]
                steps.append(Line(z, ends, "Fitting, plenum or pump", ORANGE, width=6))
    return steps
