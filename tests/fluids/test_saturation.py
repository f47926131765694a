import re
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import AbstractState, PropsSI, get_global_param_string

from tubesim import InputError, saturation
from tubesim.fluids.secondary import secondary_phase, secondary_properties


def test_water_boils_at_its_normal_boiling_point():
    state = saturation("water", pressure="1 atm")
    assert type(state.saturation_temperature) is float
    assert state.saturation_temperature == pytest.approx(373.124, abs=1e-3)  # IAPWS-95
    assert state.h_lv == pytest.approx(2256.5e3, rel=1e-4)


def test_arrays_keep_their_shape_and_may_mix_units():
    state = saturation("R134a", temperature=[["0 C", 283.15], ["68 F", "303.15 K"]])
    expected = PropsSI("P", "T", [273.15, 283.15, 293.15, 303.15], "Q", 0, "R134a")
    assert state.pressure == pytest.approx(expected.reshape(2, 2), rel=1e-5)
    assert saturation("R134a", pressure=np.empty(0)).rho_l.shape == (0,)


def test_a_blend_s_temperature_is_the_mean_of_bubble_and_dew():
    state = saturation("R407C", temperature="5 C")
    bubble, dew = (PropsSI("T", "P", state.pressure, "Q", x, "R407C") for x in (0, 1))
    assert (state.bubble_temperature, state.dew_temperature) == pytest.approx((bubble, dew))
    assert (bubble + dew) / 2 == pytest.approx(278.15)


@pytest.mark.parametrize(
    ("fluid", "state", "message"),
    [
        ("CO2", {"pressure": "4 bar"}, r"4 bar is below the triple point of CO2 \(5.18 bar\)"),
        ("CO2", {"temperature": "-60 C"}, "below the triple point"),
        ("CO2", {"pressure": [30e5, 80e5]}, "80 bar is at or above the critical pressure"),
        ("CO2", {"temperature": "35 C"}, "above the critical temperature"),
        ("CO2", {"pressure": "73.5 bar"}, "too close to the critical point"),
        ("R245fa", {"pressure": 50}, "below the range"),
        ("CO2", {"pressure": float("nan")}, "not a finite number"),
        ("CO2", {"pressure": "30 kg"}, "not a unit of pressure"),
        ("CO2", {"pressure": [30e5, None]}, "not a number"),
        ("CO2", {"pressure": 30}, 'Did you mean "30 bar"'),
        ("CO2", {"temperature": "-30"}, 'Did you mean "-30 °C"'),
        ("CO2", {}, "either"),
        ("CO2", {"pressure": 30e5, "temperature": 270}, "either"),
    ],
)
def test_a_state_that_does_not_exist_is_refused_with_the_reason(fluid, state, message):
    with pytest.raises(InputError, match=message):
        saturation(fluid, **state)


@pytest.mark.parametrize(
    ("name", "theirs", "t", "p"),
    [
        ("water", "Water", [274, 300, 370], 101325),
        ("water", "Water", [393], 2e5),
        ("air", "Air", [250, 300, 600], 101325),
        ("CO2", "CO2", [250, 400], 101325),
        ("ethanol", "Ethanol", [300, 400], 101325),
        ("R410A", "R410A", [210, 300], 101325),
        ("MEG-30%", "INCOMP::MEG-30%", [263, 300, 350], 101325),
        ("mpg 40 %", "INCOMP::MPG-40%", [263, 300], 101325),
    ],
)
def test_a_secondary_stream_s_specific_heat_agrees_with_coolprop(name, theirs, t, p):
    assert secondary_properties(name, t).cp == pytest.approx(
        PropsSI("C", "T", t, "P", p, theirs), rel=5e-4
    )


@pytest.mark.parametrize(
    ("name", "t", "message"),
    [
        ("water", 263.15, "from 0 °C .* not at -10 °C"),
        ("MEG-30%", 253.15, "from -14.* not at -20 °C"),
        ("MEG-90%", 300, "from 0% to 60%"),
        ("XYZ-20%", 300, "not one of CoolProp's brines"),
        ("oil", 300, "give specific_heat"),
    ],
)
def test_a_frozen_or_unknown_secondary_stream_is_refused(name, t, message):
    with pytest.raises(InputError, match=message):
        secondary_properties(name, t)


@pytest.mark.parametrize(
    ("name", "t", "phase", "freezing", "boiling", "condensing"),
    [
        ("water", 300, "liquid", 273.15, 373.12, 373.12),
        ("water", 400, "liquid", 273.15, 373.12, 373.12),
        ("R134a", 308.15, "gas", 169.85, 247.08, 247.08),
        ("R134a", 230, "liquid", 169.85, 247.08, 247.08),
        ("CO2", 238.15, "gas", np.nan, np.nan, np.nan),
        ("MEG-30%", 270, "liquid", 258.6, 373.12, np.nan),
        ("R407C", 233, "two-phase", np.nan, 229.52, 236.52),
    ],
)
def test_a_secondary_stream_s_phase_and_its_limits_at_1_atm(
    name, t, phase, freezing, boiling, condensing
):
    found = secondary_phase(name, t)
    assert found.phase == phase
    assert found[1:4] == pytest.approx((freezing, boiling, condensing), abs=0.05, nan_ok=True)


def test_a_secondary_stream_has_a_phase_for_each_inlet_temperature():
    found = secondary_phase("R134a", np.array([230, 300]))
    assert found.phase.tolist() == ["liquid", "gas"]
    assert found.critical_temperature == pytest.approx(374.21, abs=0.01)


def test_a_secondary_stream_may_be_a_blend_by_mass():
    expected = PropsSI("C", "T", 300, "P", 101325, "R410A.mix")
    assert secondary_properties({"R32": 0.5, "R125": 0.5}, 300).cp == pytest.approx(
        expected, rel=1e-3
    )


def test_the_manual_lists_the_brines_that_are_by_volume():
    brines = get_global_param_string("incompressible_list_solution").split(",")
    by_volume = {name for name in brines if AbstractState("INCOMP", name).using_volu_fractions()}
    manual = (Path(__file__).parents[2] / "docs" / "fluids.md").read_text("utf-8")
    (row,) = (line for line in manual.splitlines() if "by **volume**" in line)
    assert set(re.findall(r"\b[A-Z][A-Z\d]+\b", row)) == by_volume
