"""A calibration, as a figure."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from tubesim.quantities.units import to_display
from tubesim.views.figures import BLUE, GREY, INK
from tubesim.views.lab import journal

if TYPE_CHECKING:
    from tubesim.lab.calibration.calibrate import Calibration


def plot_calibration(found: "Calibration") -> Figure:
    """A parity plot for each kind of reading."""
    figure = journal.new_figure("single" if len(found.errors) == 1 else "double", 75)
    for axes, kind in zip(journal.panels(figure, len(found.errors)), found.errors, strict=True):
        own = [r for r in found.readings if r["kind"] == kind]
        measured, before, fitted, held_out = (
            to_display([reading[stage] for reading in own], kind)
            for stage in ("measured", "before", "fitted", "held_out")
        )
        tested = bool(np.isfinite(held_out).all())
        axes.plot(measured, before, "s", color=GREY, mfc="none", ms=3.5, mew=0.7, label="Before")
        after = {
            "label": "Calibrated" + (", on runs held out" if tested else ""),
            "color": BLUE,
            "ms": 3.5,
        }
        axes.plot(measured, held_out if tested else fitted, "o", **after)  # type: ignore[arg-type]
        limits = (*axes.get_xlim(), *axes.get_ylim())
        ends = (min(limits), max(limits))
        axes.plot(ends, ends, color=INK, linewidth=0.6, zorder=0)
        axes.set(xlim=ends, ylim=ends)
        journal.label(
            axes, f"Measured {journal.label_of(kind)}", f"Predicted {journal.label_of(kind)}"
        )
        axes.legend(**journal.LEGEND)
    return figure
