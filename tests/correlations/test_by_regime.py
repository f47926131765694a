import numpy as np
import pytest

from tubesim.correlations.catalogue import find_model


def htc(id, p):
    return find_model("boiling", id).function(p)


def test_chens_prandtl_variant_gives_the_separately_computed_value(make_point):
    assert htc("chen_1966_prandtl", make_point(wall_superheat=3)) == pytest.approx(9688, rel=5e-3)


@pytest.mark.parametrize(
    ("quality", "id"),
    [(0.03, "shah_1982"), (0.35, "chen_1966_prandtl"), (0.8, "gungor_winterton_1987")],
)
def test_each_regime_takes_its_correlation_on_the_heated_diameter(make_point, quality, id):
    gap = make_point(quality=quality, wall_superheat=3, heated_diameter=2e-3, heated_fraction=0.5)
    tube = make_point(quality=quality, wall_superheat=3, diameter=2e-3)
    assert htc("bar_cohen_rahim_2007", gap) == pytest.approx(htc(id, tube))


def test_h_passes_from_one_regime_to_the_next_with_no_jump_but_shahs_own(make_point):
    p = make_point(wall_superheat=3)
    qualities = np.arange(0.1, 0.7, 5e-4)
    found = [htc("bar_cohen_rahim_2007", p._replace(quality=x)) for x in qualities]
    assert found[0] == htc("shah_1982", p._replace(quality=0.1))
    switch = find_model("boiling", "bar_cohen_rahim_2007").switches[0]
    announced = np.diff([switch(p._replace(quality=x)) > 0 for x in qualities])
    assert abs(np.diff(np.log(found)))[~announced].max() < 0.02
