import math

import numpy as np
import pytest

from tubesim.numerics import roots
from tubesim.numerics.bracketing import iterate
from tubesim.numerics.compiler import Kernel
from tubesim.numerics.elementary import cube_root, exp, fifth_root, log, power


def _elementary(x, out):
    for i in range(x.size):
        out[0, i], out[1, i], out[2, i] = log(x[i]), exp(log(x[i])), power(x[i], 0.37)


compiled = Kernel(_elementary)


def test_compiled_logarithms_and_powers_agree_with_the_librarys():
    x = 10.0 ** np.random.default_rng(0).uniform(-100, 100, 10_000)
    out = np.empty((3, x.size))
    compiled(x, out)
    np.testing.assert_allclose(out, [np.log(x), x, x**0.37], rtol=1e-12)


def _roots(x, out):
    for i in range(x.size):
        out[0, i], out[1, i] = cube_root(x[i]), fifth_root(x[i])


def test_compiled_roots_agree_with_the_librarys():
    x = np.r_[0.0, -1.0, 10.0 ** np.random.default_rng(0).uniform(-100, 100, 10_000)]
    out = np.empty((2, x.size))
    Kernel(_roots)(x, out)
    assert (out[:, 0] == 0).all() and np.isnan(out[:, 1]).all()
    np.testing.assert_allclose(out[:, 2:], [np.cbrt(x[2:]), x[2:] ** 0.2], rtol=1e-13)


def test_a_power_of_zero_vanishes_and_that_of_a_negative_number_is_nan():
    out = np.empty((3, 3))
    compiled(np.array([0.0, -1.0, math.nan]), out)
    assert out[2, 0] < 1e-300 and power(0.0, 0.37) < 1e-300
    assert np.isnan(out[:, 1:]).all() and math.isnan(power(-1.0, 0.37))


@pytest.mark.parametrize(
    ("residual", "root"),
    [
        (lambda x: x**3 - 2, 2 ** (1 / 3)),
        (lambda x: np.arctan(50 * (x - 700)), 700),
        (lambda x: np.where(x < 3, -np.inf, np.sqrt(np.abs(x - 3)) - 0.01), 3.0001),
        (lambda x: np.where(x < 1.5, x - 2, x), 1.5),
    ],
    ids=["smooth", "flat and far", "beside a failure", "a jump"],
)
def test_the_root_finder_closes_in_from_any_start(residual, root):
    def settled(_, search):
        return (np.abs(search.last_residual) < 1e-11) | (search.high - search.low < 1e-11)

    starts = roots.start(np.array([-40.0, 0.1, 2.0, 1e4]), 1.0, 0.5)
    found = iterate(lambda _, x: residual(x), starts, settled)
    assert found.last_guess == pytest.approx(root, abs=1e-9)
