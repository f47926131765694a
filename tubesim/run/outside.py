"""The secondary stream of one section: its flow, its conductance and its pressure drop."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Section
from tubesim.case.checks.streams import outside_model
from tubesim.case.hardware import geometry, humidity
from tubesim.case.hardware.outside import Tubes, flow_over
from tubesim.case.schema.secondary import Secondary
from tubesim.correlations.catalogue import Model
from tubesim.correlations.outside.flow import OutsideFlow, rate
from tubesim.evaluation.outside import missing_property, no_value
from tubesim.fluids import psychrometrics
from tubesim.fluids.secondary import SecondaryProperties, secondary_phase, secondary_properties
from tubesim.quantities.errors import InputError


class StreamError(InputError):
    """A fault of a secondary stream's state, which some rows of a sweep may have and others not."""


class HumidAir(NamedTuple):
    """Air in cross flow, as it enters."""

    humidity_ratio: Any
    pressure: Any
    cp: Any  # of its dry part


class Outside(NamedTuple):
    """In SI units, at the state in which the whole stream enters. NaN is what is not known."""

    mass_flow: Any  # that passes this section
    specific_heat: Any
    conductance: Any  # W/K for a metre of one channel
    htc: Any = np.nan
    pressure_drop: Any = np.nan  # across this section, or along it
    flow: OutsideFlow | None = None  # over an annulus or fins
    models: tuple[Model, ...] = ()
    air: HumidAir | None = None  # if so, the flow and the specific heat count its dry part


def outside_of(section: Section) -> Outside:
    """Of a section that has a secondary stream. Air's h and pressure drop are those of dry air."""
    dry, stream = _without_moisture(section), section.secondary
    assert stream is not None
    if stream.arrangement != "cross" or not humidity.is_air(stream):
        return dry
    vapour, pressure = humidity.inlet_vapour_pressure(stream), humidity.air_pressure(stream)
    air = HumidAir(psychrometrics.humidity_ratio(vapour, pressure), pressure, dry.specific_heat)
    dry_share = 1 - vapour / pressure if stream.mass_flow is None else 1.0  # of a given volume
    specific_heat = air.cp + air.humidity_ratio * psychrometrics.VAPOUR_CP
    return dry._replace(mass_flow=dry_share * dry.mass_flow, specific_heat=specific_heat, air=air)


def _without_moisture(section: Section) -> Outside:
    stream, channel, shared = section.secondary, section.channel, section.shared
    assert stream is not None
    properties, mass_flow = _properties(stream, section), stream.mass_flow
    if stream.volume_flow is not None:
        mass_flow = stream.volume_flow * properties.rho
    if shared and mass_flow is not None:
        across = section.tubes * channel.length / shared.tube_length
        mass_flow = mass_flow * (across if stream.arrangement == "cross" else shared.share)
    if stream.conductance is not None:
        return Outside(mass_flow, properties.cp, stream.conductance)
    if stream.htc is not None:
        outer = geometry.heated_perimeter(channel) * geometry.wall_resistances(section).area_ratio
        return Outside(mass_flow, properties.cp, stream.htc * outer, stream.htc)

    diameter = section.wall and section.wall.outer_diameter
    tubes = Tubes(diameter, section.tubes, channel.length, (shared or section).tubes)
    flow, mass_flow = flow_over(stream, tubes, properties, mass_flow)
    models = outside_model(stream, "htc"), outside_model(stream, "friction")
    rating = rate(flow, *models)
    for model, value in zip(models, (rating.conductance, rating.pressure_drop), strict=True):
        if reason := no_value(model, flow, value):
            raise _error(section, "fins" if stream.fins else "annulus_diameter", reason)
    conductance = rating.conductance * section.tubes / section.count
    return Outside(
        mass_flow, properties.cp, conductance, rating.htc, rating.pressure_drop, flow, models
    )


def stream_of_test_section(section: Section) -> Secondary | None:
    """A section's stream by its mass flow and its conductance, as the balance of a rig takes it."""
    if not (stream := section.secondary):
        return None
    if section.shared:
        reason = "The balance of a test section cannot take a shared stream."
        raise _error(section, "", f"{reason} Give the section its own [heating.secondary] table.")
    if (key := humidity.humidity_key(stream)) and humidity.inlet_vapour_pressure(stream) > 0:
        raise _error(section, key, "The balance of a test section takes its air as dry. Remove it.")
    outside = _without_moisture(section)
    worked_out = {"mass_flow": float(outside.mass_flow), "conductance": float(outside.conductance)}
    return Secondary.unchecked(stream.given() | worked_out)


def _properties(stream: Secondary, section: Section) -> SecondaryProperties:
    if stream.fluid is None:
        return SecondaryProperties(stream.specific_heat, np.nan, np.nan, np.nan)
    try:
        found = secondary_properties(stream.fluid, stream.inlet_temperature, stream.pressure)
    except InputError as error:
        raise _error(section, "fluid", str(error)) from None
    taken = secondary_phase(stream.fluid, stream.inlet_temperature, stream.pressure)
    if np.any(taken.phase == "two-phase"):
        reason = (
            "At its pressure the stream would enter within its glide, as two phases. Give a stream "
            "that boils or condenses as heating.ambient, at its mean temperature."
        )
        raise _error(section, "inlet_temperature", reason)
    needed = ("rho", "mu", "k") if stream.surface else ("rho",) * (stream.mass_flow is None)
    if reason := missing_property(found, needed):
        raise _error(section, "fluid", f"{reason} Give mass_flow, with htc or conductance.")
    return found


def _error(section: Section, name: str, reason: str) -> StreamError:
    place = section.secondary_place
    return StreamError(f"{place.label(name)}: {reason}", key=place.key(name), reason=reason)
