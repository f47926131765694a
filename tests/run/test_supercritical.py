"""Runs above the critical pressure, and through it."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import tubesim
from tubesim import InputError, load_case, simulate, sweep


def tube(diameter, length, mass_flow, bar, celsius, **tables):
    flow = {"mass_flow": mass_flow, "inlet_pressure": bar * 1e5}
    flow["inlet_temperature"] = celsius + 273.15
    channel = {"diameter": diameter, "length": length}
    return load_case({"fluid": "CO2", "channel": channel, "flow": flow, **tables})


WATER = {"arrangement": "counter", "mass_flow": 0.025, "inlet_temperature": 293.15}
WATER |= {"specific_heat": 4180, "htc": 5000}
WALL = {"outer_diameter": 8e-3, "conductivity": 390}
COOLER = tube(6e-3, 8, 0.02, 100, 100, wall=WALL, heating={"secondary": WATER})
IN_AIR = tube(
    4e-3, 12, 0.01, 90, 90, heating={"ambient": {"temperature": 303.15, "conductance": 12}}
)
HEATED = tube(4e-3, 2, 0.01, 80, 20, heating={"heat_flux": 5e4})
CAPILLARY = tube(1e-3, 3, 7.5e-3, 100, 35)


def codes(result):
    return {warning.code for warning in result.warnings}


# From a separate solver on CoolProp: the heat, the drop, and in °C the outlet, the bulk and the
# wall halfway, and the wall at the outlet.
@pytest.mark.parametrize(
    ("case", "heat", "drop", "celsius"),
    [
        (COOLER, -4665.8, 13691, [29.748, 50.318, 46.008, 23.484]),
        (IN_AIR, -1911.1, 43827, [36.060, 41.394, 40.360, 35.251]),
        (HEATED, 1256.6, 6532, [35.979, 33.348, 39.153, 43.633]),
    ],
)
def test_the_reference_runs_are_met(case, heat, drop, celsius):
    summary, profile = (result := simulate(case)).summary, result.profile
    assert summary["heat_rate"] == pytest.approx(heat, rel=2e-4)
    assert summary["pressure_drop"] == pytest.approx(drop, rel=2e-3)
    halfway = [
        np.interp(case.channel.length / 2, profile["z"], profile[name])
        for name in ("fluid_temperature", "wall_temperature")
    ]
    found = [summary["outlet_temperature"], *halfway, profile["wall_temperature"][-1]]
    assert np.array(found) - 273.15 == pytest.approx(celsius, abs=0.02)


def test_what_needs_saturation_is_null():
    summary, profile = (result := simulate(COOLER)).summary, result.profile
    words = ("quality", "saturation", "subcooling", "superheat", "dryout", "chf", "mean_htc")
    zones = ("liquid_", "two_phase_", "vapour_", "condensation_")
    named = [name for name in summary if name.startswith(zones) or any(w in name for w in words)]
    assert len(named) > 20 and [name for name in named if summary[name] is not None] == []
    assert set(profile["zone"]) == set(profile["flow_regime"]) == {"supercritical"}
    assert np.isnan([profile["quality"], profile["void_fraction"]]).all()
    assert profile["pseudo_critical_temperature"][0] == pytest.approx(318.16, abs=0.02)
    assert result.published_models["supercritical"] == ("dang_hihara_2004",)


def test_the_pinch_of_a_gas_cooler_lies_inside_wherever_the_tube_is_cut():
    case = tubesim.load_example("gas_cooler")
    summary, profile = (result := simulate(case)).summary, result.profile
    difference = profile["fluid_temperature"] - profile["secondary_temperature"]
    assert summary["pinch"] == pytest.approx(difference.min(), abs=0.01)
    assert summary["pinch"] < min(difference[[0, -1]]) - 1
    assert summary["pinch_position"] == pytest.approx(profile["z"][difference.argmin()], abs=0.15)
    stream = case.to_dict()["heating"]["secondary"]
    pieces = [{"channel": {"length": z}, "heating": {"secondary": "water"}} for z in (3, 11)]
    changes = {"heating": None, "channel.length": None, "segment": pieces}
    cut = simulate(case.updated(changes | {"secondary": {"water": stream}})).summary
    assert cut["pinch_position"] == pytest.approx(summary["pinch_position"], abs=0.3)


@pytest.mark.parametrize("name", ["tube_in_tube", "air_condenser", "coil_condenser"])
def test_each_kind_of_condenser_serves_as_a_gas_cooler(name):
    case = tubesim.load_example(name)
    changes = {"fluid": "CO2", "flow.inlet_pressure": 95e5, "flow.inlet_temperature": 363.15}
    summary = (result := simulate(case.updated(changes))).summary
    assert result.status == "ok", result.message
    ends = [
        PropsSI("H", "P", summary[f"{end}_pressure"], "T", summary[f"{end}_temperature"], "CO2")
        for end in ("inlet", "outlet")
    ]
    assert summary["heat_rate"] == pytest.approx(summary["mass_flow"] * np.diff(ends)[0], rel=1e-3)
    assert 0 < summary["effectiveness"] <= 1 and summary["two_phase_heat_fraction"] is None


def test_a_gas_cooler_turns_into_a_condenser_with_no_jump():
    pressure = np.linspace(60e5, 100e5, 401)
    rows = sweep(COOLER, {"flow.inlet_pressure": pressure})
    assert set(rows["status"]) == {"ok"}
    assert rows["heat_rate"].pct_change().abs().max() < 0.005
    assert rows["pressure_drop"].pct_change().abs().max() < 0.03
    for row in (0, 130, 135, 141, 400):
        alone = simulate(COOLER.updated({"flow.inlet_pressure": pressure[row]}))
        assert rows["heat_rate"][row] == pytest.approx(alone.summary["heat_rate"], rel=1e-12)
        assert ("near_critical" in codes(alone)) == (row in (135, 141))


def test_a_capillary_takes_the_flow_into_the_dome_at_constant_enthalpy():
    summary, profile = (result := simulate(CAPILLARY)).summary, result.profile
    assert result.status == "ok" and summary["inlet_quality"] is None
    enthalpy = PropsSI("H", "P", 100e5, "T", 308.15, "CO2")
    exact = PropsSI("Q", "P", summary["outlet_pressure"], "H", enthalpy, "CO2")
    assert 0 < exact < 1 and summary["outlet_quality"] == pytest.approx(exact, abs=1e-3)
    flashes_at = np.interp(summary["saturation_position"], profile["z"], profile["pressure"])
    assert PropsSI("H", "P", flashes_at, "Q", 0, "CO2") == pytest.approx(enthalpy, abs=100)


def test_an_outlet_pressure_finds_its_supercritical_inlet():
    twin = CAPILLARY.updated(
        {"flow.outlet_pressure": simulate(CAPILLARY).summary["outlet_pressure"]}
    )
    assert simulate(twin).summary["inlet_pressure"] == pytest.approx(100e5, rel=1e-5)
    rows = sweep(twin, {"flow.mass_flow": [1e-3, 7.5e-3]})
    assert rows["inlet_pressure"][0] < 73e5 and rows["inlet_pressure"][1] == pytest.approx(
        100e5, 1e-5
    )


def test_a_valve_lets_the_flow_down_into_the_dome():
    segments = [{"channel": {"length": 0.1}}, {"kv": 0.008}, {"channel": {"length": 0.1}}]
    changes = {"channel": {"diameter": 4e-3}, "flow.back_pressure": 35e5, "segment": segments}
    summary = (result := simulate(CAPILLARY.updated(changes))).summary
    exact = PropsSI("Q", "P", 35e5, "H", PropsSI("H", "P", 100e5, "T", 308.15, "CO2"), "CO2")
    assert result.status == "ok" and summary["outlet_quality"] == pytest.approx(exact, abs=1e-3)
    assert summary["saturation_position"] == pytest.approx(0.1)


def test_the_weight_of_a_downflow_takes_it_above_the_critical_pressure():
    case = tube(0.02, 100, 0.01, 70, 10).updated({"channel.inclination": -90})
    result = simulate(case)
    density = PropsSI("D", "P", 74.5e5, "T", 283.4, "CO2")
    assert -result.summary["pressure_drop"] == pytest.approx(density * 9.80665 * 100, rel=3e-3)
    assert result.profile["zone"][[0, -1]].tolist() == ["liquid", "supercritical"]


def test_a_reservoir_is_full_of_the_one_phase():
    segments = [{"channel": {"length": 0.1}}, {"reservoir": {"volume": 2e-3, "height": 0.3}}]
    result = simulate(IN_AIR.updated({"heating": None, "segment": segments}))
    density = PropsSI("D", "P", 90e5, "T", 363.15, "CO2")
    assert result.segments[1]["charge"] == pytest.approx(2e-3 * density, rel=1e-3)


def test_a_detector_line_starts_warm(shared):
    result = simulate(shared / "cases/systems/co2_warm_start.toml")
    assert result.status == "ok" and 80e5 < result.summary["inlet_pressure"] < 86e5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "Light fluid gathers"),
        ({"channel.inclination": 90, "flow.mass_flow": 3e-3}, "Buoyancy"),
        ({"channel.inclination": 90, "flow.mass_flow": 0.03}, None),
        ({"channel.inclination": -90, "flow.mass_flow": 3e-3}, None),
        ({"heating.heat_flux": -1e4}, None),
    ],
)
def test_deterioration_is_warned_of_where_its_cause_is(changes, words):
    result = simulate(HEATED.updated({"channel.length": 1.5} | changes))
    found = [each.message for each in result.warnings if each.code == "deteriorated_heat_transfer"]
    assert result.status == "ok" and (words in " ".join(found) if words else not found)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"flow.inlet_subcooling": 5}, "flow.inlet_pressure", "subcooling has no meaning"),
        ({"flow.inlet_quality": 0.5}, "flow.inlet_pressure", "inlet_temperature or flow.inlet_en"),
        ({"flow.inlet_superheat": 5, "flow.outlet_pressure": 9e6}, "flow.outlet_pressure", "super"),
        ({"fluid": "R410A"}, "flow.inlet_pressure", "R410A is a blend"),
        ({"flow.inlet_pressure": 5e7}, "flow.inlet_pressure", "ends at 442.6 bar"),
        ({"flow.inlet_temperature": 900}, "flow.inlet_temperature", "hotter than"),
        (
            {"flow.inlet_saturation_temperature": 320},
            "flow.inlet_saturation_temperature",
            "give flow.inlet_pressure",
        ),
    ],
)
def test_a_state_that_does_not_exist_is_refused(changes, key, words):
    with pytest.raises(InputError, match=words) as raised:
        simulate(HEATED.updated(changes))
    assert raised.value.key == key


def test_a_plug_in_that_reads_the_flux_is_given_the_one_that_it_passes(own_models):
    @tubesim.register("supercritical")
    def mine(p):
        return 500 * tubesim.power(p.heat_flux, 0.25) * p.rho_wall / p.rho

    profile = simulate(IN_AIR.updated({"models.supercritical": "mine"})).profile
    wall, bulk = (
        PropsSI("D", "P", profile["pressure"], "T", profile[f"{name}_temperature"], "CO2")
        for name in ("wall", "fluid")
    )
    assert profile["htc"] == pytest.approx(
        500 * (-profile["heat_flux"]) ** 0.25 * wall / bulk, 2e-3
    )


def test_a_plug_in_without_a_value_is_named(own_models):
    tubesim.register(lambda p: -p.k_wall, "supercritical", id="negative")
    with pytest.raises(InputError, match='supercritical plug-in "negative" returned -0'):
        simulate(HEATED.updated({"models.supercritical": "negative"}))


def test_compare_takes_the_supercritical_models():
    found = tubesim.compare(COOLER, models=["recommended", "gnielinski"])
    ours, plain = (
        found.results[id].summary["heat_rate"] for id in ("recommended", "gnielinski_1976")
    )
    assert found.kind == "supercritical" and 1 - plain / ours == pytest.approx(0.010, abs=0.001)


def test_a_saved_run_opens_whole(tmp_path):
    (result := simulate(COOLER)).save(tmp_path)
    again = tubesim.load_result(tmp_path)
    assert again.summary == result.summary and "Dang and Hihara" in tubesim.cite(COOLER)


def test_the_figures_draw_the_pseudo_critical_line(tmp_path, cli):
    result = simulate(COOLER)
    labels = [line.get_label() for axes in result.plot().axes for line in axes.lines]
    drawn = result.plot_pressure_enthalpy().axes[0].lines
    (line,) = (line for line in drawn if line.get_label() == "pseudo-critical")
    enthalpy = np.interp(100, line.get_ydata(), line.get_xdata()) * 1e3
    assert "Pseudo-critical" in labels
    assert enthalpy == pytest.approx(PropsSI("H", "P", 100e5, "T", 318.16, "CO2"), abs=200)
    (tmp_path / "case.toml").write_text(cli("example", "gas_cooler").out)
    assert "no regimes" in cli("map", tmp_path / "case.toml", "--out", tmp_path).err
    page = tmp_path / "page.html"
    assert cli("report", tmp_path / "case.toml", "--out", page, "--compare", "none").status == 0
    assert "pseudo-critical" in page.read_text(encoding="utf-8")


@pytest.mark.plain
@pytest.mark.parametrize("bar", [73.5, 80])
def test_a_short_tube_is_cooled_alike_with_and_without_a_tolerance(bar):
    case = IN_AIR.updated({"flow.inlet_pressure": bar * 1e5, "flow.inlet_temperature": 311})
    case = case.updated(
        {"channel.length": 1, "solver.cells": 10, "heating.ambient.temperature": 280}
    )
    plain, controlled = (
        simulate(case.updated({"solver.tolerance": each})) for each in (None, 1e-2)
    )
    assert controlled.summary["heat_rate"] == pytest.approx(plain.summary["heat_rate"], rel=0.01)
