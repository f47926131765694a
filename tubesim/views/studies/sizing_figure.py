"""The figure of a Pareto front, with the unknowns that give each of its designs."""

import numpy as np
from matplotlib.figure import Figure

from tubesim.quantities.glossary import Quantity, quantity, sized
from tubesim.quantities.units import to_display
from tubesim.studies.sizing.answer import Sizing
from tubesim.views import figures
from tubesim.views.figures import BLUE, GREY, RED, axis_label, literal
from tubesim.views.labels import field_label, key_label


def plot_front(sizing: Sizing) -> Figure:
    question, front = sizing._question, sizing._front
    assert front is not None
    measures = {unknown.key: unknown.declared.quantity for unknown in question.unknowns}
    across, up = (objective.field for objective in question.objectives)
    names = [up, *(key for key in measures if key not in (across, up))]

    def measure(name: str) -> Quantity:
        return sized(measures.get(name, name), np.nanmax(np.abs(front[name])))

    def column(name: str) -> np.ndarray:
        return to_display(front[name], measure(name))

    def label(name: str) -> str:
        return axis_label(
            measure(name), literal((key_label if name in measures else field_label)(name))
        )

    heights = [3.2, *[1.1] * (len(names) - 1)]
    figure = figures.new_figure(7.5, 1.2 + sum(heights))
    figure.suptitle(
        "Pareto front: no design that was tried beats these in both",
        x=0.01,
        ha="left",
        weight="bold",
    )
    panels = figure.subplots(len(names), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    x, chosen = column(across), sizing._compromise
    for axes, name in zip(panels, names, strict=True):
        figures.style(axes)
        axes.margins(y=0.12)
        y = column(name)
        axes.plot(x, y, "o-", color=BLUE if name == up else GREY, markersize=4, linewidth=1)
        axes.plot(x[chosen], y[chosen], "o", color=RED, markersize=8, label="Compromise")
        if name == up:
            axes.set_ylabel(label(name))
            axes.legend(frameon=False)
        else:
            axes.set_title(label(name), loc="left", fontsize=9)
    if (
        x.min() > 0
        and x.max() > 30 * x.min()
        and quantity(measures.get(across, across)).unit != "K"
    ):
        panels[0].set_xscale("log")
        figures.plain_log_ticks(panels[0].xaxis, (1, 2, 5) if x.max() < 1e3 * x.min() else (1,))
    panels[-1].set_xlabel(label(across))
    return figure
