"""A sweep as a figure: curves, contour maps or a scatter, as suits the keys that were varied."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tubesim.case import Case
from tubesim.case.keys.table import keys_of
from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show, to_display
from tubesim.run.fields import checked_field, must_be_requested
from tubesim.run.summary import OF_A_CRITICAL_FLOW
from tubesim.run.summary_fields import FIELDS
from tubesim.studies.sweep.tasks import WITHIN_LIMITS
from tubesim.views import figures
from tubesim.views.figures import SERIES, literal, new_figure, style
from tubesim.views.labels import field_label, key_label
from tubesim.views.studies.sweep import critical_rows, quantity_of, usual_fields
from tubesim.views.studies.sweep_layout import MOST_PANELS, SAMPLED_PANELS, Layout, layout_of

_DASHES = ("-", "--", ":", "-.")
_PANELS_IN_A_ROW = 4
_MOST_MARKED = 40
_MOST_DRAWN = 500  # values along each side of a map; a figure has no more pixels than that
_CONSTANT = 1e-5
_SHADES = 11
_DRY = "#f6cfc4"
_FAILED = "#d9d9d9"
_PASSES = "Within the limits"
# By whether the case has limits, which a table that was read from a file does not tell.
_FAILING = {True: "Beyond the limits", False: "Would not hold", None: "Fails"}


def plot_sweep(frame: Any, fields: str | Sequence[str] | None = None) -> Figure:
    """Draw what `sweep` returned.

    The key with the most values gives curves: one for each fluid or other choice, or for each
    value of a second key that has up to six. With more, the two give a contour map with the dryout
    boundary. Further keys give panels, and rows that form no grid a scatter against each key.

    Parameters
    ----------
    frame : DataFrame
        The sweep, in SI units.
    fields : str or sequence of str, optional
        Of the summary, a panel for each.

    Returns
    -------
    matplotlib.figure.Figure
        In engineering units. Keep it with its `savefig`.

    Examples
    --------
    >>> import tubesim
    >>> case = tubesim.load_example("microtube")
    >>> runs = tubesim.sweep(case, {"flow.mass_flux": "200:800 kg/m2s:7"})
    >>> tubesim.plot_sweep(runs, "pressure_drop").axes[0].get_ylabel()
    'Pressure drop [kPa]'
    """
    if "status" not in getattr(frame, "columns", ()) or not len(frame):
        raise InputError("plot_sweep takes the DataFrame that sweep returns, with at least a row.")
    names = _checked_fields(frame, fields) or usual_fields(frame)
    frame, layout = _laid_out(frame)
    settings = panels_of(frame, layout.panels)
    each = len(layout.axes) if layout.kind == "scatter" else len(settings)
    figure, panels = panel_grid(len(names), each)
    legend: dict[str, Any] = {}
    for name, own in zip(names, panels, strict=True):
        legend |= _draw_field(own, frame, layout, settings, name)
    if legend:
        columns = min(len(legend), 4 if figure.get_figwidth() > 6 else 2)
        place = {"loc": "outside lower center", "ncols": columns}
        figure.legend(legend.values(), legend, frameon=False, fontsize=9, **place)  # type: ignore[call-overload]
    return figure


def _checked_fields(frame: Any, fields: str | Sequence[str] | None) -> list[str]:
    names = list(map(checked_field, [fields] if isinstance(fields, str) else fields or ()))
    if absent := next((name for name in names if name not in frame), None):
        raise InputError(f"The sweep has no column {absent}. Add it with sweep(..., fields=[...]).")
    return names


def _laid_out(frame: Any) -> tuple[Any, Layout]:
    """The rows that have a value for each varied number, and how to draw them."""
    keys = [key for key in _keys_of(frame) if frame[key].nunique() > 1]
    numbers = [key for key in keys if frame[key].dtype.kind in "iuf"]
    known = frame[np.isfinite(frame[numbers].to_numpy(float)).all(axis=1)]
    counts = {key: frame[key].nunique() for key in keys}
    points = math.prod(counts[key] for key in numbers)
    is_grid = not numbers or points < 2 * len(known[numbers].drop_duplicates())
    choices = {key: count for key, count in counts.items() if key not in numbers}
    layout = layout_of({key: counts[key] for key in numbers}, choices, is_grid)
    return known if is_grid else frame, layout


def panels_of(frame: Any, keys: list[str]) -> dict[str, np.ndarray]:
    """For each setting of these keys that gets a panel: its title, and which rows have it."""
    if not keys:
        return {"": np.ones(len(frame), bool)}
    settings = frame[keys].drop_duplicates()
    if len(settings) > MOST_PANELS:
        places = np.linspace(0, len(settings) - 1, SAMPLED_PANELS).round().astype(int)
        settings = settings.sort_values(keys).iloc[places]
    return {
        _setting(frame, keys, values): (frame[keys] == list(values)).all(axis=1).to_numpy()
        for values in settings.itertuples(index=False)
    }


def panel_grid(fields: int, each: int) -> tuple[Figure, list[list[Axes]]]:
    """A figure with `each` panels for every field. A field with several starts a row."""
    rows_each = -(-each // _PANELS_IN_A_ROW)
    columns = min(fields, 2) if each == 1 else -(-each // rows_each)
    stride = 1 if each == 1 else columns * rows_each
    rows = -(-fields * stride // columns)
    width, height = (4.6, 3.5) if columns <= 2 else (3.6, 3.0)
    figure = new_figure(1 + width * columns, 0.6 + height * rows)
    panels = [
        [figure.add_subplot(rows, columns, field * stride + n + 1) for n in range(each)]
        for field in range(fields)
    ]
    for axes in figure.axes:
        style(axes)
    return figure, panels


def _draw_field(
    panels: list[Axes], frame: Any, layout: Layout, settings: dict[str, np.ndarray], name: str
) -> dict[str, Any]:
    """Its panels share one scale. Returns the entries of the legend."""
    if layout.kind == "dots":
        return _dots(panels[0], frame, layout.series, name)
    if layout.kind != "map":
        for axes in panels[1:]:
            axes.sharey(panels[0])
    legend: dict[str, Any] = {}
    if layout.kind == "scatter":
        for axes, key in zip(panels, layout.axes, strict=True):
            legend |= _scatter(axes, frame, key, layout.series, name)
        return legend
    for axes, (title, rows) in zip(panels, settings.items(), strict=True):
        if layout.kind == "map":
            legend |= _map(axes, frame, rows, layout.axes, name)
            title = "\n".join(filter(None, [_label(frame, name), title]))
        else:
            legend |= _curves(axes, frame, rows, layout, name)
        axes.set_title(title, fontsize=10, loc="left")
    return legend


def _setting(frame: Any, keys: list[str], values: Any) -> str:
    """Such as "Mass flux 300 kg/m²s, R134a"."""
    words = []
    for key, value in zip(keys, values, strict=True):
        if frame[key].dtype.kind in "iuf":
            entry = glossary.known(quantity_of(frame, key))
            value = f"{key_label(key)} {show(value, entry, 6) if entry else f'{value:.6g}'}"
        words.append(str(value))
    return literal(", ".join(words))


def _keys_of(frame: Any) -> list[str]:
    """The varied keys stand just before `status`."""
    keys: list[str] = []
    names = list(frame.columns)
    for name in reversed(names[: names.index("status")]):
        if name == "name" or str(name).partition(".")[0] not in keys_of(Case):
            break
        keys.insert(0, name)
    return keys


def _is_field(frame: Any, name: str) -> bool:
    return name in FIELDS or (must_be_requested(name) and name not in _keys_of(frame))


def _measure(frame: Any, name: str) -> glossary.Quantity | None:
    """A column's quantity, in the unit that suits its values; None if the glossary lacks it."""
    values = frame[name].to_numpy(float, na_value=np.nan)
    entry = glossary.known(quantity_of(frame, name))
    return entry and glossary.sized(entry, np.abs(values[np.isfinite(values)]).max(initial=0))


