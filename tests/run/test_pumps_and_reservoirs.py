"""Pumps, reservoirs and volumes among the segments."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import tubesim
from tubesim import InputError, simulate

FLAT = {"volume_flow": ["0 L/min", "10 L/min"], "pressure_drop": ["2 bar", "2 bar"]}
FALLING = {"volume_flow": ["0 L/min", "1.2 L/min"], "pressure_drop": ["1 bar", "0 bar"]}
WATER = {"fluid": "Water", "arrangement": "counter", "mass_flow": 0.08, "htc": 6000}


def pipe(name, diameter, length, inclination=0, **more):
    channel = {"diameter": diameter, "length": length, "inclination": inclination}
    return {"name": name, "channel": channel, **more}


def loop(pump, **flow):
    return tubesim.load_case(
        {
            "fluid": "R134a",
            "flow": {"loop": True, **flow},
            "segment": [
                {"name": "pump", "pump": pump},
                pipe("supply", 6e-3, 1.2, 90),
                {"name": "orifice", "orifice_diameter": 1.6e-3},
                pipe("heater", 5e-3, 1.0, heating={"power": 600}),
                pipe(
                    "condenser", 8e-3, 4, heating={"secondary": WATER | {"inlet_temperature": 298}}
                ),
                {"name": "tank", "reservoir": {"volume": "2 L", "height": 0.2}},
                pipe("downcomer", 12e-3, 1.0, -90),
            ],
        }
    )


SEALED = loop({"curve": FALLING, "efficiency": 0.3, "npsh_required": "0.5 m"}, charge="1.4 kg")


@pytest.mark.plain
def test_a_pump_below_a_reservoir_has_the_suction_head_and_the_heat_of_the_definitions():
    """Saturated R134a at 35 °C, 1 m above a pump of 2 bar with an efficiency of 0.3."""
    result = simulate(
        {
            "fluid": "R134a",
            "flow": {"mass_flow": 1e-3, "inlet_saturation_temperature": "35 C", "inlet_quality": 0},
            "segment": [
                {"name": "tank", "reservoir": {"volume": "2 L", "height": 0.2}},
                pipe("downcomer", 0.03, 0.897, -90),
                {"name": "pump", "pump": {"curve": FLAT, "efficiency": 0.3}},
            ],
        }
    )
    tank, pump = result.part("tank").summary, result.part("pump").summary
    assert tank["charge"] == approx(1.2109, rel=1e-3) and tank["fill_fraction"] == 0.5
    assert pump["npsh_available"] == approx(0.998, rel=5e-3)
    assert pump["pump_input_power"] / 1e-3 == approx(571.0, rel=5e-3)
    assert pump["outlet_temperature"] - pump["inlet_temperature"] == approx(0.402, rel=1e-2)


def test_a_faster_pump_follows_the_affinity_laws():
    def flow(**pump):
        line = [{"pump": {"curve": FALLING, **pump}}, {"kv": 0.05}, pipe("wide", 0.05, 0.01)]
        flow = {"inlet_pressure": 2e5, "inlet_temperature": 300, "back_pressure": 2e5}
        return simulate({"fluid": "Water", "flow": flow, "segment": line}).summary["mass_flow"]

    # 1 - Q / 1.2 = 0.9966 (Q / 0.8333)² in bar and L/min
    a = 0.9966 / (0.05 / 0.06) ** 2
    expected = (math.sqrt(1 / 1.2**2 + 4 * a) - 1 / 1.2) / (2 * a) * 0.9966 / 60
    assert flow() == approx(expected, rel=1e-3)
    assert flow(speed=1.5) == approx(1.5 * expected, rel=1e-3)


def test_a_sealed_loop_closes_in_mass_and_in_energy_with_the_pumps_heat():
    result = simulate(SEALED.updated({"solver.cells": 10}))
    summary, tank = result.summary, result.part("tank").summary
    assert summary["charge"] == approx(1.4, rel=1e-5) and 0 < summary["fill_fraction"] < 1
    assert summary["heat_rejected"] == approx(600 + summary["pump_input_power"], rel=1e-5)
    assert summary["pressure_drop"] == approx(0, abs=1) and result.within_limits is None
    assert tank["inlet_quality"] == approx(0, abs=1e-5)
    liquid, vapour = (PropsSI("D", "P", tank["inlet_pressure"], "Q", x, "R134a") for x in (0, 1))
    assert tank["charge"] == approx(
        2e-3 * (vapour + tank["fill_fraction"] * (liquid - vapour)), 1e-3
    )
    assert summary["npsh_available"] == approx(1.0 + 0.2 * tank["fill_fraction"], abs=0.02)


def test_the_level_rises_with_the_load_while_the_charge_stays():
    runs = tubesim.sweep(SEALED, {"segment.heater.heating.power": [200, 600, 1000]})
    assert runs["fill_fraction"].is_monotonic_increasing and runs["fill_fraction"].nunique() == 3
    assert list(runs["charge"]) == approx([1.4] * 3, rel=1e-5)
    assert runs["fill_fraction"][1] == approx(simulate(SEALED).summary["fill_fraction"], rel=1e-5)


def test_the_charge_sets_only_the_level_until_the_reservoir_floods_or_empties():
    low, high, flooded, empty = (
        simulate(SEALED.updated({"flow.charge": charge})) for charge in (1.0, 2.0, 2.7, 0.2)
    )
    assert high.summary["inlet_pressure"] == approx(low.summary["inlet_pressure"], rel=3e-3)
    assert flooded.summary["fill_fraction"] == approx(1, abs=1e-5)
    assert flooded.part("tank").summary["inlet_quality"] < -1e-3
    assert empty.summary["fill_fraction"] == approx(0, abs=1e-5) and empty.within_limits is False


def test_a_pump_that_lacks_suction_head_fails_the_design():
    result = simulate(SEALED.updated({"segment.pump.pump.npsh_required": "2 m"}))
    assert result.within_limits is False and result.summary["npsh_margin"] < -0.8
    assert "pump_cavitates" in [warning.code for warning in result.warnings]


@pytest.mark.parametrize("fixed_by", ["charge", "inlet_pressure", "outlet_pressure"])
def test_a_pump_without_a_curve_delivers_the_flow_that_the_curve_gave(fixed_by):
    sealed = simulate(SEALED).summary
    flow = {"mass_flow": sealed["mass_flow"], fixed_by: sealed[fixed_by]}
    found = simulate(loop({"efficiency": 0.3}, **flow)).summary
    for name in ("pump_pressure_rise", "pump_input_power", "heat_rejected", "inlet_pressure"):
        assert found[name] == approx(sealed[name], rel=5e-3), name
    assert found["heat_rejected"] == approx(600 + found["pump_input_power"], rel=1e-5)
    assert found["pressure_drop"] == approx(0, abs=1e-6)


def test_the_pumping_power_of_a_loop_is_what_its_pump_gives_the_flow():
    """The loop's own `pressure_drop` is 0, so that cannot be what it is worked out from."""
    result = simulate(loop({"efficiency": 0.3}, mass_flow=0.01, charge=1.4))
    summary = result.summary
    density = PropsSI("D", "P", summary["inlet_pressure"], "H", summary["inlet_enthalpy"], "R134a")
    hydraulic = 0.01 * summary["pump_pressure_rise"] / density
    assert summary["pumping_power"] == approx(hydraulic, 1e-3)
    assert result.part("pump").summary["pumping_power"] == approx(hydraulic, 1e-3)
    assert summary["pump_input_power"] == approx(hydraulic / 0.3, 1e-3)


