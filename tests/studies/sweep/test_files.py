import json
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from tubesim import InputError, sweep
from tubesim.studies.sweep import engine, identity, journal, stream, task_size
from tubesim.tables import stamp
from tubesim.tables.reading import read_table

G, Q = "flow.mass_flux", "heating.heat_flux"
GRID = {G: "200:9000 kg/m2s:10", Q: [2e4, 4e4, 6e4]}


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(stream, "_ROWS_AT_ONCE", 7)


@pytest.fixture
def stopped(tube, tmp_path, monkeypatch):
    """Start a sweep in tasks of four runs, and press Ctrl-C during the third."""

    def start(case=tube, grid=GRID, **options):
        real, out = engine.run_task, tmp_path / "runs.parquet"

        def interrupted(task):
            if task.start >= 8:
                raise KeyboardInterrupt
            return real(task)

        with monkeypatch.context() as patch:
            patch.setattr(task_size.TaskSize, "rows", lambda *_: 4)
            patch.setattr(engine, "run_task", interrupted)
            with pytest.raises(KeyboardInterrupt, match=r"8 of [\d,]+ runs are kept"):
                sweep(case, grid, out=out, threads=1, **options)
        assert not out.exists()
        return out

    return start


def held_runs(out):
    with closing(sqlite3.connect(journal.journal_path(out))) as base:
        return {run for a, b in base.execute("SELECT start, stop FROM part") for run in range(a, b)}


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".parquet", ".xlsx"])
def test_a_file_holds_the_frame_with_units_and_can_be_swept_again(
    tube, tmp_path, suffix, monkeypatch
):
    monkeypatch.setattr(task_size.TaskSize, "rows", lambda *_: 4)
    grid = GRID | {"fluid": ["R134a", {"R134a": 1.0}]}
    frame, path = sweep(tube, grid), sweep(tube, grid, out=tmp_path / "new" / f"runs{suffix}")
    assert list(path.parent.iterdir()) == [path]
    stored = read_table(path).to_frame()
    np.testing.assert_array_equal(stored["pressure_drop [Pa]"], frame.pressure_drop)
    assert stored.status.tolist() == frame.status.tolist()
    pd.testing.assert_frame_equal(sweep(tube, table=path)[list(frame)], frame, check_exact=True)


