import numpy as np
import pandas as pd
import pytest

import tubesim


@pytest.fixture(scope="session")
def rig(pytestconfig):
    return tubesim.load_case(pytestconfig.rootpath / "examples" / "rig.toml")


@pytest.fixture(scope="session")
def examples(pytestconfig):
    return pytestconfig.rootpath / "examples"


@pytest.fixture
def logs(pytestconfig, monkeypatch):
    """Work in the folder of the computed logs."""
    monkeypatch.chdir(pytestconfig.rootpath / "tests" / "lab" / "logs")


@pytest.fixture(scope="session")
def simulated():
    """The log that a rig would write if the simulation were the truth, and each run's result."""

    def log_of(case, runs, heated="heating.power"):
        rows, results = [], []
        for run in runs:
            changes = {
                heated if name == "power" else name if "." in name else f"flow.{name}": value
                for name, value in run.items()
            }
            result = tubesim.simulate(case.updated(changes))
            profile = result.profile
            ends = {name: result.summary[name] for name in ("pressure_drop", "outlet_temperature")}
            sensors = case.sensors.items()
            read = {name: np.interp(s.z, profile["z"], profile[s.reads]) for name, s in sensors}
            rows.append(run | ends | read)
            results.append(result)
        return pd.DataFrame(rows), results

    return log_of


@pytest.fixture
def conditions():
    """Sixty boiling states of R134a, in twelve runs."""
    random = np.random.default_rng(3)

    def each_run(low, high):
        return np.repeat(random.uniform(low, high, 12), 5)

    return pd.DataFrame(
        {
            "fluid": "R134a",
            "run": np.repeat([f"r{number}" for number in range(12)], 5),
            "diameter": 1e-3,
            "pressure": each_run(5e5, 12e5),
            "mass_flux": each_run(200, 1200),
            "heat_flux": each_run(1e4, 1e5),
            "quality": random.uniform(0.05, 0.7, 60),
        }
    )


@pytest.fixture(scope="session")
def evaluated():
    def values(kind, model, frame):
        numbers = {
            name: column.to_numpy() for name, column in frame.select_dtypes("number").items()
        }
        return tubesim.evaluate(kind, model, frame["fluid"].iloc[0], **numbers)

    return values
