"""The inlet restriction that stops excursions and oscillations, tried on the case that has it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tubesim.case import Case
from tubesim.case.editing import updated
from tubesim.quantities.errors import InputError
from tubesim.results import Result
from tubesim.run.driver import solve_case
from tubesim.run.simulate import result_of
from tubesim.studies.stability.curves import Curve, curve_of
from tubesim.studies.stability.lines import lines_of
from tubesim.studies.stability.points import Analysed, Points
from tubesim.studies.stability.restriction import (
    LARGEST,
    Restriction,
    least_coefficient,
    open_area,
    rounded,
)
from tubesim.studies.sweep.tasks import Group

MARGIN = 1.1  # over the least coefficient, which would leave the flow on the edge
_ATTEMPTS = 5


@dataclass(frozen=True, eq=False)
class Cure:
    """A restriction at each channel's inlet, beyond any that is there.

    `case` has it, with the flow and the outlet pressure of the operating point. A loop keeps its
    own drive instead.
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


@dataclass
class CureSearch:
    """For a case with these `curves`, and for the `points` at which it must hold."""

    case: Case
    result: Result
    restriction: Restriction
    curves: list[Curve]
    points: Points
    found: Analysed  # of those points
    written: Case  # with any scenarios, which are not tested but are handed on
    notes: list[str] = field(default_factory=list)  # why a cure is missing, once it was sought

    @cached_property
    def _held(self) -> Points:
        """The points with their flows, outlet pressures and inlet states given, as they came out.

        A restriction then leaves the channels as they were. Each keeps its supply's slope.
        """
        found = self.found

        def held(group: Group) -> Group:
            names = ("mass_flow", "outlet_pressure", "inlet_enthalpy")
            given = {f"flow.{name}": getattr(found, name)[group.rows] for name in names}
            case = updated(
                group.case, {key: float(v[0]) for key, v in given.items()}, checked=False
            )
            others = {key: v for key, v in group.columns.items() if not key.startswith("flow.")}
            return Group(case, group.rows, others | given)

        known = self.points.only(np.flatnonzero(found.modes.is_known))
        if self.case.flow.loop:
            return known
        return replace(known.changed(held), slope=found.modes.supply_slope)

    @cached_property
    def _least(self) -> float:
        """The coefficient that stops all growth; 0 if nothing grows, or if none is found."""
        least = least_coefficient(self.restriction, self._held, self.found)
        if least is None:
            self.notes.append(
                f"No inlet loss coefficient up to {rounded(LARGEST, math.floor):g} both has a "
                "solution and stops the growth."
            )
        return least or 0.0

    def at_the_point(self) -> Cure | None:
        """One that leaves no growing mode, and a rising slope at the operating point."""
        if not self._least and max(curve.needed_here for curve in self.curves) <= 0:
            return None
        return self._cure(lambda curve: curve.needed_here)

    def over_the_curve(self) -> Cure | None:
        """One that also leaves no falling branch at any other flow."""
        if max(curve.needed_anywhere for curve in self.curves) <= 0:
            return None
        return self._cure(lambda curve: curve.needed_anywhere)

    def _cure(self, needed: Callable[[Curve], float]) -> Cure | None:
        """A restriction shares the flow anew, so one try may not give each curve what it needs."""
        held, curves, least = _at_operating_point(self.case, self.result), self.curves, self._least
        steps, coefficient = [step for curve in curves for step in curve.steps], 0.0
        for _ in range(_ATTEMPTS):
            flattening = coefficient + max(map(needed, curves))
            coefficient = rounded(MARGIN * max(flattening, least), math.ceil)
            holes = [rounded(hole, math.floor) for hole in self.restriction.holes(coefficient)]
            cured = self.restriction.in_case(held, coefficient, holes[0])
            solution = solve_case(cured, keeps_even=True)
            if (run := result_of(solution)).status != "ok":
                outcome = f"has no solution. {run.message}"
                break
            curves = [curve_of(line, steps) for line in lines_of(solution)]
            outcome, least = "still leaves the pressure drop falling.", coefficient
            if max(map(needed, curves)) >= 0 or (run.summary["ledinegg_slope"] or 0.0) < 0:
                continue
            outcome = "still leaves a disturbance that grows."
            if not self._least or not self._grows_with(coefficient):
                cured, run = _driven_again(self.case, cured, run, self.result)
                hardware = coefficient, holes, open_area(coefficient), run.summary["pressure_drop"]
                return Cure(*hardware, self._with_scenarios(cured), run, curves)
        self.notes.append(f"An inlet loss coefficient of {coefficient:g} {outcome}")
        return None

    def _with_scenarios(self, cured: Case) -> Case:
        if not self.written.scenario:
            return cured
        self.notes.append("The cure is for the case as it is written, and not for its scenarios.")
        try:
            return self.restriction.with_scenarios_of(self.written, cured)
        except InputError as error:
            self.notes.append(f"The cured case has no scenarios, since they do not fit it: {error}")
            return cured

    def _grows_with(self, coefficient: float) -> bool:
        return bool(
            self.restriction.in_points(self._held, coefficient).analysed().modes.grows.any()
        )


def _at_operating_point(case: Case, result: Result) -> Case:
    """The case with its flow, outlet pressure and inlet state given, which a restriction keeps."""
    if case.flow.loop:
        return case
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


def _driven_again(case: Case, cured: Case, run: Result, before: Result) -> tuple[Case, Result]:
    """The cured case under the supply that `case` has, raised by what the restriction takes.

    It keeps its given flow if the supply would then settle on another.
    """
    flow, drop = case.flow, run.summary["pressure_drop"]
    if flow.loop or (flow.pressure_drop, flow.back_pressure, flow.pump_curve) == (None,) * 3:
        return cured, run
    if pump := flow.pump_curve:
        added = drop - before.summary["pressure_drop"]
        raised = [float(f"{each + added:.7g}") for each in pump.pressure_drop]
        driven = cured.updated({"flow.pump_curve": pump.given() | {"pressure_drop": raised}})
    else:
        driven = cured.updated({"flow.pressure_drop": f"{drop / 1e3:.7g} kPa"})
    again = result_of(solve_case(driven, keeps_even=True))
    is_same = again.status == "ok" and math.isclose(
        again.summary["mass_flow"], run.summary["mass_flow"], rel_tol=2e-3
    )
    return (driven, again) if is_same else (cured, run)
