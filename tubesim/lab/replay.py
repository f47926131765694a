"""Every run of a log simulated, beside what the instruments read."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import CaseLike, load_case
from tubesim.lab.logs import Log, read_log
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.quantities.plain import plain
from tubesim.run.columns import Outcomes
from tubesim.tables.choosing import Overrides
from tubesim.tables.matching import Skipped
from tubesim.version import __version__

FORMAT = 1
_AT_THE_ENDS = ("pressure_drop", "outlet_temperature")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replay:
    runs: list[dict[str, Any]]  # run, line, status, message, warnings
    profiles: list[dict[str, np.ndarray]]
    summaries: list[dict[str, float]]
    readings: list[dict[str, Any]]  # a residual is the prediction less the reading
    sensors: list[dict[str, Any]]  # the statistics of each one's residuals
    skipped: list[Skipped]
    warnings: list[str]
    account: str

    def to_dict(self) -> dict[str, Any]:
        names = ("runs", "sensors", "readings", "skipped", "warnings")
        head = {"format": FORMAT, "version": __version__}
        return head | {name: plain(getattr(self, name)) for name in names}


def replay(
    case: CaseLike,
    source: Any,
    columns: Overrides = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Replay:
    log = read_log(load_case(case), source, columns, sheet, decimal)
    if not log.sensors and not log.first_of(_AT_THE_ENDS):
        raise InputError(
            f"{log.matched.table.source} has nothing to compare with: no pressure_drop, no "
            "outlet_temperature, and no column named after a sensor. List the sensors in the case, "
            'as in [sensors] TC1 = { z = "15 mm", reads = "outer_wall_temperature" }.'
        )
    outcomes = log.simulated(_net_of_losses(log))
    log.check_any_left()
    rows, labels, lines = np.flatnonzero(log.usable).tolist(), log.labels, log.matched.lines
    told = {"status": outcomes.status, "message": outcomes.message, "warnings": outcomes.warnings}
    summary = outcomes.summary
    readings = [
        {"run": labels[row], "line": int(lines[row])} | reading
        for row in rows
        for reading in _readings(log, outcomes, summary, row)
    ]
    return Replay(
        runs=[
            {"run": labels[row], "line": int(lines[row])} | {k: v[row] for k, v in told.items()}
            for row in rows
        ],
        profiles=[outcomes.profiles[row] for row in rows],
        summaries=[{name: column[row] for name, column in summary.items()} for row in rows],
        readings=readings,
        sensors=_by_sensor(readings),
        skipped=log.skipped(),
        warnings=log.warnings,
        account=log.account(),
    )


def _net_of_losses(log: Log) -> dict[str, np.ndarray]:
    columns = log.case_columns()
    if "heat_loss" in log.values:
        section, _ = log.heated_section()
        if section.heating and section.heating.ambient:
            raise InputError(
                "The heat loss is given twice: by the log and by the case's heating.ambient. "
                "Remove the one from the case, or add --column heat_loss=none."
            )
        columns[section.place.key("heating.power")] = log.values["power"] - log.values["heat_loss"]
    return columns


def _readings(log: Log, outcomes: Outcomes, summary: Any, row: int) -> list[dict[str, Any]]:
    profile, found = outcomes.profiles[row], []
    for name in [*log.sensors, *(name for name in _AT_THE_ENDS if name in log.values)]:
        if np.isnan(measured := log.values[name][row]):
            continue
        if name in log.sensors:
            sensor: Any = log.case.sensors[name]
            reads, z, uncertainty = sensor.reads, sensor.z, sensor.uncertainty
            reached = len(profile["z"]) and z <= profile["z"][-1] * (1 + 1e-9)
            predicted = np.interp(z, profile["z"], profile[reads]) if reached else np.nan
        else:
            reads, z, uncertainty, predicted = name, None, None, summary[name][row]
        place = {"sensor": name, "reads": reads, "z": z, "unit": quantity(reads).unit}
        values = {"measured": measured, "uncertainty": uncertainty, "predicted": predicted}
        found.append(place | values | {"residual": predicted - measured})
    return found


def _by_sensor(readings: list[dict[str, Any]]) -> list[dict[str, Any]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for reading in readings:
        if np.isfinite(reading["residual"]):
            groups.setdefault(reading["sensor"], []).append(reading)
    found = []
    for own in groups.values():
        residuals = np.array([reading["residual"] for reading in own])
        found.append(
            {name: own[0][name] for name in ("sensor", "reads", "z", "unit")}
            | {
                "readings": len(own),
                "mean_residual": residuals.mean(),
                "rms_residual": np.sqrt(np.mean(residuals**2)),
                "largest_residual": residuals[np.argmax(np.abs(residuals))],
            }
        )
    return found