def test_an_empty_table_is_an_ideal_pump_and_is_written_back(tmp_path):
    case = loop({}, mass_flow=0.01, charge=1.4)
    (path := tmp_path / "loop.toml").write_text(case.to_toml(), "utf-8")
    assert tubesim.load_case(path) == case and case.to_dict()["segment"][0]["pump"] == {}
    summary = simulate(case).summary
    density = PropsSI("D", "P", summary["inlet_pressure"], "H", summary["inlet_enthalpy"], "R134a")
    assert summary["pump_input_power"] == approx(
        0.01 * summary["pump_pressure_rise"] / density, 1e-3
    )


def test_a_volume_adds_its_fluid_to_the_charge():
    line = [{"kv": 1.0}, pipe("tube", 5e-3, 1.0)]
    case = {"fluid": "Water", "flow": {"mass_flow": 0.01, "inlet_pressure": 2e5}}
    case["flow"]["inlet_temperature"] = 300
    held = [line[0] | {"volume": "0.1 L"}, {"volume": "0.2 L"}, line[1]]
    plain, more = (simulate(case | {"segment": each}).summary for each in (line, held))
    assert more["charge"] - plain["charge"] == approx(0.3e-3 * 996.6, rel=1e-3)
    assert more["pressure_drop"] == approx(plain["pressure_drop"])


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"flow.mass_flow": 0.01}, "flow.mass_flow"),
        ({"segment.pump.pump.curve": None}, "segment.pump.pump.curve"),
        ({"segment.pump.pump.efficiency": 40}, "segment.pump.pump.efficiency"),
        ({"segment.pump.pump.curve.pressure_drop": [1e5]}, "segment.pump.pump.curve.volume_flow"),
        ({"segment.pump.heating.power": 5}, "segment.pump.heating"),
        ({"segment.tank.reservoir.fill_fraction": 0.3}, "segment.tank.reservoir.fill_fraction"),
        ({"segment.tank.reservoir.height": 0.1}, "segment.tank.reservoir.height"),
        ({"segment.tank.reservoir.volume": None}, "segment.tank.reservoir.volume"),
        ({"flow.charge": "5 kg"}, "flow.charge"),
    ],
)
def test_bad_input_is_refused_by_its_key(changes, key):
    with pytest.raises(InputError) as refusal:
        simulate(SEALED.updated(changes))
    assert refusal.value.key == key
