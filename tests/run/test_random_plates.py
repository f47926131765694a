"""Hot-spot plates without inlet restrictions, whose channels starve."""

import runpy
from collections import Counter
from pathlib import Path

import pytest

from tubesim import simulate

RANDOM = runpy.run_path(str(Path(__file__).parents[1] / "random_plates.py"))


@pytest.mark.parametrize(
    "count",
    [
        3,
        pytest.param(30, marks=pytest.mark.exhaustive),
        pytest.param(200, marks=pytest.mark.survey),
    ],
)
def test_random_hot_spot_plates_converge(count):
    found = Counter(simulate(RANDOM["hot_spot_plate"](seed)).status for seed in range(count))
    assert found["not_converged"] <= 0.01 * count and found["ok"] >= 0.9 * count, found
