import os
import sys
from pathlib import Path

import pytest

import tubesim
from tubesim.studies.sweep import engine

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def tube(examples):
    return tubesim.load_case(examples / "microtube.toml")


@pytest.fixture(scope="session")
def tube_command(examples):
    return [sys.executable, "-m", "tubesim", "sweep", str(examples / "microtube.toml")]


@pytest.fixture
def environment():
    """For a child process, which must find this checkout."""
    return os.environ | {"PYTHONPATH": str(ROOT)}


@pytest.fixture
def tasks_run(monkeypatch):
    """The runs of each task that this process has started, as ranges."""
    started, real = [], engine.run_task

    def spy(task):
        started.append(range(task.start, task.start + task.size))
        return real(task)

    monkeypatch.setattr(engine, "run_task", spy)
    return started


@pytest.fixture(scope="session")
def assert_rows_equal_simulate():
    def check(case, frame, keys):
        assert len(frame)
        for row in frame.to_dict("records"):
            result = tubesim.simulate(case.updated({key: row[key] for key in keys}))
            assert row["status"] == result.status
            assert row["warnings"].split() == sorted({w.code for w in result.warnings})
            assert bool(row["message"]) == bool(result.message)
            for name, value in result.summary.items():
                if name not in ("segments", "groups"):
                    expected = float("nan") if value is None else value
                    assert row[name] == pytest.approx(expected, 1e-9, 1e-15, nan_ok=True), name

    return check


@pytest.fixture
def own_model():
    """Register `h = value` under one id, and take it out of the catalogue afterwards."""
    from tubesim.correlations.catalogue import find_kind

    def register(value):
        tubesim.register(lambda p: value, "boiling", id="swept_constant")
        return "swept_constant"

    yield register
    find_kind("boiling").entries.pop("swept_constant", None)


@pytest.fixture
def fluid_file(tmp_path):
    from tubesim.fluids.load import load_fluid
    from tubesim.fluids.template import write_template

    write_template(load_fluid("R134a"), tmp_path / "coolant.csv")
    return tmp_path / "coolant.csv"
