"""The figure of a run's flow-regime maps."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from tubesim.results import Result
from tubesim.studies.regimes import RegimeMap
from tubesim.views import figures
from tubesim.views.charts.with_matplotlib import draw, legend
from tubesim.views.run.verdict import title
from tubesim.views.studies.regimes_chart import MOST_MAPS, regime_chart


def plot_regimes(result: Result, maps: Sequence[RegimeMap], velocities: bool) -> Figure:
    charts = [regime_chart(each, velocities) for each in maps[:MOST_MAPS]]
    columns, rows = min(len(charts), 2), (len(charts) + 1) // 2
    figure = figures.new_figure(8.6 if columns == 1 else 11, 1.4 + (5, 4)[columns - 1] * rows)
    body = figures.headed(figure, title(result), _caption(maps))
    for number, chart in enumerate(charts, 1):
        draw(body.add_subplot(rows, columns, number), chart)
    keys = (key for chart in charts for key in chart.keys)
    legend(figure, keys, loc="outside lower center", ncols=5)
    return figure


def _caption(maps: Sequence[RegimeMap]) -> str:
    if not len(maps[0].z):
        return "The flow is never saturated, so it has no path on the map."
    sentences = ["The line is the run's two-phase stretch; the map is for its mean pressure."]
    if len(maps) > MOST_MAPS:
        sentences.append(f"These are the first {MOST_MAPS} of {len(maps)} segments.")
    return " ".join(dict.fromkeys([*sentences, *(text for m in maps for text in m.cautions)]))