def _displayed(frame: Any, name: str) -> np.ndarray:
    values, entry = frame[name].to_numpy(float, na_value=np.nan), _measure(frame, name)
    if _is_field(frame, name):  # a run that ended early knows only its first stretch
        values = np.where(_has_value(frame, name), values, np.nan)
    return to_display(values, entry) if entry else values


def _has_value(frame: Any, name: str) -> np.ndarray:
    is_ok = (frame["status"] == "ok").to_numpy()
    return is_ok | critical_rows(frame) if name in OF_A_CRITICAL_FLOW else is_ok


def _label(frame: Any, name: str) -> str:
    label = literal(field_label(name) if _is_field(frame, name) else key_label(name))
    return figures.axis_label(entry, label) if (entry := _measure(frame, name)) else label


def _set_axis(axes: Axes, which: str, label: str, values: np.ndarray) -> None:
    axes.set(**{f"{which}label": label})
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) > 2 and distinct[0] > 0 and distinct[-1] >= 10 * distinct[0]:
        ratios = distinct[1:] / distinct[:-1]
        if np.allclose(ratios, ratios[0]):
            axes.set(**{f"{which}scale": "log"})
            steps = (1, 2, 5) if distinct[-1] < 500 * distinct[0] else (1,)
            figures.plain_log_ticks(getattr(axes, f"{which}axis"), steps)


