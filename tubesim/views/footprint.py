"""The figure of a heat sink from above, and beside it each group's flow and exit state."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import to_display
from tubesim.results import Profiled
from tubesim.views import figures, footprint_maps
from tubesim.views.figures import BLUE, INK, RED, axis_label
from tubesim.views.footprint_maps import Map
from tubesim.views.verdict import title, verdict

_HATCH = "////"
_BLOCKED = "0.45"
_SLOT: dict[str, Any] = {"color": BLUE, "linestyle": "--", "linewidth": 1.2}
_LABEL_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
_MAP_SIDE, _BARS_WIDTH = 3.8, 1.4  # inches


def plot_footprint(result: Profiled) -> Figure:
    footprint = result.footprint
    assert footprint is not None
    hot, wet = footprint_maps.maps_of(footprint)
    has_bars = len(wet.y) > 2 and len(result.groups) % int(_open_rows(footprint).sum()) == 0
    tall = footprint_maps.proportion(footprint)
    height = _MAP_SIDE * min(tall, 1.3)
    widths = [height / tall] * 2 + [_BARS_WIDTH] * 2 * has_bars
    figure = figures.new_figure(max(sum(widths) + 1.6, 7.5), height + 2.2)
    body = figures.headed(figure, title(result), verdict(result))
    panels = body.subplots(1, len(widths), sharey=True, width_ratios=widths)
    for axes, width in zip(panels, widths, strict=True):
        axes.set_box_aspect(height / width)
        axes.set_anchor("S")  # as a colour bar puts the maps
    cool = "GnBu_r" if wet.name == "quality" else "PuBu_r"
    for axes, drawn, colours in zip(panels, (hot, wet), ("YlOrRd", cool), strict=False):
        _map(axes, footprint, drawn, colours)
        _mark_dry(axes, footprint["dry"], wet)
        _outline_dies(axes, result, labelled=drawn is hot)
    _hottest(panels[0], hot, labelled=not 0 < len(result.dies) <= footprint_maps.MOST_LABELS)
    panels[0].set_ylabel(axis_label("z", "Across the width"))
    panels[0].set_ylim(wet.y[-1], wet.y[0])
    if has_bars:
        _groups(panels[2], panels[3], result, wet)
    if keys := _keys(footprint, has_bars):
        place = "lower right" if has_bars else "outside lower right"
        columns = (len(keys) + 1) // 2 if has_bars else len(keys)
        body.legend(handles=keys, loc=place, frameon=False, fontsize=9, ncols=columns)
    return figure


def _open_rows(footprint: Mapping[str, Any]) -> np.ndarray:
    return ~np.asarray(footprint.get("blocked", np.zeros(len(footprint["y"]) - 1)), bool)


def _keys(footprint: Mapping[str, Any], has_bars: bool) -> list[Artist]:
    keys: list[Artist] = []
    if np.any(footprint["dry"]):
        label = "Past the onset of dryout"
        keys.append(Patch(facecolor="none", edgecolor=INK, hatch=_HATCH, label=label))
        keys += [Patch(color=RED, label="Groups that dry out")] * has_bars
    if len(footprint_maps.inlet_slots(footprint)):
        keys.append(Line2D([], [], label="Inlet slot", **_SLOT))
    if "blocked" in footprint:
        keys.append(Patch(color=_BLOCKED, label="Blocked"))
    return keys


def _map(axes: Axes, footprint: Mapping[str, Any], drawn: Map, colours: str) -> None:
    axes.set_facecolor(_BLOCKED)  # which shows where there is no fluid
    mesh = axes.pcolormesh(drawn.z, drawn.y, drawn.values, cmap=colours)
    bar = axes.figure.colorbar(mesh, ax=axes, location="bottom", aspect=25, pad=0.02)
    bar.ax.tick_params(labelsize=9)
    bar.ax.ticklabel_format(useOffset=False)
    axes.set_title(axis_label(drawn.name), loc="left", fontsize=10)
    axes.set_xlabel(axis_label("z", footprint_maps.along_label(footprint)))
    axes.tick_params(labelsize=9)
    for slot in footprint_maps.inlet_slots(footprint):
        axes.axvline(slot, **_SLOT)


def _mark_dry(axes: Axes, dry: Any, cells: Map) -> None:
    style: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0}
    for row, stretches in enumerate(np.asarray(dry, bool)):
        for ends in np.flatnonzero(np.diff(np.r_[0, stretches, 0])).reshape(-1, 2):
            axes.fill_between(cells.z[ends], *cells.y[row : row + 2], hatch=_HATCH, **style)


def _outline_dies(axes: Axes, result: Profiled, labelled: bool) -> None:
    for z, y, label in footprint_maps.outlines_of(result):
        corner = z[0], y[0]
        axes.add_patch(Rectangle(corner, np.ptp(z), np.ptp(y), fill=False, color=INK, lw=0.7))
        if labelled and label:
            text = "\n".join(map(figures.literal, label.rsplit("\n", 1)))
            axes.text(z.mean(), y.mean(), text, ha="center", va="center", size=8, bbox=_LABEL_BOX)


def _hottest(axes: Axes, hot: Map, labelled: bool) -> None:
    row, column = np.unravel_index(np.argmax(hot.values), hot.values.shape)
    place = hot.z[column : column + 2].mean(), hot.y[row : row + 2].mean()
    axes.plot(*place, "o", color="white", markeredgecolor=INK, markersize=5, clip_on=False)
    if labelled:
        left = place[0] > hot.z[-1] / 2
        axes.annotate(
            f"{hot.values[row, column]:.1f} {quantity(hot.name).display}",
            place,
            xytext=(-10 if left else 10, 12 if place[1] > hot.y[-1] / 4 else -18),
            textcoords="offset points",
            ha="right" if left else "left",
            fontsize=9,
            bbox=_LABEL_BOX,
        )


def _groups(flow: Axes, outlet: Axes, result: Profiled, wet: Map) -> None:
    """Of a group's passes, the bars show the least flow and the highest exit."""

    is_open = _open_rows(result.footprint or {})

    def each(name: str) -> np.ndarray:
        values = np.array([group[name] for group in result.groups], float)
        return to_display(values, name).reshape(is_open.sum(), -1)

    summary: Mapping[str, Any] = result.summary
    colours = np.where((each("dryout_margin") < 0).any(1), RED, BLUE)
    shares = 100 * each("mass_flux").min(1) / to_display(summary["mass_flux"], "mass_flux")
    if wet.name == "quality":
        exits, mixed = each("outlet_quality").max(1), summary["mixed_outlet_quality"]
        heading = "Exit quality"
    else:
        exits = each("outlet_temperature").max(1) - each("inlet_temperature").max(1)
        mixed = summary["outlet_temperature"] - summary["inlet_temperature"]
        heading = "Warming [K]"
    for axes, values, even, name, label in (
        (flow, shares, 100.0, "Flow", "Of the mean [%]"),
        (outlet, exits, mixed, heading, "The line is the mixture"),
    ):
        figures.style(axes)
        axes.grid(False)
        places, widths = wet.y[:-1][is_open], np.diff(wet.y)[is_open]
        axes.barh(places, values, widths, align="edge", color=colours, antialiased=False)
        axes.axvline(even, color=INK, linewidth=0.8)
        axes.set_title(name, loc="left", fontsize=10)
        axes.set_xlabel(label)
