"""What a result says of its models, and what a damaged one must not bring in."""

import json

import pytest

import tubesim
from tubesim.views.run.summary import summary_text


def test_the_models_of_an_exchangers_outside_are_in_its_result_and_citations():
    case = tubesim.load_example("tube_in_tube")
    result = tubesim.simulate(case)
    assert result.models["annulus_htc"] == result.models["annulus_friction"] == "gnielinski_2009"
    assert "annulus_htc" in result.part("first").called
    assert "Annulus, heat transfer" in summary_text(result)
    assert "% annulus_htc gnielinski_2009" in tubesim.cite(case)


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: stored["summary"].update(heat_rate="41 W"),
        lambda stored: stored["parts"][0]["summary"].update(heat_rate=True),
        lambda stored: stored["profile"].update(z=list(map(str, stored["profile"]["z"]))),
    ],
)
def test_text_in_place_of_a_stored_number_is_refused(tmp_path, damage):
    stored = tubesim.simulate(tubesim.load_example("microtube")).to_dict()
    damage(stored)
    (tmp_path / "result.json").write_text(json.dumps(stored), encoding="utf-8")
    with pytest.raises(tubesim.InputError, match=r"is damaged.*number"):
        tubesim.load_result(tmp_path)
