"""The sheet of a plan: what to set at the rig, and blank columns that make it a log."""

import os
from typing import Any

import numpy as np

from tubesim.case import Case
from tubesim.lab.column_names import LOG_COLUMNS
from tubesim.lab.logs.log_settings import conversions_of, settings_of
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import Quantity, known, quantity
from tubesim.quantities.units import to_display
from tubesim.tables.headers import name_and_unit
from tubesim.tables.matching import Wanted
from tubesim.tables.writing import write_table

_DIGITS = 5


def write_sheet(path: str | os.PathLike[str], case: Case, points: Any) -> None:
    """A row for each point of a plan that is to be run, in engineering units."""
    rows, about = points[points["go"]], points.attrs
    if not len(rows):
        raise InputError(f"No point is to be run, so there is no sheet. {points['reason'].iloc[0]}")
    blank = _blank_columns(case, ["run", *about["logged"], *settings_of(case).columns])
    columns: dict[str, Any] = {next(iter(blank)): rows["run"].tolist()}
    units = {}
    for word, names in (
        ("Set", [*about["keys"], *own_settings(points)]),
        ("Expect", about["readings"]),
    ):
        for name in names:
            title, entry = f"{word}: {name.removeprefix('sensor.')}", quantity_in(points, name)
            if entry:
                shown = to_display(rows[name].to_numpy(float), entry)
                columns[title] = np.array([float(f"{value:.{_DIGITS}g}") for value in shown])
            else:
                columns[title] = rows[name].tolist()
            units[title] = entry.display if entry else ""
    for title, unit in list(blank.items())[1:]:
        columns[title], units[title] = np.full(len(rows), np.nan), unit
    write_table(path, columns, units)


def own_settings(points: Any) -> list[str]:
    """The settings of a plan that none of its varied keys gives already."""
    varied = {key.rpartition(".")[2]: key for key in points.attrs["keys"]}
    return [
        name
        for name in points.attrs["settings"]
        if name not in varied
        or not np.allclose(points[name].fillna(points[varied[name]]), points[varied[name]], atol=0)
    ]


def quantity_in(points: Any, name: str) -> Quantity | None:
    """Of a column of a plan; None for one that holds no number."""
    if not (unit := points.attrs["units"].get(name)):
        return None
    if name.startswith("sensor.") and unit in ("K", "Pa"):
        return quantity("temperature" if unit == "K" else "pressure")
    if name in LOG_COLUMNS:
        return LOG_COLUMNS[name].entry
    return known(name.removesuffix("_uncertainty")) or Quantity(name, unit, name, unit.strip("-"))


def _blank_columns(case: Case, names: list[str]) -> dict[str, str]:
    """The header and the unit of each, as the case's `[log]` will look for them."""
    sensors = {name: Wanted(name, quantity=each.reads) for name, each in case.sensors.items()}
    wanted = LOG_COLUMNS | sensors
    conversions, found = conversions_of(case, wanted), {}
    for name in names:
        signal = conversions[name].signal if name in conversions else None
        header, unit = name_and_unit(str(settings_of(case).columns.get(name, name)))
        entry = signal or (wanted[name].entry if name in wanted else quantity(name))
        found[header] = unit or entry.display or entry.unit
    return found
