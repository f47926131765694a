"""A replayed or a reduced log, for the terminal."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from tubesim.quantities.errors import counted
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import show, to_display
from tubesim.views.text import aligned, wrapped

if TYPE_CHECKING:
    from tubesim.lab.calibration.replay import Replay
    from tubesim.lab.reduction.reduce import Reduction

_MOST_ROWS = 60
_MOST_COLUMNS = 10
_SHORT = {
    "pressure_drop": "Δp",
    "outlet_temperature": "T_out",
    "secondary_outlet_temperature": "T_sec,out",
    "max_junction_temperature": "T_j,max",
}
# The heading and the format of each column of a reduction.
_REDUCED = {
    "z": ("z", ".4g"),
    "heat_flux": ("q", ".4g"),
    "pressure": ("p", ".3f"),
    "fluid_temperature": ("T_fluid", ".2f"),
    "wall_temperature": ("T_wall", ".2f"),
    "quality": ("quality", ".3f"),
    "htc": ("h", ".3f"),
}
_GROUPS = {
    "reynolds": ",.0f",
    "prandtl": ".2f",
    "nusselt": ".2f",
    "predicted_nusselt": ".2f",
    "friction_factor": ".4f",
    "predicted_friction_factor": ".4f",
}


def replay_text(found: "Replay") -> str:
    shown = found.sensors if len(found.sensors) <= _MOST_COLUMNS else []
    lines = [f"Predicted minus measured, in {len(found.runs):,} runs"]
    if shown:
        residuals = {(r["line"], r["sensor"]): r["residual"] for r in found.readings}
        rows = [
            ["run", *(_SHORT.get(s["sensor"], s["sensor"]) for s in shown)],
            ["", *(_unit(sensor) for sensor in shown)],
        ]
        for run in found.runs[:_MOST_ROWS]:
            cells = (_residual(residuals.get((run["line"], s["sensor"])), s) for s in shown)
            rows.append([run["run"], *cells])
        lines += [*aligned(rows, figures_from=1), *_more(len(found.runs), "runs"), ""]
    rows = [["sensor", "at", "unit", "mean", "rms", "largest", "readings"]]
    for sensor in found.sensors:
        mean, rms, largest = (
            _residual(sensor[f"{n}_residual"], sensor) for n in ("mean", "rms", "largest")
        )
        place = "" if sensor["z"] is None else show(sensor["z"], "z")
        rows.append(
            [
                sensor["sensor"],
                place,
                _unit(sensor),
                mean,
                rms.lstrip("+"),
                largest,
                f"{sensor['readings']:,}",
            ]
        )
    lines += aligned(rows, figures_from=3)
    ended = [run for run in found.runs if run["status"] != "ok"]
    lines += [""] * bool(ended) + [
        wrapped(f"{r['run']}: {r['message']}", "", "  ") for r in ended[:_MOST_ROWS]
    ]
    if codes := Counter(code for run in found.runs for code in run["warnings"].split()):
        counts = ", ".join(f"{code} ({count})" for code, count in codes.most_common())
        lines += [
            "",
            wrapped(f"Warnings, with their number of runs: {counts}. A single run explains each."),
        ]
    return "\n".join(lines)


def _unit(sensor: dict[str, Any]) -> str:
    return quantity(sensor["reads"]).as_difference().display


def _residual(value: float | None, sensor: dict[str, Any]) -> str:
    if value is None or value != value:
        return "-"
    return f"{to_display(value, quantity(sensor['reads']).as_difference()):+.2f}"


def _more(count: int, noun: str) -> list[str]:
    return [f"  and {count - _MOST_ROWS:,} more {noun}, which the saved table has"] * (
        count > _MOST_ROWS
    )


def reduction_text(found: "Reduction") -> str:
    points = {name: column[:_MOST_ROWS] for name, column in found.points.items()}
    runs = points["run"].tolist()
    firsts = [
        run if run != before else "" for run, before in zip(runs, [None, *runs], strict=False)
    ]
    columns = [["run", "", *firsts], ["sensor", "", *points["sensor"]]]
    for name, (heading, spec) in _REDUCED.items():
        cells = [f"{value:{spec}}" for value in to_display(points[name], name)]
        if name in ("quality", "htc") and (sizes := points.get(f"{name}_uncertainty")) is not None:
            cells = [
                f"{c} ± {u:{spec}}" for c, u in zip(cells, to_display(sizes, name), strict=True)
            ]
        columns.append([heading, quantity(name).display, *cells])
    lines = aligned(list(zip(*columns, strict=True)), figures_from=2)
    lines += _more(len(found.points["run"]), "points")
    if found.budget:
        usual = np.nanmedian(found.points["htc_uncertainty"] / found.points["htc"])
        shares = ", ".join(f"{n} {100 * s:.0f} %" for n, s in found.budget.items() if s >= 0.005)
        text = (
            f"The median uncertainty of h is {100 * usual:.1f} %. Shares of its variance: {shares}."
        )
        lines += ["", wrapped(text)]
    lines += _single_phase_lines(found.runs) + _check_lines(found.runs)
    if plot := found.wilson:
        htc, error = (show(value, "htc") for value in (plot.htc, plot.htc_error))
        lines += [
            "",
            f"Wilson plot of {len(plot.reynolds)} runs, with standard errors at this exponent",
            f"  In the jacket, Nu = C Re^{plot.exponent:.4g} Pr^0.4, with "
            f"C = {plot.coefficient:.4g} ± {plot.coefficient_error:.2g}",
            f"  In the tube, h = {htc} ± {error}",
        ]
    return "\n".join(lines)


def _single_phase_lines(runs: dict[str, np.ndarray]) -> list[str]:
    if "reynolds" not in runs:
        return []
    chosen = np.flatnonzero(np.isfinite(runs["reynolds"]))
    rows = [["run", "Re", "Pr", "Nu", "predicted", "f", "predicted"]]
    for row in chosen[:_MOST_ROWS]:
        cells = ((runs[name][row], spec) for name, spec in _GROUPS.items())
        rows.append([runs["run"][row], *("-" if v != v else f"{v:{spec}}" for v, spec in cells)])
    title = "Single-phase runs, beside the case's model with its entrance; f is Darcy's"
    return ["", title, *aligned(rows, figures_from=1), *_more(len(chosen), "runs")]


def _check_lines(runs: dict[str, np.ndarray]) -> list[str]:
    checks = {
        "energy_balance": ("Energy balance: the fluid takes {} % of the net heat", 100, ".1f"),
        "outlet_excess": ("Two-phase outlet less saturation temperature: {} K", 1, "+.2f"),
    }
    lines = []
    for name, (sentence, factor, spec) in checks.items():
        values = factor * runs.get(name, np.zeros(0))
        if len(values := values[np.isfinite(values)]):
            ends = " to ".join(dict.fromkeys(f"{v:{spec}}" for v in (values.min(), values.max())))
            lines.append(f"{sentence.format(ends)}, in {counted(len(values), 'run')}.")
    return [""] * bool(lines) + lines
