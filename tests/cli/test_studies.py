"""What the commands of the studies have in common."""

import json
from pathlib import Path

import pytest

import tubesim

TUBE = Path(__file__).parents[2] / "examples" / "microtube.toml"


@pytest.mark.parametrize(
    "line",
    [
        "sweep --vary flow.mass_flux=300,400 --field mean_htc,charge",
        "compare --model kim_mudawar,cooper",
        "uncertainty --samples 16 --seed 3 --threads 1",
        "map",
        "size --vary channel.length=0.1:1m --target outlet_quality=0.5 --seed 3 --no-check",
        "stability",
    ],
)
def test_the_json_of_a_study_holds_its_format_its_version_and_a_case_to_run(cli, line):
    command, *options = line.split()
    ran = cli(command, TUBE, *options, "--set", "flow.inlet_pressure=9 bar", "--json")
    answer = json.loads(ran.out, parse_constant=pytest.fail)
    assert (ran.status, answer["format"], answer["version"]) == (0, 1, tubesim.__version__)
    assert tubesim.simulate(answer["case"]).summary["inlet_pressure"] == pytest.approx(9e5)
