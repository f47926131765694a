"""A result's summary: its tables as rows of text, and those rows for the terminal."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from tubesim.case.hardware.slots import SLOT_KEYS
from tubesim.correlations.catalogue import RECOMMENDED
from tubesim.quantities.errors import first_few
from tubesim.quantities.glossary import EVENTS, known, quantity
from tubesim.quantities.units import show
from tubesim.results import Part, Profiled, Result
from tubesim.results.worst import worst_first_among
from tubesim.views.labels import part_label
from tubesim.views.run.limits import limits_text
from tubesim.views.run.modes import mode_text
from tubesim.views.run.network import main_part, name_of, parts_in, paths_in, worst_in_full
from tubesim.views.run.taps import manifolds_in, tap_rows
from tubesim.views.run.verdict import (
    is_loop,
    is_pumped,
    leading_part,
    outlet_quality,
    setting,
    verdict,
)
from tubesim.views.text import block, position, printable, wrapped

_PARTS = ("friction", "acceleration", "gravity", "fitting")
_HEAT = (
    "heat_rate",
    "mean_htc",
    "max_wall_temperature",
    "max_outer_wall_temperature",
    "max_base_temperature",
    "max_junction_temperature",
    "thermal_resistance",
    "channel_count",
    "fin_efficiency",
    "secondary_outlet_temperature",
)
_EXCHANGER = (
    "ua",
    "effectiveness",
    "pinch",
    "pinch_position",
    "secondary_mass_flow",
    "secondary_outlet_temperature",
    "secondary_outlet_relative_humidity",
    "secondary_pressure_drop",
    "secondary_htc",
)
_WET = ("latent_heat_rate", "condensate_flow")
_DRY = ("ua", "secondary_pressure_drop")  # they are those of a dry surface
_ZONES = {"liquid": "Subcooled", "two_phase": "Two-phase", "vapour": "Superheated"}
_LOOP = ("heat_absorbed", "heat_rejected", "pump_input_power", "npsh_available", "fill_fraction")
_FLOW = ("mass_flow", "saturation_temperature_drop", "charge", "pumping_power")
_PART_COLUMNS = {
    "count": "Channels",
    "mass_flow": "Mass flow",
    "heat_rate": "Heat",
    "pressure_drop": "Pressure drop",
    "outlet_quality": "Outlet quality",
    "max_wall_temperature": "Hottest wall",
    "max_junction_temperature": "Junction",
    "dryout_margin": "Dryout margin",
}
_MOST_SEGMENTS = 30
_MOST_GROUPS = 10
_MOST_DIES = 16
_NEAR_CHOKING = 0.9

Parts = Sequence[Mapping[str, Any]]
Rows = list[tuple[str, ...]]


class TextTable(NamedTuple):
    title: str
    rows: Rows
    headed: bool = False  # the first row names the columns; otherwise rows are label and value


def summary_text(result: Profiled) -> str:
    heading = [printable(line) for line in (result.case.get("name"), setting(result)) if line]
    limits = [limits_text(result)] if isinstance(result, Result) and result.limits else []
    blocks = ["\n".join(heading), *limits, wrapped(verdict(result))]
    found = tables_of(result)
    width = max((len(row[0]) for s in found if not s.headed for row in s.rows), default=0)
    for title, rows, headed in found:
        padded = rows if headed else [(label.ljust(width), value) for label, value in rows]
        blocks.append(block(title, padded))
    return "\n\n".join(blocks)


def tables_of(result: Profiled) -> list[TextTable]:
    summary = result.summary
    main = leading_part(result)
    # A mean h over a heated part and its lines says nothing, so the main part's stands for it.
    heat = [name for name in _HEAT if not (main and name == "mean_htc")]
    heat = [name for name in heat if name not in _EXCHANGER or summary.get("ua") is None]
    has_heat = summary.get("heat_rate") and not is_loop(result)  # a loop's sums to zero
    with_streams = [each for each in result.segments if each.get("ua") is not None]
    rated = with_streams[-1] if is_loop(result) and with_streams else summary
    closes = is_loop(result) and not is_pumped(result)  # its two ends are one place
    every = [
        *([_of_main_part(main, result)] if main else []),
        *(
            TextTable(f"Taps of {name_of(block, result)}", tap_rows(block.groups), headed=True)
            for block in manifolds_in(result)
        ),
        _dies(result),
        TextTable("Loop", _loop(result)),
        TextTable("Exchanger", _exchanger(rated)),
        TextTable("Zones", _zones(rated), headed=True),
        TextTable("Pressure drop", _pressure_drop(summary)[int(closes) :]),
        TextTable("Slots", _slots(result)),
        TextTable("States", _states(result), headed=True),
        TextTable("Heat transfer", _labelled(summary, heat) if has_heat else []),
        TextTable("Events", _events(summary)),
        TextTable("Margins", _margins(summary)),
        TextTable("Flow", _labelled(summary, ("mass_flow", "charge") if closes else _FLOW)),
        *_made_of(result),
        TextTable("Models", _models(result)),
    ]
    return [section for section in every if section.rows]


def _of_main_part(part: Part, result: Profiled) -> TextTable:
    names = (*_HEAT, "mass_flow", "pressure_drop", "saturation_temperature_drop", "outlet_quality")
    title = part_label(part.path, paths_in(result))
    if part.copies > 1:
        title += f", each of {part.copies}"
    return TextTable(f"The part that takes the heat: {title}", _labelled(part.summary, names))


def _dies(result: Profiled) -> TextTable:
    """Each named die of every section; of many, the hottest."""
    listed = [part for part in parts_in(result) if part.dies and part.numbers]
    sections: Sequence[Profiled] = listed or [result]
    dies: list[Any] = [
        die | {"name": f"{name_of(part, result)}/{die['name']}"}
        if isinstance(part, Part) and (len(sections) > 1 or part.tap)
        else die
        for part in sections
        for die in part.dies
        if die["max_junction_temperature"] is not None
    ]
    title = "Dies"
    if len(dies) > _MOST_DIES:
        title += f", the {_MOST_DIES} hottest of {len(dies)}"
        dies = sorted(dies, key=lambda die: -die["max_junction_temperature"])[:_MOST_DIES]
    rows: Rows = [
        (die["name"], *(show(die[name], name) for name in ("power", "max_junction_temperature")))
        for die in dies
    ]
    return TextTable(title, rows and [("", "Power", "Junction"), *rows], headed=True)


def _made_of(result: Profiled) -> list[TextTable]:
    """The segments or the groups; in a nested network, all its parts as a tree."""
    parts = parts_in(result)
    if not isinstance(result, Result) or not any(len(part.numbers) > 1 for part in parts):
        main = main_part(result)
        of_plate = [_groups(main.groups, f" in {main.name}")] if main else []
        return [_segments(result.segments), _groups(result.groups), *of_plate]
    shown, title = parts, "Parts"
    if len(parts) > _MOST_SEGMENTS or manifolds_in(result):
        shown = worst_in_full(result, _MOST_GROUPS)
        title += f", {len(shown)} of {len(parts)}: of each block, only the worst branch is opened"
    rows = [
        part.summary | {"name": "  " * (len(part.numbers) - 1) + _with_copies(result, part)}
        for part in shown
    ]
    return [TextTable(title, _parts(rows), headed=True)]


def _with_copies(result: Result, part: Part) -> str:
    copies = part.copies // (result.parts[part._parent].copies if part._parent else 1)
    if part._is_branch and part.tap.rpartition(" ")[0] == part.name:
        return f"{part.tap} (worst of {copies})"
    return part.name + (f" (each of {copies})" if copies > 1 else "")


def _labelled(summary: Mapping[str, Any], names: Sequence[str]) -> Rows:
    given = [name for name in names if summary.get(name) is not None]
    return [(quantity(name).label, show(summary[name], name)) for name in given]


def _loop(result: Profiled) -> Rows:
    if not is_loop(result) or result.status != "ok":
        return []
    summary = result.summary
    rows = _labelled(summary, _LOOP)
    if is_pumped(result) and (subcooling := summary["outlet_subcooling"]) is not None:
        rows.append(("Subcooling at the pump's suction", show(subcooling, "subcooling")))
    return rows


def _exchanger(summary: Mapping[str, Any]) -> Rows:
    if summary.get("ua") is None:
        return []
    is_wet = bool(summary.get("condensate_flow"))
    names = [name for name in _EXCHANGER if is_wet or not name.endswith("humidity")]
    rows: Rows = [("Capacity", show(abs(summary["heat_rate"]), "heat_rate"))]
    for name in (*_WET, *names) if is_wet else names:
        if (value := summary.get(name)) is not None:
            text = position(value) if name == "pinch_position" else show(value, name)
            if is_wet and name in _DRY:
                text += ", if dry"
            rows.append((quantity(name).label, text))
    return rows


def _zones(summary: Mapping[str, Any]) -> Rows:
    """Each phase's share of the exchanger, in the order that the flow meets them."""
    rows: Rows = []
    for zone, label in _ZONES.items():
        length, heat = (summary.get(f"{zone}_{whole}_fraction") for whole in ("length", "heat"))
        if length and heat is not None:
            rows.append((label, f"{100 * length:.1f} %", f"{100 * heat:.1f} %"))
    if not rows or summary.get("inlet_quality") is None:
        return []
    return [("", "Length", "Duty"), *(rows if summary["heat_rate"] > 0 else reversed(rows))]


