"""A boiling curve as a figure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.lab.planning.traced_curve import DRY_ZONES, FALLING, RISING, BoilingCurve
from tubesim.quantities.units import to_display
from tubesim.views import figures
from tubesim.views.lab.boiling_curve import curve_title

_LOOKS: dict[str, dict[str, Any]] = {
    RISING: {"color": figures.RED, "linewidth": 2.2, "label": "Rising flux"},
    FALLING: {"color": figures.BLUE, "linewidth": 1.4, "dashes": (4, 2), "label": "Falling flux"},
}
_ENLARGED_FROM = 2.0  # times the wet wall's range of superheat, that of the whole curve


def plot_boiling_curve(curve: BoilingCurve) -> Figure:
    superheat = np.asarray(curve.points["wall_superheat"], float)
    wet = superheat[~np.isin(curve.points["zone"], DRY_ZONES)]
    if curve.measured is not None and len(wet):
        wet = np.append(wet, curve.measured["wall_superheat"].clip(max=2 * wet.max()))
    is_enlarged = len(wet) > 1 and np.ptp(superheat) > _ENLARGED_FROM * np.ptp(wet)
    figure = figures.new_figure(9.6 if is_enlarged else 5.8, 4.2)
    panels = figure.subplots(1, 1 + int(is_enlarged), squeeze=False, sharey=True)[0]
    for axes in panels:
        _draw(axes, curve)
    panels[0].set_ylabel(figures.axis_label("heat_flux"))
    panels[0].set_ylim(bottom=0)
    panels[0].set_title(figures.literal(curve_title(curve)), fontsize=10, loc="left")
    panels[0].legend(frameon=False, fontsize=9)
    if is_enlarged:
        room = 0.08 * np.ptp(wet)
        panels[1].set_xlim(wet.min() - room, wet.max() + room)
        panels[1].set_title("The wet wall, enlarged", fontsize=10, loc="left")
    return figure


def _draw(axes: Axes, curve: BoilingCurve) -> None:
    figures.style(axes)
    axes.set_xlabel(figures.axis_label("wall_superheat"))
    points = curve.points
    for direction, look in _LOOKS.items():
        own = points["direction"] == direction
        flux = to_display(points["heat_flux"][own], "heat_flux")
        axes.plot(points["wall_superheat"][own], flux, **look)
    if (measured := curve.measured) and len(measured["run"]):
        flux, error = measured["heat_flux"], measured.get("heat_flux_uncertainty")
        axes.errorbar(
            measured["wall_superheat"],
            to_display(flux, "heat_flux"),
            yerr=None if error is None else to_display(error, "heat_flux"),
            xerr=measured.get("wall_superheat_uncertainty"),
            fmt="o",
            color=figures.INK,
            markersize=4,
            linewidth=0.8,
            label="Measured",
        )
