"""A result's summary: its sections as rows of text, and those rows for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tubesim.quantities.glossary import known, quantity
from tubesim.quantities.units import show
from tubesim.results import Result, RunWarning
from tubesim.views.text import aligned, printable, wrapped
from tubesim.views.verdict import setting, verdict

EVENTS = (
    "boiling_onset_position",
    "saturation_position",
    "dryout_position",
    "vapour_position",
    "condensation_onset_position",
    "liquid_position",
)
_PARTS = ("friction", "acceleration", "gravity", "fitting")
_HEAT = (
    "heat_rate",
    "mean_htc",
    "max_wall_temperature",
    "max_outer_wall_temperature",
    "max_base_temperature",
    "max_junction_temperature",
    "thermal_resistance",
    "secondary_outlet_temperature",
)
_FLOW = ("mass_flow", "saturation_temperature_drop", "charge", "pumping_power")
_PART_COLUMNS = {
    "count": "Channels",
    "mass_flow": "Mass flow",
    "heat_rate": "Heat",
    "pressure_drop": "Pressure drop",
    "outlet_quality": "Outlet quality",
    "max_wall_temperature": "Hottest wall",
    "dryout_margin": "Dryout margin",
}
_MOST_PARTS = 30
_NEAR_CHOKING = 0.9

Rows = list[tuple[str, ...]]


class Section(NamedTuple):
    title: str
    rows: Rows
    headed: bool = False  # the first row names the columns; otherwise rows are label and value


def summary_text(result: Result) -> str:
    heading = [printable(line) for line in (result.case.get("name"), setting(result)) if line]
    blocks = ["\n".join(heading), wrapped(verdict(result))]
    found = sections(result)
    width = max((len(row[0]) for s in found if not s.headed for row in s.rows), default=0)
    for title, rows, headed in found:
        padded = rows if headed else [(label.ljust(width), value) for label, value in rows]
        blocks.append("\n".join([title, *aligned(padded)]))
    return "\n\n".join(blocks)


def warnings_text(warnings: Sequence[RunWarning]) -> str:
    return "\n".join(
        ["Warnings", *(wrapped(warning_sentence(w), "  - ", "    ") for w in warnings)]
    )


def warning_sentence(warning: RunWarning) -> str:
    """The message, with its stretch of the channel unless it states that itself."""
    if warning.start is None or warning.end is None or "z = " in warning.message:
        return warning.message
    start, end = show(warning.start, "z", 3), show(warning.end, "z", 3)
    stretch = start if start == end else f"{start.split()[0]} to {end}"
    return f"{warning.message} (z = {stretch})"


def sections(result: Result) -> list[Section]:
    summary = result.summary
    heated = bool(summary.get("heat_rate"))
    every = [
        Section("Pressure drop", _pressure_drop(summary)),
        Section("States", _states(result), headed=True),
        Section("Heat transfer", _labelled(summary, _HEAT) if heated else []),
        Section("Events", _events(summary)),
        Section("Margins", _margins(summary)),
        Section("Flow", _labelled(summary, _FLOW)),
        Section("Segments", _parts(result.segments), headed=True),
        Section("Groups of channels", _parts(result.groups), headed=True),
        Section("Models", _models(result.models)),
    ]
    return [section for section in every if section.rows]


def _labelled(summary: Mapping[str, Any], names: Sequence[str]) -> Rows:
    given = [name for name in names if summary.get(name) is not None]
    return [(quantity(name).label, show(summary[name], name)) for name in given]


def _pressure_drop(summary: Mapping[str, Any]) -> Rows:
    if summary.get("pressure_drop") is None:
        return []
    rows: Rows = [("Total", show(summary["pressure_drop"], "pressure_drop"))]
    for part in _PARTS:
        if value := summary.get(f"{part}_pressure_drop"):
            rows.append((f"  {part}{'s' * (part == 'fitting')}", show(value, "pressure_drop")))
    return rows


def _states(result: Result) -> Rows:
    summary, profile = result.summary, result.profile
    if not len(profile.get("z", ())):
        return []

    def row(label: str, end: str, index: int) -> tuple[str, ...]:
        cells = []
        for name in ("pressure", "fluid_temperature", "saturation_temperature", "quality"):
            # The summary knows the plenums and the mixed outlet, which lie beyond the profile.
            value = summary.get(f"{end}_{name.removeprefix('fluid_')}")
            cells.append(show(profile[name][index] if value is None else value, name))
        return (label, *cells)

    last = "Outlet" if result.status == "ok" else f"At {show(profile['z'][-1], 'z')}"
    header = ("", "Pressure", "Temperature", "Saturation", "Quality")
    return [header, row("Inlet", "inlet", 0), row(last, "outlet", -1)]


def _events(summary: Mapping[str, Any]) -> Rows:
    rows: Rows = []
    for name in sorted(
        (name for name in EVENTS if summary.get(name) is not None), key=summary.__getitem__
    ):
        text = f"at {show(summary[name], name)}"
        if name == "dryout_position" and summary.get("dryout_quality") is not None:
            text += f", quality {show(summary['dryout_quality'], 'quality', 3)}"
        rows.append((quantity(name).label, text))
    return rows


def _margins(summary: Mapping[str, Any]) -> Rows:
    rows: Rows = []
    if (margin := summary.get("dryout_margin")) is not None:
        side = "past the onset of dryout" if margin < 0 else "to spare"
        rows.append(("Dryout", f"{show(abs(margin), 'quality', 3)} in quality {side}"))
    if (chf := summary.get("critical_heat_flux")) is not None:
        ratio = summary.get("chf_ratio")
        times = f", {show(ratio, 'chf_ratio', 3)} times the applied flux" if ratio else ""
        rows.append(("Critical heat flux", show(chf, "heat_flux") + times))
    if (choking := summary.get("choking_margin")) is not None and choking < _NEAR_CHOKING:
        rows.append(
            ("Choking", f"{show(choking, 'choking_margin', 2)} (1 is far from it, 0 is choked)")
        )
    if (slope := summary.get("ledinegg_slope")) is not None:
        branch = (
            "falling: the flow may run away" if slope < 0 else "rising; oscillations not tested"
        )
        rows.append(("Pressure drop against flow", f"{show(slope, 'ledinegg_slope', 3)}, {branch}"))
    return rows


def _parts(parts: Sequence[Mapping[str, Any]]) -> Rows:
    if len(parts) < 2:
        return []
    names = [name for name in _PART_COLUMNS if any(part.get(name) is not None for part in parts)]
    if len({part.get("mass_flow") for part in parts}) == 1:
        names = [name for name in names if name != "mass_flow"]
    rows: Rows = [("", *(_PART_COLUMNS[name] for name in names))]
    for number, part in enumerate(parts[:_MOST_PARTS], 1):
        values = ("-" if part.get(name) is None else show(part[name], name) for name in names)
        rows.append((str(part.get("name") or number), *values))
    if len(parts) > _MOST_PARTS:
        rows.append((f"and {len(parts) - _MOST_PARTS} more", *[""] * len(names)))
    return rows


def _models(models: Mapping[str, Any]) -> Rows:
    rows: Rows = []
    for kind, model in models.items():
        entry = known(kind) if "." not in kind else None
        if isinstance(model, Mapping):
            model = [f"{name}: {each}" for name, each in model.items()]
        text = ", ".join(map(str, model)) if isinstance(model, list | tuple) else str(model)
        rows.append((entry.label if entry else kind, text))
    return rows