def _pressure_drop(summary: Mapping[str, Any]) -> Rows:
    if summary.get("pressure_drop") is None:
        return []
    rows: Rows = [("Total", show(summary["pressure_drop"], "pressure_drop"))]
    for part in _PARTS:
        if value := summary.get(f"{part}_pressure_drop"):
            label = "fittings" if part == "fitting" else part
            rows.append((f"  {label}", show(value, "pressure_drop")))
    if rise := summary.get("pump_pressure_rise"):
        rows.append(("  pumps", show(-rise, "pressure_drop")))
    return rows


def _slots(result: Profiled) -> Rows:
    """The widths that split-flow plates have, on which their turning losses depend."""
    footprints = [each.footprint for each in (result, *parts_in(result)) if each.footprint]
    rows: dict[tuple[str, ...], None] = {}
    for footprint in (each for each in footprints if "slots_assumed" in each):
        for key, is_assumed in zip(SLOT_KEYS, footprint["slots_assumed"], strict=True):
            width = show(footprint[key], "width") + (
                f", assumed: give heat_sink.{key}" if is_assumed else ""
            )
            rows[key.replace("_", " ").capitalize(), width] = None
    return list(rows)


def _states(result: Profiled) -> Rows:
    summary, profile = result.summary, result.profile
    if not len(profile.get("z", ())):
        return []

    columns = {"pressure": "Pressure", "fluid_temperature": "Temperature"}
    if not all(map(math.isnan, profile["quality"][[0, -1]])):  # supercritical, or never boiling
        columns |= {"saturation_temperature": "Saturation", "quality": "Quality"}

    def row(label: str, end: str, index: int) -> tuple[str, ...]:
        cells = []
        for name in columns:
            # The summary knows the plenums and the mixed outlet, which lie beyond the profile.
            value = summary.get(f"{end}_{name.removeprefix('fluid_')}")
            value = outlet_quality(summary) if (end, name) == ("outlet", "quality") else value
            value = float(profile[name][index] if value is None else value)
            cells.append("-" if math.isnan(value) else show(round(value, 4), name))
        return (label, *cells)

    last = "Outlet" if result.status == "ok" else f"At {position(profile['z'][-1])}"
    return [("", *columns.values()), row("Inlet", "inlet", 0), row(last, "outlet", -1)]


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
        untested = "; oscillations not tested" if "growth_rate" not in summary else ""
        branch = "falling: the flow may run away" if slope < 0 else f"rising{untested}"
        rows.append(("Pressure drop against flow", f"{show(slope, 'ledinegg_slope', 3)}, {branch}"))
    if (rate := summary.get("growth_rate")) is not None:
        mode = mode_text(rate, summary["oscillation_frequency"], summary["decay_ratio"])
        rows.append(("Least damped mode", mode))
    return rows


