"""The heat that a test section loses: as stated, or calibrated from single-phase runs."""

import os
from typing import Any

import numpy as np

from tubesim.case import sections
from tubesim.case.hardware import geometry
from tubesim.lab.column_names import FLOWS
from tubesim.lab.column_picker import assignment
from tubesim.lab.logs.log import Log
from tubesim.lab.logs.reading import second_log
from tubesim.lab.reduction import balance
from tubesim.lab.reduction.readings import pressure_gauges, readings_of, rig_of
from tubesim.lab.reduction.rig import Rig, per_run, states_of
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import Quantity
from tubesim.quantities.units import fits, show, split, to_si

_CONDUCTANCE = Quantity("heat_loss", "W/K", "Heat loss", "W/K")
LOSS_TERMS = ("loss_conductance", "loss_fraction", "heat_loss")


def add_heat_loss(
    log: Log, rig: Rig, readings: dict[str, np.ndarray], given: Any, **how_to_read: Any
) -> float | None:
    """Put one of `LOSS_TERMS` among the readings. A calibration returns its standard error."""
    section, error = rig.section, None
    ambient = section.heating and section.heating.ambient
    terms: dict[str, Any]
    if "heat_loss" in log.values:
        if given is not None:
            raise InputError(
                f"The heat loss is given twice: by the log and by {argument('heat_loss')}. "
                f"Leave that out, or add {assignment('heat_loss', 'none')}.",
                key="heat_loss",
            )
        terms = {"heat_loss": log.values["heat_loss"]}
    elif isinstance(given, int | float) or (isinstance(given, str) and _is_value(given)):
        terms = _stated(str(given), section.channel.length * section.count)
    elif given is not None:
        with second_log(log, given, "heat_loss", **how_to_read) as calibration:
            conductance, error = _calibrated(calibration)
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
    readings |= {name: per_run(value, len(log)) for name, value in terms.items()}
    if "loss_conductance" in terms:
        readings["ambient_temperature"] = _ambient(log, rig)
        total = terms["loss_conductance"]
        spread = f" ± {error:.2g}" if error else ""
        per_metre = show(total / (section.channel.length * section.count), "conductance")
        log.notes.append(f"The heat loss is {total:.4g}{spread} W/K, a conductance of {per_metre}")
    return error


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
            f'{argument("heat_loss", text)}: give it as "0.02 W/K", "0.07 W/m/K", "1.5 W" or '
            '"3 %", or name a log of single-phase runs.',
            key="heat_loss",
        )
    if (value < 0 and name == "loss_conductance") or (value >= 1 and name == "loss_fraction"):
        place = argument("heat_loss", text)
        raise InputError(f"{place}: that is not a possible loss.", key="heat_loss")
    return {name: value}


def _ambient(log: Log, rig: Rig) -> np.ndarray:
    ambient = rig.section.heating and rig.section.heating.ambient
    if "ambient_temperature" not in log.values and not ambient:
        raise InputError(
            f"{log.source}: the heat loss needs the ambient temperature. Name its "
            f"column with {assignment('ambient_temperature')}, or give the case a heating.ambient.",
            key="ambient_temperature",
        )
    return per_run(log.values.get("ambient_temperature", ambient and ambient.temperature), len(log))


def _calibrated(log: Log) -> tuple[float, float | None]:
    """The slope of lost power against excess temperature in W/K, and its standard error."""
    rig = rig_of(log)
    readings = readings_of(log, rig)
    with np.errstate(all="ignore"):
        lost = (balance.gross_power(rig, readings) - _absorbed(log, rig, readings))[:, 0]
        excess = (balance.mean_surface_temperature(rig, readings) - _ambient(log, rig))[:, 0]
    log.refuse(~np.isfinite(lost + excess), "a reading is missing or impossible")
    log.check_any_left()
    lost, excess = lost[log.usable], excess[log.usable]
    if not lost @ excess > 0:
        raise InputError(
            f"{log.source}: these runs show no heat loss that grows with the wall's "
            "temperature. Check the power, the flow and the fluid's temperatures."
        )
    slope = lost @ excess / (excess @ excess)
    if len(lost) < 2:
        return slope, None
    scatter = np.sum((lost - slope * excess) ** 2) / (len(lost) - 1)
    return slope, float(np.sqrt(scatter / (excess @ excess)))


def _absorbed(log: Log, rig: Rig, readings: dict[str, np.ndarray]) -> np.ndarray:
    """The heat in W that the fluid gains between its inlet and outlet temperatures."""
    still = next(readings[name] for name in FLOWS if name in readings) == 0
    if still.all():
        return np.zeros(still.shape)
    if "outlet_temperature" not in log.values:
        raise InputError(
            f"{log.source}: a calibration needs the outlet_temperature of each run, "
            "or a flow of 0 for an empty tube."
        )
    if sum(bool(tube.heating) for tube in sections(log.case)) > 1:
        raise InputError("A calibration with flow needs a case with one heated segment.")
    # A single phase's enthalpy barely depends on its pressure, so the nearest gauge will do.
    gauges = pressure_gauges(log, rig, readings)
    first, last = (end(gauges, key=gauges.__getitem__) for end in (min, max))
    drop = np.nan_to_num(readings.get("pressure_drop", 0.0))
    inlet = readings[first] + drop * (first == "outlet_pressure")
    outlet = readings[last] - drop * (last == "inlet_pressure")
    enthalpy, mass_flow = balance.inlet_state(rig, readings, inlet)
    temperature = log.values["outlet_temperature"][:, None]
    leaving = states_of(rig, outlet, "temperature", temperature)
    entering = states_of(rig, outlet, "enthalpy", enthalpy)
    # A thermocouple in a boiling flow reads close to saturation, on either side of it.
    liquid = (temperature < leaving["bubble_temperature"] - 1) & (entering["quality"] < 0)
    vapour = (temperature > leaving["dew_temperature"] + 1) & (entering["quality"] > 1)
    log.refuse(~(liquid | vapour | still)[:, 0], "it is not single-phase by a margin of 1 K")
    return np.where(still, 0.0, mass_flow * (leaving["enthalpy"] - enthalpy))