def _title(values: Any) -> str:
    return literal(", ".join(map(str, values)))


def _series(frame: Any, keys: list[str]) -> list[tuple[str, np.ndarray]]:
    """The title and the rows of each setting of these keys; those of a number in rising order."""
    if not keys:
        return [("", np.ones(len(frame), bool))]
    groups = frame.groupby(keys, sort=frame[keys[0]].dtype.kind in "iuf")
    numbers = groups.ngroup().to_numpy()
    return [(_setting(frame, keys, values), numbers == n) for n, (values, _) in enumerate(groups)]


def _failing_rows(frame: Any) -> tuple[str, np.ndarray]:
    """The runs that finish and fail, after their entry in the legend."""
    if WITHIN_LIMITS not in frame:
        return "", np.zeros(len(frame), bool)
    fails = (frame["status"] == "ok").to_numpy() & ~frame[WITHIN_LIMITS].to_numpy(bool)
    return _FAILING[frame.attrs.get("has_limits")], fails


def _marked_rows(frame: Any) -> tuple[str, np.ndarray]:
    """The runs within the limits; or, if the case is not known to have any, those that fail."""
    if WITHIN_LIMITS in frame and frame.attrs.get("has_limits"):
        return _PASSES, frame[WITHIN_LIMITS].to_numpy(bool)
    return _failing_rows(frame)


