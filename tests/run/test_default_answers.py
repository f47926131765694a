"""Runs that name no model, against values from a separate solver or from other published models."""

import numpy as np
import pytest

import tubesim
from tubesim import simulate

COPPER = {"fin_thickness": 1e-3, "material": "copper", "interface_resistance": "0.1 K cm2/W"}
# The separate solver took Katto and Ohno's CHF, the single published models, and a wet wall.
AS_COMPUTED = {"models.preset": "none", "models.dryout": "none", "solver.cells": 800}
DIE_AT_THE_INLET = tubesim.load_case(
    {
        "fluid": "R1233zd(E)",
        "channel": {"width": 1e-3, "height": 2e-3, "length": 0.15},
        "heat_sink": {"width": 0.01, "base_thickness": 1e-3, **COPPER},
        "flow": {
            "mass_flow": 0.03,
            "outlet_saturation_temperature": "50 C",
            "inlet_subcooling": 30,
        },
        "heating": {
            "dies": [
                {"name": "igbt", "power": 800, "width": 0.01, "length": 0.01, "offset_along": 5e-3}
            ]
        },
        "limits": {"chf_ratio": ">= 1.3"},
    }
)
R410A = tubesim.load_case(
    {
        "fluid": "R410A",
        "channel": {"diameter": 6e-3, "length": 1},
        "flow": {"mass_flux": 600, "outlet_saturation_temperature": "5 C", "inlet_quality": 0.6},
    }
)
NITROGEN = tubesim.load_case(
    {
        "fluid": "Nitrogen",
        "channel": {"diameter": 8e-3, "length": 0.05, "inclination": 90},
        "flow": {"mass_flux": 300, "inlet_pressure": 3e5, "inlet_subcooling": 10},
        "heating": {"wall_temperature": "290 K"},
    }
)


def codes(result):
    return {warning.code: warning for warning in result.warnings}


@pytest.mark.parametrize(("length", "ratio"), [(0.15, 0.772), (0.05, 0.773), (0.02, 0.773)])
def test_unheated_metal_does_not_dilute_a_burnout(length, ratio):
    plate = DIE_AT_THE_INLET.updated({"channel.length": length})
    assert simulate(plate.updated(AS_COMPUTED)).summary["chf_ratio"] == pytest.approx(
        ratio, rel=3e-3
    )
    result = simulate(plate)
    assert result.status == "ok" and result.within_limits is False
    assert result.summary["max_junction_temperature"] > result.summary["max_wall_temperature"] > 600


def test_a_plate_with_its_tail_as_a_second_segment_has_the_same_burnout():
    def segment(length, **more):
        sink = {"width": 0.021, "base_thickness": 2e-3, **COPPER}
        return {
            "channel": {"width": 2e-3, "height": 1e-3, "length": length},
            "heat_sink": sink,
            **more,
        }

    die = {
        "dies": [
            {"name": "igbt", "power": 900, "width": 0.021, "length": 0.02, "offset_along": 0.01}
        ]
    }
    flow = {"mass_flow": 0.03, "outlet_saturation_temperature": "60 C", "inlet_subcooling": 10}
    cases = [
        tubesim.load_case({"fluid": "R1233zd(E)", "flow": flow, "segment": segments})
        for segments in ([segment(0.2, heating=die)], [segment(0.04, heating=die), segment(0.16)])
    ]
    ratios = [simulate(case.updated(AS_COMPUTED)).summary["chf_ratio"] for case in cases]
    assert ratios == pytest.approx([0.670, 0.669], rel=3e-3)
    one, two = (simulate(case).summary for case in cases)
    assert one["chf_ratio"] == pytest.approx(two["chf_ratio"], rel=0.02)
    # Two plates have two bases, so the dry one cannot shed its heat into the tail.
    assert 1000 < one["max_junction_temperature"] < two["max_junction_temperature"]


def test_a_trace_of_heat_on_the_feed_hides_no_burnout():
    flow = {"mass_flux": 1500, "outlet_pressure": 4e5, "inlet_subcooling": 30}
    segments = [
        {"channel": {"length": n}, "heating": {"power": q}} for n, q in ((0.3, 0.13), (0.015, 138))
    ]
    case = tubesim.load_case(
        {"fluid": "R1233zd(E)", "channel": {"diameter": 2e-3}, "flow": flow, "segment": segments}
    )
    assert simulate(case.updated(AS_COMPUTED)).summary["chf_ratio"] == pytest.approx(
        0.878, rel=2e-3
    )
    assert simulate(case).summary["chf_ratio"] < 0.878


