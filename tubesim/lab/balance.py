"""The data reduction itself: an energy balance, and radial conduction through the wall.

It is a pure function of the readings, so that uncertainties can be put through it.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section, geometry
from tubesim.case.schema import Channel, HeatSink, Wall
from tubesim.fluids.fluid_state import STATE, states_at
from tubesim.fluids.table import PropertyTable
from tubesim.lab.logs import FLOWS
from tubesim.lab.names import INLET_STATES
from tubesim.run.heating import flux_profile, wall_terms

# By name: a column with a value for each run, or for SENSORS and POSITIONS a run by a sensor.
Readings = Mapping[str, np.ndarray]
SENSORS, POSITIONS = "sensors", "position"
SIZES = (
    "diameter",
    "width",
    "height",
    "gap",
    "length",
    "outer_diameter",
    "thickness",
    "conductivity",
)


class Rig(NamedTuple):
    table: PropertyTable
    section: Section
    reads: np.ndarray  # what each sensor measures
    z: np.ndarray  # of each sensor, from the start of the section
    first_area: float  # that a given mass flux refers to
    meter_temperature: float | None


class PressureProfile(NamedTuple):
    """At each sensor, p = outlet pressure + fixed + share × pressure drop."""

    fixed: np.ndarray
    share: np.ndarray
    gradient: np.ndarray  # for a sensor that is not quite where it should be


def reduced(rig: Rig, readings: Readings, profile: PressureProfile) -> dict[str, np.ndarray]:
    """Each of the results is a run by a sensor."""
    section, z = _as_built(rig.section, readings), readings[POSITIONS]
    channel = section.channel
    inlet, outlet = end_pressures(readings)
    pressure = outlet + profile.fixed + profile.share * (inlet - outlet)
    pressure = pressure + profile.gradient * (z - rig.z)
    inlet_enthalpy, mass_flow = inlet_state(rig, readings)

    area = geometry.heated_perimeter(channel) * section.count * channel.length
    power = gross_power(rig.section, readings)
    density, behind = _heating_shape(rig.section, z / channel.length)
    lost_here, lost_behind, _ = losses(rig, readings, power, density, behind)
    applied, flux = power * density / area, (power * density - lost_here) / area
    heat = readings.get("preheat", 0.0) + power * behind - lost_behind
    state = _states(rig.table, pressure, "enthalpy", inlet_enthalpy + heat / mass_flow)

    terms, reading = wall_terms(section), readings[SENSORS]
    rise = flux * terms["wall_resistance"] - applied * terms.get("joule_resistance_saved", 0.0)
    rise = rise + (rig.reads == "junction_temperature") * flux * terms.get(
        "interface_resistance", 0
    )
    wall = reading - np.where(rig.reads == "wall_temperature", 0.0, rise)
    htc = flux / (wall - state["temperature"])
    if section.heat_sink:  # so far, this is the temperature of the channel's floor
        finned = _with_fins(htc, terms["fin_share"], terms["fin_modulus"])
        htc = np.where(rig.reads == "wall_temperature", htc, finned)
        wall = state["temperature"] + flux / htc
    return {
        "mass_flux": mass_flow / (geometry.area(channel) * section.count) + np.zeros_like(flux),
        "heat_flux": flux,
        "pressure": pressure,
        "quality": np.where(state["trouble"], np.nan, state["quality"]),
        "saturation_temperature": state["saturation_temperature"],
        "fluid_temperature": state["temperature"],
        "wall_temperature": wall,
        "htc": htc,
    }


def end_pressures(readings: Readings) -> tuple[np.ndarray, np.ndarray]:
    """From any two of the inlet pressure, the outlet pressure and their difference."""
    if "outlet_pressure" not in readings:
        return readings["inlet_pressure"], readings["inlet_pressure"] - readings["pressure_drop"]
    outlet = readings["outlet_pressure"]
    if "pressure_drop" in readings:
        return outlet + readings["pressure_drop"], outlet
    return readings["inlet_pressure"], outlet


def inlet_state(rig: Rig, readings: Readings) -> tuple[np.ndarray, np.ndarray]:
    """The enthalpy, and the mass flow of all channels."""
    pressure, _ = end_pressures(readings)
    name = next(name for name in INLET_STATES if name in readings)
    state = _states(rig.table, pressure, name.removeprefix("inlet_"), readings[name])
    enthalpy = np.where(state["trouble"], np.nan, state["enthalpy"])
    if rig.meter_temperature is not None:
        state = _states(rig.table, pressure, "temperature", np.asarray(rig.meter_temperature))
    flow = next(name for name in FLOWS if name in readings)
    per_unit = {"mass_flow": 1.0, "mass_flux": rig.first_area, "volume_flow": state["density"]}
    return enthalpy, readings[flow] * per_unit[flow]


def gross_power(section: Section, readings: Readings) -> np.ndarray:
    if "voltage" in readings:
        return np.abs(readings["voltage"] * readings["current"])
    if "base_heat_flux" in readings and section.heat_sink:
        return readings["base_heat_flux"] * section.heat_sink.width * section.channel.length
    if "heat_flux" in readings:
        perimeter = geometry.heated_perimeter(section.channel) * section.count
        return readings["heat_flux"] * perimeter * section.channel.length
    return readings["power"]


def losses(
    rig: Rig, readings: Readings, power: np.ndarray, density: Any = 1.0, behind: Any = 1.0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In watts: at each sensor's rate over the whole length, upstream of each, and in all."""
    if "loss_conductance" not in readings:
        total = readings.get("heat_loss", 0.0) + readings.get("loss_fraction", 0.0) * power
        return total * density, total * behind, total
    excess = readings[SENSORS] - readings["ambient_temperature"]
    upstream, mean = length_means(rig, excess)
    conductance = readings["loss_conductance"]
    return conductance * excess, conductance * upstream, conductance * mean