def _curves(axes: Axes, frame: Any, shown: np.ndarray, layout: Layout, name: str) -> dict[str, Any]:
    legend: dict[str, Any] = {}
    remarks: dict[str, Any] = {}
    (key,) = layout.axes
    verdict, marked = _marked_rows(frame)
    drawn = frame.assign(_x=_displayed(frame, key), _y=_displayed(frame, name), _marked=marked)
    for number, (title, own) in enumerate(_series(frame, layout.series)):
        rows = drawn[own & shown].sort_values(key)
        x, y = rows["_x"].to_numpy(), rows["_y"].to_numpy()
        colour, dashes = SERIES[number % len(SERIES)], _DASHES[number // len(SERIES)]
        marker = "o" if len(x) <= _MOST_MARKED else ""
        (line,) = axes.plot(x, y, color=colour, linestyle=dashes, marker=marker, markersize=3)
        if title:
            legend[title] = line
        if (dry := _displayed(rows, "dryout_margin") < 0).any():
            halo: Any = {"color": _DRY, "zorder": 1, "solid_capstyle": "round"}
            (remarks["With dryout"],) = axes.plot(
                x, np.where(dry, y, np.nan), linewidth=8, marker=marker, markersize=7, **halo
            )
        if (marked := rows["_marked"].to_numpy()).any():
            edge = figures.INK if verdict == _PASSES else figures.RED
            square: Any = {"mfc": "none", "mec": edge, "ms": 7, "mew": 0.8}
            every = max(marked.sum() // _MOST_MARKED, 1)
            (remarks[verdict],) = axes.plot(x[marked], y[marked], "s", markevery=every, **square)
        if (critical := critical_rows(rows) & np.isfinite(y)).any():
            ring: Any = {"marker": "o", "mfc": "none", "ls": "", "markersize": 7}
            every = max(len(x) // _MOST_MARKED, 1)
            axes.plot(x[critical], y[critical], color=colour, markevery=every, **ring)
            remarks["Choked"] = Line2D([], [], color=figures.GREY, **ring)
        if (failed := ~_has_value(rows, name)).any():
            floor = np.full(failed.sum(), 0.025 * (1 + number))
            at = axes.get_xaxis_transform()
            axes.plot(x[failed], floor, "x", color=colour, markersize=4, transform=at)
            remarks[_failures(frame)] = Line2D([], [], color=figures.GREY, marker="x", ls="")
    _set_axis(axes, "x", _label(frame, key), _displayed(frame, key))
    low, high = drawn["_y"].min(), drawn["_y"].max()
    if high - low < _CONSTANT * abs(high):  # or the solver's last digits would fill the panel
        axes.set_ylim(low - 0.05 * abs(high), high + 0.05 * abs(high))
    axes.set_ylabel(_label(frame, name).replace("heat transfer coefficient", "h"))
    return legend | remarks


def _scatter(axes: Axes, frame: Any, key: str, choices: list[str], name: str) -> dict[str, Any]:
    x, y = _displayed(frame, key), _displayed(frame, name)
    size = float(np.clip(60 / math.sqrt(len(frame)), 1.0, 4.0))
    dots: Any = {"linestyle": "", "markeredgewidth": 0, "rasterized": len(frame) > 2000}
    legend: dict[str, Any] = {}
    for number, (title, rows) in enumerate(_series(frame, choices)):
        look: Any = {"color": SERIES[number % len(SERIES)], "marker": "osD^"[number // len(SERIES)]}
        axes.plot(x[rows], y[rows], markersize=size, **look, **dots)
        legend |= {title: Line2D([], [], ls="", **look)} if title else {}
    if (dry := _displayed(frame, "dryout_margin") < 0).any():
        axes.plot(x[dry], y[dry], "o", color=_DRY, markersize=size + 5, zorder=1, **dots)
        legend["With dryout"] = Line2D([], [], color=_DRY, marker="o", ls="", markersize=9)
    verdict, fails = _failing_rows(frame)
    if fails.any():
        ring: Any = {"mfc": "none", "mec": figures.RED, "mew": 0.8, "ls": "", "marker": "o"}
        axes.plot(x[fails], y[fails], markersize=size + 3, **ring)
        legend[verdict] = Line2D([], [], **ring)
    if (failed := ~_has_value(frame, name)).any():
        floor, at = np.full(failed.sum(), 0.025), axes.get_xaxis_transform()
        (crosses,) = axes.plot(x[failed], floor, "x", color=figures.GREY, ms=4, transform=at)
        legend[_failures(frame)] = crosses
    _set_axis(axes, "x", _label(frame, key), x)
    axes.set_ylabel(_label(frame, name).replace("heat transfer coefficient", "h"))
    return legend


def _dots(axes: Axes, frame: Any, choices: list[str], name: str) -> dict[str, Any]:
    titles = [_title(values) for values in frame[choices].itertuples(index=False)]
    places = np.arange(len(frame))
    axes.plot(_displayed(frame, name), places, "o", color=figures.BLUE)
    ended = [(f" ({status})" if status != "ok" else "") for status in frame["status"]]
    axes.set_yticks(places, [a + b for a, b in zip(titles, ended, strict=True)], fontsize=8)
    axes.set(ylim=(len(frame) - 0.5, -0.5), xlabel=_label(frame, name))
    return {}


def _failures(frame: Any) -> str:
    statuses = frame["status"].unique()
    return "No result: " + ", ".join(sorted(literal(s) for s in statuses if s != "ok"))


def _map(axes: Axes, frame: Any, shown: np.ndarray, keys: list[str], name: str) -> dict[str, Any]:
    (x, across), (y, up) = (np.unique(_displayed(frame, k), return_inverse=True) for k in keys)
    drawn = [np.unique(np.linspace(0, len(v) - 1, _MOST_DRAWN).round().astype(int)) for v in (x, y)]

    def gridded(values: np.ndarray) -> np.ndarray:
        grid = np.full((len(y), len(x)), np.nan)
        grid[up[shown], across[shown]] = values[shown]
        return grid[np.ix_(drawn[1], drawn[0])]

    values, margin = gridded(_displayed(frame, name)), gridded(_displayed(frame, "dryout_margin"))
    at = x[drawn[0]], y[drawn[1]]
    legend: dict[str, Any] = {}
    axes.grid(False)
    _set_axis(axes, "x", _label(frame, keys[0]), x)
    _set_axis(axes, "y", _label(frame, keys[1]), y)
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    if (failed := gridded(~_has_value(frame, name)) > 0).any():
        shade = np.where(failed, 1.0, np.nan)
        axes.contourf(*at, np.nan_to_num(shade), [1e-9, 2], colors=_FAILED, zorder=0)
        legend[_failures(frame)] = Patch(color=_FAILED)
    if np.isfinite(values).any():
        _fill(axes, at, values, _displayed(frame, name))
    verdict, marked = _marked_rows(frame)
    if (gridded(marked) > 0).any():
        pattern = ".." if verdict == _PASSES else "xx"
        area = axes.contourf(*at, gridded(marked), [0.5, 2], colors="none", hatches=[pattern])
        area.set(edgecolor="white", linewidth=1.5)
        legend[verdict] = Patch(facecolor=figures.GREY, edgecolor="white", hatch=pattern)
    if (margin < 0).any():
        hatched = axes.contourf(*at, margin, [-np.inf, 0], colors="none", hatches=["//"])
        hatched.set(edgecolor=(1, 1, 1, 0.55), linewidth=0)
        legend["With dryout"] = Patch(facecolor=figures.GREY, edgecolor="white", hatch="//")
        if (margin > 0).any():
            axes.contour(*at, margin, [0], colors="white", linewidths=3.6)
            axes.contour(*at, margin, [0], colors=figures.RED, linewidths=2)
            legend["Dryout boundary"] = Line2D([], [], color=figures.RED, linewidth=2)
    return legend


def _fill(
    axes: Axes, at: tuple[np.ndarray, np.ndarray], values: np.ndarray, every: np.ndarray
) -> None:
    """The colours are chosen for `every` value, so that panels can be compared."""
    levels = _levels(every[np.isfinite(every)])
    colours = colormaps["viridis"](np.linspace(0.08, 1, len(levels) - 1))
    filled = axes.contourf(*at, values, levels, colors=colours)
    bar = axes.figure.colorbar(filled, ax=axes, pad=0.02, ticks=levels, format="{x:.7g}")
    bar.ax.tick_params(labelsize=8)


def _levels(values: np.ndarray) -> np.ndarray:
    """Round numbers that give each colour a like share of the map.

    With even steps, a dry wall's hundreds of degrees would leave all the wet region one colour.
    """
    marks = np.percentile(values, np.linspace(0, 100, _SHADES + 1))
    least = 1e-5 * np.abs(marks).max() or 1.0  # below this, a difference is only rounding
    gaps = np.maximum(np.diff(marks), least)
    steps = 10 ** np.floor(np.log10(np.minimum([np.inf, *gaps], [*gaps, np.inf])))
    levels = np.round(marks / steps) * steps
    levels[0] = np.floor(marks[0] / steps[0]) * steps[0]
    levels[-1] = (np.floor(marks[-1] / steps[-1]) + 1) * steps[-1]
    return np.unique([float(f"{level:.9g}") + 0.0 for level in levels])
