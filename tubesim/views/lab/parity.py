"""Predictions against measurements, as figures."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.correlations.catalogue import find_kind, find_model
from tubesim.lab.citations import legend_names
from tubesim.lab.ranking.measurement_kinds import MEASUREMENT_KINDS
from tubesim.lab.ranking.statistics import FAMILIES, errors
from tubesim.quantities.units import to_display
from tubesim.views import figures
from tubesim.views.figures import GREY, INK, axis_label, literal, new_figure, style
from tubesim.views.lab.ranking import TITLES, percent

if TYPE_CHECKING:
    from tubesim.lab.ranking.assessment import Assessment
    from tubesim.lab.ranking.fitting import Fit

COLOURS = (figures.BLUE, figures.ORANGE, figures.GREEN, figures.RED, figures.PURPLE, figures.SKY)
MARKERS = "os^D"
_BEST = 4
_SYMBOLS = {
    "htc": "h",
    "friction_gradient": "dp/dz",
    "pressure_drop": "Δp",
    "critical_heat_flux": "CHF",
    "onset_superheat": "onset superheat",
    "dryout_quality": "dryout quality",
    "void_fraction": "void fraction",
}
_ACROSS = ("quality", "outlet_quality", "heat_flux", "mass_flux", "mass_flow", "length")


def plot_assessment(found: "Assessment") -> Figure:
    best, points = found.ranking[:_BEST], found.points
    count = len(found.ranking)
    which = f"the best {_BEST} of {count} models" if count > _BEST else "each model"
    title = f"{TITLES[found.kind]}: {which}, on {len(points['line']):,} points"
    if found.kind == "regime_map":
        return _regimes(found, title)
    names = _names(found.kind, [entry["model"] for entry in best])
    panels = {_caption(names[e["model"]], e): found.predicted[e["model"]] for e in best}
    labels = points.get("group", points["fluid"])
    return _parity(title, found.quantity, points[found.quantity], panels, points, labels)


def plot_fit(found: "Fit") -> Figure:
    points, best, kind = found.points, found.best_published, found.model["kind"]
    panels = {
        _caption("The fit, on its own points", found.fitted): points["fitted"],
        _caption("The fit, on held-out points", found.cross_validated): points["cross_validated"],
    }
    if best:
        name = _names(kind, [best["model"]])[best["model"]]
        panels[_caption(f"Best published: {name}", best)] = points["best_published"]
    labels = np.full(len(points["line"]), "")
    return _parity(
        found.formula, find_kind(kind).returns, points["measured"], panels, points, labels
    )


def _names(kind: str, ids: list[str]) -> dict[str, str]:
    return legend_names([find_model(MEASUREMENT_KINDS[kind].models, id) for id in ids])


def _caption(name: str, entry: dict[str, Any]) -> str:
    error, share = percent(entry.get("mean_absolute_error")), percent(entry.get("within_30"), ".0f")
    return f"{literal(name)}\nMAE {error} %; {share} % within ±30 %"


def _parity(
    title: str,
    quantity: str,
    measured: np.ndarray,
    panels: dict[str, np.ndarray],
    points: dict[str, np.ndarray],
    labels: np.ndarray,
) -> Figure:
    figure = new_figure(max(3.1 * len(panels) + 0.5, 6.5), 6.4)
    figure.suptitle(literal(title), fontsize=11, fontweight="bold", wrap=True)
    top, bottom = figure.subplots(2, len(panels), squeeze=False, sharey="row", height_ratios=(3, 2))
    for axes in (*top, *bottom):
        style(axes)
    varied = (name for name in _ACROSS if name in points and np.ptp(np.nan_to_num(points[name])))
    across = next(varied, None)
    along = to_display(points[across], across) if across else to_display(measured, quantity)
    shown = to_display(np.array([measured, *panels.values()]), quantity)
    names = list(dict.fromkeys(labels.tolist()))
    series = (
        {n: labels == n for n in names} if len(names) <= 12 else {"": np.full(len(labels), True)}
    )
    crowd = len(measured) / 400
    dots = {"s": np.clip(16 / crowd, 2, 18), "alpha": np.clip(0.8 / crowd**0.4, 0.15, 0.8), "lw": 0}
    for number, (caption, predicted) in enumerate(panels.items()):
        error = 100 * errors(predicted, measured)
        for index, (label, rows) in enumerate(series.items()):
            look = dots | {
                "color": COLOURS[index % 6],
                "marker": MARKERS[index // 6],
                "rasterized": crowd > 5,
            }
            top[number].scatter(
                shown[0, rows], shown[number + 1, rows], label=literal(label), **look
            )
            bottom[number].scatter(along[rows], error[rows], **look)
        frame_parity(top[number], shown)
        top[number].set_title(caption, fontsize=9.5)
        top[number].set_xlabel(axis_label(quantity, f"Measured {_SYMBOLS[quantity]}"))
        bottom[number].axhspan(-30, 30, color=INK, alpha=0.07, linewidth=0, zorder=0)
        bottom[number].axhline(0, color=INK, linewidth=0.8)
        bottom[number].set_xlabel(axis_label(across or quantity))
    top[0].set_ylabel(axis_label(quantity, f"Predicted {_SYMBOLS[quantity]}"))
    _frame_errors(bottom[0], 100 * errors(np.array(list(panels.values())), measured))
    if len(series) > 1:
        handles = top[0].collections[: len(series)]
        texts = [literal(name)[:40] for name in series]
        legend = figure.legend(handles, texts, loc="outside lower center", ncols=6, frameon=False)
        for handle in legend.legend_handles:
            handle.set(alpha=1, sizes=[30])  # type: ignore[union-attr]
    return figure


def frame_parity(axes: Axes, shown: np.ndarray) -> None:
    axes.grid(False)
    measured, values = shown[0], shown[np.isfinite(shown)]
    if measured.min() > 0:
        low = max(values.min(), measured.min() / 3) / 1.2
        high = min(values.max(), measured.max() * 3) * 1.2
        axes.set(xscale="log", yscale="log")
        steps = (
            (1,) if high > 300 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 6, 8)
        )
        for axis in (axes.xaxis, axes.yaxis):
            figures.plain_log_ticks(axis, steps)
    else:
        low, high = values.min() - 0.1 * np.ptp(values), values.max() + 0.1 * np.ptp(values) + 1e-9
    ends = np.array([low, high])
    axes.fill_between(ends, 0.7 * ends, 1.3 * ends, color=INK, alpha=0.07, linewidth=0, zorder=0)
    axes.plot(ends, ends, color=INK, linewidth=0.8)
    axes.text(0.97, 0.04, "shaded: ±30 %", transform=axes.transAxes, ha="right", color=GREY, size=8)
    axes.set(xlim=(low, high), ylim=(low, high))


def _frame_errors(axes: Axes, error: np.ndarray) -> None:
    """Set the error axis, leaving out a few wild points that would flatten the rest."""
    reach = max(40.0, 1.15 * float(np.nanpercentile(np.abs(error), 99.5)))
    beyond = "\n(a few are off the scale)" if (np.abs(error) > reach).any() else ""
    axes.set(ylim=(-min(reach, max(105, -np.nanmin(error))), reach), ylabel=f"Error [%]{beyond}")


def _regimes(found: "Assessment", title: str) -> Figure:
    best, names = found.ranking[:_BEST], list(FAMILIES)
    figure = new_figure(max(3.1 * len(best) + 0.8, 6.5), 4)
    figure.suptitle(title, fontsize=11, fontweight="bold")
    panels = figure.subplots(1, len(best), squeeze=False, sharey=True)[0]
    titles = _names(found.kind, [entry["model"] for entry in best])
    seen = found.points["flow_regime"]
    for axes, entry in zip(panels, best, strict=True):
        said = found.predicted[entry["model"]]
        counts = np.array([[np.sum((seen == a) & (said == b)) for b in names] for a in names])
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, aspect="auto")
        for (row, column), count in np.ndenumerate(counts):
            ink = "white" if shares[row, column] > 0.6 else INK
            axes.text(column, row, f"{count:,}", ha="center", va="center", color=ink, size=9)
        axes.set_xticks(range(len(names)), names, rotation=30, ha="right", size=9)
        axes.set_yticks(range(len(names)), names, size=9)
        axes.set_title(
            f"{literal(titles[entry['model']])}\n{percent(entry['agreement'])} % agree",
            fontsize=9.5,
        )
        axes.set_xlabel("Predicted")
    panels[0].set_ylabel("Observed")
    return figure
