"""What a workbook holds besides plain values: formats, formulas and merged cells."""

import zipfile

import numpy as np
import openpyxl
import pytest

from tubesim import InputError
from tubesim.tables.maps.reading import read_map
from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table


@pytest.fixture
def saved(tmp_path):
    def save(rows, formats=(), merged=(), xml=()):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell, number_format in dict(formats).items():
            book.active[cell].number_format = number_format
        for cells in merged:
            book.active.merge_cells(cells)
        book.save(tmp_path / "draft.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "draft.xlsx") as draft,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as edited,
        ):
            for name in draft.namelist():
                text = draft.read(name).decode().replace("<v />", "<v></v>")
                for old, new in dict(xml).items():
                    text = text.replace("<v/>", "<v></v>").replace(old, new)
                edited.writestr(name, text)
        return tmp_path / "book.xlsx"

    return save


@pytest.mark.parametrize("header", ["quality [%]", "quality"])
@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (0.25, "0%"),
        (0.25, "0.00\\ %"),
        (0.25, '0.0" "%'),
        (0.25, "0.0%_);[Red]\\(0.0%\\)"),
        (0.25, "%0"),
        (25, '0.0" %"'),
        (25, "0\\%"),
    ],
)
def test_a_cell_that_shows_25_percent_is_a_quarter(saved, header, value, number_format):
    table = read_table(saved([[header], [value]], {"A2": number_format}))
    assert match_columns(table, [Wanted("quality")]).values["quality"] == 0.25


FORMULAS = [["p [bar]", "q [W/m2]"], [8, 5], ["=A2+1", 6]]
PRESSURE = [Wanted("pressure", ["p"], gaps=True)]


@pytest.mark.parametrize("value", ["", "0"], ids=["openpyxl", "XlsxWriter"])
def test_a_formula_that_was_never_calculated_says_so(saved, value):
    path = saved(FORMULAS, xml={"<v></v>": f"<v>{value}</v>"})
    matched = match_columns(read_table(path), PRESSURE)
    assert matched.values["pressure"].tolist() == [8e5]
    assert "recalculate it and save it" in matched.skipped[0].reason
    assert "formulas in A3" in matched.account()
    with pytest.raises(InputError, match=r"cell A3.*recalculate"):
        read_map(path)


@pytest.mark.parametrize("value", [9, 0])
def test_a_calculated_formula_gives_its_saved_value(saved, value):
    path = saved(FORMULAS, xml={"<v></v>": f"<v>{value}</v>", 'fullCalcOnLoad="1"': ""})
    pressures = match_columns(read_table(path), PRESSURE).values["pressure"]
    assert pressures.tolist() == [8e5, value * 1e5]


def test_a_merged_cell_gives_its_value_to_every_row_and_leaves_titles_alone(saved):
    rows = [["Rig 2"], ["fluid", "p", "p_out"], [None, "bar"], ["R32", 8, 7], [None, None, 6]]
    path = saved(rows, merged=["A1:C1", "A2:A3", "B3:C3", "A4:A5", "B4:B5"])
    wanted = [*PRESSURE, Wanted("fluid"), Wanted("outlet_pressure", ["p_out"])]
    matched = match_columns(read_table(path), wanted)
    assert matched.values["fluid"].tolist() == ["R32", "R32"]
    np.testing.assert_allclose(matched.values["pressure"], [8e5, 8e5])
    np.testing.assert_allclose(matched.values["outlet_pressure"], [7e5, 6e5])
    assert "A4:A5" in matched.account()
