"""The inlet restriction that turns a falling slope, tried by running the case that has it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import Case, branch_parts, geometry
from tubesim.case.chain import sections
from tubesim.results import Result
from tubesim.run.simulate import simulate
from tubesim.solver import fittings
from tubesim.studies.stability.channels import behind, channels_of
from tubesim.studies.stability.curves import Curve, curve_of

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
    case: Case, result: Result, curves: list[Curve], needed: Callable[[Curve], float]
) -> Cure | str:
    """Or why there is none. A restriction shares the flow anew, so one try may not do."""
    held, coefficient = _at_operating_point(case, result), 0.0
    areas = [geometry.area(sections(chain)[0].channel) for chain in branch_parts(case)]
    steps = [step for curve in curves for step in curve.steps]
    for _ in range(_ATTEMPTS):
        coefficient = _rounded(MARGIN * (coefficient + max(map(needed, curves))), math.ceil)
        share = open_area(coefficient)
        holes = [_rounded(math.sqrt(4 / math.pi * share * area), math.floor) for area in areas]
        cured = _restricted(held, coefficient, holes[0])
        if (run := simulate(cured)).status != "ok":
            return f"An inlet loss coefficient of {coefficient:g} has no solution. {run.message}"
        curves = [curve_of(channel, steps) for channel in channels_of(cured, run)]
        if max(map(needed, curves)) < 0 and (run.summary["ledinegg_slope"] or 0.0) >= 0:
            return Cure(coefficient, holes, share, run.summary["pressure_drop"], cured, run, curves)
        coefficient -= min(max(map(needed, curves)), 0.0)
    return f"An inlet loss coefficient of {coefficient:g} still leaves the pressure drop falling."


def open_area(coefficient: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(lambda hole: fittings.orifice(hole, 1.0, False) - coefficient, 1e-9, 1.0))


def _rounded(value: float, way: Callable[[float], int]) -> float:
    """To three digits."""
    exponent = int(np.floor(np.log10(value))) - 2
    return float(f"{way(value / 10.0**exponent)}e{exponent}")


def _at_operating_point(case: Case, result: Result) -> Case:
    """A restriction would shift a driven flow, and a pressure or a subcooling at the inlet."""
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


def _restricted(case: Case, coefficient: float, hole: float) -> Case:
    owners: dict[str, Any] = {
        f"branch.{number}": branch for number, branch in enumerate(case.branch, 1)
    }
    if not (owners or case.heat_sink):
        return behind(case, {"orifice_diameter": hole})
    return case.updated(
        {
            f"{key}.inlet_loss_coefficient": round(
                (owner.inlet_loss_coefficient or 0) + coefficient, 9
            )
            for key, owner in (owners or {"heat_sink": case.heat_sink}).items()
        }
    )
