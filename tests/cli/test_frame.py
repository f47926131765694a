import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest

import tubesim
from tubesim.cli import COMMANDS, example
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import pairs
from tubesim.cli.output import print_json


def test_help_imports_no_heavy_library():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tubesim", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "CoolProp", "pandas", "matplotlib", "pint", "pydantic"}
    assert all(name in run.stdout for name in COMMANDS)


def test_help_describes_six_commands_and_names_the_rest_by_use(cli):
    everyday, _, rest = cli("--help").out.partition("Commands:")[2].partition("More commands")
    assert len(re.findall(r"^  \w", everyday, re.MULTILINE)) == 6 and "..." not in everyday
    assert re.search(r"test section +plan, .*reduce", rest)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(cli, name):
    assert f"Usage: tubesim {name}" in cli(name, "--help").out


def test_the_version_is_printed(cli):
    assert cli("--version").out == f"tubesim {tubesim.__version__}\n"


def test_the_shell_completes_a_command():
    asking = {"_TUBESIM_COMPLETE": "complete_bash", "COMP_WORDS": "tubesim exa", "COMP_CWORD": "1"}
    printed = subprocess.check_output([sys.executable, "-m", "tubesim"], env=os.environ | asking)
    assert printed.split() == [b"example"]


def fail_with(monkeypatch, error):
    def fail():
        raise error

    monkeypatch.setattr(example, "example_files", fail)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (tubesim.InputError("bad [key]"), 2, "bad [key]"),
        (PermissionError(13, "Permission denied", "a.toml"), 2, "a.toml: Permission denied"),
        (NoSolutionError("choked"), 1, "choked"),
        (KeyboardInterrupt(), 130, "Interrupted"),
        (ZeroDivisionError("two\nlines"), 70, "TUBESIM_DEBUG"),
    ],
)
def test_a_failure_is_one_line_and_a_status(cli, monkeypatch, error, status, words):
    monkeypatch.delenv("TUBESIM_DEBUG", raising=False)
    fail_with(monkeypatch, error)
    run = cli("example")
    assert (run.status, run.out, run.err.count("\n")) == (status, "", 1)
    assert words in run.err


def test_debugging_lets_the_traceback_through(cli, monkeypatch):
    monkeypatch.setenv("TUBESIM_DEBUG", "1")
    fail_with(monkeypatch, ZeroDivisionError())
    with pytest.raises(ZeroDivisionError):
        cli("example")


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "tubesim", "example"]
    run = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (run.returncode, run.stderr) == (141, b"")


def test_json_has_null_for_what_is_not_finite(capsys):
    print_json({"a": np.array([1.0, np.nan]), "b": [{"c": np.float32("inf"), "d": np.int8(2)}]})
    assert json.loads(capsys.readouterr().out) == {"a": [1.0, None], "b": [{"c": None, "d": 2}]}


@pytest.mark.parametrize("typed", [["a"], ["=1"], ["a="], ["a=1", "a=2"]])
def test_a_malformed_setting_is_refused(typed):
    with pytest.raises(tubesim.InputError, match="--set"):
        pairs(typed)
