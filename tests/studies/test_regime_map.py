import json
import math
from pathlib import Path

import numpy as np
import pytest

import tubesim
from tubesim.studies.regimes import regime_maps

EXAMPLES = Path(__file__).parents[2] / "examples"
TUBE = EXAMPLES / "microtube.toml"


def maps_of(name, velocities=False):
    case = tubesim.load_case(EXAMPLES / f"{name}.toml")
    result = tubesim.simulate(case)
    return result, regime_maps(case, result, velocities)


@pytest.mark.parametrize("velocities", [False, True])
@pytest.mark.parametrize("name", ["microtube", "water_condenser", "staves"])
def test_the_map_under_the_path_shows_the_regimes_of_the_profile(name, velocities):
    _, (chart,) = maps_of(name, velocities)
    plane = chart.plane
    rows = np.searchsorted(plane.up, plane.path_up).clip(1) - 1
    columns = np.searchsorted(plane.across, plane.path_across).clip(1) - 1
    assert len(set(chart.path_regimes)) > 1
    assert np.mean(plane.regimes[rows, columns] == chart.path_regimes) > 0.95


def test_each_two_phase_segment_has_a_map_at_its_own_mass_flux():
    _, charts = maps_of("co2_line")
    assert [chart.name for chart in charts] == ["stave", "return"]
    fluxes = [1.5e-3 / (math.pi / 4 * diameter**2) for diameter in (2e-3, 3e-3)]
    assert [chart.plane.path_up[0] for chart in charts] == pytest.approx(fluxes)


def test_of_parallel_branches_the_map_is_that_of_the_profile():
    result, (chart,) = maps_of("staves")
    assert {chart.name} == set(result.profile["segment"])


def test_the_command_prints_regimes_and_sizes_and_draws_beside_the_user(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("map", TUBE)
    assert ran.status == 0 and "annular" in ran.out and "mini" in ran.out
    assert (tmp_path / "microtube-map.png").read_bytes().startswith(b"\x89PNG")


def test_any_map_can_be_chosen_and_says_when_it_is_out_of_range(cli, tmp_path):
    ran = cli("map", TUBE, "--model", "weisman", "--velocities", "--json", "--out", tmp_path)
    printed = json.loads(ran.out)
    assert [r["flow_regime"] for r in printed["regimes"]] == ["liquid", "not_annular", "annular"]
    (chart,) = printed["maps"]
    fluid = tubesim.saturation("R134a", pressure=chart["pressure"])
    capillary_length = math.sqrt(fluid.sigma / (9.80665 * (fluid.rho_l - fluid.rho_v)))
    assert chart["confinement_number"] == pytest.approx(capillary_length / 1.1e-3, rel=1e-3)
    assert chart["size_class"]["kew_cornwell_1997"] == "confined"
    assert "outside its range" in ran.err and (tmp_path / "map.png").exists()


def test_a_map_for_evaporation_warns_in_a_condenser(cli):
    ran = cli("map", EXAMPLES / "water_condenser.toml", "--model", "ong_thome", "--json")
    assert "is a map for evaporation" in ran.err


def test_a_liquid_has_a_map_without_a_path(cli, tmp_path):
    ran = cli("map", TUBE, "--set", "heating.heat_flux=0", "--out", tmp_path / "map.svg")
    assert ran.status == 0 and "never saturated" in (tmp_path / "map.svg").read_text()


def test_an_unknown_picture_format_is_refused(cli, tmp_path):
    ran = cli("map", TUBE, "--out", tmp_path / "map.docx")
    assert ran.status == 2 and ".png" in ran.err
