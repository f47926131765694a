"""Finding the flow that a given pressure drop or a pump drives.

A boiling channel's pressure drop need not rise with its flow, so the whole range is scanned, and
every crossing is refined. The highest flow is the one shown: it lies on a rising branch.
"""

import numpy as np

from tubesim.numerics import roots
from tubesim.solver import records
from tubesim.solver.ends import Ends, shoot_rows
from tubesim.solver.line import Line
from tubesim.solver.outer import iterate
from tubesim.solver.outlet import ACCEPTABLE, TOLERANCE

MASS_FLUXES = np.concatenate([[1e-3, 1e-2, 0.1, 0.4, 1, 2, 4], np.geomspace(7, 1e5, 57)])
MOST_FLOWS = 5
_RUNS_IN_A_SCAN = 64


def find_driven_flow(line: Line, ends: Ends) -> np.ndarray:
    """Shoot each run at its flow. Returns the other mass flows that fit, padded with NaN."""
    others = np.full((len(line), MOST_FLOWS), np.nan)
    flows, endings = np.empty(len(line)), np.empty(len(line), int)
    for first in range(0, len(line), _RUNS_IN_A_SCAN):
        rows = np.arange(first, min(first + _RUNS_IN_A_SCAN, len(line)))
        flows[rows], endings[rows], others[rows] = _choose(line.take(rows, False), ends.take(rows))
    _shortfall(line, ends, np.arange(len(line)), flows)
    own = line.stream["ending"]
    line.stream["ending"] = np.where(endings == records.COMPLETED, own, endings)
    return others


def _shortfall(line: Line, ends: Ends, rows: np.ndarray, flow: np.ndarray) -> np.ndarray:
    """How much more pressure the flow takes than it is given, as a fraction of that."""
    some = ends.take(rows)
    supplied = some.supplied(flow)
    inlet = some.pressure + supplied * ends.at_outlet
    shot = shoot_rows(line, ends, rows, inlet, flow)
    residual = (inlet - supplied - shot["pressure"]) / (np.abs(supplied) + 1e-7 * inlet)
    too_much = np.isin(shot["ending"], (records.CHOKED, records.PRESSURE_TOO_LOW))
    refused = (shot["reached"] == 0) | (shot["ending"] == records.PRESSURE_TOO_HIGH)
    return np.where(refused, -np.inf, np.where(too_much, np.inf, residual))


def _trial_flows(line: Line, ends: Ends) -> np.ndarray:
    if ends.pump_curve is None:
        return line.tubes[0].runs["flow_area"][:, None] * MASS_FLUXES
    least, most = ends.pump_curve[0][[0, -1]]
    low = np.geomspace(1e-5, 0.09, 19)
    shares = np.concatenate([low if least == 0 else [0.0, *low[-18:]], np.linspace(0.1, 1, 45)])
    return np.tile(least + shares * (most - least), (len(line), 1))


def _choose(line: Line, ends: Ends) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    trials = _trial_flows(line, ends)
    owners = np.arange(len(line)).repeat(trials.shape[1])
    scan = line.take(owners), ends.take(owners)
    residuals = _shortfall(*scan, np.arange(len(owners)), trials.ravel()).reshape(trials.shape)
    run, column = np.nonzero((residuals[:, 1:] > 0) != (residuals[:, :-1] > 0))

    # With no crossing, the nearest end of the scan is shown.
    flows = np.where(residuals[:, 0] > 0, trials[:, 0], trials[:, -1])
    endings = np.full(len(line), records.NO_FLOW)
    others = np.full((len(line), MOST_FLOWS), np.nan)
    if not len(run):
        return flows, endings, others
    bracket = trials[run, column], trials[run, column + 1]
    crossings = line.take(run)
    found, ending = _refine(crossings, ends.take(run), *bracket, residuals[run, column] > 0)
    sound = (ending == records.COMPLETED) & (crossings.stream["ending"] == records.COMPLETED)
    for index in np.argsort(sound, kind="stable"):  # sound ones last, in rising order
        flows[run[index]], endings[run[index]] = found[index], ending[index]
    lower = np.flatnonzero(sound & (found < flows[run]))
    places = np.arange(len(lower)) - np.searchsorted(run[lower], run[lower])
    others[run[lower], np.minimum(places, MOST_FLOWS - 1)] = crossings.stream["mass_flow"][lower]
    return flows, endings, others


def _refine(
    line: Line, ends: Ends, low: np.ndarray, high: np.ndarray, falling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    sign = np.where(falling, -1.0, 1.0)
    chokes = np.ones(len(line), bool)  # so far, no trial above the root has completed

    def residual(rows: np.ndarray, log_flow: np.ndarray) -> np.ndarray:
        shortfall = _shortfall(line, ends, rows, np.exp(log_flow))
        chokes[rows] = np.where(shortfall > 0, shortfall == np.inf, chokes[rows])
        return sign[rows] * shortfall

    def settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
        narrowest = np.where(chokes[rows], 1e-6, 1e-9)
        return (np.abs(search.last_residual) <= TOLERANCE) | (search.high - search.low < narrowest)

    low, high = np.log(low), np.log(high)
    search = iterate(residual, roots.start(0.5 * (low + high), 1.5, 1.0, low, high), settled)
    fits = np.abs(search.last_residual) <= ACCEPTABLE
    choked = ~fits & chokes & ~falling
    failure = np.where(choked, records.CHOKED_ABOVE_OUTLET_PRESSURE, records.FLOW_IN_A_JUMP)
    flow = np.exp(np.where(choked, search.low, search.last_guess))
    return flow, np.where(fits, records.COMPLETED, failure)
