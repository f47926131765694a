"""The branches of one block side by side, on common scales."""

from matplotlib.figure import Figure

from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.results import Part, Result
from tubesim.results.worst import worst_first_among
from tubesim.views import figures
from tubesim.views.charts.with_matplotlib import draw, legend
from tubesim.views.figures import literal
from tubesim.views.run.network import children_of
from tubesim.views.run.profile_charts import from_its_inlet, profile_charts
from tubesim.views.run.verdict import title, verdict

_MOST_BRANCHES = 6


def plot_branches(result: Result, block: str | None = None) -> Figure:
    branches = _branches_of(result, block)
    caption = verdict(result)
    if len(branches) > _MOST_BRANCHES:
        order = worst_first_among([branch.summary for branch in branches])
        caption += f" Of {len(branches)} branches, these are the worst and the best."
        branches = [branches[index] for index in (*order[: _MOST_BRANCHES - 1], order[-1])]
    figure = figures.new_figure(max(2.7 * len(branches) + 2, 8.6), 7.6)
    body = figures.headed(figure, title(result), caption)
    boils = result.summary["inlet_quality"] is not None
    names = ["temperature", "quality", "pressure"] if boils else ["temperature", "pressure"]
    grid = body.subplots(len(names), len(branches), sharex="col", sharey="row", squeeze=False)
    charts = [profile_charts(from_its_inlet(branch)) for branch in branches]
    for name, row in zip(names, grid, strict=True):
        for axes, own in zip(row, charts, strict=True):
            if name in own:
                draw(axes, own[name])
            axes.label_outer()
        legend(row[-1], (key for own in charts if name in own for key in own[name].keys))
    for axes, branch in zip(grid[0], branches, strict=True):
        axes.set_title(_heading(branch), fontsize=9.5)
    return figure


def _branches_of(result: Result, block: str | None) -> list[Part]:
    first = next((part for part in result.parts.values() if part._is_branch), None)
    if first is None:
        raise InputError("This result has no branches to draw.")
    path = first._parent if block is None else result.part(block).path
    branches = [part for part in children_of(result, path) if part._is_branch]
    if not branches:
        raise InputError(f"{path} has no branches. Name a segment that has, or leave it out.")
    return branches


def _heading(branch: Part) -> str:
    summary = branch.summary
    facts = [show(summary[name], name, 3) for name in ("mass_flow", "heat_rate") if summary[name]]
    name = branch.name + (f" (each of {branch.copies})" if branch.copies > 1 else "")
    return f"{literal(name)}\n{', '.join(facts)}"
