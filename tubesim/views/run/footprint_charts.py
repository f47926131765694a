"""A heat sink from above, in true proportion.

z runs to the right and y downwards, so the first row of a power map is at the top, as it is typed.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show, to_display
from tubesim.results import Profiled
from tubesim.views.charts import chart
from tubesim.views.charts.chart import Area, Axis, Cells, Chart, Key, Label, Line, Mark, Rule
from tubesim.views.figures import BLUE, INK, ORANGE, SKY, axis_label

_MOST_LABELS = 24  # of dies
_MOST_SLENDER = 8  # a longer or a wider base is not drawn in true proportion
_HOT = ("#fff7d6", ORANGE, "#a52a00")
_COOL = ("#08519c", SKY, "#f2f8fd")


def footprint_charts(result: Profiled) -> list[Chart]:
    """The junction's temperature; and the quality, or the temperature of what never boils."""
    if (footprint := result.footprint) is None:
        return []
    z, y = _edges_around(footprint["z"]), to_display(footprint["y"], "z")
    junction = "junction_temperature"
    fluid = "fluid_temperature" if np.isnan(footprint["quality"]).all() else "quality"
    hot = Cells(z, y, to_display(footprint[junction], junction), _HOT)
    wet = Cells(z, y, to_display(footprint[fluid], fluid), _COOL)
    if "surface_temperature" in footprint:
        edges = [_edges_around(footprint[f"surface_{axis}"]) for axis in "zy"]
        hot = Cells(
            edges[0], edges[1], to_display(footprint["surface_temperature"], junction), _HOT
        )
    passes, dry = int(footprint.get("passes", 1)), _dry_area(footprint["dry"], wet)
    slots = [Rule(z[-1] * number / passes, BLUE, "--") for number in range(1, passes, 2)]
    outlines, names = _dies(result, footprint)
    shared: list[Mark] = [*dry, *slots, *outlines]
    keys = {
        Key("Past the onset of dryout", INK, "hatched"): bool(dry),
        Key("Inlet slot", BLUE, "--"): bool(slots),
        Key("Blocked", chart.NO_VALUE, "area"): "blocked" in footprint,
    }
    along = axis_label("z", "Along the channels" if slots else "From the inlet")
    axes = Axis(along, (0, z[-1])), Axis(axis_label("z", "Across the width"), (y[-1], 0))
    tall = float(np.clip(y[-1] / z[-1], 1 / _MOST_SLENDER, _MOST_SLENDER))
    shown = [key for key, is_shown in keys.items() if is_shown]
    maps = {junction: [hot, *shared, *_hottest(hot, not names), *names], fluid: [wet, *shared]}
    return [
        Chart(axis_label(name), *axes, marks, shown, quantity(name).display, tall)
        for name, marks in maps.items()
    ]


def _edges_around(places: np.ndarray) -> np.ndarray:
    return to_display(np.r_[places[0], 0.5 * (places[1:] + places[:-1]), places[-1]], "z")


def _rectangle(z: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The z and the y of a closed outline, and then a NaN."""
    return np.array([[*z[[0, 1, 1, 0, 0]], np.nan], [*y[[0, 0, 1, 1, 0]], np.nan]])


def _dry_area(dry: Any, cells: Cells) -> list[Area]:
    outlines = [
        _rectangle(cells.x[ends], cells.y[row : row + 2])
        for row, is_dry in enumerate(np.asarray(dry, bool))
        for ends in np.flatnonzero(np.diff(np.r_[0, is_dry, 0])).reshape(-1, 2)
    ]
    if not outlines:
        return []
    z, y = np.hstack(outlines)[:, :-1]
    return [Area(z, y, INK, is_hatched=True)]


def _dies(result: Profiled, footprint: Mapping[str, Any]) -> tuple[list[Line], list[Label]]:
    """Their outlines, and unless they are many their names over their junction temperatures."""
    z, y = (to_display(footprint.get(f"die_{axis}", []), "z") for axis in "zy")
    outlines = [Line(along, across, width=0.7) for along, across in map(_rectangle, z, y)]
    names = []
    for die, along, across in zip(
        result.dies if len(z) <= _MOST_LABELS else (), z, y, strict=False
    ):
        peak = die["max_junction_temperature"]
        text = die["name"] + ("" if peak is None else f"\n{show(peak, 'temperature', 3)}")
        names.append(Label(along.mean(), across.mean(), text, is_boxed=True))
    return outlines, names


def _hottest(hot: Cells, is_labelled: bool) -> list[Mark]:
    row, column = np.unravel_index(np.argmax(hot.values), hot.values.shape)
    z, y = hot.x[column : column + 2].mean(), hot.y[row : row + 2].mean()
    text = f"{hot.values[row, column]:.1f} {quantity('temperature').display}"
    lift = 14 if y > hot.y[-1] / 4 else -14
    label = Label(z, y, text, "right" if z > hot.x[-1] / 2 else "left", lift, is_boxed=True)
    return [chart.Dot(z, y, size=5), label] if is_labelled else [chart.Dot(z, y, size=5)]
