"""A table of measurements as SI columns, with an account of every row that is left out."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tubesim.case.keys.kinds import Reading, as_typed
from tubesim.evaluation.conditions import KEYS
from tubesim.fluids.load import load_fluid
from tubesim.lab.column_names import COLUMNS
from tubesim.lab.column_picker import ColumnPicker
from tubesim.lab.ranking.measurement_kinds import MEASUREMENT_KINDS, checked_kind, inferred_kind
from tubesim.lab.ranking.selection import listed, rows_where
from tubesim.lab.rows import Rows
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.quantities.units import show, to_si
from tubesim.tables import headers
from tubesim.tables.choosing import Overrides, columns_called
from tubesim.tables.matching import Matched
from tubesim.tables.reading import read_table
from tubesim.tables.table import DataTable

FINS = ("fins", "fin_height", "helix_angle", "apex_angle")
PROPERTIES = ("rho_l", "rho_v", "mu_l", "mu_v", "sigma")
_CHANNEL = ("diameter", "width", "height", "gap", "heated_sides", *FINS, "inclination", "roughness")


@dataclass(kw_only=True)
class Dataset(Rows):
    kind: str
    case_settings: dict[str, Any]  # dotted keys, for whole-channel runs

    @property
    def quantity(self) -> str:
        return MEASUREMENT_KINDS[self.kind].measured[0]

    @property
    def measured(self) -> np.ndarray:
        return self.values[self.quantity]


def read_dataset(
    data: Any,
    kind: str | None,
    given: Mapping[str, Any],
    *,
    where: str | Iterable[str] | None = None,
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Dataset:
    if hasattr(type(data), "to_frame"):  # a reduction
        data = data.to_frame()
    constants, case_settings = _read_given(given)
    picker = ColumnPicker(read_table(data, sheet=sheet, decimal=decimal), columns, constants)
    inferred, kind = kind is None, inferred_kind(picker) if kind is None else checked_kind(kind)
    if case_settings and kind != "pressure_drop":
        key = next(iter(case_settings))
        reason = f"a case's keys apply only to {argument('kind', 'pressure_drop')}."
        raise InputError(f"{key}: {reason}", key=key, reason=reason)
    _pick(picker, kind)
    matched = picker.read()
    chosen = rows_where(matched, listed(where))
    options: Any = {"where": where, "columns": columns, "sheet": sheet, "decimal": decimal}
    if inferred and kind == "boiling" and _is_outside_the_dome(matched.values, chosen):
        return read_dataset(data, "single_phase", given, **options)
    if inferred and kind == "single_phase" and _is_supercritical(matched.values, constants, chosen):
        return read_dataset(data, "supercritical", given, **options)
    kept = chosen & _first_of_each_run(matched, chosen) if kind == "pressure_drop" else chosen
    values = {name: column[kept] for name, column in matched.values.items()}
    matched = replace(matched, values=dict(values), rows=matched.rows[kept])
    notes = []
    for name, value in constants.items():
        values[name] = np.full(kept.sum(), value, object if name == "fluid" else float)
        instead = ", in place of its column" if picker.has(name) else ""
        notes.append(f"{name} is set to {show(value, COLUMNS[name].entry)}{instead}")
    if inferred and kind == "boiling" and "heat_flux" in values:
        fluxes = values["heat_flux"]
        kind = "condensation" if (fluxes < 0).any() and not (fluxes > 0).any() else kind
    dataset = Dataset(
        matched=matched, values=values, notes=notes, kind=kind, case_settings=case_settings
    )
    if inferred and kind == "boiling":
        notes.append(
            f"htc is taken as saturated boiling's; otherwise give {argument('kind', 'KIND')}"
        )
    if left_out := np.count_nonzero(~chosen):
        notes.append(f"The conditions on rows leave out {left_out:,}")
    if (kept != chosen).any():
        notes.append("Each run is taken once, from the first of its sensors' rows")
    if "onset_heat_flux" in values:
        values["heat_flux"] = values.pop("onset_heat_flux")
    if "heat_rate" in values:
        values["power"] = values.pop("heat_rate")
    notes += _assumptions(dataset, picker)
    dataset.warnings += _unnamed_fins(dataset)
    return dataset


def _is_outside_the_dome(values: Mapping[str, np.ndarray], rows: np.ndarray) -> bool:
    """Whether the rows are all subcooled, or all superheated. A quality in % is neither."""
    quality = values["quality"][rows] if "quality" in values else np.zeros(1)
    return bool((quality < 0).all() or ((quality > 1) & (quality < 2)).all())


def _is_supercritical(
    values: Mapping[str, np.ndarray], constants: Mapping[str, Any], rows: np.ndarray
) -> bool:
    """Whether the rows are all above the critical pressure of their fluid."""
    fluids, pressure = (
        np.broadcast_to(constants.get(name, values.get(name, math.nan)), rows.shape)[rows]
        for name in ("fluid", "pressure")
    )
    try:
        critical = {name: load_fluid(name).p_crit for name in set(fluids.tolist())}
    except InputError:  # its rows are refused later, with the reason
        return False
    return bool(len(pressure) and (pressure >= [critical[name] for name in fluids.tolist()]).all())


def _is_a_reduction(table: DataTable) -> bool:
    return {"run", "sensor", "heat_rate"} <= {column.name for column in table.columns}


def _first_of_each_run(matched: Matched, chosen: np.ndarray) -> np.ndarray:
    """A reduction repeats a run's pressure drop on the row of each of its sensors."""
    if not _is_a_reduction(matched.table):
        return chosen
    runs = matched.table.texts(columns_called(matched.table, "run")[0])[matched.rows]
    rows = np.flatnonzero(chosen)[::-1]
    firsts = {(runs[row], matched.values["pressure_drop"][row]): row for row in rows}
    return np.isin(np.arange(len(chosen)), list(firsts.values()))


