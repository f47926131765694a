import json
import runpy

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError

RUNS = [
    {"mass_flow": flow, "inlet_temperature": inlet, "power": power}
    for flow, inlet, power in ((3e-4, 302.0, 12.0), (3e-4, 290.0, 26.0), (6e-4, 302.0, 26.0))
]
FRICTION = "models.friction_multiplier"


def test_exact_readings_give_back_the_multipliers_the_loss_and_the_bore(rig, simulated):
    truth = {
        "models.htc_multiplier": 0.8,
        FRICTION: 1.4,
        "heating.ambient.conductance": 0.25,
        "channel.diameter": 1.04e-3,
    }
    liquid = {"mass_flow": 9e-4, "inlet_temperature": 280.0, "power": 4.0}
    log, _ = simulated(rig.updated(truth), [*RUNS, liquid])
    found = tubesim.calibrate(rig, log, adjust=list(truth))
    assert found.values == pytest.approx(truth, rel=2e-3)
    assert found.errors["temperature"]["fitted"] < 1e-3 < found.errors["temperature"]["before"]
    assert (
        tubesim.simulate(found.case).case["channel"]["diameter"] == found.values["channel.diameter"]
    )


def test_a_held_out_run_has_no_say_in_its_own_prediction(rig, simulated):
    log = simulated(rig, RUNS)[0][[*RUNS[0], "pressure_drop"]]
    true_drop = log["pressure_drop"][2]
    log.loc[2, "pressure_drop"] *= 1.5
    last = tubesim.calibrate(rig, log, adjust=FRICTION).readings[2]
    assert last["held_out"] == pytest.approx(true_drop, rel=1e-3)
    assert last["fitted"] > 1.1 * true_drop


@pytest.mark.exhaustive
def test_a_plates_interface_is_found_from_its_junction_temperatures(examples, cli, tmp_path):
    """The sample log was computed with 1.3 and 0.13 K cm²/W."""
    files = examples / "cold_plate.toml", examples / "cold_plate_log.csv"
    keys = FRICTION, "heat_sink.interface_resistance"
    outputs = "--out", tmp_path / "tuned.toml", "--plot", tmp_path / "fit.png"
    answer = json.loads(cli("calibrate", *files, "--adjust", *keys, *outputs, "--json").out)
    for (low, high), truth in zip(answer["intervals"].values(), (1.3, 1.3e-5), strict=True):
        assert 0.9 * truth < low < truth < high < 1.1 * truth
    tuned = tubesim.load_case(tmp_path / "tuned.toml")
    assert tuned.models.friction_multiplier == answer["values"][FRICTION]


def test_two_resistances_in_series_cannot_be_told_apart(examples):
    case = tubesim.load_case(examples / "cold_plate.toml").updated({"heat_sink.conduction": False})
    keys = [FRICTION, "heat_sink.interface_resistance", "heat_sink.base_thickness"]
    found = tubesim.calibrate(case, examples / "cold_plate_log.csv", adjust=keys)
    assert (
        "cannot tell heat_sink.interface_area_resistance from heat_sink.base" in found.warnings[0]
    )
    assert found.intervals["heat_sink.base_thickness"][1] == np.inf
    assert found.intervals[FRICTION] == pytest.approx((1.3, 1.3), rel=0.06)
    assert "unbounded" in repr(found)


def test_a_network_is_calibrated_but_not_reduced(rig):
    branches = [{"name": name, "heating": {"power": power}} for name, power in (("a", 5), ("b", 9))]
    segments = [{"channel": {"length": 0.05}}, {"name": "split", "branch": branches}]
    case = rig.updated({"heating": None, "sensors": None, "segment": segments})
    power = "segment.split.branch.b.heating.power"
    runs = [tubesim.simulate(case.updated({FRICTION: 1.5, power: q})).summary for q in (6, 9)]
    log = {power: [6, 9], "pressure_drop": [run["pressure_drop"] for run in runs]}
    assert tubesim.calibrate(case, log, adjust=FRICTION).values == pytest.approx(
        {FRICTION: 1.5}, rel=0.01
    )
    with pytest.raises(InputError, match="without branches"):
        tubesim.reduce(case, log)


def test_as_many_readings_as_keys_give_no_interval(rig):
    found = tubesim.calibrate(rig, {"dp [kPa]": [9.0]}, adjust=FRICTION)
    assert tubesim.simulate(found.case).summary["pressure_drop"] == pytest.approx(9e3, rel=1e-3)
    assert np.isnan(found.intervals[FRICTION]).all() and "no interval" in found.warnings[-1]


def test_a_model_of_the_wrong_shape_is_called_so(rig, examples):
    found = tubesim.calibrate(rig, examples / "rig_log.csv", adjust=FRICTION)
    assert "far beyond its uncertainty" in found.warnings[0]


@pytest.mark.parametrize(
    ("adjust", "message"),
    [
        ([], "Name a key"),
        ("models.htc_multipler", "htc_multiplier"),
        ("models.boiling", "continuous number"),
        ("flow.mass_flux", "The log sets it"),
        ("channel.roughness", "channel.roughness=VALUE"),
        ("channel.diameter=-1mm", "positive"),
        ("wall.conductivity=15", "No reading of these runs depends on it"),
        ([FRICTION, "channel.diameter", "channel.length"], "2 readings cannot fix 3 keys"),
    ],
)
def test_a_key_that_cannot_be_fitted_is_named(rig, adjust, message):
    case = rig.updated({"heating.ambient": None})
    with pytest.raises(InputError, match=message):
        tubesim.calibrate(case, {"m [g/s]": [0.4, 0.5], "dp [kPa]": [7, 9]}, adjust=adjust)


@pytest.mark.exhaustive
def test_five_of_qu_and_mudawars_drops_predict_the_other_fourteen(shared, examples, pytestconfig):
    data = pd.read_csv(shared / "data" / "qu2003_heat_sink_dp" / "clean.csv")
    log, seen = data[["base_heat_flux_W_m2", "pressure_drop_Pa"]], [0, 4, 9, 14, 18]
    case = tubesim.calibrate(
        examples / "copper_heat_sink.toml", log.loc[seen], adjust=FRICTION
    ).case

    def mean_error(case):
        fluxes, drops = log.drop(index=seen).to_numpy(float).T
        runs = tubesim.sweep(case, {"heating.base_heat_flux": fluxes})
        return np.abs(runs["pressure_drop"].to_numpy() / drops - 1).mean()

    fitted, unfitted = mean_error(case), mean_error(examples / "copper_heat_sink.toml")
    assert fitted < 0.08
    guide = " ".join((pytestconfig.rootpath / "docs/rig.md").read_text("utf-8").split())
    quoted = (
        f"multiplier is {case.models.friction_multiplier:.2f}, and the other 14 pressure drops are "
        f"within {100 * fitted:.1f} % on average. "
        f"Unfitted, the default errs by {100 * unfitted:.0f} %"
    )
    assert quoted in guide


@pytest.mark.exhaustive
def test_the_intervals_hold_the_truth_about_95_times_in_100(pytestconfig):
    coverage = runpy.run_path(str(pytestconfig.rootpath / "validation" / "calibration.py"))[
        "coverage"
    ]
    assert 0.89 <= coverage(50, noisy_conditions=True) < 1
