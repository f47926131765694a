import json
import math
import socket
from pathlib import Path

import pandas as pd
import pytest

TUBE = Path(__file__).resolve().parents[2] / "examples" / "microtube.toml"
FLOWS = "--vary=flow.mass_flux=300,600,20000 kg/m2s"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_rows_are_printed_and_the_failures_explained(cli):
    ended = cli("sweep", TUBE, FLOWS, "--field", "heat_rate", "--set", "channel.length=1m")
    assert ended.status == 0
    header, first, _, last = (line.split() for line in ended.out.splitlines())
    assert header == ["flow.mass_flux", "status", "within_limits", "heat_rate"]
    assert first == ["300", "kg/m²s", "ok", "no", f"{40e3 * math.pi * 1.1e-3:.4g}", "W"]
    assert last == ["20000", "kg/m²s", "choked", "no", "-"]
    assert "3 runs: 2 ok, 1 choked." in ended.err
    assert "1 × The flow chokes" in ended.err


def test_json_stands_alone_in_si_with_null_for_what_is_missing(cli):
    answer = json.loads(cli("sweep", TUBE, FLOWS, "--json", "--profiles").out, parse_constant=int)
    assert answer["format"] == 1
    assert (answer["units"]["flow.mass_flux"], answer["units"]["profile.z"]) == ("kg/m2/s", "m")
    assert [run["pressure_drop"] is None for run in answer["runs"]] == [False, False, True]
    assert answer["runs"][0]["profile.z"][-1] == pytest.approx(0.3)


def test_a_table_gives_a_file_and_a_figure_and_says_how_it_was_read(cli):
    Path("plan.csv").write_text("test,G,note\nA,300,first\nB,500,second\n")
    told = "--column=flow.mass_flux=G [kg/m2s]"
    ended = cli("sweep", TUBE, "--table=plan.csv", told, "--out=runs.csv", "--plot=runs.png")
    assert (ended.status, ended.out) == (0, "")
    assert 'flow.mass_flux from "G". Carried along: "test", "note"' in ended.err
    runs = pd.read_csv("runs.csv")
    assert runs[["test", "mass_flux [kg/m2/s]"]].to_numpy().tolist() == [["A", 300], ["B", 500]]
    assert Path("runs.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweep_without_one_finished_run_exits_with_1(cli):
    ended = cli("sweep", TUBE, "--vary=flow.mass_flux=2e4,3e4", "--out=runs.csv")
    assert ended.status == 1
    assert pd.read_csv("runs.csv").status.tolist() == ["choked"] * 2


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([], "Nothing is varied"),
        (["--vary=flow.mass_flux"], "KEY=VALUE"),
        (["--vary=flow.mass_flux=1:2:3"], "needs its unit"),
        ([FLOWS, FLOWS], "twice"),
        ([FLOWS, "--threads=0"], "threads"),
        ([FLOWS, "--profiles"], "--out"),
        ([FLOWS, "--out=runs.csv", "--plot=runs.doc"], ".png"),
        ([FLOWS, "--out=runs.csv", "--field=pressure_dorp"], "pressure_drop"),
        (
            [FLOWS, "--vary=channel.length=1,2m", "--vary=name=a,b,c,d,e,f,g,h,i", "--plot=a.png"],
            "figure",
        ),
        (["--vary=flow.mass_flux=1:2kg/m2s:1e8", "--out=a.csv", "--json"], "leave out"),
        (["--table=absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(cli, arguments, reason):
    ended = cli("sweep", TUBE, *arguments)
    assert (ended.status, ended.out) == (2, "")
    assert reason in ended.err
    assert not list(Path().iterdir())


def test_a_scheduler_file_that_never_appears_is_named(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("tubesim.studies.sweep.remote._CONNECT_SECONDS", 0)
    ended = cli("sweep", TUBE, FLOWS, "--scheduler", "cluster.json")
    assert (ended.status, '"cluster.json" (there is no such file' in ended.err) == (2, True)


@pytest.mark.exhaustive
def test_a_scheduler_that_does_not_answer_is_named(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("tubesim.studies.sweep.remote._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        ended = cli("sweep", TUBE, FLOWS, "--scheduler", address)
    assert ended.status == 2
    assert f'no Dask scheduler answers at "{address}"' in ended.err
