"""The inlet restriction that turns a falling slope, tried by running the case that has it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import Case
from tubesim.case.leaves import leaves
from tubesim.case.table import written
from tubesim.results import Result
from tubesim.run.driver import solve_case
from tubesim.run.simulate import result_of
from tubesim.solver.components import loss_coefficients
from tubesim.studies.stability.curves import Curve, curve_of
from tubesim.studies.stability.lines import TracedLine, lines_of

MARGIN = 1.1  # over the least coefficient, which would leave the curve flat
_ATTEMPTS = 5


@dataclass(frozen=True, eq=False)
class Cure:
    """A restriction at each channel's inlet, beyond any that is there.

    `case` has it, with the flow and the outlet pressure of the operating point.
    """

    loss_coefficient: float
    orifice_diameters: list[float]  # of the thin plate with that loss: one, or one for each branch
    open_area: float  # the orifice's share of the channel's area
    pressure_drop: float  # of the cured case
    case: Case
    result: Result
    curves: list[Curve]

    @property
    def orifice_diameter(self) -> float:
        """Where branches differ in size, the smallest."""
        return min(self.orifice_diameters)


def find_cure(
    case: Case,
    result: Result,
    lines: list[TracedLine],
    curves: list[Curve],
    needed: Callable[[Curve], float],
) -> Cure | str:
    """The restriction that gives each curve the coefficient that it `needed`, or why there is none.

    A restriction shares the flow anew, so one try may not do.
    """
    held, coefficient = _at_operating_point(case, result), 0.0
    areas = {line.restriction: line.channel_area for line in lines}
    steps = [step for curve in curves for step in curve.steps]
    for _ in range(_ATTEMPTS):
        coefficient = _rounded(MARGIN * (coefficient + max(map(needed, curves))), math.ceil)
        share = open_area(coefficient)
        holes = [
            _rounded(math.sqrt(4 / math.pi * share * area), math.floor) for area in areas.values()
        ]
        cured = _restricted(held, list(areas), coefficient, holes[0])
        solution = solve_case(cured, keeps_even=True)
        if (run := result_of(solution)).status != "ok":
            return f"An inlet loss coefficient of {coefficient:g} has no solution. {run.message}"
        curves = [curve_of(line, steps) for line in lines_of(solution)]
        if max(map(needed, curves)) < 0 and (run.summary["ledinegg_slope"] or 0.0) >= 0:
            return Cure(coefficient, holes, share, run.summary["pressure_drop"], cured, run, curves)
        coefficient -= min(max(map(needed, curves)), 0.0)
    return f"An inlet loss coefficient of {coefficient:g} still leaves the pressure drop falling."


def open_area(coefficient: float) -> float:
    """The share of a channel's area that a thin orifice with this loss coefficient leaves open."""
    from scipy.optimize import brentq

    return float(
        brentq(lambda hole: loss_coefficients.orifice(hole, 1.0, False) - coefficient, 1e-9, 1.0)
    )


def _rounded(value: float, way: Callable[[float], int]) -> float:
    """Rounded to three digits, up or down."""
    exponent = int(np.floor(np.log10(value))) - 2
    return float(f"{way(value / 10.0**exponent)}e{exponent}")


def _at_operating_point(case: Case, result: Result) -> Case:
    """The case with its flow, outlet pressure and inlet state given, which a restriction keeps."""
    summary, given = result.summary, case.flow.given()
    changes = {}
    if not given.keys() & {"mass_flux", "mass_flow", "volume_flow"}:
        changes["flow.mass_flow"] = f"{summary['mass_flow'] * 1e3:.6g} g/s"
    if not any(key.startswith("outlet_") for key in given):
        changes["flow.outlet_pressure"] = f"{summary['outlet_pressure'] / 1e5:.7g} bar"
    if not given.keys() & {"inlet_temperature", "inlet_enthalpy"}:
        if summary["inlet_quality"] < -1e-4:
            changes["flow.inlet_temperature"] = f"{summary['inlet_temperature'] - 273.15:.4f} °C"
        else:
            changes["flow.inlet_enthalpy"] = f"{summary['inlet_enthalpy'] / 1e3:.7g} kJ/kg"
    return case.updated(changes)


def _restricted(case: Case, keys: list[str], coefficient: float, hole: float) -> Case:
    """With this added to each of these loss coefficients; the key "" is an orifice before all."""
    given = {leaf.key: leaf.value for leaf in leaves(case)}
    raised = {key: _raised(given.get(key, 0), coefficient) for key in keys if key}
    case = case.updated(raised)
    return _behind(case, {"orifice_diameter": hole}) if "" in keys else case


def _raised(given: Any, coefficient: float) -> Any:
    """A heat sink may have a coefficient for each strip, and then each is raised."""
    if isinstance(given, tuple):
        return [_raised(each, coefficient) for each in given]
    return round(given + coefficient, 9)


def _behind(case: Case, fitting: dict[str, Any]) -> Case:
    """A channel or a line of segments, with a fitting put before it."""
    entries = written(case, with_units=False)
    own = {"heating": entries["heating"]} if "heating" in entries else {}
    segments = entries.get("segment") or [{"name": "channel", **own}]
    name = "inlet restriction"
    while any(segment.get("name") == name for segment in segments):
        name = f"extra {name}"
    return case.updated({"heating": None, "segment": [{"name": name, **fitting}, *segments]})
