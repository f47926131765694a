"""From a case and its log to what the data reduction takes: the rig, and its readings."""

from typing import Any

import numpy as np

from tubesim.case import Case, Section, sections
from tubesim.case.hardware import geometry
from tubesim.fluids.secondary import secondary_properties
from tubesim.fluids.table import saturation_pressure
from tubesim.lab.column_names import (
    END_PRESSURES,
    FLOWS,
    HEATS,
    INLET_STATES,
    SECONDARY_FLOWS,
    WALL_READINGS,
)
from tubesim.lab.column_picker import assignment
from tubesim.lab.logs.log import Log, has_stream, heated_section, preheater_of
from tubesim.lab.reduction import stream
from tubesim.lab.reduction.pressure import JUST_INSIDE
from tubesim.lab.reduction.rig import POSITIONS, SENSORS, SIZES, Rig, per_run
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import show
from tubesim.run.outside import stream_of_test_section
from tubesim.run.solution import fluid_of

_QUALITY_AT = {"bubble": 0.0, "saturation": 0.5, "dew": 1.0}
_HEATS_AGREE = 0.05
_UNEVEN_HEATING = ("power_map", "die", "dies", "floorplan", "exchange")


def rig_of(log: Log, wall_sensors: bool = True) -> Rig:
    """The test section, with the wall sensors that the log has on it."""
    case = log.case
    section, start = heated_section(case)
    _refuse_irreducible(case, section)
    length = section.channel.length
    on_wall = {n: case.sensors[n] for n in log.sensors if case.sensors[n].reads in WALL_READINGS}
    names = [n for n, s in on_wall.items() if -JUST_INSIDE <= s.z - start <= length + JUST_INSIDE]
    names *= wall_sensors
    if not names and not has_stream(section):
        raise InputError(
            f"{log.source}: no column is a wall sensor on the heated length. List each in the case "
            'under its column\'s name, as in [sensors] TC1 = { z = "15 mm", reads = '
            f'"outer_wall_temperature" }}, or map it with {assignment("TC1")}. '
            f"{log.matched.table.headers_found()}.",
            key="sensors",
        )
    others = [n for n in log.sensors if n not in names and case.sensors[n].reads != "pressure"]
    if others and wall_sensors:
        log.notes.append(f"Not reduced, as they are not on the heated wall: {', '.join(others)}")
    for key in log.values.keys() - log.sensors:
        if "." in key and (".heating." not in key or key.startswith(section.place.key("heating"))):
            reason = "cannot change from run to run in a reduction. Set it in the case."
            raise InputError(f"{key} {reason}", key=key, reason=reason)
    if tapering := section.channel.outlet_keys():
        key, reason = section.place.key(f"channel.{tapering[0]}"), "A test section must be straight"
        raise InputError(f"{key}: {reason} for its log to be reduced.", key=key, reason=reason)
    first = sections(case)[0]
    fluid_of(case).require_saturation()
    return Rig(
        table=fluid_of(case).table,
        section=section,
        start=start,
        sensors=names,
        reads=np.array([on_wall[name].reads for name in names]),
        z=np.array([on_wall[name].z - start for name in names] or [length / 2]).clip(0, length),
        first_area=geometry.area(first.channel) * first.count,
        meter_temperature=case.flow.meter_temperature,
        stream=stream_of_test_section(section),
    )


def _refuse_irreducible(case: Case, section: Section) -> None:
    """The reduction takes equal channels of one size, whose heat is known along their length."""
    heating = section.heating.given() if section.heating else {}
    uneven = [f"heating.{name}" for name in _UNEVEN_HEATING if name in heating]
    uneven += [f"channel.{name}" for name in section.channel.given() if name.startswith("outlet_")]
    if section.heat_sink and isinstance(section.heat_sink.inlet_loss_coefficient, tuple):
        uneven.append("heat_sink.inlet_loss_coefficient")
    for key in map(section.place.key, uneven):
        reason = (
            "A reduction needs equal, straight channels under a known flux, which heating.profile "
            "may shape. For other hardware, replay the log or calibrate the case."
        )
        raise InputError(f"{key} cannot be reduced. {reason}", key=key, reason=reason)
    if case.flow.loop:
        reason = "Describe the test section as an open line, with its logged flow and inlet state."
        raise InputError(f"flow.loop cannot be reduced. {reason}", key="flow.loop", reason=reason)


def readings_of(log: Log, rig: Rig) -> dict[str, np.ndarray]:
    """What was measured, with the case's value for what the log lacks."""
    values, section = log.values, rig.section
    found = _logged_or_given(log, FLOWS, log.case.flow)
    found |= _logged_or_given(log, INLET_STATES, log.case.flow)
    if rig.stream:
        found |= _stream_readings(log, rig)
    else:
        found |= _power(log, "") or _logged_or_given(log, HEATS, section.heating)
    if "preheater_power" in values and preheater_of(log.case):
        found |= _power(log, "preheater_")
    found |= {name: values[name] for name in ("ambient_temperature",) if name in values}
    found |= _pressures(log, rig)
    solid = section.heat_sink or section.wall
    sizes = section.channel.given() | ({"conductivity": solid.conductivity} if solid else {})
    if section.wall:
        name = "outer_diameter" if section.wall.outer_diameter else "thickness"
        sizes[name] = getattr(section.wall, name)
    found |= {name: sizes[name] for name in SIZES if name in sizes}
    readings = {name: per_run(value, len(log)) for name, value in found.items()}
    if rig.sensors:
        readings[SENSORS] = np.column_stack([values[name] for name in rig.sensors])
        readings[POSITIONS] = np.tile(rig.z, (len(log), 1))
    if rig.stream and "secondary_outlet_temperature" in readings and "power" in values:
        _compare_heats(log, stream.heat_given(readings)[:, 0])
    return readings