def _read_given(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The conditions that are given for all rows, in SI, and the keys of a case among them."""
    constants, settings = {}, {}
    for key, value in given.items():
        name = re.sub(r"^(channel|flow|heating)\.", "", key)
        if name not in COLUMNS and "." in key:
            settings[key] = value
        elif name not in COLUMNS or not (name == "fluid" or COLUMNS[name].entry.unit):
            hint = did_you_mean(name, COLUMNS)
            raise InputError(f"{as_typed(key)} is not a condition of a measurement.{hint}", key=key)
        elif value is not None:
            constants[name] = _constant(name, value)
    return constants, settings


def _constant(name: str, value: Any) -> Any:
    if name == "fluid":
        return fluid_text(value)
    try:
        if name in KEYS:
            return KEYS[name].read(value, Reading())
        return to_si(value, COLUMNS[name].entry)
    except InputError as error:
        raise error.within(argument(name, value), name) from None


def fluid_text(fluid: Any) -> str:
    """A fluid as it stands in a table's cell. A blend is written as in a case file."""
    if isinstance(fluid, Mapping):
        return "{ " + ", ".join(f'"{name}" = {share}' for name, share in fluid.items()) + " }"
    return str(fluid)


def is_air_water(fluid: str) -> bool:
    return headers.key(fluid) in ("airwater", "waterair")


def _pick(picker: ColumnPicker, kind: str) -> None:
    measurement = MEASUREMENT_KINDS[kind]
    picker.pick("fluid", gaps=False, required=True)
    if not picker.pick(*measurement.measured, gaps=False):
        raise picker.absence(*measurement.measured, settable=False)
    if "wall_temperature" in picker.picked:
        picker.pick("heat_flux", gaps=False, required=True)
    two_component = _has_air_water(picker)
    for name in PROPERTIES:  # a sheet's own properties are used only on request
        if two_component or picker.is_assigned(name):
            picker.pick(name, required=two_component)
    sizes: dict[str, str | None] = {}
    for name in _CHANNEL:  # without a width, a column "h" is no height
        if name not in ("height", "gap") or sizes["width"] or picker.is_assigned(name):
            sizes[name] = picker.pick(name)
    if not (sizes["diameter"] or (sizes["width"] and (sizes["height"] or sizes["gap"]))):
        raise picker.absence("diameter", "width and height")
    for names in measurement.required:
        if kind == "pressure_drop" and "outlet_pressure" in names:
            picker.refuse_unplaced_pressure()
        needed = not (two_component and "pressure" in names)
        picker.pick(*names, gaps=not needed, required=needed)
    if kind == "pressure_drop" and _is_a_reduction(picker.table):
        picker.pick("heat_rate", "heat_flux")  # the whole run's, where the flux is a sensor's own
    for names in measurement.optional:
        if not picker.picked.keys() & names:
            picker.pick(*names)
    if {"mass_flow", "volume_flow", "power", "heat_rate"} & {*picker.picked, *picker.given}:
        picker.pick("count")


def _has_air_water(picker: ColumnPicker) -> bool:
    if isinstance(picker.given, Mapping) and "fluid" in picker.given:
        return is_air_water(picker.given["fluid"])
    alone = ColumnPicker(picker.table, {n: t for n, t in picker.assigned.items() if n == "fluid"})
    alone.pick("fluid")
    return any(map(is_air_water, set(alone.read().values.get("fluid", ()))))


def _assumptions(dataset: Dataset, picker: ColumnPicker) -> Iterator[str]:
    values = dataset.values
    if "inclination" not in values:
        yield "inclination is not given: horizontal"
    if "height" in values and "width" in values and "heated_sides" not in values:
        is_sink = picker.has("base_heat_flux")
        values["heated_sides"] = np.full(len(dataset), 3.0 if is_sink else math.nan)
        yield "heated_sides is not given: " + ("3, as a base is heated" if is_sink else "all 4")
    if dataset.kind == "pressure_drop" and not values.keys() & {"heat_flux", "power"}:
        yield "heat_flux is not given: adiabatic"
    if "wall_temperature" in values and "htc" not in values:
        other = "the bulk" if dataset.kind == "supercritical" else "saturation"
        yield f"htc is the heat flux over the wall's difference from {other}"
    if "onset_wall_temperature" in values:
        yield "onset_superheat is the wall's difference from saturation"


def _unnamed_fins(dataset: Dataset) -> Iterator[str]:
    table, rows = dataset.matched.table, dataset.matched.rows[:5000]
    if "fins" not in dataset.values:
        for column in table.columns:
            cells = set(column.cells[rows].tolist()) if column.is_text else set()
            if len(cells) < 20 and "microfin" in map(headers.key, cells):
                yield (
                    f"Some rows say micro-fin in {column}, but are taken as smooth tubes. Give "
                    f"{', '.join(FINS)}, or set them apart with {argument('by', 'COLUMN')}."
                )
