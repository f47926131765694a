"""Properties of the stream that heats or cools a test section, at its logged temperatures."""

from typing import Any

import numpy as np

from tubesim.case.schema.secondary import Secondary
from tubesim.fluids.secondary import secondary_phase, secondary_properties
from tubesim.quantities.errors import InputError

_FIELDS = {"density": "rho", "viscosity": "mu", "conductivity": "k"}


def stream_property(stream: Secondary, temperature: Any, name: str, way_out: str) -> np.ndarray:
    """The stream's density, viscosity or conductivity in SI, at temperatures in K.

    A temperature outside the fluid's range gives NaN. If that holds for all, or the fluid's source
    lacks the property, the error ends with `way_out`.
    """
    temperature, pressure = np.asarray(temperature, float), stream.pressure
    values = np.full(temperature.shape, np.nan)
    if stream.fluid is not None:
        limits = secondary_phase(stream.fluid, stream.inlet_temperature, pressure)
        known = temperature >= limits.lowest_temperature
        known &= temperature <= limits.highest_temperature
        found = secondary_properties(stream.fluid, temperature[known], pressure)
        values[known] = getattr(found, _FIELDS[name])
    if np.isnan(values).all():
        reason = f"The {name} of the secondary stream is not known. {way_out}"
        raise InputError(reason, key="heating.secondary.fluid")
    return values
