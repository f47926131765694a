"""A flow-regime map, with a run's path across it."""

from typing import Any, Literal

import numpy as np
from contourpy import contour_generator

from tubesim.studies.regimes import Plane, RegimeMap
from tubesim.views.charts.chart import Area, Axis, Chart, Dot, Key, Label, Line, Mark
from tubesim.views.figures import INK, axis_label
from tubesim.views.studies.regimes import (
    REGIME_COLOURS,
    conditions_text,
    label_places,
    regime_label,
)
from tubesim.views.text import position

MOST_MAPS = 6


def regime_chart(found: RegimeMap, velocities: bool = False) -> Chart:
    """`velocities` says that its plane is that of the two superficial velocities."""
    plane = found.plane
    labels = ["Vapour quality", axis_label("mass_flux")]
    if velocities:
        phases = ("vapour", "liquid")
        labels = [axis_label("velocity", f"Superficial velocity of the {p}") for p in phases]
    across = Axis(labels[0], plane.across[[0, -1]].tolist(), velocities)
    names = [name for name in REGIME_COLOURS if name and (plane.regimes == name).any()]
    largest_first = sorted(names, key=lambda name: -(plane.regimes == name).sum())
    marks: list[Mark] = [_region(plane, name) for name in largest_first]
    marks += [Label(x, y, regime_label(n)) for n, x, y, narrow in label_places(plane) if not narrow]
    owner = "" if found.name == "channel" else f"{found.name}: "
    return Chart(
        f"{owner}{found.model.id}, {conditions_text(found)}",
        across,
        Axis(labels[1], plane.up[[0, -1]].tolist(), is_log=True),
        marks + _path(found),
        [Key(regime_label(name), REGIME_COLOURS[name], "area") for name in names],
    )


def _region(plane: Plane, name: str) -> Area:
    """As outlines, which print sharply and take a hundredth of the room of the cells."""
    across, up = (np.r_[e[0], (e[1:] + e[:-1]) / 2, e[-1]] for e in (plane.across, plane.up))
    inside = np.pad(plane.regimes == name, 1, "edge").astype(float)
    filled: Any = contour_generator(across, up, inside, fill_type="ChunkCombinedOffset").filled(
        0.5, 2
    )
    (points,), (offsets,) = filled
    x, y = np.insert(points, offsets[1:-1].astype(int), np.nan, axis=0).T
    return Area(x, y, REGIME_COLOURS[name])


def _path(found: RegimeMap) -> list[Mark]:
    """From an open dot to a filled one. Near a velocity of zero it lies off a logarithmic map."""
    plane = found.plane
    rows = np.flatnonzero((plane.path_across >= plane.across[0]) & (plane.path_up >= plane.up[0]))
    if not len(rows):
        return []
    x, y, places = plane.path_across[rows], plane.path_up[rows], map(position, found.z[rows])
    notes = [
        f"{regime_label(found.path_regimes[r])}\nz = {z}" for r, z in zip(rows, places, strict=True)
    ]
    marks: list[Mark] = [Line(x, y, width=2, notes=notes)]
    for end, fill, lift in ((0, "white", 12), (-1, INK, -12)):
        share = np.searchsorted(plane.across, x[end]) / len(plane.across)
        side: Literal["left", "center", "right"]
        side = "left" if share < 0.15 else "right" if share > 0.85 else "center"
        text = f" z = {position(found.z[rows[end]])} "
        marks += [Dot(x[end], y[end], fill), Label(x[end], y[end], text, side, lift)]
    return marks
