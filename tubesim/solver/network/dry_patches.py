"""The dry patch of each channel whose flux is iterated on: by conduction, or by an exchange.

Such a channel is marched under an imposed flux, for which a wall could be wet or dry. It is first
solved wet, as after a start from cold, and that solution gives its CHF ratio. A conducting wall is
even held wet past the end of the liquid: the ratio is the factor on all heat at which the crisis
starts, and until then no dry wall sheds heat onto a wet one.

The wall then dries past the quality of dryout, and wherever the flux is past CHF. It sheds heat
onto its neighbours, which may pass CHF in turn, so the patch grows until no wet wall is left above
its CHF. It never shrinks. Where it comes to rest nowhere, its whole channel is taken as dry.
"""

import numpy as np

from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component
from tubesim.solver.march import model_pointers, records
from tubesim.solver.march.bounds import EDGE_SPAN
from tubesim.solver.march.loop import march
from tubesim.solver.network.couplings.conduction import Conduction
from tubesim.solver.network.iteration import Progress

MOST_DRY_ITERATIONS = 200
_MARGINS = ["chf_ratio", "critical_heat_flux", "chf_flags", "dryout_margin"]


class DryPatches:
    """Moves each lane's `dry_from` and `dry_to`. See `iteration.Switch`."""

    def __init__(self, root: Component, conduction: Conduction | None) -> None:
        self.conduction, self.shares_flow = conduction, root.has_shares
        self.channels = [c for c in root.walk() if isinstance(c, Channel) and _can_dry(c)]
        self.wet = [np.zeros(len(each), records.RUN[_MARGINS]) for each in self.channels]
        self.was_solved_wet, self.has_patch, self.has_given_up = np.zeros((3, len(root)), bool)
        self.iterations = np.zeros(len(root), int)  # since the first patch
        for channel in self.channels:
            channel.runs["stays_wet"] = channel.conducts

    def _lanes(self, channel: Channel, runs: np.ndarray) -> np.ndarray:
        width = len(channel) // len(self.has_patch)
        return (width * runs[:, None] + np.arange(width)).ravel()

    def act(self, runs: np.ndarray, progress: Progress) -> np.ndarray:
        """Once a patch has started, the run need only be roughly balanced before it grows."""
        conduction, had_patch, stuck = self.conduction, self.has_patch[runs], progress.stuck
        ready = progress.solved | (had_patch & progress.near)
        changed = np.zeros(len(runs), bool)
        if ready.any():
            changed[ready] = self._spread(runs[ready])
        if conduction and not self.was_solved_wet[runs].all():
            changed |= self._stop_holding_wet(runs, stuck)
        if conduction and self.has_patch[runs].any():
            conduction.keep_flux(runs[changed & ~had_patch])
            lost = self._give_up(runs, stuck & ~changed)
            conduction.return_to_kept_flux(runs[lost])
            changed |= lost
        return changed

    def wet_again(self, runs: np.ndarray, is_lost: np.ndarray) -> None:
        """Start these runs from wet walls, and the lost ones from their first flux too."""
        if self.conduction:
            self.conduction.return_to_kept_flux(runs[is_lost | self.has_patch[runs]])
        self.was_solved_wet[runs] = self.has_patch[runs] = self.has_given_up[runs] = False
        self.iterations[runs] = 0
        for channel in self.channels:
            lanes, data = self._lanes(channel, runs), channel.runs
            data["dry_from"][lanes], data["dry_to"][lanes] = np.inf, -np.inf
            data["stays_wet"][lanes] = channel.conducts

    def _stop_holding_wet(self, runs: np.ndarray, stuck: np.ndarray) -> np.ndarray:
        """Let walls dry out early where holding them wet leads astray. Returns in which runs.

        A channel that boils dry sheds its heat. Held wet, it would starve ever further.
        """
        is_held, boils_dry = np.zeros((2, len(runs)), bool)
        for channel in self.channels:
            lanes, data = self._lanes(channel, runs).reshape(len(runs), -1), channel.runs
            is_held |= data["stays_wet"][lanes].any(1)
            boils_dry |= (data["vapour_position"][lanes] >= 0).any(1)
        released = is_held & (stuck | (boils_dry & self.shares_flow))
        for channel in self.channels if released.any() else ():
            channel.runs["stays_wet"][self._lanes(channel, runs[released])] = 0
        return released

    def _spread(self, runs: np.ndarray) -> np.ndarray:
        """Dry the walls of these runs that are past CHF. Returns the runs that had any."""
        is_wet, dried = ~self.was_solved_wet[runs], np.zeros(len(runs), bool)
        if is_wet.any():
            dried[is_wet] = self._keep_wet_margins(runs[is_wet])
        for channel in self.channels:
            lanes = self._lanes(channel, runs)
            grows = _widen_patch(channel, lanes)
            dried |= grows.reshape(len(runs), -1).any(1)
            if self.has_given_up[runs].any():
                is_lost = self.has_given_up[runs].repeat(len(lanes) // len(runs))
                _dry_throughout(channel, lanes[grows & is_lost])
        self.has_patch[runs] |= dried
        return dried

    def _keep_wet_margins(self, runs: np.ndarray) -> np.ndarray:
        """Note the wet solution, and let its walls dry out. Returns the runs in which any will."""
        self.was_solved_wet[runs], dries_out = True, np.zeros(len(runs), bool)
        for channel, wet in zip(self.channels, self.wet, strict=True):
            lanes = self._lanes(channel, runs)
            wet[lanes], channel.runs["stays_wet"][lanes] = channel.runs[_MARGINS][lanes], 0
            if channel.conducts:
                dries_out |= (wet["dryout_margin"][lanes] < EDGE_SPAN).reshape(len(runs), -1).any(1)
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


def _widen_patch(channel: Channel, lanes: np.ndarray) -> np.ndarray:
    """Take into each lane's patch the faces that are past CHF. Returns which lanes had any."""
    assert channel.stations is not None
    runs, stations = channel.runs, channel.stations
    z, excess = stations["z"][lanes], stations["chf_fraction"][lanes] - 1
    is_wet = (z < runs["dry_from"][lanes, None]) | (z > runs["dry_to"][lanes, None])
    past = is_wet & (excess > 0) & ~(stations["quality"][lanes] > 1)
    grows = past.any(1)
    for row, lane in zip(np.flatnonzero(grows), lanes[grows], strict=True):
        first, last = np.flatnonzero(past[row])[[0, -1]]
        start, before = z[row, first], first - 1
        if first and excess[row, before] < 0:  # where the flux passes CHF between the two faces
            start = np.interp(0.0, excess[row, before : first + 1], z[row, before : first + 1])
        runs["dry_from"][lane] = min(runs["dry_from"][lane], start)
        runs["dry_to"][lane] = max(runs["dry_to"][lane], z[row, last])
    return grows
