"""How far each unknown of an iteration may move at once."""

import numpy as np

FIRST, LONGEST = 0.3, 0.6  # as fractions of the unknown
CLOSED = 1e-10  # a limit this short has closed on a jump


class StepLimit:
    """A limit for each unknown, which closes in on it as bisection would if it keeps turning round.

    So an unknown comes to rest on a steep stretch of its curve, on a jump, or at the edge beyond
    which trials fail, while the others go on converging.
    """

    def __init__(self, shape: int | tuple[int, ...]) -> None:
        self.limit = np.full(shape, FIRST)
        self.last_move, self.last_residual = np.zeros(shape), np.zeros(shape)
        self.streak = np.zeros(shape, int)  # how many moves in a row went the same way

    def learn(self, rows: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """The limit for the next move, given a residual whose sign is that move's direction."""
        limit, last = self.limit[rows], self.last_move[rows]
        no_nearer = ~(np.abs(residual) < 0.5 * np.abs(self.last_residual[rows]))
        no_nearer |= np.isinf(self.last_residual[rows])
        turned = (np.sign(residual) * last < 0) & no_nearer
        self.streak[rows] = streak = np.where(turned, 0, self.streak[rows] + 1)
        shorter = 0.5 * np.clip(np.abs(last), 0.2 * limit, limit)
        longer = np.minimum(limit * np.select([streak > 2, streak > 1], [2.0, 1.0], 0.8), LONGEST)
        longer = np.where(no_nearer, longer, np.minimum(2 * limit, LONGEST))
        self.limit[rows] = np.maximum(np.where(turned, shorter, longer), 0.1 * CLOSED)
        self.last_residual[rows] = residual
        return self.limit[rows]

    def moved(self, rows: np.ndarray, move: np.ndarray) -> None:
        self.last_move[rows] = move
