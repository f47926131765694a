"""A run on the pressure-enthalpy plane."""

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.load import load_fluid, with_supercritical
from tubesim.fluids.table import highest_pressure, pseudo_critical_temperature
from tubesim.quantities.errors import InputError
from tubesim.quantities.glossary import quantity
from tubesim.quantities.units import to_display
from tubesim.results import Part, Profiled, Result
from tubesim.results.result import has_diagram
from tubesim.views.charts.chart import Axis, Chart, Dot, Label, Line, Mark, keys_of
from tubesim.views.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, axis_label
from tubesim.views.labels import part_label
from tubesim.views.run.network import parts_on_route
from tubesim.views.run.verdict import is_pumped

QUALITIES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # the first and the last are the dome
_COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, "#7a4b2a", "#5b2c83", "#8a9a00", "#003f5c")
_MOST_NAMED = 16
_LOG_FROM = 3.0  # the highest pressure over the lowest


def pressure_enthalpy_chart(result: Result) -> Chart:
    """Its labelled lines are the channels, heat sinks and fittings, and any pump at the inlet."""
    if not has_diagram(result):
        raise InputError("This result has no path to draw, or its fluid never boils.")
    leaves = [part for part in result.parts.values() if part.kind not in ("line", "block")]
    names = [part.name for part in leaves]
    on_route = parts_on_route(result)
    named: list[Line] = []
    for part in leaves if len(leaves) <= _MOST_NAMED else on_route[:_MOST_NAMED]:
        name = part.name if names.count(part.name) == 1 else part_label(part.path)
        line = _line_of(part)
        if len(part.groups) > 1:  # its last step mixes the groups, and is left to the grey path
            line = line._replace(x=line.x[:-1], y=line.y[:-1])
        if len(line.x):
            colour = _COLOURS[len(named) % len(_COLOURS)]
            named.append(line._replace(label=name, colour=colour, width=2.6))
    path, dome = _path(result, on_route), _quality_lines(result)
    if is_pumped(result) and result.status == "ok":
        named.insert(0, Line(path.x[[-1, 0]], path.y[[-1, 0]], "pump", INK, "--", 1.2))
    ends = [Dot(path.x[0], path.y[0], size=8), Dot(path.x[-1], path.y[-1], INK, 4)]
    ridge = _pseudo_critical_lines(result)
    enthalpy, pressure = (np.concatenate([line[n] for line in (path, *named)]) for n in (0, 1))
    span = np.exp(_with_margin(np.log(pressure), 0.002)).tolist()
    up = Axis(axis_label("pressure"), span, bool(pressure.max() > _LOG_FROM * pressure.min()))
    left, right = _with_margin(enthalpy, 5.0)
    across = Axis(axis_label("enthalpy"), (left, right))
    title = "Pressure against enthalpy, from the open dot to the filled one"
    marks: list[Mark] = [*dome, *ridge, path, *named, *ends]
    height = span[0] ** 0.04 * span[1] ** 0.96
    for quality, line in zip(QUALITIES, dome, strict=False):
        if left < (at := np.interp(height, line.y, line.x, right=np.nan)) < right:
            marks.append(Label(at, height, f"x = {quality:g}", is_boxed=True))
    return Chart(title, across, up, marks, keys_of(named + ridge), quantity("pressure").display)


def _path(result: Result, on_route: list[Part]) -> Line:
    """Through these parts, between the two ends of the whole."""
    whole = _line_of(result)
    if not on_route:  # saved without its parts
        return whole
    ends, *passed = (np.array([line.x, line.y]) for line in (whole, *map(_line_of, on_route)))
    x, y = np.hstack([ends[:, :1], *passed, ends[:, -1:]])
    return whole._replace(x=x, y=y)


def _line_of(part: Profiled) -> Line:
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
    x, y = to_display(enthalpy[known], "enthalpy"), to_display(pressure[known], "pressure")
    return Line(x, y, colour=GREY, width=1)


def _with_margin(values: np.ndarray, least: float) -> tuple[float, float]:
    margin = max(0.12 * np.ptp(values), least)
    return float(values.min() - margin), float(values.max() + margin)


def _quality_lines(result: Result) -> list[Line]:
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
        x, y = to_display(states["enthalpy"], "enthalpy"), to_display(pressure, "pressure")
        line = Line(x, y, colour=GREY, width=1.3)
        lines.append(line._replace(dashes=":", width=0.7) if 0 < quality < 1 else line)
    return lines


def _pseudo_critical_lines(result: Result) -> list[Line]:
    """One from the critical point up to a little above the run, if the run gets that high."""
    try:
        fluid = load_fluid(result._flat_case["fluid"])
    except InputError:
        return []
    highest = max(result.profile["pressure"].max(), result.summary["inlet_pressure"] or 0.0)
    if not (fluid.has_supercritical_states and highest > fluid.p_max):
        return []
    table = with_supercritical(fluid).table
    top = min(1.3 * highest, highest_pressure(table))
    pressure = np.linspace(table.constants["p_supercritical"][0], top, 40)
    line = states_at(table, pressure, "temperature", pseudo_critical_temperature(table, pressure))
    x, y = to_display(line["enthalpy"], "enthalpy"), to_display(pressure, "pressure")
    return [Line(x, y, "pseudo-critical", GREY, "--", 1)]
