"""The data reduction itself: an energy balance, and radial conduction through the wall.

It is a pure function of the readings, so that uncertainties can be put through it.
"""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.schema.channel import Channel, Wall
from tubesim.case.schema.heat_sink import HeatSink
from tubesim.lab.column_names import FLOWS, INLET_STATES
from tubesim.lab.logs.log_settings import LINE_INLET, LINE_OUTLET, Taps
from tubesim.lab.reduction import stream
from tubesim.lab.reduction.pressure import JUST_INSIDE, PressureProfile, inside
from tubesim.lab.reduction.rig import (
    POSITIONS,
    SENSORS,
    SIZES,
    Readings,
    Rig,
    length_means,
    states_of,
)
from tubesim.run.heating import flux_profile, wall_terms

_GRADIENT_STEP = 1e-6  # m


class Pressures(NamedTuple):
    """In Pa, each with a row for each run. A pair has the upstream place first."""

    line: np.ndarray  # at the two ends of the whole line
    section: np.ndarray  # at the two ends of the test section
    taps: np.ndarray  # at the two ends of the measured drop
    sensors: np.ndarray
    gradient: np.ndarray  # in Pa/m, for a sensor that is not quite where it should be


class Line(NamedTuple):
    """What a simulation of each run adds to the readings."""

    profile: PressureProfile  # at the places of `pressure_places`
    logged_preheat: np.ndarray  # the pre-heater's power that the reading `preheat` holds, in W
    heat_downstream: np.ndarray  # gained after the test section, in W


def pressure_places(rig: Rig, taps: Taps) -> np.ndarray:
    """Where `Pressures` needs the pressure, in metres from the start of the first segment."""
    ends = inside((rig.start, rig.start + rig.section.channel.length))
    sensors = (rig.z + rig.start).clip(ends[0] + _GRADIENT_STEP, ends[1] - JUST_INSIDE)
    line = (LINE_INLET, LINE_OUTLET)
    return np.array([*line, *ends, *inside(taps.drop), *sensors, *(sensors - _GRADIENT_STEP)])


def pressures_of(line: Line, readings: Readings) -> Pressures:
    *pairs, rest = np.split(line.profile.at(readings), [2, 4, 6], axis=1)
    here, before = np.split(rest, 2, axis=1)
    return Pressures(*pairs, here, (here - before) / _GRADIENT_STEP)  # type: ignore[call-arg]


def reduced(rig: Rig, line: Line, readings: Readings) -> dict[str, np.ndarray]:
    """The results in SI: the local ones as a run by a sensor, and a run's own as a column."""
    section, pressures = as_built(rig.section, readings), pressures_of(line, readings)
    enthalpy, mass_flow = inlet_state(rig, readings, pressures.line[:, :1])
    preheat = readings.get("preheat", 0.0) + preheater_power(readings) - line.logged_preheat
    entering = enthalpy + preheat / mass_flow
    heat = net_heat(rig, readings)
    ends = states_of(
        rig, pressures.section, "enthalpy", np.hstack([entering, entering + heat / mass_flow])
    )
    whole = {
        "mass_flux": mass_flow / (geometry.area(section.channel) * section.count),
        "mass_flow": mass_flow,
        "heat_rate": heat,
        "preheat": preheat + np.zeros_like(heat),
        "pressure_drop": -np.diff(pressures.section),
    }
    for column, end in enumerate(("inlet", "outlet")):
        for name in ("pressure", "enthalpy", "quality", "temperature"):
            whole[f"{end}_{name}"] = ends[name][:, column, None]
    if rig.sensors:
        local = _at_wall_sensors(rig, section, readings, pressures, entering, mass_flow)
    else:
        local = _without_wall_sensors(rig, section, readings, pressures, ends, heat)
    state = local.pop("state")
    return whole | {
        "heat_flux": local.pop("heat_flux"),
        "pressure": state["pressure"],
        "quality": state["quality"],
        "saturation_temperature": state["saturation_temperature"],
        "fluid_temperature": state["temperature"],
        "wall_superheat": local["wall_temperature"] - state["saturation_temperature"],
        **local,
    }


