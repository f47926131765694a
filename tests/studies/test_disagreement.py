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
            "models.preset": "none",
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


def test_the_probability_of_dryout_counts_the_disagreement_of_its_models():
    """Mahmoud and Karayiannis (2013) saw this tube stay wet; its nominal run dries at 0.545."""
    case = {
        "fluid": "R134a",
        "channel": {"diameter": "0.52 mm", "length": "100 mm", "inclination": 90},
        "flow": {"mass_flux": 300, "outlet_pressure": "6 bar", "inlet_subcooling": 5},
        "heating": {"heat_flux": 58e3},
    }
    both, own = (tubesim.uncertainty(case, disagreement=flag) for flag in (True, False))
    assert all("other models" in both.sources[f"{kind}_model"] for kind in ("dryout", "chf"))
    assert 0.5 < both.dryout_probability < 0.95 < own.dryout_probability
