"""The figures of a paper: h against quality, boiling curves, pressure drop, and a parity plot."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tubesim.correlations.catalogue import find_model
from tubesim.lab.citations import legend_names
from tubesim.lab.ranking.assessment import assessed
from tubesim.lab.ranking.dataset import read_dataset
from tubesim.lab.ranking.measurement_kinds import MEASUREMENT_KINDS
from tubesim.lab.ranking.selection import listed
from tubesim.lab.ranking.series import FigureData, figure_data
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import known, quantity
from tubesim.quantities.units import to_display
from tubesim.tables.choosing import Overrides
from tubesim.views.figures import GREY, INK, literal
from tubesim.views.lab import journal
from tubesim.views.lab.parity import COLOURS, frame_parity
from tubesim.views.lab.ranking import percent

_MARKERS = "os^Dv<"
_BEST = 3
_AS_ONE_VALUE = 0.06  # of a span's middle: a narrower one is shown as that middle
_MM_PER_CHARACTER, _MM_PER_LINE = 1.42, 3.3  # of small type


class Drawing(NamedTuple):
    figure: Figure
    warnings: list[str]
    account: str


def plot_points(
    data: Any,
    figure: str = "htc",
    *,
    by: str | None = None,
    models: str | Iterable[str] | None = None,
    where: str | Iterable[str] | None = None,
    figure_width: str | float = "single",
    kind: str | None = None,
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    **given: Any,
) -> Figure:
    """Draw measured points for a journal, with their error bars and chosen correlations.

    Parameters
    ----------
    data : Reduction, path or DataFrame
        Points as `reduce` gives them, or any table that `assess` takes.
    figure : {"htc", "boiling_curve", "pressure_drop", "parity"}
        h against quality, heat flux against wall superheat, pressure drop against exit quality,
        or predicted against measured.
    by : str, optional
        The column that makes the series. By default it is the heat flux for h in boiling, and
        else the mass flux. Numbers within 6 % of each other count as one setting.
    models : str or iterable of str, optional
        Up to five correlations to draw. A parity plot has the best three by default.
    figure_width : str or float
        "single" (90 mm), "double" (190 mm), or a length such as "84 mm".
    where, kind, columns, sheet, decimal, **given
        As for `assess`.

    Returns
    -------
    matplotlib.figure.Figure
        Keep it with its `savefig`, as PDF, SVG or PNG.

    Examples
    --------
    >>> import tubesim
    >>> table = {"x": [0.1, 0.3, 0.5], "h [kW/m2K]": [7.1, 7.4, 7.9]}
    >>> run = {"diameter": 1e-3, "mass_flux": 300, "heat_flux": 4e4, "pressure": 8e5}
    >>> drawn = tubesim.plot_points(table, models="cooper_1984", fluid="R134a", **run)
    >>> drawn.axes[0].get_xlabel()
    '$x$ [–]'
    """
    how = {"where": where, "columns": columns, "sheet": sheet, "decimal": decimal}
    drawing = draw(data, figure, by, listed(models), figure_width, kind, given, **how)
    for warning in drawing.warnings:
        warnings.warn(warning, stacklevel=2)
    return drawing.figure


def draw(
    data: Any,
    figure: str,
    by: str | None,
    models: list[str],
    width: str | float,
    kind: str | None,
    given: Mapping[str, Any],
    **how_to_read: Any,
) -> Drawing:
    """`plot_points`, with its warnings and the account of how the table was read."""
    journal.width_in_mm(width)
    name = str(figure).strip().lower().replace("-", "_")
    if name == "parity":
        return _parity(read_dataset(data, kind, given, **how_to_read), models, width)
    found = figure_data(data, name, kind, by, models, given, **how_to_read)
    return Drawing(_series_figure(found, width), found.warnings, found.account)


def _series_figure(found: FigureData, width: str | float) -> Figure:
    across, up, _ = found.axes
    entries = [
        (Line2D([], [], **_look(number)), _series_label(found.by, series.label))
        for number, series in enumerate(found.series)
    ]
    styles = dict(zip(found.models, journal.LINE_STYLES, strict=False))
    entries += [
        (Line2D([], [], color=INK, linewidth=0.9, linestyle=style), literal(name))
        for name, style in styles.items()
    ]
    facts = [_value_text(name, span) for name, span in found.conditions.items()]
    figure, axes = _framed(width, entries, [*map(literal, found.fluids[:4]), *facts])
    for number, series in enumerate(found.series):
        x, y = (to_display(found.points[name][series.rows], name) for name in (across, up))
        bars: list[Any] = [
            None
            if sizes is None
            else to_display(sizes[series.rows], quantity(name).as_difference())
            for name in (up, across)
            for sizes in [found.points.get(f"{name}_uncertainty")]
        ]
        look = _look(number)
        axes.errorbar(x, y, *bars, elinewidth=0.5, capsize=0, zorder=3, **look)
        for model, *curve in series.curves:
            x, y = (
                to_display(values, name) for values, name in zip(curve, (across, up), strict=True)
            )
            lone = "_" if len(x) == 1 else ""
            axes.plot(
                x, y, color=look["color"], linewidth=0.9, linestyle=styles[model], marker=lone
            )
    axes.locator_params(axis="x", nbins=6)
    low, high = axes.get_ylim()
    shown = np.concatenate([found.points[up][series.rows] for series in found.series])
    axes.set_ylim(min(low, 0) if shown.min() < 0 else 0, high * 1.04)
    if axes.dataLim.x0 < 0:
        axes.axvline(0, color=GREY, linewidth=0.5, zorder=0)
    else:
        axes.set_xlim(left=0)
    journal.label(axes, journal.label_of(across), journal.label_of(up))
    return figure


def _look(number: int, filled: bool = True) -> dict[str, Any]:
    """A marker of its own for each series, so that the figure can be printed in grey."""
    colour = COLOURS[number % len(COLOURS)]
    face = colour if filled and number < len(COLOURS) else "none"
    marker = _MARKERS[number % len(_MARKERS)]
    return {"color": colour, "mfc": face, "marker": marker, "ms": 3.4, "mew": 0.6, "ls": ""}


def _series_label(by: str, label: str | tuple[float, float]) -> str:
    return literal(label)[:40] if isinstance(label, str) else _value_text(by, label)


def _value_text(name: str, span: tuple[float, float]) -> str:
    """Such as "$G$ = 300 kg/(m² s)", with a range where the values differ."""
    low, high = to_display(np.array(span), name)
    entry = known(name)
    narrow = 1.0 if entry and entry.unit == "K" else _AS_ONE_VALUE * abs(low + high) / 2
    values = [(low + high) / 2] if high - low <= narrow else [low, high]
    numbers = " to ".join(f"{float(f'{value:.3g}'):g}" for value in values)
    return f"{journal.symbol_of(name)} = {numbers} {journal.unit_of(name)}".strip()


def _framed(
    width: str | float, entries: list[tuple[Any, str]], facts: list[str], aspect: float = 0.72
) -> tuple[Figure, Axes]:
    """One panel, with the facts above it and the legend below, where it can hide no point."""
    millimetres = journal.width_in_mm(width)
    lines = [""]
    for fact in facts:
        if _printed_length(lines[-1] + fact) * _MM_PER_CHARACTER > millimetres - 16:
            lines.append("")
        lines[-1] += f"{fact}, "
    longest = max(_printed_length(text) for _, text in entries) * _MM_PER_CHARACTER + 8
    across = int(np.clip(millimetres // longest, 1, len(entries)))
    rows = -(-len(entries) // across) + len(lines)
    figure = journal.new_figure(width, aspect * min(millimetres, 120) + rows * _MM_PER_LINE)
    (axes,) = journal.panels(figure, 1)
    title = "\n".join(line.strip() for line in lines).rstrip(",")
    axes.set_title(title, size=journal.SMALL, loc="left")
    handles, texts = zip(*entries, strict=True)
    spacing = {"ncols": across, "columnspacing": 1.0, "handletextpad": 0.5, "borderpad": 0}
    figure.legend(handles, texts, loc="outside lower center", **spacing, **journal.LEGEND)
    return figure, axes


def _printed_length(text: str) -> int:
    return len(text.replace("$", "").replace(r"_\mathrm{", ""))


def _parity(dataset: Any, models: list[str], width: str | float) -> Drawing:
    if dataset.kind == "regime_map":
        raise InputError("A flow regime has no parity plot.", key="figure")
    found = assessed(dataset, models or None, [])
    kind = MEASUREMENT_KINDS[found.kind].models
    asked = {find_model(kind, str(name)).id for name in models}
    ranking = [e for e in found.ranking if e["model"] in asked] if asked else found.ranking[:_BEST]
    names = legend_names([find_model(kind, entry["model"]) for entry in ranking])
    entries = [
        (
            Line2D([], [], **_look(number, filled=False)),
            f"{literal(names[entry['model']])}, MAE {percent(entry['mean_absolute_error'])} %",
        )
        for number, entry in enumerate(ranking)
    ]
    lacking = [f"{id} is not drawn: {why}" for id, why in found.not_assessed.items() if id in asked]
    if not entries:
        raise InputError(" ".join(lacking), key="models")
    fluids = list(dict.fromkeys(found.points["fluid"].tolist()))[:4]
    facts = [*map(literal, fluids), f"{len(found.points['line']):,} points"]
    figure, axes = _framed(width, entries, facts, aspect=0.95)
    values = [found.points[found.quantity], *(found.predicted[e["model"]] for e in ranking)]
    shown = to_display(np.array(values), found.quantity)
    crowded = shown.shape[1] > 2000
    for number, predicted in enumerate(shown[1:]):
        look = _look(number, filled=False)
        look.update(ms=1.2 if crowded else 2.8, rasterized=crowded)
        axes.plot(shown[0], predicted, zorder=3 - number / 10, **look)
    frame_parity(axes, shown)
    name = journal.label_of(found.quantity)
    journal.label(axes, f"Measured {name}", f"Predicted {name}")
    return Drawing(figure, [*found.warnings, *lacking], found.account)
