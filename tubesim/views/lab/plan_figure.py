"""A test matrix as a figure: the region that is safe to run, and why the rest is not."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tubesim.lab.planning.go_or_not import CAUSES
from tubesim.lab.planning.sheet import quantity_in
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import to_display
from tubesim.views import figures
from tubesim.views.labels import key_label
from tubesim.views.studies.sweep_figure import panel_grid, panels_of

_SAFE = "#dff0e6"
_WORST_SHOWN = 50.0  # per cent; where h is less certain than this, first order fails
_MARKS = {
    "no_solution": ("x", figures.GREY),
    "chf": ("X", figures.RED),
    "dryout": ("^", figures.ORANGE),
    "hardware": ("P", figures.RED),
    "limit": ("s", figures.INK),
    "unstable": ("D", figures.PURPLE),
}


def plot_plan(points: pd.DataFrame) -> Figure:
    """Draw what `plan` returned: the points to run, shaded, and the cause that bars each other one.

    The two keys with the most values make the axes, and any others panels. With one key, the other
    axis is the outlet's quality. A point to run is coloured by the uncertainty of its h.

    Parameters
    ----------
    points : DataFrame
        The plan, in SI units.

    Returns
    -------
    matplotlib.figure.Figure
        In engineering units. Keep it with its `savefig`.

    Examples
    --------
    >>> import tubesim
    >>> points = tubesim.plan(tubesim.load_example("rig"), {"heating.power": "10:60 W:6"})
    >>> tubesim.plot_plan(points).axes[0].get_xlabel()
    'Power [W]'
    """
    if "cause" not in getattr(points, "columns", ()) or not points.attrs.get("keys"):
        raise InputError("plot_plan takes the DataFrame that plan returns.")
    keys = [key for key in points.attrs["keys"] if points[key].nunique() > 1]
    numbers = [key for key in keys if quantity_in(points, key)]
    most = sorted(numbers, key=lambda key: -points[key].nunique())[:2]
    others = [name for name in ("power", "outlet_quality") if name in points]
    on_axes = [*(key for key in numbers if key in most), *others[len(most) - 2 :]][:2]
    if len(on_axes) < 2:
        raise InputError("A figure of a plan needs a varied key that takes numbers.")
    is_grid = math.prod(points[key].nunique() for key in numbers) <= len(points)
    beside = [key for key in keys if key not in most and (is_grid or key not in numbers)]
    settings = panels_of(points, beside)
    figure, (panels,) = panel_grid(1, len(settings))
    figure.set_size_inches(figure.get_size_inches() + np.array([1.0, 0.6]))
    errors = (
        100 * points.get("relative_htc_uncertainty", points["chf_ratio"] * np.nan)[points["go"]]
    )
    scale = Normalize(0, min(errors.max(), _WORST_SHOWN)) if errors.notna().any() else None
    legend: dict[str, Any] = {}
    for axes, (title, rows) in zip(panels, settings.items(), strict=True):
        legend |= _draw(axes, points[rows], on_axes, is_grid and len(most) == 2, scale)
        axes.set_title(title, fontsize=10, loc="left")
    if scale:
        extend = "max" if errors.max() > _WORST_SHOWN else "neither"
        bar = figure.colorbar(ScalarMappable(scale, "viridis"), ax=panels, extend=extend, pad=0.02)
        bar.set_label("Uncertainty of h, at the worst sensor [%]", fontsize=9)
    place: Any = {"loc": "outside lower center", "ncols": 4, "frameon": False, "fontsize": 9}
    figure.legend(list(legend.values()), list(legend), **place)
    return figure


def _draw(
    axes: Axes, points: Any, names: list[str], is_grid: bool, scale: Normalize | None
) -> dict[str, Any]:
    values = []
    for name, axis in zip(names, (axes.xaxis, axes.yaxis), strict=True):
        entry: Any = quantity_in(points, name)
        values.append(to_display(points[name].to_numpy(float), entry))
        axis.set_label_text(figures.axis_label(entry, figures.literal(key_label(name))))
    (x, y), go = values, points["go"].to_numpy(bool)
    legend: dict[str, Any] = {}
    size = float(np.clip(4000 / len(points), 4, 45))
    axes.grid(False)
    if is_grid and go.any():
        (across, column), (up, row) = (np.unique(each, return_inverse=True) for each in values)
        safe = np.full((len(up), len(across)), np.nan)
        safe[row[go], column[go]] = 1.0
        axes.pcolormesh(across, up, safe, shading="nearest", cmap=ListedColormap([_SAFE]))
        legend["Safe region"] = Patch(color=_SAFE)
    if go.any():
        axes.scatter(x[go], y[go], size, figures.GREY if scale else figures.GREEN, linewidths=0)
        if scale:
            errors = 100 * points["relative_htc_uncertainty"].to_numpy(float)[go]
            axes.scatter(x[go], y[go], size, errors, norm=scale, cmap="viridis", linewidths=0)
        legend["Run"] = Line2D([], [], color=figures.GREEN, marker="o", linestyle="")
    for cause, (marker, colour) in _MARKS.items():
        if (rows := (points["cause"] == cause).to_numpy()).any():
            look: Any = {"color": colour, "marker": marker, "mfc": "none", "mew": 0.9, "ls": ""}
            (legend[CAUSES[cause]],) = axes.plot(x[rows], y[rows], ms=math.sqrt(size), **look)
    return legend
