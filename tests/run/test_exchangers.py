"""Fixed walls, secondary streams and the ambient."""

import math

import numpy as np
import pytest

import tubesim
from tubesim import simulate

DIAMETER, LENGTH, MASS_FLUX = 4e-3, 0.5, 20.0
FLOW = MASS_FLUX * math.pi / 4 * DIAMETER**2
CP, K = 4179.2, 0.6285  # water at 40 °C and 2 bar, IAPWS
AREA, HTC = math.pi * DIAMETER * LENGTH, 3.657 * K / DIAMETER


def warm_water(heating, cells=100):
    return simulate(
        {
            "fluid": "Water",
            "channel": {"diameter": DIAMETER, "length": LENGTH},
            "flow": {"mass_flux": MASS_FLUX, "inlet_pressure": 2e5, "inlet_temperature": 313.4},
            "heating": heating,
            "models": {"single_phase": "developed"},
            "solver": {"cells": cells},
        }
    )


def effectiveness(arrangement, ua, inside, outside):
    least, ratio = min(inside, outside), min(inside, outside) / max(inside, outside)
    ntu = ua / least
    if arrangement == "parallel":
        return -math.expm1(-ntu * (1 + ratio)) / (1 + ratio)
    if arrangement == "counter":
        decay = math.exp(-ntu * (1 - ratio))
        return (1 - decay) / (1 - ratio * decay)
    if inside < outside:  # the tube's fluid is mixed, and the cross stream is not
        return -math.expm1(math.expm1(-ratio * ntu) / ratio)
    return -math.expm1(ratio * math.expm1(-ntu)) / ratio


@pytest.mark.parametrize("cells", [10, 100])
@pytest.mark.parametrize("capacity_ratio", [0.02, 0.5, 0.95, 3])
@pytest.mark.parametrize("arrangement", ["parallel", "counter", "cross"])
def test_single_phase_exchangers_match_the_closed_form(arrangement, capacity_ratio, cells):
    stream = {"arrangement": arrangement, "mass_flow": capacity_ratio * FLOW, "specific_heat": CP}
    stream |= {"inlet_temperature": 312.9, "htc": 800}
    result = warm_water({"secondary": stream}, cells)
    inside, outside = FLOW * CP, capacity_ratio * FLOW * CP
    share = effectiveness(arrangement, AREA / (1 / HTC + 1 / 800), inside, outside)
    assert -result.summary["heat_rate"] == pytest.approx(
        0.5 * share * min(inside, outside), rel=1e-3
    )
    warmed = result.summary["secondary_outlet_temperature"] - 312.9
    assert warmed * outside == pytest.approx(-result.summary["heat_rate"], rel=1e-6)
    if arrangement == "counter":
        ends = result.profile["secondary_temperature"][[0, -1]]
        assert ends == pytest.approx([312.9 + warmed, 312.9], abs=2e-4)


def test_a_fixed_wall_gives_an_exponential_approach():
    result = warm_water({"wall_temperature": 312.9})
    expected = 312.9 + 0.5 * math.exp(-HTC * AREA / (FLOW * CP))
    assert result.summary["outlet_temperature"] == pytest.approx(expected, abs=1e-4)
    assert result.profile["wall_temperature"] == pytest.approx(312.9, abs=1e-8)


def test_a_leak_to_the_ambient_takes_its_share_of_the_power():
    result = warm_water({"power": 0.5, "ambient": {"temperature": 293.15, "conductance": 0.02}})
    lost = 0.02 * np.trapezoid(result.profile["wall_temperature"] - 293.15, result.profile["z"])
    assert result.summary["heat_rate"] == pytest.approx(0.5 - lost, rel=1e-5)


def condenser(arrangement, water, length, cells, **flow):
    stream = {"arrangement": arrangement, "mass_flow": water, "specific_heat": 4180}
    return {
        "fluid": "R134a",
        "channel": {"diameter": 2e-3, "length": length},
        "flow": {"mass_flux": 150, "inlet_saturation_temperature": 313.15, **flow},
        "heating": {"secondary": stream | {"inlet_temperature": 293.15, "htc": 8000}},
        "solver": {"cells": cells},
    }


