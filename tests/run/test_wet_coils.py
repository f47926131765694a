"""Coils in humid air."""

import json

import numpy as np
import pytest
from CoolProp.HumidAirProp import HAPropsSI

import tubesim
from tubesim import InputError, load_case, load_example, simulate, sweep
from tubesim.fluids import psychrometrics
from tubesim.run import heating

AIR = "heating.secondary"
COIL = load_example("wet_evaporator")
ATMOSPHERE = 101325.0


def codes(result):
    return {warning.code for warning in result.warnings}


def reference_coil(monkeypatch, humidity):
    """h = 60 on 6.8 m², 95 % of it fins, 1 K/kW from their root to a refrigerant at 5 °C.

    No keys give a surface by its h and its fins, so the fins are put in by hand.
    """
    modulus = 11.5e-3 * np.sqrt(2 * 60 / (200 * 0.12e-3))
    efficiency = 1 - 0.95 * (1 - np.tanh(modulus) / modulus)
    fins, of_air = {"outer_fin_share": 0.95, "outer_fin_modulus": modulus}, heating._humid_terms
    monkeypatch.setattr(heating, "_humid_terms", lambda outside: of_air(outside) | fins)
    tubesim.register(lambda p: 1000 / (np.pi * p.diameter), "boiling", id="one_kelvin_a_kilowatt")
    air = {"arrangement": "cross", "fluid": "air", "mass_flow": 0.27, "inlet_temperature": 300.15}
    air |= {"conductance": efficiency * 60 * 6.8, "relative_humidity": humidity}
    return {
        "fluid": "R134a",
        "channel": {"diameter": 0.1, "length": 1},
        "flow": {"mass_flow": 0.2, "inlet_saturation_temperature": 278.15, "inlet_quality": 0.2},
        "heating": {"secondary": air},
        "models": {"boiling": "one_kelvin_a_kilowatt", "dryout": "none", "chf": "none"},
        "solver": {"cells": 4},
    }


# From a separate program on CoolProp's humid air.
@pytest.mark.plain
@pytest.mark.parametrize(
    ("humidity", "heat", "celsius", "condensate"),
    [(0.7, 6187.8, 16.527, 1.2882), (0.36, 3772.2, 13.931, 0.0667), (0.2, 3641.9, 13.704, 0)],
)
def test_the_reference_coils_are_met(monkeypatch, own_models, humidity, heat, celsius, condensate):
    summary = simulate(reference_coil(monkeypatch, humidity)).summary
    assert summary["heat_rate"] == pytest.approx(heat, rel=2e-3)
    assert summary["secondary_outlet_temperature"] - 273.15 == pytest.approx(celsius, abs=0.03)
    assert summary["condensate_flow"] * 1e3 == pytest.approx(condensate, abs=0.003)


def imbalances(case, summary):
    """Of the air's enthalpy and of its water, by CoolProp, each over what the air gives up."""
    air = case.heating.secondary
    key = next(
        k for k in ("relative_humidity", "wet_bulb_temperature", "dew_point") if k in air.given()
    )
    given = {"relative_humidity": "R", "wet_bulb_temperature": "B", "dew_point": "D"}[key]
    pressure = "P", air.pressure or ATMOSPHERE
    inlet = "T", air.inlet_temperature, given, air.given()[key], *pressure
    leaves = summary["secondary_outlet_temperature"], summary["secondary_outlet_relative_humidity"]
    outlet = "T", leaves[0], "R", leaves[1], *pressure
    heat, water = (
        summary["secondary_mass_flow"] * (HAPropsSI(name, *inlet) - HAPropsSI(name, *outlet))
        for name in "HW"
    )
    return summary["heat_rate"] / heat - 1, summary["condensate_flow"] / water - 1


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {f"{AIR}.relative_humidity": 0.7},
        {f"{AIR}.relative_humidity": 1.0},  # it would leave beyond saturation
        {f"{AIR}.dew_point": 292.0, f"{AIR}.inlet_temperature": 308.0},
        {f"{AIR}.relative_humidity": 0.6, f"{AIR}.pressure": 0.8e5},
        {f"{AIR}.relative_humidity": 0.8, "flow.mass_flow": 0.02},  # it superheats
        {f"{AIR}.relative_humidity": 0.8, f"{AIR}.htc": 60, f"{AIR}.mass_flow": 0.05},  # bare
        {f"{AIR}.relative_humidity": 0.85, f"{AIR}.inlet_temperature": 275.0}
        | {"flow.outlet_dew_temperature": 263.0},
    ],
)
def test_the_air_gives_up_the_heat_and_the_water(changes):
    summary = simulate(case := COIL.updated(changes)).summary
    assert imbalances(case, summary) == pytest.approx((0, 0), abs=1e-3)
    assert summary["latent_heat_rate"] / summary["condensate_flow"] == pytest.approx(2.52e6, 0.015)
    assert 0 < summary["effectiveness"] < 1


