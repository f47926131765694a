import json

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError

RUNS = [
    {"mass_flow": 3e-4, "outlet_pressure": 7e5, "inlet_temperature": 285.0, "power": 20.0},
    {"mass_flow": 9e-4, "outlet_pressure": 5e5, "inlet_temperature": 280.0, "power": 50.0},
]
LIQUID = [
    RUNS[0] | {"outlet_pressure": 18e5, "inlet_temperature": t, "power": 3.0}
    for t in (300.0, 315.0)
]
PROFILE = {"z": [0, 0.3], "relative": [1, 2]}
SINK = {
    "fluid": "R134a",
    "channel": {"width": "0.3 mm", "height": "2 mm", "length": "20 mm"},
    "heat_sink": {
        "width": "6 mm",
        "fin_thickness": "0.2 mm",
        "base_thickness": "2 mm",
        "material": "silicon",
        "conduction": False,
        "interface_resistance": 0.1,
    },
    "flow": {"mass_flux": 100, "outlet_pressure": "7 bar", "inlet_subcooling": 5},
    "heating": {"power": 20},
    "sensors": {
        "A": {"z": "12 mm", "reads": "base_temperature"},
        "B": {"z": "16 mm", "reads": "junction_temperature"},
    },
}


def truth(case, results, name):
    places = [sensor.z for sensor in case.sensors.values()]
    return np.concatenate([np.interp(places, r.profile["z"], r.profile[name]) for r in results])


def check_round_trip(case, found, results):
    assert found.points["htc"] == pytest.approx(truth(case, results, "htc"), rel=0.01)
    assert found.points["quality"] == pytest.approx(truth(case, results, "quality"), abs=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"heating.ambient": None},
        {"wall.joule_heated": False, "wall.outer_diameter": "4 mm"},
        {"heating.profile": PROFILE},
        {"channel.inclination": -90},
    ],
    ids=str,
)
def test_a_simulated_log_reduces_back_to_the_simulated_h(rig, simulated, changes):
    case = rig.updated(changes)
    log, results = simulated(case, RUNS)
    check_round_trip(case, tubesim.reduce(case, log), results)


def test_a_heat_sinks_fins_and_interface_are_undone(simulated):
    case = tubesim.Case(**SINK)
    log, results = simulated(case, RUNS)
    check_round_trip(case, tubesim.reduce(case, log), results)


def test_a_preheaters_power_comes_from_its_own_column(rig, simulated):
    segments = [
        {"name": "pre", "channel": {"length": 0.04}, "heating": {"power": 1}},
        {"name": "test", "channel": {"length": 0.26}, "heating": {"power": 1}},
    ]
    case = rig.updated({"heating": None, "channel.length": None, "segment": segments})
    runs = [run | {"segment.pre.heating.power": 8.0} for run in RUNS]
    log, results = simulated(case, runs, "segment.test.heating.power")
    found = tubesim.reduce(case, log)
    check_round_trip(case, found, results)
    assert found.points["position"][0] == pytest.approx(0.01)


def test_the_joule_wall_matches_the_closed_form():
    """q = 200 kW/m² from a tube of radii 0.25 and 0.5 mm with k = 15 needs 1.4140 K."""
    case = {
        "fluid": "R134a",
        "channel": {"diameter": "0.5 mm", "length": "10 mm"},
        "wall": {"outer_diameter": "1 mm", "conductivity": 15, "joule_heated": True},
        "flow": {"mass_flux": 1000, "outlet_pressure": "8 bar", "inlet_quality": 0.1},
        "sensors": {"T": {"z": "5 mm", "reads": "outer_wall_temperature"}},
    }
    found = tubesim.reduce(case, {"heat_flux": [2e5], "T": [320.0]})
    assert 320 - found.points["wall_temperature"][0] == pytest.approx(1.4140, abs=1e-4)


