"""Checks that a rig is sound: its energy balance, and its outlet against saturation."""

import numpy as np

from tubesim.lab.logs.log import Log
from tubesim.lab.reduction.balance import Line, pressures_of
from tubesim.lab.reduction.rig import Readings, Rig, states_of
from tubesim.quantities.units import show

_BALANCE_WITHIN = 0.1
_TEMPERATURE_WITHIN = 1.0  # K, of saturation
_RESOLVED = 0.3  # K: an outlet nearer than this to the balance's proves nothing against it
_ATMOSPHERE = 101_325.0
_MOST_NAMED = 6


def outlet_checks(
    log: Log, rig: Rig, line: Line, readings: Readings, results: Readings
) -> dict[str, np.ndarray]:
    """Compare the logged outlet temperature with the energy balance, and warn where they differ.

    For each run, `energy_balance` is the heat that a single-phase outlet shows over the net heat
    supplied, and `outlet_excess` is a two-phase outlet's temperature above saturation, in K.
    """
    if "outlet_temperature" not in log.values:
        return {}
    pressure = pressures_of(line, readings).line[:, 1:]
    measured, flow = log.values["outlet_temperature"][:, None], results["mass_flow"]
    enthalpy = results["outlet_enthalpy"] + line.heat_downstream / flow
    expected = states_of(rig, pressure, "enthalpy", enthalpy)
    excess, quality = measured - expected["temperature"], expected["quality"]
    two_phase = (quality >= 0) & (quality <= 1)
    supplied = results["preheat"] + results["heat_rate"] + line.heat_downstream
    shown = states_of(rig, pressure, "temperature", measured)
    ratio = 1 + flow * (shown["enthalpy"] - enthalpy) / supplied
    # Near saturation, a thermocouple's error could stand for the whole latent heat.
    one_phase = ~two_phase & (np.sign(shown["quality"]) == np.sign(quality))
    ratio = np.where(one_phase, ratio, np.nan)
    usable = log.usable[:, None]
    if (bad := usable & (np.abs(ratio - 1) > _BALANCE_WITHIN) & (np.abs(excess) > _RESOLVED)).any():
        log.warnings.append(
            f"The energy balance does not close in {named_runs(log, bad)}: from its inlet and "
            f"outlet temperatures, the fluid takes {_span(100 * ratio[bad], '.0f')} % of the net "
            "heat. Check the flow meter, the power and the heat loss."
        )
    if (bad := usable & ~two_phase & ~one_phase & (np.abs(excess) > _TEMPERATURE_WITHIN)).any():
        log.warnings.append(
            f"The energy balance does not close in {named_runs(log, bad)}: it gives a single-phase "
            f"outlet {_span(np.abs(excess[bad]), '.1f')} K from the logged one. Check the flow "
            "meter, the power and the pressure."
        )
    for sign, side in ((1, "above"), (-1, "below")):
        if (bad := usable & two_phase & (sign * excess > _TEMPERATURE_WITHIN)).any():
            other = states_of(rig, pressure + sign * _ATMOSPHERE, "enthalpy", enthalpy)
            explained = np.abs(measured - other["temperature"])[bad] < _TEMPERATURE_WITHIN / 2
            log.warnings.append(
                f"The logged outlet is {_span(sign * excess[bad], '.1f')} K {side} saturation in "
                f"{named_runs(log, bad)}, where the energy balance makes it two-phase. "
                + _likely_cause(sign, explained.mean() > 0.5)
            )
    return {
        "energy_balance": ratio[:, 0],
        "outlet_excess": np.where(two_phase, excess, np.nan)[:, 0],
    }


def _likely_cause(sign: int, by_one_atmosphere: bool) -> str:
    if by_one_atmosphere:
        read, true = ("absolute", "gauge, as in barg") if sign > 0 else ("gauge", "absolute")
        return (
            f"{show(_ATMOSPHERE, 'pressure', 3)} {'more' if sign > 0 else 'less'} would explain "
            f"it: the pressure is read as {read}, but may be {true}."
        )
    others = "dryout" if sign > 0 else "dissolved gas, the flow and the power"
    return f"That error passes into h. Check the pressure, the thermocouple, and {others}."


def named_runs(log: Log, mask: np.ndarray) -> str:
    names = log.labels[mask.ravel()].tolist()
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _span(values: np.ndarray, spec: str) -> str:
    return " to ".join(dict.fromkeys(f"{value:{spec}}" for value in (values.min(), values.max())))
