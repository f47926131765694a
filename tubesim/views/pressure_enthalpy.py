"""A run on the pressure-enthalpy plane: what the figure and the report's chart both draw."""

from typing import NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.load import load_fluid, with_supercritical
from tubesim.fluids.table import highest_pressure, pseudo_critical_temperature
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import to_display
from tubesim.results import Part, Profiled, Result
from tubesim.results.result import has_diagram
from tubesim.views.figures import BLUE, GREEN, ORANGE, PURPLE, RED, SKY
from tubesim.views.labels import part_label
from tubesim.views.verdict import is_pumped

QUALITIES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # the first and the last are the dome
_COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, "#7a4b2a", "#5b2c83", "#8a9a00", "#003f5c")
_MOST_NAMED = 16
_LOG_FROM = 3.0  # the highest pressure over the lowest


class Stretch(NamedTuple):
    """A line on the plane, in the units that figures show."""

    enthalpy: np.ndarray
    pressure: np.ndarray
    name: str = ""
    colour: str = ""


class Diagram(NamedTuple):
    parts: list[Stretch]  # every channel, heat sink and fitting, in flow order
    path: Stretch  # from the inlet to the outlet through the worst branches, joints included
    pump: Stretch | None
    qualities: list[Stretch]  # one for each of `QUALITIES`; none if the fluid has no dome
    enthalpy_range: tuple[float, float]
    pressure_range: tuple[float, float]
    is_log: bool
    pseudo_critical: Stretch | None  # only for a run that gets above the critical pressure


def diagram_of(result: Result) -> Diagram:
    if not has_diagram(result):
        raise InputError("This result has no path to draw, or its fluid never boils.")
    leaves = [part for part in result.parts.values() if part.kind not in ("line", "block")]
    names = [part.name for part in leaves]
    on_route = [part for part in leaves if _is_on_route(part, result)]
    parts: list[Stretch] = []
    for part in leaves if len(leaves) <= _MOST_NAMED else on_route[:_MOST_NAMED]:
        name = part.name if names.count(part.name) == 1 else part_label(part.path)
        if len((stretch := _stretch(part)).pressure):
            parts.append(stretch._replace(name=name, colour=_COLOURS[len(parts) % len(_COLOURS)]))
    path = _path(result, on_route)
    pump = Stretch(path.enthalpy[[-1, 0]], path.pressure[[-1, 0]], "pump")

    enthalpy, pressure = (np.concatenate([each[n] for each in (path, *parts)]) for n in (0, 1))
    is_log = pressure.max() > _LOG_FROM * pressure.min()
    low, high = _with_margin(np.log(pressure), 0.002)
    return Diagram(
        parts,
        path,
        pump if is_pumped(result) and result.status == "ok" else None,
        _quality_lines(result),
        _with_margin(enthalpy, 5.0),
        (float(np.exp(low)), float(np.exp(high))),
        bool(is_log),
        _pseudo_critical_line(result),
    )


def _is_on_route(part: Part, result: Result) -> bool:
    if not part._is_device:
        return part.path in result.route
    return not part._parent or any(path.startswith(f"{part._parent}.") for path in result.route)


def _path(result: Result, on_route: list[Part]) -> Stretch:
    """Through these parts, between the two ends of the whole."""
    whole = _stretch(result)
    if not on_route:  # saved without its parts
        return whole
    passed = [_stretch(part) for part in on_route]
    enthalpy = np.concatenate([*(each.enthalpy for each in passed), whole.enthalpy[-1:]])
    pressure = np.concatenate([*(each.pressure for each in passed), whole.pressure[-1:]])
    return Stretch(np.append(whole.enthalpy[0], enthalpy), np.append(whole.pressure[0], pressure))


def _stretch(part: Profiled) -> Stretch:
    """Its profile between the ends that its summary gives, which lie beyond any plenums."""
    summary, profile = part.summary, part.profile
    is_device = isinstance(part, Part) and part._is_device
    enthalpy, pressure = (
        np.array(
            [
                summary.get(f"inlet_{name}"),
                *(() if is_device else profile[name]),
                summary.get(f"outlet_{name}"),
            ],
            float,
        )
        for name in ("enthalpy", "pressure")
    )
    known = np.isfinite(enthalpy + pressure)
    return Stretch(to_display(enthalpy[known], "enthalpy"), to_display(pressure[known], "pressure"))


def _with_margin(values: np.ndarray, least: float) -> tuple[float, float]:
    margin = max(0.12 * np.ptp(values), least)
    return float(values.min() - margin), float(values.max() + margin)


def _quality_lines(result: Result) -> list[Stretch]:
    try:
        fluid = load_fluid(result._flat_case["fluid"])
    except InputError:  # a stored result whose fluid file has gone
        return []
    pressure = np.geomspace(fluid.p_min, fluid.p_max, 120)
    used = result.profile["pressure"]
    pressure = np.union1d(pressure, np.geomspace(0.5 * used.min(), 2 * used.max(), 60))
    pressure = pressure[(pressure >= fluid.p_min) & (pressure <= fluid.p_max)]
    lines = []
    for quality in QUALITIES:
        states = states_at(fluid.table, pressure, "quality", np.full(len(pressure), quality))
        shown = to_display(states["enthalpy"], "enthalpy"), to_display(pressure, "pressure")
        lines.append(Stretch(*shown, f"x = {quality:g}"))
    return lines


def _pseudo_critical_line(result: Result) -> Stretch | None:
    """From the critical point up to a little above the run."""
    try:
        fluid = load_fluid(result.case["fluid"])
    except InputError:
        return None
    highest = max(result.profile["pressure"].max(), result.summary["inlet_pressure"] or 0.0)
    if not (fluid.has_supercritical_states and highest > fluid.p_max):
        return None
    table = with_supercritical(fluid).table
    top = min(1.3 * highest, highest_pressure(table))
    pressure = np.linspace(table.constants["p_supercritical"][0], top, 40)
    line = states_at(table, pressure, "temperature", pseudo_critical_temperature(table, pressure))
    shown = to_display(line["enthalpy"], "enthalpy"), to_display(pressure, "pressure")
    return Stretch(*shown, "pseudo-critical")


def middle_of(stretch: Stretch, diagram: Diagram) -> tuple[float, float]:
    """The point halfway along a stretch as it is drawn."""
    across = np.diff(stretch.enthalpy) / np.ptp(diagram.enthalpy_range)
    up = np.diff(np.log(stretch.pressure)) / np.ptp(np.log(diagram.pressure_range))
    along = np.append(0, np.cumsum(np.hypot(across, up)))
    enthalpy, pressure = (np.interp(along[-1] / 2, along, values) for values in stretch[:2])
    return float(enthalpy), float(pressure)
