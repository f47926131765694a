"""Flow, exit quality, junction and margin at each tap of a manifold."""

import numpy as np
from matplotlib.figure import Figure

from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import sized
from tubesim.quantities.units import to_display
from tubesim.results import Result
from tubesim.results.worst import worst_first_among
from tubesim.views import figures
from tubesim.views.figures import BLUE, RED, axis_label, literal
from tubesim.views.run.taps import manifolds_in, place_of, shown_of
from tubesim.views.run.verdict import title, verdict


def plot_taps(result: Result, block: str | None = None) -> Figure:
    chosen = block and result.part(block).path
    found = [each for each in manifolds_in(result) if not chosen or each.path == chosen]
    if not found:
        raise InputError(f"{chosen or 'This result'} has no manifold with several taps to draw.")
    taps, figure = found[0].groups, figures.new_figure(10.5, 5.6)
    shown, worst = shown_of(taps), worst_first_among(taps)[0]
    places = np.array([tap[place_of(taps)] for tap in taps], float)
    place = sized(place_of(taps), np.abs(places).max())
    places = to_display(places, place)
    body = figures.headed(figure, title(result), verdict(result))
    panels = body.subplots(1, max(len(shown), 1), sharey=True, squeeze=False)[0]
    panels[0].set_ylabel(axis_label(place))
    for axes, (name, label) in zip(panels, shown.items(), strict=False):
        values = to_display(np.array([tap[name] for tap in taps], float), name)
        figures.style(axes)
        axes.plot(values, places, "o-", color=BLUE, markersize=4, linewidth=1)
        marked = f"Worst: {literal(taps[worst]['name'])}"
        axes.plot(values[worst], places[worst], "o", color=RED, markersize=8, label=marked)
        axes.set_xlabel(axis_label(name, label))
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.locator_params(axis="x", nbins=4)
    if shown:
        panels[0].legend(frameon=False, fontsize=9, loc="lower left", bbox_to_anchor=(0, 1))
    return figure
