"""Logs that would reduce to a wrong number, unless the fault is found or the rig is described."""

import json

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError

pytestmark = pytest.mark.usefixtures("logs")


def with_log(path, **settings):
    return tubesim.load_case(path).updated({"log": settings})


@pytest.mark.parametrize("code", [9999, 999.9, -999, 400, -200, 21])
def test_an_open_thermocouple_spoils_no_other_sensor(rig, code):
    log = pd.read_csv("log_open_thermocouple.csv").replace(9999, code)
    found = tubesim.reduce(rig, log)
    points = found.to_frame().query("run == 'B2'")
    assert points["htc"][-3:].tolist() == pytest.approx([4680, 4870, 5090], rel=2e-3)
    assert "TC3" not in points["sensor"].tolist()
    assert found.warnings[0].startswith("TC3") and "row 2" in found.warnings[0]


def test_a_code_in_a_condition_refuses_its_run_alone(rig):
    log = pd.read_csv("log_open_thermocouple.csv")
    log.loc[0, "T_amb [C]"] = 9999
    found = tubesim.reduce(rig, log)
    assert found.skipped == [(1, "ambient_temperature has no reading")]
    assert found.runs["run"].tolist() == ["B2", "B3", "B4"]


def test_a_wall_after_dryout_is_no_fault(rig):
    log = pd.read_csv("log_open_thermocouple.csv")[2:]
    log.loc[2, "TC6 [C]"], log.loc[3, ["TC5 [C]", "TC6 [C]"]] = 200, [180, 220]
    assert len(tubesim.reduce(rig, log).points["htc"]) == 12


@pytest.mark.parametrize(
    ("log", "options"),
    [
        ("flux_effective.csv", ()),
        ("flux_suffix.csv", ()),
        ("flux_q.csv", ("--column", "base_heat_flux=$A")),
    ],
)
def test_a_heat_sinks_effective_flux_is_on_its_base(cli, log, options):
    ran = cli("run", "plate_flux.toml", "--measured", log, "--json", *options)
    residuals = [reading["residual"] for reading in json.loads(ran.out)["readings"]]
    assert residuals == pytest.approx([-140, -280, -550], abs=10)


def test_a_bare_flux_on_a_heat_sink_is_a_question(cli):
    ran = cli("run", "plate_flux.toml", "--measured", "flux_q.csv")
    assert ran.status == 2 and "base_heat_flux=$A" in ran.err


def test_a_gauge_pressure_taken_as_absolute_is_found_and_an_offset_mends_it():
    (warning,) = tubesim.reduce("basu.toml", "gauge_as_abs.csv").warnings
    assert "4.3 to 4.4 K above saturation" in warning and "gauge" in warning
    case = with_log("basu.toml", offsets={"outlet_pressure": "1 atm"})
    mended = tubesim.reduce(case, "gauge_as_abs.csv")
    assert mended.warnings == []
    assert mended.points["htc"][3] == pytest.approx(5500, rel=0.03)


def test_a_flow_that_reads_low_does_not_close_the_energy_balance():
    assert tubesim.reduce("basu.toml", "liq.csv").warnings == []
    found = tubesim.reduce("basu.toml", "liq_badflow.csv")
    assert found.runs["energy_balance"] == pytest.approx(0.7, abs=0.03)
    assert "energy balance does not close" in found.warnings[0]
    scaled = with_log("basu.toml", scales={"mass_flow": 1 / 0.7})
    assert tubesim.reduce(scaled, "liq_badflow.csv").warnings == []


@pytest.mark.parametrize("log", ["preheat_Q.csv", "preheat_VI.csv"])
def test_a_preheaters_logged_power_replaces_the_cases(log):
    assert tubesim.reduce("preheat.toml", log).points["quality"][0] == pytest.approx(
        0.094, abs=1e-3
    )


def test_a_preheater_that_cannot_be_placed_is_not_passed_over(rig):
    log = pd.read_csv("preheat_Q.csv")
    unknown = tubesim.reduce("preheat.toml", log.rename(columns={"Q_preheater [W]": "H2 [W]"}))
    assert any("preheater_power=$I" in warning for warning in unknown.warnings)
    assert any("case has no pre-heater" in warning for warning in tubesim.reduce(rig, log).warnings)