def test_a_face_velocity_carries_the_dry_air_of_its_humid_volume():
    dry, humid = (
        simulate(COIL.updated({f"{AIR}.relative_humidity": each})).summary["secondary_mass_flow"]
        for each in (0, 0.9)
    )
    volumes = [HAPropsSI("Vda", "T", 300.15, "P", ATMOSPHERE, "R", each) for each in (0, 0.9)]
    assert humid / dry == pytest.approx(volumes[0] / volumes[1], rel=3e-4)


def test_the_capacity_rises_without_a_jump_through_the_dew_point():
    rows = sweep(COIL, {f"{AIR}.relative_humidity": np.linspace(0, 0.6, 601)})
    heat, condensate = rows["heat_rate"].to_numpy(), rows["condensate_flow"].to_numpy()
    assert condensate[300] == 0 < condensate[-1] and heat[-1] > 1.3 * heat[0]
    assert np.diff(heat).min() > 0 and np.diff(heat).max() < 0.003 * heat[0]
    alone = simulate(COIL.updated({f"{AIR}.relative_humidity": 0.5})).summary
    assert heat[500] == pytest.approx(alone["heat_rate"], rel=1e-12)


def test_no_humidity_gives_the_dry_coil():
    dry = simulate(COIL.updated({f"{AIR}.relative_humidity": 0})).summary
    plain = {"arrangement": "cross", "inlet_temperature": 300.15}
    plain |= {"mass_flow": dry["secondary_mass_flow"], "conductance": 30}
    air = plain | {"fluid": "air", "relative_humidity": 0}
    gas = plain | {"specific_heat": HAPropsSI("C", "T", 300.15, "P", ATMOSPHERE, "R", 0)}
    heats = [simulate(COIL.updated({AIR: each})).summary["heat_rate"] for each in (air, gas)]
    assert heats[0] == pytest.approx(heats[1], rel=1e-4)
    assert dry["latent_heat_rate"] == dry["condensate_flow"] == 0


def test_air_without_a_humidity_is_a_rooms_and_says_so_if_it_condenses():
    result = simulate(case := COIL.updated({f"{AIR}.wet_bulb_temperature": None}))
    half, dry = (simulate(case.updated({f"{AIR}.relative_humidity": each})) for each in (0.5, 0))
    assert result.summary == half.summary and "humidity_assumed" not in codes(half)
    (warning,) = (each for each in result.warnings if each.code == "humidity_assumed")
    assert f"would be {dry.summary['heat_rate']:.0f} W" in warning.message
    hot = case.updated({f"{AIR}.inlet_temperature": 313.15})
    dew_point = HAPropsSI("D", "T", 300.15, "P", ATMOSPHERE, "R", 0.5)
    assert simulate(hot).summary["latent_heat_rate"] == pytest.approx(
        simulate(hot.updated({f"{AIR}.dew_point": dew_point})).summary["latent_heat_rate"], rel=0.01
    )
    assert "humidity_assumed" not in codes(simulate(load_example("air_condenser")))


