"""From a case and its log to what the data reduction takes."""

from typing import Any

import numpy as np

from tubesim.case import Case, geometry, layout_of, sections
from tubesim.fluids.table import saturation_pressure
from tubesim.lab import balance
from tubesim.lab.balance import POSITIONS, SENSORS, PressureProfile, Rig
from tubesim.lab.logs import FLOWS, HEATS, WALL_READINGS, Log
from tubesim.lab.names import END_PRESSURES, INLET_STATES
from tubesim.quantities.errors import InputError
from tubesim.run.boundary import boundary_of
from tubesim.run.solution import fluid_of

PROFILES = ("model", "linear")
_SLACK = 1e-9


def rig_of(log: Log) -> tuple[Rig, list[str], float]:
    """The test section, the names of the wall sensors on it, and where it starts."""
    case = log.case
    section, start = log.heated_section()
    if section.heating and (section.heating.power_map or section.heating.die):
        raise InputError("heating: a power map or a die cannot be reduced. Give a profile instead.")
    length = section.channel.length
    on_wall = {n: case.sensors[n] for n in log.sensors if case.sensors[n].reads in WALL_READINGS}
    names = [name for name, s in on_wall.items() if -_SLACK <= s.z - start <= length + _SLACK]
    if not names:
        raise InputError(
            f"{log.matched.table.source}: no column is a wall sensor on the heated length. List "
            'each in the case under its column\'s name, as in [sensors] TC1 = { z = "15 mm", '
            'reads = "outer_wall_temperature" }, or map it with --column "TC1=HEADER".'
        )
    if others := [name for name in log.sensors if name not in names]:
        log.notes.append(f"Not reduced, as they are not on the heated wall: {', '.join(others)}")
    for key in log.values.keys() - log.sensors:
        if "." in key and (".heating." not in key or key.startswith(section.place.key("heating"))):
            raise InputError(f"{key} cannot change from run to run in a reduction. Use --set.")
    first = sections(case)[0]
    rig = Rig(
        table=fluid_of(case).table,
        section=section,
        reads=np.array([on_wall[name].reads for name in names]),
        z=np.array([on_wall[name].z - start for name in names]).clip(0, length),
        first_area=geometry.area(first.channel) * first.count,
        meter_temperature=case.flow.meter_temperature,
    )
    return rig, names, start


def readings_of(log: Log, rig: Rig, sensors: list[str]) -> dict[str, np.ndarray]:
    """What was measured, with the case's value for what the log lacks."""
    case, values, section = log.case, log.values, rig.section
    found: dict[str, Any] = {}
    for names, table in ((FLOWS, case.flow), (INLET_STATES, case.flow), (HEATS, section.heating)):
        own = {name: getattr(table, name, None) for name in names}
        name = log.first_of(names) or next((n for n in names if own[n] is not None), None)
        if name is None:
            source = log.matched.table.source
            raise InputError(
                f"{source}: no column gives {' or '.join(names)}, and the case has none. "
                f'Name its column with --column "{names[0]}=HEADER".'
            )
        found[name] = values.get(name, own[name])
    if "voltage" in values:
        del found["power"]
    found |= {n: values[n] for n in ("voltage", "current", "ambient_temperature") if n in values}
    found |= _pressures(log, rig)
    solid = section.heat_sink or section.wall
    sizes = section.channel.given() | ({"conductivity": solid.conductivity} if solid else {})
    if section.wall:
        name = "outer_diameter" if section.wall.outer_diameter else "thickness"
        sizes[name] = getattr(section.wall, name)
    found |= {name: sizes[name] for name in balance.SIZES if name in sizes}
    readings = {name: per_run(value, len(log)) for name, value in found.items()}
    readings[SENSORS] = np.column_stack([values[name] for name in sensors])
    readings[POSITIONS] = np.tile(rig.z, (len(log), 1))
    return readings


def per_run(value: Any, count: int) -> np.ndarray:
    return np.full(count, value, float)[:, None]


