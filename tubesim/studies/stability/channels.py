"""The channels of a solved case, each as a plain case of its own at its operating point."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tubesim.case import Case
from tubesim.case.table import written
from tubesim.results import Result

_FLOW_KEYS = ("mass_flow", "outlet_pressure", "inlet_enthalpy")


class Channel(NamedTuple):
    name: str
    case: Case  # with its heat, its flow, its inlet enthalpy and its outlet pressure given
    summary: Mapping[str, Any]  # in the run of the whole


def channels_of(case: Case, result: Result) -> list[Channel]:
    if case.branch:
        return [
            Channel(group["name"], _held(_branch(case, index), group), group)
            for index, group in enumerate(result.groups)
        ]
    if result.groups:
        return _strips(case, result)
    return [Channel("channel", _held(case, result.summary), result.summary)]


def _held(case: Case, summary: Mapping[str, Any], times: float = 1.0) -> Case:
    flow, pressure, enthalpy = (summary[name] for name in _FLOW_KEYS)
    values = (f"{flow * times!r} kg/s", f"{pressure!r} Pa", f"{enthalpy!r} J/kg")
    return case.updated({"flow": dict(zip(_FLOW_KEYS, values, strict=True))})


def _branch(case: Case, index: int) -> Case:
    own = written(case.branch[index], with_units=False)
    changes: dict[str, Any] = {"branch": None, "sensors": None, "segment": own.get("segment")}
    for table in ("channel", "wall", "heating", "models"):
        changes |= {f"{table}.{key}": value for key, value in own.get(table, {}).items()}
    alone, coefficient = case.updated(changes), own.get("inlet_loss_coefficient")
    return behind(alone, {"loss_coefficient": coefficient}) if coefficient else alone


def behind(case: Case, fitting: dict[str, Any]) -> Case:
    """A channel or a chain of segments, with a fitting put before it."""
    entries = written(case, with_units=False)
    segments = entries.get("segment") or [{"name": "channel", "heating": entries.get("heating")}]
    segments = [
        {key: value for key, value in each.items() if value is not None} for each in segments
    ]
    name = "inlet restriction"
    while any(segment.get("name") == name for segment in segments):
        name = f"extra {name}"
    return case.updated({"heating": None, "segment": [{"name": name, **fitting}, *segments]})


def _strips(case: Case, result: Result) -> list[Channel]:
    """The groups with the most heat, the least, and the lowest slope; the others lie between.

    Each stands for a heat sink whose channels all take the heat that its own do.
    """
    groups, footprint = result.groups, result.footprint
    assert footprint is not None
    counts = np.array([group["count"] for group in groups])
    heats = np.array([group["heat_rate"] for group in groups]) / counts
    slopes = np.array([group["ledinegg_slope"] or 0.0 for group in groups]) * counts
    channels = []
    for index in dict.fromkeys(map(int, (heats.argmax(), slopes.argmin(), heats.argmin()))):
        heating: dict[str, Any] = {"power": f"{float(heats[index] * counts.sum())!r} W"}
        relative = np.maximum(footprint["heat_flux"][index] * np.sign(heats[index]), 0)
        if relative.any():
            z = [f"{each!r} m" for each in footprint["z"].tolist()]
            heating["profile"] = {"z": z, "relative": relative / relative.max()}
        alike = case.updated(
            {"heating": heating, "heat_sink.conduction": False, "solver.groups": None}
        )
        group = groups[index]
        channels.append(
            Channel(group["name"], _held(alike, group, float(counts.sum() / group["count"])), group)
        )
    return channels
