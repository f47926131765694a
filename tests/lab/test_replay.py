import json

import pytest

RUNS = [
    {"mass_flux": 300.0, "outlet_pressure": 7e5, "inlet_subcooling": 4.0, "power": 15.0},
    {"mass_flux": 600.0, "outlet_pressure": 9e5, "inlet_subcooling": 8.0, "power": 30.0},
]


@pytest.fixture
def replayed(rig, tmp_path, cli):
    def run(log, *options, case=rig):
        (tmp_path / "rig.toml").write_text(case.to_toml(), encoding="utf-8")
        log.to_csv(tmp_path / "log.csv", index=False)
        return cli("run", tmp_path / "rig.toml", "--measured", tmp_path / "log.csv", *options)

    return run


def test_a_residual_is_the_prediction_less_the_reading(rig, simulated, replayed, tmp_path):
    case = rig.updated({"sensors.P": {"z": "100 mm", "reads": "pressure"}})
    log, _ = simulated(case, [run | {"channel.inclination": 30.0} for run in RUNS])
    log["TC3"] += 0.5
    answer = json.loads(replayed(log, "--json", "--out", tmp_path, case=case).out)
    means = {sensor["sensor"]: sensor["mean_residual"] for sensor in answer["sensors"]}
    assert means.pop("TC3") == pytest.approx(-0.5, abs=0.01)
    assert abs(means.pop("P")) < 1
    assert means == pytest.approx(dict.fromkeys(means, 0), abs=0.01) and len(means) == 7
    assert len((tmp_path / "residuals.csv").read_text().splitlines()) == 1 + 2 * 9
    assert (tmp_path / "replay.png").stat().st_size > 10_000


def test_a_run_that_fails_stops_no_other(rig, simulated, replayed, tmp_path):
    log, _ = simulated(rig, [*RUNS, RUNS[0]])
    log.loc[1, "mass_flux"], log.loc[2, "mass_flux"] = -5, 6e4
    ran = replayed(log, "--out", tmp_path)
    assert ran.status == 0 and "line 3: flow.mass_flux" in ran.err
    assert "line 2 " in ran.out and "line 4: The" in ran.out


def test_a_log_without_readings_says_what_is_missing(rig, simulated, replayed):
    ran = replayed(simulated(rig, RUNS)[0][list(RUNS[0])])
    assert ran.status == 2 and "[sensors]" in ran.err
