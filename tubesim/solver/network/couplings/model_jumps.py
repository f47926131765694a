"""The faces of a conducting wall that lie on a jump of their heat transfer model.

Many published models switch between two equations, at a quality or at a boiling number. A face that
lies on the switch may have no balance: with one h, the solid sends a flux that selects the other.
Its true h lies between the two. So a face whose h keeps leaping to and fro is held midway, and each
time that the solid is balanced, bisection moves it towards the side that the model then gives.
"""

import numpy as np

LEAST_LEAP = 2e-3  # K; a smaller one does not keep the iteration from an acceptable residual
AMONG_THE_LARGEST = 0.1  # of the largest in its run; less may be only a neighbour's answer to that
SAME_LEAP = 0.5  # the fraction by which a leap back may differ in size
REVERSALS = 2  # of a leap, before its face is held
MOVED_AWAY = 1.5  # leaps from the middle of its jump, at which a face is let go
SHORTEST_STRIDE = 0.1  # K, of the bisection

_FACE = np.dtype(
    [
        # Of the last evaluation that was watched; for a held face, of the middle of its jump
        ("flux", float),
        ("film", float),  # 1 / h
        ("resistance", float),  # from the outer surface to the fluid
        # The changes in those two resistances in the last leap
        ("film_leap", float),
        ("leap", float),
        ("reversals", float),
        # Of a held face, in leaps: how far it is from the middle, and its next move. Else 0.
        ("offset", float),
        ("stride", float),
    ]
)


class ModelJumps:
    """Of one channel. `faces` and the channel's `stations` have a row for each lane."""

    def __init__(self, shape: tuple[int, ...], lanes_a_run: int) -> None:
        self.faces, self.faces_a_run = np.zeros(shape, _FACE), lanes_a_run * shape[1]

    def watch(self, stations: np.ndarray, lanes: np.ndarray) -> np.ndarray:
        """Compare the lanes of some runs with their last evaluation, and hold what keeps leaping.

        A leap is a change in h that is steeper than the change in flux, which no boiling law gives.
        Returns the runs that hold another face.
        """
        faces, marched = self.faces[lanes], stations[lanes]
        flux, film, is_free = marched["heat_flux"], 1 / marched["htc"], faces["stride"] == 0
        change = marched["outer_resistance"] - faces["resistance"]
        kelvins = np.abs(flux * change * is_free).reshape(-1, self.faces_a_run)
        least = np.maximum(AMONG_THE_LARGEST * kelvins.max(1, keepdims=True), LEAST_LEAP)
        leaps = (kelvins > least).reshape(faces.shape)
        leaps &= np.abs(change / film) > np.abs(flux / faces["flux"] - 1)

        is_reversal = np.abs(change + faces["leap"]) < SAME_LEAP * np.abs(change)
        np.copyto(faces["reversals"], (faces["reversals"] + 1) * is_reversal, where=leaps)
        np.copyto(faces["leap"], change, where=leaps)
        np.copyto(faces["film_leap"], film - faces["film"], where=leaps)
        holds = leaps & (faces["reversals"] >= REVERSALS)
        faces["stride"][holds] = 0.25
        for name, now in (
            ("flux", flux),
            ("film", film),
            ("resistance", marched["outer_resistance"]),
        ):
            np.copyto(faces[name], np.where(holds, 0.5 * (faces[name] + now), now), where=is_free)
        self.faces[lanes] = faces
        return holds.reshape(kelvins.shape).any(1)

    def follow(
        self, stations: np.ndarray, lanes: np.ndarray, is_balanced: np.ndarray
    ) -> np.ndarray:
        """Let go of the faces that have left their jump, and bisect in the runs that are balanced.

        Returns the runs in which a face has moved.
        """
        rows, places = np.nonzero(self.faces["stride"][lanes])
        own, runs = (lanes[rows], places), rows * self.faces.shape[1] // self.faces_a_run
        held = self.faces[own]
        side = (stations["outer_resistance"][own] - held["resistance"]) / held["leap"]
        moves = np.abs(held["stride"] * held["leap"] * held["flux"]) > SHORTEST_STRIDE
        moves &= is_balanced[runs]
        held["offset"] += moves * np.copysign(held["stride"], side)
        held["stride"][moves] *= 0.5
        held[~(np.abs(side) < MOVED_AWAY)] = 0
        self.faces[own] = held
        return np.bincount(runs, moves, len(is_balanced)) > 0

    def impose(self, lanes: np.ndarray, stations: np.ndarray, rows: np.ndarray) -> None:
        """Give the held faces of these lanes, which are those `rows` of `stations`, their own h."""
        which, places = np.nonzero(self.faces["stride"][lanes])
        held, marched = self.faces[lanes[which], places], stations[rows[which], places]
        film = held["film"] + held["offset"] * held["film_leap"]
        resistance = held["resistance"] + held["offset"] * held["leap"]
        marched["wall_temperature"] += marched["heat_flux"] * (film - 1 / marched["htc"])
        for name in ("outer_wall_temperature", "junction_temperature"):
            marched[name] += marched["heat_flux"] * (resistance - marched["outer_resistance"])
        marched["htc"], marched["outer_resistance"] = 1 / film, resistance
        stations[rows[which], places] = marched
