from pathlib import Path

import pytest

import tubesim

EXAMPLES = Path(__file__).parents[2] / "examples"
HOT_SPOT = EXAMPLES / "cold_plate_hot_spot.toml"


def hatched(figure):
    return [each for each in figure.axes[0].collections if each.get_hatch()]


def test_the_dry_area_is_marked_behind_the_hot_spot_and_only_while_it_is_dry():
    case = tubesim.load_case(HOT_SPOT).updated({"solver.groups": 20, "solver.cells": 40})
    marks = hatched(tubesim.simulate(case).plot_footprint())
    assert marks
    for mark in marks:
        z, y = mark.get_paths()[0].vertices.T
        assert z.min() > 12.5 and z.max() == pytest.approx(25) and 4 < y.min() < y.max() < 14
    cured = tubesim.simulate(case.updated({"heat_sink.inlet_loss_coefficient": 100}))
    assert not hatched(cured.plot_footprint())


@pytest.mark.exhaustive
def test_run_writes_the_footprint_and_keeps_its_summary_short(cli, tmp_path):
    ran = cli("run", HOT_SPOT, "--out", tmp_path)
    assert "footprint.png" in ran.err
    assert (tmp_path / "footprint.png").read_bytes().startswith(b"\x89PNG")
    assert len(ran.out.splitlines()) < 70
    assert hatched(tubesim.load_result(tmp_path).plot_footprint())


def test_a_plain_channel_has_no_footprint():
    with pytest.raises(tubesim.InputError, match="power_map"):
        tubesim.simulate(EXAMPLES / "microtube.toml").plot_footprint()
