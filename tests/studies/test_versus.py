"""Several cases side by side."""

import json

import pandas as pd
import pytest

import tubesim
from tubesim import InputError

THIN = tubesim.load_case(
    {
        "fluid": "PG25",
        "channel": {"diameter": "2 mm", "length": "1 m"},
        "flow": {"mass_flow": "1 g/s", "inlet_pressure": "2 bar", "inlet_temperature": "20 C"},
        "models": {"single_phase": "developed"},
        "limits": {"pressure_drop": "<= 1 kPa"},
    }
)
WIDE = THIN.updated({"channel.diameter": "4 mm"})
TOO_HOT = THIN.updated({"heating.power": "1 kW", "limits": None})


def test_twice_the_bore_takes_a_sixteenth_of_the_laminar_pressure_drop():
    study = tubesim.versus({"thin": THIN, "wide": WIDE, "hot": TOO_HOT})
    frame = study.to_frame()
    assert frame.pressure_drop["thin"] / frame.pressure_drop["wide"] == pytest.approx(16, rel=1e-3)
    assert frame.within_limits.tolist() == [False, True, pd.NA]
    assert frame.status["hot"] == "out_of_range" and pd.isna(frame.pressure_drop["hot"])
    assert frame.attrs["units"]["pressure_drop"] == "Pa"
    lines = [" ".join(line.split()) for line in repr(study).splitlines()]
    assert lines[0].startswith('"wide" takes the least pumping power')
    assert "Result FAIL PASS out of range" in lines
    assert any("No solution. The fluid gets hotter" in line for line in lines)


def test_cases_are_named_by_what_tells_them_apart(tmp_path):
    for folder in "ab":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "case.toml").write_text(THIN.to_toml(), encoding="utf-8")
    first, second = tubesim.versus([tmp_path / "a/case.toml", tmp_path / "b/case.toml"]).results
    assert first.endswith("a/case") and second.endswith("b/case")
    named = [THIN.updated({"name": "one"}), WIDE.updated({"name": "two"})]
    assert list(tubesim.versus(named).results) == ["one", "two"]
    assert list(tubesim.versus([THIN, WIDE]).results) == ["case 1", "case 2"]


def test_a_part_that_only_one_case_has_is_blank_for_the_others():
    line = THIN.updated({"segment": [{"name": "first"}, {"name": "second"}]})
    frame = tubesim.versus([THIN, line], "second.pressure_drop").to_frame()
    assert frame["second.pressure_drop"].isna().tolist() == [True, False]
    assert frame["second.pressure_drop"].iloc[1] == pytest.approx(frame.pressure_drop.iloc[0], 1e-3)


@pytest.mark.parametrize(
    ("cases", "fields", "words"),
    [
        ([THIN], (), "from 2 to 12 cases"),
        (THIN, (), "a list of cases"),
        (THIN.to_dict(), (), "a list of cases"),
        ([THIN, {"fluid": "water"}], (), "case 2: "),
        ({"a": THIN, "b": THIN.updated({"fluid": "nothing"})}, (), "b: fluid: "),
        ([THIN, WIDE], "presure_drop", 'Did you mean "pressure_drop"'),
        ([THIN, WIDE], "gpu.pressure_drop", 'no part "gpu"'),
    ],
)
def test_bad_input_is_named(cases, fields, words):
    with pytest.raises(InputError, match=words):
        tubesim.versus(cases, fields)


def test_the_command_writes_a_table_a_record_and_one_figure(cli, tmp_path):
    paths = [tmp_path / f"{name}.toml" for name in ("=thin $x$", "wide", "hot")]
    for path, case in zip(paths, (THIN, WIDE, TOO_HOT), strict=True):
        path.write_text(case.to_toml(), encoding="utf-8")
    assert cli("versus", *paths, "--out", tmp_path / "out").status == 0
    stored = json.loads((tmp_path / "out/versus.json").read_text(encoding="utf-8"))["cases"]
    assert [row["name"] for row in stored] == ["=thin $x$", "wide", "hot"]
    assert (
        tubesim.simulate(stored[1]["case"]).summary["pressure_drop"] == stored[1]["pressure_drop"]
    )
    table = pd.read_csv(tmp_path / "out/versus.csv")
    assert table["pressure_drop [Pa]"][1] == pytest.approx(stored[1]["pressure_drop"])
    assert not table["case"][0].startswith("=")  # a spreadsheet would run it
    assert (tmp_path / "out/versus.png").stat().st_size > 10_000
    assert cli("versus", *paths, "--strict").status == 1
    assert cli("versus", *paths[:2], "--strict", "--set", "flow.mass_flow=0.1g/s").status == 0


def test_the_outlet_quality_of_a_divided_flow_is_called_the_highest():
    even, spot = map(tubesim.load_example, ("cold_plate", "cold_plate_hot_spot"))
    assert "Highest outlet quality" in repr(tubesim.versus({"even": even, "spot": spot}))
    assert "Outlet quality" in repr(tubesim.versus({"one": even, "other": even}))
