"""Flow regimes in words and colours."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tubesim.quantities.units import show
from tubesim.results import Result
from tubesim.studies.regimes import Plane, RegimeMap
from tubesim.views.run.verdict import title
from tubesim.views.run.zones import stretches
from tubesim.views.text import block, position, printable, wrapped

REGIME_COLOURS = {
    "liquid": "#9ecae8",
    "vapour": "#d5d5d5",
    "stratified_smooth": "#c9b8e3",
    "stratified_wavy": "#e6c3de",
    "bubble": "#a8dba8",
    "dispersed_bubble": "#9fdccb",
    "isolated_bubble": "#7fc8a9",
    "coalescing_bubble": "#d3e6a0",
    "intermittent": "#f5c98f",
    "elongated_bubble": "#bfe0ee",
    "slug": "#f2b880",
    "slug_plug": "#d9b48f",
    "churn": "#e8a0a8",
    "annular": "#f3e59a",
    "not_annular": "#b8c7dc",
    "dryout": "#f2a88c",
    "mist": "#c4cfd4",
    "slug_stratified_wavy": "#e3b5b0",
    "": "#ffffff",  # the map gives no answer
}


def regime_label(name: str) -> str:
    return name.replace("_", "/" if name == "slug_plug" else " ")


def conditions_text(chart: RegimeMap) -> str:
    given = {name: show(value, name, 3) for name, value in chart.conditions.items()}
    tilt = {"0°": "horizontal", "90°": "upflow", "-90°": "downflow"}.get(given["inclination"])
    parts = [given["hydraulic_diameter"], tilt or f"at {given['inclination']}", given["pressure"]]
    return ", ".join(parts + [given["heat_flux"]] * ("heat_flux" in chart.model.needs))


def label_places(plane: Plane) -> list[tuple[str, float, float, bool]]:
    """For each regime: its roomiest place off the path, and whether that is too narrow for text."""
    from scipy.ndimage import distance_transform_edt

    rows = np.searchsorted(plane.up, plane.path_up).clip(1, len(plane.up) - 1) - 1
    columns = np.searchsorted(plane.across, plane.path_across).clip(1, len(plane.across) - 1) - 1
    places, ends = [], [0, -1] if len(rows) else []  # the ends have labels of their own
    for name in filter(None, np.unique(plane.regimes)):
        free = plane.regimes == name
        free[rows, columns] = False
        for row, column in zip(rows[ends], columns[ends], strict=True):
            free[max(row - 12, 0) : row + 12, max(column - 20, 0) : column + 60] = False
        room = distance_transform_edt(np.pad(free, 1), sampling=(4, 1))[1:-1, 1:-1]
        row, column = np.unravel_index(room.argmax(), room.shape)
        narrow = room.max() < 2.2 * len(name)
        places.append((str(name), plane.across[column + 1], plane.up[row + 1], bool(narrow)))
    return places


def regimes_along(result: Result) -> list[dict[str, Any]]:
    z, quality = result.profile["z"], result.profile["quality"]
    return [
        {"flow_regime": name, "start": start, "end": end}
        | {"start_quality": np.interp(start, z, quality), "end_quality": np.interp(end, z, quality)}
        for name, start, end in stretches(result, "flow_regime")
    ]


def regime_rows(result: Result) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("Regime", "From", "To", "Quality")]
    for found in regimes_along(result):
        quality = f"{found['start_quality']:z.2f} to {found['end_quality']:z.2f}"
        ends = (position(found[end]) for end in ("start", "end"))
        rows.append((regime_label(found["flow_regime"]), *ends, quality))
    return rows


def size_rows(chart: RegimeMap) -> list[tuple[str, ...]]:
    number = f" (confinement number {chart.confinement_number:.2f})"
    return [
        (criterion, size.replace("_", " ") + number * size.endswith("confined"))
        for criterion, size in chart.sizes.items()
    ]


def regimes_text(result: Result, charts: Sequence[RegimeMap]) -> str:
    maps = ", ".join(dict.fromkeys(chart.model.id for chart in charts))
    blocks = [printable(title(result))]
    if result.status != "ok":
        blocks.append(wrapped(f"The run ends early. {result.message}"))
    blocks.append(block(f"Regimes by {maps}", regime_rows(result)))
    for chart in charts:
        which = f" of {chart.name}" if chart.name != "channel" else ""
        size = show(chart.conditions["hydraulic_diameter"], "diameter")
        blocks.append(block(f"Size{which}, {size}", size_rows(chart)))
    return "\n\n".join(blocks)
