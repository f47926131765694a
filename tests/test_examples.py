from functools import cache
from pathlib import Path

import pytest

import tubesim
from tubesim.views.run.warnings import warnings_text

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.toml"))
SLOW = {"rack": pytest.mark.exhaustive}
result_of = cache(tubesim.simulate)


@pytest.mark.parametrize(
    "path", [pytest.param(path, id=path.stem, marks=SLOW.get(path.stem, ())) for path in EXAMPLES]
)
def test_an_example_runs_and_its_stored_case_runs_the_same(path):
    result = result_of(path)
    assert result.status == ("out_of_range" if path.stem == "falling_branch" else "ok")
    assert tubesim.simulate(result.to_dict()["case"]).summary == result.summary


# The examples that are there to show a danger.
MEANT = {"microtube", "gpu", "cold_plate_hot_spot", "falling_branch"}


@pytest.mark.exhaustive
def test_few_examples_print_a_warning_and_only_those_that_are_meant_to_print_a_burnout():
    printed = {path.stem: warnings_text(result_of(path).warnings) for path in EXAMPLES}
    others = {name: text for name, text in printed.items() if text and name not in MEANT}
    assert len(others) <= len(EXAMPLES) / 3, others
    assert not any("dry out" in text or "burn out" in text for text in others.values())
    assert printed["microtube"].count("Danger") == 1 and "1.03 times" in printed["microtube"]
