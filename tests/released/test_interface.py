"""Whatever the release offered is still offered. interface.json is never edited."""

import json
import runpy
from pathlib import Path

import pytest

import tubesim
from tubesim.case.schema.models import default_models

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "interface.json").read_bytes())
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE / "interface.py"))["interface"]()


def test_every_call_of_a_released_function_still_binds(today):
    assert RELEASED["python"].keys() <= today["python"].keys()
    for name, old in RELEASED["python"].items():
        new = today["python"][name]
        positional = [parameter for parameter in old if parameter[1] in BY_POSITION]
        assert new[: len(positional)] == positional, name
        assert [parameter for parameter in old if parameter not in new] == [], name
        added = [parameter for parameter in new if parameter not in old]
        assert all(default is not None or "VAR" in kind for _, kind, default in added), name


def test_every_command_keeps_its_options_and_needs_no_new_one(today):
    for command, old in RELEASED["commands"].items():
        new = today["commands"][command]
        assert {option: new.get(option) for option in old} == old, command
        assert not any(new[option]["required"] for option in new.keys() - old.keys()), command


def test_every_case_key_keeps_its_default_and_its_choices(today):
    """The released default of a model is now that of `models.preset = "none"`."""
    single_models = default_models("circular", "none")
    for key, old in RELEASED["case_keys"].items():
        new = today["case_keys"][key]
        table, _, name = key.rpartition(".")
        if not key.endswith("models.preset"):
            default = single_models.get(name) if table.endswith("models") else new["default"]
            assert default == old["default"], key
        assert set(old["choices"]) <= set(new["choices"]), key


def test_every_model_keeps_its_id():
    assert set(RELEASED["models"]) <= {f"{model.kind} {model.id}" for model in tubesim.models()}


def test_results_keep_their_fields():
    examples = HERE.parents[1] / "examples"
    plate = tubesim.load_case(examples / "cold_plate_hot_spot.toml").updated({"solver.groups": 3})
    cases = [plate, examples / "co2_line.toml", examples / "water_condenser.toml"]
    results = [tubesim.simulate(case) for case in cases]
    for part, fields in RELEASED["fields"].items():
        assert set(fields) <= {name for result in results for name in getattr(result, part) or ()}


def test_the_manual_still_explains_every_warning_code_or_the_changelog_says_that_it_went():
    manual = (HERE.parents[1] / "docs" / "results.md").read_text(encoding="utf-8")
    manual += (HERE.parents[1] / "CHANGELOG.md").read_text(encoding="utf-8")
    codes = [code for code in RELEASED["warning_codes"] if not code.endswith("_range")]
    assert [code for code in codes if f"`{code}`" not in manual] == []
