import contextlib
import random

import numpy as np
import pandas as pd
import pytest

from tubesim import InputError, saturation
from tubesim.fluids.load import load_fluid
from tubesim.fluids.template import write_template
from tubesim.numerics import cache

PROPERTIES = [
    "pressure",
    "h_lv",
    "rho_l",
    "rho_v",
    "mu_l",
    "mu_v",
    "k_l",
    "k_v",
    "cp_l",
    "cp_v",
    "sigma",
]
BETWEEN_ROWS = np.arange(238.15, 350, 10)


@pytest.fixture(autouse=True)
def own_cache(r134a, tmp_path, monkeypatch):
    monkeypatch.setenv("TUBESIM_CACHE", str(tmp_path / "cache"))


@pytest.fixture(scope="module")
def r134a(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "r134a.csv"
    write_template(load_fluid("R134a"), path)
    return path


@pytest.fixture
def edited(r134a, tmp_path):
    """Save the template after a change. Row 10 is at 10 °C, on line 12."""

    def save(change, **options):
        frame = pd.read_csv(r134a).astype(object)
        change(frame).to_csv(tmp_path / "fluid.csv", index=False, **options)
        return tmp_path / "fluid.csv"

    return save


def with_cell(header, value, row=10):
    def change(frame):
        frame.loc[row, header] = value
        return frame

    return change


def renamed(old, new):
    return lambda frame: frame.rename(columns={old: new}, errors="raise")


def test_rows_10_k_apart_reproduce_the_fluid_between_them(r134a):
    ours, built_in = (saturation(name, temperature=BETWEEN_ROWS) for name in (r134a, "R134a"))
    for name in PROPERTIES:
        assert getattr(ours, name) == pytest.approx(getattr(built_in, name), rel=1e-3), name
    assert abs((ours.h_l - built_in.h_l) / built_in.h_lv).max() < 0.003  # as a quality
    assert [code for code, _ in ours.warnings] == ["no_equation_of_state"]


def test_vapour_properties_that_a_data_sheet_lacks_are_estimated(edited):
    path = edited(lambda frame: frame.loc[:, ~frame.columns.str.contains("_v ")])
    ours, built_in = (saturation(name, temperature=[253.15, 293.15]) for name in (path, "R134a"))
    for name, allowed in {"rho_v": 0.01, "mu_v": 0.2, "k_v": 0.2, "cp_v": 0.2}.items():
        assert getattr(ours, name) == pytest.approx(getattr(built_in, name), rel=allowed), name
        assert ours.sources[name].startswith("estimated")
    assert "estimated_properties" in dict(ours.warnings)


def test_a_blend_keeps_its_glide_through_a_workbook(tmp_path):
    write_template(load_fluid("R407C"), tmp_path / "blend.xlsx")
    ours, built_in = (saturation(name, pressure=6e5) for name in (tmp_path / "blend.xlsx", "R407C"))
    assert ours.dew_temperature == pytest.approx(built_in.dew_temperature, abs=0.02)
    assert load_fluid(tmp_path / "blend.xlsx").is_blend


def test_a_sheet_may_be_typed_in_its_own_words_order_and_marks(edited, r134a):
    words = {"rho_l [kg/m3]": "Liquid density (kg/m³)", "mu_v [uPa s]": "Vapor viscosity [µPa·s]"}

    def retyped(frame):
        return frame.rename(columns=words).iloc[::-1, ::-1].astype(float)

    ours = saturation(edited(retyped, sep=";", decimal=","), pressure=5e5)
    assert (ours.rho_l, ours.mu_v) == (
        saturation(r134a, pressure=5e5).rho_l,
        saturation(r134a, pressure=5e5).mu_v,
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_cell("sigma [mN/m]", None), "line 12: the surface tension is missing"),
        (with_cell("temperature [C]", None), "line 12: the temperature is missing"),
        (with_cell("mu_v [uPa s]", None), "line 12: .* or the whole column"),
        (with_cell("k_l [W/m/K]", "see note"), 'line 12: "see note"'),
        (with_cell("k_l [W/m/K]", "0.08 kg"), 'line 12: "0.08 kg"'),
        (with_cell("k_l [W/m/K]", -0.08), "line 12: the liquid conductivity"),
        (with_cell("pressure [kPa]", 250), "line 12: .* not above .* line 11"),
        (with_cell("temperature [C]", 0), "line 12: .* given twice"),
        (with_cell("mu_l [uPa s]", 2348), "line 12: .* far from both of its neighbours"),
        (with_cell("molar_mass [g/mol]", 44), "line 12: the molar mass"),
        (with_cell("critical_temperature [C]", 95, row=0), "line 21: .* critical temperature"),
        (with_cell("format", 2, row=0), "format 2, which needs a newer tubesim"),
        (renamed("sigma [mN/m]", "sigma [kg]"), 'line 1: column H .* "kg"'),
        (renamed("pressure [kPa]", "p"), "line 1: column B .* no unit"),
        (renamed("pressure [kPa]", "pressure [Pa]"), "line 2: the pressure"),
        (renamed("h_lv [kJ/kg]", "h_lv [J/kg]"), "line 2: the latent heat"),
        (renamed("h_lv [kJ/kg]", "h_lv [Btu/lb]"), "line 2: .*Clapeyron"),
        (renamed("mu_l [uPa s]", "mu_l [mPa s]"), "line .*: the liquid viscosity"),
        (renamed("sigma [mN/m]", "sigma [N/m]"), "line 2: the surface tension"),
        (lambda frame: frame.drop(columns="k_l [W/m/K]"), "no column gives the liquid conduct"),
        (lambda frame: frame[1:], "no column gives the critical pressure.*One value"),
        (lambda frame: frame[:2], "3 temperatures or more"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_and_cause(edited, change, message):
    with pytest.raises(InputError, match=f"fluid.csv.*{message}") as refusal:
        load_fluid(edited(change))
    assert "--column" not in str(refusal.value)


def test_a_file_that_is_absent_or_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match="Cannot read the fluid file"):
        load_fluid(str(tmp_path / "fluid.csv"))
    (tmp_path / "fluid.csv").write_bytes(b"0" * 1_000_001)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load_fluid(tmp_path / "fluid.csv")


def test_a_changed_file_gives_a_new_table(edited):
    before = saturation(edited(with_cell("sigma [mN/m]", 10.1)), temperature="10 C")
    after = saturation(edited(with_cell("sigma [mN/m]", 10.2)), temperature="10 C")
    assert (before.sigma, after.sigma) == pytest.approx((0.0101, 0.0102), rel=1e-4)


def test_a_template_never_replaces_a_file(r134a):
    with pytest.raises(InputError, match="exists"):
        write_template(load_fluid("R134a"), r134a)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["water", "helium", "CO2", "ethanol", "HFE-7100", "R454C"])
