"""Single-phase and subcooled runs, and the pressure drops of a reduction."""

import json

import numpy as np
import pytest

import tubesim

LIQUID = {"outlet_pressure": 18e5, "inlet_temperature": 290.0}
BOILING = {"mass_flow": 5e-4, "outlet_pressure": 8e5}


def test_developed_laminar_flow_has_the_textbook_constants(rig, simulated):
    case = rig.updated({"models.single_phase": "developed", "heating.ambient": None})
    log, _ = simulated(case, [LIQUID | {"mass_flow": flow, "power": 1.0} for flow in (1e-4, 3e-4)])
    runs = tubesim.reduce(case, log).runs
    assert runs["nusselt"] == pytest.approx(48 / 11, rel=2e-3)
    assert runs["friction_factor"] * runs["reynolds"] == pytest.approx(64, rel=5e-3)
    assert runs["predicted_nusselt"] == pytest.approx(48 / 11, rel=2e-3)
    assert runs["energy_balance"] == pytest.approx(1, abs=0.01)


def test_turbulent_flow_follows_blasius_and_a_bore_counts_five_times(rig, simulated):
    runs = [LIQUID | {"mass_flow": 2e-3, "power": 10.0}, BOILING | {"power": 20.0, **LIQUID}]
    log, _ = simulated(rig, [runs[0], runs[1] | {"inlet_temperature": 333.0}])
    found = tubesim.reduce(rig, log, uncertainties={"diameter": "1 %"})
    (friction, none), reynolds = found.runs["friction_factor"], found.runs["reynolds"][0]
    assert friction == pytest.approx(0.316 * reynolds**-0.25, rel=5e-3) and np.isnan(none)
    assert found.runs["friction_factor_uncertainty"][0] / friction == pytest.approx(0.05, rel=0.01)
    labels = [line.get_label() for line in found.plot_single_phase().axes[0].get_lines()]
    assert "Gnielinski (2013)" in labels


def test_a_fitting_between_the_taps_leaves_no_friction_factor(rig, simulated):
    segments = [{"loss_coefficient": 5}, {"channel": {"length": 0.3}, "heating": {"power": 1}}]
    case = rig.updated({"heating": None, "channel.length": None, "segment": segments})
    log, _ = simulated(
        case, [LIQUID | {"mass_flow": 3e-4, "power": 1.0}], "segment.2.heating.power"
    )
    found = tubesim.reduce(case, log)
    assert np.isnan(found.runs["friction_factor"]).all() and "a fitting lies" in found.account


def test_assess_finds_the_single_phase_model_of_a_reduction(rig, simulated):
    case = rig.updated({"models.single_phase": "dittus_boelter_1930"})
    log, _ = simulated(case, [LIQUID | {"mass_flow": m, "power": 10.0} for m in (1e-3, 2e-3)])
    found = tubesim.assess(tubesim.reduce(case, log), models=["developing", "dittus_boelter"])
    assert (found.kind, found.ranking[0]["model"]) == ("single_phase", "dittus_boelter_1930")
    assert found.ranking[0]["mean_absolute_error"] < 2e-3 < found.ranking[1]["mean_absolute_error"]


def test_each_point_of_a_run_belongs_to_the_kind_of_its_zone(rig, simulated):
    log, _ = simulated(
        rig, [BOILING | {"mass_flow": 9e-4, "inlet_temperature": 270.0, "power": 50.0}]
    )
    points = tubesim.reduce(rig, log)
    models = {"single_phase": "developing", "subcooled_boiling": "shah_1977_subcooled"}
    lines = []
    for kind, model in (models | {"boiling": "kim_mudawar_2013"}).items():
        found = tubesim.assess(points, kind, models=[model])
        assert found.ranking[0]["mean_absolute_error"] < 0.01, kind
        lines += found.points["line"].tolist()
    assert lines == [1, 2, 3, 4, 5, 6]


def test_assess_takes_the_pressure_drops_that_reduce_writes(examples, cli, tmp_path):
    """The sample record was computed with Müller-Steinhagen and Heck's friction."""
    files = examples / "logger_rig.toml", examples / "logger_boiling.csv"
    cli("reduce", *files, "--average", "--out", tmp_path / "points.csv")
    models = "--model=muller_steinhagen_heck,mishima_hibiki"
    ran = cli("assess", tmp_path / "points.csv", "--kind=pressure_drop", models, "--json")
    best = json.loads(ran.out)["ranking"][0]
    assert (best["model"], best["points"]) == ("muller_steinhagen_heck_1986", 12)
    assert best["mean_absolute_error"] < 0.005


def test_the_models_own_drop_is_not_written_as_a_measured_one(rig, simulated):
    log, _ = simulated(rig, [BOILING | {"inlet_temperature": 300.0, "power": 20.0}])
    assert "pressure_drop" not in tubesim.reduce(rig, log.drop(columns="pressure_drop")).points
