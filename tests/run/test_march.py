"""Conservation, closed forms and accuracy of a single heated channel."""

import math
from collections import Counter

import numpy as np
import pytest

import tubesim
from tubesim import simulate

PARTS = [f"{part}_pressure_drop" for part in ("friction", "acceleration", "gravity", "fitting")]
COLD_WATER = {
    "fluid": "Water",
    "channel": {"diameter": 1e-3, "length": 1.0},
    "flow": {"mass_flux": 500, "inlet_pressure": 2e5, "inlet_temperature": 293.15},
    "models": {"single_phase": "developed"},
}
RHO, MU, K, CP = 998.25, 1.0016e-3, 0.59807, 4183.7  # IAPWS, at 20 °C and 2 bar


def drop(case, changes=None):
    return simulate(tubesim.load_case(case).updated(changes or {})).summary["pressure_drop"]


def test_laminar_liquid_follows_hagen_poiseuille():
    assert drop(COLD_WATER) == pytest.approx(32 * MU * 500 / (RHO * 1e-6), rel=2e-3)


def test_the_hydraulic_entrance_costs_about_one_and_a_half_velocity_heads():
    extra = drop(COLD_WATER, {"models.single_phase": "developing"}) - drop(COLD_WATER)
    # Muzychka and Yovanovich's form tends to K = 2 x 3.44² / 16.
    assert extra / (500**2 / (2 * RHO)) == pytest.approx(2 * 3.44**2 / 16, rel=0.01)


def test_a_liquid_column_weighs_rho_g_h_and_downflow_can_raise_the_pressure():
    case = tubesim.load_case(COLD_WATER).updated({"channel.inclination": -90, "flow.mass_flux": 50})
    summary = simulate(case).summary
    assert summary["gravity_pressure_drop"] == pytest.approx(-RHO * 9.80665, rel=1e-3)
    assert summary["outlet_pressure"] > summary["inlet_pressure"]
    assert summary["charge"] == pytest.approx(RHO * math.pi / 4 * 1e-6, rel=1e-3)


def test_developed_laminar_heating_has_a_nusselt_number_of_48_over_11():
    result = simulate(COLD_WATER | {"heating": {"heat_flux": 100}})
    assert result.profile["htc"] == pytest.approx(48 / 11 * K / 1e-3, rel=2e-3)


def test_energy_closes_and_the_parts_of_the_pressure_drop_add_up(microtube):
    summary = simulate(microtube).summary
    heat = 40e3 * math.pi * 1.1e-3 * 0.3
    assert summary["heat_rate"] == pytest.approx(heat, rel=1e-9)
    assert sum(summary[part] for part in PARTS) == pytest.approx(summary["pressure_drop"], rel=1e-9)
    outlet = tubesim.saturation("R134a", pressure=summary["outlet_pressure"])
    leaving = outlet.h_l + summary["outlet_quality"] * outlet.h_lv
    gained = summary["mass_flow"] * (leaving - summary["inlet_enthalpy"])
    assert gained == pytest.approx(heat, rel=1e-9)


def test_acceleration_is_the_change_in_momentum_flux(microtube):
    case = microtube.updated({"flow.inlet_quality": 0.1, "models.void_fraction": "homogeneous"})
    summary = simulate(case).summary

    def volume(end):
        state, x = (
            tubesim.saturation("R134a", pressure=summary[f"{end}_pressure"]),
            summary[f"{end}_quality"],
        )
        return x / state.rho_v + (1 - x) / state.rho_l

    expected = 300**2 * (volume("outlet") - volume("inlet"))
    assert summary["acceleration_pressure_drop"] == pytest.approx(expected, rel=1e-6)


def test_the_error_of_a_smooth_run_falls_fourfold_when_the_cells_double(microtube):
    case = microtube.updated({"flow.inlet_quality": 0.3, "heating.heat_flux": 15e3})
    case = case.updated({"models.preset": "none"})  # the default's errors happen to cancel here
    exact = drop(case, {"solver.cells": 6400})
    errors = [abs(drop(case, {"solver.cells": cells}) - exact) for cells in (10, 20, 40, 80)]
    assert min(np.divide(errors[:-1], errors[1:])) >= 3.5


def test_with_events_a_hundred_cells_are_within_a_thousandth_of_3200(random_cases):
    checked = 0
    for case in random_cases.flux_heated(150):
        coarse, fine = simulate(case), simulate(case | {"solver": {"cells": 3200}})
        assert coarse.status == fine.status
        if fine.status == "ok":
            scale = sum(abs(fine.summary[part]) for part in PARTS)  # the parts may cancel
            assert (
                abs(coarse.summary["pressure_drop"] - fine.summary["pressure_drop"]) < 1e-3 * scale
            )
            checked += 1
    assert checked > 100


def test_pressure_drop_has_no_steps_against_the_flow_as_a_friction_jump_moves(microtube):
    case = microtube.updated({"models.friction": "lockhart_martinelli_1949"})
    drops = np.array([drop(case, {"flow.mass_flux": g}) for g in np.linspace(380, 420, 200)])
    assert np.abs(np.diff(drops, 2)).max() < 5e-5 * drops.mean()


