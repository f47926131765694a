"""A test matrix: the verdict at each point of a grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tubesim.case import Case
from tubesim.quantities.errors import InputError
from tubesim.run.least_damped import Oscillations
from tubesim.studies.stability.points import Analysed, Points
from tubesim.studies.sweep.plan import make_plan

MOST_POINTS = 100_000
VERDICTS = STABLE, OSCILLATES, RUNS_AWAY, UNKNOWN = "stable", "oscillates", "runs_away", "unknown"


def known_or_none(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def verdicts_of(modes: Oscillations) -> np.ndarray:
    """One of `VERDICTS` for each point."""
    cases = [modes.excursions > 0, modes.growing > 0, modes.decays]
    return np.select(cases, [RUNS_AWAY, OSCILLATES, STABLE], UNKNOWN).astype(object)


@dataclass(frozen=True, eq=False)
class Matrix:
    varied: dict[str, np.ndarray]  # each key's value at each point
    quantities: dict[str, str]  # of those keys; "" for one that takes no number
    points: Points
    found: Analysed

    @property
    def verdicts(self) -> np.ndarray:
        return verdicts_of(self.found.modes)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        found = self.found
        obstacles = [each.value if each else "" for each in found.modes.obstacle]
        return self.varied | {
            "status": found.status,
            "message": np.where(found.status == "ok", obstacles, found.message),
            "verdict": self.verdicts,
            **found.modes.fields,
            "subcooling_number": found.subcooling_number,
            "phase_change_number": found.phase_change_number,
        }

    def first_solved(self) -> Case | None:
        """The case of the first point that has a steady state."""
        for case, rows, columns in self.points.groups:
            for place in np.flatnonzero(self.found.status[rows] == "ok")[:1]:
                return case.updated({key: values[place].item() for key, values in columns.items()})
        return None


def matrix_of(case: Case, vary: Mapping[str, Any], slope: float | None) -> Matrix:
    plan = make_plan(case, vary, None, False, None)
    if plan.count > MOST_POINTS:
        raise InputError(
            f"The test matrix has {plan.count:,} points, and may have {MOST_POINTS:,}. Use fewer "
            "values, or a sweep with the field decay_ratio."
        )
    plan.refuse_if_hopeless()
    task, every = plan.task(0, plan.count), np.arange(plan.count)
    points = Points(task.groups, plan.count, None if slope is None else np.full(plan.count, slope))
    found = points.analysed(finds_decaying=True)
    found.message[list(task.refusals)] = list(task.refusals.values())
    varied = {}
    for axis in plan.varied:
        values = axis.values[axis.positions(every)]
        varied[axis.name] = np.fromiter(axis.options, object)[values] if axis.options else values
    return Matrix(varied, {axis.name: axis.info.quantity for axis in plan.varied}, points, found)
