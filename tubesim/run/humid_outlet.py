"""What humid air leaves an exchanger with, as columns: its condensate and its mixed state."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.fluids import psychrometrics
from tubesim.run.summary_fields import Columns

# Sums over the channels that one stream crosses. They are NaN unless it is air in cross flow.
AIR_SUMS = ("entering_vapour_flow", "condensate_of_the_stream", "air_flow_times_pressure")


class _Inlet(NamedTuple):
    flow: Any  # of the dry air
    ratio: Any
    pressure: Any
    air_cp: Any
    enthalpy: Any


def _inlet_of(found: Columns) -> _Inlet:
    flow = found["secondary_mass_flow"]
    ratio = found["entering_vapour_flow"] / flow
    air_cp = found["secondary_capacity"] / flow - ratio * psychrometrics.VAPOUR_CP
    enthalpy = psychrometrics.enthalpy(found["secondary_inlet_temperature"], ratio, air_cp)
    return _Inlet(flow, ratio, found["air_flow_times_pressure"] / flow, air_cp, enthalpy)


def outlet_of_air(found: Columns) -> Columns:
    """The fields of the summary for the mixed air.

    Air that would leave beyond saturation is brought to it at constant enthalpy, and its fog counts
    as condensate.
    """
    air = _inlet_of(found)
    enthalpy = air.enthalpy - found["secondary_heat"] / air.flow
    ratio = air.ratio - found["condensate_of_the_stream"] / air.flow
    t = psychrometrics.temperature(enthalpy, ratio, air.air_cp)
    fogs = ratio > psychrometrics.saturated_ratio(t, air.pressure)
    t = np.where(
        fogs, psychrometrics.saturated_temperature(enthalpy, air.pressure, air.air_cp, t), t
    )
    fog = np.where(fogs, air.flow * (ratio - psychrometrics.saturated_ratio(t, air.pressure)), 0.0)
    latent = np.where(fogs, fog * psychrometrics.vapour_enthalpy(t), 0.0)
    humidity = np.minimum(psychrometrics.relative_humidity(t, ratio, air.pressure), 1.0)
    name = "secondary_outlet_temperature"
    return {
        name: np.where(np.isnan(t), found[name], t),
        "secondary_outlet_relative_humidity": humidity,
        "condensate_flow": found["condensate_flow"] + fog,
        "latent_heat_rate": found["latent_heat_rate"] + latent,
    }


def heat_to_saturate(found: Columns, temperature: np.ndarray) -> np.ndarray:
    """The heat in W that the air gives up if it leaves saturated at this temperature."""
    air = _inlet_of(found)
    leaving = psychrometrics.saturated_enthalpy(temperature, air.pressure, air.air_cp)
    return air.flow * (air.enthalpy - leaving)
