"""The answer of `stability` in words. It never says "stable": oscillations are not tested."""

import numpy as np

from tubesim.quantities.units import show
from tubesim.studies.stability.cures import Cure
from tubesim.studies.stability.curves import Curve
from tubesim.studies.stability.ledinegg import Stability
from tubesim.views.text import block, printable, span, wrapped
from tubesim.views.verdict import title

UNTESTED = "Density-wave and pressure-drop oscillations are not tested."
_SUPPLIES = {
    "plenums": "the other channels hold the pressure drop",
    "pressure_drop": "the supply holds the pressure drop",
    "pump_curve": "the supply does not fall as steeply",
}


def stability_text(found: Stability) -> str:
    if not found.curves:
        reason = wrapped(f"No solution, and so no operating point to test. {found.message}")
        return "\n\n".join([reason, *found.notes])
    blocks = [printable(title(found.result)), wrapped(f"{finding(found)} {UNTESTED}")]
    rows: list[tuple[str, ...]] = [
        ("", "Mass flux", "Pressure drop", "Slope", "Falling branch", "Curve traced")
    ]
    rows += [_curve_row(curve) for curve in found.curves]
    blocks.append(block("Operating point", rows))
    if cures := named_cures(found):
        rows = [("", "Loss coefficient", "Thin orifice", "Open area", "Pressure drop")]
        rows += [(name, *_cure_row(cure)) for name, cure in cures.items()]
        heading = "A further restriction at each channel's inlet that makes the slope positive"
        tried = (
            "Each was checked by running the case with it, at the same flow and outlet pressure."
        )
        blocks.append(f"{block(heading, rows)}\n  {tried}")
    return "\n\n".join([*blocks, *map(wrapped, found.notes)])


def finding(found: Stability) -> str:
    assert found.supply is not None
    if not found.on_falling_branch:
        if not any(curve.falling for curve in found.curves):
            return "The pressure drop rises with the flow all along the curve."
        return (
            "The operating point is on a rising branch, but the curve has a falling one, which a "
            "large disturbance or another load could reach."
        )
    start = "The operating point is on the falling branch"
    if found.can_run_away:
        return f"{start}, and {_SUPPLIES[found.supply.kind]}: the flow can run away (Ledinegg)."
    if found.supply.kind == "pump_curve":
        return f"{start}. The pump's curve falls more steeply, so it holds the flow there."
    return (
        f"{start}. Only the imposed flow holds it there: with a softer supply, a bypass or a "
        "parallel channel, the flow can run away (Ledinegg)."
    )


def named_cures(found: Stability) -> dict[str, Cure]:
    both = {"at the operating point": found.cure, "over the whole curve": found.full_cure}
    return {name: cure for name, cure in both.items() if cure}


def _curve_row(curve: Curve) -> tuple[str, ...]:
    return (
        curve.name,
        show(curve.operating_mass_flux, "mass_flux"),
        show(curve.operating_pressure_drop, "pressure_drop"),
        show(curve.slope, "ledinegg_slope", 3),
        ", ".join(span(stretch, "mass_flux") for stretch in curve.falling) or "none",
        span(curve.mass_flux[np.isfinite(curve.pressure_drop)].tolist(), "mass_flux"),
    )


def _cure_row(cure: Cure) -> tuple[str, ...]:
    holes = [show(hole, "orifice_diameter") for hole in cure.orifice_diameters]
    return (
        f"{cure.loss_coefficient:g}",
        holes[0] if len(set(holes)) == 1 else ", ".join(holes),
        f"{100 * cure.open_area:.3g} %",
        show(cure.pressure_drop, "pressure_drop"),
    )
