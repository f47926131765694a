"""The moisture of a stream of air: what its keys give, or what is assumed, and their faults."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case.places import Place
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.secondary import HUMIDITY_KEYS, Secondary
from tubesim.fluids import psychrometrics
from tubesim.fluids.names import is_air_name
from tubesim.fluids.secondary import ATMOSPHERE

# Air without a humidity is taken as a room's, which is no more humid for being hot.
USUAL_HUMIDITY, USUAL_TEMPERATURE = 0.5, 300.15
_MOST_ASSUMED, _MOST_GIVEN = 0.1, 0.9  # the water's share of the pressure
_AIR_CP = 1006.2  # J/(kg K), in a room
_ROUNDING = 1e-9  # K


def is_air(stream: Secondary) -> bool:
    return is_air_name(stream.fluid)


def humidity_key(stream: Secondary) -> str | None:
    """The one that the stream gives."""
    return next((key for key in HUMIDITY_KEYS if getattr(stream, key) is not None), None)


def air_pressure(stream: Secondary) -> Any:
    return ATMOSPHERE if stream.pressure is None else stream.pressure


def inlet_vapour_pressure(stream: Secondary) -> Any:
    """The partial pressure of the water in a stream of air, in Pa."""
    t, pressure = stream.inlet_temperature, air_pressure(stream)
    if stream.relative_humidity is not None:
        return stream.relative_humidity * psychrometrics.saturation_pressure(t, pressure)
    if stream.dew_point is not None:
        return psychrometrics.saturation_pressure(stream.dew_point, pressure)
    if (wet_bulb := stream.wet_bulb_temperature) is not None:
        ratio = psychrometrics.ratio_at_wet_bulb(t, wet_bulb, pressure, _AIR_CP)
        return psychrometrics.vapour_pressure(ratio, pressure)
    saturated = psychrometrics.saturation_pressure(np.minimum(t, USUAL_TEMPERATURE), pressure)
    return np.minimum(USUAL_HUMIDITY * saturated, _MOST_ASSUMED * pressure)


def humidity_problems(stream: Secondary, place: Place) -> Iterator[Problem]:
    if not (key := humidity_key(stream)):
        return
    if not is_air(stream):
        yield fault(True, place, key, 'applies only to air. Give fluid = "air", or remove it.')
        return
    given, dry_bulb = (getattr(stream, key), key), (stream.inlet_temperature, "temperature")
    if key != "relative_humidity" and anywhere(bad := given[0] > dry_bulb[0] + _ROUNDING):
        text = (
            "is {}, above the air's inlet_temperature of {}: that is beyond saturation. Lower it."
        )
        yield fault(bad, place, key, text, given, dry_bulb)
    vapour, pressure = inlet_vapour_pressure(stream), air_pressure(stream)
    if anywhere(bad := vapour < 0):
        yield fault(
            bad, place, key, "is {}, below that of dry air at {}. Raise it.", given, dry_bulb
        )
    if anywhere(bad := vapour > _MOST_GIVEN * pressure):
        text = "is {}, which at {} and {} would be steam with hardly any air. Lower it."
        yield fault(bad, place, key, text, given, dry_bulb, (pressure, "pressure"))
    if stream.arrangement != "cross" and anywhere(bad := vapour > 0):
        text = (
            f'needs arrangement = "cross": air in "{stream.arrangement}" flow is taken as dry. '
            "Remove it."
        )
        yield fault(bad, place, key, text)
