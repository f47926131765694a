"""The smooth-tube models against values that a separate implementation computed."""

import csv
import math

import pytest

from tubesim.correlations.catalogue import find_model
from tubesim.correlations.dryout.mori import cheng_completion, wojtan_completion

KINDS = ("boiling", "condensation", "friction", "void_fraction", "dryout")

# R134a at 30 °C in a horizontal 1 mm tube, 500 kg/(m² s), 50 kW/m², x = 0.3; W/(m² K).
BOILING = {
    "cooper_1984": 7508,
    "forster_zuber_1955": 6565,
    "chen_1966": 9253,
    "chen_edelstein_1984": 9643,
    "shah_1982": 9669,
    "gungor_winterton_1986": 14668,
    "gungor_winterton_1987": 10403,
    "kandlikar_1990": 12624,
    "liu_winterton_1991": 8288,
    "steiner_taborek_1992": 34520,
    "lazarek_black_1982": 10172,
    "kew_cornwell_1997": 10705,
    "tran_1996": 6573,
    "yu_2002": 141374,
    "basu_2011": 10389,
    "warrier_2002": 5852,
    "warrier_2002_laminar": 1219,
    "agostini_bontemps_2005": 8518,
    "lee_mudawar_2005": 5755,
    "sun_mishima_2009": 11070,
    "li_wu_2010": 9908,
    "oh_son_2011": 4695,
    "mahmoud_karayiannis_2012": 12185,
    "kandlikar_balasubramanian_2004": 9002,
    "zhang_2004": 9554,
    "zhang_cooper_2008": 12568,
    "saitoh_2007": 9910,
    "bertsch_2009": 6966,
    "mikielewicz_2010": 8331,
    "ducoulombier_2011": 15206,
    "mahmoud_karayiannis_2013": 7984,
    "kim_mudawar_2013": 10862,
    "shah_2022": 9387,
    "thome_three_zone_2004": 9754,
}

