"""The branches of one block side by side, on common scales."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.results import Part, Result
from tubesim.results.worst import worst_first_among
from tubesim.views import figures
from tubesim.views.figures import GREY, axis_label, literal
from tubesim.views.labels import distance_of
from tubesim.views.network import children_of
from tubesim.views.profile import (
    Panel,
    draw_pressure,
    draw_quality,
    draw_temperatures,
    drawn_columns,
)
from tubesim.views.verdict import title, verdict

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
    drawings: list[Panel] = [draw_temperatures, *[draw_quality] * boils, draw_pressure]
    grid = body.subplots(len(drawings), len(branches), sharex="col", sharey="row", squeeze=False)
    for branch, column in zip(branches, grid.T, strict=True):
        _draw(branch, list(column), drawings, labelled=branch is branches[0])
    for row in grid:
        found = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in row)
        lines = {label: line for pairs in found for line, label in pairs}
        if len(lines) > 1:
            place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
            row[-1].legend(lines.values(), lines, frameon=False, fontsize=9, **place)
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


def _draw(branch: Part, panels: list[Axes], drawings: list[Panel], labelled: bool) -> None:
    summary, columns = branch.summary, dict(drawn_columns(branch))
    facts = [show(summary[name], name, 3) for name in ("mass_flow", "heat_rate") if summary[name]]
    name = branch.name + f" (each of {branch.copies})" * (branch.copies > 1)
    panels[0].set_title(f"{literal(name)}\n{', '.join(facts)}", fontsize=9.5)
    panels[-1].set_xlabel(axis_label(distance_of(branch), "From the split"))
    if "z" not in columns:
        return
    columns["z"] = z = columns["z"] - columns["z"][0]
    segments = branch.profile["segment"]
    for axes, draw in zip(panels, drawings, strict=True):
        figures.style(axes)
        draw(axes, columns)
        for joint in z[1:][segments[1:] != segments[:-1]]:
            axes.axvline(joint, color=GREY, linewidth=0.6)
        axes.set_xlim(0, np.max(z) or None)
        if not labelled:
            axes.set_ylabel("")
