import json
import math
from pathlib import Path

import pytest

from tubesim import load_result

EXAMPLES = Path(__file__).parents[2] / "examples"
MICROTUBE = EXAMPLES / "microtube.toml"


def test_a_printed_example_runs_and_writes_its_files(cli, tmp_path):
    (tmp_path / "case.toml").write_text(cli("example", "microtube").out, encoding="utf-8")
    run = cli("run", tmp_path / "case.toml", "--out", tmp_path / "out")
    assert run.status == 0
    assert "takes up 41.5 W" in run.out  # q pi D L
    assert "Warnings" in run.err and "Warnings" not in run.out
    written = {file.name for file in (tmp_path / "out").iterdir()}
    assert written == {"result.json", "profile.csv", "profile.png", "pressure_enthalpy.png"}
    assert load_result(tmp_path / "out").status == "ok"


def test_json_stands_alone_and_follows_the_settings(cli):
    run = cli("run", MICROTUBE, "--json", "--set", "heating.heat_flux=1 W/cm2")
    heat_rate = json.loads(run.out)["summary"]["heat_rate"]
    assert heat_rate == pytest.approx(1e4 * math.pi * 1.1e-3 * 0.3)


def test_a_choked_run_exits_with_1_and_still_prints_json(cli):
    run = cli(
        "run", MICROTUBE, "--json", "--set=flow.mass_flux=6000", "--set=flow.inlet_pressure=2bar"
    )
    assert (run.status, json.loads(run.out)["status"]) == (1, "choked")
    assert "chokes" in run.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "absent.toml"], "absent.toml"),
        (["run", MICROTUBE, "--set", "flow.mas_flux=1"], "mass_flux"),
        (["run", MICROTUBE, "--out", MICROTUBE], "Cannot write"),
        (["example", "microtub"], '"microtube"'),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, arguments, words):
    run = cli(*arguments)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_every_example_is_listed_with_a_description(cli):
    listed = dict(line.split(maxsplit=1) for line in cli("example").out.splitlines() if line)
    assert {path.stem for path in EXAMPLES.glob("*.toml")} <= set(listed)


def test_the_schema_is_json(cli):
    assert "fluid" in json.loads(cli("schema").out)["properties"]