def test_outlet_pressure_case_returns_to_its_inlet_pressure_twin(random_cases):
    cases = random_cases.flux_heated(60, seed=1)
    runs = [(c, simulate(c)) for c in cases if "outlet_saturation_temperature" in c["flow"]]
    solved = [(case, first) for case, first in runs if first.status == "ok"]
    assert len(runs) > 20 and len(solved) >= 0.7 * len(runs)
    assert "not_converged" not in [first.status for _, first in runs]
    for case, first in solved:
        given = tubesim.saturation(
            case["fluid"], temperature=case["flow"]["outlet_saturation_temperature"]
        )
        assert first.summary["outlet_pressure"] == pytest.approx(given.pressure, rel=1e-6)
        twin = tubesim.load_case(case).updated(
            {"flow.inlet_pressure": first.summary["inlet_pressure"]}
        )
        assert simulate(twin).summary == first.summary


@pytest.mark.parametrize("kind", ["flux_heated", "exchangers"])
def test_random_cases_give_numbers_or_a_reason(random_cases, kind):
    cases = getattr(random_cases, kind)(250, seed=2)
    results = list(map(simulate, cases))
    statuses = Counter(result.status for result in results)
    assert statuses["not_converged"] == 0 and statuses["ok"] >= 200, statuses
    for case, result in zip(cases, results, strict=True):
        profile = result.profile
        if any(warning.code == "subcooled_burnout" for warning in result.warnings):
            known = profile["z"] < result.summary["dryout_position"]
            profile = {name: values[known] for name, values in profile.items()}
        assert (result.status == "ok") == (result.message == "")
        assert (result.status == "ok") == (result.summary["outlet_quality"] is not None)
        assert all(v is None or math.isfinite(v) for v in result.summary.values())
        for name in ("pressure", "quality", "htc", "wall_temperature", "void_fraction"):
            assert np.isfinite(profile[name]).all(), (name, case)
        assert (np.diff(profile["z"]) > 0).all() and (profile["htc"] > 0).all()
        difference = profile["wall_temperature"] - profile["fluid_temperature"]
        assert profile["heat_flux"] == pytest.approx(
            profile["htc"] * difference, rel=1e-6, abs=1e-5
        )


def test_a_run_passes_every_zone_with_no_jump_in_the_wall_temperature(microtube):
    changes = {"flow.inlet_subcooling": 40, "heating.heat_flux": 12e3, "channel.length": 1.75}
    result = simulate(microtube.updated(changes | {"solver.cells": 20_000}))
    zones = list(dict.fromkeys(result.profile["zone"]))
    assert zones == ["liquid", "subcooled_boiling", "saturated_boiling", "post_dryout", "vapour"]
    assert np.abs(np.diff(result.profile["wall_temperature"][200:])).max() < 0.1
    events = [
        result.summary[f"{name}_position"]
        for name in ("boiling_onset", "saturation", "dryout", "vapour")
    ]
    assert events == sorted(events)


def test_dryout_starts_at_the_models_quality(microtube):
    result = simulate(microtube)
    pressure = np.interp(
        result.summary["dryout_position"], result.profile["z"], result.profile["pressure"]
    )
    state = {"pressure": pressure, "diameter": 1.1e-3, "mass_flux": 300, "heat_flux": 40e3}
    expected = tubesim.evaluate("dryout", "kim_mudawar_2013", fluid="R134a", **state)
    assert result.summary["dryout_quality"] == pytest.approx(expected, abs=1e-5)
    assert simulate(microtube.updated({"models.dryout": "none"})).summary["dryout_position"] is None


def test_the_wall_rewets_after_a_hot_spot(microtube):
    spot = {"z": [0, 0.2, 0.21], "relative": [1, 25, 1], "interpolation": "step"}
    changes = {"heating.profile": spot, "heating.heat_flux": 14e3, "flow.inlet_quality": 0.25}
    result = simulate(microtube.updated(changes))
    assert 0.2 <= result.summary["dryout_position"] < 0.21
    assert result.profile["zone"][-1] == "saturated_boiling"


@pytest.mark.parametrize("interpolation", ["linear", "step"])
def test_a_profile_is_integrated_exactly(microtube, interpolation):
    profile = {"z": [0.0131, 0.1077, 0.2], "relative": [0, 3, 1], "interpolation": interpolation}
    case = microtube.updated({"heating.power": 30, "heating.profile": profile, "solver.cells": 7})
    assert simulate(case).summary["heat_rate"] == pytest.approx(30, rel=1e-9)


