"""One chip, in the files of several thermal models, gives one set of dies."""

import re

import pytest

from tests.tables.test_maps import PLATE as MAPPED_PLATE
from tests.workbooks import workbook
from tubesim import InputError, load_case
from tubesim.case import sections

PLATE = MAPPED_PLATE.removesuffix('power = "300 W"\n')
BOTH = 'floorplan = "plan"\npower_trace = "trace"'
# In mm and W: the length, the width, the offsets along and across, and the power. The chip is 12 mm
# by 8 mm, and so lies 4 mm and 6 mm from the edges of the base.
DIES = {"core": (4, 5, 4, 6, 100), "cache": (12, 3, 4, 11, 150)}

HOTSPOT = (
    "# name width height left bottom\ncore\t0.004\t0.005\t0\t0.003\ncache\t0.012\t0.003\t0\t0\n"
)
PACT = """UnitName,X,Y,Length (m),Width (m),ConfigFile,Label
core,0.0,0.003,0.004,0.005,,Si
cache,0.0,0.0,0.012,0.003,,Si
"""
ICE = """// in µm
core :
  position 0, 3000 ;  /* its corner;
                         south-west */
  dimension 4000, 5000 ;
  power values 90, 110.0 ;
cache : rectangle (0, 0, 12000, 3000) ; discretization 4, 1 ; power values 150, 1.5e2 ;
"""
FLOORPLANS = {
    "HotSpot": HOTSPOT,
    "tabs and blanks": "core .004\t\t.005\t0\t.003 # hot\ncache\t.012\t.003\t0\t0\t1.7e6\t.01\n",
    "wires": HOTSPOT + "core cache 1\n",
    "decimal commas": HOTSPOT.replace(".", ","),
    "through a spreadsheet": HOTSPOT.replace("\t", ";").replace(".", ","),
    "PACT": PACT,
    "PACT with semicolons": "Die 1, rev B\n" + PACT.replace(",", ";").replace(".", ","),
    "a row of units": "name,x,y,length,width\n-,-,-,mm,mm\ncore,0,3,4,5\ncache,0,0,12,3\n",
    "millimetres": "Block,Width [mm],Height [mm],x,y\ncore,4,5,0,3\ncache,12,3,0,0\n",
    "suffixes": "name x_mm y_mm length_um width_um\ncore 0 3 4000 5000\ncache 0 0 12000 3000\n",
    "3D-ICE": ICE.replace("90", "1"),  # the trace holds, and not its own powers
}
TRACES = {
    "HotSpot": "core cache\n100 150\n",
    "two instants": "cache\tcore\n100\t50\n200 150\n",
    "commas": "core,cache\n100,150\n",
    "PACT": "UnitName,Power\ncore,100\ncache,150\n",
    "PACT in time": "UnitName,Power,Power1\ncore,90,110\ncache,150,150\n",
    "no header": "core 100\ncache 150\n",
    "a budget": "Block;Area [mm²];Power [kW]\ncore;20;0,1\ncache;36;0,15\nTotal;56;0,25\n",
    "3D-ICE": ICE,
}


@pytest.fixture
def loaded(tmp_path):
    def load(plan=HOTSPOT, trace=TRACES["HotSpot"], keys=BOTH):
        for name, text in {"plan": plan, "trace": trace, "case.toml": PLATE + keys}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return load_case(tmp_path / "case.toml")

    return load


def assert_dies(case, expected=DIES):
    found = {
        die.name: (
            *(1e3 * size for size in (die.length, die.width, die.offset_along, die.offset_across)),
            die.power,
        )
        for die in sections(case)[0].dies
    }
    assert found == {name: pytest.approx(values) for name, values in expected.items()}


@pytest.mark.parametrize("form", FLOORPLANS)
def test_every_form_of_a_floorplan_gives_the_same_dies(loaded, form):
    assert_dies(loaded(plan=FLOORPLANS[form]))


@pytest.mark.parametrize("form", TRACES)
def test_every_form_of_a_trace_gives_the_same_powers(loaded, form):
    assert_dies(loaded(trace=TRACES[form]))


@pytest.mark.parametrize(
    "plan", [ICE, "name,x,y,length [mm],width,P [W]\ncore,0,3,4,5,100\ncache,0,0,12,3,150\n"]
)
def test_a_floorplan_with_powers_needs_no_trace_and_the_case_keeps_them(loaded, plan):
    case = loaded(plan, keys='floorplan = "plan"')
    assert_dies(case)
    assert_dies(load_case(case.to_dict()))


def test_the_rectangles_of_one_element_share_its_power_by_area(loaded):
    plan = "L: rectangle (0,3000,4000,5000); rectangle (0,0,12000,3000); power values 14, 56;"
    case = loaded(plan, keys='floorplan = "plan"\npower_trace = { file = "plan", row = "max" }')
    assert_dies(case, {"L_1": (4, 5, 4, 6, 20), "L_2": (12, 3, 4, 11, 36)})


def test_a_question_about_a_workbook_is_answered_in_the_case(tmp_path, loaded):
    rows = [
        ["name", "x", "y", "length [mm]", "width"],
        ["core", 0, 3, 4, 5],
        ["cache", 0, 0, 12, 3],
    ]
    workbook(tmp_path / "chip.xlsx", Plan=rows, Powers=[["core", 100], ["cache", 150]])
    trace = '\npower_trace = { file = "chip.xlsx", sheet = 2 }'
    with pytest.raises(InputError, match="Choose one") as question:
        loaded(keys='floorplan = "chip.xlsx"' + trace)
    assert_dies(loaded(keys=re.search(r"floorplan = \{.*?\}", str(question.value))[0] + trace))


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("plan", "core 0.004 0.005 0\n", "line 1 is no block"),
        ("plan", "core 0.004 wide 0 0\n", 'line 1 has "wide" in place of a length'),
        ("plan", PACT.replace("Width (m)", "Depth"), "no column gives the blocks' width"),
        ("plan", PACT.replace("(m)", "(kg)"), '"kg", which is not a unit of length'),
        ("plan", PACT.replace("0.012", "#DIV/0!"), 'line 3 has "#DIV/0!"'),
        ("plan", PACT.replace("0.012", ""), "line 3 has an empty cell"),
        ("plan", "name,x,y,length,width\ncore,0,0,4,5\n", "in metres"),
        ("plan", ICE.replace("5000 ;", "5000"), "line 5 .* as its dimension"),
        ("plan", ICE.replace("dimension", "size"), 'line 5 has "size 4000, 5000"'),
        ("plan", ICE.replace("90, ", ""), "has 2 power values"),
        ("plan", ICE.replace("90, 110.0", "-9, -9"), "at least 0"),
        ("trace", "core cache\n100\n", "line 2 has 1 entries"),
        ("trace", "core cache\n100 -1\n", '"cache" has a negative power'),
        ("trace", "core core\n1 1\n", '"core" twice'),
        ("trace", "UnitName,Power_dyn,Power_leak\ncore,9,1\n", "no column gives the blocks' power"),
        ("trace", "core;cache\n1,250;150\n", r'power_trace = \{ file = "trace", decimal = ","'),
        ("trace", PACT, "no powers in it"),
        ("trace", HOTSPOT, "it is a floorplan"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(loaded, key, text, cause):
    with pytest.raises(InputError, match=cause):
        loaded(**{key: text})
