"""The conditions that a correlation can be evaluated at, and reading them as users give them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tubesim.case.keys.kinds import Flag, Key, Number, Reading, as_typed, listed
from tubesim.case.keys.table import keys_of
from tubesim.case.schema.channel import Channel
from tubesim.case.schema.common import distance, kelvin, positive
from tubesim.case.schema.flow import Flow
from tubesim.quantities.errors import InputError, did_you_mean

# Each fixes the one pressure. The ends are there so that a case's own keys serve for CHF.
PRESSURE_KEYS = ("pressure", "inlet_pressure", "outlet_pressure")
TEMPERATURE_KEYS = tuple(
    f"{end}{edge}_temperature"
    for end in ("", "inlet_", "outlet_")
    for edge in ("saturation", "bubble", "dew")
)
# Fields of `Point` that replace the fluid's own, and those that a run takes from other models.
PROPERTIES = (
    *("rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "cp_l", "cp_v", "h_lv", "sigma"),
    *("rho", "mu", "k", "cp"),
)
FROM_OTHER_MODELS = ("single_phase_htc", "saturated_htc", "onset_superheat")

ALTERNATIVES = (
    PRESSURE_KEYS + TEMPERATURE_KEYS,
    ("mass_flux", "mass_flow"),
    ("inlet_subcooling", "inlet_temperature", "inlet_quality", "inlet_enthalpy"),
    ("subcooling", "superheat", "temperature"),
    ("heat_flux", "wall_superheat", "wall_temperature"),
)

KEYS: dict[str, Key] = {
    **{name: key for name, key in keys_of(Channel).items() if name not in ("tubes", "ports")},
    **{name: keys_of(Flow)[name] for name in ("mass_flux", "mass_flow", *ALTERNATIVES[2])},
    **dict.fromkeys(PRESSURE_KEYS, positive("", "pressure")),
    **dict.fromkeys((*TEMPERATURE_KEYS, "temperature", "wall_temperature"), kelvin("")),
    **{name: positive("", name) for name in (*PROPERTIES, *FROM_OTHER_MODELS, "wall_superheat")},
    **{name: Number("", name, low=0) for name in ("subcooling", "superheat", "onset_superheat")},
    **{name: Number("", name) for name in ("quality", "heat_flux")},
    "wall_pressure_rise": positive("p_sat(T_wall) - p.", "wall_pressure_rise"),
    "inlet_quality": Number("", "inlet_quality", high=1),  # negative when subcooled
    "position": distance("From the start of heating."),
    "isothermal": Flag("The wall's temperature is given, rather than its flux."),
}
_SYMBOLS = {
    "x": "quality",
    "g": "mass_flux",
    "q": "heat_flux",
    "d": "diameter",
    "l": "length",
    "p": "pressure",
    "z": "position",
    "t_sat": "saturation_temperature",
    "tsat": "saturation_temperature",
    "inlet_superheat": "inlet_subcooling",  # CHF needs a liquid inlet
}


def read_conditions(given: Mapping[str, Any], cryogenic: bool = False) -> dict[str, Any]:
    """Each number as an SI array, of shapes that broadcast. None counts as not given."""
    given = {name: value for name, value in given.items() if value is not None}
    for name in given:
        if name not in KEYS:
            hint = did_you_mean(_SYMBOLS.get(name.lower(), name), KEYS)
            raise InputError(f"{as_typed(name)} is not a condition that a model takes.{hint}")
    for group in ALTERNATIVES:
        if len(both := [name for name in group if name in given]) > 1:
            raise InputError(f"{listed(both, 'and')} fix the same thing. Keep one.")
    if "wall_pressure_rise" in given and "wall_superheat" not in given:
        raise InputError("wall_pressure_rise needs the wall_superheat at which it holds.")
    reading = Reading(cryogenic=cryogenic)
    conditions = {
        name: read_condition(name, KEYS[name], value, reading) for name, value in given.items()
    }
    shape_of(conditions)
    return conditions


def shape_of(conditions: Mapping[str, Any]) -> tuple[int, ...]:
    shapes = {name: np.shape(value) for name, value in conditions.items() if np.ndim(value)}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = listed([f"{name} {shape}" for name, shape in shapes.items()], "and")
        raise InputError(f"The shapes of {sizes} do not broadcast together.") from None


def read_condition(name: str, key: Key, value: Any, reading: Reading) -> Any:
    """One condition, as its key reads it: a number or an array of them as an SI array."""
    try:
        if hasattr(value, "magnitude") and hasattr(value, "units"):
            raise InputError('Give it in SI, or as text with its unit, such as "1.1 mm".')
        if not isinstance(key, Number):
            return key.read(value, reading)
        if not isinstance(value, list | tuple) and np.ndim(value) == 0:
            return np.asarray(key.read(value, reading), float)
        return _read_array(key, value, reading)
    except InputError as error:
        raise InputError(f"{name} = {as_typed(value)}: {error}") from None


def _read_array(key: Number, value: Any, reading: Reading) -> np.ndarray:
    if np.ma.is_masked(value):
        raise InputError("It has masked values. Fill them in, or leave those points out.")
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError("Its rows must be of one length.") from None
    if array.dtype.kind not in "iuf":
        each = np.asarray(value, object)
        return np.array([key.read(item, reading) for item in each.flat], float).reshape(each.shape)
    if array.size:  # the extremes show a NaN, and a bare number that was meant in another unit
        key.read(float(array.min()), reading)
        key.read(float(array.max()), reading)
    return array.astype(float)
