"""A rig's log: a row for each run, with its conditions and the readings of the case's sensors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from tubesim.case import Case, Section, describe_key, sections
from tubesim.fluids.load import load_fluid
from tubesim.lab.names import COLUMNS, END_PRESSURES, INLET_STATES
from tubesim.lab.picking import Picker
from tubesim.lab.rows import Rows
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import fits
from tubesim.run.columns import Outcomes, run_columns
from tubesim.run.solution import fluid_of
from tubesim.tables.choosing import Overrides, Wanted, option
from tubesim.tables.reading import read_table
from tubesim.tables.table import DataTable

FLOWS = ("mass_flow", "volume_flow", "mass_flux")
HEATS = ("power", "heat_flux", "base_heat_flux")
WALL_READINGS = (
    "outer_wall_temperature",
    "wall_temperature",
    "base_temperature",
    "junction_temperature",
)
_OTHERS = (
    "outlet_temperature",
    "ambient_temperature",
    "heat_loss",
    "pressure_drop",
    "run",
    "fluid",
)

_TABLES = ("channel.", "wall.", "flow.", "heating.", "segment.", "models.", "heat_sink.")


@dataclass(kw_only=True)
class Log(Rows):
    case: Case
    sensors: list[str]  # those of the case that the log has

    @property
    def labels(self) -> np.ndarray:
        """Each run's name, or else its line."""
        word = self.matched.table.row_word
        lines = np.array([f"{word} {line}" for line in self.matched.lines], object)
        return (
            np.where(self.values["run"] == "", lines, self.values["run"])
            if "run" in self.values
            else lines
        )

    def first_of(self, names: tuple[str, ...]) -> str | None:
        return next((name for name in names if name in self.values), None)

    def heated_section(self) -> tuple[Section, float]:
        """The one that the log's power goes into, and where it starts."""
        if self.case.branch:
            raise InputError("A log's power or wall readings need a case without branches.")
        tubes = sections(self.case)
        starts = np.cumsum([0.0, *(tube.channel.length for tube in tubes)])
        places = [s.z for s in self.case.sensors.values() if s.reads in WALL_READINGS]
        spans = [sum(a <= z <= b for z in places) for a, b in pairwise(starts)]
        heated = [i for i, tube in enumerate(tubes) if tube.heating] or range(len(tubes))
        best = [i for i in heated if spans[i] == max(spans[j] for j in heated)]
        if len(best) > 1:
            names = " or ".join(f'"{tubes[i].name}"' for i in best)
            raise InputError(
                f"The test section could be {names}. Put the [sensors] on one of them."
            )
        return tubes[best[0]], float(starts[best[0]])

    def case_columns(self) -> dict[str, np.ndarray]:
        """What the log changes in the case, by dotted key."""
        values = self.values
        columns = {
            name: values[name] for name in values if "." in name and name not in self.sensors
        }
        ends: tuple[str, ...] = END_PRESSURES
        if self.case.flow.inlet_pressure is not None:  # given both, keep to the case's end
            ends = ("inlet_pressure", *ends)
        for name in filter(None, map(self.first_of, (FLOWS, ends, INLET_STATES))):
            columns[f"flow.{name}"] = values[name]
        heat = self.first_of(HEATS)
        if heat or "ambient_temperature" in values:
            section, _ = self.heated_section()
            if heat:
                columns[section.place.key(f"heating.{heat}")] = values[heat]
            if "ambient_temperature" in values and section.heating and section.heating.ambient:
                key = section.place.key("heating.ambient.temperature")
                columns[key] = values["ambient_temperature"]
        return columns

    def simulated(self, columns: Mapping[str, np.ndarray], case: Case | None = None) -> Outcomes:
        runs = run_columns(case or self.case, columns, len(self), profiles=True)
        for row, reason in runs.refusals.items():
            self.refuse(np.array([row]), reason)
        return runs


