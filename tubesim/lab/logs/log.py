"""A rig's log: a row for each run, with its conditions and the readings of the case's sensors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from tubesim.case import Case, Section, sections
from tubesim.lab.column_names import END_PRESSURES, FLOWS, HEATS, INLET_STATES, WALL_READINGS
from tubesim.lab.logs.averaging import Averages
from tubesim.lab.logs.log_settings import Taps, has_branches, setting_error, settings_of
from tubesim.lab.rows import Rows
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.glossary import Quantity
from tubesim.run.columns import Outcomes, run_columns
from tubesim.tables.matching import Matched


@dataclass(kw_only=True)
class Log(Rows):
    case: Case
    sensors: list[str]  # those of the case that the log has
    taps: Taps
    quantities: dict[str, Quantity]  # of each numeric column that was read
    averages: Averages | None = None  # how a time series became these runs
    samples: Matched | None = None  # the rows of that time series
    standard_errors: dict[str, np.ndarray] = field(default_factory=dict)  # of its means
    exact: list[str] = field(default_factory=list)  # the readings that have no uncertainty

    @property
    def source(self) -> str:
        return self.matched.table.source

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

    def account(self) -> str:
        if not (self.averages and self.samples):
            return super().account()
        used = [self.averages.runs[row].rows for row in np.flatnonzero(self.usable)]
        rows = self.samples.rows[np.concatenate([np.zeros(0, int), *used])]
        return replace(self.samples, rows=rows, skipped=self.skipped()).account(self.notes)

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
        if "preheater_power" in values and (preheater := preheater_of(self.case)):
            columns[preheater.place.key("heating.power")] = values["preheater_power"]
        heating = {}
        for name in ("mass_flow", "inlet_temperature"):
            if f"secondary_{name}" in values:
                heating[f"secondary.{name}"] = values[f"secondary_{name}"]
        if not heating and (heat := self.first_of(HEATS)):
            heating[heat] = values[heat]
        if heating or ("ambient_temperature" in values and not has_branches(self.case)):
            section, _ = heated_section(self.case)
            if "ambient_temperature" in values and section.heating and section.heating.ambient:
                heating["ambient.temperature"] = values["ambient_temperature"]
            columns |= {section.heating_key(key): heating[key] for key in heating}
        return columns

    def simulated(self, columns: Mapping[str, np.ndarray], case: Case | None = None) -> Outcomes:
        """Run every row with its profile. Those that are bad input are refused."""
        runs = run_columns(case or self.case, columns, len(self), profiles=True, keeps_even=True)
        self.refuse_invalid(runs)
        return runs

    def refuse_invalid(self, runs: Outcomes) -> None:
        for row, reason in runs.refusals.items():
            self.refuse(np.array([row]), reason)


def heated_section(case: Case) -> tuple[Section, float]:
    """The test section, which takes a log's power, and its distance from the inlet in metres."""
    if has_branches(case):
        raise InputError(
            "A log's power or wall readings need a case without branches. With them, head a "
            "column by its key, such as segment.NAME.heating.power."
        )
    tubes = sections(case)
    starts = np.cumsum([0.0, *(tube.channel.length for tube in tubes)])
    places = [s.z for s in case.sensors.values() if s.reads in WALL_READINGS]
    counts = [sum(a <= z <= b for z in places) for a, b in pairwise(starts)]
    heated = [i for i, tube in enumerate(tubes) if tube.heating] or list(range(len(tubes)))
    heated = [i for i in heated if tubes[i].name != settings_of(case).preheater] or heated
    best = [i for i in heated if counts[i] == max(counts[j] for j in heated)]
    best = [i for i in best if has_stream(tubes[i])] or best
    if len(best) > 1:
        names = " or ".join(f'"{tubes[i].name}"' for i in best)
        raise InputError(f"The test section could be {names}. Put the [sensors] on one of them.")
    return tubes[best[0]], float(starts[best[0]])


def has_stream(section: Section) -> bool:
    return bool(section.heating and section.heating.secondary)


def upstream_sections(case: Case) -> list[Section]:
    """Those before the test section."""
    tubes = sections(case)
    return tubes[: [tube.place for tube in tubes].index(heated_section(case)[0].place)]


def is_powered(section: Section) -> bool:
    heating = section.heating
    return heating is not None and any(getattr(heating, name) is not None for name in HEATS)


def preheater_of(case: Case) -> Section | None:
    """The segment that takes a log's `preheater_power`; None if the case has none."""
    upstream = {section.name: section for section in upstream_sections(case)}
    if (name := settings_of(case).preheater) is not None:
        if name not in upstream:
            reason = f"No segment before the test section is called {quoted(name)}."
            raise setting_error("preheater", reason + did_you_mean(name, upstream))
        return upstream[name]
    powered = [section for section in upstream.values() if is_powered(section)]
    if len(powered) > 1:
        names = " or ".join(quoted(section.name) for section in powered)
        raise setting_error("preheater", f"The pre-heater could be {names}. Name it under [log].")
    return next(iter(powered), None)
