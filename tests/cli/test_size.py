import json
from pathlib import Path

import pytest

import tubesim

EXAMPLES = Path(__file__).parents[2] / "examples"
PLATE = [EXAMPLES / "cold_plate.toml", "--set", "heat_sink.conduction=false", "--no-check"]
FLOW = ["--vary", "flow.mass_flow=5 g/s:30 g/s"]


def test_the_written_case_meets_the_target(cli, tmp_path):
    out = tmp_path / "sized.toml"
    ran = cli("size", *PLATE, *FLOW, "--target", "outlet_quality=0.3", "--out", out, "--json")
    rerun = json.loads(cli("run", out, "--json").out)["summary"]
    assert rerun["outlet_quality"] == pytest.approx(0.3, rel=1e-4)
    assert json.loads(ran.out)["values"] == {"flow.mass_flow": pytest.approx(rerun["mass_flow"])}


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_an_unreachable_target_exits_with_1_and_writes_nothing(cli, tmp_path, form):
    ran = cli("size", *PLATE, *FLOW, "--target", "outlet_quality=0", "--out", tmp_path / "a", *form)
    assert ran.status == 1
    assert "nearest value is 0.09" in " ".join(ran.out.split())
    assert not list(tmp_path.iterdir())


def test_where_nothing_keeps_the_constraints_no_value_is_called_the_nearest(cli):
    ran = cli("size", *PLATE, *FLOW, "--target=outlet_quality=0.3", "--subject-to=charge<=1e-9")
    said = " ".join(ran.out.split())
    assert (ran.status, "nearest" in said) == (1, False)
    assert "The target is met at" in said and "breaks charge" in said


def test_a_binding_constraint_is_marked(cli):
    ran = cli("size", *PLATE, *FLOW, "--minimize", "mass_flow", "--subject-to", "chf_ratio>=2")
    assert ">= 2  binds" in ran.out


def test_two_objectives_give_a_table_and_a_figure(cli, tmp_path):
    aims = ["--minimize", "pumping_power", "--maximize", "dryout_margin"]
    files = ["--out", tmp_path / "front.csv", "--plot", tmp_path / "front.png"]
    assert "Pareto front" in cli("size", *PLATE, *FLOW, *aims, *files).out
    header, *rows = (tmp_path / "front.csv").read_text().splitlines()
    assert header == "flow.mass_flow [kg/s],pumping_power [W],dryout_margin [-]"
    assert len(rows) > 10
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")
    assert cli("size", *PLATE, *FLOW, *aims[:2], *files).status == 2


@pytest.mark.parametrize("name", ["sized.json", "sized.csv", "file/sized.toml"])
def test_a_design_that_cannot_be_written_prints_no_answer(cli, tmp_path, name):
    (tmp_path / "file").touch()
    ran = cli("size", *PLATE, *FLOW, "--target=outlet_quality=0.3", "--out", tmp_path / name)
    assert (ran.status, ran.out, name in ran.err) == (2, "", True)


def test_stability_writes_its_figure_and_cases_that_rise(cli, tmp_path):
    ran = cli("stability", EXAMPLES / "falling_branch.toml", "--out", tmp_path, "--json")
    assert (ran.status, json.loads(ran.out)["can_run_away"]) == (0, True)
    assert (tmp_path / "stability.png").read_bytes().startswith(b"\x89PNG")
    for name in ("cured", "fully_cured"):
        assert tubesim.simulate(tmp_path / f"{name}.toml").summary["ledinegg_slope"] > 0


def test_stability_of_a_choked_case_exits_with_1(cli):
    ran = cli("stability", EXAMPLES / "microtube.toml", "--set", "flow.mass_flux=20000")
    assert (ran.status, "chokes" in ran.out) == (1, True)