def test_an_evenly_heated_tube_keeps_katto_and_ohnos_ratio():
    case = tubesim.load_example("microtube").updated({"models.preset": "none"})
    assert simulate(case).summary["chf_ratio"] == pytest.approx(1.187, rel=1e-3)


def test_a_two_phase_inlet_has_one_chf_at_any_heat_and_less_heat_never_dries_it():
    runs = tubesim.sweep(R410A, {"heating.heat_flux": [2e3, 5e3, 2e4]})
    assert runs["critical_heat_flux"].tolist() == pytest.approx([42.9e3] * 3, rel=0.01)
    assert runs["dryout_position"].isna().all()


def test_a_water_heated_evaporator_far_below_its_chf_takes_its_whole_duty():
    water = {
        "fluid": "water",
        "arrangement": "counter",
        "mass_flow": 0.05,
        "annulus_diameter": 0.014,
    }
    changes = {"channel.length": 3, "flow.inlet_saturation_temperature": "5 C"}
    changes |= {"wall": {"outer_diameter": 7e-3, "material": "copper"}}
    case = R410A.updated(changes | {"heating.secondary": water | {"inlet_temperature": "8 C"}})
    unjudged = simulate(case.updated({"models.chf": "none"})).summary["heat_rate"]
    assert simulate(case).summary["heat_rate"] == pytest.approx(unjudged, rel=1e-9)
    assert simulate(case.updated({"models.preset": "none"})).summary["heat_rate"] == pytest.approx(
        109, rel=0.01
    )


def test_the_boiling_curve_at_zero_quality():
    case = NITROGEN.updated(
        {"flow.inlet_quality": 0, "models.subcooled_boiling": "shah_1977_unramped"}
    )
    saturation = tubesim.saturation("Nitrogen", pressure=3e5).saturation_temperature
    walls = saturation + np.array([5, 15, 20, 25, 50, 200])
    fluxes = [
        simulate(case.updated({"heating.wall_temperature": t})).profile["heat_flux"][0]
        for t in walls.tolist()
    ]
    assert np.divide(fluxes, 1e3) == pytest.approx([37.5, 140.8, 50.9, 9.3, 10.2, 35.7], rel=0.01)


def test_a_hot_wall_takes_the_heat_of_the_whole_curve():
    """The separate solver lets subcooled boiling start at saturation, with no ramp."""
    case = NITROGEN.updated({"models.subcooled_boiling": "shah_1977_unramped"})
    walls = [95, 98.75, 100, 105, 110, 115, 150, 290]
    heats = tubesim.sweep(case, {"heating.wall_temperature": [f"{t} K" for t in walls]})[
        "heat_rate"
    ]
    assert heats.tolist() == pytest.approx([147, 359, 314, 153, 44, 7.7, 15.4, 45], rel=0.01)


def test_the_default_curve_has_one_peak_and_one_minimum():
    walls = [f"{t} K" for t in np.geomspace(80, 290, 200)]
    heats = tubesim.sweep(NITROGEN, {"heating.wall_temperature": walls})["heat_rate"].to_numpy()
    assert np.count_nonzero(np.diff(np.sign(np.diff(heats)))) == 2
    assert heats[-1] == pytest.approx(45, rel=0.01)
    assert simulate(NITROGEN).summary["chf_ratio"] < 0.1


@pytest.mark.parametrize(("htc", "is_wet"), [(600, True), (3000, False)])
def test_a_coolant_leaves_the_wall_wet_until_it_passes_the_peak(htc, is_wet):
    stream = {"arrangement": "cross", "specific_heat": 1000, "mass_flow": 10, "htc": htc}
    result = simulate(
        NITROGEN.updated({"heating.secondary": stream | {"inlet_temperature": "290 K"}})
    )
    profile = result.profile
    assert profile["heat_flux"] == pytest.approx(
        htc * (290 - profile["wall_temperature"]), rel=1e-3
    )
    assert (result.summary["max_wall_temperature"] < 100) == is_wet
    assert ("film_boiling_possible" in codes(result)) == is_wet


def test_a_dry_wall_is_no_cooler_than_dougall_and_rohsenow_make_it():
    case = tubesim.load_example("microtube").updated({"heating.heat_flux": 48e3})
    case = case.updated({"limits": {"max_wall_temperature": "<= 100 C"}})
    assert simulate(case.updated({"models.preset": "none"})).within_limits
    assert simulate(case).within_limits is False


