"""The figure of an uncertainty: bands on the profile, and what causes them."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tubesim.quantities.units import to_display
from tubesim.studies.uncertainty_answer import Uncertainty
from tubesim.views import figures
from tubesim.views.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, literal
from tubesim.views.labels import distance_of, field_label, key_label, part_label
from tubesim.views.run.verdict import title
from tubesim.views.studies import uncertainty as words

_COLOURS = (RED, GREEN, ORANGE, BLUE, PURPLE, SKY, "#F0E442", INK)


def plot_uncertainty(spread: Uncertainty) -> Figure:
    panels = _panels(spread)
    has_ranking = not spread.ranking.empty
    figure = figures.new_figure(11 if has_ranking else 8, 1.8 + 1.7 * max(len(panels), 1))
    body = figures.headed(figure, title(spread.nominal), " ".join(words.findings(spread)))
    if not panels:
        return figure
    left, right = body.subfigures(1, 2, width_ratios=[1.45, 1]) if has_ranking else (body, None)
    plots = left.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (name, colour) in zip(plots, panels.items(), strict=True):
        figures.style(axes)
        _band(axes, spread, name, colour)
        axes.set_ylabel(figures.axis_label(name, _LABELS.get(name)).replace(" [", "\n["))
        if name == "quality" and "dryout_quality" in spread.bands:
            _band(axes, spread, "dryout_quality", ORANGE)
            keys = [Patch(color=ORANGE, label="Dryout quality"), Patch(color=BLUE, label="Quality")]
            axes.legend(handles=keys, frameon=False, fontsize=8.5, loc="lower right")
    plots[-1].set_xlabel(figures.axis_label(distance_of(spread.nominal), "Distance from the inlet"))
    left.align_ylabels(plots)
    key = [
        Line2D([], [], color=GREY, label="Median"),
        Patch(color=GREY, alpha=0.45, linewidth=0, label="68 %"),
        Patch(color=GREY, alpha=0.18, linewidth=0, label="95 % of the samples"),
        Line2D([], [], color=INK, linestyle=":", label="The case as given"),
    ]
    plots[0].legend(
        handles=key, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, fontsize=9
    )
    if right:
        _ranking(right.subplots(), spread)
    return figure


_LABELS = {"htc": "h", "wall_temperature": "Inner wall", "junction_temperature": "Junction"}


def _panels(spread: Uncertainty) -> dict[str, str]:
    bands = spread.bands
    heated = "heat_flux" in bands and bands["heat_flux"]["p50"].abs().max() > 0
    hottest = "junction_temperature" if "junction_temperature" in bands else "wall_temperature"
    wanted = {hottest: RED, "htc": PURPLE} if heated else {"fluid_temperature": RED}
    wanted |= {"quality": BLUE, "pressure": GREEN}
    return {name: colour for name, colour in wanted.items() if name in bands}


def _band(axes: Axes, spread: Uncertainty, name: str, colour: str) -> None:
    distance = distance_of(spread.nominal)
    z, profile = to_display(spread.bands[name].index, distance), spread.nominal.profile
    levels, nominal = to_display(spread.bands[name], name).T, to_display(profile[name], name)
    if name == "htc":
        levels = np.where(spread.bands["heat_flux"]["p50"] == 0, np.nan, levels)
        nominal = np.where(profile["heat_flux"] == 0, np.nan, nominal)
        axes.set_ylim(0, 1.1 * min(np.nanmax(levels), 1.5 * np.nanpercentile(levels[-1], 97)))
    lowest, low, median, high, highest = levels
    axes.fill_between(z, lowest, highest, color=colour, alpha=0.18, linewidth=0)
    axes.fill_between(z, low, high, color=colour, alpha=0.3, linewidth=0)
    axes.plot(z, median, color=colour)
    axes.plot(to_display(profile["z"], distance), nominal, ":", color=INK, linewidth=1)
    axes.margins(x=0)


def _value_label(name: str) -> str:
    path, _, field = name.rpartition(".")
    label = words.label(field) if words.label(field) != field else field_label(field)
    return f"{label}, {part_label(path)}" if path else label


def _ranking(axes: Axes, spread: Uncertainty) -> None:
    always = [name for name in words.shown_values(spread) if spread.summary.at[name, "share"] == 1]
    shares = 100 * spread.ranking[[name for name in always if name in spread.ranking]]
    if shares.empty:
        axes.set_axis_off()
        return
    weights = shares.max(axis=1).nlargest(len(_COLOURS))
    rows, taken = range(shares.shape[1]), np.zeros(shares.shape[1])
    for source, colour in zip(weights[weights >= 1].index, cycle(_COLOURS)):
        name = literal(
            key_label(source)
            if words.source_label(source) == source
            else words.source_label(source)
        )
        axes.barh(
            rows, shares.loc[source], 0.62, taken, color=colour, label=name[0].upper() + name[1:]
        )
        taken += shares.loc[source].to_numpy()
    rest = np.maximum(100 - taken, 0)
    axes.barh(rows, rest, 0.62, taken, color="#dddddd", label="The rest, and interactions")
    axes.set_yticks(rows, [literal(_value_label(name)) for name in shares], fontsize=9)
    axes.set(
        xlim=(0, 100), ylim=(max(len(rows), 6) - 0.5, -0.5), xlabel="Share of the variance [%]"
    )
    axes.set_title("What matters most", loc="left", fontsize=10.5)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(labelsize=9, left=False)
    axes.legend(loc="upper right", bbox_to_anchor=(1, -0.09), ncols=2, frameon=False, fontsize=8.5)
