"""The faces of a conducting wall that lie on a jump of their heat transfer model.

Many published models switch between two equations, at a quality or at a boiling number. A face that
lies on the switch may have no balance: with one h, the solid sends a flux that selects the other.
Its true h lies between the two. So a face whose h keeps leaping to and fro is held midway, and each
time that the solid is balanced, bisection moves it towards the side that the model then gives.
"""

import numpy as np

LEAST_LEAP = 2e-3  # K; a smaller one does not keep the iteration from an acceptable residual
AMONG_THE_LARGEST = 0.1  # of the largest in its run; less may be only a neighbour's answer to that
LARGEST_JUMP = 5.0  # as a factor; a larger change is a wall that dries or wets
SAME_LEAP = 0.5  # the fraction by which a leap back may differ in size
REVERSALS = 2  # of a leap, before its face is held
MOVED_AWAY = 1.5  # leaps from the middle of its jump, at which a face is let go
SHORTEST_STRIDE = 0.1  # K, of the bisection

_LEAP = np.dtype(
    [
        ("film", float),  # 1 / h, midway
        ("resistance", float),  # from the outer surface to the fluid, likewise
        ("film_change", float),
        ("change", float),  # in `resistance`
        ("reversals", float),
        ("offset", float),  # of a held face: how far it is from the middle, in leaps
        ("stride", float),  # and its next move
    ]
)


class ModelJumps:
    """Of one channel. Its arrays, and the channel's `stations`, have a row for each lane."""

    def __init__(self, shape: tuple[int, ...], lanes_a_run: int) -> None:
        self.lanes_a_run = lanes_a_run
        self.watched = np.zeros((3, *shape))  # the flux, h and resistance that were last seen
        self.leaps, self.is_held = np.zeros(shape, _LEAP), np.zeros(shape, bool)  # the last of each

    def watch(self, stations: np.ndarray, lanes: np.ndarray) -> np.ndarray:
        """Compare the lanes of some runs with their last evaluation, and hold what keeps leaping.

        A leap is a change in h that is steeper than the change in flux, which no boiling law gives.
        Returns the runs that hold another face.
        """
        last_flux, last_htc, last_resistance = self.watched[:, lanes]
        names = "heat_flux", "htc", "outer_resistance"
        self.watched[:, lanes] = flux, htc, resistance = [stations[name][lanes] for name in names]
        change = resistance - last_resistance
        kelvins = np.abs(flux * change * ~self.is_held[lanes])
        by_run = kelvins.reshape(-1, self.lanes_a_run * flux.shape[1])
        least = np.maximum(AMONG_THE_LARGEST * by_run.max(1), LEAST_LEAP).repeat(self.lanes_a_run)
        is_steep = np.abs(change * htc) > np.abs(flux / last_flux - 1)
        is_steep &= np.abs(np.log(resistance / last_resistance)) < np.log(LARGEST_JUMP)
        rows, places = found = np.nonzero(is_steep & (kelvins > least[:, None]))

        leaps, change = self.leaps[lanes[rows], places], change[found]
        is_reversal = np.abs(change + leaps["change"]) < SAME_LEAP * np.abs(change)
        leaps["reversals"] = (leaps["reversals"] + 1) * is_reversal
        leaps["change"], leaps["film_change"] = change, 1 / htc[found] - 1 / last_htc[found]
        leaps["resistance"] = resistance[found] - 0.5 * change
        leaps["film"] = 1 / htc[found] - 0.5 * leaps["film_change"]
        leaps["offset"], leaps["stride"] = 0.0, 0.25
        self.leaps[lanes[rows], places] = leaps
        self.is_held[lanes[rows], places] = holds = leaps["reversals"] >= REVERSALS
        return np.bincount(rows // self.lanes_a_run, holds, len(by_run)) > 0

    def follow(
        self, stations: np.ndarray, lanes: np.ndarray, is_balanced: np.ndarray
    ) -> np.ndarray:
        """Let go of the faces that have left their jump, and bisect in the runs that are balanced.

        Returns the runs in which a face has moved.
        """
        rows, places = np.nonzero(self.is_held[lanes])
        own, runs = (lanes[rows], places), rows // self.lanes_a_run
        held, marched = self.leaps[own], stations[own]
        side = (marched["outer_resistance"] - held["resistance"]) / held["change"]
        moves = np.abs(held["stride"] * held["change"] * marched["heat_flux"]) > SHORTEST_STRIDE
        moves &= is_balanced[runs]
        held["offset"] += moves * np.copysign(held["stride"], side)
        held["stride"][moves] *= 0.5
        self.is_held[own] = stays = np.abs(side) < MOVED_AWAY
        held[~stays] = 0
        self.leaps[own] = held
        return np.bincount(runs, moves, len(is_balanced)) > 0

    def forget(self, lanes: np.ndarray) -> None:
        """Let go of every face of these lanes, and of its past leaps."""
        self.is_held[lanes], self.leaps["reversals"][lanes], self.watched[:, lanes] = False, 0, 0.0

    def impose(self, lanes: np.ndarray, stations: np.ndarray, rows: np.ndarray) -> None:
        """Give the held faces of these lanes, which are those `rows` of `stations`, their own h."""
        which, places = np.nonzero(self.is_held[lanes])
        held, marched = self.leaps[lanes[which], places], stations[rows[which], places]
        film = held["film"] + held["offset"] * held["film_change"]
        resistance = held["resistance"] + held["offset"] * held["change"]
        marched["wall_temperature"] += marched["heat_flux"] * (film - 1 / marched["htc"])
        for name in ("outer_wall_temperature", "junction_temperature"):
            marched[name] += marched["heat_flux"] * (resistance - marched["outer_resistance"])
        marched["htc"], marched["outer_resistance"] = 1 / film, resistance
        stations[rows[which], places] = marched
