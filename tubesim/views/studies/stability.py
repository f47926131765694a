"""The answer of `stability` in words."""

import numpy as np

from tubesim.quantities.units import show
from tubesim.studies.stability.answer import Stability
from tubesim.studies.stability.cures import Cure
from tubesim.studies.stability.curves import Curve
from tubesim.studies.stability.matrix import VERDICTS, Matrix
from tubesim.studies.stability.onset import HTC_BAND
from tubesim.views.run.modes import mode_text
from tubesim.views.run.verdict import title
from tubesim.views.text import block, printable, span, wrapped

CAVEAT = (
    "The onset of oscillation is computed, and has not been checked against measurements. It is no "
    "better known than h, and is blind to the growth of confined bubbles."
)
VERDICT_LABELS = dict(zip(VERDICTS, ("Stable", "Oscillates", "Runs away", "Unknown"), strict=True))
_SUPPLIES = {
    "plenums": "the other channels hold the pressure drop",
    "pressure_drop": "the supply holds the pressure drop",
    "pump_curve": "the supply does not fall as steeply",
}
_MOST_POINTS_LISTED = 12


def stability_text(found: Stability) -> str:
    if not found.curves:
        reason = wrapped(f"No solution, and so no operating point to test. {found.message}")
        return "\n\n".join([reason, *found.notes])
    blocks = [printable(title(found.result)), wrapped(finding(found))]
    if found.oscillates is not None:
        blocks.append(block("Small disturbances", _mode_rows(found)))
    rows: list[tuple[str, ...]] = [
        ("", "Mass flux", "Pressure drop", "Slope", "Falling branch", "Curve traced")
    ]
    rows += [_curve_row(curve) for curve in found.curves]
    blocks.append(block("Operating point", rows))
    if found.matrix:
        blocks.append(block(f"Test matrix: {tally(found.matrix)}", _matrix_rows(found.matrix)))
    if cures := named_cures(found):
        rows = [("", "Loss coefficient", "Thin orifice", "Open area", "Pressure drop")]
        rows += [(name, *_cure_row(cure)) for name, cure in cures.items()]
        heading = (
            "A further restriction at each channel's inlet, for a stable flow and a rising slope"
        )
        same = (
            ""
            if found.result.case["flow"].get("loop")
            else ", at the same flow and outlet pressure"
        )
        blocks.append(
            f"{block(heading, rows)}\n  Each was checked by running the case with it{same}."
        )
    return "\n\n".join([*blocks, *map(wrapped, [*found.notes, CAVEAT])])


def finding(found: Stability) -> str:
    """The verdict, and what the modes and the curve each say."""
    sentences = [_of_oscillations(found), _of_the_curve(found)]
    if found.can_run_away:
        sentences.reverse()
    return " ".join([f"{VERDICT_LABELS[found.verdict].upper()}.", *filter(None, sentences)])


def _of_oscillations(found: Stability) -> str:
    if found.oscillates is None:
        return f"Whether it oscillates is not known. {found.reason}"
    if not found.oscillates:
        is_imposed = found.supply is not None and found.supply.kind == "imposed_flow"
        held = (
            " while the flow is imposed; `--supply pressure` tests a soft supply"
            if is_imposed
            else ""
        )
        return f"No small oscillation grows{held}."
    where = found.swinging_part or ""
    what = f"The channels{f' of {where}' * ('.' in where)} swing against each other"
    what = what if where else "The flow swings"
    if not found.oscillation_frequency:
        return "An oscillation grows as well."
    return f"{what} at {show(found.oscillation_frequency, 'oscillation_frequency', 3)}."


def _of_the_curve(found: Stability) -> str:
    assert found.supply is not None
    if found.can_run_away and not found.meets_ledinegg:
        return (
            "A small change in the flow grows without oscillating, though the curve would hold it."
        )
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


def _mode_rows(found: Stability) -> list[tuple[str, ...]]:
    assert found.growth_rate is not None
    mode = mode_text(found.growth_rate, found.oscillation_frequency, found.decay_ratio)
    highest = show(found.highest_frequency, "oscillation_frequency", 2)
    rows: list[tuple[str, ...]] = [
        ("Least damped mode", mode),
        ("Unstable roots", f"{found.unstable_roots}, up to {highest}"),
    ]
    if (threshold := found.threshold) is None:
        return rows
    if threshold.ratio is None:
        onset = f"none found up to {threshold.scanned_to or 1:.3g} times the heat"
    else:
        power = show(threshold.power, "power", 3)
        frequency = show(threshold.frequency, "oscillation_frequency", 3)
        onset = f"{threshold.ratio:.3g} times the heat: {power}, at {frequency}"
    rows.append(("Oscillation starts", onset))
    if any(ratio != threshold.ratio for ratio in found.threshold_range):
        pairs = zip(found.threshold_range, HTC_BAND, strict=True)
        each = (
            f"{f'{ratio:.3g} times' if ratio else 'none'} with h {h - 1:+.0%}" for ratio, h in pairs
        )
        rows.append(("Over the band of h", ", ".join(each)))
    return rows


def tally(matrix: Matrix) -> str:
    counts = {
        label.lower(): (matrix.verdicts == name).sum() for name, label in VERDICT_LABELS.items()
    }
    return ", ".join(f"{word} {count:,}" for word, count in counts.items() if count)


def _matrix_rows(matrix: Matrix) -> list[tuple[str, ...]]:
    """Every point of a small one, and the least stable of a large one."""
    columns, count = matrix.columns, matrix.points.count
    listed = np.sort(np.argsort(-columns["decay_ratio"], kind="stable")[:_MOST_POINTS_LISTED])
    rows = [(*matrix.varied, "Verdict", "Frequency", "Decay ratio")]
    for row in listed:
        values = [
            show(each[row], quantity)
            if (quantity := matrix.quantities[key])
            else printable(each[row])
            for key, each in matrix.varied.items()
        ]
        verdict, frequency = columns["verdict"][row], columns["oscillation_frequency"][row]
        mode = [
            show(columns[name][row], name, 3) for name in ("oscillation_frequency", "decay_ratio")
        ]
        status = columns["status"][row]
        verdict = (verdict if status == "ok" else status).replace("_", " ")
        rows.append((*values, verdict, *(mode if frequency > 0 else ["", ""])))
    if count > len(listed):
        rows.append((f"and {count - len(listed):,} more", *[""] * (len(rows[0]) - 1)))
    return rows


def named_cures(found: Stability) -> dict[str, Cure]:
    first = "at every point" if found.matrix else "at the operating point"
    both = {first: found.cure, "over the whole curve": found.full_cure}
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
