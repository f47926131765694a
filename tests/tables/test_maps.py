"""Power maps: each way of saving one gives its weights, or a question that has an answer."""

import re
import tomllib

import jsonschema
import numpy as np
import openpyxl
import pytest

from tubesim import InputError, load_case, simulate
from tubesim.case.keys.power_map import PowerMap
from tubesim.tables.maps.reading import read_map

GRID = [[1, 1, 1, 1], [1, 1.5, 2.5, 1], [1, 1, 1, 1.25]]
BARE = "1,1,1,1\n1,1.5,2.5,1\n1,1,1,1.25\n"
PLATE = """fluid = "R134a"
channel = { width = "0.3 mm", height = "2 mm", length = "20 mm" }
flow = { mass_flow = "8 g/s", outlet_saturation_temperature = "30 C", inlet_subcooling = "3 K" }
[heat_sink]
width = "20 mm"
fin_thickness = "0.2 mm"
base_thickness = "1 mm"
material = "copper"
conduction = false
[heating]
power = "300 W"
"""


def beside(before="||", after="||"):
    """The bare grid, with a cell before or after each row."""
    rows = zip(before.split("|"), BARE.splitlines(), after.split("|"), strict=True)
    return "".join(",".join(filter(None, row)) + "\n" for row in rows)


def listed(header, row="{x},{y},{w}"):
    cells = [(5 + 10 * j, 2 * i, w) for i, line in enumerate(GRID) for j, w in enumerate(line)]
    return "\n".join([header, *(row.format(x=x, y=y, w=w) for x, y, w in cells[::-1])])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="map.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def loaded(saved):
    return lambda line: load_case(saved(PLATE + line, "case.toml"))


READ = {
    "bare": (BARE, "3 across the width by 4 along the flow, from cells A1:D3"),
    "blanks between": (BARE.replace(",", " "), "from 1 to 2.5"),
    "decimal commas": (BARE.replace(",", ";").replace(".", ","), "A1:D3"),
    "titles": (f"Die 1\nPower,300 W\n\n{BARE}\nMade on Monday\n", "headers: lines 1-2, 8"),
    "title with commas": ("Die 1, rev B, lab 2, May, hot run\n" + BARE, "A2:D4"),
    "comment": (BARE.replace("\n", "\n# 3,3,3,3\n", 1), "comments: line 2"),
    "double spacing": (BARE.replace("\n", "\n\n"), "empty: lines 2, 4"),
    "header of words": ("a,b,c,d\n" + BARE, "line 1"),
    "numbered rows": ("y,x1,x2,x3,x4\n" + beside("1|2|3"), 'numbering: column A ("1, 2, 3")'),
    "pandas with its index": (",0,1,2,3\n" + beside("0|1|2"), "B2:E4"),
    "coordinates": ("y\\x [mm],2.5,7.5,12.5,17.5\n" + beside("16.7|10|3.33"), "They fall"),
    "labels": (beside("a|b|c"), "labels: column A"),
    "labels and numbered columns": (",1,2,3,4\n" + beside("a|b|c"), "numbering: line 1"),
    "total row": (beside("a|b|c") + "Total,3,3.5,4.5,3.25\n", "totals, by their labels: line 4"),
    "total column": ("a,b,c,d,Row sum\n" + beside(after="4|6|4.25"), "labels: column E"),
    "remarks beside": (beside(after="edge|core|edge"), "labels: column E"),
    "positions last": ("a,b,c,d,y [mm]\n" + beside(after="1|3|5"), "numbering: column E"),
    "one unit": (re.sub(r"([\d.]+)", r"\1 W", BARE), "A1:D3"),
    "list": (listed("along [mm],across [mm],P [W]"), 'column A "along" runs from the inlet'),
    "list of indices": (listed("name,row,col,value", "c,{y},{x},{w}"), 'used: column A "name"'),
}


@pytest.mark.parametrize("form", READ)
def test_a_map_is_read_as_meant_and_its_account_says_how(saved, form):
    text, said = READ[form]
    found = read_map(saved(text))
    assert found.weights.tolist() == GRID
    assert said in found.account()


