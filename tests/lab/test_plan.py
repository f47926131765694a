"""Planning a test matrix, and its sheet."""

import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import InputError, plan
from tubesim.views.figures import png_bytes

G, POWER = "flow.mass_flux", "heating.power"
RIG, LOGGER = tubesim.load_example("rig"), tubesim.load_example("logger_rig")
SENSORS = list(RIG.sensors)
GRID = {G: [300, 600], POWER: [15, 25, 90]}


def single_run(case, point):
    return tubesim.simulate(case.updated({key: point[key] for key in (G, POWER) if key in point}))


def test_the_settings_are_those_of_the_point_and_the_readings_those_of_a_single_run():
    case = RIG.updated({"heating.heat_flux": 2e4})
    (point,) = plan(case, {G: [500]}, resistance="0.2 ohm").to_dict("records")
    power = 2e4 * np.pi * 1.1e-3 * 0.3
    assert point["power"] == pytest.approx(power)
    assert (point["voltage"], point["current"]) == pytest.approx(
        np.sqrt(power * np.array([0.2, 5]))
    )
    assert point["mass_flow"] == pytest.approx(500 * np.pi / 4 * 1.1e-3**2)
    run = single_run(case, point)
    saturation = PropsSI("T", "P", run.summary["inlet_pressure"], "Q", 0, "R134a")
    assert point["inlet_temperature"] == pytest.approx(saturation - 5, abs=0.01)
    reading = np.interp(0.14, run.profile["z"], run.profile["outer_wall_temperature"])
    assert point["sensor.TC3"] == pytest.approx(reading, abs=1e-6)


@pytest.mark.parametrize(
    "vary",
    [
        pytest.param({G: [500], POWER: [11, 20]}, id="sensors at the start of saturation"),
        pytest.param(
            {G: "400:800 kg/m2s:5", POWER: "8:35 W:10"}, id="50", marks=pytest.mark.exhaustive
        ),
    ],
)
def test_the_uncertainties_are_the_scatter_that_reduce_shows_on_noisy_logs(vary):
    noise = {"power": 0.01, "mass_flow": 0.005, "pressure_drop": 0.01}  # shares of the reading
    sizes = {"outlet_pressure": 2e3, "inlet_temperature": 0.2} | dict.fromkeys(SENSORS, 0.1)
    stated = {name: f"{100 * share} %" for name, share in noise.items()}
    stated |= {"outlet_pressure": "2 kPa", "inlet_temperature": "0.2 K"}
    points = plan(RIG, vary, uncertainties=stated)
    repeats, random = 1000, np.random.default_rng(0)
    # Each point's log is that of its own single run, and not the plan's.
    exact = []
    for point in points.to_dict("records"):
        run = single_run(RIG, point)
        walls = [each.z for each in RIG.sensors.values()]
        walls = np.interp(walls, run.profile["z"], run.profile["outer_wall_temperature"])
        row = {name: run.summary[name] for name in (*noise, *sizes) if name in run.summary}
        exact.append(row | {"power": point[POWER]} | dict(zip(SENSORS, walls, strict=True)))
    log = pd.DataFrame(exact).loc[np.repeat(points.index, repeats)].reset_index(drop=True)
    for name in log:
        error = noise[name] * log[name] if name in noise else sizes[name]
        log[name] += error * random.standard_normal(len(log))
    log["run"] = np.repeat(points["run"].to_numpy(), repeats)
    bare = RIG.updated({f"sensors.{name}.uncertainty": None for name in SENSORS})
    reduced = tubesim.reduce(bare, log, pressure_profile="model").to_frame()
    for name in ("htc", "quality"):
        scatter = reduced.groupby(["run", "sensor"])[name].std().unstack().loc[points["run"]]
        planned = points[[f"sensor.{each}.{name}_uncertainty" for each in SENSORS]]
        np.testing.assert_allclose(planned, scatter[SENSORS], rtol=0.15)
        np.testing.assert_array_equal(points[f"{name}_uncertainty"], planned.max(axis=1))


def test_a_point_is_barred_by_chf_dryout_a_limit_or_no_result_and_says_why():
    case = RIG.updated({"limits.pressure_drop": "<= 12 kPa"})
    table = {G: [400, 400, 800, 800, 4e4, -1], POWER: [20, 90, 70, 45, 20, 20]}
    points = plan(case, table=pd.DataFrame(table))
    assert points["cause"].tolist() == ["", "chf", "dryout", "limit", *["no_solution"] * 2]
    assert points["go"].tolist() == (points["reason"] == "").tolist() == [True, *[False] * 5]
    runs = [single_run(case, point).summary for point in points.head(4).to_dict("records")]
    assert runs[1]["chf_ratio"] < 1 < runs[2]["chf_ratio"] and runs[2]["dryout_margin"] < 0
    assert f"pressure_drop is {runs[3]['pressure_drop'] / 1e3:.4g} kPa" in points["reason"][3]
    assert "mass_flux" in points["reason"][5]


def test_the_cases_own_limit_on_dryout_replaces_the_usual_test():
    case = RIG.updated({"limits.dryout_margin": ">= -0.5"})
    assert plan(case, {G: [800], POWER: [70]})["go"].all()


