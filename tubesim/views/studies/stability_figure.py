"""The figure of `stability`: its map, and pressure drop against flow with each cure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tubesim.quantities.units import to_display
from tubesim.studies.stability.answer import Stability
from tubesim.studies.stability.curves import Curve
from tubesim.views import figures
from tubesim.views.figures import BLUE, GREEN, GREY, INK, PURPLE, RED, axis_label, literal
from tubesim.views.run.verdict import title
from tubesim.views.studies.stability import CAVEAT, finding, named_cures, tally
from tubesim.views.studies.stability_map import draw_map, has_map

_MOST_CURVES = 6
_DASHES = ("-", "--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)), (0, (8, 4)))


def plot_stability(found: Stability) -> Figure:
    drawings = [draw_map, _draw_curves] if has_map(found) else [_draw_curves]
    figure = figures.new_figure(5.8 + 2.8 * len(drawings), 6.2)
    matrix = f" The test matrix: {tally(found.matrix)}." if found.matrix else ""
    body = figures.headed(figure, title(found.result), f"{finding(found)}{matrix} {CAVEAT}")
    for axes, draw in zip(body.subplots(1, len(drawings), squeeze=False)[0], drawings, strict=True):
        draw(axes, found)
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13)}
        axes.legend(ncols=2, frameon=False, fontsize=8, columnspacing=1.0, **below)
    return figure


def _draw_curves(axes: Axes, found: Stability) -> None:
    figures.style(axes)
    curves = sorted(found.curves, key=lambda curve: -curve.needed_anywhere)[:_MOST_CURVES]
    for curve, dashes in zip(curves, _DASHES, strict=False):
        name = "As built" + (f": {literal(curve.name)}" if len(found.curves) > 1 else "")
        axes.plot(*_drawn(curve), color=BLUE, linestyle=dashes, label=name)
    _falling(axes, curves)
    for where, cure in named_cures(found).items():
        colour = GREEN if cure is found.full_cure else PURPLE
        worst = max(cure.curves, key=lambda curve: curve.needed_anywhere)
        gain = "rises" if cure is found.full_cure else "stable"
        label = f"With K = {cure.loss_coefficient:g} added: {gain} {where}"
        axes.plot(*_drawn(worst), color=colour, linewidth=1.2, label=label)
        axes.plot(*_operating([worst]), "o", color=colour, markersize=5)
    _supply(axes, found)
    axes.plot(*_operating(curves), "o", color=INK, label="Operating point", zorder=5)
    _frame(axes, curves, [cure.pressure_drop for cure in named_cures(found).values()])
    axes.set(xlabel=axis_label("mass_flux"), ylabel=axis_label("pressure_drop"))


def _drawn(curve: Curve) -> tuple[np.ndarray, np.ndarray]:
    return curve.mass_flux, to_display(curve.pressure_drop, "pressure_drop")


def _operating(curves: list[Curve]) -> tuple[list[float], np.ndarray]:
    drops = [curve.operating_pressure_drop for curve in curves]
    return [curve.operating_mass_flux for curve in curves], to_display(drops, "pressure_drop")


def _frame(axes: Axes, curves: list[Curve], cured_drops: list[float]) -> None:
    """Around the operating point and the falling branch; a cure may leave by the top."""
    wanted = [3 * curve.operating_mass_flux for curve in curves]
    wanted += [1.6 * high for curve in curves for _, high in curve.falling]
    right = min(max(wanted), max(curve.mass_flux[-1] for curve in curves))
    seen = np.concatenate([curve.pressure_drop[curve.mass_flux <= right] for curve in curves])
    low, high = min(np.nanmin(seen), 0.0), np.nanmax(seen)
    high = np.clip(max(cured_drops, default=high), high, high + 1.5 * (high - low))
    axes.set_xlim(0, right)
    axes.set_ylim(*to_display([low, high + 0.1 * (high - low)], "pressure_drop"))


def _falling(axes: Axes, curves: list[Curve]) -> None:
    label = "Falling branch"
    for curve in curves:
        flux, drop = _drawn(curve)
        for low, high in curve.falling:
            part = (flux >= low) & (flux <= high)
            axes.plot(flux[part], drop[part], color=RED, linewidth=3, label=label)
            label = ""


def _supply(axes: Axes, found: Stability) -> None:
    supply, summary = found.supply, found.result.summary
    assert supply is not None
    if supply.kind == "pump_curve":
        flux = np.array(supply.mass_flow) * summary["mass_flux"] / summary["mass_flow"]
        drop = to_display(supply.pressure_drop, "pressure_drop")
        axes.plot(flux, drop, color=INK, linewidth=1.2, label="Pump")
    if supply.kind == "imposed_flow":
        axes.axvline(summary["mass_flux"], color=GREY, linewidth=0.8, label="Imposed flow")
    elif supply.slope == 0:
        label = "Supply" if supply.kind == "pressure_drop" else "Between the plenums"
        level = to_display(summary["pressure_drop"], "pressure_drop")
        axes.axhline(level, color=GREY, linewidth=0.8, label=label)
