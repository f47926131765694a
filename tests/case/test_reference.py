import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from tubesim.case.reference import json_schema, renewed


def test_the_manuals_reference_page_is_current():
    page = (Path(__file__).parents[2] / "docs/case-file.md").read_text("utf-8")
    assert page == renewed(page), "Run: python -m tubesim.case.reference docs/case-file.md"


@pytest.fixture(scope="module")
def editor():
    schema = json.loads(json.dumps(json_schema(), allow_nan=False))
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def test_the_json_schema_accepts_cases_with_and_without_units(cases, editor):
    for case in cases.values():
        editor.validate(case.to_dict())
        editor.validate(tomllib.loads(case.to_toml()))


@pytest.mark.parametrize("channel", [{"diamter": 1}, {"length": -1}, {"shape": "oval"}])
def test_the_json_schema_marks_a_mistake(cases, editor, channel):
    assert not editor.is_valid(cases["tube"].to_dict() | {"channel": channel})