def test_the_measured_drop_scales_the_models_profile(rig, simulated):
    log, results = simulated(rig, RUNS[1:])
    log["pressure_drop"] *= 1.5
    above = truth(rig, results, "pressure") - 5e5
    assert tubesim.reduce(rig, log).points["pressure"] - 5e5 == pytest.approx(1.5 * above, rel=2e-3)
    straight = tubesim.reduce(rig, log, pressure_profile="linear").points
    assert straight["pressure"] - 5e5 == pytest.approx(
        log["pressure_drop"][0] * (1 - straight["z"] / 0.3)
    )


def test_other_instruments_give_the_same_reduction(rig, simulated):
    log, _ = simulated(rig, RUNS)
    other = log.drop(columns=["power", "pressure_drop"]).assign(U=2.0, I=log["power"] / 2)
    other["p_in"] = log["outlet_pressure"] + log["pressure_drop"]
    expected = tubesim.reduce(rig, log).points["htc"]
    assert tubesim.reduce(rig, other).points["htc"] == pytest.approx(expected)


def test_liquid_runs_calibrate_the_heat_loss(rig, simulated):
    (log, results), (liquid, _) = simulated(rig, RUNS), simulated(rig, [*LIQUID, RUNS[0]])
    unknowing, room = rig.updated({"heating.ambient": None}), {"T_amb": 294.15}
    found = tubesim.reduce(unknowing, log.assign(**room), heat_loss=liquid.assign(**room))
    check_round_trip(rig, found, results)
    assert float(found.account.split("heat loss is ")[1].split()[0]) == pytest.approx(
        0.03, rel=0.03
    )
    assert "row 3: it is not single-phase" in found.account


def test_an_empty_tube_calibrates_it_too(rig, simulated):
    log, _ = simulated(rig, RUNS)
    empty = pd.DataFrame({"mass_flow": [0.0], "power": 0.6} | dict.fromkeys(rig.sensors, 314.15))
    found = [tubesim.reduce(rig, log, heat_loss=loss) for loss in (empty, "0.03 W/K", "0.1 W/m/K")]
    for each in found:
        assert each.points["htc"] == pytest.approx(tubesim.reduce(rig, log).points["htc"])
    flux = tubesim.reduce(rig, log, heat_loss="10 %").points["heat_flux"][0]
    assert flux == pytest.approx(18 / (np.pi * 1.1e-3 * 0.3))


def test_the_propagated_uncertainty_agrees_with_monte_carlo(rig, simulated):
    """No sensor is at saturation itself, where h has a corner and no first order exists."""
    log, _ = simulated(rig, [RUNS[0] | {"inlet_temperature": 289.0}])
    sizes = {
        "power": 0.3,
        "mass_flow": 4e-6,
        "outlet_pressure": 2e3,
        "pressure_drop": 300.0,
        "inlet_temperature": 0.2,
    }
    found = tubesim.reduce(rig, log, uncertainties=sizes).points
    random, trials = np.random.default_rng(0), log.loc[[0] * 2000].reset_index(drop=True)
    for name, size in (sizes | dict.fromkeys(rig.sensors, 0.1)).items():
        trials[name] += random.normal(0, size, len(trials))
    scattered = tubesim.reduce(rig.updated({"solver.cells": 20}), trials).points
    for name in ("htc", "quality"):
        spread = scattered[name].reshape(len(trials), -1).std(axis=0)
        assert found[f"{name}_uncertainty"] == pytest.approx(spread, rel=0.06)


def test_an_uncertain_length_passes_straight_into_the_heat_flux(rig, simulated):
    case = rig.updated({"heating.ambient": None})
    found = tubesim.reduce(
        case, simulated(case, RUNS)[0], uncertainties={"length": "3 %", "diameter": "44 um"}
    )
    assert found.points["heat_flux_uncertainty"] / found.points["heat_flux"] == pytest.approx(
        0.05, rel=1e-4
    )
    assert sum(found.budget.values()) == pytest.approx(1)