def _pressures(log: Log, rig: Rig) -> dict[str, Any]:
    """One end's, and the other's or the drop if that was measured."""
    found = {}
    for name in filter(log.values.__contains__, END_PRESSURES):
        end, measure = name.split("_")[:2]
        value = log.values[name]
        pressure = value if measure == "pressure" else saturation_pressure(rig.table, value, 0.5)
        found[f"{end}_pressure"] = pressure
    if not found:
        ends = boundary_of(log.case, layout_of(log.case), fluid_of(log.case), 1)
        found["outlet_pressure" if ends.at_outlet else "inlet_pressure"] = ends.pressure[0]
    if "pressure_drop" in log.matched.values:
        end = next(iter(found))
        return {end: found[end], "pressure_drop": log.values["pressure_drop"]}
    return found


def add_model(
    log: Log, rig: Rig, start: float, readings: dict[str, np.ndarray], shape: str
) -> PressureProfile:
    """Simulate each run for the shape of its pressure profile.

    `readings` gains what only the simulation knows: a pressure drop that was not measured, and
    the heat of the segments upstream.
    """
    count, z = len(log), rig.z + start
    tubes = sections(log.case)
    runs = log.simulated(*_net_case(log, rig, readings))
    modelled = runs.summary["pressure_drop"][:, None]
    if "pressure_drop" in readings:
        log.refuse(np.isnan(readings["pressure_drop"][:, 0]), "the pressure drop has no value")
    elif not {"inlet_pressure", "outlet_pressure"} <= readings.keys():
        readings["pressure_drop"] = modelled
        log.warnings.append("The log has no pressure drop, so the model's own is used.")
        for row in np.flatnonzero(runs.status != "ok").tolist():
            log.refuse(np.array([row]), f"the model gives no pressure drop: {runs.message[row]}")
    drop = np.subtract(*balance.end_pressures(readings))

    length = sum(tube.channel.length for tube in tubes)
    straight = np.tile(1 - z / length, (count, 1))
    above, slope = np.full((2, count, len(z)), np.nan)
    gained = np.full((count, 1), np.nan)
    for row, profile in runs.profiles.items():
        if len(profile["z"]) > 1 and profile["z"][-1] >= start:
            enthalpy = np.interp(start, profile["z"], profile["enthalpy"])
            gained[row] = (enthalpy - profile["enthalpy"][0]) * runs.summary["mass_flow"][row]
            # Just inside the section, since the pressure jumps at a fitting beside it.
            inside = z.clip(start + _SLACK, start + rig.section.channel.length - _SLACK)
            here, before = (
                np.interp(at, profile["z"], profile["pressure"])
                for at in (inside, inside - _SLACK / 2)
            )
            above[row] = here - runs.summary["outlet_pressure"][row]
            slope[row] = (here - before) / (_SLACK / 2)
    upstream = tubes[: [tube.place for tube in tubes].index(rig.section.place)]
    if any(tube.heating for tube in upstream) or gained[np.abs(gained) > 1e-9].size:
        readings["preheat"] = gained

    failed = np.isnan(above).any(axis=1, keepdims=True)
    if shape == "model" and (lacking := int((failed[:, 0] & log.usable).sum())):
        log.warnings.append(
            f"The model does not reach the outlet in {lacking} of the runs. "
            "Their pressure is taken as linear."
        )
    share = above / modelled
    # Where gravity or recovery raises the pressure, scaling could magnify the profile without
    # bound. There the model's profile is kept, and the difference is spread evenly.
    scales = np.all((share > -1e-3) & (share < 1 + 1e-3), axis=1, keepdims=True)
    scales &= drop * modelled > 0
    linear = failed | (shape == "linear")
    shifted = slope - (drop - modelled) / length
    return PressureProfile(
        fixed=np.where(linear | scales, 0.0, above - straight * modelled),
        share=np.where(scales & ~linear, share, straight),
        gradient=np.where(
            linear, -drop / length, np.where(scales, slope * drop / modelled, shifted)
        ),
    )


def _net_case(log: Log, rig: Rig, readings: dict[str, np.ndarray]) -> tuple[dict[str, Any], Case]:
    """The runs with the heat that reached the fluid."""
    key, case = rig.section.place.key, log.case
    if rig.section.heating and rig.section.heating.ambient:
        case = case.updated({key("heating.power"): 1.0, key("heating.ambient"): None})
    columns = {k: v for k, v in log.case_columns().items() if not k.startswith(key("heating"))}
    power = balance.gross_power(rig.section, readings)
    return columns | {
        key("heating.power"): (power - balance.losses(rig, readings, power)[2])[:, 0]
    }, case