def _logged_or_given(log: Log, names: tuple[str, ...], table: Any) -> dict[str, Any]:
    own = {name: getattr(table, name, None) for name in names}
    name = log.first_of(names) or next((n for n in names if own[n] is not None), None)
    if name is None:
        raise InputError(
            f"{log.source}: no column gives {' or '.join(names)}, and the case has none. "
            f"Name its column with {assignment(names[0])}.",
            key=names[0],
        )
    return {name: log.values.get(name, own[name])}


def _power(log: Log, prefix: str) -> dict[str, Any]:
    """As it was logged: a voltage and a current, or a power."""
    names = ("voltage", "current") if f"{prefix}voltage" in log.values else ("power",)
    return {prefix + n: log.values[prefix + n] for n in names if prefix + n in log.values}


def _stream_readings(log: Log, rig: Rig) -> dict[str, Any]:
    values, given = log.values, rig.stream
    assert given is not None
    entering: Any = values.get("secondary_inlet_temperature", given.inlet_temperature)
    found = {"secondary_inlet_temperature": entering}
    flow = log.first_of(SECONDARY_FLOWS[::-1]) or SECONDARY_FLOWS[0]
    found[flow] = values.get(flow, given.mass_flow)
    if flow == "secondary_volume_flow":
        found["secondary_density"] = values["secondary_mass_flow"] / values[flow]
    log.refuse(np.full(len(log), found[flow]) <= 0, "the secondary stream does not flow")
    if "secondary_outlet_temperature" in values:
        found["secondary_outlet_temperature"] = leaving = values["secondary_outlet_temperature"]
        log.refuse(np.isnan(leaving), "secondary_outlet_temperature has no reading")
        log.notes.append("The heat is that of the secondary stream's balance")
    elif heat := log.first_of(HEATS[:2]):
        area = geometry.heated_perimeter(rig.section.channel) * rig.section.count
        found["power"] = values[heat] * (
            1 if heat == "power" else area * rig.section.channel.length
        )
        leaving = entering
        log.notes.append("The heat is the logged one, which is negative where it cools the fluid")
    else:
        raise InputError(
            f"{log.source}: no column gives secondary_outlet_temperature, which the stream's heat "
            f"balance needs. Name it with {assignment('secondary_outlet_temperature')}. "
            f"{log.matched.table.headers_found()}.",
            key="secondary_outlet_temperature",
        )
    capacity = given.specific_heat
    if capacity is None:
        mean = np.where(log.usable, (entering + leaving) / 2, given.inlet_temperature)
        capacity = secondary_properties(given.fluid, mean, given.pressure).cp
    return found | {"secondary_specific_heat": capacity}


def _compare_heats(log: Log, from_stream: np.ndarray) -> None:
    """A logged heat rate may have either sign."""
    ratio = np.abs(log.values["power"] / from_stream)[log.usable]
    if (np.abs(ratio - 1) > _HEATS_AGREE).any():
        worst = np.flatnonzero(log.usable)[np.nanargmax(np.abs(ratio - 1))]
        logged, own = (show(abs(q[worst]), "power", 3) for q in (log.values["power"], from_stream))
        log.warnings.append(
            f"The logged power is not used, and differs from the secondary stream's balance: "
            f"{logged} against {own} in {log.labels[worst]}."
        )


def pressure_gauges(log: Log, rig: Rig, readings: dict[str, np.ndarray]) -> dict[str, float]:
    """The place of each reading of an absolute pressure, the most trusted first."""
    taps, middle = log.taps, rig.start + rig.section.channel.length / 2
    places = {
        "outlet_pressure": taps.outlet - JUST_INSIDE,
        "inlet_pressure": taps.inlet + JUST_INSIDE,
    }
    for name in _pressure_sensors(log):
        z = log.case.sensors[name].z
        places[name] = z + JUST_INSIDE * np.sign(middle - z)
    return {name: place for name, place in places.items() if name in readings}


def _pressure_sensors(log: Log) -> list[str]:
    return [name for name in log.sensors if log.case.sensors[name].reads == "pressure"]


def _pressures(log: Log, rig: Rig) -> dict[str, Any]:
    """The logged absolute pressures, or else the case's, and the drop if that was measured."""
    found = {name: log.values[name] for name in _pressure_sensors(log)}
    ends = {name: log.values[name] for name in END_PRESSURES if name in log.values}
    if not ends and not found:
        key = next(key for key in log.case.flow.alternatives[1] if key in log.case.flow.given())
        ends = {key: getattr(log.case.flow, key)}
    for name, value in ends.items():
        end, measure = name.split("_")[:2]
        if measure != "pressure":
            value = saturation_pressure(rig.table, value, _QUALITY_AT[measure])
        found[f"{end}_pressure"] = value
    highest = float(rig.table.constants["p_max"][0])
    for value in found.values():
        log.refuse(
            np.broadcast_to(value, len(log)) > highest,
            f"its pressure is above {show(highest, 'pressure')}, at or near the critical point, "
            "and only a flow that can saturate is reduced",
        )
    if "pressure_drop" in log.matched.values:
        found["pressure_drop"] = log.values["pressure_drop"]
        if "outlet_pressure" in found and log.taps.drop == (log.taps.inlet, log.taps.outlet):
            found.pop("inlet_pressure", None)
    return found