def test_dead_and_impossible_readings_are_named(rig, simulated):
    log, _ = simulated(rig, [*RUNS, RUNS[0]])
    log.loc[0, "TC2"], log.loc[1, "TC5"], log.loc[2, "outlet_pressure"] = np.nan, 270.0, 9e6
    found = tubesim.reduce(rig, log.drop(columns="TC6"))
    assert len(found.points["htc"]) == 8
    text = " ".join(found.warnings)
    assert all(
        part in text
        for part in ("no column for TC6", "TC2 gives no h on row 1", "TC5 gives no h on row 2")
    )
    assert found.skipped[0].line == 3 and "critical" in found.skipped[0].reason


def test_a_column_that_is_not_understood_is_not_passed_over_in_silence(rig, simulated):
    log, _ = simulated(rig, RUNS[:1])
    found = tubesim.reduce(rig, log.rename(columns={"mass_flow": "Coriolis [kg/s]"}))
    assert 'columns="mass_flow=$A"' in found.warnings[0]
    with pytest.raises(InputError, match="not a unit of pressure_drop"):
        tubesim.reduce(rig, log.rename(columns={"pressure_drop": "dp [mV]"}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heat_loss": "3"}, "0.02 W/K"),
        ({"heat_loss": "nowhere.csv"}, "heat_loss: nowhere.csv: cannot read"),
        ({"uncertainties": {"powr": "1 %"}}, 'Did you mean "power"'),
        ({"uncertainties": {"inlet_temperature": "1 %"}}, "0.2 K"),
        ({"uncertainties": {"diameter": "10"}}, "give it a unit"),
        ({"columns": {"TC1": "absent"}}, 'no column "absent" for TC1'),
    ],
)
def test_a_bad_option_is_named(rig, simulated, options, message):
    with pytest.raises(InputError, match=message):
        tubesim.reduce(rig, simulated(rig, RUNS[:1])[0], **options)


def test_the_commands_output_goes_straight_into_assess(pytestconfig, tmp_path, cli):
    """The sample log was computed with Liu and Winterton's model."""
    case, log = (pytestconfig.rootpath / "examples" / name for name in ("rig.toml", "rig_log.csv"))
    ran = cli("reduce", case, log, "--out", tmp_path / "h.xlsx", "--plot", tmp_path / "h.png")
    assert ran.status == 0 and "±" in ran.out
    models = ("--model", "kim_mudawar", "--model", "liu_winterton")
    best = json.loads(cli("assess", tmp_path / "h.xlsx", *models, "--json").out)["ranking"][0]
    assert best["model"] == "liu_winterton_1991" and best["mean_absolute_error"] < 0.02
    (copy := tmp_path / "log.csv").write_bytes(log.read_bytes())
    assert "overwrite" in cli("reduce", case, copy, "--out", copy).err


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("heating.dies", [{"name": "chip", "power": 500, "length": 0.015}]),
        ("heating.power_map", [[1, 2]]),
        ("channel.outlet_height", 2e-3),
        ("heat_sink.inlet_loss_coefficient", [5, 50]),
    ],
)
def test_a_plate_whose_channels_differ_is_not_reduced_as_if_they_were_alike(key, value):
    sensors = {"TC": {"z": "10 mm", "reads": "base_temperature"}}
    plate = tubesim.load_example("cold_plate").updated({"sensors": sensors, key: value})
    with pytest.raises(tubesim.InputError, match="cannot be reduced") as refused:
        tubesim.reduce(plate, {"TC [C]": [60]})
    assert refused.value.key == key


def test_a_closed_loop_is_not_reduced():
    changes = {"sensors": {"TC": {"z": "10 mm", "reads": "base_temperature"}}, "flow.loop": True}
    changes["heating.ambient"] = {"temperature": "20 C", "conductance": 100}
    with pytest.raises(tubesim.InputError, match=r"flow\.loop cannot be reduced"):
        tubesim.reduce(tubesim.load_example("cold_plate").updated(changes), {"TC [C]": [60]})
