"""Files of format 1 with parts, a loop or a preset open whole."""

import json

import numpy as np
import pytest

import tubesim
from tests.formats.test_stored_files import HERE, assert_holds, rows_of
from tubesim.tables.reading import read_table


def test_a_case_of_format_1_with_a_preset_keeps_the_model_that_it_names():
    result = tubesim.simulate(HERE / "case-1-preset.toml")
    assert result.status == "ok" and result.case["models"]["preset"] == "recommended"
    assert result.part("return").models["friction"] == "friedel_1979"
    assert result.summary["heat_rate"] == pytest.approx(500)


def test_a_result_of_format_1_keeps_its_parts_dies_limits_and_footprint():
    result = tubesim.load_result(HERE / "result-1-plate.json")
    stored = json.loads((HERE / "result-1-plate.json").read_bytes())
    assert_holds(result.to_dict(), stored)
    assert result.within_limits is False
    assert [check.field for check in result.limits] == [e["field"] for e in stored["limits"]]
    assert result.part("plate").plot_footprint().axes
    again = tubesim.simulate(result.case)
    assert again.summary["heat_rate"] == pytest.approx(270)
    assert again.models == result.models and again.parts.keys() == result.parts.keys()
    assert result.part("plate").footprint.keys() <= again.part("plate").footprint.keys()


def test_a_loop_of_format_1_opens_whole_and_runs_again_with_the_models_that_it_names():
    result = tubesim.load_result(HERE / "result-1-loop.json")
    assert_holds(result.to_dict(), json.loads((HERE / "result-1-loop.json").read_bytes()))
    assert result.plot_pressure_enthalpy().axes
    again = tubesim.simulate(result.case)
    assert again.part("condenser").summary["heat_rate"] == pytest.approx(-500, rel=1e-4)
    assert result.part("condenser").models["condensation"] == "shah_2009"
    assert [part.models for part in again.parts.values()] == [
        p.models for p in result.parts.values()
    ]


def assert_sweep_opens_whole(name, suffix):
    rows, frame = rows_of(f"{name}.csv"), read_table(HERE / f"{name}.{suffix}").to_frame()
    assert list(frame) == list(rows[0])
    for header in frame:
        cells = [row[header] for row in rows]
        if "[" in header:
            expected = [float(cell or "nan") for cell in cells]
            np.testing.assert_allclose(frame[header].astype(float), expected, rtol=1e-15)
        else:
            assert frame[header].astype("string").fillna("").tolist() == cells


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_a_sweep_of_format_1_with_preset_models_opens_whole_and_can_be_swept_again(suffix):
    assert_sweep_opens_whole("sweep-1-preset", suffix)
    again = tubesim.sweep(
        tubesim.load_example("chiller_tube"), table=HERE / f"sweep-1-preset.{suffix}"
    )
    assert again["channel.diameter"].tolist() == [4e-3, 8e-3]
    assert again["status"].tolist() == ["ok", "ok"]