def heated_area(section: Section) -> np.ndarray:
    """Of the inner walls of all channels, in m²."""
    return geometry.heated_perimeter(section.channel) * section.count * section.channel.length


def _at_wall_sensors(
    rig: Rig,
    section: Section,
    readings: Readings,
    pressures: Pressures,
    entering: np.ndarray,
    mass_flow: np.ndarray,
) -> dict[str, np.ndarray]:
    z, area, power = readings[POSITIONS], heated_area(section), gross_power(rig, readings)
    if rig.stream:
        relative, upstream = stream.flux_shape(rig, readings)
        upstream = upstream + relative * (z - rig.z) / section.channel.length
    else:
        relative, upstream = _heating_shape(rig.section, z / section.channel.length)
    lost_here, lost_upstream, _ = losses(rig, readings, power, relative, upstream)
    applied, flux = power * relative / area, (power * relative - lost_here) / area
    enthalpy = entering + (power * upstream - lost_upstream) / mass_flow
    pressure = pressures.sensors + pressures.gradient * (z - rig.z)
    state = states_of(rig, pressure, "enthalpy", enthalpy)

    terms = wall_terms(section._replace(heating=None) if rig.stream else section)
    rise = flux * terms["wall_resistance"] - applied * terms.get("joule_resistance_saved", 0.0)
    at_junction = rig.reads == "junction_temperature"
    rise = rise + at_junction * flux * terms.get("interface_resistance", 0)
    wall = readings[SENSORS] - np.where(rig.reads == "wall_temperature", 0.0, rise)
    htc = flux / (wall - state["temperature"])
    if section.heat_sink:  # so far, this is the temperature of the channel's floor
        finned = _with_fins(htc, terms["fin_share"], terms["fin_modulus"])
        htc = np.where(rig.reads == "wall_temperature", htc, finned)
        wall = state["temperature"] + flux / htc
    return {"state": state, "heat_flux": flux, "wall_temperature": wall, "htc": htc}


def _without_wall_sensors(
    rig: Rig,
    section: Section,
    readings: Readings,
    pressures: Pressures,
    ends: np.ndarray,
    heat: np.ndarray,
) -> dict[str, np.ndarray]:
    """The mean h, from the overall resistance less those of the wall and of the stream's side."""
    flux, walls = heat / heated_area(section), geometry.wall_resistances(section)
    films = stream.log_mean_difference(rig, readings, ends["temperature"]) / flux - walls.outside
    htc = 1 / (films - 1 / (readings["secondary_htc"] * walls.area_ratio))
    enthalpy = ends["enthalpy"].mean(axis=1, keepdims=True)
    state = states_of(rig, pressures.sensors, "enthalpy", enthalpy)
    return {
        "state": state,
        "heat_flux": flux,
        "wall_temperature": state["temperature"] + flux / htc,
        "htc": htc,
        "film_resistance": films / heated_area(section),  # of both sides, in K/W
    }


