"""Laws 1 to 3 for the analysis of oscillations: the same counts, and the same least damped mode."""

import numpy as np
import pytest

from tests.laws import hardware, matrix
from tests.laws import test_how_it_is_written as written
from tests.laws.judging import assert_holds
from tubesim import simulate
from tubesim.run.driver import solve_case
from tubesim.run.least_damped import Obstacle
from tubesim.run.oscillation import find_oscillations
from tubesim.run.statuses import STATUSES
from tubesim.solver.dynamics.modes import Effort

KINDS = [*hardware.KINDS.values(), hardware.stave, hardware.bank]
SAMPLES = [4, pytest.param(100, marks=pytest.mark.survey)]
SAME_MODE = 0.03  # the difference in growth rate, over |s|


def analysed(case, density=1.0, held=True, keeps_even=True):
    """The run's status and its modes: between two pressures if `held`, so that any may swing."""
    solution = solve_case(case, keeps_even)
    modes = find_oscillations(solution, True, np.zeros(1) if held else None, Effort(density))
    return STATUSES[solution.status[0]][0], modes


def differences(first, second):
    """A run with a steady state must have a count. A mode is compared where both runs seek it."""
    if first.obstacle[0] or second.obstacle[0]:
        obstacles = {first.obstacle[0], second.obstacle[0]}
        return None if obstacles in ({Obstacle.NO_STEADY_STATE}, {Obstacle.CHOKED}) else obstacles
    counts = [(each.growing[0], each.excursions[0]) for each in (first, second)]
    if counts[0] != counts[1]:
        return counts
    sought = 0.9 * max(first.least_rate[0], second.least_rate[0])
    rates = [max(each.fields["growth_rate"][0], sought) for each in (first, second)]
    size = np.nanmax(np.abs([*rates, first.root[0], second.root[0]]))
    return (first.root, second.root, rates) if np.ptp(rates) > SAME_MODE * size else None


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize(
    ("make", "rewritten"),
    [
        (hardware.tube, written.cut_anywhere),
        (hardware.line, written.as_one_tube),
        (hardware.bank, written.written_out),
        (hardware.bank, written.as_count),
    ],
)
def test_how_it_is_written_does_not_change_the_modes(make, rewritten, count):
    def law(make, dice):
        status, modes = analysed(case := make(dice))
        return status, differences(modes, analysed(rewritten(case, dice))[1])

    # One is known to fail, by the default cells' error: line 2 has 18 growing modes, or 20.
    assert_holds(law, make, count, seed=1, known_share=(make is hardware.line) / count)


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("make", KINDS)
def test_twice_the_cells_and_the_contours_points_give_the_same_modes(make, count):
    def law(make, dice):
        status, modes = analysed(case := make(dice))
        return status, differences(modes, analysed(case.updated({"solver.cells": 200}), 2.0)[1])

    # The growth rate can feel the grid on which a wall's conduction was solved.
    assert_holds(law, make, count, seed=2, known_share=0.01 * (make is hardware.stave))


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("make", KINDS)
def test_a_slightly_higher_flow_gives_the_same_modes(make, count):
    def law(make, dice):
        status, modes = analysed(case := make(dice))
        nudged = case.updated({"flow.mass_flow": 1.00001 * case.flow.mass_flow})
        return status, differences(modes, analysed(nudged)[1])

    assert_holds(law, make, count, seed=3)


@pytest.mark.parametrize("count", SAMPLES)
def test_slightly_more_heat_on_one_of_several_equal_tubes_gives_the_same_modes(count):
    def law(make, dice):
        status, modes = analysed(case := make(dice), held=False, keeps_even=False)
        (tubes,) = case.to_dict()["branch"]
        one = {"name": "one", "heating": {"power": 1.00001 * tubes["heating"]["power"]}}
        nudged = case.updated({"branch": [tubes | {"copies": tubes["copies"] - 1}, one]})
        return status, differences(modes, analysed(nudged, held=False, keeps_even=False)[1])

    assert_holds(law, hardware.bank, count, seed=3)


@pytest.mark.survey
def test_every_pair_of_features_has_a_count_or_a_reason_in_physics():
    unknown = {}
    for number in matrix.covering_every_pair():
        twin = matrix.with_given_flow(number)
        if (result := simulate(twin)).status == "ok":
            twin = matrix.with_its_boundary(number, twin, result.summary)
        if (obstacle := analysed(twin, held=False)[1].obstacle[0]) in (
            Obstacle.NO_SLOPE,
            Obstacle.UNSETTLED,
        ):
            unknown[matrix.KINDS[number]] = obstacle
    assert not unknown
