"""Counterflow: shooting on the secondary stream's outlet temperature, safeguarded for a pinch.

Where that stream has the smaller capacity rate, an error in the shot grows as exp(NTU), and a
long pinch needs more digits than a float has. The shot is then taken up again further along,
with a nudge as the unknown: a little heat passed between the streams. Energy stays exact, and a
solution that needs more than a trace of it is refused.
"""

from collections.abc import Sequence

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.table import PropertyTable
from tubesim.numerics import roots
from tubesim.numerics.bracketing import iterate
from tubesim.solver import statuses
from tubesim.solver.march import records
from tubesim.solver.march.loop import FluxProfile, march, station_room
from tubesim.solver.tolerances import COUNTERFLOW

NARROWEST = 1e-11
DIVERGED = 1e-5  # K, between the shots on either side of the bracket
LARGEST_NUDGE = 0.02  # K
MOST_NUDGES = 100
TYPICAL_HTC = 3000.0


def solve_counterflow(
    runs: np.ndarray,
    lanes: np.ndarray,
    table: PropertyTable,
    models: np.ndarray,
    profile: FluxProfile,
    stations: np.ndarray | None,
    tapers: np.ndarray,
    allowed_miss: float = COUNTERFLOW.aim,
) -> None:
    """As `march`, with the `secondary_start` at which the stream enters at `secondary_inlet`.

    The shots end once they miss that temperature by no more than `allowed_miss`, in K.
    """
    some = runs.take(lanes)
    fluid = states_at(table, some["inlet_pressure"], "enthalpy", some["inlet_enthalpy"])
    start, (lowest, highest) = first_shot([some], fluid["temperature"])
    runs["secondary_lowest"][lanes], runs["secondary_highest"][lanes] = lowest, highest

    def shot(rows: np.ndarray, outlet: np.ndarray) -> np.ndarray:
        runs["secondary_start"][lanes[rows]] = outlet
        march(runs, lanes[rows], table, models, profile, stations, tapers=tapers)
        return inlet_residual(runs)[lanes[rows]]

    search = iterate(shot, start, lambda _, search: _is_within(search, allowed_miss))
    runs["shooting_slope"][lanes] = search.slope
    for row in np.flatnonzero(
        ~(np.abs(search.last_residual) <= max(allowed_miss, COUNTERFLOW.acceptable))
    ):
        one = slice(lanes[row], lanes[row] + 1)
        kept = None if stations is None else stations[one]
        bracket = (search.low[row], search.high[row])
        _nudge_through_pinch(runs[one], table, models, profile, kept, tapers, bracket)


def first_shot(
    legs: Sequence[np.ndarray], fluid_temperature: np.ndarray
) -> tuple[roots.Search, tuple[np.ndarray, np.ndarray]]:
    """The search for the temperature at which one stream leaves these legs, given in flow order.

    With it come the bounds beyond which a shot has run away, in K.
    """
    inlet = legs[-1]["secondary_inlet"]
    gap, ntu, last_slope = fluid_temperature - inlet, 0.0, 1.0
    for leg in legs:
        resistance = 1 / leg["conductance"] + 1 / TYPICAL_HTC
        ntu = np.minimum(ntu - leg["secondary_rate"] * leg["segment_length"] / resistance, 2)
        last_slope = last_slope * leg["shooting_slope"]
    known = last_slope > 0  # from the last shot of an iteration around this one
    guess = np.where(known, legs[0]["secondary_start"], inlet - gap * np.expm1(-ntu))
    search = roots.start(guess, np.where(known, last_slope, np.exp(ntu)), 0.25 * np.abs(gap) + 0.1)
    room = 1.5 * np.abs(gap) + 30.0
    return search, (inlet - room, inlet + room)


def inlet_residual(runs: np.ndarray) -> np.ndarray:
    """The stream's temperature where the march ended, less the one at which it should enter."""
    return runs["end_secondary"] - runs["secondary_inlet"]


def _is_within(search: roots.Search, miss: float) -> np.ndarray:
    return ~(np.abs(search.last_residual) > miss) | (search.high - search.low < NARROWEST)


def _nudge_through_pinch(
    run: np.ndarray,
    table: PropertyTable,
    models: np.ndarray,
    profile: FluxProfile,
    stations: np.ndarray | None,
    tapers: np.ndarray,
    bracket: tuple[float, float],
) -> None:
    """Solve one run whose bracket closed without a root, by shooting again from further along.

    The two shots on either side of the bracket agree up to some place. A nudge there is the next
    unknown, and so on to the outlet.
    """
    nudges = np.full((2, MOST_NUDGES, 2), np.inf)
    pair = run.repeat(2)
    pair["secondary_start"] = bracket
    faces = np.zeros((2, station_room(run)), records.STATION)
    position, chokes = 0.0, False
    if np.isfinite(bracket).all():
        for number in range(MOST_NUDGES):
            march(pair, np.arange(2), table, models, profile, faces, nudges, tapers)
            chokes |= bool((pair["status"] == statuses.CHOKED).any())
            position = _last_agreement(pair, faces, position)
            pair["secondary_start"] = run["secondary_start"] = pair["secondary_start"][0]
            nudges[1] = nudges[0]
            nudges[:, number, 0] = position

            def shot(_: np.ndarray, size: np.ndarray, number: int = number) -> np.ndarray:
                nudges[0, number, 1] = size[0]
                march(run, np.arange(1), table, models, profile, stations, nudges, tapers)
                return inlet_residual(run)

            search = iterate(shot, roots.start(np.zeros(1), 1.0, DIVERGED), _nudge_settled)
            if not abs(search.last_guess[0]) <= LARGEST_NUDGE:
                break
            if abs(search.last_residual[0]) <= COUNTERFLOW.acceptable:
                return
            nudges[:, number, 1] = search.low[0], search.high[0]
    # The shots may part because one of them chokes, and then that is why none fits.
    run["status"] = statuses.CHOKED if chokes else statuses.COUNTERFLOW_FAILED


def _nudge_settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
    return _is_within(search, COUNTERFLOW.aim) | (np.abs(search.last_guess) > LARGEST_NUDGE)


def _last_agreement(pair: np.ndarray, faces: np.ndarray, after: float) -> float:
    """The last place, beyond `after`, at which two shots still agree."""
    shared = max(int(pair["stations"].min()), 1)
    temperatures, z = faces["secondary_temperature"][:, :shared], faces["z"][0, :shared]
    apart = np.flatnonzero(np.abs(temperatures[0] - temperatures[1]) > DIVERGED)
    first = apart[0] if len(apart) else shared
    parted = z[first] if first < shared else pair["z"].min()
    return float(max(z[max(first - 1, 0)], after + 0.3 * (parted - after)))
