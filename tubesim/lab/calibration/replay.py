"""Every run of a log simulated, beside what the instruments read."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import CaseLike, load_case
from tubesim.lab.calibration.instruments import (
    Instrument,
    instruments_of,
    log_columns,
    predicted_readings,
    simulated_runs,
)
from tubesim.lab.logs.reading import read_log
from tubesim.quantities.glossary import quantity
from tubesim.quantities.plain import plain
from tubesim.tables.choosing import Overrides
from tubesim.tables.matching import Skipped
from tubesim.version import __version__

FORMAT = 1


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Replay:
    runs: list[dict[str, Any]]  # run, line, status, message, warnings
    profiles: list[dict[str, np.ndarray]]
    summaries: list[dict[str, float]]
    readings: list[dict[str, Any]]  # a residual is the prediction less the reading
    sensors: list[dict[str, Any]]  # the statistics of each one's residuals
    taps: tuple[float, float]  # of the pressure drop; infinite at the ends of the line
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
    average: bool = False,
) -> Replay:
    """Simulate each run of a log, and compare it with the readings."""
    log = read_log(load_case(case), source, columns, sheet, decimal, average)
    instruments = instruments_of(log)
    outcomes = simulated_runs(log, log_columns(log), np.arange(len(log)), profiles=True)
    log.refuse_invalid(outcomes)
    log.check_any_left()
    rows, labels, lines = np.flatnonzero(log.usable).tolist(), log.labels, log.matched.lines
    told = {"status": outcomes.status, "message": outcomes.message, "warnings": outcomes.warnings}
    summary, predicted = outcomes.summary, predicted_readings(log, instruments, outcomes)
    readings = [
        {"run": labels[row], "line": int(lines[row])}
        | compared(instrument, log.values[instrument.name][row], predicted[row, number])
        for row in rows
        for number, instrument in enumerate(instruments)
        if not np.isnan(log.values[instrument.name][row])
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
        taps=log.taps.drop,
        skipped=log.skipped(),
        warnings=log.warnings,
        account=log.account(),
    )


def compared(instrument: Instrument, measured: float, predicted: float) -> dict[str, Any]:
    """One reading beside its prediction, in SI."""
    name, reads, z, uncertainty = instrument
    place = {"sensor": name, "reads": reads, "z": z, "unit": quantity(reads).unit}
    values = {"measured": measured, "uncertainty": uncertainty, "predicted": predicted}
    return place | values | {"residual": predicted - measured}


def _by_sensor(readings: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The mean, rms and largest residual of each instrument."""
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
