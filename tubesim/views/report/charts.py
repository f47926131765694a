"""The report's charts, as the data and layout that plotly.js draws."""

from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

import numpy as np

from tubesim.quantities.glossary import quantity
from tubesim.quantities.plain import plain
from tubesim.quantities.units import to_display
from tubesim.results import Profiled, Result
from tubesim.studies.comparison import Comparison
from tubesim.studies.regimes import RegimeMap
from tubesim.views import comparison as words
from tubesim.views.curves import STANDINGS, curves, envelope, limits, standing_of
from tubesim.views.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, axis_label
from tubesim.views.labels import distance_of
from tubesim.views.pressure_enthalpy import Stretch, diagram_of
from tubesim.views.profile import TEMPERATURES, drawn_columns
from tubesim.views.regimes import REGIME_COLOURS, conditions_text, label_places, regime_label
from tubesim.views.text import position
from tubesim.views.zones import ZONE_COLOURS, stretches, zone_stretches

_MOST_POINTS = 1000  # of a curve
_MOST_BORDERS = 200
_DISTANCE = "Distance from the inlet"

Spec = dict[str, Any]


class Chart(NamedTuple):
    title: str
    spec: Spec  # plotly.js reads some HTML in its texts, so users' words in it are escaped
    keys: list[tuple[str, str]]  # the legend's labels and colours, which the page lays out


def chart_of(
    title: str, data: list[Spec], keys: Any = (), height: int = 230, **layout: Any
) -> Chart:
    frame = {
        "ticklabelstandoff": 4,
        "gridcolor": "rgba(0,0,0,0.08)",
        "zeroline": False,
        "automargin": True,
    }
    for name in ("xaxis", "yaxis"):
        layout[name] = frame | layout.get(name, {})
    common = {
        "height": height,
        "margin": {"l": 52, "r": 14, "t": 8, "b": 42},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "showlegend": False,
        "hoverlabel": {"namelength": -1, "bgcolor": "white", "font": {"color": INK}},
    }
    return Chart(title, plain({"data": data, "layout": common | layout}), list(keys))


def short(values: Any) -> np.ndarray:
    """Seven digits, which is more than a chart shows and halves the file."""
    return np.char.mod("%.7g", np.asarray(values, float)).astype(float)


