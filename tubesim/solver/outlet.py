"""Finding the inlet pressure that leaves a given one at the outlet."""

import numpy as np

from tubesim.fluids.fluid_state import SATURATION_LINE, states_at
from tubesim.fluids.saturated import BUBBLE, DEW
from tubesim.fluids.table import saturation_pressure
from tubesim.numerics import roots
from tubesim.solver import records
from tubesim.solver.ends import Ends, shoot_rows
from tubesim.solver.line import Line, Tube
from tubesim.solver.outer import Residual, iterate

TOLERANCE = 3e-7  # of the pressure drop
ACCEPTABLE = 2e-3  # of the pressure drop, where the bracket closes on a jump of a model
CLEARLY_CHOKED = 1.02  # the choking pressure, over the one that is asked for
AT_THE_OUTLET = 0.995  # of the last tube
_TOO_LOW = (records.CHOKED, records.PRESSURE_TOO_LOW)


def meet_outlet_pressure(line: Line, ends: Ends, flow: np.ndarray) -> None:
    """The unknown and the residual are both in units of the outlet pressure."""
    target, stream = ends.pressure, line.stream
    p_max = line.table.constants["p_max"][0]
    highest = p_max / target
    choke = np.full(len(line), np.nan)  # the pressure at which the last low trial choked
    at_outlet = np.zeros(len(line), bool)  # and whether that shows the target to be out of reach
    floor, ceiling = np.zeros(len(line)), np.full(len(line), np.inf)

    def miss(rows: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        ratio = np.clip(ratio, floor[rows], ceiling[rows])
        pressure = np.minimum(ratio * target[rows], p_max)
        shot = shoot_rows(line, ends, rows, pressure, flow[rows])
        reached = shot["pressure"] / target[rows]
        residual = reached - 1
        if shot["ending"].any():
            residual = _side_of_failure(shot, residual)
        low = np.where(residual == -np.inf, reached, np.nan)
        choke[rows] = np.where(residual > 0, choke[rows], low)
        if (low > CLEARLY_CHOKED).any() and isinstance(last := line.parts[-1], Tube):
            # How far such a trial came leads to the inlet pressure that chokes at the outlet.
            came = last.runs["z"][rows] / last.runs["span"][rows]
            leads = (low > CLEARLY_CHOKED) & (shot["reached"] == len(line.parts)) & (came > 0)
            at_outlet[rows] = leads & (came > AT_THE_OUTLET)
            aim = 0.5 * (1 + AT_THE_OUTLET)
            residual = np.where(leads, np.log(np.clip(came, 1e-9, AT_THE_OUTLET) / aim), residual)
        return residual

    def settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
        near = np.abs(search.last_residual) <= TOLERANCE * np.abs(search.last_guess - 1) + 1e-11
        narrowest = np.where(choke[rows] > CLEARLY_CHOKED, 2e-3, 1e-8) * search.last_guess
        exhausted = (search.high - search.low < narrowest) | (search.high <= floor[rows])
        return (
            near
            | at_outlet[rows]
            | exhausted
            | (search.low >= np.minimum(highest[rows], ceiling[rows]))
        )

    floor, ceiling = _one_phase_at_inlet(line, ends, miss)
    at_outlet[:] = False
    start = np.clip(1.0, floor, ceiling)
    search = iterate(miss, roots.start(start, 1.0, 0.5), settled)

    missed = ~(np.abs(search.last_residual) <= ACCEPTABLE * np.abs(search.last_guess - 1) + 1e-9)
    missed |= at_outlet | (~np.isnan(choke) & (stream["ending"] > 0))
    if not missed.any():
        return
    chokes = missed & ~at_outlet & ~np.isnan(choke) & (search.high < ceiling)
    if chokes.any():
        rows = np.flatnonzero(chokes)
        miss(rows, search.high[rows])
    at_line = (search.last_guess <= floor) | (search.last_guess >= ceiling)
    reason = np.where(at_line, records.INLET_ON_SATURATION_LINE, records.NO_INLET_PRESSURE)
    reason = np.where(search.low >= highest, records.INLET_PRESSURE_TOO_HIGH, reason)
    reason = np.where(chokes | at_outlet, records.CHOKED_ABOVE_OUTLET_PRESSURE, reason)
    own = (stream["ending"] > 0) & ~((search.low >= highest) & (stream["pressure"] < target))
    stream["ending"] = np.where(missed & (at_outlet | ~own), reason, stream["ending"])


def _side_of_failure(shot: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """A trial that chokes is a bracket. One that gets too hot or cold counts as far as it came."""
    ending, at_inlet = shot["ending"], shot["reached"] == 0
    too_low = np.isin(ending, _TOO_LOW) | (at_inlet & (ending != records.TOO_HOT))
    too_high = (ending == records.PRESSURE_TOO_HIGH) | (at_inlet & (ending == records.TOO_HOT))
    return np.where(too_high, np.inf, np.where(too_low, -np.inf, residual))


def _one_phase_at_inlet(line: Line, ends: Ends, miss: Residual) -> tuple[np.ndarray, np.ndarray]:
    """Bounds that keep a pure fluid, given by its inlet temperature, on one side of saturation.

    Above the outlet's saturation temperature it may be vapour, or liquid that flashes on the way.
    Vapour loses more pressure than liquid, so only one of the two can fit.
    """
    floor, ceiling = np.zeros(len(line)), np.full(len(line), np.inf)
    if ends.given != "temperature":
        return floor, ceiling
    liquid_from = saturation_pressure(line.table, ends.inlet + 1.5 * SATURATION_LINE, BUBBLE)
    vapour_to = saturation_pressure(line.table, ends.inlet - 1.5 * SATURATION_LINE, DEW)
    glides = states_at(line.table, liquid_from, "temperature", ends.inlet + 1.5 * SATURATION_LINE)
    bounded = glides["trouble"] == records.INLET_ON_SATURATION_LINE
    liquid = liquid_from <= ends.pressure
    if len(rows := np.flatnonzero(bounded & ~liquid)):
        liquid[rows] = miss(rows, liquid_from[rows] / ends.pressure[rows]) <= 0
    floor = np.where(bounded & liquid, liquid_from / ends.pressure, floor)
    return floor, np.where(bounded & ~liquid, vapour_to / ends.pressure, ceiling)
