"""The limit on BLAS's threads ends with the last solver that needs it."""

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import tubesim
from tubesim.numerics import blas


def threads():
    found = [each for each in threadpool_info() if "numpy" in each["filepath"]]
    if not found:
        pytest.skip("this NumPy brings no BLAS of its own")
    return found[0]["num_threads"]


def test_overlapping_solvers_give_the_users_setting_back():
    first, second = blas.on_one_thread(), blas.on_one_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == 1
        second.__exit__(None, None, None)
        assert threads() == 2
        tubesim.simulate(tubesim.load_example("cold_plate"))
        assert threads() == 2
