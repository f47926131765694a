"""A comparison of models in words and rows, and what its figures show."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tubesim.quantities.errors import counted
from tubesim.quantities.glossary import known, quantity
from tubesim.quantities.units import show
from tubesim.studies.comparison import Comparison, Entry
from tubesim.studies.sections import was_called
from tubesim.views.run.verdict import title
from tubesim.views.run.zones import stretches
from tubesim.views.studies.regimes import regime_label
from tubesim.views.text import aligned, bullets, paragraphs, printable, span, wrapped

# Short enough to head a column.
HEADINGS = {
    "mean_htc": "Mean h",
    "max_wall_temperature": "Hottest wall",
    "max_junction_temperature": "Hottest junction",
    "heat_rate": "Heat",
    "pressure_drop": "Pressure drop",
    "friction_pressure_drop": "Friction",
    "acceleration_pressure_drop": "Acceleration",
    "saturation_temperature_drop": "Fall in Tsat",
    "outlet_quality": "Outlet quality",
    "charge": "Charge",
    "dryout_margin": "Dryout margin",
    "dryout_position": "Dryout at",
    "critical_heat_flux": "CHF",
    "chf_ratio": "CHF ratio",
    "boiling_onset_position": "Boiling from",
    "liquid_position": "Condensed at",
}


class Focus(NamedTuple):
    """What a kind of model bears on. The first summary value that a run has is its headline."""

    summary: tuple[str, ...]
    profile: tuple[str, ...] = ("htc", "wall_temperature")


_WALL = ("max_junction_temperature", "max_wall_temperature")
_FOCUS = {
    "boiling": Focus(("mean_htc", *_WALL, "heat_rate", "pressure_drop")),
    "condensation": Focus(
        ("mean_htc", "heat_rate", "liquid_position", "outlet_quality", "pressure_drop"),
        ("htc", "quality"),
    ),
    "mixture": Focus(("mean_htc", *_WALL, "heat_rate")),
    "friction": Focus(
        ("pressure_drop", "friction_pressure_drop", "saturation_temperature_drop"),
        ("pressure", "saturation_temperature"),
    ),
    "void_fraction": Focus(
        ("charge", "acceleration_pressure_drop", "pressure_drop"), ("void_fraction", "pressure")
    ),
    "dryout": Focus(
        ("dryout_margin", "dryout_position", *_WALL), ("dryout_quality", "wall_temperature")
    ),
    "chf": Focus(("critical_heat_flux", "chf_ratio"), ()),
    "regime_map": Focus((), ()),
    "boiling_onset": Focus(("boiling_onset_position", *_WALL)),
}
_OTHERWISE = Focus((*_WALL, "heat_rate", "pressure_drop"))
_WORDS = {"length_to_diameter": "L/D"}


def kind_label(kind: str) -> str:
    special = {"chf": "CHF", "post_dryout": "post-dryout", "single_phase": "single-phase"}
    return special.get(kind, kind.replace("_htc", " heat transfer").replace("_", " "))


def entries(comparison: Comparison) -> Sequence[Entry]:
    return comparison._entries


def finished(comparison: Comparison) -> list[Entry]:
    return [entry for entry in entries(comparison) if entry.status == "ok"]


def heading(comparison: Comparison) -> str:
    count = len(entries(comparison))
    models = counted(count, f"{kind_label(comparison.kind)} model")
    return f"{title(comparison._base)}: {models}"


def values_of(comparison: Comparison, name: str) -> list[float]:
    return [value for e in finished(comparison) if (value := e.value(name)) is not None]


def focus(comparison: Comparison) -> Focus:
    """Without the values that no run has, and those beside the headline that hardly move."""
    wanted = _FOCUS.get(comparison.kind, _OTHERWISE)
    given = [name for name in wanted.summary if values_of(comparison, name)]
    moving = [
        name
        for name in given[1:]
        if len({show(entry.value(name), name, 3) for entry in finished(comparison)}) > 1
    ]
    return wanted._replace(summary=(*given[:1], *moving))


def standing(entry: Entry) -> str:
    """Whether the case lies in the model's range, in a few words."""
    if entry.in_range is None:
        used = entry.result and was_called(entry.model.kind, entry.result)
        return "none stated" if used else "not used in this run"
    names = (_WORDS.get(name) or _label(name) for name in entry.outside)
    return "inside" if entry.in_range else f"outside: {', '.join(names)}"


