"""Tables in the layouts that property programs export. Their values are computed with CoolProp."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tests.workbooks import workbook
from tubesim import InputError, saturation
from tubesim.fluids.load import load_fluid
from tubesim.numerics import cache

T = np.array([283.15, 293.15, 303.15, 313.15])
CONSTANTS = [
    "Critical pressure = 4059.3 kPa",
    "Critical temperature = 101.06 C",
    "Molar mass = 102.03 g/mol",
]
# The definitions of the US units.
POUND, FOOT, BTU, PSI, POUND_FORCE = 0.45359237, 0.3048, 1055.05585, 6894.757, 4.448222


@pytest.fixture(autouse=True)
def nothing_is_cached(monkeypatch):
    load_fluid("R134a")
    monkeypatch.setattr(cache, "write", lambda name, content: None)  # at 3 MB a fluid


def liquid(output, t=T):
    return PropsSI(output, "T", t, "Q", 0, "R134a")


def vapour(output, t=T):
    return PropsSI(output, "T", t, "Q", 1, "R134a")


def rows_of(columns):
    """From {header or a tuple of its rows: values}."""
    headers = [(header,) if isinstance(header, str) else header for header in columns]
    body = [[f"{value:.6g}" for value in row] for row in zip(*columns.values(), strict=True)]
    return [*map(list, zip(*headers, strict=True)), *body]


def saved(path, rows, above=CONSTANTS, width=0, encoding="utf-8"):
    lines = ["".join(c.ljust(width) for c in row) if width else "\t".join(row) for row in rows]
    path.write_text("\n".join([*above, *lines]) + "\n", encoding)
    return path


def cells(rows):
    """Rows of text as a spreadsheet holds them once they are pasted in."""
    return [[float(c) if c.replace(".", "").isdigit() else c or None for c in row] for row in rows]


def assert_is_r134a(spec, vapour_too=True):
    state = saturation(spec, temperature="25 C")
    found = state.pressure, state.h_lv, state.rho_l, state.mu_l, state.k_l, state.cp_l, state.sigma
    expected = 6.654e5, 177.8e3, 1207, 194.9e-6, 0.08113, 1425, 8.031e-3
    assert found == pytest.approx(expected, rel=1e-3)
    assert state.rho_v == pytest.approx(32.35, rel=1e-3)
    assert not state.sources["rho_v"].startswith("estimated")
    if vapour_too:
        found = state.mu_v, state.k_v, state.cp_v
        assert found == pytest.approx((11.69e-6, 0.01382, 1032), rel=1e-3)
    return state


def webbook(t=T, molar=False):
    mass, heat, basis = ("mol/l", "kJ/mol", "J/mol*K") if molar else ("kg/m3", "kJ/kg", "J/g*K")
    rho, h, cp = ("Dmolar", "Hmolar", "Cpmolar") if molar else ("D", "H", "C")
    columns = {"Temperature (K)": t, "Pressure (MPa)": liquid("P", t) / 1e6}
    for side, of in (("l", liquid), ("v", vapour)):
        density = of(rho, t) / (1000 if molar else 1)
        columns |= {
            f"Density ({side}, {mass})": density,
            f"Volume ({side}, {'l/mol' if molar else 'm3/kg'})": 1 / density,
            f"Internal Energy ({side}, {heat})": of("Umolar" if molar else "U", t) / 1e3,
            f"Enthalpy ({side}, {heat})": of(h, t) / 1e3,
            f"Cv ({side}, {basis})": of("Cvmolar" if molar else "O", t) / (1 if molar else 1e3),
            f"Cp ({side}, {basis})": of(cp, t) / (1 if molar else 1e3),
            f"Sound Spd. ({side}, m/s)": of("A", t),
            f"Viscosity ({side}, uPa*s)": of("V", t) * 1e6,
            f"Therm. Cond. ({side}, W/m*K)": of("L", t),
        }
        if side == "l":
            columns["Surf. Tension (l, N/m)"] = liquid("I", t)
    return rows_of(columns)


def refprop():
    columns = {
        ("", "Temperature", "(°C)"): T - 273.15,
        ("", "Pressure", "(kPa)"): liquid("P") / 1e3,
    }
    for name, unit, output, scale in [
        ("Density", "(kg/m³)", "D", 1),
        ("Enthalpy", "(kJ/kg)", "H", 1e-3),
        ("Entropy", "(kJ/kg-K)", "S", 1e-3),
        ("Cp", "(kJ/kg-K)", "C", 1e-3),
        ("Therm. Cond.", "(mW/m-K)", "L", 1e3),
        ("Viscosity", "(µPa-s)", "V", 1e6),
    ]:
        columns["Liquid", name, unit] = scale * liquid(output)
        columns["Vapor", name, unit] = scale * vapour(output)
    return rows_of(columns | {("", "Surf. Tension", "(mN/m)"): 1e3 * liquid("I")})


def ees_in_us_units(suffix=""):
    columns = {("T", "[F]"): 1.8 * T - 459.67, ("P_sat", "[psia]"): liquid("P") / PSI}
    for side, of in (("f", liquid), ("g", vapour)):
        columns |= {
            (f"v_{side}", "[ft^3/lb_m]"): POUND / FOOT**3 / of("D"),
            (f"h_{side}", "[Btu/lb_m]"): of("H") * POUND / BTU,
            (f"cp_{side}", "[Btu/lb_m-R]"): of("C") * POUND / BTU / 1.8,
            (f"mu_{side}", "[lb_m/ft-hr]"): of("V") * FOOT * 3600 / POUND,
            (f"k_{side}", "[Btu/hr-ft-R]"): of("L") * 3600 * FOOT / BTU / 1.8,
        }
    columns["sigma", "[lb_f/ft]"] = liquid("I") * FOOT / POUND_FORCE
    return rows_of({(name + suffix, unit): values for (name, unit), values in columns.items()})


def data_sheet():
    """Words and units above symbols, with one heading across both densities."""
    return rows_of(
        {
            ("Temperature [K]", "T"): T,
            ("Pressure [Pa]", "p"): liquid("P"),
            ("Latent heat [J/kg]", "h_lg"): vapour("H") - liquid("H"),
            ("Density [kg/m3]", "rho_l"): liquid("D"),
            ("", "rho_g"): vapour("D"),
            ("Viscosity [uPa s]", "mu_l"): 1e6 * liquid("V"),
            ("Conductivity [W/m/K]", "k_l"): liquid("L"),
            ("Specific heat [J/kg/K]", "cp_l"): liquid("C"),
            ("Surface tension [N/m]", "sigma"): liquid("I"),
            ("Critical pressure (kPa)", "p_crit"): [4059.3] * 4,
            ("Critical temperature (C)", "T_crit"): [101.06] * 4,
            ("Molar mass (g/mol)", "M"): [102.03] * 4,
        }
    )


@pytest.mark.parametrize("molar", [False, True])
def test_a_table_from_the_webbook_is_read(tmp_path, molar):
    state = assert_is_r134a(saved(tmp_path / "fluid.txt", webbook(molar=molar)))
    assert "h_v - h_l" in state.account
    assert "From line 3: the molar mass, 102 g/mol" in state.account
    assert "Not used: " in state.account


def test_a_last_row_at_the_critical_point_gives_the_critical_constants(tmp_path):
    rows = webbook()
    critical = {"Temp": "374.21", "Pres": "4.0593", "Dens": "511.9", "Enth": "389.64", "Surf": "0"}
    rows.append([critical.get(header[:4], "undefined") for header in rows[0]])
    state = assert_is_r134a(saved(tmp_path / "fluid.txt", rows, CONSTANTS[2:]))
    assert (state.critical_pressure, state.critical_temperature) == pytest.approx(
        (40.593e5, 374.21)
    )
    assert "Line 7 is taken as the critical point" in state.account


@pytest.mark.parametrize("layout", ["three rows", "two rows", "fixed widths", "workbook"])
def test_a_table_from_refprop_is_read(tmp_path, layout):
    rows, path = refprop(), tmp_path / "fluid.txt"
    if layout == "two rows":
        rows[:2] = [[f"{phase} {name}".strip() for phase, name in zip(*rows[:2], strict=True)]]
    if layout == "workbook":
        path = workbook(
            tmp_path / "fluid.xlsx", R134a=cells([*(c.split(" = ") for c in CONSTANTS), *rows])
        )
    elif layout == "fixed widths":
        title = [*CONSTANTS, "1: R134a: V/L sat. T=10 to 40 °C", "-" * 190]
        saved(path, [*rows[:3], [], ["-" * 190], *rows[3:]], title, width=13, encoding="cp1252")
    else:
        saved(path, rows)
    assert_is_r134a(path)


@pytest.mark.parametrize("table", ["parametric", "arrays"])
def test_a_table_from_ees_is_read(tmp_path, table):
    rows = ees_in_us_units("[i]" if table == "arrays" else "")
    if table == "parametric":
        rows = [[f"Run {n - 1}" * (n > 1), *row] for n, row in enumerate(rows)]
    assert_is_r134a(saved(tmp_path / "fluid.txt", rows))


def test_a_header_may_have_words_and_units_above_its_symbols(tmp_path):
    assert_is_r134a(workbook(tmp_path / "fluid.xlsx", Data=cells(data_sheet())), vapour_too=False)


def test_a_blend_tabulated_by_pressure_has_its_glide_and_by_temperature_is_refused(tmp_path):
    def of(output, quality):
        return PropsSI(output, "P", [4e5, 6e5, 8e5, 11e5], "Q", quality, "R407C")

    columns = {("", "Pressure", "(Pa)"): of("P", 0), ("", "Surf. Tension", "(N/m)"): of("I", 0)}
    for quality, phase in enumerate(("Liquid Phase", "Vapor Phase")):
        for output, name, unit in [
            ("T", "Temperature", "(K)"),
            ("H", "Enthalpy", "(J/kg)"),
            ("D", "Density", "(kg/m³)"),
            ("C", "Cp", "(J/kg-K)"),
            ("V", "Viscosity", "(Pa-s)"),
            ("L", "Therm. Cond.", "(W/m-K)"),
        ]:
            columns[phase, name, unit] = of(output, quality)
    above, rows = ["pc = 46.3 bar", "Tc = 86.2 C", "M = 86.2 g/mol"], rows_of(columns)
    state = saturation(saved(tmp_path / "blend.txt", rows, above), pressure=6e5)
    assert state.dew_temperature == pytest.approx(of("T", 1)[1], abs=0.01)

    swapped = {"Temperature": "Pressure", "(K)": "(Pa)", "Pressure": "Temperature", "(Pa)": "(K)"}
    rows = [[swapped.get(cell, cell) for cell in row] for row in rows]
    with pytest.raises(InputError, match="Tabulate a blend by pressure"):
        load_fluid(saved(tmp_path / "blend.txt", rows, above))


def test_all_missing_columns_are_named_at_once(tmp_path):
    rows = [row[:9] for row in webbook()]
    named = (
        "latent heat, liquid viscosity, liquid conductivity, surface tension, critical pressure, "
    )
    with pytest.raises(InputError, match=f"{named}critical temperature and molar mass"):
        load_fluid(saved(tmp_path / "fluid.txt", rows, above=[]))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Molar mass = 102.03", "line 3: the molar mass has no unit"),
        ("Molar mass = 102.03 kg/mol", "line 3: the molar mass, .* is that of no fluid"),
        ("Critical pressure = 40 bar", "line 3: the critical pressure is given twice"),
    ],
)
def test_a_faulty_constant_above_the_header_is_refused(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        load_fluid(saved(tmp_path / "fluid.txt", webbook(), [*CONSTANTS[:2], line]))


@pytest.fixture
def two_sheets(tmp_path):
    return workbook(
        tmp_path / "fluid.xlsx", Properties=cells(data_sheet()), Notes=[["revision", 2]]
    )


def test_the_advice_on_sheets_can_be_followed_everywhere(two_sheets, cli):
    advice = "fluid.xlsx#sheet="
    with pytest.raises(InputError, match=f'"Properties", "Notes".*{advice}'):
        saturation(two_sheets, temperature="25 C")
    assert advice in cli("fluids", two_sheets).err

    assert_is_r134a(f"{two_sheets}#sheet=Properties", vapour_too=False)
    shown = cli("fluids", f"{two_sheets}#sheet=Properties").out
    assert "6.654 bar" in shown
    assert 'sheet "Properties": 4 of 4 rows used' in shown
    (case := two_sheets.with_name("case.toml")).write_text(
        'fluid = "fluid.xlsx#sheet=Properties"\n'
        'channel = { diameter = "1 mm", length = "0.1 m" }\n'
        'flow = { mass_flux = 300, inlet_pressure = "7 bar", inlet_quality = 0.1 }\n'
    )
    assert_is_r134a(tubesim.load_case(case).fluid, vapour_too=False)


def test_a_chosen_sheet_reaches_a_worker(two_sheets):
    from tubesim.studies.sweep import dependencies, worker

    flow = {"mass_flux": 300, "inlet_pressure": 7e5, "inlet_quality": 0.1}
    channel, fluid = {"diameter": 1e-3, "length": 0.1}, f"{two_sheets}#sheet=Properties"
    case = tubesim.load_case({"fluid": fluid, "flow": flow, "channel": channel})
    assert dependencies.fluid_files(case) == {str(two_sheets)}
    there = two_sheets.rename(two_sheets.with_name("moved.xlsx"))
    moved = worker._moved(pickle.loads(pickle.dumps(case)), {str(two_sheets): str(there)})
    assert_is_r134a(moved.fluid, vapour_too=False)


def test_an_unknown_ending_of_the_name_is_refused_with_those_that_exist(two_sheets):
    with pytest.raises(InputError, match="may end in #sheet=NAME"):
        load_fluid(f"{two_sheets}#Properties")


def test_a_fluid_says_whether_its_tables_end_with_its_file(two_sheets):
    file = f"{two_sheets}#sheet=Properties"
    ends = [load_fluid(spec).range_end for spec in ("R134a", file, "HFE-7000")]
    assert ends == ["critical_point", "file", "data"]
    with pytest.raises(InputError, match=r"11 bar is above the rows of fluid\.xlsx"):
        saturation(file, pressure="11 bar")


def test_a_doubtful_decimal_mark_is_settled_in_the_file_s_name(tmp_path):
    # Only the liquid's density has a mark, as in 1,225, which could also be a thousands separator.
    columns = {
        "T [C]": ["10", "20", "30"],
        "p [Pa]": ["414610", "571710", "770200"],
        "h_lv [J/kg]": ["190740", "182280", "173100"],
        "rho_l [g/cm3]": ["1,261", "1,225", "1,188"],
        "mu_l [uPa s]": ["235", "207", "183"],
        "k_l [mW/m/K]": ["88", "83", "79"],
        "cp_l [J/kg/K]": ["1370", "1405", "1447"],
        "sigma [uN/m]": ["10041", "8692", "7381"],
    }
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    path = saved(tmp_path / "fluid.txt", rows, ["pc = 4059 kPa", "Tc = 101 C", "M = 102 g/mol"])
    with pytest.raises(InputError, match=r"fluid\.txt#decimal=comma"):
        load_fluid(path)
    assert saturation(f"{path}#decimal=comma", temperature="20 C").rho_l == pytest.approx(1225)


def test_a_run_says_how_it_read_its_fluid_file(cli, tmp_path):
    path = saved(tmp_path / "fluid.txt", webbook())
    settings = (f"fluid={path}", "flow.inlet_pressure=7bar", "heating.heat_flux=1e4")
    case = Path(__file__).parents[2] / "examples" / "microtube.toml"
    run = cli("run", case, *(word for setting in settings for word in ("--set", setting)))
    assert run.status == 0 and "Density (l, kg/m3)" in run.err


def one_phase(phase, t=T, label=True):
    """The WebBook's table of one phase, whose headers do not say which."""
    of = liquid if phase == "liquid" else vapour
    columns = {"Temperature (K)": t, "Pressure (MPa)": of("P", t) / 1e6}
    columns |= {"Density (mol/l)": of("Dmolar", t) / 1e3, "Enthalpy (kJ/kg)": of("H", t) / 1e3}
    columns |= {"Cp (J/g*K)": of("C", t) / 1e3, "Viscosity (uPa*s)": of("V", t) * 1e6}
    columns["Therm. Cond. (W/m*K)"] = of("L", t)
    header, *rows = rows_of(columns | {"Surf. Tension (N/m)": liquid("I", t)})
    if phase != "liquid":
        rows = [[*row[:-1], "undefined"] for row in rows]
    return [header + ["Phase"] * label, *(row + [phase] * label for row in rows)]


