"""The recommended models against published measurements, which are kept outside the repository."""

import importlib

import pandas as pd
import pytest

import tubesim

pytestmark = pytest.mark.exhaustive


@pytest.mark.parametrize(
    ("data", "group", "points", "most"),
    [
        ("celen", "smooth", 89, 0.17),
        ("harirchian", None, 321, 0.30),
        ("dobson", None, 61, 0.13),
        ("keniar", None, 142, 0.12),
        ("barraza", None, 944, 0.18),
        ("qu_mudawar", None, 19, 0.12),
        ("nrc", None, 24_579, 0.10),
        ("bennett", None, 76, 0.20),
    ],
)
def test_the_mean_absolute_error(shared, pytestconfig, monkeypatch, data, group, points, most):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "validation")
    measured = importlib.import_module("measured")
    assessed = getattr(measured, data)(shared / "data")
    ranking = assessed.groups[group] if group else assessed.ranking
    (found,) = (entry for entry in ranking if entry["model"] == "recommended")
    assert found["points"] == points
    assert found["mean_absolute_error"] <= most


def test_bennetts_tubes_dry_near_the_measured_place_and_are_not_too_cool(
    shared, pytestconfig, monkeypatch
):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "validation")
    runs = importlib.import_module("measured").bennett_runs(shared / "data")
    assert (runs["dryout"] / runs["measured_dryout"] - 1).abs().mean(skipna=False) <= 0.11
    assert (runs["wall"] - runs["measured_wall"]).min() >= -25


def test_fc_77_boils_within_a_kelvin_of_harirchians_measurements(shared):
    data = pd.read_csv(shared / "data/harirchian2008_fc77_microchannels/clean.csv")
    data = data[data["quality"] > 0]
    state = tubesim.saturation("FC-77", pressure=data["pressure_Pa"].to_numpy())
    assert abs(state.saturation_temperature - data["fluid_reference_temperature_K"]).max() < 1
