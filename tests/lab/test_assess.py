import json

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError

pytestmark = pytest.mark.filterwarnings("ignore:The .* model")

KM = "kim_mudawar_2013"
HEADER = ["D [mm]", "G [kg/m2s]", "q [kW/m2]", "p [bar]", "x", "h [kW/m2K]"]
ROWS = [
    ["1.1", "300", "25.5", "8.2", "0.25", "5.75"],
    ["1.1", "400", "40.5", "8.2", "0.45", "8.25"],
    ["2.0", "500", "60.5", "6.5", "0.15", "9.5"],
]


def table(rows=ROWS, separator=",", header=HEADER):
    return "".join(separator.join(row) + "\n" for row in [header, *rows])


def assessed(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "data.csv").write_bytes(text.encode(encoding))
    return tubesim.assess(tmp_path / "data.csv", **{"models": [KM], "fluid": "R134a"} | options)


def test_the_statistics_are_those_of_merchants_worked_example(conditions, evaluated):
    frame = conditions[:4].copy()
    frame["htc"] = evaluated("boiling", KM, frame) / [1.1, 0.8, 1.4, 1.0]
    (entry,) = tubesim.assess(frame, models=[KM]).ranking
    names = ("mean_error", "mean_absolute_error", "standard_deviation", "within_30", "within_50")
    assert [entry[name] for name in names] == pytest.approx([0.075, 0.175, 0.25, 0.75, 1.0])


@pytest.mark.parametrize(
    ("kind", "column", "model", "rival"),
    [
        ("boiling", "htc", "lazarek_black_1982", KM),
        ("condensation", "htc", "shah_1979", KM),
        ("friction", "dpdz", "friedel_1979", "mishima_hibiki_1996"),
        ("dryout", "x_di", KM, "wojtan_2005"),
        ("chf", "CHF", "katto_ohno_1984", "wojtan_2006"),
        ("void_fraction", "void_fraction", "zivi_1964", "homogeneous"),
    ],
)
def test_the_measured_column_tells_the_kind_and_the_true_model_wins(
    conditions, evaluated, kind, column, model, rival
):
    frame = conditions.assign(length=0.3, inlet_subcooling=5.0)
    frame["heat_flux"] *= -1 if kind == "condensation" else 1
    frame[column] = evaluated(kind, model, frame)
    found = tubesim.assess(frame, models=[rival, model])
    assert (found.kind, found.ranking[0]["model"]) == (kind, model)
    assert found.ranking[0]["mean_absolute_error"] < 1e-9 < found.ranking[1]["mean_absolute_error"]


def test_a_whole_channels_drop_is_that_of_a_run_and_a_choked_row_is_listed(rig):
    case = rig.updated({"heating.ambient": None, "models.friction": "mishima_hibiki"})
    drops = [tubesim.simulate(case.updated({"heating.power": q})).summary for q in (10, 30)]
    frame = pd.DataFrame({"power": [10, 30, 900], "mass_flux": [400, 400, 3e4]})
    frame["dp"] = [summary["pressure_drop"] for summary in drops] + [1e5]
    given = {"diameter": "1.1 mm", "length": 0.3, "inclination": 90, "inlet_subcooling": 5}
    found = tubesim.assess(
        frame,
        models=["mishima_hibiki"],
        fluid="R134a",
        inlet_pressure=drops[0]["inlet_pressure"],
        **given,
    )
    assert found.predicted["mishima_hibiki_1996"][0] == pytest.approx(frame["dp"][0], rel=1e-4)
    assert [line for line, _ in found.skipped] == [3]
    with pytest.raises(InputError, match=r"inlet or at the outlet.*outlet_pressure="):
        tubesim.assess(frame.assign(pressure=8e5), fluid="R134a", **given)


