"""The figures that show a rig to be sound: its record, its single-phase runs, its Wilson plot."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.correlations.convection import dittus_boelter, gnielinski
from tubesim.quantities.units import to_display
from tubesim.views import figures
from tubesim.views.figures import BLUE, GREEN, GREY, INK, RED, literal
from tubesim.views.lab import journal
from tubesim.views.lab.parity import COLOURS

if TYPE_CHECKING:
    from tubesim.lab.logs.averaging import Record
    from tubesim.lab.reduction.wilson import WilsonPlot

_MOST_NAMED_RUNS = 40
_MOST_IN_A_LEGEND = 12
_LAMINAR_UP_TO, _TURBULENT_FROM = 2300.0, 3000.0
_POINTS: dict[str, Any] = {"fmt": "o", "ms": 3.5, "color": BLUE, "elinewidth": 0.6, "capsize": 1.2}


def plot_record(record: "Record") -> Figure:
    """A panel for each kind of channel, with the averaged stretches shaded."""
    groups: dict[str, list[str]] = {}
    for name, entry in record.quantities.items():
        is_wall = entry.unit == "K" and entry.name != name
        title = "Sensors" if is_wall else "Temperatures" if entry.unit == "K" else entry.label
        unit = f"\n[{entry.display}]" if entry.display else ""
        groups.setdefault(title + unit, []).append(name)
    figure = figures.new_figure(10, 0.7 + 1.15 * len(groups))
    panels = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    per_unit, unit = (60.0, "min") if record.has_time and record.time[-1] > 900 else (1.0, "s")
    for axes, (title, names) in zip(panels, groups.items(), strict=True):
        figures.style(axes)
        for number, name in enumerate(names):
            values = to_display(record.channels[name], record.quantities[name])
            look = {"color": COLOURS[number % 6], "label": literal(name), "rasterized": True}
            axes.plot(record.time / per_unit, values, linewidth=0.7, **look)
        for _, first, last in record.stretches:
            axes.axvspan(first / per_unit, last / per_unit, color=GREEN, alpha=0.14, linewidth=0)
        axes.set_ylabel(title, size=9)
        axes.margins(x=0)
        if len(names) <= _MOST_IN_A_LEGEND and title.startswith(("Sensors", "Temperatures")):
            lines = axes.get_lines()
            place: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
            axes.legend(
                lines,
                map(literal, names),
                ncols=math.ceil(len(names) / 6),
                **place,
                **journal.LEGEND,
            )
    if len(record.stretches) <= _MOST_NAMED_RUNS:
        for name, first, last in record.stretches:
            across = panels[0].get_xaxis_transform()
            middle = (first + last) / 2 / per_unit
            panels[0].text(middle, 1.03, literal(name)[:12], transform=across, ha="center", size=8)
    panels[-1].set_xlabel(f"Time [{unit}]" if record.has_time else "Sample")
    figure.suptitle(
        f"The record, with {len(record.stretches):,} runs shaded", size=11, weight="bold"
    )
    return figure


def plot_single_phase(runs: Mapping[str, np.ndarray], laminar: Mapping[str, float]) -> Figure:
    """Nu against Re, and Darcy's f if the pressure drop was measured."""
    own = {name: column[np.isfinite(runs["reynolds"])] for name, column in runs.items()}
    has_friction = bool((own["friction_factor"] > 0).any())
    figure = journal.new_figure("double" if has_friction else "single", 78)
    panels = journal.panels(figure, 1 + has_friction)
    low, high = own["reynolds"].min() / 1.4, own["reynolds"].max() * 1.4
    slow = np.geomspace(low, min(high, _LAMINAR_UP_TO), 20 * (low < _LAMINAR_UP_TO))
    fast = np.geomspace(max(low, _TURBULENT_FROM), high, 40 * (high > _TURBULENT_FROM))
    prandtl = float(own["prandtl"].mean())
    fanning = 0.25 / (1.8 * np.log10(fast) - 1.5) ** 2  # Konakov's, as Gnielinski (2013) has it
    turbulent = list(zip(fast.tolist(), fanning.tolist(), strict=True))
    laws = {
        f"Developed laminar, Nu = {laminar['nusselt']:.2f}": (slow, laminar["nusselt"] + 0 * slow),
        "Gnielinski (2013)": (fast, [gnielinski(re, prandtl, f) for re, f in turbulent]),
        "Dittus and Boelter (1930)": (fast, [dittus_boelter(re, prandtl) for re, _ in turbulent]),
    }
    _against_reynolds(panels[0], own, "nusselt", "Nu", laws, f"Pr = {prandtl:.2g}")
    if has_friction:
        laws = {
            f"Laminar, $f$ = {laminar['f_re']:.3g}/Re": (slow, laminar["f_re"] / slow),
            "Blasius (1913)": (fast, 0.316 * fast**-0.25),
        }
        _against_reynolds(panels[1], own, "friction_factor", "Darcy $f$", laws, "")
    return figure


def _against_reynolds(
    axes: Axes, runs: Mapping[str, Any], name: str, symbol: str, laws: dict[str, Any], remark: str
) -> None:
    bars: list[Any] = [runs.get(f"{each}_uncertainty") for each in (name, "reynolds")]
    handles: list[Any] = [
        axes.errorbar(runs["reynolds"], runs[name], *bars, label="Measured", **_POINTS)
    ]
    look: dict[str, Any] = {"color": RED, "ms": 5, "mew": 0.7, "zorder": 3}
    predicted = runs[f"predicted_{name}"]
    handles += axes.plot(runs["reynolds"], predicted, "+", label="Predicted, with entrance", **look)
    for style, (law, (reynolds, values)) in zip(journal.LINE_STYLES, laws.items(), strict=False):
        if len(reynolds):
            handles += axes.plot(reynolds, values, linestyle=style, color=INK, lw=0.8, label=law)
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        fine = (1, 1.5, 2, 3, 4, 5, 6, 8) if axis is axes.yaxis else (1, 2, 3, 5)
        figures.plain_log_ticks(axis, (1, 2, 5) if high > 8 * low else fine)
    axes.set_title(remark, loc="right", size=journal.TYPE_SIZE)
    journal.label(axes, "Re", symbol)
    axes.legend(handles=handles, **journal.LEGEND)


def plot_wilson(plot: "WilsonPlot") -> Figure:
    figure = journal.new_figure("single", 70)
    (axes,) = journal.panels(figure, 1)
    ends = np.array([0, 1.1 * plot.abscissa.max()])
    law = (
        f"Nu$_o$ = {plot.coefficient:.4g} Re$^{{{plot.exponent:.3g}}}$ Pr$^{{0.4}}$\n"
        f"$h_i$ = {to_display(plot.htc, 'htc'):.3g} {journal.unit_of('htc')}"
    )
    axes.plot(1e3 * plot.abscissa, 1e3 * plot.resistance, "o", ms=3.5, color=BLUE, label="Runs")
    line = plot.intercept + ends / plot.coefficient
    axes.plot(1e3 * ends, 1e3 * line, color=GREY, linewidth=0.8, label=law, zorder=1)
    axes.set_xlim(0, 1e3 * ends[1])
    journal.label(
        axes,
        r"$D_\mathrm{h}\,/\,(k\,A_o\,\mathrm{Re}^n\,\mathrm{Pr}^{0.4})$ [K/kW]",
        r"$\Delta T_\mathrm{lm}/Q - R_\mathrm{w}$ [K/kW]",
    )
    axes.legend(loc="upper left", **journal.LEGEND)
    return figure