def read_log(
    case: Case,
    source: Any,
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Log:
    table = read_table(source, sheet=sheet, decimal=decimal)
    sensors = {
        name: Wanted(name, quantity=sensor.reads, gaps=True)
        for name, sensor in case.sensors.items()
    }
    dotted = dict(_case_keys(case, table))
    picker = Picker(table, columns, known=COLUMNS | dotted | sensors)
    present = [name for name in sensors if picker.pick(name)]
    picker.refuse_unplaced_pressure()
    for names in (FLOWS, INLET_STATES, *([key] for key in dotted)):
        picker.pick(*names, gaps=False)
    for end in (END_PRESSURES[::2], END_PRESSURES[1::2]):
        picker.pick(*end, gaps=False)
    electric = ("voltage", "current")
    by_meters = any(map(picker.is_told, electric)) or not picker.has("power")
    if by_meters and any(map(picker.has, electric)) and not any(map(picker.is_told, HEATS)):
        for name in electric:
            if not picker.pick(name, gaps=False):
                raise picker.absence(name, settable=False)
    else:
        picker.pick(*HEATS, gaps=False)
    for name in _OTHERS:
        picker.pick(name, gaps=name not in ("ambient_temperature", "heat_loss"))
    matched = picker.read()
    log = Log(matched=matched, values=dict(matched.values), case=case, sensors=present)
    _complete(log)
    return log


def _case_keys(case: Case, table: DataTable) -> Iterator[tuple[str, Wanted]]:
    """Columns that are headed by a key of the case, such as channel.inclination."""
    for column in table.columns:
        if column.name.startswith(_TABLES):
            try:
                key = describe_key(case, column.name)
            except InputError as error:
                raise InputError(f"{table.source}, {column}: {error}") from None
            if not key.quantity:
                raise InputError(f"{table.source}, {column}: a log can only change a number.")
            yield column.name, Wanted(column.name, quantity=key.quantity)


def _complete(log: Log) -> None:
    values, case = log.values, log.case
    for key in [key for key in values if key.partition(".")[0] in ("flow", "heating")]:
        if (name := key.partition(".")[2]) in (*FLOWS, *END_PRESSURES, *INLET_STATES, *HEATS):
            values[name] = values.pop(key)
    if "voltage" in values:
        values["power"] = np.abs(values["voltage"] * values["current"])
        log.notes.append("power is voltage times current")
    if "heat_loss" in values and "power" not in values:
        raise InputError(f"{log.matched.table.source}: heat_loss needs a column of power.")
    if {"inlet_pressure", "outlet_pressure"} <= values.keys() and "pressure_drop" not in values:
        values["pressure_drop"] = values["inlet_pressure"] - values["outlet_pressure"]
    _say_what_the_case_supplies(log)
    if missing := [name for name in case.sensors if name not in log.sensors]:
        log.warnings.append(
            f"The log has no column for {', '.join(missing)}. "
            f'Name one as in --column "{missing[0]}=HEADER".'
        )
    for name in set(values.get("fluid", ())) - {""}:
        if not _is_the_fluid(case, name):
            log.refuse(
                values["fluid"] == name, f"its fluid is not the case's, {fluid_of(case).label}"
            )


def _say_what_the_case_supplies(log: Log) -> None:
    """A column that was not recognised would leave the case's value in its place."""
    table, read = log.matched.table, {choice.column for choice in log.matched.choices.values()}
    unread = [column for column in table.columns if column.unit and column not in read]
    conditions = {
        "flow": FLOWS,
        "pressure": END_PRESSURES[:2],
        "inlet state": INLET_STATES,
        "heating": HEATS,
    }
    for words, names in conditions.items():
        if log.first_of(END_PRESSURES if words == "pressure" else names):
            continue
        log.notes.append(f"The {words} of every run is the case's")
        pairs = ((name, column) for name in names[:3] for column in unread)
        for name, column in pairs:
            if COLUMNS[name].entry.unit != "-" and fits(column.unit, name):
                log.warnings.append(
                    f"The {words} is the case's, and {column} is not used. If that holds it, say "
                    f"so, as in {option(name, column)}."
                )
                break


def _is_the_fluid(case: Case, name: str) -> bool:
    """A name that is not known may well be the laboratory's own for a blend or a fluid file."""
    try:
        return load_fluid(name).name == fluid_of(case).name
    except InputError:
        return True