def test_chf_has_the_same_value_from_any_description_of_the_inlet():
    state, flux = tubesim.saturation("R134a", pressure=8e5), 1e5
    row = {"diameter": 1e-3, "length": 0.1, "mass_flux": 500, "pressure": 8e5, "CHF": flux}
    inlets = (
        {"inlet_quality": -0.1},
        {"inlet subcooling [J/kg]": 0.1 * state.h_lv},
        {"x_out": -0.1 + 4 * flux * 0.1 / (500 * 1e-3 * state.h_lv)},
    )
    found = [tubesim.assess([row | i], models=["katto_ohno"], fluid="R134a") for i in inlets]
    values = [each.predicted["katto_ohno_1984"][0] for each in found]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)


def test_fluids_and_shapes_may_be_mixed_in_one_table():
    common = {"pressure": 8e5, "mass_flux": 300.0, "heat_flux": 2e4, "quality": 0.4}
    fins = {"fins": 60, "fin_height": 2e-4, "helix_angle": 18, "apex_angle": 50}
    rows = [
        {"fluid": "R134a", "diameter": 1e-3},
        {"fluid": "Water", "diameter": 1e-3},
        {"fluid": "R134a", "width": 1e-3, "height": 2e-3},
        {"fluid": "R134a", "diameter": 9e-3, **fins},
    ]
    frame = pd.DataFrame([row | common | {"htc": 5e3} for row in rows])
    found = tubesim.assess(frame, models=[KM, "cavallini_1999"], by="fluid")
    expected = [tubesim.evaluate("boiling", KM, **row, **common) for row in rows]
    assert found.predicted[KM] == pytest.approx(expected)
    assert np.isnan(found.predicted["cavallini_1999"]).tolist() == [True, True, True, False]
    entry = next(entry for entry in found.ranking if entry["model"] == KM)
    assert entry["in_range"] < entry["points"] == 4
    assert [entry["points"] for entry in found.groups["Water"]] == [1]


def test_every_row_is_either_used_or_listed_with_its_line(tmp_path):
    bad = [
        ["1.1", "300", "25", "8", "1.2", "5"],
        ["1.1", "300", "25", "80", "0.2", "5"],
        ["1.1", "300", "", "8", "0.2", "5"],
        ["1.1", "300", "25", "8", "0.2", "-5"],
        ["1.1", "off", "25", "8", "0.2", "5"],
        ["", "300", "25", "8", "0.2", "5"],
    ]
    found = assessed(tmp_path, table(ROWS + bad))
    assert found.points["line"].tolist() == [2, 3, 4]
    causes = ("quality", "critical", "no value", "not positive", "off", "diameter")
    for (line, reason), number, cause in zip(found.skipped, range(5, 11), causes, strict=True):
        assert line == number and cause in reason
    assert "3 of 9 rows used" in found.account


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (table(separator="\t"), "utf-16"),
        (table(separator=";").replace(".", ","), "utf-8-sig"),
        ("Rig 2, March\n\n" + table().replace("\n", "\r\n\r\n"), "cp1252"),
        (table().replace("\n", "\r").replace("x,", "QUALITY,").replace("h [", "HTC ["), "utf-8"),
        ("D,G,q,p,x,h\n" + table(header=["mm", "kg/m²s", "kW/m²", "bar", "-", "kW/m²K"]), "utf-8"),
    ],
)
def test_other_spellings_of_a_table_give_the_same_ranking(tmp_path, text, encoding):
    assert assessed(tmp_path, text, encoding).ranking == assessed(tmp_path, table()).ranking


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (("p [bar]", "p"), {}, r'no unit.*columns="pressure=\$D \[bar\]"'),
        (("p [bar]", "PT7 [bar]"), {}, 'no column gives pressure.*columns="pressure=HEADER"'),
        (("", ""), {"fluid": None}, 'fluid="VALUE"'),
        (("", ""), {"fluid": "R143x"}, "R143x"),
        (("D [mm]", "dpdz [kPa/m]"), {}, 'kind="boiling" or kind="friction"'),
        (("q [kW/m2]", "note"), {}, 'kind="condensation"'),
        (("", ""), {"kind": "boilng"}, 'Did you mean "boiling"'),
        (("", ""), {"diamter": 1}, 'Did you mean "diameter"'),
        (("", ""), {"length": 300}, '"300 mm"'),
        (("", ""), {"by": "tube"}, 'no column "tube" for by='),
        (("", ""), {"where": "pressure>7"}, '"7 bar"'),
        (("", ""), {"where": "D<1.5"}, '"1.5 mm"'),
        (("", ""), {"where": "x>0.9"}, "no row is left"),
    ],
)
def test_what_is_unclear_is_named_with_the_way_out(tmp_path, change, options, message):
    with pytest.raises(InputError, match=message):
        assessed(tmp_path, table().replace(*change), **options)


