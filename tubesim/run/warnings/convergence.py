"""What a run says of the equations that it leaves open."""

from collections.abc import Iterator

import numpy as np

from tubesim.run.candidate import Candidate
from tubesim.run.solution import Solution

# The solver measures a residual on a scale of its own, which may be this many times as large.
SCALE_ALLOWANCE = 10.0


def _over_their_aims(solution: Solution) -> np.ndarray:
    """Each residual (rows) of each run over its aim; 0 where it is not known."""
    each = [values / tolerance.aim for tolerance, values in solution.residuals.items()]
    ratios = np.reshape(each, (-1, len(solution.status)))
    return np.where(np.isfinite(ratios), ratios, 0.0)


def largest_residual(solution: Solution, run: int) -> str:
    """A sentence that names the unknown which is furthest from its aim; none if all are met."""
    ratios = _over_their_aims(solution)[:, run]
    if not (ratios > 1).any():
        return ""
    tolerance, values = list(solution.residuals.items())[ratios.argmax()]
    return (
        f"The residual in {tolerance.unknown} is {values[run]:.2g} {tolerance.unit}, "
        f"where the aim is {tolerance.aim:g}."
    )


def of_convergence(solution: Solution) -> Iterator[Candidate]:
    def sentence(run: int) -> str:
        return f"The solver came no nearer, as on a model's jump. {largest_residual(solution, run)}"

    is_loose = (_over_their_aims(solution) > SCALE_ALLOWANCE).any(0)
    yield Candidate("loose_convergence", is_loose & (solution.status == 0), sentence)
