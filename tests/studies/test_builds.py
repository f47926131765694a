"""Tolerances that are drawn for each channel or copy apart, against laminar flow in closed form."""

import numpy as np
import pytest

import tubesim
from tubesim import InputError
from tubesim.studies import tolerances

WATER = {"mass_flow": "1 g/s", "inlet_pressure": "2 bar", "inlet_temperature": "20 C"}
TUBE = {"diameter": "1 mm", "length": "2 m"}
SINK = {"width": "8 mm", "fin_thickness": "0.3 mm", "base_thickness": "1 mm", "material": "copper"}
COUNT = 16


def case_of(**tables) -> tubesim.Case:
    return tubesim.Case(fluid="water", flow=WATER, **tables)


def spread_of(case, given, **more):
    return tubesim.uncertainty(case, given, scatter=False, samples=128, threads=1, **more)


def deviation(spread, field="pressure_drop") -> float:
    return float(np.log(spread.samples[field]).std())


PLATE = case_of(channel={"width": "0.2 mm", "height": "2 mm", "length": "0.2 m"}, heat_sink=SINK)
ALIKE = {
    "a bank": (case_of(channel=TUBE | {"count": COUNT}), "channel.diameter"),
    "copies": (case_of(channel=TUBE, branch=[{"copies": COUNT}]), "channel.diameter"),
    "copies of banks, by a parameter": (
        case_of(
            parameters={"bore": "1 mm"},
            branch=[
                {"name": "a", "copies": 3, "channel": TUBE | {"diameter": "$bore", "count": 4}},
                {"like": "a"},
            ],
        ),
        "parameters.bore",
    ),
    "a plate": (PLATE.updated({"solver.cells": 10}), "channel.height"),
}


@pytest.mark.parametrize("name", ALIKE)
def test_sixteen_channels_that_differ_average_out_to_a_quarter_of_the_scatter(name):
    case, key = ALIKE[name]
    together, apart = (spread_of(case, {key: f"1 % sigma{each}"}) for each in ("", " each"))
    assert apart.failed == 0
    # 128 samples give a standard deviation to 6 %.
    assert deviation(apart) == pytest.approx(deviation(together) / COUNT**0.5, rel=0.2)
    assert "move together" in " ".join(repr(together).split())
    assert "move together" not in " ".join(repr(apart).split())


def test_the_share_of_builds_that_pass_is_that_in_which_every_copy_does():
    """Each copy takes 10 ± 1 W evenly, and one that takes over 10.8 W is too warm."""
    branch = {"name": "tube", "copies": 4, "heating": {"power": "10 W"}}
    branch["inlet_loss_coefficient"] = 1e4  # which holds the flows equal
    case = case_of(channel=TUBE, branch=[branch]).updated({"flow.inlet_pressure": "20 bar"})
    limit = tubesim.simulate(case.updated({"branch.tube.heating.power": 10.8})).summary
    hottest = f"<= {limit['max_wall_temperature']} K"
    case = case.updated({"limits": {"tube.max_wall_temperature": hottest}})
    shares = [
        spread_of(case, {"branch.tube.heating.power": f"1 W uniform{each}"}).pass_probability
        for each in ("", " each")
    ]
    assert shares[0] == pytest.approx(0.9, abs=0.01)
    assert shares[1] == pytest.approx(0.9**4, abs=0.1)  # 2.4 standard errors


def test_a_plates_drawn_restrictions_give_the_run_of_the_same_list(monkeypatch):
    steps = np.linspace(-60, 60, COUNT)
    monkeypatch.setattr(tolerances.Tolerance, "values", lambda own, z: own.nominal + steps + 0 * z)
    plate = PLATE.updated({"heat_sink.inlet_loss_coefficient": 100, "heating.power": 100})
    plate = plate.updated({"solver.cells": 10, "solver.groups": 2})
    listed = plate.updated({"heat_sink.inlet_loss_coefficient": 100 + steps})
    given = {"heat_sink.inlet_loss_coefficient": "1 each"}
    found = tubesim.uncertainty(plate, given, scatter=False, samples=16).samples
    for field in ("pressure_drop", "max_wall_temperature"):
        assert found[field][0] == pytest.approx(tubesim.simulate(listed).summary[field], rel=1e-5)


def test_channels_of_unequal_width_take_up_all_the_heat():
    plate = PLATE.updated({"heating.power": 100, "solver.cells": 10})
    spread = spread_of(plate, {"channel.width": "20 um each"})
    assert spread.failed == 0
    assert spread.samples["heat_rate"].tolist() == pytest.approx([100] * 128, rel=1e-5)
    hottest = spread.summary.loc["max_wall_temperature"]
    assert hottest["p16"] > hottest["nominal"]  # since the narrowest channel gets the least flow


def test_a_build_that_draws_the_impossible_is_counted_and_explained():
    plate = PLATE.updated({"heat_sink.inlet_loss_coefficient": 1, "solver.cells": 10})
    spread = spread_of(plate, {"heat_sink.inlet_loss_coefficient": "100 % each"})
    assert 0 < spread.failed < 128 and "inlet_loss_coefficient" in spread.failures[0].message


@pytest.mark.parametrize(
    ("case", "key", "said"),
    [
        (PLATE, "flow.mass_flow", "only one value"),
        (case_of(channel=TUBE | {"count": 501}), "channel.diameter", "more than 500"),
        (PLATE.updated({"channel.outlet_height": "3 mm"}), "channel.width", "tapered"),
    ],
)
def test_each_is_refused_where_nothing_can_differ(case, key, said):
    with pytest.raises(InputError, match=said):
        spread_of(case, {key: "1 % each"})