# That state; the same flow of CO2 at 0 °C; and R134a at 75 kg/(m² s) and 10 kW/m².
STATES = ({}, {"fluid": "CO2", "t_sat": 273.15}, {"mass_flux": 75, "heat_flux": 10e3})
AT_STATES = {
    "friction": {
        "homogeneous": (30886.8, 13950.5, 1116.7),
        "homogeneous_cicchitti": (43190.5, 16710.0, 2713.8),
        "homogeneous_dukler": (26937.2, 13466.8, 1016.6),
        "homogeneous_beattie_whalley": (34388.9, 16515.3, 1090.7),
        "homogeneous_lin": (33892.5, 14961.7, 1029.1),
        "homogeneous_owens": (46895.4, 17995.1, 3771.8),
        "lockhart_martinelli_1949": (57821.0, 68987.1, 1703.8),
        "mishima_hibiki_1996": (34039.0, 24963.5, 1934.3),
        "mishima_hibiki_1996_general": (33205.1, 24298.7, 1882.7),
        "kim_mudawar_2012": (44798.1, 21174.7, 1368.8),
        "kim_mudawar_2013": (75304.5, 29037.3, 1518.7),
        "zhang_hibiki_mishima_2010": (40173.5, 31503.6, 2314.1),
        "zhang_hibiki_mishima_2010_vapor": (23950.6, 17785.0, 1309.8),
        "qu_mudawar_2003": (59153.2, 44986.3, 1010.4),
        "lee_mudawar_2005": (99679.9, 104232.8, 1021.7),
        "chisholm_1973": (96564.7, 37524.2, 3451.0),
        "friedel_1979": (51024.8, 23100.2, 4923.8),
        "muller_steinhagen_heck_1986": (42836.7, 18457.4, 1621.0),
    },
    "void_fraction": {
        "homogeneous": (0.9313, 0.8028, 0.9313),
        "zivi_1964": (0.8109, 0.6578, 0.8109),
        "smith_1969": (0.8257, 0.6941, 0.8257),
        "lockhart_martinelli_1949": (0.8561, 0.8031, 0.8561),
        "baroczy_1965": (0.7795, 0.6423, 0.7795),
        "thom_1964": (0.8501, 0.6918, 0.8501),
        "rouhani_axelsson_1970": (0.8460, 0.7175, 0.7784),
        "woldesemayat_ghajar_2007": (0.8534, 0.7361, 0.8000),
        "kanizawa_ribatski_2016": (0.8634, 0.7699, 0.8168),
    },
    "dryout": {
        "kim_mudawar_2013": (0.5481, 0.6168, 0.7756),
        "sun_2001": (0.9412, 1.3626, 2.1137),
        "yoon_2004": (5.968e05, 1.382e06, 3.052e03),
        "wojtan_2005": (0.4592, 0.5893, 0.9453),
        "cheng_2006": (0.1508, 0.2749, 0.8963),
        "del_col_2007": (0.6740, 0.4392, 0.8493),
        "cheng_2008": (0.5759, 0.5865, 0.8881),
        "jeong_park_2009": (0.4356, 0.3162, 1.0619),
        "ducoulombier_2011": (0.8340, 0.5003, 0.7968),
        "mastrullo_2012": (0.7809, 0.8537, 0.9863),
    },
    "condensation": {
        "kim_mudawar_2013": (4696.6, 5579.8, 2143.9),
        "akers_rosson_1960": (3459.7, 5039.0, 758.4),
        "cavallini_zecchin_1974": (6626.4, 9663.0, 1452.6),
        "shah_1979": (5909.7, 8789.0, 1295.5),
        "haraguchi_1994": (11010.6, 11631.9, 982.0),
        "dobson_chato_1998": (6349.6, 8617.0, 1391.9),
        "dobson_chato_1998_full": (6349.6, 8617.0, 2726.3),
        "moser_1998": (5556.9, 7212.2, 1420.0),
        "wang_2002": (3716.6, 4403.1, 1024.6),
        "koyama_2003": (4221.6, 5869.9, 979.6),
        "huang_2010": (7918.0, 6965.2, 706.2),
        "bohdal_2011": (9850.9, 14608.9, 6038.2),
        "park_2011": (1605.5, 1671.8, 425.5),
        "cavallini_2006": (5299.3, 6404.8, 2049.4),
        "shah_2009": (5972.0, 7264.8, 1309.2),
        "shah_2016": (5299.3, 6404.8, 2326.2),
    },
}
VERTICAL = {"inclination": 90}
BASU = {"pressure": 890e3, "diameter": 0.96e-3}
WATER = {"fluid": "Water", "pressure": 2e5, "diameter": 2.98e-3, "mass_flux": 100, "heat_flux": 1e5}
EES = {"t_sat": 323.15, "diameter": 0.01, "mass_flux": 0.005 / (math.pi * 0.005**2), "quality": 0.2}


@pytest.mark.parametrize(("model", "expected"), BOILING.items())
def test_boiling_at_the_check_point(value_of, model, expected):
    assert value_of("boiling", model) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(("kind", "model"), [(k, m) for k in AT_STATES for m in AT_STATES[k]])
def test_values_at_the_three_check_states(value_of, kind, model):
    values = [value_of(kind, model, **state) for state in STATES]
    assert values == pytest.approx(AT_STATES[kind][model], rel=5e-4)


