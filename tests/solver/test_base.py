"""The modes of a heat sink's base, and the temperature under its dies."""

import math

import numpy as np
import pytest

from tubesim.solver.network.couplings.base_modes import ModesAlong, between_strips, modes_across
from tubesim.solver.network.couplings.chips import Source
from tubesim.solver.network.couplings.footprint import Footprint, SurfaceGrid


def test_a_small_source_on_a_thick_base_is_one_on_a_half_space():
    """Carslaw and Jaeger: the centre of a square of side a rises by 2 ln(1 + √2) q a / (π k)."""
    edges = np.array([0.049, 0.051])
    footprint = Footprint(0.1, 0.1, 0.05, 100.0, 10, (Source(edges, edges, np.ones((1, 1)), 0.0),))
    surface = SurfaceGrid(footprint, np.array([0, 0.1]), 10).surface(1.0, *np.zeros((2, 1, 11)))
    half_space = 2 * math.log(1 + math.sqrt(2)) / (math.pi * 100 * 0.002)
    assert surface.die_peaks[0] == pytest.approx(half_space, rel=0.01)


@pytest.mark.parametrize("passes", [1, 2, 6])
def test_the_modes_along_the_passes_keep_the_values_and_their_mean_square(passes):
    along, values = ModesAlong(passes, 5), np.random.default_rng(0).normal(size=(3, passes, 6))
    modes = along.analyse(values)
    assert along.synthesise(modes) == pytest.approx(values)
    assert (modes**2).sum(1) == pytest.approx((along.weights * values**2).sum((1, 2)))


def test_unequal_groups_have_the_long_modes_of_the_whole_width():
    shares = np.geomspace(1, 4, 12) / np.geomspace(1, 4, 12).sum()
    assert modes_across(shares[None])[1][0, :3] == pytest.approx(np.pi * np.arange(3), rel=5e-3)


def test_a_smooth_floor_is_recovered_from_the_means_of_its_groups():
    edges, places = np.linspace(0, 1, 11) ** 1.3, np.linspace(0, 1, 50)
    means = np.diff(np.sin(np.pi * edges)) / (np.pi * np.diff(edges))
    found = between_strips(edges, places, 10.0) @ means
    assert found == pytest.approx(np.cos(np.pi * places), abs=1e-3)