def _segments(segments: Parts) -> TextTable:
    more = (
        f", the first {_MOST_SEGMENTS} of {len(segments)}" if len(segments) > _MOST_SEGMENTS else ""
    )
    return TextTable(f"Segments{more}", _parts(segments[:_MOST_SEGMENTS]), headed=True)


def _groups(groups: Parts, where: str = "") -> TextTable:
    title = "Branches" if groups and "copies" in groups[0] else f"Groups of channels{where}"
    groups = [
        {**group, "name": f"{group['name']} (each of {group['copies']})"}
        if group.get("copies", 1) > 1
        else group
        for group in groups
    ]
    if len(groups) <= _MOST_GROUPS:
        return TextTable(title, _parts(groups), headed=True)
    order = worst_first_among(groups)
    title += f", the 4 worst and the best of {len(groups)}"
    return TextTable(
        title, _parts([groups[index] for index in (*order[:4], order[-1])]), headed=True
    )


def _cell(value: float | None, name: str) -> str:
    if value is None:
        return "-"
    # A reservoir holds the quality before it at 0, to within the solver's tolerance.
    return show(round(value, 6) if name == "outlet_quality" else value, name)


def _parts(parts: Parts) -> Rows:
    """A row for each part, and a column for each quantity in which they differ."""
    if len(parts) < 2 and not any(part.get("copies", 1) > 1 for part in parts):
        return []
    columns = [
        [label, *(_cell(part.get(name), name) for part in parts)]
        for name, label in _PART_COLUMNS.items()
    ]
    shown = [column for column in columns if len(set(column[1:])) > 1] or columns
    names = [str(part.get("name") or number) for number, part in enumerate(parts, 1)]
    for index, part in enumerate(parts):
        if (count := part.get("fitting_count") or 1) > 1:
            names[index] += f" ({count:,.0f} side by side)"
    return list(zip(["", *names], *shown, strict=True))


