"""Least squares on logarithms, with confidence intervals and a measure of collinearity."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# The logarithm of each row's prediction, from the logarithm of the factor that is being fitted.
Response = Callable[[np.ndarray], np.ndarray]

CONFIDENCE = 0.95
FEWEST_RUNS = 5  # to estimate the scatter between runs from
_SINGULAR = 1e8  # a variance inflation that leaves no exponent to speak of
_STEP = 1e-2  # in the logarithm of the factor, for the slope of the response


class Solution(NamedTuple):
    estimates: np.ndarray  # ln C, then the exponents
    jacobian: np.ndarray
    residuals: np.ndarray  # these two over the rows that were fitted


def least_squares(
    design: np.ndarray, target: np.ndarray, response: Response, rows: np.ndarray
) -> Solution:
    """Fit the constants to these rows, less any that the response has no value for at the start.

    The search starts from the linear fit, which is the answer if the response is the factor itself.
    """
    from scipy import optimize

    def residuals(estimates: np.ndarray) -> np.ndarray:
        return target - response(design @ estimates)

    def jacobian(estimates: np.ndarray) -> np.ndarray:
        factor = design @ estimates
        slope = (response(factor + _STEP) - response(factor - _STEP)) / (2 * _STEP)
        return design * np.nan_to_num(slope)[:, None]

    unfitted = residuals(np.zeros(design.shape[1]))
    known = rows & np.isfinite(unfitted)
    start = np.linalg.lstsq(design[known], unfitted[known])[0]
    sound = rows & np.isfinite(residuals(start))
    found = optimize.least_squares(
        lambda estimates: residuals(estimates)[sound],
        start,
        lambda estimates: -jacobian(estimates)[sound],
        x_scale="jac",
        ftol=1e-10,
        xtol=1e-6,
    )
    return Solution(found.x, -found.jac, found.fun)


def half_widths(solution: Solution, runs: np.ndarray | None) -> np.ndarray:
    """The half-widths of the 95 % confidence intervals. `runs` numbers the run of each row.

    The points of one run share its errors, so they count for less than independent ones. The
    jackknife over whole runs allows for that, and the wider of the two intervals is taken.
    """
    from scipy.special import stdtrit

    _, jacobian, residuals = solution
    count, unknowns = jacobian.shape
    level, normal = (1 + CONFIDENCE) / 2, jacobian.T @ jacobian
    variance = np.diag(np.linalg.inv(normal)) * (residuals @ residuals) / (count - unknowns)
    widths = stdtrit(count - unknowns, level) * np.sqrt(variance)
    if runs is None or len(runs) != count or (total := runs.max() + 1) < FEWEST_RUNS:
        return widths
    own, pull = np.zeros((total, unknowns, unknowns)), np.zeros((total, unknowns))
    np.add.at(own, runs, jacobian[:, :, None] * jacobian[:, None, :])
    np.add.at(pull, runs, jacobian * residuals[:, None])
    shifts = (np.linalg.pinv(normal - own, rcond=1e-14, hermitian=True) @ pull[:, :, None])[:, :, 0]
    between = (total - 1) / total * np.sum(shifts**2, axis=0)
    return np.maximum(widths, stdtrit(total - 1, level) * np.sqrt(between))


class Dependence(NamedTuple):
    inflation: float  # of this exponent's variance, by the other groups
    partners: list[int]  # the groups that it follows

    @property
    def is_exact(self) -> bool:
        return self.inflation >= _SINGULAR


def dependences(logs: np.ndarray, centred: bool = True) -> list[Dependence]:
    """How well each column, none of them constant, is explained by the others.

    With `centred`, a constant helps to explain it, as the coefficient of a power law does.
    """
    standard = logs - centred * logs.mean(axis=0)
    standard = standard / np.sqrt(np.mean(standard**2, axis=0)).clip(1e-300)
    found = []
    for index in range(logs.shape[1]):
        others = np.delete(np.arange(logs.shape[1]), index)
        weights = np.linalg.lstsq(standard[:, others], standard[:, index])[0]
        left = np.mean((standard[:, index] - standard[:, others] @ weights) ** 2)
        matter = np.abs(weights) > 0.1 * np.abs(weights).max(initial=0)
        found.append(Dependence(1 / max(left, 1 / _SINGULAR), others[matter].tolist()))
    return found
