"""A sweep in the terminal: its first rows, and how its runs ended."""

from collections.abc import Mapping, Sequence
from typing import Any

from tubesim.quantities import glossary
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import counted
from tubesim.quantities.units import show
from tubesim.run.sensors import sensor_in
from tubesim.studies.sweep.tasks import GOVERNING_SCENARIO, WITHIN_LIMITS
from tubesim.views.text import aligned, printable, wrapped

MOST_ROWS = 40
_MOST_REASONS = 3


def usual_fields(frame: Any) -> list[str]:
    """What a designer looks at first, for the kind of case that was swept."""

    def first(*names: str) -> list[str]:
        return [name for name in names if frame[name].notna().any()][:1]

    heated = bool((frame["heat_rate"] > 0).any())
    if "heat_absorbed" in frame:  # a loop's heat rate is zero
        heated |= bool((frame["heat_absorbed"] > 0.5 * frame["heat_rejected"]).any())
    thermal = first("max_junction_temperature", "max_wall_temperature") if heated else []
    if not heated and (frame["heat_rate"] < 0).any():
        thermal = ["heat_rate"]
    last = first(*["dryout_margin"] * heated, "outlet_quality", "outlet_temperature")
    # Where the pressures are given, the flow is the answer.
    drops = frame["pressure_drop"]
    is_driven = len(frame) > 1 and drops.max() - drops.min() < 1e-4 * drops.abs().max() + 0.1
    is_driven |= critical_rows(frame).any() or frame["warnings"].str.contains("critical_flow").any()
    return ["mass_flow" if is_driven else "pressure_drop", *first("mean_htc"), *thermal, *last]


def critical_rows(frame: Any) -> Any:
    """The runs that choke only at the very end of a passage, so that their flow is known."""
    return ((frame["status"] == "choked") & (frame["completed_fraction"] > 1 - 1e-9)).to_numpy()


def quantity_of(frame: Any, column: str) -> str:
    """The name under which the glossary has a column. A sensor's is told by its unit."""
    if column.startswith("parameters."):  # whose name says nothing of what it is
        return frame.attrs.get("quantities", {}).get(column, "")
    if not sensor_in(column) or column not in frame.attrs.get("units", ()):
        return column
    return "pressure" if frame.attrs["units"][column] == "Pa" else "temperature"


def rows_text(frame: Any, keys: Mapping[str, str], fields: Sequence[str]) -> str:
    """`keys` maps each varied key to its quantity, or to "" if it takes no number."""
    outcomes = {n: "" for n in ("status", WITHIN_LIMITS, GOVERNING_SCENARIO) if n in frame}
    quantities = {**keys, **outcomes, **{name: quantity_of(frame, name) for name in fields}}
    rows = [list(quantities)]
    head = frame.head(MOST_ROWS)
    for values in zip(*(head[name].tolist() for name in quantities), strict=True):
        rows.append(list(map(_cell, values, quantities.values())))
    lines = aligned(rows, "")
    if len(frame) > MOST_ROWS:
        lines.append(
            f"… and {len(frame) - MOST_ROWS:,} more. Write them all with {argument('out')}."
        )
    return "\n".join(lines)


def _cell(value: Any, quantity: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not quantity:
        return printable(value)
    return "-" if value != value else show(value, glossary.quantity(quantity))


def tally_of(frame: Any) -> dict[str, int]:
    within = {WITHIN_LIMITS: int(frame[WITHIN_LIMITS].sum())} if WITHIN_LIMITS in frame else {}
    return frame["status"].value_counts().to_dict() | within


def tally_text(tally: Mapping[str, int], has_limits: bool) -> str:
    """`tally` counts the runs of each status, and those that pass if the runs are judged."""
    statuses = dict(tally)
    within = statuses.pop(WITHIN_LIMITS, None)
    total = sum(statuses.values())
    ranked = sorted(statuses.items(), key=lambda entry: (entry[0] != "ok", -entry[1]))
    counts = ", ".join(f"{count:,} {status}" for status, count in ranked)
    text = f"{counted(total, 'run')}: {counts}."
    if within is None:
        return text
    if has_limits:
        return f"{text} Within the limits: {within:,}."
    return f"{text} Would not hold: {statuses.get('ok', 0) - within:,}."


def remarks_text(frame: Any) -> str:
    """The commonest reasons for runs that did not end well, and how many have each warning."""
    reasons = frame["message"][frame["status"] != "ok"].value_counts()
    lines = [
        wrapped(f"{count:,} × {text}", "  ", "    ")
        for text, count in reasons.head(_MOST_REASONS).items()
    ]
    if len(reasons) > _MOST_REASONS:
        lines.append(f"  {reasons.iloc[_MOST_REASONS:].sum():,} × other reasons")
    warned: dict[str, int] = {}
    for codes, count in frame["warnings"].value_counts().items():
        for code in codes.split():
            warned[code] = warned.get(code, 0) + count
    if warned:
        listed = ", ".join(f"{code} ({count:,})" for code, count in sorted(warned.items()))
        lines.append(wrapped(f"Warnings: {listed}.", later="  "))
    return "\n".join(lines)