@pytest.mark.parametrize("cells", [10, 100])
@pytest.mark.parametrize("inlet", [{"inlet_quality": 0.9}, {"inlet_superheat": 20}])
@pytest.mark.parametrize("water", [1e-4, 7e-4, 1e-2])
@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
def test_a_long_condenser_pinches_without_crossing(arrangement, water, inlet, cells):
    result = simulate(condenser(arrangement, water, 8.0, cells, **inlet))
    assert result.status == "ok"
    profile = result.profile
    gap = profile["fluid_temperature"] - profile["secondary_temperature"]
    if arrangement == "counter":
        assert profile["secondary_temperature"][-1] == pytest.approx(293.15, abs=2e-4)
        assert -1e-3 < gap.min() < 0.1
        assert (np.diff(profile["enthalpy"]) < 1).all()
    else:
        # The saturation temperature falls with the pressure, and the water has to follow it down.
        assert np.count_nonzero(np.diff(gap[np.abs(gap) > 1e-3] > 0)) <= 1
        assert -gap.min() < 0.1 * result.summary["saturation_temperature_drop"]
    fine = simulate(condenser(arrangement, water, 8.0, 1000, **inlet))
    assert result.summary["heat_rate"] == pytest.approx(fine.summary["heat_rate"], rel=1e-3)


def test_a_condenser_desuperheats_dry_then_wet_then_condenses_and_subcools():
    case = condenser("counter", 5e-3, 1.0, 100, inlet_superheat=60)
    case["heating"]["secondary"]["htc"] = 1200
    case["channel"]["length"] = 1.5
    result = simulate(case)
    assert list(dict.fromkeys(result.profile["zone"])) == ["vapour", "condensing", "liquid"]
    profile, onset = result.profile, result.summary["condensation_onset_position"]
    assert 0 < onset < result.summary["saturation_position"] < result.summary["liquid_position"]
    wall, dew = (
        np.interp(onset, profile["z"], profile[f"{t}_temperature"]) for t in ("wall", "saturation")
    )
    assert wall == pytest.approx(dew, abs=0.05)


@pytest.mark.parametrize("boiling", ["kim_mudawar_2013", "chen_1966"])
def test_a_fixed_wall_and_the_flux_that_it_draws_are_the_same_run(microtube, boiling):
    case = microtube.updated({"flow.inlet_quality": 0.1, "models.boiling": boiling})
    walled = simulate(case.updated({"heating.wall_temperature": 307.0}))
    profile = {"z": walled.profile["z"], "relative": walled.profile["heat_flux"]}
    fluxed = simulate(
        case.updated({"heating.power": walled.summary["heat_rate"], "heating.profile": profile})
    )
    assert fluxed.profile["wall_temperature"] == pytest.approx(307.0, abs=1e-3)


def test_a_hot_wall_dries_out_and_the_vapour_approaches_its_temperature(microtube):
    result = simulate(microtube.updated({"heating.wall_temperature": 320.0, "channel.length": 1.5}))
    assert result.summary["dryout_position"] < result.summary["vapour_position"]
    assert result.profile["fluid_temperature"].max() < 320.0
    assert result.summary["outlet_temperature"] == pytest.approx(320.0, abs=0.3)


@pytest.mark.exhaustive
def test_random_exchangers_converge(random_cases):
    statuses = [simulate(case).status for case in random_cases.exchangers(2000, seed=3)]
    assert statuses.count("not_converged") <= 10


def test_a_blend_glides_through_the_dome(microtube):
    case = microtube.updated({"fluid": "R407C", "flow.inlet_quality": 0, "heating.heat_flux": 45e3})
    profile = simulate(case).profile
    middle = np.argmin(np.abs(profile["quality"] - 0.5))
    state = tubesim.saturation("R407C", pressure=profile["pressure"][middle])
    assert state.glide > 5
    assert profile["fluid_temperature"][middle] == pytest.approx(
        state.saturation_temperature, abs=0.3
    )
