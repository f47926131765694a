"""`transient.table`: loads in time, from a table of keys or from a trace of the dies' powers."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.case import Case, sections
from tubesim.case.keys.table import thawed
from tubesim.case.schedule import Schedule, setting_of, track_of
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.studies.sweep.table import read_runs
from tubesim.tables.choosing import Wanted
from tubesim.tables.maps.power_traces import read_power_trace
from tubesim.tables.matching import match_columns
from tubesim.tables.reading import read_table


def add_table(case: Case, schedule: Schedule, given: Mapping[str, Any]) -> None:
    try:
        (_add_trace if "interval" in given and "file" in given else _add_keys)(
            case, schedule, given
        )
    except InputError as error:
        raise error.within("transient.table", "transient.table") from None


def _add_keys(case: Case, schedule: Schedule, given: Mapping[str, Any]) -> None:
    source = given["file"] if "file" in given else thawed(given)
    sheet, decimal = given.get("sheet"), given.get("decimal")
    table = read_table(source, sheet=sheet, decimal=decimal)
    matched = match_columns(table, [Wanted("time", quantity="time")], {})
    for line, why in matched.skipped[:1]:
        raise InputError(f"{table.row_word} {line}: {why}.")

    def refuse(rows: Any, reason: str) -> None:
        for row in rows[:1]:
            raise InputError(f"{table.row_word} {table.lines[row]}: {reason}")

    times = matched.values["time"]
    refuse(np.flatnonzero(times < 0), "Its time is negative. A run starts at 0.")
    refuse(1 + np.flatnonzero(np.diff(times) < 0), "Its time is out of order. Sort the rows.")
    refuse(2 + np.flatnonzero(times[2:] == times[:-2]), "Its time is given three times.")
    for column in read_runs(case, source, {}, sheet, decimal).varied:
        try:
            setting = setting_of(case, column.info.key)
            if setting.key in schedule.tracks:
                raise InputError("It is set twice, here or in a [[transient.change]]. Keep one.")
            for row, why in column.refusals.items():
                refuse([row], why)
            schedule.add(setting, times, setting.checked(np.asarray(column.values, float)))
        except InputError as error:
            raise error.within(f"column {quoted(column.name)}") from None


def _add_trace(case: Case, schedule: Schedule, given: Mapping[str, Any]) -> None:
    """Each row's powers hold for one interval, and the last row's to the end."""
    how = {name: given.get(name) for name in ("sheet", "decimal")}
    names, powers = read_power_trace(given["file"], **how)
    dies = [die for section in sections(case) for die in section.named_dies]
    times = (np.arange(len(powers)) * given["interval"]).repeat(2)[1:]
    for name, column in zip(names, powers.T, strict=True):
        own = [die for die in dies if die.name == name.replace(".", "_")]
        if not own:
            hint = did_you_mean(name, (str(die.name) for die in dies))
            raise InputError(f"The case has no die or block {quoted(name)}.{hint}")
        if len({die.power for die in own}) > 1:
            raise InputError(f"Several dies are called {quoted(name)}, and their powers differ.")
        if any(f".dies.{own[0].name}." in f".{key}" for key in schedule.tracks):
            raise InputError(f"The power of {quoted(name)} is set in a [[transient.change]] too.")
        schedule.traces[str(own[0].name)] = track_of(own[0].power, times, column.repeat(2)[:-1])
