"""A result's summary: its sections as rows of text, and those rows for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from tubesim.quantities.glossary import EVENTS, known, quantity
from tubesim.quantities.units import show
from tubesim.results import Result, RunWarning
from tubesim.studies.gist import idle_kinds, safety
from tubesim.views.text import block, bullets, position, printable, wrapped
from tubesim.views.verdict import outlet_quality, setting, verdict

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
_MOST_SEGMENTS = 30
_MOST_GROUPS = 10
_NEAR_CHOKING = 0.9

Parts = Sequence[Mapping[str, Any]]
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
        blocks.append(block(title, padded))
    return "\n\n".join(blocks)


def warnings_text(warnings: Sequence[RunWarning]) -> str:
    return bullets("Warnings", map(warning_sentence, warnings))


def warning_sentence(warning: RunWarning) -> str:
    """The message, with its stretch of the channel unless it states that itself."""
    if warning.start is None or warning.end is None or "z = " in warning.message:
        return warning.message
    start, end = position(warning.start), position(warning.end)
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
        _segments(result.segments),
        _groups(result.groups),
        Section("Models", _models(result)),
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
            value = outlet_quality(summary) if (end, name) == ("outlet", "quality") else value
            value = float(profile[name][index] if value is None else value)
            cells.append(show(round(value, 4), name))
        return (label, *cells)

    last = "Outlet" if result.status == "ok" else f"At {position(profile['z'][-1])}"
    header = ("", "Pressure", "Temperature", "Saturation", "Quality")
    return [header, row("Inlet", "inlet", 0), row(last, "outlet", -1)]


def _events(summary: Mapping[str, Any]) -> Rows:
    rows: Rows = []
    for name in sorted(
        (name for name in EVENTS if summary.get(name) is not None), key=summary.__getitem__
    ):
        text = f"at {position(summary[name])}" if summary[name] else "at the inlet"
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
    if (choking := summary.get("choking_margin")) is not None and 0 < choking < _NEAR_CHOKING:
        rows.append(
            ("Choking", f"{show(choking, 'choking_margin', 2)} (1 is far from it, 0 is choked)")
        )
    if (slope := summary.get("ledinegg_slope")) is not None:
        branch = (
            "falling: the flow may run away" if slope < 0 else "rising; oscillations not tested"
        )
        rows.append(("Pressure drop against flow", f"{show(slope, 'ledinegg_slope', 3)}, {branch}"))
    return rows


def _segments(segments: Parts) -> Section:
    more = f", the first {_MOST_SEGMENTS} of {len(segments)}" * (len(segments) > _MOST_SEGMENTS)
    return Section(f"Segments{more}", _parts(segments[:_MOST_SEGMENTS]), headed=True)


def _groups(groups: Parts) -> Section:
    if len(groups) <= _MOST_GROUPS:
        return Section("Groups of channels", _parts(groups), headed=True)

    ranked = sorted(groups, key=safety)
    title = f"Groups of channels, the 4 worst and the best of {len(groups)}"
    return Section(title, _parts([*ranked[:4], ranked[-1]]), headed=True)


def _parts(parts: Parts) -> Rows:
    """A row for each part, and a column for each quantity in which they differ."""
    if len(parts) < 2:
        return []
    columns = [
        [label, *("-" if part.get(name) is None else show(part[name], name) for part in parts)]
        for name, label in _PART_COLUMNS.items()
    ]
    shown = [column for column in columns if len(set(column[1:])) > 1] or columns
    names = [str(part.get("name") or number) for number, part in enumerate(parts, 1)]
    return list(zip(["", *names], *shown, strict=True))


def _models(result: Result) -> Rows:
    """Those that had a part in the run, each followed by any that a segment or branch prefers."""
    idle = _idle_kinds(result)
    rows: Rows = []
    for kind, model in result.models.items():
        others = (
            f"{own} in {name}"
            for name, models in _own_models(result.case)
            if (own := models.get(kind, model)) != model
        )
        entry = known(kind)
        label = entry.label if entry else kind
        if kind not in idle:
            rows.append((label, "; ".join([str(model), *islice(others, 3)])))
    return rows


def _own_models(owner: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for key in ("branch", "segment"):
        for number, part in enumerate(owner.get(key, ()), 1):
            yield part.get("name") or f"{key} {number}", part.get("models", {})
            yield from _own_models(part)


def _idle_kinds(result: Result) -> set[str]:
    flux = result.profile.get("heat_flux")
    if result.status != "ok" or flux is None:
        return set()
    rates = [flux.min(), flux.max(), *(group.get("heat_rate") or 0 for group in result.groups)]
    idle = idle_kinds(heated=max(rates) > 0, cooled=min(rates) < 0)
    if result.summary.get("dryout_position") is None:
        idle.add("post_dryout")
    return idle
