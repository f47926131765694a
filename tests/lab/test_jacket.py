"""Test sections that water cools or heats."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import InputError
from tubesim.lab.logs.stream_properties import stream_property

pytestmark = pytest.mark.usefixtures("logs")

# Generated with h = 3000 W/m²K in the tube, and Nu = 0.015 Re^0.85 Pr^0.4 in the jacket.
WILSON_CASE = {
    "fluid": "R134a",
    "channel": {"diameter": "8 mm", "length": "1 m"},
    "wall": {"outer_diameter": "10 mm", "conductivity": 390},
    "flow": {"mass_flux": 400, "inlet_saturation_temperature": "40 C", "inlet_quality": 0.8},
    "heating": {
        "secondary": {
            "arrangement": "counter",
            "specific_heat": 4180,
            "mass_flow": 0.4,
            "inlet_temperature": "20 C",
            "htc": 1e4,
        }
    },
    "log": {"jacket": {"diameter": "16 mm", "viscosity": 1e-3, "conductivity": 0.6}},
}
WILSON_LOG = {
    "m_w [kg/s]": [0.2, 0.3, 0.4, 0.6, 0.8],
    "Tw_out [C]": [21.3354, 20.9632, 20.7547, 20.5278, 20.4063],
    "dp [Pa]": 0.0,
}


def log_of(case, result):
    profile, summary = result.profile, result.summary
    row = {name: summary[name] for name in ("pressure_drop", "secondary_outlet_temperature")}
    sensors = case.sensors.items()
    return [row | {name: np.interp(s.z, profile["z"], profile[s.reads]) for name, s in sensors}]


@pytest.mark.parametrize(
    ("fit", "exponent", "coefficient", "htc"),
    [(False, 0.8, 0.02297, 3032.8), (True, 0.8478, 0.01528, 3001.6)],
)
def test_the_wilson_plot_reproduces_the_worked_example(fit, exponent, coefficient, htc):
    case = tubesim.load_case(WILSON_CASE).updated({"log.jacket.fit_exponent": fit})
    found = tubesim.reduce(case, WILSON_LOG, wilson=WILSON_LOG)
    assert found.wilson.reynolds == pytest.approx([9794, 14691, 19588, 29382, 39177], abs=1)
    assert found.wilson.exponent == pytest.approx(exponent, abs=1e-4)
    assert found.wilson.coefficient == pytest.approx(coefficient, abs=1e-5)
    assert found.wilson.htc == pytest.approx(htc, abs=0.1)
    assert -found.runs["heat_rate"][0] == pytest.approx(1116.4, abs=0.1)
    assert found.points["htc"] == pytest.approx(htc, rel=1e-3)


def test_the_jackets_true_law_gives_the_true_h():
    law = {"log.jacket.coefficient": 0.015, "log.jacket.exponent": 0.85}
    found = tubesim.reduce(tubesim.load_case(WILSON_CASE).updated(law), WILSON_LOG)
    assert found.points["htc"] == pytest.approx(3000, rel=3e-4)


def test_the_sample_series_gives_the_coefficient_that_it_was_computed_with(examples, cli, tmp_path):
    case, log, series = (examples / f"jacket_{n}" for n in ("rig.toml", "log.csv", "wilson.csv"))
    found = tubesim.reduce(case, log, wilson=series)
    assert found.wilson.coefficient == pytest.approx(0.027, rel=0.02) and found.warnings == []
    drifting = pd.read_csv(series, comment="#").assign(x_in=np.linspace(0.62, 0.58, 6))
    assert "too high" in tubesim.reduce(case, log, wilson=drifting).warnings[0]
    ran = cli("reduce", case, log, "--wilson", series, "--plot-wilson", tmp_path / "w.svg")
    assert "C = 0.02" in ran.out and (tmp_path / "w.svg").exists()
    assert "--wilson-sheet" in cli("reduce", case, log, "--wilson", series, "--wilson-sheet=a").err


@pytest.mark.parametrize(
    ("log", "dropped"),
    [("cond_log.csv", []), ("cond_negQ.csv", []), ("cond_negQ.csv", ["Tw_out [C]"])],
)
def test_a_condensers_log_reduces_to_its_simulated_h(log, dropped):
    case, log = tubesim.load_case("cond.toml"), pd.read_csv(log).drop(columns=dropped)
    result = tubesim.simulate(case)
    local = np.interp([0.05, 0.15, 0.25], result.profile["z"], result.profile["htc"])
    assert tubesim.reduce(case, log).points["htc"] == pytest.approx(local, rel=0.005)
    mean = tubesim.reduce(case.updated({"sensors": None}), log).points["htc"]
    assert mean == pytest.approx([result.summary["mean_htc"]], rel=0.02)


@pytest.mark.parametrize("arrangement", ["counter", "parallel", "cross"])
@pytest.mark.parametrize(("water", "quality"), [("28 C", 0.7), ("48 C", 0.1)])
def test_water_may_cool_or_heat_in_any_arrangement(arrangement, water, quality):
    changes = {"heating.secondary.arrangement": arrangement, "flow.inlet_quality": quality}
    case = tubesim.load_case("cond.toml").updated(
        changes | {"heating.secondary.inlet_temperature": water}
    )
    result = tubesim.simulate(case)
    found = tubesim.reduce(case, log_of(case, result))
    for name, within in (("htc", {"rel": 0.02}), ("quality", {"abs": 2e-3})):
        expected = np.interp([0.05, 0.15, 0.25], result.profile["z"], result.profile[name])
        assert found.points[name] == pytest.approx(expected, **within)
    mean = tubesim.reduce(case.updated({"sensors": None}), log_of(case, result)).points["htc"]
    assert mean == pytest.approx([result.summary["mean_htc"]], rel=0.02)


def test_the_jackets_loss_to_the_room_is_heat_from_the_tube():
    log = pd.read_csv("cond_log.csv").assign(**{"T_amb [C]": 16.35335})
    heats = [
        tubesim.reduce("cond.toml", log, heat_loss=x).runs["heat_rate"] for x in (0, "0.2 W/K")
    ]
    assert heats[0] - heats[1] == pytest.approx([2.0])


def test_a_volume_flow_of_water_is_weighed_at_its_inlet():
    log = pd.read_csv("cond_log.csv").drop(columns="m_w [g/s]")
    log["water flow [L/min]"] = 0.3 / 0.99705
    assert tubesim.reduce("cond.toml", log).runs["heat_rate"] == pytest.approx([-56.59], rel=1e-3)


def test_impossible_and_missing_water_temperatures_are_named():
    log = pd.read_csv("cond_log.csv")
    with pytest.raises(InputError, match="cross the wall's"):
        tubesim.reduce("cond.toml", log.assign(**{"Tw_out [C]": 36.0}))
    with pytest.raises(InputError, match="no column gives secondary_outlet_temperature"):
        tubesim.reduce("cond.toml", log.drop(columns="Tw_out [C]"))
    assert "40 W against 56.6 W" in tubesim.reduce("cond.toml", log.assign(Q=40.0)).warnings[0]
    with pytest.raises(InputError, match="at least 3 runs"):
        tubesim.reduce(WILSON_CASE, WILSON_LOG, wilson=pd.DataFrame(WILSON_LOG)[:2])


def test_a_jacket_may_carry_a_brine_and_a_wild_temperature_has_no_property():
    brine = tubesim.load_case(WILSON_CASE)
    brine = brine.updated({"heating.secondary.fluid": "MEG-30%"}).heating.secondary
    found = stream_property(brine, [290.0, 9.9e37], "viscosity", "")
    expected = PropsSI("V", "T", 290, "P", 101325, "INCOMP::MEG-30%")
    assert found[0] == pytest.approx(expected, rel=2e-3) and np.isnan(found[1])
