"""Runs and studies of a case with parameters and scenarios, against separate plain cases."""

import json
import pickle

import numpy as np
import pytest

import tubesim
from tubesim import InputError, load_case, simulate

CASE = """
fluid = "R134a"
parameters = { orifice = "0.9 mm", load = "55 W", drop = "40 kPa" }
channel = { diameter = "2 mm", length = "0.5 m" }
flow = { mass_flow = "2 g/s", inlet_pressure = "7 bar", inlet_subcooling = "5 K" }
limits = { outlet_quality = "<= 0.5", pressure_drop = "<= $drop" }

[[branch]]
name = "tray"
copies = 2
segment = [{ orifice_diameter = "$orifice" }, { name = "gpu", heating.power = "$load" }]

[[branch]]
name = "top"
like = "tray"

[[scenario]]
name = "top idle"
set = { "branch.top.segment.gpu.heating.power" = "1 W" }

[[scenario]]
name = "light"
set = { "parameters.load" = "20 W" }
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "rack.toml").write_text(CASE)
    return path


def plain(load, top_load, orifice=0.9e-3) -> tubesim.Result:
    def line(power):
        return [{"orifice_diameter": orifice}, {"name": "gpu", "heating": {"power": power}}]

    return simulate(
        {
            "fluid": "R134a",
            "channel": {"diameter": "2 mm", "length": "0.5 m"},
            "flow": {"mass_flow": "2 g/s", "inlet_pressure": "7 bar", "inlet_subcooling": "5 K"},
            "limits": {"outlet_quality": "<= 0.5", "pressure_drop": "<= 40 kPa"},
            "branch": [{"copies": 2, "segment": line(load)}, {"segment": line(top_load)}],
        }
    )


def separately(load=55, orifice=0.9e-3) -> dict[str, tubesim.Result]:
    loads = {"as written": (load, load), "top idle": (load, 1), "light": (20, 20)}
    return {name: plain(*each, orifice) for name, each in loads.items()}


def test_a_run_solves_each_scenario_and_fails_if_one_does(file):
    result, expected = simulate(file), separately()
    assert list(result.scenarios) == ["top idle", "light"]
    for name, own in result.every_scenario.items():
        assert own.summary["pressure_drop"] == expected[name].summary["pressure_drop"]
    assert [each.within_limits for each in expected.values()] == [True, False, True]
    assert (result.within_limits, result.governing_scenario) == (False, "top idle")
    assert result.summary["heat_rate"] == pytest.approx(165)


def test_a_stored_result_keeps_its_scenarios_and_runs_again(file, tmp_path):
    result = simulate(file)
    (stored := tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    for again in (tubesim.load_result(stored), pickle.loads(pickle.dumps(result))):
        assert again.to_dict() == result.to_dict()
        assert load_case(again.case).to_dict() == load_case(file).to_dict()
        assert again.case["branch"][1] == {"name": "top", "like": "tray"}


def test_a_sweep_of_parameters_judges_each_row_in_every_scenario(file):
    grid = {"parameters.orifice": [0.3e-3, 0.9e-3], "parameters.load": [10.0, 55.0]}
    frame = tubesim.sweep(file, grid)
    for row in frame.to_dict("records"):
        every = separately(row["parameters.load"], row["parameters.orifice"])
        assert row["pressure_drop"] == pytest.approx(every["as written"].summary["pressure_drop"])
        assert row["within_limits"] == all(each.within_limits for each in every.values())
        tightest = max(every, key=lambda name: max(c.excess for c in every[name].limits))
        assert row["governing_scenario"] == tightest
    assert frame["within_limits"].nunique() == 2 and frame["governing_scenario"].nunique() > 1
    assert tubesim.plot_sweep(frame, "pressure_drop").axes[0].get_xlabel() == "Orifice [mm]"


def test_a_row_that_is_bad_in_one_scenario_is_invalid_and_names_it(file):
    case = load_case(file).updated({"scenario.light.set.channel.diameter": "1 mm"})
    frame = tubesim.sweep(case, {"parameters.orifice": [0.8e-3, 1.5e-3]})
    assert frame["status"].tolist() == ["ok", "invalid"]
    assert 'scenario "light"' in frame["message"][1] and np.isnan(frame["pressure_drop"][1])


def test_size_finds_the_largest_orifice_for_all_scenarios_and_writes_the_ties(file, cli):
    sized = file.with_name("sized.toml")
    ask = ["--vary", "parameters.orifice=0.3:1.5 mm", "--maximize", "parameters.orifice"]
    said = " ".join(cli("size", file, *ask, "--no-check", "--out", sized).out.split())
    assert 'the scenario "top idle" that governs' in said
    assert all(words in sized.read_text() for words in ('"$orifice"', 'like = "tray"', "top idle"))
    orifice = load_case(sized).parameters["orifice"]
    assert all(each.within_limits for each in separately(55, orifice).values())
    assert not plain(55, 1, 1.01 * orifice).within_limits
    assert cli("run", sized, "--strict").status == 0


def test_a_scenario_may_have_limits_of_its_own(file):
    case = load_case(file).updated({"scenario.top idle.set.limits.outlet_quality": "<= 0.9"})
    assert simulate(case).within_limits
    found = tubesim.size(case, {"parameters.load": (20, 90)}, maximize="parameters.load")
    assert found.governing_scenario == "as written"
    assert found.result.summary["outlet_quality"] == pytest.approx(0.5, abs=2e-3)


def test_the_terminal_and_the_report_lead_with_the_scenario_that_governs(file, cli):
    ran = cli("run", file, "--strict")
    lines = ran.out.splitlines()
    assert ran.status == 1
    assert lines[0] == 'FAIL in 1 of 3 runs. The scenario "top idle" governs.'
    assert [line.split()[0] for line in lines[2:5]] == ["FAIL", "pass", "pass"]
    assert cli("run", file, "--strict", "--scenario", "light").status == 0
    page = file.with_suffix(".html")
    assert cli("report", file, "--compare", "none", "--out", page, "--strict").status == 1
    text = page.read_text("utf-8")
    assert text.index("FAIL in 1 of 3") < text.index("1 of 2 limits is not met")
    assert "$orifice" in text


def test_uncertainty_gives_the_share_of_builds_that_pass_in_every_scenario(file):
    case = load_case(file).updated({"parameters.load": "50 W", "parameters.orifice": "0.7 mm"})
    found = tubesim.uncertainty(case, {"parameters.load": "20 %"}, scatter=False, samples=16)
    loads = found.samples["parameters.load"]
    passes = [plain(load, 1, 0.7e-3).within_limits for load in loads]
    assert 0 < found.pass_probability == np.mean(passes) < 1
    assert found.governing_scenario == "top idle" and "top idle" in repr(found)
    light = found.scenarios["light"].samples["parameters.load"]
    assert light.tolist() == pytest.approx((loads * 20 / 50).tolist())


def test_a_study_of_an_unknown_or_unused_parameter_is_refused(file):
    with pytest.raises(InputError, match='Did you mean "orifice"'):
        tubesim.sweep(file, {"parameters.orifce": [1e-3]})
    unused = load_case(file).updated({"limits.pressure_drop": None})
    with pytest.raises(InputError, match="changes nothing"):
        tubesim.sweep(unused, {"parameters.drop": [1e3]})


def test_the_cure_of_an_unstable_tube_keeps_its_parameters():
    tube = tubesim.load_example("falling_branch")
    case = tube.updated({"parameters.flux": "250 kW/m2", "heating.heat_flux": "$flux"})
    cured = tubesim.stability(case).cure.case
    assert cured.updated({"parameters.flux": 1e5}).segment[-1].heating.heat_flux == 1e5
