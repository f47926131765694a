"""Flashing and choking in orifices, short tubes and valves, and how many a fitting stands for."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import tubesim
from tubesim import InputError, load_case, simulate
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.load import load_fluid, with_supercritical
from tubesim.solver.components.expansion import EXPANSION, expand
from tubesim.views.run.summary import summary_text


def line(fitting, fluid="R134a", bore=0.02, **flow):
    return load_case(
        {
            "fluid": fluid,
            "channel": {"diameter": bore, "length": 1e-3},
            "flow": flow,
            "segment": [{}, {"name": "it"} | fitting, {}],
        }
    )


def flow_through(fitting, **keys):
    result = simulate(line(fitting, **keys))
    assert result.status == "ok", result.message
    return result.summary["mass_flow"]


def codes(result):
    return {warning.code for warning in result.warnings}


# The check values are from a separate program, which integrates the same model on CoolProp itself.
@pytest.mark.parametrize(
    ("fluid", "bar", "given", "value", "flux", "throat"),
    [
        ("R134a", 12, "subcooling", 10.0, 27222, 8.51),
        ("R134a", 12, "quality", 0.0, 16894, 9.88),
        ("R134a", 12, "quality", 0.05, 11470, 9.61),
        ("R134a", 12, "quality", 0.3, 7558, 8.09),
        ("water", 10, "quality", 0.0, 14906, 7.99),
        ("CO2", 100, "temperature", 308.15, 66449, 64.8),
    ],
)
def test_the_critical_flux_and_its_pressure(fluid, bar, given, value, flux, throat):
    loaded, lane = load_fluid(fluid), np.zeros(1, EXPANSION)
    table = (with_supercritical(loaded) if 1e5 * bar > loaded.p_crit else loaded).table
    lane["inlet_pressure"], lane["lowest_pressure"] = 1e5 * bar, table.constants["p_min"]
    inlet = states_at(table, lane["inlet_pressure"], given, np.array([value]))
    lane["inlet_enthalpy"], lane["mass_flux"], lane["flux_sought"] = inlet["enthalpy"], 1e9, 1e9
    expand(lane, table)
    assert lane["highest_flux"][0] == approx(flux, rel=1e-3)
    assert lane["throat_pressure"][0] == approx(1e5 * throat, rel=1e-2)


@pytest.mark.parametrize(("bar", "grams"), [(11.5, 10.495), (10, 19.440), (9, 19.513), (4, 19.513)])
def test_a_valve_flashes_and_then_chokes(bar, grams):
    case = line({"kv": 0.05}, inlet_pressure=12e5, inlet_subcooling=5, back_pressure=1e5 * bar)
    result = simulate(case)
    assert result.summary["mass_flow"] == approx(1e-3 * grams, rel=2e-3)
    assert result.summary["outlet_pressure"] == approx(1e5 * bar, rel=1e-5)
    assert codes(result) == ({"critical_flow"} if bar < 10 else set())


def test_a_choked_valves_flow_is_in_proportion_to_its_recovery_factor():
    flow = {"inlet_pressure": 12e5, "inlet_subcooling": 5, "back_pressure": 4e5}
    found = flow_through({"kv": 0.05, "recovery_factor": 0.6}, **flow)
    assert found == approx(19.513e-3 * 0.6 / 0.9, rel=2e-3)


def test_vapour_passes_no_more_than_the_isentropic_critical_flow_of_the_hole():
    flow = {"inlet_pressure": 10e5, "inlet_superheat": 30, "back_pressure": 1e5, "bore": 8e-3}
    contraction = 1 - (1 - 1 / 64) / (2.08 * (1 - 1 / 64) + 0.5371)  # Geiger's
    assert flow_through({"orifice_diameter": 1e-3}, **flow) == approx(3.10e-3 * contraction, 5e-3)
    wide = flow_through({"orifice_diameter": 4e-3, "orifice": "thick"}, **flow)
    assert wide == approx(16 * 3.10e-3, rel=0.01)


@pytest.mark.parametrize(("subcooling", "flux"), [(0.0, 15748), (10.0, 20887)])
def test_a_short_tube_is_within_the_models_scatter_of_payne_and_oneal(subcooling, flux):
    tube = {"orifice_diameter": 1.35e-3, "orifice_length": 13.5e-3}
    found = flow_through(tube, inlet_pressure=12e5, inlet_subcooling=subcooling, back_pressure=4e5)
    assert 0.7 < found / (math.pi / 4 * 1.35e-3**2) / flux < 1.2


def test_a_short_tube_adds_the_friction_of_its_bore():
    flow = {"fluid": "water", "mass_flow": 1e-3, "inlet_pressure": 2e5, "inlet_temperature": 293.15}
    drops = [
        simulate(line({"orifice_diameter": 1e-3} | more, **flow))
        .part("it")
        .summary["pressure_drop"]
        for more in ({"orifice": "thick"}, {"orifice_length": 0.02})
    ]
    poiseuille = 128 * 1.0016e-3 * 0.02 * 1e-3 / 998.2 / (math.pi * 1e-12)
    assert drops[1] - drops[0] == approx(poiseuille, rel=0.06)  # at Re 1270, Blasius gives 5 % more


def test_a_given_flow_raises_the_pressure_before_a_choked_valve():
    case = line({"kv": 0.05}, mass_flow=19.51e-3, outlet_pressure=4e5, inlet_subcooling=5)
    result = simulate(case)
    assert result.summary["inlet_pressure"] == approx(12e5, rel=5e-3)
    too_much = case.updated({"flow.inlet_pressure": 11e5})
    assert simulate(too_much).status == "choked"


def test_a_pressure_drop_drives_the_critical_flow_too():
    flow = {"inlet_pressure": 12e5, "inlet_subcooling": 5, "pressure_drop": 8e5}
    assert flow_through({"kv": 0.05}, **flow) == approx(19.513e-3, rel=2e-3)


@pytest.mark.parametrize(
    "drive",
    [
        {"inlet_pressure": 12e5, "back_pressure": 4e5},
        {"inlet_pressure": 12e5, "pressure_drop": 8e5},
        {"mass_flow": 19.5e-3, "outlet_pressure": 4e5},
    ],
)
def test_unlike_choked_valves_share_the_flow_by_their_size(drive):
    branches = [{"segment": [{"kv": kv}, {}]} for kv in (0.02, 0.03)]
    flow = drive | {"inlet_subcooling": 5}
    tube = {"diameter": 0.01, "length": 0.1}
    result = simulate({"fluid": "R134a", "channel": tube, "flow": flow, "branch": branches})
    assert result.summary["inlet_pressure"] == approx(12e5, rel=5e-3), result.message
    assert [g["mass_flow"] for g in result.groups] == approx([7.805e-3, 11.708e-3], rel=2e-3)


def test_unlike_valves_choke_on_more_than_their_critical_flows_together():
    branches = [{"segment": [{"kv": kv}, {}]} for kv in (0.02, 0.03)]
    flow = {"inlet_pressure": 12e5, "mass_flow": 19.6e-3, "inlet_subcooling": 5}
    tube = {"diameter": 0.01, "length": 0.1}
    result = simulate({"fluid": "R134a", "channel": tube, "flow": flow, "branch": branches})
    assert result.status == "choked"


def test_a_glycol_chokes_where_its_throat_reaches_the_vapour_pressure():
    flow = {"fluid": "PG25", "inlet_pressure": 4e5, "inlet_temperature": 353.15}
    found = flow_through({"kv": 0.5, "recovery_factor": 0.6}, back_pressure=1e5, **flow)
    head = 0.6**2 * (4e5 - PropsSI("P", "T", 353.15, "Q", 0, "Water"))
    density = PropsSI("D", "T", 353.15, "P", 4e5, "INCOMP::APG[0.25]")
    assert found == approx(0.5 / 3600 * math.sqrt(head / 1e5 * 1000 * density), rel=2e-3)


def test_a_glycol_that_leaves_a_fitting_below_its_vapour_pressure_boils():
    flow = {"fluid": "PG25", "mass_flow": 0.1, "outlet_pressure": 3e4, "inlet_temperature": 353.15}
    case = line({"loss_coefficient": 2e3}, **flow)
    result = simulate(case.updated({"segment": [{}, {"loss_coefficient": 2e3}]}))
    assert result.status == "out_of_range" and "liquid_boils" in codes(result)


CONDENSER = load_case(
    {
        "fluid": "R134a",
        "flow": {"mass_flow": 2.34, "inlet_saturation_temperature": "45 C", "inlet_subcooling": 5},
        "segment": [
            {"name": "condenser", "channel": {"diameter": 4e-3, "length": 1, "count": 700}},
            {"name": "valve", "kv": 15},
            {"name": "suction", "channel": {"diameter": 0.05, "length": 0.6}},
        ],
    }
)
ONE_VALVE = 1e5 * (2.34 * 3600 / 15) ** 2 / (1000 * 1147.6)  # Pa, from the definition of Kv


@pytest.mark.parametrize(("count", "taken"), [(None, 1), (1, 1), (2, 2), (700, 700)])
def test_a_valve_between_many_tubes_and_one_pipe_is_one_unless_it_is_counted(count, taken):
    result = simulate(CONDENSER.updated({"segment.valve.count": count}))
    valve = result.part("valve").summary
    assert valve["pressure_drop"] == approx(ONE_VALVE / taken**2, rel=3e-3)
    assert valve["fitting_count"] == taken and result.summary["fitting_count"] is None
    assert ("count_assumed" in codes(result)) == (count is None)
    assert (f"valve ({taken} side by side)" in summary_text(result)) == (taken > 1)


def test_a_loss_coefficient_refers_to_the_tubes_of_its_count_in_each_row_of_a_sweep():
    case = CONDENSER.updated({"segment.valve.loss_coefficient": 2})
    rows = tubesim.sweep(case, {"segment.valve.count": [1, 700]}, fields="valve.pressure_drop")
    areas = math.pi / 4 * np.array([0.05**2, 700 * 4e-3**2])
    assert rows["valve.pressure_drop"].tolist() == approx((2.34 / areas) ** 2 / 1147.6, rel=3e-3)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"segment.condenser.count": 3}, "segment.condenser.count"),
        ({"segment.valve.orifice_length": 0.01}, "segment.valve.orifice_length"),
        ({"segment.valve.recovery_factor": 1.2}, "segment.valve.recovery_factor"),
        ({"segment.suction.recovery_factor": 0.8}, "segment.suction.recovery_factor"),
        (
            {"segment.valve.orifice_diameter": 0.04, "segment.valve.count": 9},
            "segment.valve.orifice_diameter",
        ),
    ],
)
def test_a_key_of_a_fitting_in_the_wrong_place_is_named(changes, key):
    with pytest.raises(InputError) as error:
        CONDENSER.updated(changes)
    assert error.value.key == key


def test_a_bare_flow_is_in_kilograms_a_second_where_the_channels_suit_it():
    assert CONDENSER.updated({"flow.mass_flow": 5}).flow.mass_flow == 5
    assert tubesim.sweep(CONDENSER, {"flow.mass_flow": [2.1, 2.5]})["status"].tolist() == ["ok"] * 2
    for changes in ({"flow.mass_flow": 234}, {"segment.suction.channel.diameter": 8e-3}):
        with pytest.raises(InputError, match=r'flow.mass_flow.*Did you mean "2\.?34 g/s"'):
            CONDENSER.updated({"flow.mass_flow": 2.34} | changes)


def test_a_shut_channel_of_a_plate_gives_what_a_nearly_shut_one_does():
    plate = tubesim.load_example("cold_plate").updated({"heating.power": 400})
    others = [300] * int(simulate(plate).summary["channel_count"] - 1)
    nearly, shut = (
        simulate(plate.updated({"heat_sink.inlet_loss_coefficient": [k, *others]}))
        for k in (2e5, 1e9)
    )
    assert shut.status == "ok", shut.message
    hottest = [each.summary["max_junction_temperature"] for each in (nearly, shut)]
    assert hottest[1] == approx(hottest[0], abs=0.3)
