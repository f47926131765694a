"""A file of each format, as the release that introduced it wrote it. Never edit one: add another.

The tests pin what a file says, and not what a run gives, since a corrected number is no break.
"""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import tubesim
from tubesim.tables.reading import read_table

HERE = Path(__file__).parent
TUBE = HERE.parents[1] / "examples" / "microtube.toml"


def assert_holds(whole, part):
    """A later release may add keys, and must keep the stored ones."""
    if isinstance(part, dict):
        for name in part:
            assert_holds(whole[name], part[name])
    elif isinstance(part, list):
        for found, stored in zip(whole, part, strict=True):
            assert_holds(found, stored)
    else:
        assert whole == part


def rows_of(name):
    with (HERE / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_case_of_format_1_keeps_its_meaning_and_runs():
    case = tubesim.load_case(HERE / "case-1.toml")
    heating = {
        "heat_flux": 40e3,
        "profile": {"z": [0, 0.3], "relative": [1, 2], "interpolation": "linear"},
        "ambient": {"temperature": 293.15, "conductance": 0.1},
    }
    secondary = {"arrangement": "counter", "specific_heat": 4180, "mass_flow": 5e-3}
    secondary |= {"inlet_temperature": 293.15, "htc": 5e3}
    cooled = {"channel": {"length": 0.5, "inclination": 0}, "heating": {"secondary": secondary}}
    meant = {
        "name": "Stored line",
        "fluid": "R134a",
        "channel": {"diameter": 1.1e-3, "inclination": 90},
        "wall": {"outer_diameter": 1.6e-3, "material": "SS316", "joule_heated": True},
        "flow": {"mass_flux": 300, "outlet_pressure": 8e5, "inlet_subcooling": 5},
        "models": {"boiling": "kim_mudawar_2013", "dryout": "none", "htc_multiplier": 1.1},
        "segment": [
            {"name": "orifice", "orifice_diameter": 0.6e-3},
            {"name": "heated", "channel": {"length": 0.3}, "heating": heating},
            {"name": "cooled", **cooled},
        ],
        "sensors": {"TC1": {"z": 0.015, "reads": "outer_wall_temperature", "uncertainty": 0.2}},
        "solver": {"cells": 4},
    }
    assert_holds(case.to_dict(), meant)
    assert tubesim.simulate(case).status == "ok"


def test_a_result_of_format_1_opens_whole_and_its_case_runs_again():
    result = tubesim.load_result(HERE / "result-1.json")
    stored = json.loads((HERE / "result-1.json").read_bytes())
    assert_holds(result.to_dict(), stored)
    assert result.to_frame()["htc"].tolist() == stored["profile"]["htc"]
    again = tubesim.simulate(result.case)
    assert again.summary["heat_rate"] == pytest.approx(40e3 * math.pi * 1.1e-3 * 0.3)
    assert stored["summary"].keys() <= again.summary.keys()
    assert stored["profile"].keys() <= again.profile.keys()


def test_a_fluid_file_of_format_1_gives_back_its_rows():
    factors = {"kPa": 1e3, "kJ/kg": 1e3, "kJ/kg/K": 1e3, "kg/m3": 1, "W/m/K": 1}
    factors |= {"uPa s": 1e-6, "mN/m": 1e-3, "g/mol": 1e-3}
    for row in rows_of("fluid-1.csv"):
        state = tubesim.saturation(HERE / "fluid-1.csv", temperature=row["temperature [C]"] + " C")
        for header, cell in row.items():
            name, _, unit = header.removesuffix("]").partition(" [")
            if cell and unit in factors:
                assert getattr(state, name) == pytest.approx(float(cell) * factors[unit], rel=1e-3)
    assert state.critical_temperature == pytest.approx(273.15 + 101.062)


def test_a_fitted_model_of_format_1_keeps_its_law_and_its_range():
    r134a = tubesim.saturation("R134a", pressure=8e5)
    reynolds, boiling_number = 400 * 1.1e-3 / r134a.mu_l, 20e3 / (400 * r134a.h_lv)
    nusselt = 21.995779 * reynolds**0.67122536 * boiling_number**0.50402374
    model = str(HERE / "fitted-1.json")
    state = {"pressure": 8e5, "diameter": 1.1e-3, "heat_flux": 20e3, "quality": 0.2}
    found = tubesim.evaluate("boiling", model, "R134a", mass_flux=400, **state)
    assert found == pytest.approx(nusselt * r134a.k_l / 1.1e-3, rel=1e-5)
    with pytest.warns(UserWarning, match="outside its range"):
        tubesim.evaluate("boiling", model, "R134a", mass_flux=700, **state)


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_a_sweep_of_format_1_opens_whole_and_can_be_swept_again(suffix):
    path, rows = HERE / f"sweep-1.{suffix}", rows_of("sweep-1.csv")
    frame = read_table(path).to_frame()
    assert list(frame) == list(rows[0])
    for header in frame:
        cells = [row[header] for row in rows]
        if "[" in header:
            expected = [float(cell or "nan") for cell in cells]
            np.testing.assert_allclose(frame[header].astype(float), expected, rtol=1e-15)
        else:
            assert frame[header].tolist() == cells
    again = tubesim.sweep(TUBE, table=path)
    assert again["flow.mass_flux"].tolist() == [300, 300, 600, 600]
    assert again["status"].tolist() == ["ok", "invalid"] * 2
