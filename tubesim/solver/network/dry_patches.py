"""The dry patch of each channel whose flux is iterated on: by conduction, or by an exchange.

Such a channel is marched under an imposed flux, for which a wall could be wet or dry. It is first
solved wet, as after a start from cold, and that solution gives its CHF ratio. A conducting wall is
even held wet past the end of the liquid: the ratio is the factor on all heat at which the crisis
starts, and until then no dry wall sheds heat onto a wet one.

The wall then dries past the quality of dryout, and wherever the flux is past CHF. It sheds heat
onto its neighbours, which may pass CHF in turn, so the patch grows until no wet wall is left above
its CHF. It grows with each step in the flux, and never shrinks, so it is the least patch that
holds. Where it comes to rest nowhere, its whole channel is taken as dry.
"""

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component, highest_in_each, lanes_of
from tubesim.solver.march import model_pointers, records
from tubesim.solver.march.bounds import EDGE_SPAN
from tubesim.solver.march.loop import march
from tubesim.solver.network.couplings.conduction import Conduction
from tubesim.solver.network.held_wet import HeldWet
from tubesim.solver.network.iteration import Progress

MOST_DRY_ITERATIONS = 200  # in which no patch grows
FAR_PAST = 2.0  # times its CHF: a wall that dries however the flows come to be shared
DISTRUST = 0.5  # of a forecast change: a patch never shrinks, so it must err on the wet side
_MARGINS = ["chf_ratio", "critical_heat_flux", "chf_flags", "dryout_margin"]