ASKED = {
    "pandas' header": ("0,1,2,3\n" + BARE, "could be numbering"),
    "positions above": ("2.5,7.5,12.5,17.5\n" + BARE, "could be numbering"),
    "uneven positions above": ("1,2,5,10\n" + BARE, "could be numbering"),
    "positions below": (BARE + "5,10,15,20\n", "could be numbering"),
    "positions beside": (beside("5|10|15"), "could be numbering"),
    "numbers under words": ("n,a,b,c,d\n" + beside("1|2|3"), "could be numbering"),
    "zero in the corner": ("0,5,10,15,20\n" + beside("5|10|15"), "could be numbering"),
    "a count in the corner": ("4,0,5,10,15\n" + beside("0|5|10"), "could be numbering"),
    "uneven coordinates": (",0,1,5,6\n" + beside("0|1|2"), "not evenly spaced"),
    "unlabelled totals": (BARE + "3,3.5,4.5,3.25\n", "their totals"),
    "totals both ways": (beside(after="4|6|4.25") + "3,3.5,4.5,3.25,14.25\n", "their totals"),
    "x and y": (listed("x [mm],y [mm],P [W]"), "which way the fluid flows"),
    "list without a header": (listed(""), "positions in a list"),
    "two values": (listed("along,across,now,later", "{x},{y},{w},1"), "weights could be"),
}


@pytest.mark.parametrize("form", ASKED)
def test_a_doubtful_map_gets_a_question_whose_answer_goes_in_the_case_file(saved, loaded, form):
    text, doubt = ASKED[form]
    saved(text)
    with pytest.raises(InputError, match=doubt) as question:
        loaded('power_map = "map.csv"')
    answer = re.search(r"power_map = \{.*?\}", str(question.value))[0]
    assert loaded(answer).to_dict()["heating"]["power_map"] == GRID
    jsonschema.validate(tomllib.loads(answer)["power_map"], PowerMap("").json_schema())


@pytest.mark.parametrize(
    "weights",
    [
        [[1, 2, 3]],
        [[1], [2], [3]],
        [[1, 2], [3, 4]],
        [[1, 2, 3], [4, 5.5, 6]],
        [[1, 2, 3, 4]] * 3,
        [[8, 4, 2, 1], [4, 2, 1, 0.5], [2, 1, 0.5, 0.25]],
        [[1, 1], [1, 1], [2, 2]],
        [[4, 2.1, 1.2, 1.05], [1.9, 1.3, 1.02, 1], [1.1, 1, 1, 1]],
        [[100, 100, 100], [100, 150, 100]],
    ],
)
def test_slopes_and_steps_are_weights_and_need_no_question(saved, weights):
    text = "\n".join(" ".join(map(str, row)) for row in weights)
    assert read_map(saved(text)).weights.tolist() == weights


def test_one_row_or_column_of_numbered_strips_is_a_map(saved):
    assert read_map(saved("strip 1,5\nstrip 2,7\n")).weights.tolist() == [[5], [7]]
    assert read_map(saved("x1 [W],x2 [W]\n5,7\n")).weights.tolist() == [[5, 7]]


def test_the_other_answer_keeps_the_doubted_row(saved):
    found = read_map(saved("0,1,2,3\n" + BARE), cells="A1:D4")
    assert found.weights.tolist() == [[0, 1, 2, 3], *GRID]


def test_the_answer_sets_the_direction_of_a_list(saved):
    path = saved(listed("x,y,P"))
    assert read_map(path, along="y").weights.T.tolist() == GRID
    assert read_map(path, across="y", cells="A2:C13").weights.tolist() == GRID
    assert read_map(saved("x [mm],P [W]\n5,1\n15,3\n"), along="x").weights.tolist() == [[1, 3]]


@pytest.mark.parametrize(
    ("text", "zero", "skip"),
    [
        ("1,1\n\n3,1\n", [[1, 1], [0, 0], [3, 1]], [[1, 1], [3, 1]]),
        ("1,,1\n3,,1\n", [[1, 0, 1], [3, 0, 1]], [[1, 1], [3, 1]]),
        ("a,b,c\n1,1,\n3,1,\n", [[1, 1, 0], [3, 1, 0]], [[1, 1], [3, 1]]),
        ("1,1\n3,\n", [[1, 1], [3, 0]], None),
        ("row,col,P\n1,1,5\n1,2,6\n2,2,7\n", [[5, 6], [0, 7]], None),
    ],
)
def test_what_is_empty_inside_a_map_is_asked_about(saved, text, zero, skip):
    with pytest.raises(InputError, match='blanks="zero"'):
        read_map(saved(text))
    assert read_map(saved(text), blanks="zero").weights.tolist() == zero
    if skip:
        assert read_map(saved(text), blanks="skip").weights.tolist() == skip