def test_rows_can_be_chosen_and_a_series_is_named_by_its_first_row(tmp_path):
    rows = [[*row, name] for row, name in zip(ROWS, ("first", "", "second"), strict=True)]
    text = table(rows, header=[*HEADER, "Series"])
    for where, lines in {"p>7 bar": [2, 3], "series=Second": [4], "G!=400": [2, 4]}.items():
        assert assessed(tmp_path, text, where=where).points["line"].tolist() == lines
    assert assessed(tmp_path, text, by="series").groups["first"][0]["points"] == 2


def test_the_command_prints_json_alone_and_writes_text_as_text(tmp_path, cli):
    rows = [[*row, name] for row, name in zip(ROWS, ("=1+1", "$a^$", "_b"), strict=True)]
    (tmp_path / "d.csv").write_text(table(rows, header=[*HEADER, "tag"]))
    options = ("--set", "fluid=R134a", "--model", KM, "--model", "bertsch", "--by", "tag")
    ran = cli("assess", tmp_path / "d.csv", *options, "--json", "--out", tmp_path)
    answer = json.loads(ran.out)
    assert [entry["model"] for entry in answer["ranking"]] == [KM]
    assert "needs length" in answer["not_assessed"]["bertsch_2009"]
    assert 'column D "p [bar]", in bar' in ran.err
    assert "'=1+1" in (tmp_path / "ranking.csv").read_text()
    assert (tmp_path / "parity.png").stat().st_size > 10_000
    shown = f"{100 * answer['ranking'][0]['mean_absolute_error']:.1f}"
    assert shown in cli("assess", tmp_path / "d.csv", *options).out


def test_kinds_and_models_are_typed_as_for_compare(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("D [mm],G [kg/m2s],q [kW/m2],Tsat [C],x,h [W/m2K]\n1.1,300,40,30,0.2,8000\n")
    ran = cli("assess", path, "--set=fluid=R134a", "--kind=Boiling", "--model=cooper,kim_mudawar")
    assert (ran.status, "cooper_1984" in ran.out, "kim_mudawar_2013" in ran.out) == (0, True, True)


def test_in_a_table_of_tubes_a_bare_h_lacks_a_unit_and_is_no_height(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("D [mm],G [kg/m2s],q [kW/m2],Tsat [C],x,h\n1.1,300,40,30,0.2,8\n")
    ran = cli("assess", path, "--set=fluid=R134a")
    assert (ran.status, "height" in ran.err, "'htc=$F [" in ran.err) == (2, False, True)


@pytest.mark.parametrize(
    "measured", [{"dT_onb [K]": [5.41, 6.94]}, {"T_onb [C]": [105.38, 106.91]}]
)
def test_the_onset_models_are_ranked_on_the_walls_superheat(measured):
    # Sato and Matsumura by hand, for water at 1 atm: the square root of 8 sigma T q / (k rho h_lv)
    # with 0.0589 N/m, 373.12 K, 0.677 W/(m K), 0.5977 kg/m³ and 2256.5 kJ/kg.
    points = {"q_onb [kW/m2]": [152, 250], **measured}
    found = tubesim.assess(points, fluid="water", diameter="4 mm", pressure="1 atm")
    assert found.kind == "boiling_onset" and len(found.ranking) == len(tubesim.models(found.kind))
    assert found.ranking[0]["model"] == "sato_matsumura_1964"
    assert found.ranking[0]["mean_absolute_error"] < 0.005
    assert "onset of boiling: 2 points" in repr(found) and found.plot().axes
