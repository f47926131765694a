import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import tubesim
from tubesim import InputError
from tubesim.lab.logs.steady import standard_error

RUNS = [
    {"mass_flow": flow, "outlet_pressure": 8e5, "inlet_temperature": 301.0, "power": power}
    for flow, power in ((3e-4, 12.0), (3e-4, 14.0), (3e-4, 26.0), (5e-4, 26.0), (3e-4, 12.0))
]
SHARES = {"mass_flow": 5e-3, "outlet_pressure": 1e-3, "power": 3e-3, "pressure_drop": 2e-2}


def noise(random, shape, correlation):
    """Of unit variance, with this correlation between neighbours."""
    white = random.normal(size=(shape[0] + 100, *shape[1:]))
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white, axis=0)[100:]


@pytest.fixture(scope="module")
def plateaus(rig, simulated):
    return simulated(rig, RUNS)


def record_of(levels, hold, ramp, size=1.0, correlation=0.0, seed=0):
    corners = ((hold + ramp) * np.arange(len(levels))[:, None] + [0, hold - 1]).ravel()
    steps, random = np.arange(corners[-1] + 1), np.random.default_rng(seed)
    record = {"time [s]": steps}
    for name, column in levels.items():
        exact = np.interp(steps, corners, column.repeat(2))
        spread = SHARES[name] * exact if name in SHARES else 0.1
        record[name] = exact + size * spread * noise(random, steps.shape, correlation)
    return pd.DataFrame(record)


@pytest.mark.parametrize(
    ("hold", "ramp", "size", "correlation"),
    [(100, 0, 1, 0), (100, 40, 0, 0), (200, 60, 1, 0), (300, 900, 1, 0), (3000, 500, 1, 0.9)],
)
def test_each_plateau_between_ramps_is_one_run(rig, plateaus, hold, ramp, size, correlation):
    levels, results = plateaus
    found = tubesim.reduce(rig, record_of(levels, hold, ramp, size, correlation), average=True)
    places = [sensor.z for sensor in rig.sensors.values()]
    htc = np.concatenate([np.interp(places, r.profile["z"], r.profile["htc"]) for r in results])
    assert found.points["htc"] == pytest.approx(htc, rel=0.02)
    assert (found.runs["samples"] > 0.8 * hold).all()


def test_a_rig_that_settles_exponentially_is_averaged_once_it_has(rig, plateaus):
    levels = plateaus[0]
    steps = np.repeat(levels.to_numpy(), 600, axis=0)
    settled = lfilter([1 / 40], [1, 1 / 40 - 1], steps - steps[0], axis=0) + steps[0]
    record = pd.DataFrame(settled, columns=levels.columns)
    record[list(rig.sensors)] += 0.05 * noise(np.random.default_rng(1), (len(record), 6), 0)
    found = tubesim.reduce(rig, record, average=True).points["htc"]
    assert found == pytest.approx(tubesim.reduce(rig, levels).points["htc"], rel=0.01)


def test_three_loggers_forms_of_one_record_give_the_same_18_points(shared):
    folder = shared / "cases" / "logs"
    case = tubesim.load_case(folder / "basu.toml")
    named = tubesim.reduce(case, folder / "timeseries.csv", average=True).points["htc"]
    means = pd.read_csv(folder / "timeseries.csv").groupby("run").mean()
    assert named == pytest.approx(tubesim.reduce(case, means).points["htc"]) and len(named) == 18
    headers = ("Coriolis", "PT-102", "DPT-101", "V_ts", "I_ts")
    names = ("mass_flow", "outlet_pressure", "pressure_drop", "voltage", "current")
    case = case.updated({"log.columns": dict(zip(names, headers, strict=True))})
    for file in ("daq.lvm", "keysight.csv"):
        found = tubesim.reduce(case, folder / file, average=True)
        assert found.points["htc"] == pytest.approx(named, rel=1e-4)
        assert found.record.stretches[1] == ("S2", 30, 59)
    by_temperatures = tubesim.reduce(folder / "basu.toml", folder / "daq.lvm", average=True)
    assert by_temperatures.runs["samples"].tolist() == [30, 30, 30]
    assert tubesim.reduce(folder / "basu.toml", folder / "avg.csv").warnings == []