@pytest.mark.parametrize("suffix", [".parquet", ".xlsx"])
def test_a_file_of_a_newer_format_is_refused(tube, tmp_path, suffix, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(stamp, "FORMAT", 2)
        path = sweep(tube, {G: [300]}, out=tmp_path / f"runs{suffix}")
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        read_table(path)


def test_parquet_records_the_case_that_was_swept(tube, tmp_path):
    path = sweep(tube, GRID, out=tmp_path / "runs.parquet")
    facts = json.loads(pq.read_schema(path).metadata[b"tubesim"])
    assert (facts["format"], facts["varied"]) == (1, [G, Q])
    pd.testing.assert_frame_equal(pd.read_parquet(path), sweep(facts["case"], GRID))


def test_a_table_s_index_and_own_columns_reach_the_file_as_they_were(tube, tmp_path):
    table = pd.DataFrame(
        {G: [300, 400], "pressure": [8, 9], "note": ["=1+1", "b"], "run": [5, 6]},
        index=pd.Index(["x", "y"], name="note"),
    )
    path = sweep(tube, table=table, out=tmp_path / "runs.csv", profiles=True)
    header, first, _ = path.read_text().splitlines()
    assert header.startswith("note,pressure,note_input,run_input,run,flow.mass_flux [kg/m2/s],")
    assert first.startswith('"x",8,"\'=1+1",5,0,300,')


def test_profiles_go_to_a_second_file_with_the_number_of_their_run(tube, tmp_path, monkeypatch):
    monkeypatch.setattr(task_size.TaskSize, "rows", lambda *_: 1)
    stream_of_water = {"fluid": "water", "mass_flow": 0.01, "inlet_temperature": "40 C"}
    heatings = [
        {"power": 20},
        {"secondary": stream_of_water | {"arrangement": "parallel", "htc": 5e3}},
    ]
    grid = {"heating": heatings, G: [-1, 400]}
    frame = sweep(tube, grid, profiles=True)
    sweep(tube, grid, profiles=True, out=tmp_path / "runs.parquet")
    stored = pd.read_parquet(tmp_path / "runs_profiles.parquet")
    assert stored.run.unique().tolist() == [1, 3]
    assert stored.secondary_temperature.notna().tolist() == (stored.run == 3).tolist()
    for run, rows in stored.groupby("run"):
        np.testing.assert_array_equal(rows.htc, frame["profile.htc"][run])
        assert rows.zone.tolist() == frame["profile.zone"][run].tolist()


def test_a_stopped_sweep_resumes_with_only_the_missing_runs(tube, stopped, tasks_run):
    expected, out = sweep(tube, GRID), stopped()
    tasks_run.clear()
    sweep(tube, GRID, out=out, threads=2)
    assert sorted(run for task in tasks_run for run in task) == list(range(8, 30))
    pd.testing.assert_frame_equal(pd.read_parquet(out), expected, check_exact=True)
    assert list(out.parent.iterdir()) == [out]


def test_a_grid_too_large_for_any_memory_starts_at_once_on_disk(stopped):
    out = stopped(grid={G: "200:900 kg/m2s:1e9", Q: "1:50 kW/m2:1e9"})
    assert held_runs(out) == set(range(8))


def test_a_damaged_part_is_run_again(tube, stopped, tasks_run):
    expected, out = sweep(tube, GRID), stopped()
    with closing(sqlite3.connect(journal.journal_path(out))) as base, base:
        base.execute("UPDATE part SET runs = zeroblob(length(runs)) WHERE start = 0")
    tasks_run.clear()
    sweep(tube, GRID, out=out)
    assert sorted(run for task in tasks_run for run in task) == [*range(4), *range(8, 30)]
    pd.testing.assert_frame_equal(pd.read_parquet(out), expected, check_exact=True)


def test_a_full_disk_at_the_end_loses_neither_the_runs_nor_the_earlier_file(
    tube, tmp_path, monkeypatch, tasks_run
):
    def full(*_):
        raise OSError(28, "")

    (out := tmp_path / "runs.csv").write_text("earlier")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space"):
        patch.setattr(stream, "write_pieces", full)
        sweep(tube, GRID, out=out)
    assert out.read_text() == "earlier"
    tasks_run.clear()
    assert len(pd.read_csv(sweep(tube, GRID, out=out))) == 30
    assert not tasks_run


@pytest.mark.parametrize(
    ("changes", "grid", "options", "reason"),
    [
        ({"channel.length": 0.4}, GRID, {}, "case's channel.length was 0.3 and is now 0.4"),
        ({"models.chf": "none"}, GRID, {}, "models.chf was not given and is now none"),
        ({}, GRID | {Q: [2e4, 4e4, 7e4]}, {}, "grid's heating.heat_flux has changed"),
        ({}, dict(reversed(GRID.items())), {}, "list of varied keys"),
        ({}, GRID, {"profiles": True}, "profiles was off and is now on"),
    ],
)
def test_resuming_another_sweep_is_refused_with_the_reason(
    tube, stopped, changes, grid, options, reason
):
    out, case = stopped(), tube.updated(changes)
    with pytest.raises(InputError, match=f"{reason}.*restart=True"):
        sweep(case, grid, out=out, **options)
    assert held_runs(out) == set(range(8))
    stored = pd.read_parquet(sweep(case, grid, out=out, restart=True, **options))
    np.testing.assert_array_equal(stored.pressure_drop, sweep(case, grid).pressure_drop)


def test_a_changed_table_is_refused(tube, stopped):
    table = pd.DataFrame({G: np.arange(300.0, 320.0)})
    out = stopped(grid=None, table=table)
    with pytest.raises(InputError, match=r"table's flow\.mass_flux has changed"):
        sweep(tube, table=table[::-1], out=out)


def test_a_changed_fluid_file_is_refused(tube, stopped, fluid_file):
    grid = GRID | {"fluid": [fluid_file]}
    out = stopped(grid=grid)
    fluid_file.write_text(fluid_file.read_text().replace("102.032", "102.1") + "\n")
    with pytest.raises(InputError, match=r"fluid file .*coolant\.csv has changed"):
        sweep(tube, grid, out=out)


def test_a_changed_plug_in_is_refused(tube, stopped, own_model):
    case = tube.updated({"models.boiling": own_model(7000.0)})
    out = stopped(case)
    own_model(8000.0)
    with pytest.raises(InputError, match='boiling model "swept_constant" has changed'):
        sweep(case, GRID, out=out)
    own_model(7000.0)
    assert len(pd.read_parquet(sweep(case, GRID, out=out))) == 30


def test_another_version_is_refused(tube, stopped, monkeypatch):
    out = stopped()
    monkeypatch.setattr(identity, "__version__", "99")
    with pytest.raises(InputError, match=r"version of tubesim was .* and is now 99"):
        sweep(tube, GRID, out=out)
    monkeypatch.setattr(journal, "FORMAT", 0)
    with pytest.raises(InputError, match=r"has format 1.*Upgrade"):
        sweep(tube, GRID, out=out)


def test_two_sweeps_cannot_write_one_file(tube, tmp_path):
    out = tmp_path / "runs.csv"
    with journal.open_journal(out, {}, False), pytest.raises(InputError, match="Another sweep"):
        sweep(tube, GRID, out=out, restart=True)


def test_an_output_that_cannot_be_written_is_refused_before_any_run(tube, tmp_path, tasks_run):
    (tmp_path / "folder.csv").mkdir()
    (tmp_path / "plan.csv").write_text(f"{G} [kg/m2s]\n300\n")
    (tmp_path / "runs.csv.partial").write_text("someone's notes " * 20)
    refusals = {
        "runs.txt": "must end in",
        "folder.csv": "is a folder",
        "plan.csv/runs.csv": "Cannot write",
        "plan.csv": "is the table of runs",
        "runs.xlsx": "a sheet holds",
        "runs.csv": "not a stopped sweep",
    }
    for name, reason in refusals.items():
        with pytest.raises(InputError, match=reason):
            grid = {Q: "1:9 kW/m2:2000000"}
            sweep(tube, grid, table=tmp_path / "plan.csv", out=tmp_path / name, restart=True)
    assert not tasks_run
    assert (tmp_path / "runs.csv.partial").read_text().startswith("someone's")


@pytest.mark.exhaustive
def test_a_sweep_that_is_interrupted_and_then_killed_gives_the_undisturbed_rows(
    tube, tube_command, environment, tmp_path, tasks_run, monkeypatch
):
    monkeypatch.setattr(stream, "_ROWS_AT_ONCE", 65_536)
    grid, out = {G: "100:6000 kg/m2s:500", Q: "1:100 kW/m2:400"}, tmp_path / "runs.parquet"
    expected, partial = sweep(tube, grid), journal.journal_path(out)
    command = [*tube_command, *(f"--vary={k}={v}" for k, v in grid.items()), f"--out={out}"]

    def stored_bytes():
        files = partial, partial.with_name(f"{partial.name}-wal")
        return sum(file.stat().st_size for file in files if file.exists())

    def stop_at(size, how):
        with subprocess.Popen(
            [*command, "--threads=2"],
            env=environment,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            while stored_bytes() < size:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.005)
            process.send_signal(how)
            return process.communicate()[1], process.returncode, held_runs(out)

    printed, status, first = stop_at(3e6, signal.SIGINT)
    assert status == 130
    assert f"Stopped. {len(first):,} of 200,000 runs are kept" in printed
    assert "Traceback" not in printed
    printed, status, second = stop_at(stored_bytes() + 5e6, signal.SIGKILL)
    assert status == -signal.SIGKILL
    assert f"{len(first):,} of 200,000 runs are done" in printed
    assert set() < first < second < set(range(200_000))

    tasks_run.clear()
    sweep(tube, grid, out=out)
    assert sorted([*second, *(run for task in tasks_run for run in task)]) == list(range(200_000))
    pd.testing.assert_frame_equal(pd.read_parquet(out), expected, check_exact=True)
    assert list(tmp_path.iterdir()) == [out]
