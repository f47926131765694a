"""sensor.NAME as a field of sweeps, limits, sizing and uncertainty."""

import numpy as np
import pandas as pd
import pytest

import tubesim
from tubesim import InputError

G = "flow.mass_flux"
RIG = tubesim.load_example("rig").updated({"sensors.P1": {"z": 0.1, "reads": "pressure"}})


def in_profile(case, z, column):
    profile = tubesim.simulate(case).profile
    return np.interp(z, profile["z"], profile[column])


def test_a_sweep_gives_each_reading_of_a_single_run_with_its_unit(tmp_path):
    vary, fields = {G: [300, 600], "sensors.TC2.z": [0.03, 0.3]}, ["sensor.TC2", "sensor.P1"]
    frame = tubesim.sweep(RIG, vary, fields=fields)
    for row in frame.to_dict("records"):
        case, z = RIG.updated({G: row[G]}), row["sensors.TC2.z"]
        assert row["sensor.TC2"] == pytest.approx(
            in_profile(case, z, "outer_wall_temperature"), 1e-8
        )
        assert row["sensor.P1"] == pytest.approx(in_profile(case, 0.1, "pressure"), 1e-8)
    assert [frame.attrs["units"][name] for name in fields] == ["K", "Pa"]
    labels = [axes.get_ylabel() for axes in tubesim.plot_sweep(frame, fields).axes]
    assert labels == ["Sensor TC2 [°C]", "Sensor P1 [bar]"]
    stored = pd.read_csv(tubesim.sweep(RIG, vary, fields=fields, out=tmp_path / "runs.csv"))
    assert list(stored)[-2:] == ["sensor.TC2 [K]", "sensor.P1 [Pa]"]


@pytest.mark.parametrize(
    ("example", "reads"),
    [
        ("server", "junction_temperature"),
        ("tube_in_tube", "wall_temperature"),
        ("cold_plate_hot_spot", "base_temperature"),
        ("test_rig", "fluid_temperature"),
    ],
)
def test_other_hardware_reads_in_a_sweep_as_in_a_single_run(example, reads):
    case = tubesim.load_example(example)
    profile = tubesim.simulate(case).profile
    z = float(np.median(profile["z"][np.isfinite(profile[reads])])) * 0.999
    case = case.updated({"sensors.T": {"z": z, "reads": reads}})
    frame = tubesim.sweep(case, {"models.htc_multiplier": [1.0, 1.5]}, fields="sensor.T")
    assert frame["sensor.T"][0] == pytest.approx(in_profile(case, z, reads), abs=0.01)


def test_a_limit_on_a_sensor_is_judged_in_its_own_unit_and_survives_saving(tmp_path):
    case = RIG.updated({"limits": {"sensor.TC6": "<= 35.5 C", "sensor.P1": "<= 8.1 bar"}})
    tubesim.simulate(case).save(tmp_path)
    wall, tap = tubesim.load_result(tmp_path).limits
    assert wall.value == pytest.approx(in_profile(RIG, 0.275, "outer_wall_temperature"))
    assert (tap.field, tap.limit, tap.met) == ("sensor.P1.pressure", 8.1e5, True)
    assert tubesim.simulate(tubesim.load_result(tmp_path).case).limits == (wall, tap)
    frame = tubesim.sweep(case, {"heating.power": [20, 40]})
    assert frame["within_limits"].tolist() == [True, False]


def test_a_sensor_whose_place_is_a_parameter_is_read_there():
    tied = {"parameters.z": "0.2 m", "sensors.TC6.z": "$z", "limits.sensor.TC6": "<= 99 C"}
    (check,) = tubesim.simulate(RIG.updated(tied)).limits
    assert check.value == pytest.approx(in_profile(RIG, 0.2, "outer_wall_temperature"))


def test_size_finds_the_power_for_a_reading():
    found = tubesim.size(RIG, vary={"heating.power": "5:35 W"}, target="sensor.TC3=35 C")
    assert in_profile(found.case, 0.14, "outer_wall_temperature") == pytest.approx(308.15, abs=0.01)


def test_uncertainty_gives_a_taps_reading_as_a_pressure():
    found = tubesim.uncertainty(RIG, {G: "5 %"}, samples=64, fields="sensor.P1")
    assert found.summary.attrs["units"]["sensor.P1.pressure"] == "Pa"


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"sensor.TC9": "<= 40 C"}, 'no sensor "TC9"'),
        ({"sensor.TC1": "<= 8 bar"}, "reads a temperature"),
        ({"sensor.P1": "<= 40 C"}, "sensor.P1.pressure"),
    ],
)
def test_a_limit_on_no_sensor_or_in_another_unit_is_refused(limits, message):
    with pytest.raises(InputError, match=message):
        tubesim.simulate(RIG.updated({"limits": limits}))


def test_a_part_called_sensor_keeps_its_fields():
    case = tubesim.load_example("test_rig").updated({"segment.heated.name": "sensor"})
    frame = tubesim.sweep(case, {G: [300]}, fields="sensor.pressure_drop")
    own = tubesim.simulate(case).part("sensor").summary["pressure_drop"]
    assert frame["sensor.pressure_drop"][0] == pytest.approx(own)
