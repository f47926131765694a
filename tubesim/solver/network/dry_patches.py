"""The dry patch of each channel whose flux is iterated on: by conduction, or by an exchange.

Such a channel is marched under an imposed flux, for which a wall could be wet or dry. It is first
solved wet, as after a start from cold, and that solution gives its CHF ratio. The wall then dries
past the quality of dryout, and wherever the flux is past CHF. It sheds heat onto its neighbours,
which may pass CHF in turn, so the patch grows until no wet wall is left above its CHF. It never
shrinks.

A burnout in subcooled liquid runs away until the solid melts. There, and where no steady state is
found with the patch, the wall dries under the flux that it carried wet. That leaves out the
conduction away from the patch, and so errs on the hot side.
"""

import numpy as np

from tubesim.solver.march import model_pointers, records
from tubesim.solver.march.loop import march
from tubesim.solver.network.channel import Channel
from tubesim.solver.network.component import Component

MOST_DRY_ITERATIONS = 200
_MARGINS = ["chf_ratio", "critical_heat_flux", "chf_flags", "dryout_margin"]
_OF_THE_WALL = [
    *(name for name in records.OUTPUTS.split() if name.endswith(("_flags", "_temperature"))),
    *("notes", "dryout_position", "quality_at_dryout"),
    *("htc_integral", "saturated_length", "wall_htc_integral"),
]


class DryPatches:
    """Moves each lane's `dry_from` and `dry_to`. No run's course depends on another's."""

    def __init__(self, root: Component) -> None:
        self.channels = [c for c in root.walk() if isinstance(c, Channel) and _can_dry(c)]
        self.wet = [np.zeros(len(each), records.RUN[_MARGINS]) for each in self.channels]
        self.was_solved_wet, self.has_patch, self.keeps_wet_flux = np.zeros((3, len(root)), bool)
        self.iterations = np.zeros(len(root), int)  # since the first patch
        self.can_keep_wet_flux = not any(each.exchanges for each in self.channels)
        for channel in self.channels:
            channel.runs["stays_wet"] = channel.conducts

    def _lanes(self, channel: Channel, runs: np.ndarray) -> np.ndarray:
        width = len(channel) // len(self.has_patch)
        return (width * runs[:, None] + np.arange(width)).ravel()

    def spread(self, runs: np.ndarray) -> np.ndarray:
        """Dry what the last passage of these runs left past CHF. Returns the runs that had any."""
        is_wet, dried = ~self.was_solved_wet[runs], np.zeros(len(runs), bool)
        if is_wet.any():
            dried[is_wet] = self._keep_wet_margins(runs[is_wet])
        free = ~self.keeps_wet_flux[runs]
        dried &= free
        for channel in self.channels if free.any() else ():
            grows = _widen_patch(channel, self._lanes(channel, runs[free]))
            dried[free] |= grows.reshape(np.count_nonzero(free), -1).any(1)
        self.has_patch[runs] |= dried
        return dried

    def _keep_wet_margins(self, runs: np.ndarray) -> np.ndarray:
        """Note the wet solution, and let its walls dry out. Returns the runs in which any will."""
        self.was_solved_wet[runs], dries_out = True, np.zeros(len(runs), bool)
        for channel, wet in zip(self.channels, self.wet, strict=True):
            lanes = self._lanes(channel, runs)
            wet[lanes], channel.runs["stays_wet"][lanes] = channel.runs[_MARGINS][lanes], 0
            if channel.conducts:
                dries_out |= (wet["dryout_margin"][lanes] < 0).reshape(len(runs), -1).any(1)
            if self.can_keep_wet_flux:
                burnt = _burns_out_subcooled(channel, lanes).reshape(len(runs), -1)
                self.keeps_wet_flux[runs] |= burnt.any(1)
        return dries_out

    def give_up(self, runs: np.ndarray, is_stuck: np.ndarray) -> np.ndarray:
        """Count an iteration, and wet again the runs that find no steady state. Returns those."""
        self.iterations[runs] += self.has_patch[runs]
        is_stuck = is_stuck | (self.iterations[runs] > MOST_DRY_ITERATIONS)
        wetted = self.has_patch[runs] & is_stuck & self.can_keep_wet_flux
        self.has_patch[runs[wetted]], self.keeps_wet_flux[runs[wetted]] = False, True
        for channel in self.channels if wetted.any() else ():
            lanes = self._lanes(channel, runs[wetted])
            channel.runs["dry_from"][lanes], channel.runs["dry_to"][lanes] = np.inf, -np.inf
            channel.runs["stays_wet"][lanes] = 1
        return wetted

    def finish(self) -> None:
        """Give each run the margins of its wet wall, and dry those that keep that wall's flux."""
        for channel, wet in zip(self.channels, self.wet, strict=True):
            runs, dried = channel.runs, self._lanes(channel, np.flatnonzero(self.has_patch))
            margin = np.minimum(runs["dryout_margin"][dried], wet["dryout_margin"][dried])
            runs[_MARGINS][dried] = wet[dried]
            runs["dryout_margin"][dried] = margin
            if self.keeps_wet_flux.any():
                _dry_under_wet_flux(
                    channel, self._lanes(channel, np.flatnonzero(self.keeps_wet_flux))
                )


