"""Humid air as a mixture of ideal gases, for a lane of compiled code and NumPy arrays alike.

Temperatures are in K and pressures in Pa. A humidity ratio is in kg of water, and an enthalpy in J,
for each kg of dry air. Below 0 °C air is saturated over ice. `air_cp` is that of the dry air.
"""

from typing import Any

from tubesim.numerics.elementary import exp, where

ICE_POINT = 273.15
# Of the vapour within air at 1 atm, whose attraction takes 0.1 % off the enthalpy of pure steam.
VAPOUR_CP = 1880.0  # J/(kg K)
_VAPOUR_ENTHALPY = 2498.5e3  # J/kg at the ice point, over that of liquid water
_WATER_CP, _ICE_CP, _MELTING = 4186.0, 2100.0, 333.4e3
_MOLAR_MASS_RATIO = 0.621945  # water's over air's
_MOST_VAPOUR = 0.95  # of the pressure: near the boiling point, saturated air would hold any amount
_COLDEST = -120.0  # °C: air holds no water worth counting from here down
_NEWTON_STEPS, _LONGEST_STEP = 5, 10.0


def saturation_pressure(t: Any, pressure: Any) -> Any:
    """The partial pressure of the water in saturated air.

    It is Buck's (1996) for pure water or ice, times an enhancement factor that is fitted here to
    CoolProp's humid air, from -40 to 90 °C and 0.5 to 12 bar.
    """
    celsius = where(t < ICE_POINT + _COLDEST, _COLDEST, t - ICE_POINT)
    is_ice = celsius < 0
    slope = where(is_ice, 23.036 - celsius * (1 / 333.7), 18.678 - celsius * (1 / 234.5))
    pure = 611.21 * exp(slope * celsius / (where(is_ice, 279.82, 257.14) + celsius))
    by_share = 0.0004328 + celsius * (4.746e-05 + celsius * (2.978e-07 + celsius * 3.601e-09))
    by_pressure = 3.675e-08 + celsius * (-3.777e-10 + celsius * 2.387e-12)
    of_air = where(pure < pressure, pressure - pure, 0.0)
    return pure * (1 + of_air * (by_share / pressure + by_pressure))


def humidity_ratio(vapour_pressure: Any, pressure: Any) -> Any:
    most = _MOST_VAPOUR * pressure
    held = where(vapour_pressure > most, most, vapour_pressure)
    return _MOLAR_MASS_RATIO * held / (pressure - held)


def vapour_pressure(ratio: Any, pressure: Any) -> Any:
    return pressure * ratio / (_MOLAR_MASS_RATIO + ratio)


def saturated_ratio(t: Any, pressure: Any) -> Any:
    """The humidity ratio of saturated air, and so of any air with this dew point."""
    return humidity_ratio(saturation_pressure(t, pressure), pressure)


def relative_humidity(t: Any, ratio: Any, pressure: Any) -> Any:
    return vapour_pressure(ratio, pressure) / saturation_pressure(t, pressure)


def vapour_enthalpy(t: Any) -> Any:
    """What a kg of water takes out of the air as it condenses, if the liquid's own is neglected."""
    return _VAPOUR_ENTHALPY + VAPOUR_CP * (t - ICE_POINT)


def enthalpy(t: Any, ratio: Any, air_cp: Any) -> Any:
    return air_cp * (t - ICE_POINT) + ratio * vapour_enthalpy(t)


def temperature(air_enthalpy: Any, ratio: Any, air_cp: Any) -> Any:
    """The inverse of `enthalpy`."""
    return ICE_POINT + (air_enthalpy - ratio * _VAPOUR_ENTHALPY) / (air_cp + ratio * VAPOUR_CP)


def saturated_enthalpy(t: Any, pressure: Any, air_cp: Any) -> Any:
    return enthalpy(t, saturated_ratio(t, pressure), air_cp)


def saturated_temperature(air_enthalpy: Any, pressure: Any, air_cp: Any, near: Any) -> Any:
    """That of saturated air with this enthalpy, by Newton's method from a temperature `near` it."""
    t = near
    for _ in range(_NEWTON_STEPS):
        here = saturated_enthalpy(t, pressure, air_cp)
        slope = (saturated_enthalpy(t + 0.01, pressure, air_cp) - here) * 100
        step = (air_enthalpy - here) / slope
        t = t + where(step > _LONGEST_STEP, _LONGEST_STEP, step)
    return t


def ratio_at_wet_bulb(t: Any, wet_bulb: Any, pressure: Any, air_cp: Any) -> Any:
    """The humidity ratio from the balance of an adiabatic saturator.

    It is negative for a wet bulb below that of dry air.
    """
    celsius = wet_bulb - ICE_POINT
    water = where(celsius < 0, _ICE_CP * celsius - _MELTING, _WATER_CP * celsius)
    taken_up = saturated_ratio(wet_bulb, pressure) * (vapour_enthalpy(wet_bulb) - water)
    return (taken_up - air_cp * (t - wet_bulb)) / (vapour_enthalpy(t) - water)