class DryPatches:
    """Moves each lane's `dry_from` and `dry_to`. See `iteration.Front`."""

    def __init__(self, root: Component, conduction: Conduction | None) -> None:
        self.conduction = conduction
        self.channels = [c for c in root.walk() if isinstance(c, Channel) and _can_dry(c)]
        self.wet = [np.zeros(len(each), records.RUN[_MARGINS]) for each in self.channels]
        self.was_solved_wet, self.has_patch, self.has_given_up = np.zeros((3, len(root)), bool)
        self.iterations = np.zeros(len(root), int)  # since the first patch, and without growth
        self.flows_are_near = np.zeros(len(root), bool)
        self.conducting = [each for each in self.channels if each.conducts]
        self.has_exchange = len(self.conducting) < len(self.channels)
        self.held = conduction and HeldWet(root, self.conducting, conduction)

    def _lanes(self, channel: Channel, runs: np.ndarray) -> np.ndarray:
        return lanes_of(runs, len(channel) // len(self.has_patch))

    def act(self, runs: np.ndarray, progress: Progress) -> np.ndarray:
        """Start the patches of a solved run, and let them grow.

        Those of a solid grow as it steps, in `advance`, and here only once it is solved. Those of
        an exchange grow here, as soon as the run is roughly balanced.
        """
        conduction, had_patch, stuck = self.conduction, self.has_patch[runs], progress.stuck
        ready = progress.solved | (had_patch & progress.near & self.has_exchange)
        self.flows_are_near[runs] = progress.flows_near
        changed = np.zeros(len(runs), bool)
        if ready.any():
            changed[ready] = self._spread(runs[ready])
        if self.held:
            changed |= self.held.let_go_astray(runs, stuck)
        if conduction and self.has_patch[runs].any():
            conduction.keep_flux(runs[changed & ~had_patch])
            lost = self._give_up(runs, stuck & ~changed)
            conduction.return_to_kept_flux(runs[lost])
            conduction.keep_flux(runs[lost])
            changed |= lost
        return changed

    def wet_again(self, runs: np.ndarray, is_lost: np.ndarray) -> None:
        """Start these runs from wet walls, and the lost ones from their first flux too."""
        if self.conduction:
            self.conduction.return_to_kept_flux(runs[is_lost | self.has_patch[runs]])
        if self.held:
            self.held.hold(runs, True)
        self.was_solved_wet[runs] = self.has_patch[runs] = self.has_given_up[runs] = False
        self.iterations[runs] = 0
        for channel in self.channels:
            lanes, data = self._lanes(channel, runs), channel.runs
            data["dry_from"][lanes], data["dry_to"][lanes] = np.inf, -np.inf

    def _spread(self, runs: np.ndarray) -> np.ndarray:
        """Dry the walls of these runs that are past CHF. Returns the runs that had any."""
        is_wet, dried = ~self.was_solved_wet[runs], np.zeros(len(runs), bool)
        if is_wet.any():
            dried[is_wet] = self._keep_wet_margins(runs[is_wet])
        fractions = {each: self._chf_fractions(each, runs) for each in self.channels}
        dried |= self._widen(runs, fractions)
        self.has_patch[runs] |= dried
        return dried

    def advance(self, runs: np.ndarray) -> np.ndarray:
        """Dry the conducting walls that the new flux takes past CHF. Returns in which runs."""
        conduction, moved = self.conduction, np.zeros(len(runs), bool)
        if conduction and (is_due := conduction.is_foreseen[runs]).any():
            due, fractions = runs[is_due], {}
            # The forecast is for the flows as they were, and more flow would lower it.
            least = np.where(self.flows_are_near[due], 1.0, FAR_PAST) + conduction.flow_step[due]
            for channel in self.conducting:
                change = conduction.change_in_chf_fraction(channel, due)
                now = self._chf_fractions(channel, due)
                fractions[channel] = now * (1 + change - DISTRUST * np.abs(change))
                fractions[channel] /= least.repeat(len(now) // len(due))[:, None]
            moved[is_due] = self._widen(due, fractions)
        return moved

    def _chf_fractions(self, channel: Channel, runs: np.ndarray) -> np.ndarray:
        """The flux over the CHF at each face in these runs; NaN where the wall is not wet.

        The flux peaks at the edge of a patch, more sharply than the faces show. A face beside one
        is judged at the flux that its slope gives for half a cell on, where the patch begins.
        """
        assert channel.stations is not None
        lanes, data, stations = self._lanes(channel, runs), channel.runs, channel.stations
        z = stations["z"][lanes]
        is_dry = (z >= data["dry_from"][lanes, None]) & (z <= data["dry_to"][lanes, None])
        is_vapour = stations["quality"][lanes] > 1
        fraction = np.where(is_dry | is_vapour, np.nan, stations["chf_fraction"][lanes])
        if self.conduction and channel.conducts:
            rows, faces = np.nonzero(~is_dry[:, 1:-1] & (is_dry[:, :-2] | is_dry[:, 2:]))
            own, behind = (lanes[rows], faces + 1), faces + 2 * is_dry[rows, faces]
            rise = 1 - stations["heat_flux"][lanes[rows], behind] / stations["heat_flux"][own]
            exponent = self.conduction.solid.body_with(channel).chf_exponents(channel)[own]
            fraction[rows, faces + 1] *= (1 + 0.5 * np.clip(rise, 0.0, 1.0)) ** exponent
        return fraction

    def _widen(self, runs: np.ndarray, fractions: dict[Channel, np.ndarray]) -> np.ndarray:
        """Dry the faces whose share of their CHF is above 1. Returns the runs that had any."""
        has_grown = np.zeros(len(runs), bool)
        for channel, fraction in fractions.items():
            lanes = self._lanes(channel, runs)
            if (grows := np.max(fraction > 1, axis=1)).any():
                _widen_patch(channel, lanes[grows], fraction[grows] - 1)
                has_grown |= highest_in_each(grows, len(runs))
                is_lost = self.has_given_up[runs].repeat(len(lanes) // len(runs))
                _dry_throughout(channel, lanes[grows & is_lost])
        self.iterations[runs] -= has_grown
        return has_grown

    def _keep_wet_margins(self, runs: np.ndarray) -> np.ndarray:
        """Note the wet solution, and let its walls dry out. Returns the runs in which any will."""
        self.was_solved_wet[runs], dries_out = True, np.zeros(len(runs), bool)
        if self.held:
            self.held.hold(runs, False)
        for channel, wet in zip(self.channels, self.wet, strict=True):
            lanes = self._lanes(channel, runs)
            wet[lanes] = channel.runs[_MARGINS][lanes]
            if channel.conducts:
                dries_out |= highest_in_each(wet["dryout_margin"][lanes] < EDGE_SPAN, len(runs))
        return dries_out

    def _give_up(self, runs: np.ndarray, is_stuck: np.ndarray) -> np.ndarray:
        """Count an iteration, and return the runs whose patches have now failed to come to rest.

        Their conducting channels that have begun to dry are dry throughout from here on.
        """
        self.iterations[runs] += self.has_patch[runs]
        is_lost = is_stuck | (self.iterations[runs] > MOST_DRY_ITERATIONS)
        is_lost &= self.has_patch[runs] & ~self.has_given_up[runs]
        self.has_given_up[runs[is_lost]] = True
        for channel, wet in zip(self.channels, self.wet, strict=True):
            lanes = self._lanes(channel, runs[is_lost])
            has_begun = np.isfinite(channel.runs["dry_from"]) | (wet["dryout_margin"] < 0)
            _dry_throughout(channel, lanes[has_begun[lanes]])
        return is_lost

    def finish(self) -> None:
        """Give each run the margins of its wet wall. One that ended early is held wet no longer."""
        for channel, wet in zip(self.channels, self.wet, strict=True):
            runs, dried = channel.runs, self._lanes(channel, np.flatnonzero(self.has_patch))
            margin = np.minimum(runs["dryout_margin"][dried], wet["dryout_margin"][dried])
            runs[_MARGINS][dried] = wet[dried]
            runs["dryout_margin"][dried] = margin
            runs["notes"][runs["dry_to"] == np.inf] |= records.DRIED_THROUGHOUT
            if len(held := np.flatnonzero(channel.entered & (runs["stays_wet"] > 0))):
                runs["stays_wet"] = 0
                known = channel.table, channel.models, channel.profile, channel.stations
                march(runs, held, *known, tapers=channel.tapers)


def _can_dry(channel: Channel) -> bool:
    has_model = channel.models["address"][model_pointers.DRYOUT]
    return bool(has_model and channel.runs["holds_dry_patch"].any())


def _dry_throughout(channel: Channel, lanes: np.ndarray) -> None:
    if channel.conducts:
        channel.runs["dry_from"][lanes], channel.runs["dry_to"][lanes] = 0.0, np.inf


def _widen_patch(channel: Channel, lanes: np.ndarray, excess: np.ndarray) -> None:
    """Take into each lane's patch the faces that have an excess over their CHF. Each has some."""
    assert channel.stations is not None
    runs, z = channel.runs, channel.stations["z"][lanes]
    rows, past = np.arange(len(lanes)), excess > 0
    first, last = past.argmax(1), past.shape[1] - 1 - past[:, ::-1].argmax(1)
    # The patch starts between two faces, where the excess passes 0.
    before = np.maximum(first - 1, 0)
    above, below = excess[rows, first], excess[rows, before]
    back = np.where(below < 0, above / (above - below), 0.0)
    start = z[rows, first] - back * (z[rows, first] - z[rows, before])
    runs["dry_from"][lanes] = np.minimum(runs["dry_from"][lanes], start)
    runs["dry_to"][lanes] = np.maximum(runs["dry_to"][lanes], z[rows, last])
