"""Whole runs on the fluids that other tools trip over."""

import numpy as np
import pytest

from tubesim import InputError, saturation, simulate
from tubesim.fluids.load import load_fluid
from tubesim.fluids.template import write_template

COOLANTS = ["HFE-7000", "HFE-7100", "Novec 649", "R113", "R123", "R1233zd(E)", "R1336mzz(Z)"]
BLENDS = ["R404A", "R410A", "R448A", "R449A", "R452B", "R454B", "R454C", "R507A", "R513A", "R515B"]
NAMED = ["R245fa", "FC-72", "R407C"]
NAMED += [pytest.param(name, marks=pytest.mark.exhaustive) for name in COOLANTS + BLENDS]


def tube(fluid, heat_flux, **flow):
    return {
        "fluid": fluid,
        "channel": {"diameter": "2 mm", "length": "300 mm"},
        "flow": {"mass_flux": 300, **flow},
        "heating": {"heat_flux": heat_flux},
    }


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("heat_flux", "quality", "zone"), [(20e3, 0.1, "saturated_boiling"), (-20e3, 0.8, "condensing")]
)
@pytest.mark.parametrize("name", NAMED)
def test_a_named_fluid_runs_an_evaporator_and_a_condenser(name, heat_flux, quality, zone):
    result = simulate(tube(name, heat_flux, inlet_pressure="6 bar", inlet_quality=quality))
    assert result.status == "ok"
    assert result.profile["zone"][10] == zone
    assert result.summary["pressure_drop"] > 0
    assert 300 < result.summary["mean_htc"] < 30e3
    inlet = saturation(name, pressure="6 bar")
    outlet = saturation(name, pressure=result.summary["outlet_pressure"])
    enthalpy = inlet.h_l + quality * inlet.h_lv + 4 * heat_flux * 0.3 / (300 * 0.002)
    expected = (enthalpy - outlet.h_l) / outlet.h_lv
    assert result.summary["outlet_quality"] == pytest.approx(expected, abs=1e-6)
    assert {code for code, _ in inlet.warnings} <= codes(result)


def test_a_fluid_file_at_10_k_steps_reproduces_the_run_of_the_built_in_fluid(tmp_path):
    write_template(load_fluid("R134a"), tmp_path / "r134a.csv")
    ours, built_in = (
        simulate(tube(fluid, 60e3, inlet_pressure="8 bar", inlet_subcooling="5 K"))
        for fluid in (str(tmp_path / "r134a.csv"), "R134a")
    )
    for name in ("pressure_drop", "outlet_quality", "mean_htc", "saturation_position", "charge"):
        assert ours.summary[name] == pytest.approx(built_in.summary[name], rel=0.01), name
    z = np.linspace(0, 0.3, 31)
    htc, expected = (np.interp(z, run.profile["z"], run.profile["htc"]) for run in (ours, built_in))
    assert htc == pytest.approx(expected, rel=0.01)
    assert "no_equation_of_state" in codes(ours)


def test_a_blend_warms_through_its_glide_as_it_boils():
    result = simulate(tube("R407C", 80e3, inlet_pressure="10 bar", inlet_quality=0))
    profile, rise = result.profile, np.diff(result.profile["fluid_temperature"])
    state = saturation("R407C", pressure=profile["pressure"])
    share = (profile["fluid_temperature"] - state.bubble_temperature) / state.glide
    assert (rise > 0).all()
    assert share == pytest.approx(profile["quality"], abs=0.03)


@pytest.mark.parametrize(("quality", "heat_flux"), [(0, 20e3), (0, -2e3), (1, -20e3), (1, 2e3)])
@pytest.mark.parametrize("name", ["R134a", "R407C"])
def test_a_run_may_start_on_the_very_edge_of_the_dome(name, quality, heat_flux):
    result = simulate(tube(name, heat_flux, inlet_pressure="8 bar", inlet_quality=quality))
    assert result.status == "ok"
    assert np.isfinite(result.profile["wall_temperature"]).all()


def test_an_inlet_temperature_exactly_at_saturation_is_refused():
    boiling = saturation("R134a", pressure=8e5).saturation_temperature
    with pytest.raises(InputError, match="inlet_quality"):
        simulate(tube("R134a", 20e3, inlet_pressure=8e5, inlet_temperature=boiling))


def test_co2_at_4_bar_is_below_its_triple_point():
    with pytest.raises(InputError, match="triple point"):
        simulate(tube("CO2", 20e3, inlet_pressure="4 bar", inlet_quality=0.1))


def test_a_run_through_a_bridged_hole_says_so():
    cold, warm = (
        simulate(tube("R32", 5e3, inlet_saturation_temperature=t, inlet_quality=0.1))
        for t in ("-40 C", "10 C")
    )
    assert "bridged_properties" in codes(cold) - codes(warm)