def test_homogeneous_flow_chokes_at_the_critical_mass_flux():
    flow = {"mass_flux": 400, "inlet_pressure": 3e5, "inlet_quality": 0.3}
    models = {"void_fraction": "homogeneous", "friction": "homogeneous"}
    result = simulate(COLD_WATER | {"flow": flow, "models": models})
    assert result.status == "choked" and "z = " in result.message
    assert result.summary["outlet_pressure"] is None and result.summary["completed_fraction"] < 1

    from CoolProp.CoolProp import PropsSI

    p, h = result.profile["pressure"][-1], result.profile["enthalpy"][-1]
    volumes = [1 / PropsSI("D", "P", p + step, "H", h, "Water") for step in (-10, 10)]
    assert (20 / (volumes[0] - volumes[1])) ** 0.5 == pytest.approx(400, rel=0.02)


def test_an_outlet_below_the_choking_pressure_is_choked():
    flow = {"mass_flux": 400, "outlet_pressure": 2e4, "inlet_quality": 0.3}
    result = simulate(COLD_WATER | {"flow": flow})
    assert result.status == "choked" and "at the outlet" in result.message
    assert result.summary["completed_fraction"] > 0.995
    higher = simulate(
        COLD_WATER | {"flow": flow | {"outlet_pressure": 1.2 * result.profile["pressure"][-1]}}
    )
    assert higher.summary["inlet_pressure"] == pytest.approx(
        result.summary["inlet_pressure"], rel=0.01
    )


def test_an_inlet_that_would_be_supercritical_is_out_of_range(microtube):
    changes = {
        "heating": None,
        "flow.outlet_pressure": 38e5,
        "flow.mass_flux": 9000,
        "channel.length": 5,
    }
    result = simulate(microtube.updated(changes))
    assert result.status == "out_of_range" and "supercritical" in result.message


@pytest.mark.parametrize(("length", "liquid"), [(4.0, True), (0.001, False)])
def test_an_inlet_warmer_than_the_outlets_saturation_takes_the_phase_that_fits(length, liquid):
    flow = {"mass_flux": 2000, "outlet_saturation_temperature": 243.15, "inlet_temperature": 246.15}
    result = simulate(
        {"fluid": "CO2", "channel": {"diameter": 6e-4, "length": length}, "flow": flow}
    )
    assert result.status == "ok"
    assert (result.summary["inlet_quality"] < 0) == liquid
    assert result.summary["inlet_temperature"] == pytest.approx(246.15, abs=1e-6)


def test_overheated_vapour_ends_the_run_and_keeps_the_profile(microtube):
    result = simulate(microtube.updated({"heating.heat_flux": 5e5}))
    assert result.status == "out_of_range" and "hotter" in result.message
    assert 0 < result.profile["z"][-1] < 0.3


def test_every_way_of_giving_the_flow_and_the_inlet_is_the_same_run(microtube):
    first = simulate(microtube).summary
    inlet = tubesim.saturation("R134a", pressure=8e5)
    for changes in (
        {"flow.mass_flow": 3 * first["mass_flow"], "channel.count": 3},
        {"flow.volume_flow": first["mass_flow"] / 1202.4},  # CoolProp's density at the inlet
        {"flow.inlet_temperature": inlet.saturation_temperature - 5},
        {"flow.inlet_enthalpy": first["inlet_enthalpy"]},
        {"flow.inlet_saturation_temperature": inlet.saturation_temperature},
        {"heating.power": first["heat_rate"]},
    ):
        assert drop(microtube, changes) == pytest.approx(first["pressure_drop"], rel=5e-4), changes


@pytest.mark.parametrize(
    ("joule", "rise"), [(True, 1.4140), (False, 2e5 * 0.25e-3 / 15 * math.log(2))]
)
def test_the_outer_wall_is_warmer_by_radial_conduction(microtube, joule, rise):
    wall = {"outer_diameter": 1e-3, "conductivity": 15, "joule_heated": joule}
    changes = {
        "wall": wall,
        "channel.diameter": 5e-4,
        "channel.length": 0.01,
        "heating.heat_flux": 2e5,
    }
    profile = simulate(microtube.updated(changes)).profile
    assert profile["outer_wall_temperature"] - profile["wall_temperature"] == pytest.approx(
        rise, abs=1e-4
    )


def test_the_multipliers_scale_the_two_phase_values(microtube):
    case = microtube.updated({"flow.inlet_quality": 0.1, "heating.heat_flux": 1e4})
    plain = simulate(case).summary
    scaled = simulate(
        case.updated({"models.htc_multiplier": 1.5, "models.friction_multiplier": 2})
    ).summary
    assert scaled["mean_htc"] == pytest.approx(1.5 * plain["mean_htc"], rel=3e-3)
    assert scaled["friction_pressure_drop"] == pytest.approx(
        2 * plain["friction_pressure_drop"], rel=5e-3
    )


def test_boiling_starts_at_a_given_onset_superheat(microtube):
    changes = {"models.onset_superheat": 12, "flow.inlet_subcooling": 40, "heating.heat_flux": 12e3}
    result = simulate(microtube.updated(changes))
    superheat = result.profile["wall_temperature"] - result.profile["saturation_temperature"]
    at_onset = np.interp(result.summary["boiling_onset_position"], result.profile["z"], superheat)
    assert at_onset == pytest.approx(12, abs=0.05)
