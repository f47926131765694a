"""A sealed loop: the state in which it holds its charge.

The unknown is the quality at the inlet, which falls as the charge rises, and for each the solver
finds the pressure that rejects the heat. The pressure itself would be a poor unknown: until liquid
backs up into the condenser, it hardly depends on the charge.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.numerics import roots
from tubesim.solver import endings
from tubesim.solver.march import records
from tubesim.solver.network.boundary import Boundary
from tubesim.solver.network.bracketing import iterate
from tubesim.solver.network.channel import Channel
from tubesim.solver.network.component import Component
from tubesim.solver.network.parallel import Parallel

if TYPE_CHECKING:
    from tubesim.run.solution import Solution

TOLERANCE = 1e-6  # of the charge
ACCEPTABLE = 1e-4  # where the bracket closes on a jump
MOST_TRIALS = 60

# The search is in asinh(quality / this), since the void rises most steeply near a quality of 0.
QUALITY_SCALE = 0.005
FIRST_STRIDE, FARTHEST = 1.5, 7.0
NARROWEST = np.array([1e-5, 0.01, 1.0])  # of a bracket that fails at 0, 1 or 2 of its ends

_TOO_FULL = (endings.PRESSURE_TOO_HIGH, endings.TOO_COLD)
# The fluid still went all the way round, so the trial tells its charge.
_NEARLY_SOLVED = (endings.COMPLETED, *endings.IN_A_JUMP)


def hold_charge(
    solved: Callable[[Boundary], "Solution"], boundary: Boundary, charge: Any
) -> "Solution":
    """Solve each run for its `charge` in kg.

    Every trial solves all the runs afresh, so those that are done come out the same again.
    """
    count = len(boundary.pressure)
    trials: list[Solution] = []  # only the last is kept
    quality, pressure, flow = np.zeros(count), boundary.pressure.copy(), np.full(count, np.nan)
    found_pressure, found_flow = pressure.copy(), flow.copy()  # to start the next trial from
    overfilled, fails_below, fails_above = np.zeros((3, count), bool)

    def shortage(rows: np.ndarray, unknown: np.ndarray) -> np.ndarray:
        quality[rows] = QUALITY_SCALE * np.sinh(unknown)
        pressure[rows], flow[rows] = found_pressure[rows], found_flow[rows]
        near = flow.copy()
        trials[:] = [solved(replace(boundary, pressure=pressure, inlet=quality, near_flow=near))]
        root, ending = trials[0].root.component, trials[0].ending
        np.copyto(found_pressure, root.inlet.pressure, where=ending == 0)
        np.copyto(found_flow, near, where=ending == 0)

        side = np.where(np.isin(ending, _TOO_FULL), -np.inf, np.inf)
        off_the_curve = (ending == endings.NO_FLOW) & (boundary.pump_curve is not None)
        short = np.where(
            np.isin(ending, _NEARLY_SOLVED) | off_the_curve, 1 - _charge(root) / charge, side
        )
        is_full = (np.isfinite(short) & (short > -TOLERANCE) & ~_has_vapour(root))[rows]
        short = np.where(is_full, -np.inf, short[rows])
        overfilled[rows] = np.where(short > 0, overfilled[rows], is_full)
        fails_above[rows] = np.where(short > 0, np.isinf(short), fails_above[rows])
        fails_below[rows] = np.where(short > 0, fails_below[rows], np.isinf(short))
        return short

    def settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
        closed = search.high - search.low < NARROWEST[fails_below[rows] * 1 + fails_above[rows]]
        closed |= (search.low > FARTHEST) | (search.high < -FARTHEST)
        return (np.abs(search.last_residual) <= TOLERANCE) | closed

    search = iterate(
        shortage, roots.start(np.zeros(count), 0.2, FIRST_STRIDE), settled, MOST_TRIALS
    )
    missed = ~(np.abs(search.last_residual) <= ACCEPTABLE)
    never_sound = (fails_below | np.isinf(search.low)) & (fails_above | np.isinf(search.high))
    never_sound &= ~overfilled
    if len(rows := np.flatnonzero(missed & never_sound)):  # no charge helps: show what goes wrong
        shortage(rows, np.zeros(len(rows)))
    missed &= ~(never_sound & (trials[0].ending > 0))
    too_little = fails_above | np.isinf(search.high)
    reason = np.select(
        [missed & overfilled, missed & fails_below, missed & too_little, missed],
        [
            endings.LOOP_OVERFILLED,
            endings.LOOP_SUPERCRITICAL,
            endings.LOOP_UNDERFILLED,
            endings.CHARGE_IN_A_JUMP,
        ],
    )
    np.copyto(trials[0].ending, reason, where=reason > 0)
    return trials[0]


def _charge(component: Component) -> np.ndarray:
    """The mass of fluid in each lane, in kg."""
    if isinstance(component, Channel):
        return component.charge
    if isinstance(component, Parallel):
        return (component.copies * component.gathered(_charge)).sum(1)
    return sum(map(_charge, component.children), np.zeros(len(component)))


def _has_vapour(root: Component) -> np.ndarray:
    found = np.zeros(len(root), bool)
    for part in root.walk():
        if isinstance(part, Channel):
            outlet = states_at(part.table, part.outlet.pressure, "enthalpy", part.outlet.enthalpy)
            within = (part.runs["notes"] & records.TWO_PHASE != 0) | (outlet["quality"] > 0)
            found |= within.reshape(len(root), -1).any(1)
    return found