def sheet(rows):
    return [[line] for line in CONSTANTS] + cells(rows)


@pytest.mark.parametrize(
    ("titles", "label", "choice"),
    [
        (("Vapor", "Liquid"), False, ""),
        (("Sheet1", "Sheet2"), True, ""),
        (("Sheet1", "Sheet2"), True, "#sheet=1"),
        (("R134a vap", "R134a liq", "R32 vap", "R32 liq"), False, "#sheet=R134a liq"),
    ],
)
def test_a_sheet_for_each_phase_makes_one_fluid(tmp_path, titles, label, choice):
    tables = [one_phase("vapor", T[::-1], label), one_phase("liquid", T, label), [[1, 2]], [[3, 4]]]
    contents = [*map(sheet, tables[:2]), *tables[2:]]
    path = workbook(tmp_path / "fluid.xlsx", **dict(zip(titles, contents, strict=False)))
    account = assert_is_r134a(f"{path}{choice}").account
    assert all(f'sheet "{title}"' in account for title in titles[:2])


@pytest.mark.parametrize("repeats_header", [False, True])
def test_one_phase_below_the_other_makes_one_fluid(tmp_path, repeats_header):
    rows = one_phase("liquid") + one_phase("vapor")[not repeats_header :]
    assert_is_r134a(saved(tmp_path / "fluid.txt", rows))


def test_the_tables_of_two_phases_must_be_of_the_same_states(tmp_path):
    tables = {"Liquid": one_phase("liquid"), "Vapor": one_phase("vapor", T + 1)}
    path = workbook(tmp_path / "fluid.xlsx", **{name: sheet(t) for name, t in tables.items()})
    with pytest.raises(InputError, match=r'sheet "Vapor": .* not at the states of the liquid'):
        load_fluid(path)


def test_a_fault_in_the_vapours_sheet_is_found_there(tmp_path):
    faulty = one_phase("vapor")
    faulty[2][5] = "9000"
    tables = {"Liquid": sheet(one_phase("liquid")), "Vapor": cells(faulty)}
    with pytest.raises(InputError, match='sheet "Vapor", row 3: the vapour viscosity'):
        load_fluid(workbook(tmp_path / "fluid.xlsx", **tables))


def test_a_blends_vapour_at_the_liquids_pressures_gives_its_glide(tmp_path):
    dew = one_phase("vapor")
    for row in dew[1:]:
        row[0] = f"{float(row[0]) + 2:g}"
    path = saved(tmp_path / "blend.txt", one_phase("liquid") + dew[1:])
    assert saturation(path, pressure="6 bar").glide == pytest.approx(2, rel=1e-3)