def test_a_preheaters_uncertainty_reaches_the_quality():
    found = tubesim.reduce(
        "preheat.toml", "preheat_VI.csv", uncertainties={"preheater_current": "2 %"}
    )
    latent = tubesim.saturation("R134a", pressure=4.98e5).h_lv
    expected = 0.3 / (2.0846 / 3600 * latent)
    assert found.points["quality_uncertainty"][0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("log", "settings"),
    [
        ("preheat_tap.csv", {}),
        ("preheat_dp.csv", {"pressure_drop_taps": ["500 mm", "627 mm"]}),
        ("preheat_dp.csv", {"inlet_tap": "500 mm"}),
    ],
)
def test_the_pressure_passes_through_the_taps(log, settings):
    found = tubesim.reduce(with_log("preheat.toml", **settings), log)
    assert found.points["htc"][0] == pytest.approx(7255, rel=1e-3)
    assert found.runs["pressure_drop"] == pytest.approx([15399.3], rel=1e-6)


def test_a_drop_across_a_preheater_too_is_doubted():
    found = tubesim.reduce("preheat.toml", "preheat_dp.csv")
    assert 'pressure_drop_taps = ["500 mm", "627 mm"]' in found.warnings[-1]


def test_a_log_read_at_inner_taps_replays_and_reduces_to_its_simulation(cli, tmp_path):
    case = with_log("basu.toml", inlet_tap="50 mm", outlet_tap="150 mm")
    profile = tubesim.simulate(case).profile

    def at(z, name):
        return np.interp(z, profile["z"], profile[name])

    row = {name: at(s.z, s.reads) for name, s in case.sensors.items()}
    row |= {"inlet_pressure": at(0.05, "pressure"), "outlet_pressure": at(0.15, "pressure")}
    expected = [at(sensor.z, "htc") for sensor in case.sensors.values()]
    assert tubesim.reduce(case, [row]).points["htc"] == pytest.approx(expected, rel=5e-3)
    (tmp_path / "rig.toml").write_text(case.to_toml(), encoding="utf-8")
    pd.DataFrame([row]).to_csv(tmp_path / "log.csv", index=False)
    ran = cli("run", tmp_path / "rig.toml", "--measured", tmp_path / "log.csv", "--json")
    residuals = {r["sensor"]: r["residual"] for r in json.loads(ran.out)["readings"]}
    assert abs(residuals.pop("pressure_drop")) < 1
    assert max(map(abs, residuals.values())) < 1e-3


def test_a_shunt_and_a_current_loop_are_read_by_their_spans():
    log = pd.read_csv("liq.csv")
    raw = log.drop(columns=["I [A]", "p_out [barg]"])
    raw["Shunt [V]"], raw["PT [mA]"] = log["I [A]"] * 0.06 / 50, 4 + log["p_out [barg]"] * 16 / 20
    case = with_log(
        "basu.toml",
        columns={"current": "Shunt", "outlet_pressure": "PT"},
        scales={"current": "50 A / 60 mV", "outlet_pressure": "20 bar per 16 mA"},
        offsets={"outlet_pressure": "-5 barg"},
    )
    found, expected = tubesim.reduce(case, raw).points, tubesim.reduce("basu.toml", log).points
    for name in ("htc", "pressure"):
        assert found[name] == pytest.approx(expected[name])
    assert tubesim.load_case(case.to_dict()).log == case.log


def test_a_share_of_full_scale_is_the_same_in_every_run():
    case = with_log("preheat.toml", uncertainties={"pressure_drop": "1 % + 0.5 % of 20 kPa"})
    found = tubesim.reduce(case.updated({"log.inlet_tap": 0.5}), "preheat_dp.csv")
    assert found.runs["pressure_drop_uncertainty"] == pytest.approx([153.993 + 100])


@pytest.mark.parametrize(
    ("settings", "key", "message"),
    [
        (
            {"columns": {"mass_flow": "FT-1"}},
            "columns.mass_flow",
            r'no column "FT-1".*"m \[kg/h\]"',
        ),
        ({"columns": {"massflow": "m"}}, "columns.massflow", 'Did you mean "mass_flow"'),
        ({"scales": {"current": "50 A"}}, "scales.current", "50 A per 60 mV"),
        ({"scales": {"TC1": 1.01}}, "scales.TC1", "Give an offset"),
        ({"offsets": {"TC1": "1 bar"}}, "offsets.TC1", "not a unit"),
        ({"uncertainties": {"voltage": "1 % FS"}}, "uncertainties.voltage", "needs that scale"),
        ({"uncertainties": {"volts": "1 %"}}, "uncertainties.volts", "Did you mean"),
        ({"outlet_tap": "3 m"}, "outlet_tap", "beyond the outlet"),
        ({"pressure_drop_taps": [0.1]}, "pressure_drop_taps", "two taps"),
        ({"inlet_tap": 0.1, "outlet_tap": 0.05}, "outlet_tap", "upstream one first"),
    ],
)
def test_a_bad_setting_is_named(settings, key, message):
    with pytest.raises(InputError, match=message) as caught:
        tubesim.reduce(with_log("basu.toml", **settings), "liq.csv")
    assert caught.value.key == f"log.{key}"
