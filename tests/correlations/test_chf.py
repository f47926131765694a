import csv
import itertools
import math

import pytest

from tubesim import InputError
from tubesim.correlations.catalogue import Setting, find_kind, find_model

# Fluid, pressure, diameter, length, mass flux, inlet subcooling in J/kg.
TUBES = [
    ("Water", 7e6, 8e-3, 2, 2000, 200e3),
    ("Water", 1e6, 2e-3, 0.04, 10000, 500e3),
    ("Water", 16e6, 8e-3, 1, 3000, 300e3),
    ("Water", 0.3e6, 1e-3, 0.1, 250, 100e3),
    ("R134a", 0.77e6, 0.5e-3, 0.05, 1000, 10e3),
    ("R134a", 0.77e6, 1e-3, 0.15, 500, 10e3),
]
# kW/m², computed by a separate implementation with CoolProp 8.1.
COMPUTED = {
    "biasi_1967": (1732.3, 10377.7, 2135.6, 1296.9),
    "bowring_1972": (1696.8, 8824.4, 1960.3, 1269.5),
    "levitan_lantsman_1975": (1785.8, 20758.7, 2018.9, 1414.7),
    "katto_ohno_1984": (1641.3, 30948.0, 2401.0, 1360.0, 378.1, 145.6),
    "shah_1987": (1675.2, 21194.8, 2135.5, 1109.3, 280.7, 109.6),
    "hall_mudawar_2000": (684.0, 24233.7, 2170.5, 75.9, 58.4, 20.3),
    "hall_mudawar_2000_outlet": (684.0, 24233.7, 2170.5, 75.9, 58.4, 20.3),
    "qu_mudawar_2004": (29711.8, 66221.1, 104451.7, 1096.4, 3875.4, 1778.8),
    "wojtan_2006": (807.4, 43392.9, 884.3, 1684.5, 267.8, 107.1),
    "zhang_2006": (2266.0, 24450.4, 1943.9, 1057.0, 365.2, 131.9),
    "ong_thome_2011": (1513.4, 55620.1, 1924.8, 1090.1, 262.3, 116.7),
}
MODELS = [
    id for id, model in find_kind("chf").entries.items() if model.built_in and not model.ingredients
]


@pytest.fixture
def tube(make_point):
    def make(fluid, pressure, diameter, length, mass_flux, subcooling):
        p = make_point(
            fluid, pressure=pressure, diameter=diameter, length=length, mass_flux=mass_flux
        )
        return p._replace(inlet_quality=-subcooling / p.h_lv)

    return make


@pytest.mark.parametrize("id", MODELS)
def test_each_model_gives_the_separately_computed_values(tube, id):
    found = [find_model("chf", id).function(tube(*case)) / 1e3 for case in TUBES]
    assert found[: len(COMPUTED[id])] == pytest.approx(COMPUTED[id], rel=5e-3)


def test_every_reference_row_is_met(shared, make_point):
    with (shared / "reference" / "correlations.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "chf"]
    assert {row["model"] for row in rows} == set(MODELS)
    for row in rows:
        given = {name: row[name] for name in ("diameter", "length", "mass_flux", "inlet_quality")}
        p = make_point(row["fluid"], float(row["saturation_temperature"]), **given)
        found = find_model("chf", row["model"]).function(p)
        assert found == pytest.approx(float(row["value"]), rel=5e-3), row


@pytest.mark.parametrize("id", MODELS)
def test_chf_is_finite_and_positive_far_outside_the_range(tube, id):
    for case in itertools.product(
        ["Water"], [1e4, 1e5, 7e6, 21.5e6], [5e-5, 0.05], [1e-3, 10], [1, 280, 4e4], [0, 150e3]
    ):
        assert 0 < find_model("chf", id).function(tube(*case)) < math.inf, case


@pytest.mark.parametrize("id", MODELS)
def test_only_the_heated_diameter_matters(tube, id):
    function, p = find_model("chf", id).function, tube(*TUBES[0])
    assert function(p._replace(diameter=p.diameter / 2)) == function(p)


@pytest.mark.parametrize("id", ["biasi_1967", "bowring_1972", "levitan_lantsman_1975"])
def test_a_dimensional_fit_to_water_refuses_other_fluids(id):
    constants = find_model("chf", id).constants
    assert constants(Setting("Water")) == ()
    with pytest.raises(InputError, match="cannot take R134a"):
        constants(Setting("R134a"))
