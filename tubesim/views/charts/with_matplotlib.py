"""Drawing a chart on matplotlib's axes, for a saved figure."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from tubesim.views import figures
from tubesim.views.charts import chart as marks
from tubesim.views.charts.chart import NO_VALUE, Chart, Key, Mark
from tubesim.views.figures import INK, literal

_HATCHED: dict[str, Any] = {"facecolor": "none", "hatch": "////", "linewidth": 0}
_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.85}


def draw(axes: Axes, chart: Chart) -> None:
    """All but its keys, which the figure places with `legend`."""
    figures.style(axes)
    axes.set_xlabel(chart.across.label)
    if chart.up.label:
        axes.set_ylabel(chart.up.label)
        axes.set_title(literal(chart.title), loc="left", fontsize=10)
    else:
        axes.set_ylabel(textwrap.fill(chart.title, 20))
    for layer, mark in enumerate(chart.marks):
        _draw_mark(axes, mark, 2 + layer / len(chart.marks))
    for name, axis in (("x", chart.across), ("y", chart.up)):
        if axis.is_log and axis.span is not None:
            axes.set(**{f"{name}scale": "log"})
            ticks = (1,) if axis.span[1] > 1000 * axis.span[0] else (1, 2, 5)
            figures.plain_log_ticks(getattr(axes, f"{name}axis"), ticks)
        if axis.span is not None:
            axes.set(**{f"{name}lim": axis.span})
    axes.set_box_aspect(chart.proportion)


def _draw_mark(axes: Axes, mark: Mark, layer: float) -> None:
    match mark:
        case marks.Line(x, y, label, colour, dashes, width, opacity):
            look: dict[str, Any] = {"color": colour, "linewidth": width, "alpha": opacity}
            axes.plot(x, y, dashes, label=literal(label), zorder=layer, **look)
        case marks.Dot(x, y, fill, size):
            axes.plot(x, y, "o", mfc=fill, mec=INK, markersize=size, clip_on=False, zorder=layer)
        case marks.Area(x, y, colour, opacity, is_hatched):
            points = np.column_stack([x, y])
            outlines = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
            path = Path.make_compound_path(*(Path(o[~np.isnan(o[:, 0])]) for o in outlines))
            look = _HATCHED if is_hatched else {"facecolor": colour, "linewidth": 0.5}
            axes.add_patch(PathPatch(path, edgecolor=colour, zorder=layer, **look))
            axes.patches[-1].set_alpha(None if is_hatched else opacity)
        case marks.Band(start, end, colour):
            axes.axvspan(start, end, color=colour, alpha=0.25, linewidth=0)
        case marks.Rule(x, colour, dashes):
            axes.axvline(x, color=colour, linestyle=dashes, linewidth=0.8, zorder=layer)
        case marks.Label(x, y, text, align, lift, is_boxed):
            look = {"ha": align, "va": "center", "size": 8.5, "bbox": _BOX if is_boxed else None}
            text = "\n".join(map(literal, text.split("\n")))
            axes.annotate(text, (x, y), (0, lift), textcoords="offset points", **look)
        case marks.Cells(x, y, values, colours):
            axes.set_facecolor(NO_VALUE)
            axes.grid(False)
            scale = LinearSegmentedColormap.from_list("", list(colours))
            mesh = axes.pcolormesh(x, y, values, cmap=scale)
            bar = axes.figure.colorbar(mesh, ax=axes, location="bottom", aspect=25, pad=0.02)
            bar.ax.tick_params(labelsize=9)
            bar.ax.ticklabel_format(useOffset=False)


def legend(holder: Any, keys: Iterable[Key], **place: Any) -> None:
    """On axes or a figure, with each key once. Without a `place`, it stands right of the axes."""
    handles: list[Any] = []
    for label, colour, look in dict.fromkeys(keys):
        if look in ("area", "hatched"):
            fill = _HATCHED if look == "hatched" else {"facecolor": colour}
            handles.append(Patch(edgecolor=colour, label=literal(label), **fill))
        else:
            handles.append(Line2D([], [], color=colour, linestyle=look, label=literal(label)))
    if handles:
        place = place or {"loc": "upper left", "bbox_to_anchor": (1, 1)}
        holder.legend(handles=handles, frameon=False, fontsize=9, **place)
