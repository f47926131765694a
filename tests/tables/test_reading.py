import contextlib
import io
import random
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.workbooks import workbook
from tubesim import InputError
from tubesim.quantities.glossary import quantity
from tubesim.tables.maps.reading import read_map
from tubesim.tables.matching import Wanted, match_columns
from tubesim.tables.reading import read_table

WANTED = [
    Wanted("pressure", ["p", "p_sat"], required=True),
    Wanted("heat_flux", ["q"], required=True),
    Wanted("saturation_temperature", ["t_sat", "t"]),
    Wanted("fluid"),
]
PLAIN = "fluid,p [bar],q [kW/m²],T_sat [°C]\nR134a,7.5,40,29.1\nR32,8.25,1200.5,-2\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="log.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


BODY = PLAIN.partition("\n")[2]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "blanks": PLAIN.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "thousands dots": EUROPEAN.replace("1200", "1.200"),
    "thousands commas": PLAIN.replace("1200.5", '"1,200.5"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "unmarked utf-16": PLAIN.encode("utf-16-le"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": PLAIN.replace("\n", "\r"),
    "capitals": PLAIN.upper().replace("R134A", "R134a"),
    "titles": "Rig 2, Monday, lab B, after cleaning, again\nrun,17\n\n" + PLAIN,
    "comments": "# a, b; c\n" + PLAIN.replace("\nR32", "\n# pump changed, 3 bar\nR32"),
    "empty rows and columns": ",,,,,\n" + "".join(f",{row},\n\n" for row in PLAIN.splitlines()),
    "parentheses": "Fluid,P (bar),q (kW/(m2)),T sat (deg C)\n" + BODY,
    "commas": 'fluid,"p, bar","q, kW/m2","T, C"\n' + BODY,
    "slashes": "fluid,p / bar,q / kW m-2,T/°C\n" + BODY,
    "suffixes": "fluid,pressure_bar,heat_flux_kW_m2,t_sat_C\n" + BODY,
    "capital suffixes": "FLUID,P_BAR,Q_KW_M2,T_SAT_C\n" + BODY,
    "dashes for units": "fluid,p_bar,q [kW/m2],T\n-,-,-,C\n" + BODY,
    "wide brackets": "fluid,p（bar）,q （kW/m2）,T （°C）\n" + BODY,
    "row of units": "fluid,p,q,T\n,bar,kW/m2,C\n" + BODY,
    "bracketed row of units": "fluid,p,q,T\n[-],[bar],[kW/m2],[C]\n" + BODY,
    "units in cells": "fluid,p,q,T\nR134a,7.5 bar,4 W/cm2,29.1 C\nR32,825kPa,1200.5 kW/m2,-2 °C\n",
    "totals": PLAIN + "Mean,7.9,620,13\n",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_ordinary_spellings_of_a_table_give_the_same_values(saved, spelling):
    values = match_columns(read_table(saved(SPELLINGS[spelling])), WANTED).values
    assert values["fluid"].tolist() == ["R134a", "R32"]
    np.testing.assert_allclose(values["pressure"], [7.5e5, 8.25e5])
    np.testing.assert_allclose(values["heat_flux"], [4e4, 1.2005e6])
    np.testing.assert_allclose(values["saturation_temperature"], [302.25, 271.15])


def test_unusable_rows_are_listed_by_their_line_in_the_file(saved):
    text = 'Title\n\np [bar],q [W/m2],note\n1,2,"two\nlines"\n\n3,,\n4,broken,\n5,6,a,b\n7,8\n'
    matched = match_columns(read_table(saved(text)), WANTED)
    assert matched.lines.tolist() == [4, 10]
    assert [row.line for row in matched.skipped] == [7, 8, 9]
    account = matched.account()
    assert 'line 8: "broken" in column B' in account
    assert 'column A "p [bar]", in bar' in account


@pytest.mark.parametrize(
    ("text", "message", "options", "pressure"),
    [
        ("p [Pa];q [W/m2]\n1,234;5\n", "line 2.*decimal=", {"decimal": ","}, 1.234),
        ("p [Pa];q [W/m2]\n1.234;5\n", "decimal=", {"decimal": ","}, 1234),
        ("p,q [W/m2]\n8,5\n", "no unit.*columns=", {"columns": ["pressure=p [bar]"]}, 8e5),
        ("pressure,q [W/m2]\n8,5\n", "no unit", {"columns": {"pressure": "A [kPa]"}}, 8e3),
        ("p [Pa],P [bar],q [W/m2]\n1,2,3\n", "could be", {"columns": ["pressure=$B"]}, 2e5),
        ("p [kg],q [W/m2]\n1,2\n", "not a unit", {"columns": ["pressure=p [bar]"]}, 1e5),
        ("p [Pa],q [W/m2]\nbar,-\n1,2\n", "Pa or bar", {"columns": ["pressure=A [bar]"]}, 1e5),
        ("PT1 [bar],q [W/m2]\n1,2\n", "no column gives", {"columns": ["pressure=pt1"]}, 1e5),
        ("1,2\n3,4\n", "no header", {"columns": ["pressure=A [Pa]", "heat_flux=B [W/m2]"]}, 1),
    ],
)
def test_a_doubt_is_named_with_the_option_that_settles_it(saved, text, message, options, pressure):
    with pytest.raises(InputError, match=message):
        match_columns(read_table(saved(text)), WANTED)
    table = read_table(saved(text), decimal=options.get("decimal"))
    assert match_columns(table, WANTED, options.get("columns")).values["pressure"][0] == pressure


def test_a_unit_tells_apart_columns_of_one_name(saved):
    table = read_table(saved("Q [W],q [W/m2],p [Pa]\n1,2,3\n"))
    values = match_columns(table, [*WANTED, Wanted("power", ["q"])]).values
    assert (values["power"], values["heat_flux"]) == (1, 2)


def test_a_subscript_is_not_taken_for_a_unit(saved):
    with pytest.raises(InputError, match="no unit"):
        match_columns(read_table(saved("D_in,a\n1,2\n")), [Wanted("diameter")], ["diameter=D_in"])


def test_lines_above_the_header_are_kept(saved):
    text = "# A coolant\nname,Mine\nmolar_mass,338 g/mol\np_crit,1.8e6\nT [K],p [Pa],k\n300,1,2\n"
    table = read_table(saved(text))
    assert table.preamble[2] == (3, ["molar_mass", "338 g/mol"])
    assert [column.name for column in table.columns] == ["T", "p", "k"]


@pytest.mark.parametrize(
    ("text", "frame"),
    [
        ("fluid,model\nR32,a\nR22,b\n", {"fluid": ["R32", "R22"], "model": ["a", "b"]}),
        ("My runs\nfluid,G\nR32,1\nR22,2\n", {"fluid": ["R32", "R22"], "G": [1, 2]}),
        ("p [bar]\n1,5\n2,5\n", {"p [bar]": [1.5, 2.5]}),
        ("inlet pressure\n8 bar\n", {"inlet pressure": ["8 bar"]}),
        ("run,10,20\n1,2.5,\n", {"run": [1], "10": [2.5], "20": [np.nan]}),
        ("TC 1\tTC 2\n5\t6\n", {"TC 1": [5], "TC 2": [6]}),
        ("run,x\n007,1\n", {"run": ["007"], "x": [1]}),
    ],
)
def test_narrow_and_wordy_tables_keep_their_header(saved, text, frame):
    pd.testing.assert_frame_equal(read_table(saved(text)).to_frame(), pd.DataFrame(frame))


def test_a_frame_is_si_unless_it_says_otherwise():
    frame = pd.DataFrame({"p": [8, None], "q [kW/m2]": ["1,5", 2]})
    matched = match_columns(read_table(frame), WANTED)
    assert (matched.values["pressure"], matched.values["heat_flux"]) == (8, 1500)
    assert matched.skipped[0].line == 2


def test_a_sheet_is_chosen_only_where_there_is_one_to_choose(tmp_path):
    rows = [["p [bar]", "q [W/m2]"], [1.234, "2,5"]]
    path = workbook(tmp_path / "a.xlsx", Notes=[["About"]], Runs=rows)
    values = match_columns(read_table(path), WANTED).values
    assert (values["pressure"], values["heat_flux"]) == (123400, 2.5)
    workbook(path, Monday=rows, Tuesday=[*rows, [3, 4]])
    with pytest.raises(InputError, match=r"Monday.*Tuesday.*sheet="):
        read_table(path)
    assert len(read_table(path, sheet="tuesday")) == 2


def test_a_typed_thousands_point_is_not_taken_for_a_stored_decimal(tmp_path):
    path = workbook(tmp_path / "a.xlsx", S=[["p [Pa]", "q [W/m2]"], [1.234, "1.250"], [1, "2,5"]])
    with pytest.raises(InputError, match="decimal="):
        match_columns(read_table(path), WANTED)
    values = match_columns(read_table(path, decimal=","), WANTED).values
    assert (values["pressure"][0], values["heat_flux"][0]) == (1.234, 1250)


def test_a_cell_formatted_as_a_percentage_is_not_divided_twice(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", S=[["quality [%]"], [0.25], [30]]))
    book["S"]["A2"].number_format = "0.0%"
    book.save(tmp_path / "a.xlsx")
    matched = match_columns(read_table(tmp_path / "a.xlsx"), [Wanted("quality")])
    assert matched.values["quality"].tolist() == [0.25, 0.3]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "nothing in it"),
        (b"p,q\n", "no rows"),
        (b'p,q\n1,"2\n3,4\n', "line 2 opens a quote"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\3\4 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"1," * 20_000, "too many"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_table_is_refused_with_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=f"log.csv: .*{cause}"):
        read_table(saved(content))


def test_a_file_past_the_limit_is_refused_unread(saved):
    with saved("").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(InputError, match="500 MB"):
        read_table(file.name)


def test_a_workbook_is_measured_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("sheet.xml", "")
        archive.infolist()[0].file_size = 600_000_000
    with pytest.raises(InputError, match="unpacks to 600 MB"):
        read_table(tmp_path / "a.xlsx")


def test_a_mangled_file_gives_values_or_an_input_error(saved):
    chance, read = random.Random(1), 0
    seeds = [text.encode() if isinstance(text, str) else text for text in SPELLINGS.values()]
    for _ in range(400):
        content = bytearray(chance.choice(seeds))
        for _ in range(chance.randint(1, 5)):
            at = chance.randrange(len(content) + 1)
            content[at : at + chance.choice([0, 1, 9])] = [chance.choice(b',;\t\n"#[(.-e9 \0\xff')]
        with contextlib.suppress(InputError):
            read_map(saved(content))
        with contextlib.suppress(InputError):
            matched = match_columns(read_table(saved(content)), WANTED)
            assert np.isfinite(matched.values["pressure"]).all()
            read += 1
    assert read > 50


def test_a_parquet_file_with_damaged_text_is_refused(saved):
    content = pd.DataFrame({"note": ["steady"]}).to_parquet(compression=None)
    with pytest.raises(InputError, match="damaged Parquet"):
        read_table(saved(content.replace(b"steady", b"ste\xffdy")))


@pytest.mark.parametrize("suffix", ["parquet", "xlsx"])
def test_a_mangled_binary_file_gives_a_table_or_an_input_error(saved, suffix):
    whole = (Path(__file__).parents[1] / "formats" / f"sweep-1.{suffix}").read_bytes()
    chance, refused = random.Random(0), 0

    def mangled(content):
        at = chance.randrange(len(content))
        return content[:at] + bytes([chance.choice(b'09"<e-\0\xff')]) + content[at + 1 :]

    def repacked():
        with (
            zipfile.ZipFile(io.BytesIO(whole)) as book,
            zipfile.ZipFile(packed := io.BytesIO(), "w") as copy,
        ):
            chosen = chance.choice(book.namelist())
            for name in book.namelist():
                copy.writestr(name, mangled(book.read(name)) if name == chosen else book.read(name))
        return packed.getvalue()

    for _ in range(80):
        try:
            read_table(saved(repacked() if suffix == "xlsx" else mangled(whole))).to_frame()
        except InputError:
            refused += 1
    assert 0 < refused < 80


def assert_same_as_clean(matched, clean, names):
    for name, header in names.items():
        np.testing.assert_allclose(matched.values[name], clean[header], rtol=1e-6, err_msg=name)


def test_an_experimenters_workbook_is_read_unedited(shared):
    folder = shared / "data" / "celen_r134a_smooth_microfin"
    table = read_table(folder / "Boiling ANN data.xlsx", sheet="Düz boru H")
    wanted = [*WANTED[:2], Wanted("mass_flux", ["G"]), Wanted("quality", ["x"]), Wanted("htc")]
    matched = match_columns(table, wanted, ["htc=AJ [W/m2K]"])
    names = {"pressure": "pressure_Pa", "heat_flux": "heat_flux_W_m2", "quality": "quality"}
    names |= {"mass_flux": "mass_flux_kg_m2s", "htc": "htc_W_m2K"}
    assert_same_as_clean(
        matched, pd.read_csv(folder / "clean.csv").query("tube == 'smooth'"), names
    )
    assert matched.lines[0] == 4


def test_the_public_chf_file_is_read_unedited(shared):
    folder = shared / "data" / "nrc_chf_tubes"
    deficit = quantity("enthalpy")
    wanted = [
        Wanted("diameter", ["tube diameter"]),
        Wanted("pressure"),
        Wanted("inlet_temperature"),
        Wanted("inlet_subcooling"),
        Wanted("deficit", ["inlet subcooling"], deficit),
        Wanted("critical_heat_flux", ["chf"]),
    ]
    names = {"diameter": "diameter_m", "pressure": "pressure_Pa", "critical_heat_flux": "chf_W_m2"}
    names |= {"deficit": "inlet_subcooling_J_kg", "inlet_temperature": "inlet_temperature_K"}
    for name in ("chf_public.csv", "clean.csv"):
        matched = match_columns(read_table(folder / name), wanted)
        assert_same_as_clean(matched, pd.read_csv(folder / "clean.csv"), names)


def test_a_column_in_a_unit_of_two_sizes_gets_a_question(saved):
    table, wanted = read_table(saved("Q [MBtu/h]\n12\n")), [Wanted("power", ["Q"])]
    with pytest.raises(InputError, match=r"column A .*kBtu or MMBtu"):
        match_columns(table, wanted)
    power = match_columns(table, wanted, {"power": "Q [kBtu/h]"}).values["power"]
    assert power == pytest.approx(3516.853)  # a ton of refrigeration, NIST SP 811


def test_a_fraction_of_an_inch_is_a_value_and_a_date_is_not(saved):
    table = read_table(saved("day;diameter\n1/2;1/16 in\n1/3;1,5 mm\n"))
    diameters = match_columns(table, [Wanted("diameter")]).values["diameter"]
    np.testing.assert_allclose(diameters, [1.5875e-3, 1.5e-3])
    assert table.to_frame()["day"].tolist() == ["1/2", "1/3"]


def test_the_account_names_the_comments_that_it_passed_over(saved):
    matched = match_columns(read_table(saved(SPELLINGS["comments"])), WANTED)
    assert "Passed over as comments: line 4" in matched.account()
