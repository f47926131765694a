"""What each instrument of a rig would read in a simulation of the logged runs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tubesim.case import Case
from tubesim.fluids.table import saturation_pressure
from tubesim.lab.column_names import END_PRESSURES, SUMMARY_READINGS
from tubesim.lab.column_picker import assignment
from tubesim.lab.logs.log import Log, has_stream, heated_section
from tubesim.lab.reduction.pressure import inside, modelled_pressures
from tubesim.quantities.errors import InputError
from tubesim.run.columns import Outcomes, run_columns
from tubesim.run.sensors import reading_in
from tubesim.run.solution import fluid_of

_LEVEL_WITHIN = 1e-6  # of the pressure at a tap
_MOST_CORRECTIONS = 20


class Instrument(NamedTuple):
    name: str  # of its column
    reads: str  # a field of the profile at `z`, or else of the summary
    z: float | None
    uncertainty: float | None


def instruments_of(log: Log) -> list[Instrument]:
    """Those whose readings a simulation can be compared with."""
    sensors = {name: log.case.sensors[name] for name in log.sensors}
    found = [Instrument(name, str(s.reads), s.z, s.uncertainty) for name, s in sensors.items()]
    others = [name for name in SUMMARY_READINGS if name in log.values and name not in sensors]
    found += [Instrument(name, name, None, None) for name in others]
    if not found:
        raise InputError(
            f"{log.source} has nothing to compare with: no pressure_drop, no outlet_temperature, "
            "and no column named after a sensor. List the sensors in the case, as in [sensors] "
            'TC1 = { z = "15 mm", reads = "outer_wall_temperature" }. '
            f"{log.matched.table.headers_found()}.",
            key="sensors",
        )
    return found


def log_columns(log: Log) -> dict[str, np.ndarray]:
    """What the log changes in the case, with the power net of a logged heat loss."""
    columns = log.case_columns()
    if "heat_loss" in log.values:
        section, _ = heated_section(log.case)
        if section.heating and section.heating.ambient:
            raise InputError(
                "The heat loss is given twice: by the log and by the case's heating.ambient. "
                f"Remove the one from the case, or add {assignment('heat_loss', 'none')}.",
                key="heat_loss",
            )
        if (key := section.place.key("heating.power")) in columns:
            columns[key] = columns[key] - log.values["heat_loss"]
        elif has_stream(section):
            log.warnings.append("The logged heat_loss is not simulated. Give a heating.ambient.")
    return columns


def simulated_runs(
    log: Log,
    columns: Mapping[str, np.ndarray],
    rows: np.ndarray,
    profiles: bool,
    changes: Mapping[str, np.ndarray] | None = None,
    case: Case | None = None,
) -> Outcomes:
    """Simulate these rows of the log's `columns`, each with its own value of the keys in `changes`.

    Where the logged pressure is that of a tap within the line, the pressure at the line's end is
    corrected until the tap has it.
    """
    case = case or log.case
    own = {key: values[rows] for key, values in columns.items()} | dict(changes or {})
    name = next((name for name in END_PRESSURES if f"flow.{name}" in own), "")
    end = name.partition("_")[0]
    tap = inside((log.taps.inlet, log.taps.outlet))[end == "outlet"]
    if not name or np.isinf(tap):
        has_taps = bool(np.isfinite(log.taps.drop).any())
        return run_columns(case, own, len(rows), profiles or has_taps, keeps_even=True)
    wanted = own.pop(f"flow.{name}")
    if name.endswith("temperature"):
        wanted = saturation_pressure(fluid_of(case).table, wanted, 0.5)
    level = wanted
    for _ in range(_MOST_CORRECTIONS):
        runs = run_columns(
            case, own | {f"flow.{end}_pressure": level}, len(rows), True, keeps_even=True
        )
        miss = np.nan_to_num(wanted - modelled_pressures(runs, np.array([tap]))[:, 0])
        if (np.abs(miss) <= _LEVEL_WITHIN * np.abs(np.nan_to_num(wanted))).all():
            return runs
        level = level + miss
    note = f"In some runs, no pressure at the line's {end} gives the logged one at log.{end}_tap."
    log.warnings += [note] * (note not in log.warnings)
    return runs


def predicted_readings(log: Log, instruments: list[Instrument], runs: Outcomes) -> np.ndarray:
    """In SI, a run by an instrument; NaN where the run ends before it."""
    summary = runs.summary
    found = np.full((len(runs.status_code), len(instruments)), np.nan)
    for number, (name, reads, z, _) in enumerate(instruments):
        if z is not None:
            for row, profile in runs.profiles.items():
                found[row, number] = reading_in(profile, z, reads)
        elif name == "pressure_drop":
            at_taps = modelled_pressures(runs, np.array(inside(log.taps.drop)))
            found[:, number] = at_taps[:, 0] - at_taps[:, 1]
        else:
            found[:, number] = summary[name]
    return found
