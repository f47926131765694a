"""`recommended` as a model, at given conditions."""

import json

import numpy as np
import pytest

import tubesim

STATE = {"saturation_temperature": "20 C", "mass_flux": 300, "heat_flux": 1e4, "quality": 0.4}


def boiling(model, diameter, **changes):
    return tubesim.evaluate("boiling", model, "R134a", diameter=diameter, **STATE | changes)


def test_each_point_gets_its_own_model_and_the_change_is_told():
    with pytest.warns(UserWarning, match="differs .*: kim_mudawar_2013 and liu_winterton_1991"):
        found = boiling("recommended", [[1e-3, 9e-3], [9e-3, 1e-3]])
    small, large = boiling("kim_mudawar", 1e-3), boiling("liu_winterton", 9e-3)
    assert found.tolist() == [[small, large], [large, small]]


def test_no_points_give_no_values():
    assert boiling("recommended", np.empty(0)).shape == (0,)


def test_the_rules_need_the_channels_size():
    with pytest.raises(tubesim.InputError, match="depends on the channel's size") as raised:
        tubesim.evaluate("void_fraction", "recommended", "R134a", pressure=5e5, quality=0.5)
    assert raised.value.key == "diameter"


def test_point_names_the_recommended_model_and_the_reason(cli):
    conditions = [f"{name}={value}" for name, value in STATE.items()]
    words = ["point", "boiling", "recommended", "cooper", "fluid=R134a", "diameter=9mm"]
    words += conditions
    answer = json.loads(cli(*words, "--json").out)
    assert answer["recommended"]["model"] == "liu_winterton_1991"
    assert [row["model"] for row in answer["results"]] == ["liu_winterton_1991", "cooper_1984"]
    assert answer["recommended"]["reason"] in cli(*words).out


@pytest.mark.parametrize("words", [["recommended", "friction"], ["friction", "recommended"]])
def test_models_lists_the_rules_of_a_kind(cli, words):
    rules = json.loads(cli("models", *words, "--json").out)
    assert {rule["kind"] for rule in rules} == {"friction"}
    assert rules[-1]["where"] == "up to 6 mm"
