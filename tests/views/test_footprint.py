from pathlib import Path

import pytest

import tubesim
from tubesim.views.charts.with_plotly import spec_of
from tubesim.views.web.report.page import report_contents

EXAMPLES = Path(__file__).parents[2] / "examples"
HOT_SPOT = EXAMPLES / "cold_plate_hot_spot.toml"


def hatched(figure):
    return [each for each in figure.axes[0].patches if each.get_hatch()]


def test_the_dry_area_is_marked_behind_the_hot_spot_and_only_while_it_is_dry():
    case = tubesim.load_case(HOT_SPOT).updated({"solver.groups": 20, "solver.cells": 40})
    marks = hatched(tubesim.simulate(case).plot_footprint())
    assert marks
    for mark in marks:
        z, y = mark.get_path().vertices.T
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


def report_of(name, **changes):
    case = tubesim.load_example(name).updated({"solver.cells": 10, "solver.groups": 4} | changes)
    result = tubesim.simulate(case)
    return result, report_contents(case, result, [], [])


def test_the_report_draws_the_plate_in_true_proportion_and_the_same_way_up_as_the_figure():
    result, report = report_of("gpu")
    spec = spec_of(report.plate.maps[0])
    layout = spec["layout"]
    assert layout["yaxis"]["range"] == pytest.approx([56, 0])
    assert result.plot_footprint().axes[0].get_ylim() == pytest.approx((56, 0))
    assert (layout["yaxis"]["scaleanchor"], layout["yaxis"]["scaleratio"]) == (
        "x",
        pytest.approx(1),
    )
    gpu = next(trace for trace in spec["data"] if trace.get("mode") == "lines")
    assert [*gpu["x"][:2], *gpu["y"][1:3]] == pytest.approx([4, 44, 14, 42])
    fins = report.plate.section
    assert fins.channel_height / fins.channel_width == pytest.approx(2 / 0.3, rel=1e-2)


def test_the_pressure_chart_starts_before_the_restriction():
    result, report = report_of("gpu")
    highest = max(max(line["y"]) for line in spec_of(report.profiles["pressure"])["data"])
    assert highest == pytest.approx(result.summary["inlet_pressure"] / 1e5)
    assert highest > 1.001e-5 * result.profile["pressure"][0]


def test_a_liquid_that_never_boils_shows_its_temperature_in_place_of_the_quality():
    result, report = report_of("gpu_pg25")
    assert report.plate.maps[1].title == result.plot_footprint().axes[1].get_title("left")
    assert report.plate.maps[1].title.startswith("Fluid temperature")