def test_points_that_would_oscillate_are_barred_as_stability_finds():
    case, vary = RIG.updated({"flow.inlet_subcooling": 15}), {G: [400], POWER: "10:36 W:6"}
    points = plan(case, vary, supply="pressure")
    verdicts = tubesim.stability(case, vary=vary, supply="pressure").to_frame()["verdict"]
    assert points["go"].tolist() == (verdicts == "stable").tolist()
    assert set(points["cause"]) == {"", "unstable"} and plan(case, vary)["go"].all()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_sheet_once_filled_in_is_a_log_under_the_rigs_own_headers(tmp_path, suffix):
    path = tmp_path / f"sheet{suffix}"
    points = plan(LOGGER, GRID, resistance=0.2, out=path)
    sheet = pd.read_csv(path) if suffix == ".csv" else pd.read_excel(path)
    go = points[points["go"]]
    assert sheet["run"].tolist() == go["run"].tolist() == ["P1", "P2", "P4", "P5"]
    copied = {"Coriolis": "Set: mass_flow", "PT-102": "Set: outlet_pressure"}
    copied |= {
        "DPT-101": "Expect: pressure_drop",
        "V_tube": "Set: voltage",
        "Shunt": "Set: current",
    }
    titles = {title.partition(" [")[0]: title for title in sheet}
    for name in [name for name, title in titles.items() if sheet[title].isna().all()]:
        source = copied.get(name) or next(t for t in titles if t.endswith(f": {name}"))
        sheet[titles[name]] = sheet[titles[source]]
    sheet[titles["Shunt"]] *= 0.060 / 20  # the case's [log] has its scale, and this offset
    sheet[titles["TC3"]] += 0.15
    (sheet.to_csv if suffix == ".csv" else sheet.to_excel)(path, index=False)
    reduced = tubesim.reduce(LOGGER, path)
    assert reduced.warnings == [] and reduced.skipped == []
    found = reduced.to_frame().query("sensor == 'TC3'")
    np.testing.assert_allclose(found["htc"], go["sensor.TC3.htc"], rtol=2e-3)
    np.testing.assert_allclose(found["htc_uncertainty"], go["sensor.TC3.htc_uncertainty"], 5e-3)


def test_each_value_of_a_size_is_reduced_as_a_rig_of_its_own():
    points = plan(RIG, {"channel.diameter": [0.9e-3, 1.3e-3], POWER: [20]})
    for point in points.to_dict("records"):
        run = single_run(RIG.updated({"channel.diameter": point["channel.diameter"]}), point)
        htc = np.interp(0.185, run.profile["z"], run.profile["htc"])
        assert point["sensor.TC4.htc"] == pytest.approx(htc, rel=0.005)


def test_the_pressures_are_those_at_the_taps_and_a_volume_flow_is_at_the_meter():
    log = {"pressure_drop_taps": [0.1, 0.2], "uncertainties": {"volume_flow": "1 %"}}
    case = RIG.updated({"log": log, "flow.volume_flow": "20 mL/min", "flow.meter_temperature": 280})
    (point,) = plan(case, {POWER: [20]}).to_dict("records")
    profile = single_run(case, point).profile
    upstream, downstream = np.interp([0.1, 0.2], profile["z"], profile["pressure"])
    assert point["pressure_drop"] == pytest.approx(upstream - downstream, rel=1e-4)
    assert point["volume_flow"] == pytest.approx(20e-6 / 60, rel=1e-4)


def test_without_sensors_it_gives_the_settings_and_says_what_sensors_would_add():
    with pytest.warns(UserWarning, match=r"With \[sensors\].*uncertainty of h"):
        points = plan(tubesim.load_example("microtube"), {POWER: [10, 90]})
    assert points["go"].tolist() == [True, False] and points["power"].tolist() == [10, 90]
    assert "htc_uncertainty" not in points


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": None}, "Nothing is varied"),
        ({"supply": "flow"}, "supply"),
        ({"resistance": "-1 ohm"}, "resistance.*positive"),
        ({"uncertainties": {"powr": "1 %"}}, 'Did you mean "power"'),
        ({"out": "sheet.doc"}, "must end in"),
        ({"vary": {POWER: [90]}, "out": "sheet.csv"}, "No point is to be run.*CHF"),
    ],
)
def test_bad_input_is_refused_by_name(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        plan(RIG, **{"vary": {POWER: [20]}} | options)


def test_the_figure_shades_the_points_to_run_and_marks_the_others():
    points = plan(RIG, GRID)
    figure = tubesim.plot_plan(points)
    axes = figure.axes[0]
    assert (~axes.collections[0].get_array().mask).sum() == points["go"].sum() == 4
    assert axes.lines[0].get_xydata().tolist() == [[300, 90], [600, 90]]
    for vary in ({POWER: [20, 90]}, {"fluid": ["R134a", "R1234yf"], POWER: [80, 90]}):
        assert png_bytes(tubesim.plot_plan(plan(RIG, vary))).startswith(b"\x89PNG")


def test_the_command_prints_the_points_and_writes_the_files(cli, tmp_path):
    (case := tmp_path / "rig.toml").write_text(cli("example", "rig").out)
    files = [tmp_path / name for name in ("sheet.csv", "points.csv")]
    ended = cli("plan", case, f"--vary={POWER}=20,90W", "--out", files[0], "--points", files[1])
    assert ended.status == 0 and "Run 1 of 2 points" in ended.out
    assert [len(pd.read_csv(file)) for file in files] == [1, 2]
    ended = cli("plan", case, f"--vary={POWER}=80,90W", "--json")
    assert ended.status == 1 and not any(p["go"] for p in json.loads(ended.out)["points"])
