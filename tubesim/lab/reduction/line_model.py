"""A simulation of each logged run, for what the readings leave open.

That is the shape of the pressure profile, a pressure drop that was not measured, and the heat of
the segments before and after the test section.
"""

from typing import Any

import numpy as np

from tubesim.case import Case, sections
from tubesim.lab.column_names import END_PRESSURES
from tubesim.lab.logs.log import Log, upstream_sections
from tubesim.lab.logs.log_settings import LINE_INLET, LINE_OUTLET, line_length
from tubesim.lab.reduction import balance
from tubesim.lab.reduction.balance import Line
from tubesim.lab.reduction.pressure import fitted_profile, inside, modelled_pressures
from tubesim.lab.reduction.readings import pressure_gauges
from tubesim.lab.reduction.rig import Rig, per_run
from tubesim.quantities.units import show
from tubesim.run.columns import Outcomes

PROFILES = ("model", "linear")
_MOSTLY_ELSEWHERE = 0.4  # of the modelled drop: with less in the test section, the taps matter


def simulated_line(
    log: Log, rig: Rig, readings: dict[str, np.ndarray], shape: str
) -> tuple[Line, Outcomes]:
    """Simulate each run. `readings` gains `preheat`, and `pressure_drop` if none was measured."""
    gauges = pressure_gauges(log, rig, readings)
    runs = log.simulated(*_net_case(log, rig, readings, gauges))
    failed = np.isnan(runs.summary["pressure_drop"])
    if "pressure_drop" in readings:
        log.refuse(np.isnan(readings["pressure_drop"][:, 0]), "the pressure drop has no value")
    elif len(gauges) == 1:
        at_taps = modelled_pressures(runs, np.array(inside(log.taps.drop)))
        readings["pressure_drop"] = -np.diff(at_taps)
        log.warnings.append("The log has no pressure drop, so the model's own is used.")
        for row in np.flatnonzero(failed).tolist():
            log.refuse(np.array([row]), f"the model gives no pressure drop: {runs.message[row]}")
    if shape == "model" and (lacking := int((failed & log.usable).sum())):
        log.warnings.append(
            f"The model does not reach the outlet in {lacking} of the runs. "
            "Their pressure is taken as linear."
        )
    if has_measured_drop(log):
        _say_where_the_taps_are(log, rig, runs, gauges)
    tubes = sections(log.case)
    places = balance.pressure_places(rig, log.taps)
    profile = fitted_profile(
        readings,
        gauges,
        log.taps,
        places,
        line_length(log.case),
        runs if shape == "model" else None,
    )
    upstream = upstream_sections(log.case)
    if any(tube.heating for tube in upstream):
        readings["preheat"] = _heat_gained(runs, 0.0, rig.start)
    downstream = per_run(0.0, len(log))
    if any(tube.heating for tube in tubes[len(upstream) + 1 :]):
        end = rig.start + rig.section.channel.length
        downstream = _heat_gained(runs, end, line_length(log.case))
    return Line(profile, balance.preheater_power(readings), downstream), runs


def has_measured_drop(log: Log) -> bool:
    ends = {name.partition("_")[0] for name in END_PRESSURES if name in log.values}
    sensors = [name for name in log.sensors if log.case.sensors[name].reads == "pressure"]
    return "pressure_drop" in log.values or len(ends) + len(sensors) > 1


def _heat_gained(runs: Outcomes, start: float, end: float) -> np.ndarray:
    """By the fluid between two places, in W; NaN for a run that ends before the second."""
    gained = np.full((len(runs.status_code), 1), np.nan)
    for row, profile in runs.profiles.items():
        if len(profile["z"]) > 1 and profile["z"][-1] >= end * (1 - 1e-9):
            before, after = np.interp([start, end], profile["z"], profile["enthalpy"])
            gained[row] = (after - before) * runs.summary["mass_flow"][row]
    return gained


def _say_where_the_taps_are(log: Log, rig: Rig, runs: Outcomes, gauges: dict[str, float]) -> None:
    """Taps that are left at the ends of a line may well be at the test section's."""
    ends = (rig.start, rig.start + rig.section.channel.length)
    if len(sections(log.case)) == 1:
        return
    if np.isfinite([*log.taps.drop, *gauges.values()]).any():
        places = {*gauges.values(), *(log.taps.drop if "pressure_drop" in log.values else ())}
        shown = [show(z, "z") for z in np.clip(sorted(places), 0, line_length(log.case))]
        log.notes.append(f"The pressure is measured at {', '.join(dict.fromkeys(shown))}")
        return
    log.notes.append("The pressure drop is that of the whole line, as [log] places no taps")
    modelled = modelled_pressures(runs, np.array([LINE_INLET, *inside(ends), LINE_OUTLET]))
    shares = (modelled[:, 1] - modelled[:, 2]) / (modelled[:, 0] - modelled[:, 3])
    shares = shares[np.isfinite(shares)]
    preheated = any(tube.heating for tube in upstream_sections(log.case))
    if len(shares) and (preheated or np.median(shares) < _MOSTLY_ELSEWHERE):
        first, last = (show(z, "z", 6) for z in ends)
        log.warnings.append(
            f"The measured pressure drop is spread over the whole line, with about "
            f"{100 * np.median(shares):.0f} % of it in the test section. If its taps are at the "
            f'ends of that, add pressure_drop_taps = ["{first}", "{last}"] under [log].'
        )


def _net_case(
    log: Log, rig: Rig, readings: dict[str, np.ndarray], gauges: dict[str, float]
) -> tuple[dict[str, Any], Case]:
    """The columns and the case of the runs, with the heat that reached the fluid."""
    key, case = rig.section.place.key, log.case
    if rig.section.heating and rig.section.heating.ambient:
        case = case.updated({key("heating.power"): 1.0, key("heating.ambient"): None})
    columns = {k: v for k, v in log.case_columns().items() if not k.startswith(key("heating"))}
    if not gauges.keys() & set(END_PRESSURES):
        columns["flow.outlet_pressure"] = readings[max(gauges, key=gauges.__getitem__)][:, 0]
    return columns | {key("heating.power"): balance.net_heat(rig, readings)[:, 0]}, case
