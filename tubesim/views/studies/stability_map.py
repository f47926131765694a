"""The map of oscillations: the subcooling number against the phase-change number."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from tubesim.studies.stability.answer import Stability
from tubesim.studies.stability.matrix import VERDICTS, Matrix
from tubesim.views import figures
from tubesim.views.figures import BLUE, GREY, INK, PURPLE, RED
from tubesim.views.studies.stability import VERDICT_LABELS

_DRIVES = {"loop", "pressure_drop", "back_pressure", "pump_curve"}
_MARKS = dict(zip(VERDICTS, [(BLUE, "o"), (RED, "^"), (PURPLE, "s"), (GREY, "x")], strict=True))


def has_map(found: Stability) -> bool:
    return bool(found.matrix or found.threshold) and found.subcooling_number is not None


def draw_map(axes: Axes, found: Stability) -> None:
    """The run, any test matrix, and the boundary as computed at the run's flow and pressure."""
    assert found.phase_change_number is not None and found.subcooling_number is not None
    figures.style(axes)
    here = found.phase_change_number, found.subcooling_number
    if found.matrix:
        _draw_points(axes, found.matrix)
    subcooling, phase_change = found.boundary.T
    if len(subcooling):
        label = "Oscillation starts" + (" at this run's flow" if found.matrix else "")
        axes.plot(phase_change, subcooling, ".-", color=INK, linewidth=1.4, label=label, zorder=4)
    elif found.threshold and found.threshold.scanned_to:
        label = f"No onset up to {found.threshold.scanned_to:.3g} times the heat"
        axes.plot([], [], " ", label=label)
    ratios = [ratio for ratio in found.threshold_range if ratio and ratio != found.threshold_ratio]
    flow = found.result.case["flow"]
    if ratios and not flow.keys() & _DRIVES:  # a flow that moves with the heat leaves this line
        ends = here[0] * np.array([*ratios, found.threshold_ratio or ratios[0]])
        band: dict[str, Any] = {
            "color": INK,
            "linewidth": 6,
            "alpha": 0.25,
            "solid_capstyle": "butt",
        }
        axes.plot([ends.min(), ends.max()], [here[1]] * 2, label="With h ± 30 %", **band)
    axes.plot(
        *here, "*", color=INK, markersize=13, markerfacecolor="white", label="This run", zorder=5
    )

    right, (low, top) = 1.15 * axes.dataLim.x1, axes.dataLim.intervaly
    top, low = 1.15 * max(top, 0.05 * right), min(1.15 * low, 0.0)
    axes.fill([0, top, 0], [0, top, top], color=GREY, alpha=0.12, linewidth=0, label="No boiling")
    if len(subcooling) > 1 and not found.matrix:
        axes.fill_betweenx(subcooling, phase_change, right, color=RED, alpha=0.1, linewidth=0)
    axes.set(
        xlim=(0, right), ylim=(low, top), xlabel="Phase-change number", ylabel="Subcooling number"
    )


def _draw_points(axes: Axes, matrix: Matrix) -> None:
    found, size = matrix.found, float(np.clip(150 / np.sqrt(matrix.points.count), 2, 7))
    for verdict, (colour, marker) in _MARKS.items():
        own = (matrix.verdicts == verdict) & np.isfinite(found.phase_change_number)
        if own.any():
            places = found.phase_change_number[own], found.subcooling_number[own]
            axes.plot(*places, marker, color=colour, markersize=size, label=VERDICT_LABELS[verdict])