def _label(name: str) -> str:
    label = quantity(name).label if known(name) else name
    return label if label.startswith(("Reynolds", "Prandtl")) else label[0].lower() + label[1:]


def marked(entry: Entry) -> str:
    unverified = entry.model.built_in and entry.model.grade == "C"
    return entry.model.id + (" *" if entry.chosen else "") + (" ?" if unverified else "")


def legend(comparison: Comparison) -> str:
    marks = "".join(marked(entry).partition(" ")[2] for entry in finished(comparison))
    meanings = {"*": "the case's own model", "?": "unverified: its sources disagree or are partial"}
    return "   ".join(f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks)


def table(comparison: Comparison) -> list[tuple[str, ...]]:
    """The models that finished, under a row of headings."""
    names, is_map = focus(comparison).summary, comparison.kind == "regime_map"
    rows = [("Model", *(HEADINGS[name] for name in names), *["Regimes"] * is_map, "Range")]
    for entry in finished(comparison):
        cells = ["-" if entry.value(n) is None else show(entry.value(n), n, 3) for n in names]
        if is_map and entry.result:
            found = stretches(entry.result, "flow_regime")
            cells.append(", ".join(regime_label(stretch.name) for stretch in found))
        rows.append((marked(entry), *cells, standing(entry)))
    return rows


def findings(comparison: Comparison) -> Iterator[str]:
    """The spread, a sentence at a time."""
    done = finished(comparison)
    inside = [entry for entry in done if entry.in_range]
    if not done:
        yield "No model gives a solution."
        return
    for name in focus(comparison).summary[:1]:
        every = values_of(comparison, name)
        within = [value for entry in inside if (value := entry.value(name)) is not None]
        label = HEADINGS[name]
        if np.ptp(every) <= 1e-9 * np.abs(every).max():
            yield f"{label} is {show(every[0], name, 3)} with every model."
        elif within and len(within) < len(every):
            those = f"the {len(within)} models" if len(within) > 1 else "the one model"
            yield f"{label} is {span(within, name)} for {those} whose range covers this case,"
            yield f"and {span(every, name)} for all {len(every)}."
        else:
            yield f"{label} is {span(every, name)}."
        if len(every) >= 8 and np.ptp(middle := np.percentile(every, [25, 75])) > 0:
            yield f"Half of the models give {span(list(middle), name)}."
    if not inside and any(entry.in_range is False for entry in done):
        yield "No model has a stated range that covers this case."
    if comparison.kind == "dryout":
        dry = len(values_of(comparison, "dryout_position"))
        yield f"Dryout is predicted by {dry or 'none'} of the {len(done)} models."
    if lost := len(entries(comparison)) - len(done):
        yield f"{lost} more {'give' if lost > 1 else 'gives'} no result."
    if count := len(comparison._left_out):
        yield f"{count} made for other fluids {'were' if count > 1 else 'was'} not run."


def reasons(comparison: Comparison) -> list[str]:
    """Why each of the other models gave no result."""
    alike: dict[str, list[str]] = {}
    for entry in entries(comparison):
        if entry.status != "ok":
            reason = f"({entry.status.replace('_', ' ')}): {entry.message}"
            alike.setdefault(reason, []).append(entry.model.id)
    for model in comparison._left_out:
        reason = f"(not run): Made for other fluids. --compare {comparison.kind} runs every model."
        alike.setdefault(reason, []).append(model.id)
    return [f"{', '.join(models)} {reason}" for reason, models in alike.items()]


def comparison_text(comparison: Comparison) -> str:
    blocks = [printable(heading(comparison)), wrapped(" ".join(findings(comparison)))]
    if finished(comparison):
        blocks += ["\n".join(aligned(table(comparison))), f"  {legend(comparison)}".rstrip()]
    return paragraphs(*blocks, bullets("No result", reasons(comparison)))
