"""The figure of a comparison: the profiles on the left, and the models in order on the right."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.quantities.glossary import sized
from tubesim.quantities.units import to_display
from tubesim.studies.comparison import Comparison
from tubesim.views import figures
from tubesim.views.charts.chart import Key
from tubesim.views.charts.with_matplotlib import draw, legend
from tubesim.views.figures import GREY, INK, RED, axis_label, literal
from tubesim.views.labels import distance_of
from tubesim.views.run.zones import stretches
from tubesim.views.studies import comparison as words
from tubesim.views.studies.comparison_charts import STANDINGS, spread_charts, standing_of
from tubesim.views.studies.regimes import REGIME_COLOURS, regime_label

_RATIOS = ("mean_htc", "pressure_drop", "critical_heat_flux")  # a wide spread is drawn in logs


def plot_comparison(comparison: Comparison) -> Figure:
    done, (values, _) = words.finished(comparison), words.focus(comparison)
    drawn = spread_charts(comparison)
    height = max(0.19 * len(done) + 2.2, 6.4 if drawn else 3.2)
    figure = figures.new_figure(11 if drawn else 8.6, height)
    body = figures.headed(figure, words.heading(comparison), " ".join(words.findings(comparison)))
    if not done:
        return figure
    if comparison.kind == "regime_map":
        _regimes(body.subplots(), comparison)
        return figure
    left, right = body.subfigures(1, 2, width_ratios=[1.5, 1]) if drawn else (None, body)
    if left is not None:
        for axes, chart in zip(left.subplots(len(drawn), squeeze=False)[:, 0], drawn, strict=True):
            draw(axes, chart)
    if values:
        _ranked(right.subplots(), comparison, values[0])
    present = {standing_of(entry) for entry in done}
    keys = [Key(each.label, each.colour) for each in STANDINGS if each in present]
    keys += [key for chart in drawn for key in chart.keys]
    legend(figure, keys, loc="outside lower center", ncols=5)
    return figure


def _ranked(axes: Axes, comparison: Comparison, name: str) -> None:
    having = [entry for entry in words.finished(comparison) if entry.value(name) is not None]
    ordered = sorted(having, key=lambda entry: entry.value(name) or 0.0)
    measure = sized(name, ordered[-1].value(name) or 0.0) if ordered else name
    values = to_display([entry.value(name) for entry in ordered], measure)
    figures.style(axes)
    looks = [standing_of(entry) for entry in ordered]
    axes.scatter(values, range(len(ordered)), c=[look.colour for look in looks], s=30, zorder=3)
    names = [literal(textwrap.shorten(entry.model.id, 40)) for entry in ordered]
    axes.set_yticks(range(len(ordered)), names, fontsize=8)
    for label, entry in zip(axes.get_yticklabels(), ordered, strict=True):
        label.set(color=INK if entry.in_range or entry.chosen else GREY)
        label.set(weight="bold" if entry.chosen else "normal")
    axes.set_ylim(-0.7, len(ordered) - 0.3)
    axes.set_xlabel(axis_label(measure, words.HEADINGS[name]))
    if name in _RATIOS and 0 < 8 * values[0] < values[-1]:
        axes.set_xscale("log")
        figures.plain_log_ticks(axes.xaxis, (1, 2, 5) if values[-1] < 30 * values[0] else (1, 3))
    if name == "dryout_margin":
        _limit(axes, 0.0, "dryout")
    elif name == "critical_heat_flux":
        _limit(axes, values[0] / (ordered[0].value("chf_ratio") or np.nan), "applied flux")


def _limit(axes: Axes, at: float, label: str) -> None:
    axes.axvline(at, color=RED, linewidth=1, linestyle="--")
    axes.text(
        at, 1, label, transform=axes.get_xaxis_transform(), color=RED, ha="center", va="bottom"
    )


def _regimes(axes: Axes, comparison: Comparison) -> None:
    done, seen, distance = words.finished(comparison), {}, distance_of(comparison._base)
    for row, entry in enumerate(done):
        if entry.result:
            for name, *ends in stretches(entry.result, "flow_regime"):
                start, end = to_display(ends, distance)
                seen[name] = REGIME_COLOURS[name]
                axes.barh(row, end - start, 0.7, start, color=seen[name])
    names = [f"{entry.model.id}{' (outside its range)' * bool(entry.outside)}" for entry in done]
    axes.set_yticks(range(len(done)), map(literal, names), fontsize=9)
    axes.invert_yaxis()
    axes.margins(x=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.set_xlabel(axis_label(distance, "Distance from the inlet"))
    legend(axes, [Key(regime_label(name), colour, "area") for name, colour in seen.items()])
