import csv
import errno
import os

import numpy as np
import openpyxl
import pytest

from tubesim import InputError
from tubesim.tables.files import whole_file, whole_files
from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table
from tubesim.tables.writing import SUFFIXES, write_table

COLUMNS = {
    "name": ["=1+1", '-a, "b"', "@é"],
    "flow.inlet_pressure": np.array([0.1 + 0.2, 1.234, np.nan]),
    "quality": np.array([-1e-300, 1 / 3, 2.0]),
}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_written_table_reads_back_exactly(tmp_path, suffix):
    write_table(tmp_path / f"a{suffix}", COLUMNS)
    wanted = [Wanted(name, gaps=True) for name in COLUMNS]
    values = match_columns(read_table(tmp_path / f"a{suffix}"), wanted).values
    for name, column in COLUMNS.items():
        np.testing.assert_array_equal(values[name], column)


def test_text_cannot_become_a_formula(tmp_path):
    columns = {**COLUMNS, "=cmd": [1, "+2", None]}
    write_table(tmp_path / "a.csv", columns)
    rows = list(csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines()))
    assert rows[0] == ["name", "flow.inlet_pressure [Pa]", "quality [-]", "'=cmd"]
    assert (rows[1][0], rows[2][3]) == ("'=1+1", "'+2")
    write_table(tmp_path / "a.xlsx", columns)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("earlier")
    with pytest.raises(InputError, match=r"a\.txt: No space left"), whole_file(path) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_interrupted_write_leaves_no_folder_behind(tmp_path):
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "new" / "deep" / "a.txt"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_files_are_committed_together_or_not_at_all(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("earlier")
    replace = os.replace

    def fail_on_the_last(source, target):
        if target.name == "c":
            raise OSError(errno.EIO, "")
        replace(source, target)

    monkeypatch.setattr(os, "replace", fail_on_the_last)
    with pytest.raises(InputError), whole_files(*(tmp_path / name for name in "abc")) as drafts:
        for draft in drafts:
            draft.write_text("later")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a": "earlier"}


def test_a_path_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"Cannot write .*a\.csv: Not a directory"):
        write_table(tmp_path / "file" / "a.csv", COLUMNS)


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with whole_file(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "real").read_text() == "new"