def test_passes_that_share_the_air_mix_it():
    stream = COIL.to_dict()["heating"]["secondary"]
    del stream["wet_bulb_temperature"]
    pieces = [{"channel": {"length": z}, "heating": {"secondary": "air"}} for z in (2, 4)]
    changes = {"heating": None, "channel.length": None, "segment": pieces}
    cut = simulate(COIL.updated(changes | {"secondary": {"air": stream}}))
    whole = simulate(COIL.updated({AIR: stream})).summary
    for name in ("latent_heat_rate", "condensate_flow", "secondary_outlet_relative_humidity"):
        assert cut.summary[name] == pytest.approx(whole[name], rel=1e-3)
    assert "In dry air" in next(w.message for w in cut.warnings if w.code == "humidity_assumed")


@pytest.mark.parametrize(
    ("evaporating", "celsius", "humidity", "frosts"),
    [(-10, 2, 0.85, True), (-10, 2, 0.2, False), (-1, 27, 0.7, False)],
)
def test_frost_needs_a_surface_below_freezing_and_below_the_frost_point(
    evaporating, celsius, humidity, frosts
):
    changes = {"flow.outlet_dew_temperature": evaporating + 273.15, "flow.mass_flow": 0.09}
    changes |= {f"{AIR}.inlet_temperature": celsius + 273.15, f"{AIR}.relative_humidity": humidity}
    assert ("frost" in codes(simulate(COIL.updated(changes)))) == frosts


def test_air_along_a_cold_tube_says_that_it_is_taken_as_dry():
    air = {"arrangement": "counter", "fluid": "air", "mass_flow": 0.05, "htc": 80}
    case = COIL.updated({AIR: air | {"inlet_temperature": 300.15}})
    assert "humidity_ignored" in codes(simulate(case))
    assert "humidity_ignored" not in codes(simulate(case.updated({f"{AIR}.relative_humidity": 0})))


def test_a_result_from_before_air_had_a_humidity_runs_again_dry(tmp_path):
    dry = simulate(COIL.updated({f"{AIR}.relative_humidity": 0}))
    dry.save(tmp_path)
    stored = json.loads((file := tmp_path / "result.json").read_text())
    del stored["summary"]["condensate_flow"]
    del stored["case"]["heating"]["secondary"]["relative_humidity"]
    file.write_text(json.dumps(stored))
    assert simulate(tubesim.load_result(file).case).summary == dry.summary


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"relative_humidity": 1.2}, "relative_humidity", "1"),
        ({"wet_bulb_temperature": 305}, "wet_bulb_temperature", "beyond saturation"),
        ({"dew_point": 305}, "dew_point", "beyond saturation"),
        ({"wet_bulb_temperature": 275}, "wet_bulb_temperature", "below that of dry air"),
        ({"relative_humidity": 0.5, "inlet_temperature": 450}, "relative_humidity", "steam"),
        ({"fluid": "nitrogen"}, "wet_bulb_temperature", "applies only to air"),
        ({"arrangement": "counter", "htc": 50, "mass_flow": 1}, "wet_bulb_temperature", "cross"),
    ],
)
def test_a_humidity_that_cannot_be_is_refused(changes, key, words):
    with pytest.raises(InputError, match=words) as raised:
        COIL.updated({f"{AIR}.{name}": value for name, value in changes.items()})
    assert raised.value.key == f"{AIR}.{key}"


def test_two_humidities_are_refused():
    case = COIL.to_dict()
    case["heating"]["secondary"]["dew_point"] = 280.0
    with pytest.raises(InputError, match="dew_point"):
        load_case(case)


@pytest.mark.parametrize("pressure", [0.7e5, ATMOSPHERE, 8e5])
def test_saturated_air_is_coolprops(pressure):
    t = np.linspace(243.15, 333.15, 19)
    exact = [HAPropsSI("W", "T", each, "P", pressure, "R", 1) for each in t]
    assert psychrometrics.saturated_ratio(t, pressure) == pytest.approx(exact, rel=1e-3)
