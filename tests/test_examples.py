from pathlib import Path

import pytest

import tubesim

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.toml"))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_runs_and_its_stored_case_runs_the_same(path):
    result = tubesim.simulate(path)
    assert result.status == ("out_of_range" if path.stem == "falling_branch" else "ok")
    assert tubesim.simulate(result.to_dict()["case"]).summary == result.summary
