"""The example rack, from its scenarios to what is shown of it."""

import pytest
from pytest import approx

import tubesim
from tubesim.views.run.summary import summary_text

RACK = tubesim.load_example("rack")
SMALL = RACK.updated(
    {"scenario": None, "segment.rack.branch.tray.copies": 3, "segment.rack.branch.top": None}
    | {"flow.charge": "30 kg", "solver.cells": 20}
)


@pytest.fixture(scope="module")
def small():
    return tubesim.simulate(SMALL)


def test_the_summary_leads_with_the_worst_tray_and_opens_only_that(small):
    text = summary_text(small)
    assert '"tray 3/' in text and "tray 3 (worst)" in text and "tray 3 (worst of 3)" in text
    assert text.count("\n      hose") == 1


def test_a_stored_rack_keeps_its_taps(small, tmp_path):
    small.save(tmp_path)
    stored = tubesim.load_result(tmp_path)
    assert stored.part("gpu").tap == "tray 3" and (tmp_path / "taps.png").exists()
    heights = [tap["tap_height"] for tap in stored.part("rack").groups]
    assert heights == approx([0, 0.111, 0.222])
    assert len(stored.plot_taps("rack").axes) == 4
    with pytest.raises(tubesim.InputError, match="no manifold"):
        stored.plot_taps("plates")


@pytest.mark.exhaustive
def test_every_scenario_closes_in_mass_and_in_energy():
    runs = tubesim.simulate(RACK).every_scenario
    for result in runs.values():
        summary = result.summary
        assert result.within_limits and summary["charge"] == approx(40, rel=1e-5)
        supplied = summary["heat_absorbed"] + summary["pump_input_power"]
        assert summary["heat_rejected"] == approx(supplied, rel=1e-5)
    assert runs["as written"].summary["heat_absorbed"] == approx(18 * (4 * 1400 + 2 * 400))
    assert runs["as written"].summary["fill_fraction"] > runs["all idle"].summary["fill_fraction"]


@pytest.mark.survey
def test_one_command_finds_the_largest_orifice_that_keeps_every_limit(cli, tmp_path):
    (case := tmp_path / "rack.toml").write_text(RACK.to_toml(), "utf-8")
    question = "--vary", "parameters.orifice=1.5:4 mm", "--maximize", "parameters.orifice"
    assert cli("size", case, *question, "--no-check", "--out", tmp_path / "sized.toml").status == 0
    assert cli("run", tmp_path / "sized.toml", "--strict").status == 0
    found = tubesim.load_case(tmp_path / "sized.toml").parameters["orifice"]
    larger = RACK.updated({"parameters.orifice": 1.02 * found})
    assert 1.5e-3 < found < 4e-3 and tubesim.simulate(larger).within_limits is False
