"""Anderson's acceleration of a fixed point, for many problems at once."""

import numpy as np

HISTORY = 4  # steps that it remembers


class Anderson:
    """Anderson's acceleration of a fixed point, for each row apart.

    A row whose miss grows forgets its past steps, which lie across a kink, and takes shorter ones.
    """

    def __init__(self, rows: int, unknowns: int) -> None:
        self.values, self.misses = np.zeros((2, rows, min(HISTORY, unknowns), unknowns))
        self.remembered = np.zeros(rows, int)
        self.error, self.damping = np.full(rows, np.inf), np.ones(rows)

    def forget(self, rows: np.ndarray) -> None:
        """Start these rows afresh."""
        self.remembered[rows], self.error[rows], self.damping[rows] = 0, np.inf, 1.0

    def step(self, rows: np.ndarray, values: np.ndarray, misses: np.ndarray) -> np.ndarray:
        """The values to try next."""
        depth, error = self.values.shape[1], np.linalg.norm(misses, axis=1)
        worse = error > self.error[rows]
        count = np.where(worse & (depth > 1), 0, self.remembered[rows])
        damping = np.clip(self.damping[rows] * np.where(worse, 0.5, 1.5), 0.05, 1.0)
        known = (np.arange(depth) < count[:, None])[:, :, None]
        moves = known * (values[:, None] - self.values[rows])
        changes = known * (misses[:, None] - self.misses[rows])
        gram = changes @ changes.transpose(0, 2, 1)
        ridge = (1e-10 * np.einsum("rii->ri", gram) + 1e-30)[:, :, None] * np.eye(depth)
        weights = np.linalg.solve(gram + ridge, changes @ misses[..., None])
        self.values[rows, count % depth], self.misses[rows, count % depth] = values, misses
        self.remembered[rows], self.error[rows], self.damping[rows] = count + 1, error, damping
        damped = damping[:, None] * misses
        move = damped - (weights * (moves + damping[:, None, None] * changes)).sum(1)
        # An extrapolation against the plain step, or far beyond it, is not to be trusted.
        move = np.where(((move * misses).sum(1) > 0)[:, None], move, damped)
        return values + move * np.minimum(1, 20 * error / np.linalg.norm(move, axis=1))[:, None]
