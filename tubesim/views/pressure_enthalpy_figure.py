"""The pressure-enthalpy diagram of a run, close up and within its fluid's whole dome."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from tubesim.results import Result
from tubesim.views import figures
from tubesim.views.figures import GREY, INK, RED, axis_label, literal
from tubesim.views.pressure_enthalpy import Diagram, diagram_of, middle_of
from tubesim.views.verdict import title, verdict

_BADGE = 0.05  # the room that a part's number needs, as a fraction of the axes
# Where a number may stand from its part, in badges; the first that is free is taken.
_OFFSETS = [(0.7, 0.7), (-0.7, 0.7), (0.7, -0.7), (-0.7, -0.7), (1.7, 0), (-1.7, 0), (0, 1.8)]


def plot_pressure_enthalpy(result: Result) -> Figure:
    diagram = diagram_of(result)
    figure = figures.new_figure(9.6, 6.2)
    body = figures.headed(figure, title(result), verdict(result))
    panels = body.subplot_mosaic("AB;AC", width_ratios=[3, 1], height_ratios=[1, 2])
    axes, whole, key = panels["A"], panels["B"], panels["C"]
    figures.style(axes)
    axes.set(xlabel=axis_label("enthalpy"), ylabel=axis_label("pressure"))
    if diagram.is_log:
        axes.set_yscale("log")
        figures.plain_log_ticks(axes.yaxis, (1, 2, 3, 5))
    axes.set(xlim=diagram.enthalpy_range, ylim=diagram.pressure_range)
    _draw_dome(axes, diagram)
    _draw_path(axes, diagram)
    for panel in (axes, whole):
        if line := diagram.pseudo_critical:
            panel.plot(line.enthalpy, line.pressure, "--", color=GREY, lw=1, label=line.name)
    _draw_whole_dome(whole, diagram)
    key.set_axis_off()
    key.legend(*axes.get_legend_handles_labels(), loc="upper left", frameon=False, fontsize=8.5)
    return figure


def _draw_dome(axes: Axes, diagram: Diagram) -> None:
    """The lines of constant quality, each named where it leaves the top."""
    top = diagram.pressure_range[1]
    for number, line in enumerate(diagram.qualities):
        is_edge = number in (0, len(diagram.qualities) - 1)
        width, dashes = (1.3, "-") if is_edge else (0.6, ":")
        axes.plot(line.enthalpy, line.pressure, color=GREY, linewidth=width, linestyle=dashes)
        if top < line.pressure[-1]:
            at = np.interp(top, line.pressure, line.enthalpy), top
            shift: Any = {"xytext": (0, 2), "textcoords": "offset points"}
            if diagram.enthalpy_range[0] < at[0] < diagram.enthalpy_range[1]:
                axes.annotate(line.name, at, size=8, color=GREY, ha="center", **shift)


def _draw_path(axes: Axes, diagram: Diagram) -> None:
    path, taken = diagram.path, [np.array([9.0, 9.0])]
    axes.plot(path.enthalpy, path.pressure, color=GREY, linewidth=1)
    for number, part in enumerate(diagram.parts, 1):
        label = f"{number}  " * (len(diagram.parts) > 1) + literal(part.name[:30])
        axes.plot(part.enthalpy, part.pressure, color=part.colour, linewidth=2.6, label=label)
        if len(diagram.parts) == 1:
            break
        middle = middle_of(part, diagram)
        on_axes = axes.transLimits.transform(axes.transScale.transform(middle))
        places = on_axes + _BADGE * np.array(_OFFSETS)
        room = np.linalg.norm(places[:, None] - np.array(taken), axis=2).min(1)
        taken.append(places[np.argmax(np.minimum(room, _BADGE))])
        axes.annotate(
            str(number),
            middle,
            tuple(taken[-1]),
            textcoords="axes fraction",
            size=8,
            ha="center",
            va="center",
            bbox={"boxstyle": "circle,pad=0.2", "fc": "white", "ec": part.colour},
            arrowprops={"arrowstyle": "-", "color": part.colour, "linewidth": 0.7, "shrinkB": 0},
        )
    if pump := diagram.pump:
        dashed: Any = {"linestyle": "--", "linewidth": 1.2, "label": pump.name, "zorder": 1}
        axes.plot(pump.enthalpy, pump.pressure, color=INK, **dashed)
    for name, end, fill in (("inlet", 0, "white"), ("outlet", -1, INK)):
        look: Any = {"mfc": fill, "mec": INK, "markersize": 4 if end else 8, "label": name}
        axes.plot(path.enthalpy[end], path.pressure[end], "o", **look)


def _draw_whole_dome(axes: Axes, diagram: Diagram) -> None:
    axes.set(yscale="log", xticks=[], yticks=[])
    axes.minorticks_off()
    axes.set_title("Within the whole dome", fontsize=9)
    if diagram.qualities:
        liquid, vapour = diagram.qualities[0], diagram.qualities[-1]
        shown = liquid.pressure > min(0.3 * diagram.pressure_range[0], liquid.pressure[-1] / 30)
        for edge in (liquid, vapour):
            axes.plot(edge.enthalpy[shown], edge.pressure[shown], color=GREY, linewidth=1.1)
    axes.plot(diagram.path.enthalpy, diagram.path.pressure, color=INK, linewidth=1)
    (left, right), (bottom, top) = diagram.enthalpy_range, diagram.pressure_range
    axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, fc="none", ec=RED, lw=0.7))
