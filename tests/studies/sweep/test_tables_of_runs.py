from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tubesim
from tubesim import InputError, sweep
from tubesim.tables.reading import read_table

G, Q, D = "flow.mass_flux", "heating.heat_flux", "channel.diameter"


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "runs.csv").write_text(text, "utf-8")
        return tmp_path / "runs.csv"

    return write


def test_a_table_keeps_its_order_index_and_other_columns(tube, assert_rows_equal_simulate):
    table = pd.DataFrame(
        {G: [800, 300, 500], "day": pd.date_range("2024-05-01", periods=3), 7: list("abc")},
        index=pd.Index(["x", "x", "a"], name="test"),
    )
    table["fluid"], table["name"] = pd.Categorical(["R134a", "R1234yf", "R134a"]), "rig"
    before = table.copy()
    frame = sweep(tube, table=table)
    own = ["day", 7, "name"]
    pd.testing.assert_frame_equal(frame[own], table[own])
    pd.testing.assert_frame_equal(table, before)
    assert frame[G].tolist() == [800, 300, 500]
    assert_rows_equal_simulate(tube, frame, [G, "fluid"])


def test_a_column_named_like_a_result_is_kept_under_another_name(tube):
    own = {"status": "planned", "status_input": "old", "pressure_drop": 1.0}
    frame = sweep(tube, table=pd.DataFrame({G: [300]} | own))
    assert frame.iloc[0, :3].to_dict() == {
        "status_input_input": "planned",
        "status_input": "old",
        "pressure_drop_input": 1.0,
    }
    assert frame.status[0] == "ok"
    assert frame.pressure_drop[0] > 1000


def test_units_may_stand_in_the_header_its_suffix_or_the_cells(tube, written):
    path = written(
        "Plan for May\n\nrun;channel.diameter_mm;Flow.Inlet Pressure [bar];heating.heat_flux\n"
        "007;1,1;7,5;40 kW/m2\n008;1,2;8;2 W/cm2\n"
    )
    frame = sweep(tube, table=path)
    assert frame.run.tolist() == ["007", "008"]
    expected = np.array([[1.1e-3, 7.5e5, 4e4], [1.2e-3, 8e5, 2e4]])
    assert frame[[D, "flow.inlet_pressure", Q]].to_numpy() == pytest.approx(expected)


def test_a_key_can_be_pointed_to_a_column_of_a_sheet(tube, tmp_path):
    with pd.ExcelWriter(tmp_path / "plan.xlsx") as book:
        pd.DataFrame({"q": [1, 2]}).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame({"q": [30, 40]}).to_excel(book, sheet_name="new", index=False)
    frame = sweep(tube, table=tmp_path / "plan.xlsx", sheet="new", columns={Q: "q [kW/m2]"})
    assert frame[["q", Q]].to_numpy().tolist() == [[30, 3e4], [40, 4e4]]
    table = pd.DataFrame({"gas": ["R134a"], "q [W/cm2]": [3]})
    frame = sweep(tube, table=table, columns={Q: "q", "fluid": "gas"})
    assert frame[[Q, "fluid", "status"]].to_numpy().tolist() == [[3e4, "R134a", "ok"]]


def test_a_bad_cell_makes_its_row_invalid_with_the_reason(tube, written):
    rows = {
        "300,R134a,none": "",
        "high,R134a,none": '"high" in column A',
        ",R134a,none": "flow.mass_flux has no value",
        "-5,R134a,none": "must be positive",
        "3 bar,R134a,none": '"3 bar"',
        "300,R134x,none": "R134x",
        "300,,none": "fluid has no value",
        "300,{R32,none": "TOML",
        "300,R134a,nobody": "nobody",
        "300,R134a,none,5": "has 4 cells",
        "400,R134a,none": "",
    }
    frame = sweep(tube, table=written("\n".join([f"{G} [kg/m2s],fluid,models.chf", *rows])))
    assert frame.status.tolist() == ["invalid" if cause else "ok" for cause in rows.values()]
    for message, cause in zip(frame.message, rows.values(), strict=True):
        assert cause in message


def test_an_empty_column_is_named_in_every_row(tube, written):
    frame = sweep(tube, table=written(f"{G} [kg/m2s],fluid\n300,\n400,\n"))
    assert frame.message.tolist() == ["fluid has no value in this row."] * 2


def test_a_cell_may_be_empty_where_another_takes_its_place(tube):
    case = tube.updated({"wall": None})
    rows = [
        {"channel.shape": "circular", D: 2e-3, "flow.inlet_quality": 0.1},
        {
            "channel.shape": "rectangular",
            "channel.width": 1e-3,
            "channel.height": 2e-3,
            "flow.inlet_subcooling": 8.0,
        },
        {"channel.shape": "circular", D: 2e-3},
    ]
    frame = sweep(case, table=pd.DataFrame(rows))
    assert frame.status.tolist() == ["ok", "ok", "invalid"]
    expected = [tubesim.simulate(case.updated(row)).summary["pressure_drop"] for row in rows[:2]]
    assert frame.pressure_drop[:2].tolist() == pytest.approx(expected, 1e-9)


