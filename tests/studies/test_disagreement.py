"""Bands that include the disagreement between models."""

import math
from pathlib import Path

import pytest

import tubesim
from tubesim.studies.disagreement import factor_among

CASE = Path(__file__).parents[2] / "examples" / "chiller_tube.toml"


def test_the_factor_has_the_models_mean_and_the_wider_of_two_spreads():
    assert factor_among({"other": 4.0}, 0.1) == pytest.approx((math.log(2), math.log(2)))
    assert factor_among({"other": 4.0}, 0.9) == pytest.approx((math.log(2), 0.9))
    assert factor_among({}, 0.2) == (0, 0.2)


def test_the_band_of_h_reaches_down_to_cooper_for_a_heavy_coolant_in_a_narrow_channel():
    case = tubesim.load_case(CASE).updated(
        {
            "fluid": "FC-72",
            "models.preset": None,
            "channel.diameter": "0.4 mm",
            "channel.length": "12 mm",
            "flow.inlet_saturation_temperature": "60 C",
            "heating.heat_flux": 6e4,
        }
    )
    cooper = tubesim.simulate(case.updated({"models.boiling": "cooper_1984"})).summary["mean_htc"]
    both, own = (
        tubesim.uncertainty(case, samples=256, disagreement=flag).summary.loc["mean_htc"]
        for flag in (True, False)
    )
    assert both["p2.5"] < cooper < own["p2.5"]
    assert both["nominal"] < both["p97.5"]


def test_a_calibrated_model_keeps_its_own_scatter():
    case = tubesim.load_case(CASE).updated({"models.htc_multiplier": 1.2})
    sources = tubesim.uncertainty(case, samples=16).sources
    assert "other models" in sources["friction_model"]
    assert "other models" not in sources["boiling_model"]