def inlet_state(
    rig: Rig, readings: Readings, pressure: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The enthalpy at the line's inlet, which is at `pressure`, and the whole mass flow."""
    name = next(name for name in INLET_STATES if name in readings)
    state = states_of(rig, pressure, name.removeprefix("inlet_"), readings[name])
    enthalpy = state["enthalpy"]
    if rig.meter_temperature is not None:
        state = states_of(rig, pressure, "temperature", np.asarray(rig.meter_temperature))
    flow = next(name for name in FLOWS if name in readings)
    per_unit = {"mass_flow": 1.0, "mass_flux": rig.first_area, "volume_flow": state["density"]}
    return enthalpy, readings[flow] * per_unit[flow]


def preheater_power(readings: Readings) -> Any:
    if "preheater_voltage" in readings:
        return np.abs(readings["preheater_voltage"] * readings["preheater_current"])
    return readings.get("preheater_power", 0.0)


def gross_power(rig: Rig, readings: Readings) -> np.ndarray:
    """What is supplied to the test section before losses, in W."""
    section = rig.section
    if rig.stream:
        return stream.heat_given(readings)
    if "voltage" in readings:
        return np.abs(readings["voltage"] * readings["current"])
    if "base_heat_flux" in readings and section.heat_sink:
        return readings["base_heat_flux"] * section.heat_sink.width * section.channel.length
    if "heat_flux" in readings:
        return readings["heat_flux"] * heated_area(section)
    return readings["power"]


def net_heat(rig: Rig, readings: Readings) -> np.ndarray:
    """What reaches the fluid in the test section, in W."""
    power = gross_power(rig, readings)
    return power - losses(rig, readings, power)[2]


def mean_surface_temperature(rig: Rig, readings: Readings) -> np.ndarray:
    """Of what loses heat to the room: a stream's jacket, or else the wall."""
    if rig.stream:
        return np.add(*stream.end_temperatures(readings)) / 2
    return length_means(rig, readings[SENSORS])[1]


def losses(
    rig: Rig, readings: Readings, power: np.ndarray, relative: Any = 1.0, upstream: Any = 1.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The loss in W: at each sensor's rate over the whole length, upstream of each, and in all.

    A loss that is not local follows the heating, whose shape `relative` and `upstream` give.
    """
    if "loss_conductance" not in readings:
        total = readings.get("heat_loss", 0.0) + readings.get("loss_fraction", 0.0) * power
        return total * relative, total * upstream, total
    conductance, ambient = readings["loss_conductance"], readings["ambient_temperature"]
    total = conductance * (mean_surface_temperature(rig, readings) - ambient)
    if rig.stream:
        return total * relative, total * upstream, total
    excess = readings[SENSORS] - ambient
    return conductance * excess, conductance * length_means(rig, excess)[0], total


def _heating_shape(section: Section, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At these z/L: the flux over its mean, and the share of the power that lies upstream."""
    if not (section.heating and section.heating.profile):
        return np.ones_like(place), place
    shape = flux_profile(section.heating.profile)
    knots = shape.z[0] / section.channel.length
    grid = np.unique([*np.linspace(0, 1, 2001), *knots[knots < 1]])
    relative = np.interp(grid, knots, shape.relative[0])
    summed = np.cumsum([0.0, *(np.diff(grid) * (relative[1:] + relative[:-1]) / 2)])
    mean = summed[-1]
    return np.interp(place, grid, relative) / mean, np.interp(place, grid, summed) / mean


def _with_fins(apparent: np.ndarray, share: float, modulus: np.ndarray) -> np.ndarray:
    """Solve h (1 - share (1 - fin efficiency)) = `apparent`, which takes all walls as the floor."""
    htc = apparent
    for _ in range(40):
        length = np.sqrt(modulus * htc)
        htc = apparent / (1 - share * (1 - np.tanh(length) / length))
    return htc


def as_built(section: Section, readings: Readings) -> Section:
    """The section with the sizes in the readings, which are varied to find their uncertainty."""
    sizes = {name: readings[name] for name in SIZES if name in readings}

    def changed(table: Any) -> dict[str, Any]:
        entries = table.given()
        return entries | {name: sizes[name] for name in sizes if name in entries}

    channel = Channel.unchecked(changed(section.channel))
    if sink := section.heat_sink:
        solid = sink.given() | {"conductivity": sizes.get("conductivity", sink.conductivity)}
        return section._replace(channel=channel, heat_sink=HeatSink.unchecked(solid))
    wall = changed(section.wall) if section.wall else {}
    if "outer_diameter" in wall:
        wall["thickness"] = (wall["outer_diameter"] - channel.diameter) / 2
    return section._replace(channel=channel, wall=Wall.unchecked(wall) if wall else None)
