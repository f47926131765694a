"""What a run says of itself, and how it refuses states that the fluid does not have."""

import re

import pytest

import tubesim
from tubesim import simulate
from tubesim.views.run.summary import summary_text
from tubesim.views.run.warnings import warnings_text


def warnings_of(case):
    return {warning.code: warning for warning in simulate(case).warnings}


def test_a_model_outside_its_range_gets_one_warning_with_the_quantity_and_the_stretch(microtube):
    result = simulate(microtube.updated({"models.boiling": "lazarek_black_1982"}))
    (warning,) = (w for w in result.warnings if w.code == "boiling_range")
    assert "lazarek_black_1982" in warning.message and "diameter of 1.1 mm" in warning.message
    assert warning.start == pytest.approx(result.summary["saturation_position"], abs=1e-3)
    assert warning.end == pytest.approx(result.summary["dryout_position"], abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "model", "diameter", "level"),
    [
        ("dryout", "kim_mudawar_2013", 0.51e-3 / 1.02, "note"),
        ("dryout", "kim_mudawar_2013", 0.51e-3 / 1.5, "warning"),
        ("friction", "muller_steinhagen_heck_1986", 4e-3 / 1.5, "note"),
        ("friction", "muller_steinhagen_heck_1986", 4e-3 / 3, "warning"),
    ],
)
def test_the_level_follows_how_far_outside_a_model_is(microtube, kind, model, diameter, level):
    sizes = {"channel.diameter": diameter, "channel.length": 150 * diameter}
    found = warnings_of(microtube.updated(sizes | {f"models.{kind}": model}))
    assert found[f"{kind}_range"].level == level


def test_a_model_40_times_outside_is_no_note_however_little_it_carries(microtube):
    sizes = {"channel.diameter": 2.4e-3 / 40, "channel.length": 5e-3, "flow.inlet_subcooling": 0.5}
    found = warnings_of(microtube.updated(sizes | {"heating.heat_flux": 1e5}))
    assert found["subcooled_boiling_range"].level == "warning"


def test_doubts_are_gathered_by_what_they_could_change(microtube):
    named = {"models.friction": "muller_steinhagen_heck_1986", "models.dryout": "cheng_2008"}
    text = warnings_text(simulate(microtube.updated(named)).warnings)
    dangers, doubts = text.split("Beyond the models' data\n")
    assert "Danger" in dangers and "model" not in dangers
    subjects = re.findall(r"^  - ([^:]+):", doubts, re.MULTILINE)
    assert sorted(subjects) == ["The margins to dryout and CHF", "The pressure drop"]


def test_the_summary_marks_a_model_whose_range_warning_is_only_a_note(microtube):
    marked = [line for line in summary_text(simulate(microtube)).splitlines() if "its data" in line]
    assert len(marked) == 1 and marked[0].endswith("shah_1977_subcooled, outside its data")


def test_a_wall_that_an_ambient_dries_is_in_no_danger(microtube):
    room = {"ambient": {"temperature": 330, "htc": 1500}}
    found = warnings_of(microtube.updated({"heating": room, "channel.length": 0.45}))
    assert found["dryout"].level != "danger"


def test_a_run_inside_every_range_has_no_warning(microtube):
    case = microtube.updated({"flow.inlet_quality": 0.05, "heating.heat_flux": 1e4})
    assert warnings_of(case) == {}


def test_h_past_dryout_is_flagged_as_an_estimate(microtube):
    warning = warnings_of(microtube)["dryout"]
    assert "estimate" in warning.message and warning.end == pytest.approx(0.3)


def test_an_unverified_model_says_so(microtube):
    assert "unverified_model" in warnings_of(
        microtube.updated({"models.friction": "lee_mudawar_2005"})
    )


def test_a_meter_too_warm_to_hold_liquid_is_warned_of(microtube):
    metered = microtube.updated({"flow.volume_flow": "15 mL/min", "flow.meter_temperature": "10 C"})
    assert "vapour_in_meter" not in warnings_of(metered)
    assert "vapour_in_meter" in warnings_of(metered.updated({"flow.meter_temperature": "50 C"}))


def test_chf_is_the_models_at_the_outlet_pressure(microtube):
    summary = simulate(microtube).summary
    inlet = {"pressure": summary["outlet_pressure"], "inlet_enthalpy": summary["inlet_enthalpy"]}
    tube = {"diameter": 1.1e-3, "length": 0.3, "mass_flux": 300}
    expected = tubesim.evaluate("chf", fluid="R134a", **inlet, **tube)
    assert summary["critical_heat_flux"] == pytest.approx(expected)
    assert summary["chf_ratio"] == pytest.approx(expected / 40e3)


def test_a_chf_above_the_flux_that_evaporates_everything_is_flagged(microtube):
    case = microtube.updated({"models.chf": "qu_mudawar_2004", "heating.heat_flux": 1e4})
    assert "chf_beyond_evaporation" in warnings_of(case)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"flow.inlet_pressure": 7.7}, r'flow.inlet_pressure.*triple point.*"7.7 bar"'),
        ({"flow.inlet_pressure": "50 bar"}, "flow.inlet_pressure.*critical"),
        (
            {"flow.outlet_saturation_temperature": "120 C"},
            "outlet_saturation_temperature.*critical",
        ),
        ({"fluid": "CO2", "flow.inlet_pressure": "4 bar"}, "triple point"),
        ({"flow.inlet_subcooling": 200}, "flow.inlet_subcooling.*colder"),
        (
            {"flow.inlet_saturation_temperature": 300, "flow.inlet_temperature": 300},
            "inlet_quality",
        ),
        (
            {
                "fluid": "R410A",
                "flow.inlet_saturation_temperature": 280,
                "flow.inlet_temperature": 280,
            },
            "inlet_quality",
        ),
        ({"fluid": "R134b"}, "fluid.*R134a"),
        ({"models.chf": "bowring_1972"}, "bowring_1972"),
    ],
)
def test_a_state_that_the_fluid_lacks_is_refused_by_key(microtube, changes, said):
    with pytest.raises(tubesim.InputError, match=said):
        simulate(microtube.updated(changes))


def fails_when_dry(p):
    if p.quality > 0.3:
        raise ValueError("no data here")
    return 5000.0


def test_a_plug_in_that_raises_in_the_march_is_named_with_its_reason(microtube, own_models):
    tubesim.register(fails_when_dry, kind="boiling")
    with pytest.raises(tubesim.InputError, match=r"fails_when_dry.*no data here"):
        simulate(microtube.updated({"models.boiling": "fails_when_dry"}))