def test_cells_of_a_frame_may_be_blends_text_or_missing(tube):
    table = pd.DataFrame(
        {
            "fluid": [{"R134a": 1.0}, "R134a", None, "R134a", "R134a"],
            D: ["1 mm", 1e-3, 1e-3, 1.0, 1e-3],
            G: pd.array([300, 300, 300, 300, None], "Int64"),
        }
    )
    frame = sweep(tube, table=table)
    assert frame.status.tolist() == ["ok", "ok", "invalid", "invalid", "invalid"]
    assert frame.pressure_drop[0] == pytest.approx(frame.pressure_drop[1])
    assert 'Did you mean "1 mm"' in frame.message[3]


def test_with_a_grid_each_row_is_run_at_each_point(tube, assert_rows_equal_simulate):
    table = pd.DataFrame({G: [300, 500], "note": ["a", "b"]}, index=[10, 20])
    frame = sweep(tube, {Q: [1e4, 2e4]}, table=table)
    assert frame.index.tolist() == [10, 10, 20, 20]
    assert frame[["note", G, Q]].to_numpy().tolist() == [
        [note, flux, heat] for note, flux in (("a", 300), ("b", 500)) for heat in (1e4, 2e4)
    ]
    assert_rows_equal_simulate(tube, frame, [G, Q])


def test_an_empty_table_gives_an_empty_frame(tube):
    frame = sweep(tube, table=pd.DataFrame({G: [300.0], "fluid": "R134a", "note": "a"}).iloc[:0])
    assert len(frame) == 0
    assert {G, "note", "status", "pressure_drop"} < set(frame)


def test_a_column_that_looks_like_an_input_is_not_passed_over_in_silence(tube):
    table = pd.DataFrame({G: [300], "heat_flux": [1e4]})
    with pytest.warns(UserWarning, match="does not set heating.heat_flux"):
        sweep(tube, table=table)
    assert sweep(tube, table=table, columns={Q: "none"}).heat_flux[0] == 1e4


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("flow.mass_flx [kg/m2s]\n300", "mass_flux"),
        (f"{G} [kg/m2s],haeting.heat_flux\n300,1", "heating"),
        ("mass_flux\n300", 'columns="flow.mass_flux=mass_flux"'),
        ("flow.inlet_pressure\n8", "has no unit"),
        ("flow.inlet_pressure [mm]\n8", "not a unit of"),
        (f"{D} [mm],{D} [um]\n1,1000", "varied twice"),
    ],
)
def test_a_doubtful_header_is_refused(tube, written, text, reason):
    with pytest.raises(InputError, match=reason):
        sweep(tube, table=written(text))


CARRIED = {
    "serial": ["20261225051200001", "20261225051200002"],
    "rev": ["1.10", "1.1"],
    "batch": ["1E3", "2E5"],
    "version": ["1.0", "1"],
    "phone": ["+4912", "+4913"],
    "check": ["none", "n/a"],
}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_carried_text_comes_out_as_it_went_in(tube, written, tmp_path, suffix):
    plan = pd.DataFrame({**CARRIED, "x": ["0.5", "2"], "dp [kPa]": ["1.10", "2E1"]})
    path = written(plan.assign(**{f"{G} [kg/m2s]": 300}).to_csv(index=False))
    frame = sweep(tube, table=path)
    assert frame[list(CARRIED)].to_dict("list") == CARRIED
    assert frame[["x", "dp [kPa]"]].to_numpy().tolist() == [[0.5, 1.1], [2, 20]]
    again = read_table(sweep(tube, table=path, out=tmp_path / f"out.{suffix}")).to_frame()
    assert again[list(CARRIED)].to_dict("list") == CARRIED


def test_a_workbooks_dates_numbers_and_text_keep_their_types(tube, tmp_path):
    rows = [
        (datetime(2026, 5, 1), time(9, 30), "1.10", "12", 1.234, True),
        (None, time(10), "1.1", "13", 2, False),
    ]
    book = openpyxl.Workbook()
    book.active.append(["day", "at", "rev", "tag", "gain", "done", f"{G} [kg/m2s]"])
    for row in rows:
        book.active.append([*row, 300])
    book.save(tmp_path / "plan.xlsx")
    assert sweep(tube, table=tmp_path / "plan.xlsx").day[0] == pd.Timestamp("2026-05-01")
    out = sweep(tube, table=tmp_path / "plan.xlsx", out=tmp_path / "out.xlsx")
    assert [row[:6] for row in openpyxl.load_workbook(out).active.values][1:] == rows


def test_rows_that_the_reader_passes_over_are_logged(tube, written, caplog):
    assert len(sweep(tube, table=written(f"{G} [kg/m2s]\n300\n# 400\n"))) == 1
    assert "Passed over as comments: line 3" in caplog.text
