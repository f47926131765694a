"""`[limits]`: pass or fail in a run, a stored result, a sweep, a sizing and the report."""

import json
import math
import pickle
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import tubesim
from tubesim import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"
TUBE = tubesim.load_case(EXAMPLES / "microtube.toml")
HEAT = 40e3 * math.pi * 1.1e-3 * 0.3  # q pi D L of that tube: 41.47 W
CHOKING = {"flow.mass_flux": 20_000}


def limited(case=TUBE, **limits):
    return case.updated({"limits": limits})


def written(case, folder):
    (folder / "case.toml").write_text(case.to_toml(), encoding="utf-8")
    return folder / "case.toml"


def test_each_limit_has_its_signed_margin():
    result = tubesim.simulate(limited(heat_rate=[">= 40 W", "<= 0.041 kW"]))
    lower, upper = result.limits
    assert lower[:3] == ("heat_rate", ">=", 40.0) and lower.met and not upper.met
    assert (lower.margin, upper.margin) == pytest.approx((HEAT - 40, 41 - HEAT))
    assert result.within_limits is False and result.status == "ok"


def test_a_case_without_limits_neither_passes_nor_fails():
    result = tubesim.simulate(TUBE)
    assert result.limits == () and result.within_limits is None
    assert "limits" not in result.to_dict()


def test_a_run_that_did_not_finish_never_passes():
    case = limited(mass_flow=">= 0 g/s").updated(CHOKING)  # a field that such a run still has
    result = tubesim.simulate(case)
    assert result.status == "choked" and result.summary["mass_flow"] > 0
    assert result.within_limits is False and result.limits[0].margin is None
    assert not tubesim.sweep(case, {"channel.length": [0.3]}).within_limits[0]


def test_a_value_that_the_run_lacks_does_not_pass():
    (check,) = tubesim.simulate(limited(max_junction_temperature="<= 85 C")).limits
    assert (check.value, check.met) == (None, False)


def test_limits_survive_every_form_of_a_case_and_a_result(tmp_path):
    text = (EXAMPLES / "co2_line.toml").read_text(encoding="utf-8")
    text += '[limits]\nsegment.stave.saturation_temperature_drop = "≤ 1.5 K"\n'
    text += 'max_wall_temperature = ["> -40 C", "<= -20.1 C"]\n'
    case = tubesim.load_case(tomllib.loads(text))
    assert tubesim.load_case(tomllib.loads(case.to_toml())) == case
    assert tubesim.load_case(case.to_dict()).limits == case.limits
    result = tubesim.simulate(case)
    assert result.limits[0].value == result.part("stave").summary["saturation_temperature_drop"]
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    assert tubesim.load_result(tmp_path).limits == result.limits
    assert pickle.loads(pickle.dumps(tubesim.simulate(case))).limits == result.limits


def test_one_limit_can_be_set_and_removed_by_its_key():
    case = limited(heat_rate=">= 40 W").updated({"limits.channel.pressure_drop": "<= 2 bar"})
    assert [str(limit) for limit in case.limits] == [
        "heat_rate >= 40 W",
        "channel.pressure_drop <= 200 kPa",
    ]
    assert case.updated({"limits.heat_rate": None, "limits.channel.pressure_drop": None}) == TUBE


@pytest.mark.parametrize(
    ("field", "bound", "words"),
    [
        ("max_junction_temp", "<= 85 C", 'Did you mean "max_junction_temperature"'),
        ("junction_temperature", "<= 85 C", 'Did you mean "max_junction_temperature"'),
        ("segment.gpu.pressure_drop", "<= 1 bar", 'no part "segment.gpu"'),
        ("max_wall_temperature", "<= 85", 'Did you mean "85 °C"'),
        ("max_wall_temperature", "85 C", "which side"),
        ("pressure_drop", 2e4, "which side"),
        ("pressure_drop", "<= 20 K", "not a unit of pressure drop"),
        ("outlet_quality", [">= 0.6", "<= 0.2"], "nothing could pass"),
        ("outlet_quality", ["<= 0.6", "<= 0.2"], "one lower and one upper"),
    ],
)
def test_a_bad_limit_is_named(field, bound, words):
    span = {"channel.length": "0.2:0.3 m"}
    for use in (
        tubesim.simulate,
        lambda case: tubesim.sweep(case, {"channel.length": [0.2]}),
        lambda case: tubesim.size(case, span),
    ):
        with pytest.raises(InputError, match=words) as caught:
            use(limited(**{field: bound}))
        assert caught.value.key == f"limits.{field}" and caught.value.key in str(caught.value)