def _kept(values: np.ndarray) -> np.ndarray:
    """The rows of a curve to draw: of a long one, the lowest and highest of each stretch."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    groups = np.array_split(np.arange(len(values)), _MOST_POINTS // 2)
    filled = np.nan_to_num(values, nan=np.nanmean(values))
    extremes = [rows[pick(filled[rows])] for rows in groups for pick in (np.argmin, np.argmax)]
    return np.unique([0, *extremes, len(values) - 1])


def _line(z: np.ndarray, values: np.ndarray, label: str, name: str, **line: Any) -> Spec:
    rows = _kept(values)
    return {
        "x": short(z[rows]),
        "y": short(values[rows]),
        "name": escape(label, quote=False),
        "mode": "lines",
        "line": line,
        "hovertemplate": f"%{{y:.5~r}} {quantity(name).display}",
    }


def _along(result: Profiled) -> Spec:
    distance = distance_of(result)
    end = to_display(float(result.profile["z"][-1]), distance)
    return {
        "title": {"text": axis_label(distance, _DISTANCE)},
        "range": [0, end],
        "hoverformat": ".4~r",
    }


def _backdrop(result: Result) -> list[Spec]:
    """The zones, and the joints between segments."""
    tall = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shapes, distance = [], distance_of(result)
    for name, *ends in zone_stretches(result)[:_MOST_BORDERS]:
        start, end = to_display(ends, distance)
        fill = {"fillcolor": ZONE_COLOURS.get(name), "opacity": 0.28, "line": {"width": 0}}
        shapes.append({"type": "rect", "x0": start, "x1": end} | tall | fill)
    for segment in stretches(result, "segment")[1:_MOST_BORDERS]:
        at = to_display(segment.start, distance)
        shapes.append({"type": "line", "x0": at, "x1": at, "line": {"width": 1}} | tall)
    return shapes


_PANELS = {
    "temperature": TEMPERATURES,
    "htc": {"htc": ("h", RED, "-")},
    "heat_flux": {"heat_flux": ("Heat flux", ORANGE, "-")},
    "quality": {
        "quality": ("Quality", BLUE, "-"),
        "dryout_quality": ("Dryout quality", RED, "--"),
        "void_fraction": ("Void fraction", GREY, "-"),
    },
    "pressure": {"pressure": ("Pressure", GREEN, "-")},
}
_END_LOSSES = "Restriction, plenum or fitting"
_DASHES = {"-": "solid", ":": "dot", "--": "dash"}


def profile_charts(result: Result) -> list[Chart]:
    columns, charts = drawn_columns(result), []
    for panel, lines in _PANELS.items():
        given = {name: look for name, look in lines.items() if name in columns}
        if not given or (panel == "heat_flux" and _is_even(columns[panel])):
            continue
        data = [
            _line(columns["z"], columns[name], label, name, color=colour, dash=_DASHES[dashes])
            for name, (label, colour, dashes) in given.items()
        ]
        scale: Spec = {"rangemode": "tozero"} if panel == "heat_flux" else {}
        if panel == "htc":  # it is unbounded where heating starts
            top = min(np.nanmax(columns[panel]), 2 * np.nanpercentile(columns[panel], 97))
            scale = {"range": [0, 1.1 * top]}
        keys = [_key(*look) for look in given.values()] if len(given) > 1 else []
        if panel == "pressure" and (losses := _losses_at_the_ends(result, columns)):
            data += losses
            keys = [_key(*lines[panel]), _key(_END_LOSSES, ORANGE, "-")]
        title = axis_label(panel, "Heat flux into the fluid" if panel == "heat_flux" else None)
        layout: Spec = {"xaxis": _along(result), "yaxis": scale, "shapes": _backdrop(result)}
        charts.append(chart_of(title, data, keys, hovermode="x unified", **layout))
    return charts


def _losses_at_the_ends(result: Result, columns: Mapping[str, np.ndarray]) -> list[Spec]:
    """The steps in pressure before the first channel and after the last, beyond the profile."""
    steps, least = [], 1e-3 * np.ptp(columns["pressure"])
    for end, index in (("inlet", 0), ("outlet", -1)):
        if (outer := result.summary[f"{end}_pressure"]) is not None:
            ends = np.array([to_display(outer, "pressure"), columns["pressure"][index]])
            if np.ptp(ends) > least:
                z = columns["z"][[index, index]]
                step = _line(z, ends, _END_LOSSES, "pressure", color=ORANGE, width=4)
                steps.append(step | {"mode": "lines+markers", "cliponaxis": False})
    return steps


def _key(label: str, colour: str, dashes: str) -> tuple[str, str]:
    broken = f"repeating-linear-gradient(90deg, {colour} 0 4px, white 4px 6px)"
    return label, colour if dashes == "-" else broken


def _is_even(values: np.ndarray) -> bool:
    return bool(np.nanmax(values) - np.nanmin(values) <= 0.01 * np.nanmax(np.abs(values)))


def pressure_enthalpy_chart(result: Result) -> Chart:
    diagram = diagram_of(result)

    def trace(stretch: Stretch, **line: Any) -> Spec:
        drawn = _line(stretch.enthalpy, stretch.pressure, stretch.name, "pressure", **line)
        return drawn if stretch.colour else drawn | {"hoverinfo": "skip", "hovertemplate": None}

    edges = (0, len(diagram.qualities) - 1)
    data = [
        trace(line, color=GREY, **({"width": 1.5} if n in edges else {"width": 1, "dash": "dot"}))
        for n, line in enumerate(diagram.qualities)
    ]
    data.append(trace(diagram.path, color=GREY, width=1))
    keys = [(part.name, part.colour) for part in diagram.parts]
    if diagram.pump:
        data.append(trace(diagram.pump, color=INK, width=1.5, dash="dash"))
        keys.append(_key(diagram.pump.name, INK, "--"))
    data += [trace(part, color=part.colour, width=3.5) for part in diagram.parts]
    keys += [("saturation; dotted, steps of 0.2 in quality", GREY)] * bool(diagram.qualities)
    up: Spec = {"title": {"text": axis_label("pressure")}, "range": diagram.pressure_range}
    if diagram.is_log:
        up |= {"type": "log", "range": np.log10(up["range"]), "minorloglabels": "complete"}
    across = {"title": {"text": axis_label("enthalpy")}, "range": diagram.enthalpy_range}
    return chart_of("Pressure against enthalpy", data, keys, 380, xaxis=across, yaxis=up)


def regime_chart(chart: RegimeMap) -> Chart:
    plane = chart.plane
    names = [name for name in REGIME_COLOURS if name and (plane.regimes == name).any()]
    path: Spec = {
        "x": short(plane.path_across),
        "y": short(plane.path_up),
        "customdata": [
            [position(z), regime_label(name)]
            for z, name in zip(chart.z.tolist(), chart.path_regimes, strict=True)
        ],
        "mode": "lines",
        "line": {"color": INK, "width": 3},
        "hovertemplate": "%{customdata[1]}<br>z = %{customdata[0]}, quality %{x:.3f}"
        "<extra></extra>",
    }
    rows = _kept(plane.path_across)
    path |= {key: [path[key][row] for row in rows] for key in ("x", "y", "customdata")}
    notes: list[Spec] = [
        {"x": across, "y": np.log10(up), "text": regime_label(name), "showarrow": False}
        for name, across, up, narrow in label_places(plane)
        if not narrow
    ]
    ends: Spec = {
        "x": plane.path_across[[0, -1]] if len(rows) else [],
        "y": plane.path_up[[0, -1]] if len(rows) else [],
        "mode": "markers",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"size": 10, "color": ["white", INK], "line": {"color": INK, "width": 2}},
    }
    largest_first = sorted(names, key=lambda name: -(plane.regimes == name).sum())
    mass_flux = {"title": {"text": axis_label("mass_flux")}, "type": "log", "dtick": "D2"}
    return chart_of(
        f"{chart.name}: " * (chart.name != "channel")
        + f"{chart.model.id}, {conditions_text(chart)}",
        [*(_region(chart, name) for name in largest_first), path, ends],
        [(regime_label(name), REGIME_COLOURS[name]) for name in names],
        340,
        xaxis={"title": {"text": "Vapour quality"}, "range": [0, 1]},
        yaxis=mass_flux | {"range": np.log10(plane.up[[0, -1]]), "minorloglabels": "complete"},
        annotations=notes,
    )


def _region(chart: RegimeMap, name: str) -> Spec:
    """As outlines, which print sharply and take a hundredth of the room of the cells."""
    from contourpy import contour_generator

    plane = chart.plane
    across, up = (np.r_[e[0], (e[1:] + e[:-1]) / 2, e[-1]] for e in (plane.across, plane.up))
    inside = np.pad(plane.regimes == name, 1, "edge").astype(float)
    outlines = contour_generator(across, up, inside, fill_type="ChunkCombinedOffset")
    filled: Any = outlines.filled(0.5, 2)
    (points,), (offsets,) = filled
    x, y = short(np.insert(points, offsets[1:-1].astype(int), np.nan, axis=0).T)
    colour = REGIME_COLOURS[name]
    look = {"mode": "lines", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
    return {"x": x, "y": y, "line": {"color": colour, "width": 1}} | look


def spread_chart(comparison: Comparison) -> Chart | None:
    for name in words.focus(comparison).profile[:1]:
        if not (found := curves(comparison, name)):
            break
        data = []
        if band := envelope(found):
            z, low, high = band
            known = np.isfinite(low)
            x, y = np.r_[z[known], z[known][::-1]], np.r_[low[known], high[known][::-1]]
            shade = {"fill": "toself", "fillcolor": "rgba(0,114,178,0.12)", "hoverinfo": "skip"}
            data.append({"x": short(x), "y": short(y), "mode": "none"} | shade)
        for entry, z, values in sorted(found, key=lambda curve: standing_of(curve.entry).width):
            look = standing_of(entry)
            data.append(_line(z, values, entry.model.id, name, color=look.colour, width=look.width))
        present = {standing_of(curve.entry) for curve in found}
        keys = [(look.label, look.colour) for look in STANDINGS if look in present]
        scale = {"range": limits(found)}
        if name == "dryout_quality":
            profile, label, scale = comparison._base.profile, "Quality of the flow", {}
            z = to_display(profile["z"], distance_of(comparison._base))
            data.append(_line(z, profile["quality"], label, name, color=INK, dash="dash"))
            keys.append(_key(label, INK, "--"))
        along = {"title": {"text": axis_label(distance_of(comparison._base), _DISTANCE)}}
        return chart_of(axis_label(name), data, keys, 280, xaxis=along, yaxis=scale)
    return None
