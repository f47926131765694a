"""The pressure-enthalpy diagram of a run, close up and within its fluid's whole dome."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tubesim.results import Result
from tubesim.views import figures
from tubesim.views.charts.chart import Chart, Line
from tubesim.views.charts.with_matplotlib import draw, legend
from tubesim.views.figures import RED
from tubesim.views.run.pressure_enthalpy_chart import pressure_enthalpy_chart
from tubesim.views.run.verdict import title, verdict

_BADGE = 0.05  # the room that a part's number needs, as a fraction of the axes
# Where a number may stand from its part, in badges; the first that is free is taken.
_OFFSETS = [(0.7, 0.7), (-0.7, 0.7), (0.7, -0.7), (-0.7, -0.7), (1.7, 0), (-1.7, 0), (0, 1.8)]


def plot_pressure_enthalpy(result: Result) -> Figure:
    chart = pressure_enthalpy_chart(result)
    figure = figures.new_figure(9.6, 6.2)
    body = figures.headed(figure, title(result), verdict(result))
    panels = body.subplot_mosaic("AB;AC", width_ratios=[3, 1], height_ratios=[1, 2])
    draw(panels["A"], chart)
    lines = [mark for mark in chart.marks if isinstance(mark, Line)]
    parts = [line for line in lines if line.label and line.dashes == "-"]
    numbers = _number(panels["A"], parts) if len(parts) > 1 else {}
    _draw_whole_dome(panels["B"], chart, [line for line in lines if line.dashes != ":"])
    panels["C"].set_axis_off()
    keys = (k._replace(label=numbers.get(k[:2], "") + k.label[:30]) for k in chart.keys)
    legend(panels["C"], keys, loc="upper left", labelspacing=0.3)
    return figure


def _number(axes: Axes, parts: list[Line]) -> dict[tuple[str, str], str]:
    """Put a number beside the middle of each part. Give each by the part's label and colour."""
    taken = [np.array([9.0, 9.0])]
    for number, part in enumerate(parts, 1):
        points = (axes.transScale + axes.transLimits).transform(np.column_stack(part[:2]))
        along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        middle: Any = [np.interp(along[-1] / 2, along, values) for values in points.T]
        places = middle + _BADGE * np.array(_OFFSETS)
        room = np.linalg.norm(places[:, None] - np.array(taken), axis=2).min(1)
        taken.append(places[np.argmax(np.minimum(room, _BADGE))])
        look: dict[str, Any] = {
            "bbox": {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": part.colour},
            "arrowprops": {"arrowstyle": "-", "color": part.colour, "lw": 0.7, "shrinkB": 0},
        }
        place = tuple(taken[-1])
        axes.annotate(str(number), middle, place, "axes fraction", size=8, ha="center", **look)
    return {(part.label, part.colour): f"{n}  " for n, part in enumerate(parts, 1)}


def _draw_whole_dome(axes: Axes, chart: Chart, lines: list[Line]) -> None:
    assert chart.across.span is not None and chart.up.span is not None
    (left, right), (bottom, top) = chart.across.span, chart.up.span
    least = min(0.3 * bottom, max(line.y.max() for line in lines) / 30)
    for line in lines:
        axes.plot(line.x[line.y > least], line.y[line.y > least], line.dashes, c=line.colour, lw=1)
    axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fc="none", ec=RED, lw=0.7))
    axes.set(yscale="log", xticks=[], yticks=[])
    axes.minorticks_off()
    axes.set_title("Within the whole dome", fontsize=9)