def _dry_under_wet_flux(channel: Channel, lanes: np.ndarray) -> None:
    """March these lanes once more, as if their flux were imposed. The flow stays as it is."""
    dries = (channel.runs["chf_ratio"] < 1) | (channel.runs["dryout_margin"] < 0)
    lanes = lanes[channel.entered[lanes] & dries[lanes]]
    assert channel.stations is not None
    runs, wet = channel.runs.copy(), channel.stations["outer_wall_temperature"].copy()
    runs["holds_dry_patch"] = runs["stays_wet"] = 0
    table, models = channel.table, channel.models
    march(runs, lanes, table, models, channel.profile, channel.stations, tapers=channel.tapers)
    channel.unspread_rise = channel.stations["outer_wall_temperature"] - wet
    runs["notes"] |= records.DRIED_UNDER_WET_FLUX
    channel.runs[_OF_THE_WALL][lanes] = runs[_OF_THE_WALL][lanes]


def _burns_out_subcooled(channel: Channel, lanes: np.ndarray) -> np.ndarray:
    assert channel.stations is not None
    past = channel.stations["chf_fraction"][lanes] > 1
    return np.any(past & (channel.stations["quality"][lanes] < 0), axis=1)


def _can_dry(channel: Channel) -> bool:
    has_model = channel.models["address"][model_pointers.DRYOUT]
    return bool(has_model and channel.runs["holds_dry_patch"].any())


def _widen_patch(channel: Channel, lanes: np.ndarray) -> np.ndarray:
    """Take into each lane's patch the faces that are past CHF. Returns which lanes had any."""
    assert channel.stations is not None
    runs, stations = channel.runs, channel.stations
    z, excess = stations["z"][lanes], stations["chf_fraction"][lanes] - 1
    is_wet = (z < runs["dry_from"][lanes, None]) | (z > runs["dry_to"][lanes, None])
    past = is_wet & (excess > 0) & (stations["quality"][lanes] <= 1)
    grows = past.any(1)
    for row, lane in zip(np.flatnonzero(grows), lanes[grows], strict=True):
        first, last = np.flatnonzero(past[row])[[0, -1]]
        start, before = z[row, first], first - 1
        if first and excess[row, before] < 0:  # where the flux passes CHF between the two faces
            start = np.interp(0.0, excess[row, before : first + 1], z[row, before : first + 1])
        runs["dry_from"][lane] = min(runs["dry_from"][lane], start)
        runs["dry_to"][lane] = max(runs["dry_to"][lane], z[row, last])
    return grows
