import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import tubesim

EXAMPLES = Path(__file__).parents[2] / "examples"
TUBE = EXAMPLES / "microtube.toml"
HEAT = 40e3 * math.pi * 1.1e-3 * 0.3  # W, of that tube


def example(name, changes=None):
    return tubesim.load_case(EXAMPLES / f"{name}.toml").updated(changes or {})


def tolerances_alone(tolerances, case=TUBE, **options):
    return tubesim.uncertainty(case, tolerances, scatter=False, **options)


@pytest.mark.parametrize(
    ("typed", "half_width"),
    [
        ("5 %", 0.05),
        ("±2 kW/m2", 0.05),
        (2000, 0.05),
        ("5% sigma", 0.05 * 1.96),
        ("0.2 W/cm2 uniform", 0.05 * 0.95),
    ],
)
def test_a_tolerance_means_what_the_manual_says(typed, half_width):
    heat = tolerances_alone({"heating.heat_flux": typed}).summary.loc["heat_rate"] / HEAT - 1
    expected = [-half_width, 0, half_width]
    assert list(heat[["p2.5", "p50", "p97.5"]]) == pytest.approx(expected, abs=0.015 * half_width)


def test_tolerances_add_in_quadrature_in_the_energy_balance_and_are_ranked_by_their_squares():
    given = {"heating.heat_flux": "3 %", "channel.length": "4 %", "flow.inlet_subcooling": "1 K"}
    spread = tolerances_alone(given, samples=4096)
    heat = spread.summary.loc["heat_rate"]
    assert (heat["p97.5"] - heat["p2.5"]) / 2 / HEAT == pytest.approx(0.05, rel=0.015)
    assert list(spread.ranking["heat_rate"]) == pytest.approx([9 / 25, 16 / 25, 0], abs=0.005)
    assert "inlet_pressure" not in spread.ranking


def test_the_band_of_quality_widens_as_the_heat_balance_says():
    band = tolerances_alone({"heating.heat_flux": "5 %"}).bands["quality"]
    latent = tubesim.saturation("R134a", pressure="8 bar").h_lv
    gained = 4 * 40e3 * band.index.to_numpy() / (300 * 1.1e-3 * latent)
    np.testing.assert_allclose((band["p97.5"] - band["p2.5"]) / 2, 0.05 * gained, 0.02, 1e-9)


def test_the_probability_of_dryout_is_that_of_a_length_beyond_the_onset():
    onset = tubesim.simulate(TUBE).summary["dryout_position"]
    case = example("microtube", {"channel.length": onset - 0.01})
    spread = tolerances_alone({"channel.length": "10 mm sigma"}, case)
    assert spread.dryout_probability == pytest.approx(norm.sf(1), abs=0.003)
    assert spread.summary.at["dryout_position", "share"] == spread.dryout_probability


def test_a_models_scatter_gives_h_its_published_mean_absolute_error():
    # Kim and Mudawar give 20.3 %. It must be centred on the user's own calibration.
    case = example("microtube", {"models.htc_multiplier": 1.5, "models.dryout": "none"})
    spread = tubesim.uncertainty(case)
    ratio = spread.samples["mean_htc"] / spread.nominal.summary["mean_htc"]
    assert (ratio - 1).abs().mean() == pytest.approx(0.203, abs=0.003)
    assert ratio.median() == pytest.approx(1, abs=0.003)
    assert spread.dryout_probability is None
    assert spread.ranking["chf_ratio"].idxmax() == "chf_model"


def test_an_assumed_scatter_is_called_so_and_a_tolerance_replaces_it():
    sources = tubesim.uncertainty(TUBE, samples=16).sources
    assert "assumed" in sources["friction_model"] and "assumed" not in sources["boiling_model"]
    sources = tubesim.uncertainty(TUBE, {"models.friction_multiplier": "10 %"}, samples=16).sources
    assert "friction_model" not in sources and "boiling_model" in sources


def test_a_condenser_gets_the_scatter_of_its_own_models():
    sources = tubesim.uncertainty(example("water_condenser"), samples=16).sources
    assert set(sources) == {"condensation_model", "friction_model"}


