"""The flow-regime map with a run's path across it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tubesim.results import Result
from tubesim.studies.regimes import RegimeMap
from tubesim.views import figures
from tubesim.views.figures import INK, axis_label, literal
from tubesim.views.regimes import REGIME_COLOURS, conditions_text, label_places, regime_label
from tubesim.views.text import position
from tubesim.views.verdict import title

MOST_MAPS = 6


def plot_regimes(result: Result, charts: Sequence[RegimeMap], velocities: bool) -> Figure:
    shown = charts[:MOST_MAPS]
    columns, rows = min(len(shown), 2), (len(shown) + 1) // 2
    figure = figures.new_figure(8.6 if columns == 1 else 11, 1.4 + (5, 4)[columns - 1] * rows)
    body = figures.headed(figure, title(result), _caption(charts))
    for number, chart in enumerate(shown, 1):
        axes = body.add_subplot(rows, columns, number)
        _field(axes, chart, velocities)
        _path(axes, chart)
        name = f"{chart.name}: " * (chart.name != "channel")
        axes.set_title(literal(f"{name}{chart.model.id}, {conditions_text(chart)}"), fontsize=10)
    present = {name for chart in shown for name in np.unique(chart.plane.regimes)}
    keys = [
        Patch(color=colour, label=regime_label(name))
        for name, colour in REGIME_COLOURS.items()
        if name and name in present
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _caption(charts: Sequence[RegimeMap]) -> str:
    if not len(charts[0].z):
        return "The flow is never saturated, so it has no path on the map."
    sentences = ["The line is the run's two-phase stretch; the map is for its mean pressure."]
    if len(charts) > MOST_MAPS:
        sentences.append(f"These are the first {MOST_MAPS} of {len(charts)} segments.")
    return " ".join(dict.fromkeys([*sentences, *(text for c in charts for text in c.cautions)]))


def _field(axes: Axes, chart: RegimeMap, velocities: bool) -> None:
    plane = chart.plane
    names, codes = np.unique(plane.regimes, return_inverse=True)
    colours = ListedColormap([REGIME_COLOURS[name] for name in names])
    axes.pcolormesh(
        plane.across,
        plane.up,
        codes.reshape(plane.regimes.shape),
        cmap=colours,
        clim=(-0.5, len(names) - 0.5),
        rasterized=True,
    )
    axes.set(xscale="log" if velocities else "linear", yscale="log")
    axes.set(xlim=plane.across[[0, -1]], ylim=plane.up[[0, -1]])
    for axis in (axes.xaxis, axes.yaxis) if velocities else (axes.yaxis,):
        figures.plain_log_ticks(axis, (1,) if velocities else (1, 2, 5))
    axes.tick_params(labelsize=9)
    if velocities:
        axes.set_xlabel(axis_label("velocity", "Superficial velocity of the vapour"))
        axes.set_ylabel(axis_label("velocity", "Superficial velocity of the liquid"))
    else:
        axes.set(xlabel="Vapour quality", ylabel=axis_label("mass_flux"))
    for name, across, up, narrow in label_places(plane):
        if not narrow:
            axes.text(across, up, regime_label(name), ha="center", va="center", size=9, color=INK)


def _path(axes: Axes, chart: RegimeMap) -> None:
    plane = chart.plane
    # The ends of a path may lie off a logarithmic map, at a velocity near zero.
    visible = np.flatnonzero(
        (plane.path_across >= plane.across[0]) & (plane.path_up >= plane.up[0])
    )
    if not len(visible):
        return
    across, up, z = plane.path_across[visible], plane.path_up[visible], chart.z[visible]
    axes.plot(across[:-1], up[:-1], color=INK, linewidth=2)
    axes.plot(across[0], up[0], "o", color=INK, markerfacecolor="white", clip_on=False, zorder=5)
    ends = (axes.transScale + axes.transLimits).transform(np.c_[across, up][[0, -1]])
    if np.hypot(*(ends[1] - ends[0])) > 0.03:
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": 2, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (across[-1], up[-1]), (across[-2], up[-2]), arrowprops=arrow)
    for end, lift in ((0, 9), (-1, -15)):
        side = "left" if ends[end, 0] < 0.1 else "right" if ends[end, 0] > 0.9 else "center"
        axes.annotate(
            f" z = {position(z[end])} ",
            (across[end], up[end]),
            (0, lift),
            textcoords="offset points",
            ha=side,
            size=9,
            weight="bold",
        )
