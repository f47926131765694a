import dataclasses
import json
import pickle

import numpy as np
import pytest

from tubesim import InputError, Result, RunWarning, load_result
from tubesim.results import LazyMapping
from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table
from tubesim.views.run.summary import summary_text

NAME = "<script>alert(1)</script> $\\nope$ [red]\x1b[2J"


@pytest.fixture
def result():
    z = np.array([0, 0.1, 0.1 + 0.2])
    profile = dict.fromkeys(("pressure", "fluid_temperature", "saturation_temperature"), z + 300)
    profile |= {"z": z, "quality": lambda: z, "htc": np.array([np.nan, 2, 3])}
    profile |= {
        "zone": np.array(["liquid", "vapour", "vapour"]),
        "segment": np.array(["a", NAME, NAME]),
    }
    return Result(
        case=lambda: {"fluid": "R134a", "name": NAME},
        models={"boiling": "cooper_1984"},
        status="ok",
        message="",
        warnings=[RunWarning("range", NAME, 0.0, 0.1)],
        summary={"pressure_drop": 1500.0, "dryout_position": None, "segments": [{"name": "a"}]},
        profile=LazyMapping(profile),
        footprint={"z": z[:2], "y": z[:2], "junction_temperature": np.array([[300.0, np.nan]])}
        | {"quality": np.array([[0.1, 0.9]]), "dry": np.array([[False, True]])},
    )


def test_a_lazy_part_is_computed_once_and_only_when_read(result):
    calls = []
    lazy = dataclasses.replace(
        result,
        case=lambda: calls.append("case") or {},
        profile=LazyMapping({"z": lambda: calls.append("z") or [0]}),
    )
    assert "z" in lazy.profile and not calls
    assert (lazy.case, lazy.case, lazy.profile["z"], lazy.profile["z"]) == ({}, {}, [0], [0])
    assert calls == ["case", "z"]


def test_a_result_is_frozen_and_pickles(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.case = {}
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_result_describes_itself(result):
    assert repr(result) == "<Result ok, pressure_drop=1.5 kPa, 1 warning>"
    assert (result.units["htc"], "zone" in result.units) == ("W/m2/K", False)
    assert (result.segments, result.groups) == ([{"name": "a"}], [])
    assert result.warnings[0]["code"] == result.warnings[0].code == "range"
    assert result.to_frame()["quality"].tolist() == [0, 0.1, 0.1 + 0.2]


def test_a_saved_result_reads_back_exactly(result, tmp_path):
    result.save(tmp_path)
    loaded = load_result(tmp_path)
    assert loaded.to_dict() == result.to_dict()
    assert loaded.warnings == result.warnings
    assert "NaN" not in (tmp_path / "result.json").read_text()
    assert (tmp_path / "profile.png").read_bytes().startswith(b"\x89PNG")
    table = match_columns(read_table(tmp_path / "profile.csv"), [Wanted("z")])
    assert table.values["z"].tolist() == result.profile["z"].tolist()


def test_a_failed_save_leaves_earlier_results(result, tmp_path, monkeypatch):
    (tmp_path / "result.json").write_text("earlier")

    def full_disk(self):
        raise OSError(28, "")

    monkeypatch.setattr(Result, "plot", full_disk)
    with pytest.raises(InputError, match="No space left"):
        result.save(tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "Upgrade"),
        ({"format": None}, "no format number"),
        ({"summary": []}, '"summary"'),
        ({"warnings": [1]}, '"code"'),
        ({"profile": {"z": [0], "htc": [1, 2]}}, "differ in length"),
        ({"profile": {"z": [0, "a"]}}, "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(result, tmp_path, change, cause):
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict() | change))
    with pytest.raises(InputError, match=cause):
        load_result(tmp_path / "result.json")


def test_a_missing_or_cut_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        load_result(tmp_path)
    (tmp_path / "result.json").write_text('{"format": 1, "ca')
    with pytest.raises(InputError, match="damaged"):
        load_result(tmp_path)


def test_a_name_stays_text_in_a_notebook_and_a_terminal(result):
    page = result._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;" in page and "image/png" in page
    text = summary_text(result)
    assert "[red]" in text and "\x1b" not in text
