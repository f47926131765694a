"""Heat exchange between two channels of one network: the iteration on the heat that passes.

Each takes a heat per length beside its own, equal and opposite at each face, so energy is
conserved at every step. With the pressures and the h of that evaluation held, `heat_profile` solves
the two energy equations together. Anderson's method makes up for what that leaves out: h follows
the flux, the flow follows the heat, and one channel's outlet may feed the other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tubesim.numerics.anderson import Anderson
from tubesim.solver import statuses
from tubesim.solver.network.couplings.exchanging_side import ExchangingSide
from tubesim.solver.network.couplings.heat_profile import heat_profile
from tubesim.solver.tolerances import EXCHANGE

NEGLIGIBLE = 1e-3  # K: the heat that this difference drives sets the least scale of a change
# If the run fails without any exchange, it is tried with the upstream channel cooled by these
# enthalpies in turn, in J/kg.
FIRST_GUESSES = np.array([2e4, 6e4, 1.5e5, -1e4, -3e4, 3e5])
# A run that keeps failing later on has run away, and starts once more from a strong cooling.
FAILURES_BEFORE_RESTART, RESTART_GUESS = 3, 2


class Exchange(NamedTuple):
    """Between two sides of equal length and cells. The flow reaches `first` first."""

    first: ExchangingSide
    second: ExchangingSide
    conductance: np.ndarray  # between the inner walls, in W/(m K) for all their channels together


class _Columns(NamedTuple):
    """Where one exchange stands among the unknowns."""

    heat: slice
    departures: tuple[slice, slice]  # of each side; empty if it has one lane a run


class Exchanges:
    """See `iteration.Unknown`. `error` is the change that a further step would make, as a fraction.

    `heat` has a row for each run. For one exchange after another, it holds the W/m into the first
    side at each face, and then by how much each group of a heat sink departs from its mean.
    """

    unconverged = statuses.EXCHANGE_FAILED

    def __init__(self, exchanges: Sequence[Exchange], count: int) -> None:
        self.exchanges, self.columns, end = exchanges, [], 0
        for first, second, _ in exchanges:
            ends = end + np.cumsum([0, first.faces, first.departures, second.departures])
            heat, *departures = map(slice, ends[:-1], ends[1:])
            self.columns.append(_Columns(heat, (departures[0], departures[1])))
            end = ends[-1]
        self.heat, self.wanted = np.zeros((2, count, end))
        self.last_sound = np.full_like(self.heat, np.nan)
        self.failed, self.guesses = np.zeros(count, bool), np.zeros(count, int)
        self.failures, self.highest_flow = np.zeros(count, int), np.zeros((count, len(exchanges)))
        self.error = np.full(count, np.inf)
        self.acceleration = Anderson(*self.heat.shape)
        self._apply(np.arange(count))

    def check_residual(
        self, runs: np.ndarray, failed: np.ndarray, iteration: np.ndarray
    ) -> np.ndarray:
        """Work out the heat that the last evaluation asks for. Returns which runs have it."""
        self.failed[runs], error = failed, np.full(len(runs), np.inf)
        if len(sound := runs[~failed]):
            pairs = zip(self.exchanges, self.columns, strict=True)
            error[~failed] = np.max([self._find_wanted(*pair, sound) for pair in pairs], axis=0)
        self.error[runs] = error
        return error <= EXCHANGE.after(iteration)

    def _find_wanted(self, exchange: Exchange, columns: _Columns, runs: np.ndarray) -> np.ndarray:
        """Set one exchange's part of `wanted`. Returns how far that is from `heat`."""
        heat, conductance = self.heat[runs, columns.heat], exchange.conductance[runs, None]
        first, second = exchange.first.mixed(runs, heat), exchange.second.mixed(runs, -heat)
        table, excess = exchange.first.channel.table, np.zeros(len(runs))
        if (is_first := np.isnan(self.last_sound[runs, 0])).any():
            # An uncooled capillary starves its evaporator, whose hot vapour would then heat it and
            # starve it further. Starting from a cold return finds the state with the higher flow.
            excess = exchange.second.inlet_superheat_enthalpy(runs) * is_first
            second = second._replace(enthalpy=second.enthalpy - excess[:, None])
        wanted = heat_profile(table, first, second, conductance, heat, exchange.second.is_reversed)
        self.wanted[runs, columns.heat], change = wanted, np.abs(wanted - heat).mean(1)
        for side, own in zip(exchange[:2], columns.departures, strict=True):
            if side.departures:
                step = side.departure_step(runs, self.heat[runs, own], conductance)
                self.wanted[runs, own] = self.heat[runs, own] + step
                change += np.abs(step).mean(1)
        least = NEGLIGIBLE / (1 / conductance + first.resistance + second.resistance).max(1)
        return np.where(excess > 0, np.inf, change / np.fmax(np.abs(wanted).mean(1), least))

    def is_near(self, runs: np.ndarray) -> np.ndarray:
        return self.error[runs] <= EXCHANGE.acceptable

    def restart(self, runs: np.ndarray) -> None:
        self.acceleration.forget(runs)

    def step(self, runs: np.ndarray) -> None:
        """Move the heat of these runs, and impose it."""
        failed, sound = runs[self.failed[runs]], runs[~self.failed[runs]]
        flows = np.column_stack([each.first.mass_flow(runs) for each in self.exchanges])
        self.highest_flow[runs] = np.fmax(self.highest_flow[runs], flows)
        had_been_sound = failed[~np.isnan(self.last_sound[failed, 0])]
        self.failures[had_been_sound] += 1
        again = had_been_sound[self.failures[had_been_sound] == FAILURES_BEFORE_RESTART]
        self.last_sound[again], self.guesses[again] = np.nan, RESTART_GUESS
        self.acceleration.forget(again)
        if len(sound):
            self.last_sound[sound] = heat = self.heat[sound]
            self.heat[sound] = self.acceleration.step(sound, heat, self.wanted[sound] - heat)
        if len(failed):
            halfway = 0.5 * (self.heat[failed] + self.last_sound[failed])
            self.heat[failed] = np.where(np.isnan(halfway), self._next_guess(failed), halfway)
        self._apply(runs)

    def start_from(self, runs: np.ndarray, heat: np.ndarray) -> None:
        self.heat[runs] = self.last_sound[runs] = heat
        self._apply(runs)

    def _apply(self, runs: np.ndarray) -> None:
        for exchange, columns in zip(self.exchanges, self.columns, strict=True):
            heat = self.heat[runs, columns.heat]
            exchange.first.impose(runs, heat, self.heat[runs, columns.departures[0]])
            exchange.second.impose(runs, -heat, self.heat[runs, columns.departures[1]])

    def _next_guess(self, runs: np.ndarray) -> np.ndarray:
        """An even heat, or none once the guesses are used up."""
        cooling = np.append(FIRST_GUESSES, 0.0)[np.minimum(self.guesses[runs], len(FIRST_GUESSES))]
        self.guesses[runs] += 1
        heat = np.zeros_like(self.heat[runs])
        for number, exchange in enumerate(self.exchanges):
            given_up = cooling * self.highest_flow[runs, number] / exchange.first.length[runs]
            heat[:, self.columns[number].heat] = -given_up[:, None]
        return heat
