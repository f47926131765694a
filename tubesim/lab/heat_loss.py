"""The heat that a test section loses: as stated, or calibrated from single-phase runs."""

import os
from typing import Any

import numpy as np

from tubesim.case import geometry, sections
from tubesim.fluids.fluid_state import states_at
from tubesim.lab import balance, bench
from tubesim.lab.balance import SENSORS, Rig
from tubesim.lab.logs import FLOWS, Log, read_log
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.glossary import Quantity
from tubesim.quantities.units import fits, show, split, to_si

_CONDUCTANCE = Quantity("heat_loss", "W/K", "Heat loss", "W/K")
LOSS_TERMS = ("loss_conductance", "loss_fraction", "heat_loss")


def add_heat_loss(
    log: Log, rig: Rig, readings: dict[str, np.ndarray], given: Any, **reading: Any
) -> float | None:
    """Put one of `LOSS_TERMS` among the readings. A calibration returns its standard error."""
    section, error = rig.section, None
    ambient = section.heating and section.heating.ambient
    terms: dict[str, Any]
    if "heat_loss" in log.values:
        if given is not None:
            raise InputError(
                "The heat loss is given twice: by the log and by --heat-loss. "
                "Leave that out, or add --column heat_loss=none."
            )
        terms = {"heat_loss": log.values["heat_loss"]}
    elif isinstance(given, int | float) or (isinstance(given, str) and _is_value(given)):
        terms = _stated(str(given), section.channel.length * section.count)
    elif given is not None:
        try:
            calibration = read_log(log.case, given, **reading)
            conductance, error = _calibrated(calibration)
        except InputError as fault:
            message = str(fault).replace("--sheet", "--heat-loss-sheet")
            raise InputError(f"--heat-loss: {message}") from None
        log.warnings += calibration.warnings
        same = _how_read(calibration) == _how_read(log)
        lines = calibration.account().split("\n")
        if same:
            del lines[1 : 1 + len(calibration.matched.choices)]
        log.notes.append("Calibration from " + "\n  ".join(lines))
        terms = {"loss_conductance": conductance}
    elif ambient:
        outer = (
            geometry.heated_perimeter(section.channel)
            * geometry.wall_resistances(section).area_ratio
        )
        per_length = ambient.conductance if ambient.htc is None else ambient.htc * outer
        terms = {"loss_conductance": per_length * section.channel.length * section.count}
    else:
        log.notes.append("No heat loss is given: all the power reaches the fluid")
        return None
    readings |= {name: bench.per_run(value, len(log)) for name, value in terms.items()}
    if "loss_conductance" in terms:
        readings["ambient_temperature"] = _ambient(log, rig)
        total = terms["loss_conductance"]
        spread = f" ± {error:.2g}" if error else ""
        per_metre = show(total / (section.channel.length * section.count), "conductance")
        log.notes.append(f"The heat loss is {total:.4g}{spread} W/K, a conductance of {per_metre}")
    return error


def _how_read(log: Log) -> list[tuple[str, str, str]]:
    return [(name, str(column), unit) for name, (column, unit, _) in log.matched.choices.items()]


def _is_value(text: str) -> bool:
    return (
        bool(split(text))
        and not os.path.exists(text)
        and not os.path.splitext(text)[1][1:].isalpha()
    )


def _stated(text: str, length: float) -> dict[str, Any]:
    number, unit = split(text) or ("", "")
    if unit == "%":
        name, value = "loss_fraction", to_si(text, "relative")
    elif unit and fits(unit, _CONDUCTANCE):
        name, value = "loss_conductance", to_si(text, _CONDUCTANCE)
    elif unit and fits(unit, "conductance"):
        name, value = "loss_conductance", to_si(text, "conductance") * length
    elif (unit or number in ("0", "0.0")) and fits(unit, "heat_loss"):
        name, value = "heat_loss", to_si(text, "heat_loss")
    else:
        raise InputError(
            f'--heat-loss {quoted(text)}: give it as "0.02 W/K", "0.07 W/m/K", "1.5 W" or "3 %", '
            "or name a log of single-phase runs."
        )
    if (value < 0 and name == "loss_conductance") or (value >= 1 and name == "loss_fraction"):
        raise InputError(f"--heat-loss {quoted(text)}: that is not a possible loss.")
    return {name: value}


def _ambient(log: Log, rig: Rig) -> np.ndarray:
    ambient = rig.section.heating and rig.section.heating.ambient
    if "ambient_temperature" not in log.values and not ambient:
        raise InputError(
            f"{log.matched.table.source}: the heat loss needs the ambient temperature. Name its "
            'column with --column "ambient_temperature=HEADER", or give the case a heating.ambient.'
        )
    return bench.per_run(
        log.values.get("ambient_temperature", ambient and ambient.temperature), len(log)
    )


def _calibrated(log: Log) -> tuple[float, float | None]:
    """The slope of the lost power against the wall's mean excess over the ambient."""
    rig, sensors, _ = bench.rig_of(log)
    readings = bench.readings_of(log, rig, sensors)
    with np.errstate(all="ignore"):
        lost = (balance.gross_power(rig.section, readings) - _absorbed(log, rig, readings))[:, 0]
        excess = balance.length_means(rig, readings[SENSORS] - _ambient(log, rig))[1][:, 0]
    log.refuse(~np.isfinite(lost + excess), "a reading is missing or impossible")
    log.check_any_left()
    lost, excess = lost[log.usable], excess[log.usable]
    if not lost @ excess > 0:
        raise InputError(
            f"{log.matched.table.source}: these runs show no heat loss that grows with the wall's "
            "temperature. Check the power, the flow and the fluid's temperatures."
        )
    slope = lost @ excess / (excess @ excess)
    if len(lost) < 2:
        return slope, None
    scatter = np.sum((lost - slope * excess) ** 2) / (len(lost) - 1)
    return slope, float(np.sqrt(scatter / (excess @ excess)))


def _absorbed(log: Log, rig: Rig, readings: dict[str, np.ndarray]) -> np.ndarray:
    """By the fluid, between its inlet and outlet temperatures. Without a flow, nothing is."""
    still = next(readings[name] for name in FLOWS if name in readings) == 0
    if still.all():
        return np.zeros(still.shape)
    if "outlet_temperature" not in log.values:
        raise InputError(
            f"{log.matched.table.source}: a calibration needs the outlet_temperature of each run, "
            "or a flow of 0 for an empty tube."
        )
    if sum(bool(tube.heating) for tube in sections(log.case)) > 1:
        raise InputError("A calibration with flow needs a case with one heated segment.")
    if not {"inlet_pressure", "outlet_pressure"} <= readings.keys():
        readings["pressure_drop"] = np.nan_to_num(readings.get("pressure_drop", 0.0))
    enthalpy, mass_flow = balance.inlet_state(rig, readings)
    pressure, leaving = balance.end_pressures(readings)[1][:, 0], log.values["outlet_temperature"]
    outlet = states_at(rig.table, pressure, "temperature", np.nan_to_num(leaving))
    entering = states_at(rig.table, pressure, "enthalpy", np.nan_to_num(enthalpy[:, 0]))
    # A thermocouple in a boiling flow reads close to saturation, on either side of it.
    liquid = (leaving < outlet["bubble_temperature"] - 1) & (entering["quality"] < 0)
    vapour = (leaving > outlet["dew_temperature"] + 1) & (entering["quality"] > 1)
    log.refuse(~(liquid | vapour | still[:, 0]), "it is not single-phase by a margin of 1 K")
    return np.where(still, 0.0, mass_flow * (outlet["enthalpy"][:, None] - enthalpy))
