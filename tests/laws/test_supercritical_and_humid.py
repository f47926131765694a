"""The six laws above the critical pressure, through it, and in humid air."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tests.laws import hardware, matrix
from tests.laws.judging import assert_holds, differences
from tubesim import simulate

SAMPLES = [6, pytest.param(200, marks=pytest.mark.exhaustive)]
CRITICAL = {"CO2": (73.773e5, 304.13), "Nitrogen": (33.958e5, 126.19), "R134a": (40.593e5, 374.21)}


def _dense_flow(dice, reduced_temperatures, mass_fluxes=(200, 1500)):
    """A fluid at 0.97 to 1.8 times its critical pressure; a third of the time, right beside it."""
    fluid = dice.one_of("CO2", "CO2", *CRITICAL)
    pressure, temperature = CRITICAL[fluid]
    channel, area = hardware.bore(dice)
    reduced = dice.share(0.97, 1.03) if dice.share() < 1 / 3 else dice.between(1.03, 1.8)
    flow = {"mass_flow": area * dice.between(*mass_fluxes), "inlet_pressure": reduced * pressure}
    flow["inlet_temperature"] = f"{temperature * dice.share(*reduced_temperatures)} K"
    channel["length"] = channel["diameter"] * dice.between(50, 800)
    return {"fluid": fluid, "channel": channel, "flow": flow}, temperature


def heater(dice):
    case, _ = _dense_flow(dice, (0.85, 0.98))
    power = case["flow"]["mass_flow"] * dice.between(1e4, 1.2e5)
    return tubesim.load_case(case | {"heating": {"power": power}})


def gas_cooler(dice):
    case, critical = _dense_flow(dice, (1.03, 1.25))
    stream = {"arrangement": dice.one_of("counter", "counter", "parallel", "cross")}
    stream |= {"mass_flow": case["flow"]["mass_flow"] * dice.between(0.6, 5), "specific_heat": 4000}
    stream |= {"inlet_temperature": f"{critical * dice.share(0.92, 1.01)} K"}
    return _served(case, stream | {"htc": dice.between(1e3, 2e4)})


def capillary(dice):
    """Between two vessels, from above the critical pressure into the dome. Many of them choke."""
    case, _ = _dense_flow(dice, (0.94, 1.05))
    case["channel"] = {"diameter": dice.between(5e-4, 2e-3), "length": dice.between(0.3, 4)}
    del case["flow"]["mass_flow"]
    case["flow"]["back_pressure"] = CRITICAL[case["fluid"]][0] * dice.share(0.15, 0.8)
    return tubesim.load_case(case)


def wet_coil(dice):
    fluid, diameter = dice.one_of("R134a", "R410A", "CO2"), dice.between(5e-3, 1e-2)
    evaporating = dice.share(258, 285)
    flow = {"mass_flow": math.pi * diameter**2 / 4 * dice.between(80, 400)}
    flow |= {"outlet_dew_temperature": evaporating, "inlet_quality": dice.share(0.05, 0.3)}
    air = {"arrangement": "cross", "fluid": "air", "face_velocity": dice.between(0.8, 3.5)}
    air |= {"inlet_temperature": evaporating + dice.share(6, 28)}
    air["relative_humidity"] = dice.share(0.3, 1.0)
    air["fins"] = {"kind": "plain", "material": "aluminium", "thickness": 1.2e-4, "rows": 2}
    air["fins"] |= {"pitch": dice.between(1.5e-3, 5e-3), "transverse_pitch": 0.025}
    air["fins"] |= {"longitudinal_pitch": 0.0217}
    channel = {"diameter": diameter, "length": dice.between(2, 10)}
    wall = {"thickness": 4e-4, "material": "copper"}
    return _served({"fluid": fluid, "channel": channel, "flow": flow, "wall": wall}, air)


def _served(case, stream):
    tables = {"secondary": {"outside": stream}, "heating": {"secondary": "outside"}}
    return tubesim.load_case(case | tables)


def unlike(first, second):
    """As `differences`, with the latent heat held to 1 % of the capacity."""
    found, one, other = differences(first, second), first.summary, second.summary
    latent = [each["latent_heat_rate"] or 0 for each in (one, other)]
    if abs(latent[0] - latent[1]) > 0.01 * abs(one["heat_rate"] or 0) + 1e-9:
        found["latent_heat_rate"] = latent
    return found


def cut_in_two(case, dice):
    first, segments = dice.share(0.05, 0.95), []
    for share in (first, 1 - first):
        segments.append({"channel": {"length": share * case.channel.length}})
        if case.heating:
            power = case.heating.power
            segments[-1]["heating"] = (
                {"power": share * power} if power else {"secondary": "outside"}
            )
    return case.updated({"heating": None, "channel.length": None, "segment": segments})


def on_a_finer_grid(case, dice):
    return case.updated({"solver.cells": 1600})


def nudged(case, dice):
    return case.updated({"channel.diameter": (1 + 1e-5) * case.channel.diameter})


KINDS = [heater, gas_cooler, capillary, wet_coil]


@pytest.mark.parametrize("count", SAMPLES)
@pytest.mark.parametrize("make", KINDS)
@pytest.mark.parametrize("changed", [cut_in_two, on_a_finer_grid, nudged])
def test_the_cut_the_grid_and_a_small_change_do_not_matter(changed, make, count):
    """Laws 1, 2 and 3; and 6, since none may fail to converge."""

    def law(make, dice):
        result = simulate(case := make(dice))
        return result.status, unlike(result, simulate(changed(case, dice)))

    # Far past dryout, the margin has a narrow dip just before the last liquid goes, which steps can
    # miss. And a choke right beside the critical point leaves its own pressure uncertain.
    known_share = 0.0 if changed is nudged else {wet_coil: 0.02, capillary: 0.01}.get(make, 0.0)
    assert_holds(law, make, count, seed=8, known_share=known_share)


@pytest.mark.parametrize("count", SAMPLES)
def test_more_heat_never_cools_the_hottest_wall_nor_raises_a_margin(count):
    """Law 4."""

    def law(make, dice):
        result = simulate(case := make(dice))
        before = result.summary
        after = simulate(case.updated({"heating.power": 1.2 * case.heating.power})).summary
        signs = {"max_wall_temperature": -1, "chf_ratio": 1, "dryout_margin": 1}
        return result.status, {
            name: (before[name], after[name])
            for name, sign in signs.items()
            if None not in (before[name], after[name])
            and sign * (after[name] - before[name]) > 1e-3
        }

    assert_holds(law, heater, count, seed=8)


@pytest.mark.parametrize("count", SAMPLES)
def test_no_supercritical_flow_is_faster_than_sound(count):
    """Law 5."""

    def law(make, dice):
        result = simulate(case := make(dice))
        above = result.profile["pressure"] > 1.003 * CRITICAL[case.fluid][0]
        state = "P", result.profile["pressure"][above], "H", result.profile["enthalpy"][above]
        limit = (
            PropsSI("D", *state, case.fluid) * PropsSI("A", *state, case.fluid)
            if above.any()
            else np.inf
        )
        return result.status, np.any(result.summary["mass_flux"] > limit)

    assert_holds(law, capillary, count, seed=8)


@pytest.mark.parametrize("count", SAMPLES)
def test_humid_air_leaves_no_colder_than_the_wall_and_keeps_some_water(count):
    """Law 5."""

    def law(make, dice):
        summary, profile = (result := simulate(make(dice))).summary, result.profile
        bounds = {
            "temperature": summary["secondary_outlet_temperature"]
            > profile["wall_temperature"].min(),
            "humidity": 0 < summary["secondary_outlet_relative_humidity"] <= 1,
            "latent heat": 0 <= summary["latent_heat_rate"] < summary["heat_rate"],
            "effectiveness": 0 < summary["effectiveness"] < 1.001,
        }
        return result.status, [name for name, holds in bounds.items() if not holds]

    assert_holds(law, wet_coil, count, seed=8)


def supercritical_circuit(number):
    """One of `matrix`, filled with CO2 at 73.3 to 110 bar. It is None if it has a charge."""
    if matrix.KINDS[number].boundary in ("sealed", "reservoir"):
        return None
    twin, dice = matrix.with_given_flow(number), hardware.Dice(8, number)
    key = next(key for key in ("inlet_pressure", "outlet_pressure") if key in twin.flow.given())
    changes = {"fluid": "CO2", f"flow.{key}": dice.one_of(73.3e5, 78e5, 90e5, 110e5)}
    if not twin.flow.loop:
        changes["flow.inlet_temperature"] = dice.share(285, 305)
    return twin.updated(changes)


@pytest.mark.parametrize("count", [8, pytest.param(160, marks=pytest.mark.survey)])
def test_circuits_of_every_kind_solve_above_the_critical_pressure(count):
    """Law 6. One whose flow is driven must find that of its twin."""
    failures = {}
    for number in range(count):
        if twin := supercritical_circuit(number):
            known = simulate(twin)
            wrong = known.message or differences(
                known, simulate(matrix.with_its_boundary(number, twin, known.summary))
            )
            if wrong:
                failures[number, *matrix.KINDS[number]] = wrong
    # Right beside the critical point, a conducting base may not settle.
    assert len(failures) <= 0.01 * count, failures