def test_scatter_reaches_a_segment_that_has_its_own_multiplier():
    case = example("co2_line", {"segment.stave.models.htc_multiplier": 2})
    spread = tubesim.uncertainty(case, {"segment.2.channel.diameter": "1 um"}, samples=64)
    ratio = spread.samples["mean_htc"] / spread.nominal.summary["mean_htc"]
    np.testing.assert_allclose(ratio, spread.samples["boiling_model"], rtol=0.02)


def test_failed_samples_are_counted_and_shown():
    case = example("microtube", {"flow.inlet_subcooling": "1 K"})
    spread = tolerances_alone({"flow.inlet_subcooling": "2 K uniform"}, case)
    assert [(f.status, f.samples) for f in spread.failures] == [("invalid", 256)]
    assert "256 of 1,024 samples did not finish" in repr(spread)
    assert "inlet_subcooling" in spread.failures[0].message


def test_the_seed_fixes_the_samples():
    first, again, other = (tubesim.uncertainty(TUBE, samples=20, seed=s) for s in (1, 1, 2))
    assert len(first.samples) == 20
    assert first.samples.equals(again.samples) and not first.samples.equals(other.samples)


@pytest.mark.parametrize(
    ("tolerances", "said"),
    [
        ({"channel.diamter": "1 %"}, "diameter"),
        ({"flow.mass_flow": "1 %"}, "It gives flow.mass_flux"),
        ({"fluid": "1 %"}, "real number"),
        ({"solver.cells": 5}, "real number"),
        ({"channel.diameter": 0.02}, "A bare number is in SI"),
        ({"channel.diameter": "1 bar"}, "not a unit of"),
        ({"channel.diameter": "-1 %"}, "negative"),
        ({"channel.diameter": float("nan")}, "finite"),
        ({"channel.diameter": "wide"}, "number"),
        ({}, "Nothing is uncertain"),
    ],
)
def test_a_bad_tolerance_is_refused_with_its_cause(tolerances, said):
    with pytest.raises(tubesim.InputError, match=said):
        tolerances_alone(tolerances)


def test_a_temperature_takes_a_difference_and_no_percentage():
    case = example("microtube", {"flow.inlet_temperature": "20 C"})
    with pytest.raises(tubesim.InputError, match="depends on its scale"):
        tolerances_alone({"flow.inlet_temperature": "1 %"}, case)
    found = tolerances_alone({"flow.inlet_temperature": "0.5 C"}, case).summary
    assert found.at["inlet_temperature", "p97.5"] == pytest.approx(293.65, abs=0.01)


def test_the_command_prints_json_and_writes_three_files(cli, tmp_path):
    options = ["--tolerance", "channel.diameter=20um", "--samples", 64, "--json", "--out", tmp_path]
    ran = cli("uncertainty", TUBE, *options)
    printed = json.loads(ran.out)
    assert ran.status == 0 and printed == json.loads((tmp_path / "uncertainty.json").read_text())
    assert next(iter(printed["ranking"]["mass_flow"])) == "channel.diameter"
    lines = (tmp_path / "samples.csv").read_text().splitlines()
    assert len(lines) == 65 and lines[0].startswith("channel.diameter [m],")
    assert (tmp_path / "uncertainty.png").read_bytes().startswith(b"\x89PNG")
    assert cli("uncertainty", TUBE, "--samples", 10**7).status == 2


def test_a_case_whose_samples_all_choke_has_no_solution(cli, tmp_path):
    choking = ["--set", "flow.mass_flux=3000", "--set", "channel.length=9 m"]
    ran = cli("uncertainty", TUBE, *choking, "--samples", 16, "--out", tmp_path)
    assert ran.status == 1 and "None of the 16 samples finished" in ran.out


def test_the_chf_models_factor_dries_the_wall_and_moves_the_ratio():
    ranking = tubesim.uncertainty(TUBE, samples=256).ranking
    assert ranking.at["chf_model", "max_wall_temperature"] > 0.1
    assert ranking.at["chf_model", "chf_ratio"] > 0.8


def test_a_list_of_restrictions_is_told_that_it_takes_no_tolerance():
    key = "heat_sink.inlet_loss_coefficient"
    plate = tubesim.load_example("cold_plate").updated({key: [20, 5, 20]})
    with pytest.raises(tubesim.InputError, match=f"{key}: The case gives a list here"):
        tubesim.uncertainty(plate, {key: "10 %"})
