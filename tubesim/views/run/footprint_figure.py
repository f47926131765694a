"""The figure of a heat sink from above, and beside it each group's flow and exit state."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.quantities.units import to_display
from tubesim.results import Profiled
from tubesim.views import figures
from tubesim.views.charts.chart import Key
from tubesim.views.charts.with_matplotlib import draw, legend
from tubesim.views.figures import BLUE, INK, RED
from tubesim.views.run.footprint_charts import footprint_charts
from tubesim.views.run.verdict import title, verdict

_MAP_SIDE, _BARS_WIDTH = 3.8, 1.4  # inches


def plot_footprint(result: Profiled) -> Figure:
    footprint, charts = result.footprint, footprint_charts(result)
    assert footprint is not None
    is_open = ~np.asarray(footprint.get("blocked", np.zeros(len(footprint["y"]) - 1)), bool)
    has_bars = len(is_open) > 1 and len(result.groups) % int(is_open.sum()) == 0
    tall, keys = charts[0].proportion or 1.0, list(charts[0].keys)
    height = _MAP_SIDE * min(tall, 1.3)
    widths = [height / tall] * 2 + [_BARS_WIDTH] * 2 * has_bars
    figure = figures.new_figure(max(sum(widths) + 1.6, 7.5), height + 2.2 + 0.3 * bool(keys))
    body = figures.headed(figure, title(result), verdict(result))
    panels = body.subplots(1, len(widths), sharey=True, width_ratios=widths)
    for axes, chart in zip(panels, charts, strict=False):
        draw(axes, chart)
    panels[1].set_ylabel("")
    for axes, width in zip(panels, widths, strict=True):
        axes.set_box_aspect(height / width)
        axes.set_anchor("S")  # as a colour bar puts the maps
    if has_bars:
        _groups(panels[2], panels[3], result, footprint, is_open)
        keys += [Key("Groups that dry out", RED, "area")] if np.any(footprint["dry"]) else []
    legend(figure, keys, loc="outside lower right", ncols=len(keys))
    return figure


def _groups(
    flow: Axes, outlet: Axes, result: Profiled, footprint: Mapping[str, Any], is_open: np.ndarray
) -> None:
    """Of a group's passes, the bars show the least flow and the highest exit."""

    def each(name: str) -> np.ndarray:
        values = np.array([group[name] for group in result.groups], float)
        return to_display(values, name).reshape(is_open.sum(), -1)

    summary: Mapping[str, Any] = result.summary
    y = to_display(footprint["y"], "z")
    colours = np.where((each("dryout_margin") < 0).any(1), RED, BLUE)
    shares = 100 * each("mass_flux").min(1) / to_display(summary["mass_flux"], "mass_flux")
    if not np.isnan(footprint["quality"]).all():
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
        places, widths = y[:-1][is_open], np.diff(y)[is_open]
        axes.barh(places, values, widths, align="edge", color=colours, antialiased=False)
        axes.axvline(even, color=INK, linewidth=0.8)
        axes.set_title(name, loc="left", fontsize=10)
        axes.set_xlabel(label)
