"""The boiling curve at one place, up and down again."""

import json

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError, boiling_curve
from tubesim.views.figures import png_bytes

RIG = tubesim.load_example("rig")


def branches(curve):
    frame = curve.to_frame()
    return frame[frame.direction == "rising"], frame[frame.direction == "falling"][::-1]


def at(result, z):
    profile = result.profile
    superheat = profile["wall_temperature"] - profile["saturation_temperature"]
    return [np.interp(z, profile["z"], each) for each in (profile["heat_flux"], superheat)]


def test_the_rising_points_are_single_runs_from_liquid_to_a_dry_wall():
    rising, falling = branches(boiling_curve(RIG, at="TC5"))
    for point in rising[::7].to_dict("records"):
        run = tubesim.simulate(RIG.updated({"heating.power": point["heating.power"]}))
        found = point["heat_flux"], point["wall_superheat"]
        assert found == pytest.approx(at(run, 0.23), rel=1e-6, abs=1e-4)
    assert rising.zone.iloc[[0, -1]].tolist() == ["liquid", "post_dryout"]
    assert rising.wall_superheat.iloc[-1] > 4 * rising.wall_superheat[rising.quality < 0.4].max()
    np.testing.assert_array_equal(rising.wall_superheat, falling.wall_superheat)


def test_the_place_dries_at_the_flux_at_which_a_runs_dryout_reaches_it():
    tube = tubesim.load_example("microtube")
    flux = boiling_curve(tube, at="200 mm").dryout_heat_flux
    run = tubesim.simulate(tube.updated({"heating.heat_flux": flux}))
    assert run.summary["dryout_position"] == pytest.approx(0.2, abs=5e-4)


def test_only_the_heat_of_the_segment_at_the_place_is_stepped():
    case = tubesim.load_example("test_rig").updated({"segment.calming.heating.power": "1 W"})
    frame = boiling_curve(case, at=0.45).to_frame()
    assert [name for name in frame if "." in name] == ["segment.heated.heating.heat_flux"]
    np.testing.assert_allclose(frame.heat_flux, frame["segment.heated.heating.heat_flux"])


def test_the_runs_of_a_log_at_the_cases_conditions_lie_over_it():
    rows = []
    for flow, power in ((400, 12), (400, 24), (700, 24)):
        run = tubesim.simulate(RIG.updated({"flow.mass_flux": flow, "heating.power": power}))
        wall = np.interp(0.275, run.profile["z"], run.profile["outer_wall_temperature"])
        drop = run.summary["pressure_drop"]
        rows.append({"mass_flux": flow, "power": power, "pressure_drop": drop, "TC6": wall})
    curve = boiling_curve(RIG, log=pd.DataFrame(rows))
    rising, measured = branches(curve)[0], curve.measured
    assert curve.sensor == "TC6" and "1 of the log's 3 runs are left out" in curve.warnings[-1]
    on_curve = np.interp(measured["heat_flux"], rising.heat_flux, rising.wall_superheat)
    np.testing.assert_allclose(measured["wall_superheat"], on_curve, atol=0.02)
    assert png_bytes(curve.plot()).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"at": "TC9"}, 'at = "TC9": It is no sensor'),
        ({}, {"at": "2 m"}, "beyond the outlet"),
        ({}, {"at": "2 bar"}, "not a unit"),
        ({}, {"at": -0.1}, "beyond the inlet"),
        ({}, {"at": 0.1, "log": "log.csv"}, "at a sensor"),
        ({"heating": {"wall_temperature": "40 C"}, "wall.joule_heated": False}, {}, "imposed heat"),
    ],
)
def test_bad_input_is_refused_by_name(changes, options, message):
    with pytest.raises(InputError, match=message):
        boiling_curve(RIG.updated(changes), **options)


def test_the_command_prints_the_curve_and_writes_its_steps(cli, tmp_path):
    (case := tmp_path / "rig.toml").write_text(cli("example", "rig").out)
    ended = cli("boiling-curve", case, "--at=TC3", "--out", tmp_path / "curve.csv")
    assert ended.status == 0 and "Boiling curve at TC3, z = 140 mm" in ended.out
    stored = json.loads(cli("boiling-curve", case, "--at=140mm", "--json").out)
    written = pd.read_csv(tmp_path / "curve.csv")["wall_superheat [K]"]
    np.testing.assert_allclose(stored["points"]["wall_superheat"], written)
