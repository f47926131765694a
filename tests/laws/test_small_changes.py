"""Law 3: a change of 1e-5 in an input gives the same result."""

import pytest

from tests.laws import hardware
from tests.laws.judging import SAMPLES, assert_holds, differences
from tubesim import simulate

NUDGE = 1 + 1e-5


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("make", [*hardware.KINDS.values(), hardware.stave])
def test_a_slightly_higher_flow_gives_the_same_result(make, count):
    def law(make, dice):
        result = simulate(case := make(dice))
        nudged = case.updated({"flow.mass_flow": NUDGE * case.flow.mass_flow})
        return result.status, differences(result, simulate(nudged))

    assert_holds(law, make, count, seed=3)


@pytest.mark.parametrize("count", SAMPLES)
def test_slightly_more_heat_on_one_of_several_equal_tubes_gives_the_same_result(count):
    def law(make, dice):
        result = simulate(case := make(dice))
        (tubes,) = case.to_dict()["branch"]
        one = {"name": "one", "heating": {"power": NUDGE * tubes["heating"]["power"]}}
        nudged = case.updated({"branch": [tubes | {"copies": tubes["copies"] - 1}, one]})
        return result.status, differences(result, simulate(nudged))

    assert_holds(law, hardware.bank, count, seed=3)
