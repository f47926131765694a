"""A chart as the data and the layout that plotly.js draws, for the report and the live page."""

from html import escape
from typing import Any

import numpy as np

from tubesim.quantities.plain import plain
from tubesim.views.charts import chart as marks
from tubesim.views.charts.chart import NO_VALUE, Axis, Cells, Chart, Line
from tubesim.views.figures import INK

_MOST_POINTS = 1000  # of a curve
_MOST_CELLS = 160  # of a map, each way
_MOST_READ = 14  # lines whose values a pointer shows together
_PIXELS = 4 / 3  # in a point
_DASHES = {"-": "solid", ":": "dot", "--": "dash"}
_TALL = {"yref": "y domain", "y0": 0, "y1": 1}

Spec = dict[str, Any]


def spec_of(chart: Chart) -> Spec:
    """All but its title and its keys, which the page lays out."""
    lines = sum(isinstance(mark, Line) for mark in chart.marks)
    data: list[Spec] = []
    layout: Spec = {
        "xaxis": _axis(chart.across),
        "yaxis": _axis(chart.up),
        "shapes": [],
        "annotations": [],
        "height": 360 if chart.up.label else 230,
        "hovermode": "closest" if chart.up.label or lines > _MOST_READ else "x unified",
        "margin": {"l": 52, "r": 14, "t": 8, "b": 42},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "showlegend": False,
        "hoverlabel": {"namelength": -1, "bgcolor": "white", "font": {"color": INK}},
    }
    for mark in chart.marks:
        match mark:
            case Line():
                data.append(_line(mark, chart.unit))
            case marks.Dot(x, y, fill, size):
                marker = {"size": size * _PIXELS, "color": fill, "line": {"color": INK, "width": 1}}
                look: Spec = {"mode": "markers", "cliponaxis": False, "hoverinfo": "skip"}
                data.append({"x": [x], "y": [y], "marker": marker} | look)
            case marks.Area(x, y, colour, opacity, is_hatched):
                look = {"mode": "none", "fill": "toself", "opacity": opacity, "hoverinfo": "skip"}
                hatching = {"shape": "/", "fgcolor": colour, "bgcolor": "rgba(0,0,0,0)", "size": 6}
                look |= {"fillpattern": hatching} if is_hatched else {"fillcolor": colour}
                data.append({"x": _short(x), "y": _short(y)} | look)
            case marks.Band(start, end, colour):
                look = {"type": "rect", "layer": "below", "opacity": 0.28, "line": {"width": 0}}
                layout["shapes"].append(
                    {"x0": start, "x1": end, "fillcolor": colour} | look | _TALL
                )
            case marks.Rule(x, colour, dashes):
                look = {"color": colour, "width": 1, "dash": _DASHES[dashes]}
                layout["shapes"].append({"type": "line", "x0": x, "x1": x, "line": look} | _TALL)
            case marks.Label(x, y, text, align, lift, is_boxed):
                look = {"text": _text(text), "xanchor": align, "yshift": lift * _PIXELS}
                look |= {"bgcolor": "rgba(255,255,255,0.85)"} if is_boxed else {}
                look |= {"x": _placed(x, chart.across), "y": _placed(y, chart.up)}
                layout["annotations"].append(look | {"showarrow": False, "font": {"size": 11}})
            case Cells():
                data.append(_cells(mark, chart.unit))
                layout["plot_bgcolor"] = NO_VALUE if np.isnan(mark.values).any() else "white"
    if chart.proportion:
        ratio = (
            chart.proportion * np.ptp(layout["xaxis"]["range"]) / np.ptp(layout["yaxis"]["range"])
        )
        fixed = {"constrain": "domain", "showgrid": False}
        layout["xaxis"] |= fixed
        layout["yaxis"] |= fixed | {"scaleanchor": "x", "scaleratio": ratio}
        layout["height"] = 50 + round(330 * np.clip(chart.proportion, 0.4, 1.3))
    spec: Spec = plain({"data": data, "layout": layout})
    return spec


def _text(text: str) -> str:
    """plotly.js reads some HTML in its texts, and users' words must stay words."""
    return escape(text, quote=False).replace("\n", "<br>")


def _placed(value: Any, axis: Axis) -> Any:
    return np.log10(value) if axis.is_log else value


def _axis(axis: Axis) -> Spec:
    spec: Spec = {"title": {"text": _text(axis.label)}, "hoverformat": ".4~r", "automargin": True}
    spec |= {"ticklabelstandoff": 4, "gridcolor": "rgba(0,0,0,0.08)", "zeroline": False}
    spec |= {} if axis.span is None else {"range": _placed(axis.span, axis)}
    return spec | ({"type": "log", "minorloglabels": "complete"} if axis.is_log else {})


def _short(values: Any) -> np.ndarray:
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


def _line(line: Line, unit: str) -> Spec:
    x, y = np.asarray(line.x), np.asarray(line.y)
    rows = _kept(y)
    look = {"color": line.colour, "width": line.width * _PIXELS, "dash": _DASHES[line.dashes]}
    spec = {"x": _short(x[rows]), "y": _short(y[rows]), "name": _text(line.label), "line": look}
    spec |= {"mode": "lines", "opacity": line.opacity}
    if line.notes:
        return spec | {"hovertext": [_text(line.notes[row]) for row in rows], "hoverinfo": "text"}
    return spec | (
        {"hovertemplate": f"%{{y:.5~r}} {unit}"} if line.label else {"hoverinfo": "skip"}
    )


def _cells(cells: Cells, unit: str) -> Spec:
    """A fine map is made coarser. Each of its cells then has the highest value within it."""
    rows, columns = (np.arange(0, n, -(-n // _MOST_CELLS)) for n in cells.values.shape)
    values = np.maximum.reduceat(np.maximum.reduceat(cells.values, rows), columns, axis=1)
    return {
        "type": "heatmap",
        "x": _short(cells.x[np.r_[columns, -1]]),
        "y": _short(cells.y[np.r_[rows, -1]]),
        "z": values.round(2 if unit else 4),
        "colorscale": [[n / (len(cells.colours) - 1), c] for n, c in enumerate(cells.colours)],
        "colorbar": {"thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"%{{z:.4~r}} {unit}<extra></extra>",
    }
