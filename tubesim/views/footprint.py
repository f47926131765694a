"""The figure of a heat sink from above, and beside it each group's flow and exit quality."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tubesim.quantities.units import show, to_display
from tubesim.results import Profiled
from tubesim.views import figures
from tubesim.views.figures import BLUE, INK, RED, axis_label
from tubesim.views.verdict import title, verdict

_HATCH = "////"


def plot_footprint(result: Profiled) -> Figure:
    footprint = result.footprint
    assert footprint is not None
    figure = figures.new_figure(11, 5.4)
    body = figures.headed(figure, title(result), verdict(result))
    hot, wet, flow, outlet = body.subplots(1, 4, sharey=True, width_ratios=[2, 2, 1, 1])
    z, y = to_display(footprint["z"], "z"), to_display(footprint["y"], "z")
    _map(hot, footprint, "junction_temperature", "YlOrRd", z, y)
    _map(wet, footprint, "quality", "GnBu_r", z, y)
    _hottest(hot, footprint, z, y)
    hot.set_ylabel(axis_label("z", "Across the width"))
    hot.set_ylim(y[-1], y[0])  # the first row of a power map is at the top, as it is typed
    if len(result.groups) == len(y) - 1:
        _groups(flow, outlet, result, y)
    if np.any(footprint["dry"]):
        mark = Patch(
            facecolor="none", edgecolor=INK, hatch=_HATCH, label="Past the onset of dryout"
        )
        mark_group = Patch(color=RED, label="Groups that dry out")
        body.legend(handles=[mark, mark_group], loc="lower right", frameon=False, fontsize=9)
    return figure


def _edges(z: np.ndarray) -> np.ndarray:
    return np.concatenate([z[:1], 0.5 * (z[1:] + z[:-1]), z[-1:]])


def _map(
    axes: Axes, footprint: Mapping[str, Any], name: str, colours: str, z: np.ndarray, y: np.ndarray
) -> None:
    mesh = axes.pcolormesh(_edges(z), y, to_display(footprint[name], name), cmap=colours)
    bar = axes.figure.colorbar(mesh, ax=axes, location="bottom", aspect=25, pad=0.02)
    bar.ax.tick_params(labelsize=9)
    bar.ax.ticklabel_format(useOffset=False)
    axes.set_title(axis_label(name), loc="left", fontsize=10)
    axes.set_xlabel(axis_label("z", "From the inlet"))
    axes.tick_params(labelsize=9)
    dry, edges = np.asarray(footprint["dry"], bool), _edges(z)
    for row, stretches in enumerate(dry):
        for first, last in np.flatnonzero(np.diff(np.r_[0, stretches, 0])).reshape(-1, 2):
            across = y[row], y[row + 1]
            style: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0}
            axes.fill_between(edges[[first, last]], *across, hatch=_HATCH, **style)


def _hottest(axes: Axes, footprint: Mapping[str, Any], z: np.ndarray, y: np.ndarray) -> None:
    junction = footprint["junction_temperature"]
    row, column = np.unravel_index(np.nanargmax(junction), junction.shape)
    left = z[column] > z[-1] / 2
    place = z[column], y[row : row + 2].mean()
    axes.plot(*place, "o", color="white", markeredgecolor=INK, markersize=5, clip_on=False)
    axes.annotate(
        show(float(junction[row, column]), "temperature", 3),
        place,
        xytext=(-10 if left else 10, 12 if place[1] > y[-1] / 4 else -18),
        textcoords="offset points",
        ha="right" if left else "left",
        fontsize=9,
        bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0},
    )


def _groups(flow: Axes, outlet: Axes, result: Profiled, y: np.ndarray) -> None:
    def each(name: str) -> np.ndarray:
        return np.array([group[name] for group in result.groups], float)

    colours = np.where(each("dryout_margin") < 0, RED, BLUE)
    shares = 100 * each("mass_flux") / result.summary["mass_flux"]
    for axes, values, even, heading, label in (
        (flow, shares, 100.0, "Flow", "Of the mean [%]"),
        (
            outlet,
            each("outlet_quality"),
            result.summary["mixed_outlet_quality"],
            "Exit quality",
            "The line is the mixture",
        ),
    ):
        figures.style(axes)
        axes.grid(False)
        axes.barh(y[:-1], values, np.diff(y), align="edge", color=colours, antialiased=False)
        axes.axvline(even, color=INK, linewidth=0.8)
        axes.set_title(heading, loc="left", fontsize=10)
        axes.set_xlabel(label)