def test_the_checks_pass_real_fluids_of_every_kind(name, tmp_path):
    fluid = load_fluid(name)
    write_template(fluid, tmp_path / "fluid.csv")
    specs = (tmp_path / "fluid.csv", name)
    ours, built_in = (saturation(spec, pressure=0.2 * fluid.p_crit) for spec in specs)
    assert ours.rho_v == pytest.approx(built_in.rho_v, rel=2e-3)


ODD_CELLS = ["", "0", "-1", "1e308", "1e-308", "nan", "inf", "x", "1,234", "5 bar", '"', "1;2"]


def spoilt(rows, dice):
    """Some of the rows and columns, with a cell, or all of a column, mistyped."""
    rows = [rows[0], rows[1], *dice.sample(rows[2:], dice.randint(0, len(rows) - 2))]
    rows = [row.split(",") for row in rows]
    place, factor = dice.randrange(len(rows[0])), dice.choice([1e-3, 0.5, 0.9, 1.1, 2, 1e3, -1])
    match dice.randrange(4):
        case 0:
            dice.choice(rows)[place] = dice.choice(ODD_CELLS)
        case 1:
            rows = [row[:place] + row[place + dice.randint(1, 4) :] for row in rows]
        case kind:
            for row in rows[1:] if kind == 2 else [dice.choice(rows[1:])]:
                row[place] = row[place] and str(factor * float(row[place]))
    return "\n".join(map(",".join, rows))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("trials", [30, pytest.param(300, marks=pytest.mark.exhaustive)])
def test_a_spoilt_file_gives_a_usable_fluid_or_an_input_error(r134a, tmp_path, monkeypatch, trials):
    monkeypatch.setattr(cache, "write", lambda name, content: None)  # at 3 MB a fluid
    dice, rows, accepted = random.Random(trials), r134a.read_text().splitlines(), 0
    for _ in range(trials):
        (tmp_path / "fluid.csv").write_text(spoilt(rows, dice))
        with contextlib.suppress(InputError):
            table = load_fluid(tmp_path / "fluid.csv").table
            assert all(np.isfinite(part[name]).all() for part in table for name in part.dtype.names)
            assert all(table.saturation[name].min() > 0 for name in PROPERTIES[1:])
            accepted += 1
    assert 0 < accepted < trials