@pytest.mark.parametrize("correlation", [0, 0.6, 0.9])
def test_the_standard_error_is_that_of_a_first_order_process(correlation):
    series = noise(np.random.default_rng(2), (1000, 200), correlation).T
    exact = np.sqrt((1 + correlation) / (1 - correlation) / 1000)
    assert np.mean([standard_error(each) for each in series]) == pytest.approx(exact, rel=0.07)


def test_the_scatter_enters_the_uncertainty_of_h(rig, plateaus):
    """The spread of 150 repeated runs is what each of them gives as its own uncertainty."""
    case = rig.updated({f"sensors.{name}.uncertainty": None for name in rig.sensors})
    record = record_of(plateaus[0][2:3], 150 * 200, 0, correlation=0.7)
    record["run"] = [f"r{row // 200}" for row in range(len(record))]
    found = tubesim.reduce(case.updated({"solver.cells": 10}), record, average=True)
    htc, stated = (found.points[name].reshape(150, 6) for name in ("htc", "htc_uncertainty"))
    assert stated.mean() == pytest.approx(htc.std(axis=0).mean(), rel=0.1)
    assert found.budget == {"scatter": 1}


def test_a_record_that_never_settles_says_what_moved_and_by_how_much(rig, plateaus):
    record = record_of(plateaus[0][1:3], 1, 600, size=0.3)
    with pytest.raises(InputError, match=r"no stretch.*power moves by 12 W"):
        tubesim.reduce(rig, record, average=True)
    (warning,) = tubesim.reduce(rig, record.assign(run="a"), average=True).warnings
    assert "is not steady" in warning and "power by 12 W" in warning


def test_the_case_says_how_steady_a_run_must_be(rig, plateaus):
    record = record_of(plateaus[0][:3], 200, 20, size=0.3)
    brief = record.drop(index=range(260, 380)).assign(**{"time [s]": lambda f: range(len(f))})
    runs = [
        len(tubesim.reduce(rig.updated({"log.steady_time": time}), brief, average=True).runs["run"])
        for time in ("1 min", "2 min")
    ]
    assert runs == [3, 2]
    record["TC1"] += np.linspace(0, 6, len(record))
    with pytest.raises(InputError, match="TC1 moves"):
        tubesim.reduce(rig, record, average=True)
    lenient = rig.updated({"log.steady_within": {"TC1": "10 K"}})
    assert len(tubesim.reduce(lenient, record, average=True).runs["run"]) == 3


def test_a_lone_dropout_neither_parts_a_run_nor_enters_its_mean(rig, plateaus):
    record = record_of(plateaus[0][:3], 24, 10, size=0.1)
    record.loc[12, "mass_flow"] = 0.0
    found = tubesim.reduce(rig, record, average=True)
    assert found.runs["mass_flux"] == pytest.approx([3e-4 / (np.pi * 0.55e-3**2)] * 3, rel=1e-3)
    assert "1 in mass_flow" in found.account


def test_a_table_of_runs_does_not_pass_for_one_noisy_run(rig, plateaus):
    shuffled = plateaus[0].sample(60, replace=True, random_state=0)
    assert "one operating point" in tubesim.reduce(rig, shuffled, average=True).warnings[0]


def test_a_time_series_that_is_not_averaged_gets_a_warning(rig, plateaus):
    record = record_of(plateaus[0][:1], 12, 0)
    for log in (record, record.drop(columns="time [s]")):
        assert "average=True" in tubesim.reduce(rig, log).warnings[0]


def test_a_replay_averages_too(examples, cli):
    files = examples / "logger_rig.toml", "--measured", examples / "logger_boiling.csv"
    assert "in 12 runs" in cli("run", *files, "--average").out


@pytest.mark.parametrize("header", ["unknown [C]", "T_amb [C]"])
def test_a_log_with_no_known_column_is_refused_for_that_with_or_without_averaging(rig, header):
    log, messages = pd.DataFrame({"time [s]": np.arange(40.0), header: 21.0}), set()
    for average in (False, True):
        with pytest.raises(InputError, match="no column is a wall sensor") as refusal:
            tubesim.reduce(rig, log, average=average)
        messages.add(str(refusal.value))
    assert len(messages) == 1
