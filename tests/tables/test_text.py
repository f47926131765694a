"""Every reader of a user's file takes the same encodings, however short the file is."""

import pytest

from tubesim import InputError, load_case
from tubesim.quantities.units import to_si
from tubesim.tables.maps.reading import read_map
from tubesim.tables.reading import read_table

ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
CASE = """fluid = "R134a"
channel = { diameter = "500 µm", length = "0.1 m" }
flow = { mass_flux = "300 kg/m²s", inlet_pressure = "8 bar", inlet_temperature = "25 °C" }
"""


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["", "\r\n", "\r\n\x1a", "\r\n" + "\0" * 300], ids=range(4))
def test_a_short_file_keeps_its_signs(saved, encoding, end):
    for unit in ("°C", "µm", "kW/m²", "µPa·s", "kg/m³"):
        for number in ("1", "12"):  # an odd and an even count of bytes
            table = read_table(saved(f"a [{unit}]\r\n{number}{end}".encode(encoding)))
            (column,) = table.columns
            assert (column.unit, column.cells.tolist()) == (unit, [number])
    case = load_case(saved((CASE + end).encode(encoding)))
    found = case.channel.diameter, case.flow.mass_flux, case.flow.inlet_temperature
    assert found == (5e-4, 300, 298.15)
    weights = read_map(saved(f"1 W/cm²;2 W/cm²{end}".encode(encoding))).weights
    assert weights.tolist() == [[1, 2]]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_only_sign_may_be_at_the_end_of_a_long_file(saved, encoding):
    text = "run,T\n" + "a,21.5 C\n" * 100_000 + "b,22 °C\n"
    assert read_table(saved(text.encode(encoding))).columns[1].cells[-1] == "22 °C"


def test_a_binary_file_is_no_case(saved):
    with pytest.raises(InputError, match="not a text file"):
        load_case(saved(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))))


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1,5", 1.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1'234.5", 1234.5),
        ("1,234e3", 1234),
        ("1.234e3", 1234),
    ],
)
def test_a_number_is_the_same_in_a_key_and_in_a_cell(saved, typed, value):
    table = read_table(saved(f"name;length\na;{typed}\n".encode()))
    assert table.numbers(table.columns[1]).values[0] == to_si(f"{typed} m", "length") == value


@pytest.mark.parametrize("separator", ["\t", " ; ", " , ", " | ", ";", ","])
def test_numbers_in_many_titles_do_not_make_blanks_the_separator(saved, separator):
    titles = "".join(f"Constant {n} = 40.59 bar\n" for n in range(5))
    rows = ["Wall temperature [C]|Run 1 [bar]", "20|5.717", "40|10.17"]
    table = read_table(saved((titles + "\n".join(rows).replace("|", separator)).encode()))
    assert [column.name for column in table.columns] == ["Wall temperature", "Run 1"]


def test_blanks_separate_numbers_with_decimal_commas(saved):
    table = read_table(saved(b"p fluid q\n1,5 R32 2,5\n3,5 R22 4,5\n"))
    assert table.numbers(table.columns[2]).values.tolist() == [2.5, 4.5]


def test_a_number_at_the_end_of_a_label_is_not_joined_to_the_next_cell(saved):
    table = read_table(saved(b"run,power [W]\nTest 1,60\nRepeat 2,12\n"))
    assert table.numbers(table.columns[1]).values.tolist() == [60, 12]
