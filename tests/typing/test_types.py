"""The types that a user's editor and type checker see, and that the values have them."""

import inspect
import os
import re
import runpy
import subprocess
import sys
import typing
from importlib.metadata import distributions
from pathlib import Path

import pandas as pd
import pytest

import tubesim
from tubesim.case.keys.table import Subtable, keys_of

SCRIPT = Path(__file__).with_name("users_script.py")
PUBLIC = {name: getattr(tubesim, name) for name in tubesim.__all__}


def tables_within(table, found):
    for key in keys_of(table).values():
        if isinstance(key, Subtable) and key.table not in found:
            found[key.table] = list(keys_of(key.table))
            tables_within(key.table, found)
    return found


def public_members(owner):
    ours = [base for base in owner.__mro__ if base.__module__.startswith("tubesim")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    internal = {"given", "prepared", "stored_as", "unchecked", "alternatives", "required"}
    return sorted(n for n in names - internal if not n.startswith(("_", "model_c", "model_f")))


def revealing_lines():
    """Code that makes mypy print the type of each member of each class that a user meets."""
    members = {cls: public_members(cls) for cls in PUBLIC.values() if inspect.isclass(cls)}
    for number, (cls, names) in enumerate((members | tables_within(tubesim.Case, {})).items()):
        argument = "[float]" if getattr(cls, "__parameters__", ()) else ""
        yield f"import {cls.__module__}"
        yield f"def show_{number}(its: {cls.__module__}.{cls.__name__}{argument}) -> None:"
        yield from (f"    reveal_type(its.{name})  # {cls.__name__}" for name in names)
        yield "    pass"


def test_the_script_calls_each_public_function():
    called = set(re.findall(r"tubesim\.(\w+)\(", SCRIPT.read_text(encoding="utf-8")))
    assert {name for name, value in PUBLIC.items() if inspect.isfunction(value)} <= called


@pytest.mark.exhaustive
def test_strict_mypy_passes_the_script_and_no_member_of_an_answer_is_any(tmp_path):
    if not {"mypy", "pandas-stubs"} <= {each.name for each in distributions()}:
        pytest.skip("mypy and pandas-stubs, of the extra dev, are not installed")
    lines = [*SCRIPT.read_text(encoding="utf-8").splitlines(), *revealing_lines()]
    (tmp_path / "script.py").write_text("\n".join(lines), encoding="utf-8")
    # On the path, and away from this project's settings, tubesim counts as an installed package.
    path = os.pathsep.join([str(SCRIPT.parents[2]), *filter(None, [os.getenv("PYTHONPATH")])])
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--config-file=", "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, [x for x in done.stdout.splitlines() if "Revealed" not in x]
    revealed = re.findall(r'script.py:(\d+): note: Revealed type is "(.*)"', done.stdout)
    assert len(revealed) > 300
    returned = {lines[int(number) - 1]: shown.split("->")[-1] for number, shown in revealed}
    assert [line.strip() for line, shown in returned.items() if "Any" in shown] == []


def is_of(value, kind):
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if hasattr(origin, "dtype"):
        return isinstance(value, origin) and value.dtype.type is typing.get_args(arguments[1])[0]
    if origin is list:
        return isinstance(value, list) and all(is_of(each, arguments[0]) for each in value)
    return isinstance(value, origin if origin in (dict, tuple) else kind)


@pytest.mark.exhaustive
def test_the_script_gets_values_of_those_types_and_frames_with_units(
    tmp_path, monkeypatch, own_models
):
    def checked(value, kind):
        assert is_of(value, kind)
        if isinstance(value, pd.DataFrame):
            numbers = value.index if "nominal" in value else value.select_dtypes("number").columns
            assert set(numbers) <= value.attrs["units"].keys()
        return value

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typing, "assert_type", checked)
    assert runpy.run_path(str(SCRIPT))["runs"].attrs["units"]["flow.mass_flux"] == "kg/m2/s"