def test_friction_at_high_pressure_lies_among_friedels_and_kim_and_mudawars():
    flow = {"mass_flux": 400, "inlet_saturation_temperature": "50 C", "inlet_quality": 0.5}
    result = simulate(R410A.updated({"flow": flow, "channel.diameter": 4e-3}))
    assert 2300 < result.summary["pressure_drop"] < 2900


def test_slow_condensation_lies_among_the_models_that_know_of_gravity():
    flow = {"mass_flux": 75, "inlet_saturation_temperature": "40 C", "inlet_quality": 0.9}
    changes = {
        "fluid": "R134a",
        "flow": flow,
        "channel.length": 3,
        "heating.wall_temperature": "38 C",
    }
    assert 214 < -simulate(R410A.updated(changes)).summary["heat_rate"] < 278


def test_channels_that_no_model_covers_get_a_plain_warning_and_no_dryout_at_zero_quality():
    """Drummond et al. (2018) burnt out such a chip at about this power."""
    sink = {"width": 4.5e-3, "fin_thickness": 15.3e-6, "base_thickness": 147e-6, "inlets": 3}
    chip = tubesim.load_case(
        {
            "fluid": "HFE-7100",
            "channel": {"width": 14.7e-6, "height": 153e-6, "length": 4.5e-3},
            "heat_sink": sink | {"material": "silicon"},
            "flow": {"mass_flux": 2100, "outlet_pressure": 123e3, "inlet_temperature": "59 C"},
            "heating": {"power": 160},
        }
    )
    # Its slots raise the pressure, and the ratio is 1.19: too hopeful, but too low to go unwarned.
    assert {"low_chf_ratio", "chf_range"} <= codes(simulate(chip)).keys()
    gentle = simulate(chip.updated({"heating.power": 40}))
    assert gentle.summary["chf_ratio"] > 2 and codes(gentle)["chf_range"].level == "warning"
    assert "No model of this kind covers" in codes(gentle)["chf_range"].message
    assert simulate(chip.updated({"heating.power": 100})).summary["dryout_position"] is None


@pytest.mark.parametrize("cut", [1.0, 1.6])
def test_the_dryout_margin_of_a_tube_that_superheats_is_the_same_wherever_it_is_cut(cut):
    flow = {"mass_flow": 1e-3, "outlet_pressure": 5e5, "inlet_subcooling": 2}
    whole = {"fluid": "R134a", "flow": flow, "channel": {"diameter": 2e-3}}
    margins = [
        simulate(
            whole
            | {
                "segment": [
                    {"channel": {"length": n}, "heating": {"heat_flux": 2e4}} for n in lengths
                ]
            }
        ).summary["dryout_margin"]
        for lengths in ([2.0], [cut, 2 - cut])
    ]
    assert margins[1] == pytest.approx(margins[0], abs=1e-4)


def test_the_pressure_drop_is_smooth_where_a_warming_liquid_passes_re_2000_at_the_entrance():
    flow = {"mass_flux": 1, "inlet_pressure": "5 bar", "inlet_temperature": "20 C"}
    channel = {"diameter": "1 mm", "length": "30 mm"}
    case = {"fluid": "Water", "channel": channel, "flow": flow, "heating": {"power": 60}}
    mass_flux = np.linspace(1990, 2010, 201)  # the viscosity is 1.0016 mPa s
    drop = tubesim.sweep(case, {"flow.mass_flux": mass_flux})["pressure_drop"].to_numpy()
    assert np.abs(np.diff(drop, 2)).max() < 2e-4 * drop[0]


def test_a_starved_plate_burns_out_alike_on_any_grid():
    """Its heat would evaporate the flow twice over, so no wet wall is left to take it."""
    sink = {"width": 0.0375, "base_thickness": 2.16e-3, **COPPER, "fin_thickness": 0.348e-3}
    case = {
        "fluid": "R1234ze(E)",
        "channel": {"width": 0.474e-3, "height": 1.23e-3, "length": 0.0375},
        "heat_sink": sink,
        "flow": {"mass_flow": 1.08e-3, "inlet_pressure": 6.69e5, "inlet_temperature": 305},
        "heating": {"power": 400},
    }
    coarse, fine = (simulate(case | {"solver": {"cells": n}}).summary for n in (100, 1600))
    for name in ("pressure_drop", "max_junction_temperature", "chf_ratio"):
        assert coarse[name] == pytest.approx(fine[name], rel=0.002)
    evaporating = 1.08e-3 * tubesim.saturation("R1234ze(E)", pressure=6.69e5).h_lv
    assert 0.5 < coarse["chf_ratio"] * 400 / evaporating < 1.03
