"""Heat exchange between two channels of one network: the iteration on the heat that passes.

Both are marched under an imposed heat per length, equal and opposite at each face, so energy is
conserved at every step. With the pressures and the h of that evaluation held, `heat_profile` solves
the two energy equations together. Anderson's method makes up for what that leaves out: h follows
the flux, the flow follows the heat, and one channel's outlet may feed the other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.numerics.anderson import Anderson
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.march.loop import FluxProfile
from tubesim.solver.network.couplings.heat_profile import Side, heat_profile

TOLERANCE = 1e-6  # the change that a further step would make, over the largest heat per length
ACCEPTABLE = 2e-3  # where a model's jump lies between two faces, and lets it come no nearer
STALL_ITERATIONS = 25  # iterations before `ACCEPTABLE` will do
NEGLIGIBLE = 1e-3  # K: the heat that this difference drives sets the least scale of a change
# If the run fails without any exchange, it is tried with the upstream channel cooled by these
# enthalpies in turn, in J/kg.
FIRST_GUESSES = np.array([2e4, 6e4, 1.5e5, -1e4, -3e4, 3e5])
# A run that keeps failing later on has run away, and starts once more from a strong cooling.
FAILURES_BEFORE_RESTART, RESTART_GUESS = 3, 2


class Exchange(NamedTuple):
    """Two channels of equal length and cells. The flow reaches `first` first."""

    first: Channel
    second: Channel
    conductance: np.ndarray  # between the inner walls, in W/(m K) for one channel of each
    counterflow: bool


class Exchanges:
    """See `iteration.Unknown`.

    `heat` has a row for each run: the W/m into the first channel at each of its faces, for one
    exchange after another.
    """

    unconverged = statuses.EXCHANGE_FAILED

    def __init__(self, exchanges: Sequence[Exchange]) -> None:
        self.exchanges = exchanges
        count, faces = len(exchanges[0].first), int(exchanges[0].first.runs["cells"][0]) + 1
        self.columns = [slice(n * faces, (n + 1) * faces) for n in range(len(exchanges))]
        self.heat, self.wanted = np.zeros((2, count, faces * len(exchanges)))
        self.last_sound = np.full_like(self.heat, np.nan)
        self.failed, self.guesses = np.zeros(count, bool), np.zeros(count, int)
        self.failures, self.highest_flow = np.zeros(count, int), np.zeros((count, len(exchanges)))
        self.error = np.full(count, np.inf)
        self.acceleration = Anderson(*self.heat.shape)
        for exchange in exchanges:
            for channel in exchange[:2]:
                z = channel.runs["segment_length"][:, None] * np.linspace(0, 1, faces)
                channel.runs["mean_applied_flux"] = 1.0
                channel.runs["profile_row"] = np.arange(count)
                channel.profile, channel.exchanges = FluxProfile(z, np.zeros_like(z)), True

    def check_residual(
        self, runs: np.ndarray, failed: np.ndarray, iteration: np.ndarray
    ) -> np.ndarray:
        """Work out the heat that the last evaluation asks for. Returns which runs have it."""
        self.failed[runs], sound = failed, runs[~failed]
        error = np.where(failed, np.inf, 0.0)
        for exchange, columns in (
            zip(self.exchanges, self.columns, strict=True) if len(sound) else ()
        ):
            heat, conductance = self.heat[sound, columns], exchange.conductance[sound, None]
            first = _side(exchange.first, sound, reverse=False)
            second = _side(exchange.second, sound, reverse=exchange.counterflow)
            if (is_first := np.isnan(self.last_sound[sound, 0])).any():
                excess = _superheat(exchange.second, sound) * is_first
                second = second._replace(enthalpy=second.enthalpy - excess[:, None])
                error[~failed] += np.where(excess > 0, np.inf, 0.0)
            self.wanted[sound, columns] = wanted = heat_profile(
                exchange.first.table, first, second, conductance, heat, exchange.counterflow
            )
            least = NEGLIGIBLE / (1 / conductance + first.resistance + second.resistance).max(1)
            change = np.abs(wanted - heat).mean(1) / np.fmax(np.abs(wanted).mean(1), least)
            error[~failed] = np.maximum(error[~failed], change)
        self.error[runs] = error
        return error <= np.where(iteration < STALL_ITERATIONS, TOLERANCE, ACCEPTABLE)

    def is_near(self, runs: np.ndarray) -> np.ndarray:
        return self.error[runs] <= ACCEPTABLE

    def restart(self, runs: np.ndarray) -> None:
        self.acceleration.forget(runs)

    def step(self, runs: np.ndarray) -> None:
        """Move the heat of these runs, and impose it."""
        failed, sound = runs[self.failed[runs]], runs[~self.failed[runs]]
        flows = np.column_stack([each.first.inlet.mass_flow[runs] for each in self.exchanges])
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
            heat = self.heat[runs, columns]
            _impose(exchange.first, runs, heat)
            _impose(exchange.second, runs, -heat[:, ::-1] if exchange.counterflow else -heat)

    def _next_guess(self, runs: np.ndarray) -> np.ndarray:
        """An even heat, or none once the guesses are used up."""
        cooling = np.append(FIRST_GUESSES, 0.0)[np.minimum(self.guesses[runs], len(FIRST_GUESSES))]
        self.guesses[runs] += 1
        lengths = [each.first.count * each.first.runs["segment_length"] for each in self.exchanges]
        heat = -cooling[:, None] * self.highest_flow[runs] / np.column_stack(lengths)[runs]
        return heat.repeat(self.heat.shape[1] // len(self.exchanges), axis=1)


def _side(channel: Channel, runs: np.ndarray, reverse: bool) -> Side:
    """What the last evaluation found at each face, in the order of the first channel's faces."""
    assert channel.stations is not None
    order = slice(None, None, -1 if reverse else 1)
    stations, count = channel.stations[runs][:, order], channel.count[runs, None]
    perimeter = channel.runs["heated_perimeter"][runs, None] / count
    leak = stations["heat_flux"] - channel.profile.relative[runs][:, order]
    cell_length = channel.runs["segment_length"][runs, None] / (stations.shape[1] - 1)
    return Side(
        pressure=stations["pressure"],
        enthalpy=stations["enthalpy"],
        resistance=1 / (stations["htc"] * perimeter),
        wall_offset=leak / stations["htc"],
        gain=cell_length * count / channel.inlet.mass_flow[runs, None],
    )


def _superheat(channel: Channel, runs: np.ndarray) -> np.ndarray:
    """The enthalpy in J/kg by which vapour enters above saturation. The first step leaves it out.

    An uncooled capillary starves its evaporator, whose hot vapour would then heat it and starve it
    further. Starting from a cold return finds the state with the higher flow.
    """
    inlet = channel.inlet.take(runs)
    saturated = states_at(channel.table, inlet.pressure, "quality", np.ones(len(runs)))
    return np.maximum(inlet.enthalpy - saturated["enthalpy"], 0.0)


def _impose(channel: Channel, runs: np.ndarray, heat: np.ndarray) -> None:
    """Heat each channel by this many W/m at its faces."""
    data, count = channel.runs, channel.count[runs]
    channel.profile.relative[runs] = heat * (count / data["heated_perimeter"][runs])[:, None]
    data["applied_power"][runs] = count * np.trapezoid(heat, channel.profile.z[runs], axis=1)
