"""The recommended models against published measurements, which are kept outside the repository."""

import importlib

import pandas as pd
import pytest

import tubesim

pytestmark = pytest.mark.exhaustive


@pytest.mark.parametrize(
    ("data", "group", "points", "most"),
    [
        ("celen", "smooth", 89, 0.15),
        ("harirchian", None, 321, 0.45),
        ("keniar", None, 142, 0.15),
        ("barraza", None, 944, 0.20),
        ("qu_mudawar", None, 19, 0.30),
        ("nrc", None, 24_321, 0.11),
        ("bennett", None, 76, 0.25),
    ],
)
def test_the_mean_absolute_error(shared, pytestconfig, monkeypatch, data, group, points, most):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "validation")
    measured = importlib.import_module("measured")
    found = measured.with_recommended(getattr(measured, data)(shared / "data"), group)
    assert found["points"] == points
    assert found["mean_absolute_error"] <= most


def test_fc_77_boils_within_a_kelvin_of_harirchians_measurements(shared):
    data = pd.read_csv(shared / "data/harirchian2008_fc77_microchannels/clean.csv")
    data = data[data["quality"] > 0]
    state = tubesim.saturation("FC-77", pressure=data["pressure_Pa"].to_numpy())
    assert abs(state.saturation_temperature - data["fluid_reference_temperature_K"]).max() < 1
