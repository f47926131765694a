"""A replayed or a reduced log, as figures."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.quantities.glossary import Quantity, quantity, sized
from tubesim.quantities.units import show, to_display
from tubesim.views.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    axis_label,
    literal,
    new_figure,
    style,
)
from tubesim.views.lab.parity import COLOURS, MARKERS

if TYPE_CHECKING:
    from tubesim.lab.calibration.replay import Replay
    from tubesim.lab.reduction.reduce import Reduction

_MOST_PANELS = 48
_STREAM = "secondary_temperature"
_AT_ENDS = ("outlet_temperature", "pressure_drop")
_CURVES = {
    "junction_temperature": PURPLE,
    "base_temperature": RED,
    "outer_wall_temperature": RED,
    "wall_temperature": ORANGE,
    "fluid_temperature": BLUE,
    "saturation_temperature": SKY,
    _STREAM: GREY,
    "pressure": GREEN,
}


def plot_replay(found: "Replay") -> Figure:
    """A panel for each run, with the readings over the predicted profile."""
    runs, read = found.runs[:_MOST_PANELS], {reading["reads"] for reading in found.readings}
    read = {name.removeprefix("max_").replace("secondary_outlet", "secondary") for name in read}
    temperatures = [name for name in _CURVES if name in read and name != "pressure"]
    curves = list(dict.fromkeys([*temperatures, "fluid_temperature"]))
    if not temperatures and "outlet_temperature" not in read:
        curves = []
    curves += ["pressure"] * ("pressure" in read or not curves)
    across = min(len(runs), 3 if len(runs) <= 9 else 4)
    down = math.ceil(len(runs) / across)
    figure = new_figure(max(3.7 * across, 6.5), 2.6 * down + 1.1)
    some = (
        f" (the first {len(runs)} of {len(found.runs):,} runs)"
        if len(found.runs) > len(runs)
        else ""
    )
    figure.suptitle(f"Predictions (lines) and readings (points){some}", size=11, weight="bold")
    panels = figure.subplots(down, across, squeeze=False).ravel()
    handles: dict[str, Any] = {}
    distance = sized("z", max(profile["z"].max(initial=0) for profile in found.profiles))
    for number, (axes, run) in enumerate(zip(panels, runs, strict=False)):
        own = [reading for reading in found.readings if reading["line"] == run["line"]]
        handles |= _draw_run(axes, found.profiles[number], own, curves, found.taps, distance)
        axes.set_title(_caption(run, found.summaries[number], own), size=9, loc="left")
        if number % across == 0:
            axes.set_ylabel(axis_label("pressure" if curves == ["pressure"] else "temperature"))
        if number >= len(runs) - across:
            axes.set_xlabel(axis_label(distance, "Distance from the inlet"))
    for axes in panels[len(runs) :]:
        axes.remove()
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_run(
    axes: Axes,
    profile: dict[str, np.ndarray],
    readings: list[dict[str, Any]],
    curves: list[str],
    taps: tuple[float, float],
    distance: Quantity,
) -> dict[str, Any]:
    style(axes)
    handles, z = {}, to_display(profile["z"], distance)
    for name in curves:
        on = axes
        if name == "pressure" and len(curves) > 1:
            on = axes.twinx()
            on.set_ylabel(axis_label(name), color=GREEN, size=9)
            on.tick_params(labelsize=9, colors=GREEN)
            on.spines["top"].set_visible(False)
        (handles[quantity(name).label],) = on.plot(
            z, to_display(profile[name], name), color=_CURVES[name]
        )
        for reading in readings:
            place, value = reading["z"], reading["measured"]
            if (
                place is None
                and np.isnan(reading["predicted"])
                and reading["reads"] not in _AT_ENDS
            ):
                continue
            if len(z) and (reading["reads"], name) == ("outlet_temperature", "fluid_temperature"):
                place = profile["z"][-1]
            elif len(z) and (reading["reads"], name) == ("pressure_drop", "pressure"):
                place, downstream = np.clip(taps, 0, profile["z"][-1])
                value += np.interp(downstream, profile["z"], profile["pressure"])
            elif len(z) and (reading["reads"], name) == ("secondary_outlet_temperature", _STREAM):
                place = profile["z"][np.nanargmin(np.abs(profile[name] - reading["predicted"]))]
            elif len(z) and reading["reads"] == f"max_{name}":
                place = profile["z"][np.nanargmax(profile[name])]
            elif reading["reads"] != name:
                continue
            size = to_display(
                reading["uncertainty"] or 0.0, quantity(name)._replace(difference=True)
            )
            look: dict[str, Any] = {
                "color": _CURVES[name],
                "mec": INK,
                "mew": 0.6,
                "ms": 5,
                "ecolor": INK,
                "elinewidth": 0.8,
            }
            on.errorbar(to_display(place, distance), to_display(value, name), size, fmt="o", **look)
    return handles


def _caption(run: dict[str, Any], summary: dict[str, float], readings: list[dict[str, Any]]) -> str:
    facts = [show(summary[name], name, 3) for name in ("mass_flux", "heat_rate", "inlet_pressure")]
    title = f"{literal(run['run'])[:24]}: {', '.join(fact for fact in facts if fact != 'none')}"
    if run["status"] != "ok":
        return f"{title}\nends early: {run['status'].replace('_', ' ')}"
    remarks = []
    if misses := [r["residual"] for r in readings if r["unit"] == "K" and r["z"] is not None]:
        remarks.append(f"rms {np.sqrt(np.mean(np.square(misses))):.2f} K")
    for drop in (reading for reading in readings if reading["reads"] == "pressure_drop"):
        predicted, measured = (show(drop[n], "pressure_drop", 3) for n in ("predicted", "measured"))
        remarks.append(f"Δp {predicted}, read {measured}")
    return f"{title}\n{'; '.join(remarks)}"


def plot_reduction(found: "Reduction") -> Figure:
    points, figure = found.points, new_figure(8.5, 5)
    axes = figure.subplots()
    style(axes)
    runs = list(dict.fromkeys(points["run"].tolist()))
    named = len(runs) <= len(COLOURS) * len(MARKERS)
    handles: list[Any] = []
    labels = []
    for number, run in enumerate(runs if named else [None]):
        rows = np.flatnonzero(points["run"] == run) if named else np.arange(len(points["run"]))
        rows = rows[np.argsort(points["z"][rows], kind="stable")]
        values = [to_display(points[name][rows], name) for name in ("quality", "htc")]
        bars = [
            to_display(points[f"{n}_uncertainty"][rows], n)
            for n in ("htc", "quality")
            if found.budget and named
        ]
        look: dict[str, Any] = {
            "color": COLOURS[number % 6],
            "marker": MARKERS[number // 6],
            "ms": 4.5 if named else 2,
        }
        handles.append(
            axes.errorbar(*values, *bars, ls="-" if named else "", lw=1, elinewidth=0.7, **look)
        )
        flow, flux = (show(points[n][rows].mean(), n, 3) for n in ("mass_flux", "heat_flux"))
        labels.append(f"{literal(run)[:24]}: {flow}, {flux}")
    if points["quality"].min() < 0:
        axes.axvline(0, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(xlabel=axis_label("quality"), ylabel=axis_label("htc"), ylim=(0, None))
    axes.set_title("Reduced heat transfer coefficients", size=11, weight="bold", loc="left")
    if named:
        figure.legend(handles, labels, loc="outside right upper", frameon=False, fontsize=8.5)
    return figure