def length_means(rig: Rig, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The integral over z/L up to each sensor and up to the end, linear between the sensors."""
    places, which = np.unique(rig.z / rig.section.channel.length, return_inverse=True)
    known = np.isfinite(values)
    together = which[:, None] == np.arange(len(places))  # sensors around one section
    means = np.where(known, values, 0.0) @ together / (known @ together.astype(float))
    for row in np.flatnonzero(np.isnan(means).any(axis=1) & known.any(axis=1)):
        read = np.isfinite(means[row])
        means[row] = np.interp(places, places[read], means[row, read])
    padded = np.pad(means, ((0, 0), (1, 1)), "edge")
    steps = np.diff([0.0, *places, 1.0]) * (padded[:, 1:] + padded[:, :-1]) / 2
    return np.cumsum(steps, axis=1)[:, which], steps.sum(axis=1, keepdims=True)


def _heating_shape(section: Section, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At these z/L: the flux over its mean, and the share of the power that lies upstream."""
    if not (section.heating and section.heating.profile):
        return np.ones_like(place), place
    shape = flux_profile(section.heating.profile)
    knots = shape.z[0] / section.channel.length
    grid = np.unique([*np.linspace(0, 1, 2001), *knots[knots < 1]])
    relative = np.interp(grid, knots, shape.relative[0])
    summed = np.cumsum([0.0, *(np.diff(grid) * (relative[1:] + relative[:-1]) / 2)])
    return np.interp(place, grid, relative) / summed[-1], np.interp(place, grid, summed) / summed[
        -1
    ]


def _with_fins(apparent: np.ndarray, share: float, modulus: np.ndarray) -> np.ndarray:
    """The h at which walls that are partly fins pass what the floor's superheat suggests."""
    htc = apparent
    for _ in range(40):
        length = np.sqrt(modulus * htc)
        htc = apparent / (1 - share * (1 - np.tanh(length) / length))
    return htc


def _as_built(section: Section, readings: Readings) -> Section:
    """With the sizes of the readings, which differ from the case's when their effect is sought."""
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


def _states(
    table: PropertyTable, pressure: np.ndarray, given: str, value: np.ndarray
) -> np.ndarray:
    pressure, value = np.broadcast_arrays(pressure, value)
    known = np.isfinite(pressure + value).ravel()
    states = np.zeros(pressure.size, STATE)
    states["trouble"] = 1
    states[known] = states_at(table, pressure.ravel()[known], given, value.ravel()[known])
    return states.reshape(pressure.shape)