FLOORPLAN = "coreA\t0.01\t0.01\t0\t0\ncoreB\t0.01\t0.01\t0.01\t0\ncache\t0.02\t0.01\t0\t0.01\n"


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("#DIV/0!,3,3,1\n1,1,1,1\n", "map.csv", 'cell A1 .*"#DIV/0!" is not a number'),
        ("#¡REF!,#¡REF!\n1,1\n", "map.csv", "cell A1"),
        ("#N/A,1\n#N/A,1\n", "map.csv", "cell A1"),
        ("####,3\n1,1\n", "map.csv", "cell A1"),
        ("1,1\nhot,hot\n", "map.csv", "cell A2"),
        ("1,1\n1,-2\n", "map.csv", "cell B2 .*negative"),
        ("1,1\n1,9.9E+37\n", "map.csv", "cell B2"),
        ("1 W,1 W\n1 W,500 mW\n", "map.csv", "cell B2 .*one unit"),
        ("1;1,250\n1;1\n", "map.csv", 'decimal=","'),
        ("x,y,P\n1,1,5\n1,1,6\n", "map.csv", "lines 2-3 give the same position"),
        ("x,y,P\n1,1,5\n2,1,6\n9,1,6\n", "map.csv", "not evenly spaced"),
        ("x,y,width,height,P\n0,0,5,5,9\n", "map.csv", "blocks with sizes"),
        ("UnitName,Power\nsouth,60\ncore,12\n", "map.csv", "names give no places"),
        ("UnitName,Power\n0,60\n1,12\n2,30\n", "map.csv", "names give no places"),
        ("Block,Idle [W],Turbo [W]\nio,6,7\ncore,12,30\n", "map.csv", "names give no places"),
        ("core0 60\ncore1 12\n", "map.txt", 'names give no places.*cells="B1:B2"'),
        ("60,south\n12,core\n", "map.csv", "names give no places"),
        ("south,core,north\n60,12,60\n", "map.csv", "names give no places"),
        ("Die\n", "map.csv", "no numbers"),
        (FLOORPLAN, "map.flp", "HotSpot floorplan.*heating.floorplan"),
        (FLOORPLAN, "map.txt", "HotSpot floorplan"),
        ("coreA\tcache\n75\t150\n", "map.ptrace", "HotSpot power trace.*heating.power_trace"),
    ],
)
def test_what_is_no_map_is_refused_with_the_cause(saved, text, name, cause):
    with pytest.raises(InputError, match=cause):
        read_map(saved(text, name))


def test_a_workbooks_map_takes_its_sheet_from_the_case_and_fills_merged_cells(tmp_path, loaded):
    book = openpyxl.Workbook()
    book.active.append([1])
    sheet = book.create_sheet("Turbo")
    for row in (["Die 2"], [1, 1, 1], [3]):
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    sheet.merge_cells("A3:C4")
    book.save(tmp_path / "map.xlsx")
    with pytest.raises(InputError, match=r'power_map = \{ file = "map.xlsx", sheet = "Sheet" \}'):
        loaded('power_map = "map.xlsx"')
    case = loaded('power_map = { file = "map.xlsx", sheet = "Turbo" }')
    assert case.heating.power_map == ((1, 1, 1), (3, 3, 3), (3, 3, 3))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('cells = "A1:B2"', "needs its file"),
        ('file = "map.csv", cell = "A1:B2"', 'Did you mean "cells"'),
        ('file = "map.csv", cells = 3', "must be text"),
        ('file = "map.csv", cells = "top"', "not a range"),
        ('file = "map.csv", cells = "A1:Z9"', "past the last cell, D3"),
        ('file = "map.csv", blanks = "yes"', '"zero" or "skip"'),
        ('file = "map.csv", along = "x"', 'no one column is "x"'),
        ('file = "map.csv", sheet = 2', "no sheets"),
    ],
)
def test_a_wrong_answer_is_refused_by_its_key(saved, loaded, keys, cause):
    saved(BARE)
    with pytest.raises(InputError, match=f"heating.power_map.*{cause}"):
        loaded(f"power_map = {{ {keys} }}")


def test_the_account_is_logged_at_a_level_that_is_shown(saved, loaded, caplog):
    saved(beside("a|b|c"))
    loaded('power_map = "map.csv"')
    (record,) = [record for record in caplog.records if "power map" in record.message]
    assert (record.name, record.levelname) == ("tubesim", "WARNING")
    assert "Left out as labels" in record.message


def test_a_list_of_equal_powers_heats_the_plate_evenly(saved, loaded):
    saved("x [mm],y [mm],P [W]\n5,5,75\n15,5,75\n5,15,75\n15,15,75\n")
    even, mapped = (simulate(loaded(line)).summary for line in ("", 'power_map = "map.csv"'))
    np.testing.assert_allclose(
        mapped["max_junction_temperature"], even["max_junction_temperature"], atol=0.01
    )