@pytest.mark.parametrize(
    ("kind", "model", "state", "expected"),
    [
        ("boiling", "kandlikar_1990", {"wall_material": "SS316"}, 8141),
        ("boiling", "kandlikar_balasubramanian_2004", {"wall_material": "SS304"}, 5805),
        ("boiling", "zhang_2004", VERTICAL, 8055),
        ("boiling", "zhang_cooper_2008", VERTICAL, 10156),
        ("boiling", "yu_2002", WATER, 22489),
        ("boiling", "chen_1966", WATER, 22332),
        ("boiling", "basu_2011", BASU | {"heat_flux": 75e3}, 13327),
        ("boiling", "basu_2011", BASU | {"heat_flux": 90e3}, 14976),
        ("boiling", "basu_2011", BASU | {"heat_flux": 165e3, "diameter": 0.5e-3}, 17915),
        ("condensation", "shah_2016", EES, 1018.6),
    ],
)
def test_values_on_other_walls_and_tubes(value_of, kind, model, state, expected):
    assert value_of(kind, model, **state) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("completion", "expected"),
    [(wojtan_completion, (0.9246, 0.9849, 1.0643)), (cheng_completion, (0.3430, 0.6034, 0.9654))],
)
def test_dryout_completion(make_point, completion, expected):
    values = [completion(make_point(**state)) for state in STATES]
    assert values == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("diameter", "expected"), [(13.84e-3, (0.625, 0.814)), (1e-3, (0.459, 0.925))]
)
def test_wojtans_dryout_span(make_point, diameter, expected):
    model, p = find_model("dryout", "wojtan_2005"), make_point(pressure=0.77e6, diameter=diameter)
    assert (model.function(p), model.completion(p)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("heat_flux", {10e3: 0.721, 200e3: 0.362}),
        ("diameter", {0.5e-3: 0.520, 3e-3: 0.594}),
        ("mass_flux", {100: 0.646, 1500: 0.442}),
        ("t_sat", {253.15: 0.486, 273.15: 0.530, 323.15: 0.509, 343.15: 0.368}),
    ],
)
def test_trends_of_the_default_dryout(value_of, name, expected):
    values = {at: value_of("dryout", "kim_mudawar_2013", **{name: at}) for at in expected}
    assert values == pytest.approx(expected, abs=6e-4)


def test_dryout_is_not_clipped_near_the_critical_point(value_of):
    assert value_of("dryout", "kim_mudawar_2013", t_sat=363.15) == pytest.approx(-0.23, abs=0.005)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mass_flux", {100: 2535, 200: 3175, 400: 5325, 800: 8357}),
        ("diameter", {0.5e-3: 7201, 1e-3: 6347, 2e-3: 4984, 4e-3: 4116}),
        ("t_sat", {293.15: 7070, 313.15: 5715, 333.15: 4335}),
    ],
)
def test_trends_of_the_default_condensation(value_of, name, expected):
    values = {
        at: value_of("condensation", "kim_mudawar_2013", quality=0.5, **{name: at})
        for at in expected
    }
    assert values == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("model", "factor"),
    [
        ("lockhart_martinelli_1949", 0.54),
        ("mishima_hibiki_1996", 0.85),
        ("kim_mudawar_2012", 0.99),
        ("kim_mudawar_2013", 1.20),
    ],
)
def test_friction_jumps_where_the_liquid_turns_laminar(value_of, model, factor):
    before, after = (value_of("friction", model, quality=x) for x in (0.2674, 0.2676))
    assert after / before == pytest.approx(factor, abs=0.006)


def test_condensation_drops_where_slugs_give_way_to_annular_flow(value_of):
    values = [
        value_of("condensation", "kim_mudawar_2013", mass_flux=75, quality=x)
        for x in (0.621, 0.623)
    ]
    assert values == pytest.approx([2743, 1804], rel=3e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_every_row_of_the_reference_table(shared, value_of, kind):
    with (shared / "reference" / "correlations.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == kind]
    assert rows
    names = ("diameter", "length", "inclination", "mass_flux", "heat_flux", "quality")
    values, expected = {}, {}
    for number, row in enumerate(rows):
        state = {name: float(row[name]) for name in names if row[name]}
        state |= {"fluid": row["fluid"], "t_sat": float(row["saturation_temperature"])}
        values[row["model"], number] = value_of(kind, row["model"], **state)
        expected[row["model"], number] = float(row["value"])
    assert values == pytest.approx(expected, rel=1e-4)