def _model_text(result: Profiled, kind: str, id: str) -> str:
    """A model's id. The recommended one has the published models that carry weight after it."""
    published = result.published_models.get(kind) if id == RECOMMENDED else None
    text = f"{id} ({', '.join(published)})" if published else id
    is_outside = any(w.quantities and (w.kind, w.model) == (kind, id) for w in result.warnings)
    return f"{text}, outside its data" if is_outside else text


def _models(result: Profiled) -> Rows:
    """Those that can bear on the run, each followed by any that other parts use in its place."""
    sections = [part for part in parts_in(result) if part._is_section]
    if not sections:  # one part alone, or a result that was saved without its parts
        return [
            (_kind_label(kind), _model_text(result, kind, id)) for kind, id in result.models.items()
        ]
    rows: Rows = []
    for kind, usual in result.models.items():
        users = [part for part in sections if kind in part.models]
        if kind == "post_dryout" and result.status == "ok":
            users = [part for part in users if kind in part.called]
        if users:
            ids = [part.models[kind] for part in users]
            usual = usual if usual in ids else ids[0]
            names: dict[str, dict[str, None]] = {}
            for part in users:
                names.setdefault(part.models[kind], {})[part.name] = None
            others = (
                f"{_model_text(result, kind, id)} in {first_few(own, 4)}"
                for id, own in names.items()
                if id != usual
            )
            rows.append(
                (
                    _kind_label(kind),
                    "; ".join([_model_text(result, kind, usual), *islice(others, 3)]),
                )
            )
    return rows


def _kind_label(kind: str) -> str:
    entry = known(kind)
    return entry.label if entry else kind
