import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from types import SimpleNamespace

import pandas as pd
import pytest

import tubesim
from tubesim import InputError, sweep
from tubesim.studies.sweep import frame, remote, task_size, worker

G, Q = "flow.mass_flux", "heating.heat_flux"
GRID = {G: "100:9000 kg/m2s:60", Q: "1:100 kW/m2:50"}


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_any_executor_gives_the_same_rows_and_stays_open(tube):
    with ThreadPoolExecutor(2) as pool:
        assert_same(sweep(tube, GRID, executor=pool), sweep(tube, GRID))
        assert pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize(
    ("version", "reason"), [("0.0.1", r"tubesim 0\.0\.1"), (tubesim.__version__, "another build")]
)
def test_a_worker_with_other_code_is_refused(tube, monkeypatch, version, reason):
    monkeypatch.setattr(remote, "__version__", version)
    monkeypatch.setattr(remote, "code_digest", lambda: "other")
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match=reason):
        sweep(tube, GRID, executor=pool)


@pytest.mark.parametrize(
    ("failure", "raised", "reason"),
    [
        (ModuleNotFoundError(name="tubesim"), InputError, "Install tubesim"),
        (BrokenProcessPool(), ConnectionError, "were lost"),
    ],
)
def test_a_failure_of_the_workers_is_explained(tube, failure, raised, reason):
    def submit(*_):
        (future := Future()).set_exception(failure)
        return future

    with pytest.raises(raised, match=reason):
        sweep(tube, GRID, executor=SimpleNamespace(submit=submit))


def test_a_model_is_not_sent_to_another_version_of_python(tube, own_model, monkeypatch):
    sender = worker.Sender(tubesim.__version__, remote.code_digest(), "elsewhere", "3.99")
    monkeypatch.setattr(remote, "worker", SimpleNamespace(**vars(worker)))
    monkeypatch.setattr(remote.worker, "Sender", lambda *_: sender)
    grid, ours = {G: [500, 600]}, r"{}\.{}".format(*sys.version_info)
    with ThreadPoolExecutor(1) as pool:
        assert_same(sweep(tube, grid, executor=pool), sweep(tube, grid))
        with pytest.raises(InputError, match=rf"Python 3\.99, and a worker has Python {ours}"):
            sweep(tube.updated({"models.boiling": own_model(7000.0)}), grid, executor=pool)


def test_a_model_that_cannot_travel_is_refused_by_name(tube, own_model):
    case = tube.updated({"models.boiling": own_model(threading.Lock())})
    with ThreadPoolExecutor(1) as pool, pytest.raises(InputError, match=r"swept_constant.*sent"):
        sweep(case, GRID, executor=pool)


@pytest.mark.exhaustive
def test_own_models_and_a_fluid_file_reach_a_process_that_has_none(tube, own_model, fluid_file):
    fit = {"format": 1, "kind": "friction", "base": "mishima_hibiki_1996", "coefficient": 1.3}
    tube = tube.updated({"models.friction": fit})
    case = tube.updated({"fluid": fluid_file, "models.boiling": own_model(7000.0)})
    grid = {G: [500, 600]}
    expected, content = sweep(case, grid), fluid_file.read_bytes()

    class Elsewhere(ProcessPoolExecutor):
        def submit(self, *call):
            fluid_file.unlink(missing_ok=True)
            return super().submit(*call)

    with Elsewhere(1, multiprocessing.get_context("spawn")) as pool:
        assert_same(sweep(case, grid, executor=pool), expected)
        fluid_file.write_bytes(content)
        own_model(8000.0)
        assert sweep(case, grid, executor=pool).mean_htc.tolist() == pytest.approx([8000] * 2, 0.01)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.exhaustive
def test_a_cluster_that_loses_a_worker_gives_the_undisturbed_rows(
    tube, client, own_model, monkeypatch, tasks_run
):
    grid = GRID | {"models.boiling": ["kim_mudawar_2013", own_model(7000.0)]}
    expected, before = sweep(tube, grid), client.run(os.getpid)
    real, victim = frame.Gathered.keep, next(iter(before.values()))

    def keep_and_kill(gathered, finished):
        real(gathered, finished)
        if len(gathered.texts) == 10:
            os.kill(victim, signal.SIGKILL)

    monkeypatch.setattr(task_size.TaskSize, "rows", lambda *_: 200)
    monkeypatch.setattr(frame.Gathered, "keep", keep_and_kill)
    tasks_run.clear()
    assert_same(sweep(tube, grid, executor=client), expected)
    assert not tasks_run
    assert victim not in client.run(os.getpid, on_error="ignore").values()


@pytest.mark.exhaustive
def test_a_cluster_gives_the_rows_of_a_loop_with_a_manifold_in_each_scenario(client, tasks_run):
    heated = {"channel": {"diameter": 0.004, "length": 0.5}, "heating": {"power": "$load"}}
    tray = {"name": "tray", "copies": 3, "segment": [{"orifice_diameter": "$orifice"}, heated]}
    headers = {"layout": "U", "pitch": 0.1, "supply_diameter": 0.012, "return_diameter": 0.016}
    curve = {"mass_flow": [0, 0.06], "pressure_drop": [1.5e5, 0]}
    condenser = {"diameter": 0.012, "length": 6.0}
    case = {
        "fluid": "R134a",
        "flow": {"loop": True, "charge": 3.5},
        "parameters": {"orifice": "1.5 mm", "load": "400 W"},
        "limits": {"dryout_margin": ">= 0.1"},
        "segment": [
            {"name": "pump", "pump": {"curve": curve, "efficiency": 0.4}},
            {"name": "rack", "manifold": headers, "branch": [tray]},
            {"name": "riser", "channel": {"diameter": 0.012, "length": 1.2, "inclination": 90}},
            {"name": "condenser", "channel": condenser, "heating": {"wall_temperature": 298}},
            {"name": "tank", "reservoir": {"volume": "5 L", "height": 0.3}},
            {"name": "drop", "channel": {"diameter": 0.012, "length": 1.0, "inclination": -90}},
        ],
        "scenario": [{"name": "peak", "set": {"parameters.load": "600 W"}}],
    }
    grid = {"parameters.orifice": "1.2:1.8 mm:4"}
    expected = sweep(case, grid, fields="tank.fill_fraction")
    assert (expected.status == "ok").all() and (expected.governing_scenario == "peak").all()
    assert expected.mass_flow.is_monotonic_increasing
    tasks_run.clear()
    assert_same(sweep(case, grid, fields="tank.fill_fraction", executor=client), expected)
    assert not tasks_run


@pytest.mark.exhaustive
def test_the_command_runs_on_a_scheduler(tube, client, cli, examples, tmp_path, tasks_run):
    out, varied = tmp_path / "runs.parquet", [f"--vary={k}={v}" for k, v in GRID.items()]
    address = client.scheduler.address
    ended = cli("sweep", examples / "microtube.toml", *varied, "--scheduler", address, "--out", out)
    assert (ended.status, tasks_run) == (0, [])
    assert_same(pd.read_parquet(out), sweep(tube, GRID))


@pytest.mark.parametrize(("example", "tasks"), [("gpu", 4), ("cold_plate_hot_spot", 2)])
def test_costly_rows_are_not_all_handed_out_at_once_unless_a_task_would_be_thin(example, tasks):
    """The low flows of a grid cost the most, so two halves would leave one thread idle."""
    case = tubesim.load_example(example)
    size = task_size.TaskSize(SimpleNamespace(case=case, varied=[], profiles=False), remote=False)
    assert -(-128 // size.rows(128, workers=2)) == tasks