def test_a_sweep_marks_the_rows_within_the_limits(tmp_path):
    case = limited(**{"channel.heat_rate": "<= 30 W"})  # so up to 0.217 m
    grid = {"channel.length": [0.2, 0.22, -1.0], "models.friction": ["friedel_1979", None]}
    runs = tubesim.sweep(case, grid)
    expected = [True, True, False, False, False, False]
    assert runs.within_limits.dtype == bool and runs.within_limits.tolist() == expected
    assert set(runs) - set(tubesim.sweep(TUBE, grid)) == {"within_limits"}
    path = tubesim.sweep(case, grid, out=tmp_path / "runs.csv")
    assert pd.read_csv(path).within_limits.tolist() == expected
    assert tubesim.sweep(case, table=path).within_limits.tolist()[::2] == expected[::2]


def test_a_limit_itself_can_be_swept():
    runs = tubesim.sweep(TUBE, {"limits.heat_rate": "<= 40 W,<= 42 W"})
    assert runs.within_limits.tolist() == [False, True]


def test_size_takes_the_limits_as_constraints():
    case = limited(heat_rate="<= 30 W")
    sized = tubesim.size(case, {"channel.length": "0.1:0.3 m"}, maximize="channel.length")
    assert sized.values["channel.length"] == pytest.approx(0.3 * 30 / HEAT, rel=1e-4)
    assert sized.constraints[0].binds and tubesim.simulate(sized.case).within_limits


def test_a_failed_limit_changes_the_exit_status_only_with_strict(cli, tmp_path):
    path = written(limited(heat_rate="<= 40 W", pressure_drop="<= 1 bar"), tmp_path)
    run = cli("run", path)
    top = run.out.splitlines()[:6]
    assert run.status == 0 and "FAIL: 1 of 2 limits is not met." in top
    assert any(f"{HEAT - 40:.2f} W too high" in line for line in top)
    assert cli("run", path, "--strict").status == 1
    passing = cli("run", path, "--strict", "--set", "limits.heat_rate=<=42W")
    assert passing.status == 0 and "PASS: both limits are met." in passing.out
    for lengths, status in (("0.1,0.2m", 0), ("0.2,0.3m", 1)):
        for out in ((), ("--out", tmp_path / "runs.csv")):
            swept = cli("sweep", path, "--vary", f"channel.length={lengths}", "--strict", *out)
            assert swept.status == status and f"Within the limits: {2 - status}." in swept.err


def test_the_report_opens_with_pass_or_fail(cli, tmp_path):
    path, page = written(limited(heat_rate="<= 40 W"), tmp_path), tmp_path / "page.html"
    assert cli("report", path, "--compare", "none", "--out", page, "--strict").status == 1
    header = page.read_text(encoding="utf-8").partition("<header>")[2].partition("</header>")[0]
    assert header.index("FAIL: the limit") < header.index("W too high") < header.index("enters")


def test_a_limit_on_one_die_is_judged_in_runs_sweeps_and_side_by_side():
    def die(name, power, across):
        sizes = {"width": "10 mm", "length": "20 mm", "offset_along": "2 mm"}
        return {"name": name, "power": power, "offset_across": across} | sizes

    plain = tubesim.load_example("cold_plate").updated({"solver.cells": 20, "solver.groups": 4})
    plain = plain.updated({"fluid": "PG25", "flow.outlet_pressure": "2 bar"})
    case = plain.updated({"heating": {"dies": [die("gpu", 200, "2 mm"), die("hbm", 20, "18 mm")]}})
    gpu, hbm = (each["max_junction_temperature"] for each in tubesim.simulate(case).dies)
    between = f"<= {(gpu + hbm) / 2} K"
    case = limited(case, **{f"die.{n}.max_junction_temperature": between for n in ("gpu", "hbm")})
    assert [check.met for check in tubesim.simulate(case).limits] == [False, True]
    runs = tubesim.sweep(case, {"flow.inlet_temperature": [313.15, 274.0]})
    assert runs.within_limits.tolist() == [False, True]
    frame = tubesim.versus([plain, case]).to_frame()
    assert frame["die.hbm.max_junction_temperature"].fillna(0).tolist() == [0, hbm]
