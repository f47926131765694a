"""Closed loops: pumped or not, with an accumulator or sealed."""

import math
import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import tubesim
from tubesim import InputError, simulate

RANDOM = runpy.run_path(str(Path(__file__).parents[1] / "random_loops.py"))
SERVER = tubesim.load_example("server_loop")
PUMP = {"volume_flow": [0, 1.6e-5], "pressure_drop": [5e4, -5e4]}


def tube(name, diameter, length, inclination=0, **more):
    channel = {"diameter": diameter, "length": length, "inclination": inclination}
    return {"name": name, "channel": channel, **more}


PLAIN = tubesim.load_case(
    {
        "fluid": "R134a",
        "flow": {"loop": True, "mass_flow": 0.01, "outlet_saturation_temperature": 308.15},
        "solver": {"cells": 30},
        "segment": [
            tube("down", 8e-3, 0.8, -90),
            tube("evaporator", 5e-3, 0.6, heating={"power": 300}),
            tube("up", 10e-3, 0.8, 90),
            tube("condenser", 6e-3, 2.0, heating={"wall_temperature": 295.15}),
        ],
    }
)
LOOPS = {
    "pumped": PLAIN,
    "on a pump curve": PLAIN.updated({"flow.pump_curve": PUMP}),
    "thermosyphon": PLAIN.updated({"flow.pressure_drop": 0}),
    "server": SERVER.updated({"solver.cells": 30}),
}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("case", LOOPS.values(), ids=LOOPS)
def test_a_loop_cut_open_returns_to_its_inlet_state_and_its_heat_sums_to_zero(case):
    result = simulate(case)
    found = result.summary
    known = {name: found[name] for name in ("mass_flow", "inlet_pressure", "inlet_enthalpy")}
    cut = simulate(case.updated({"flow": known})).summary
    swing = found["heat_absorbed"] / found["mass_flow"]
    assert cut["outlet_enthalpy"] == approx(found["inlet_enthalpy"], abs=1e-5 * swing)
    assert cut["outlet_saturation_temperature"] == approx(
        case.flow.outlet_saturation_temperature, abs=1e-4
    )
    assert sum(each["heat_rate"] for each in result.segments) == approx(0, abs=3e-3)
    assert found["heat_rejected"] == approx(found["heat_absorbed"], rel=1e-5)
    assert found["heat_absorbed"] == approx(3680 if case.name else 300)


def test_a_pump_runs_on_its_curve_and_a_thermosyphon_needs_no_pressure():
    pumped = simulate(LOOPS["on a pump curve"]).summary
    density = PropsSI("D", "P", pumped["inlet_pressure"], "T", pumped["inlet_temperature"], "R134a")
    supplied = 5e4 * (1 - pumped["mass_flow"] / density / 8e-6)
    assert pumped["pressure_drop"] == approx(supplied, abs=50)
    free = simulate(LOOPS["thermosyphon"]).summary
    assert abs(free["pressure_drop"]) < 1e-5 * free["friction_pressure_drop"]


@pytest.mark.parametrize("case", LOOPS.values(), ids=LOOPS)
def test_sealed_with_the_charge_of_an_accumulators_loop_it_finds_that_loops_state(case):
    held = simulate(case).summary
    sealed = simulate(case.updated({"flow.charge": held["charge"]})).summary
    assert sealed["charge"] == approx(held["charge"], rel=1e-4)
    name = "outlet_saturation_temperature"
    assert sealed[name] == approx(held[name], abs=0.05)


def test_a_laminar_liquid_thermosyphon_matches_its_closed_form():
    """With a level heater and cooler, m² = ρ² β g H Q π D⁴ / (128 μ cp L)."""
    bore, height, level, power = 6e-3, 1.0, 0.5, 2.0
    result = simulate(
        {
            "fluid": "Water",
            "flow": {"loop": True, "pressure_drop": 0, "outlet_pressure": 2e5},
            "models": {"single_phase": "developed"},
            "segment": [
                tube("down", bore, height, -90),
                tube("heater", bore, level, heating={"power": power}),
                tube("up", bore, height, 90),
                tube("cooler", bore, level, heating={"wall_temperature": 323.15}),
            ],
        }
    )
    mean = (
        result.summary["inlet_temperature"] + result.part("up").summary["inlet_temperature"]
    ) / 2
    rho, beta, mu, cp = (
        PropsSI(name, "T", mean, "P", 2e5, "Water")
        for name in ("D", "isobaric_expansion_coefficient", "V", "C")
    )
    driving = rho**2 * beta * 9.80665 * height * power * math.pi * bore**4
    expected = math.sqrt(driving / (128 * mu * cp * 2 * (height + level)))
    assert result.summary["mass_flow"] == approx(expected, rel=0.01)


def test_a_pump_that_would_take_in_vapour_is_a_danger():
    assert "vapour_at_pump" not in codes(simulate(PLAIN))
    result = simulate(PLAIN.updated({"flow.outlet_saturation_temperature": "26 C"}))
    assert result.summary["outlet_quality"] > 0
    assert [w.level for w in result.warnings if w.code == "vapour_at_pump"] == ["danger"]


def test_a_thermosyphon_with_several_states_says_so():
    case = tubesim.load_case(RANDOM["random_loop"](107)).updated(
        {"solver.cells": 20, "models.preset": "none"}
    )
    result = simulate(case)
    assert "several_flows" in codes(result)
    # With a pump, the pressure that the loop needs passes zero at a lower flow too.
    lower = np.linspace(0.3, 0.9, 13) * result.summary["mass_flow"]
    needed = tubesim.sweep(case, {"flow.mass_flow": list(lower)})["pressure_drop"]
    assert needed.min() < 0 < needed.max()


def test_a_thermosyphon_warns_of_vapour_in_its_downcomer_and_stands_still_without_heat():
    case = LOOPS["thermosyphon"]
    assert "vapour_in_downcomer" not in codes(simulate(case))
    assert "vapour_in_downcomer" in codes(simulate(case.updated({"flow.charge": "60 g"})))
    cold = {"segment.evaporator.heating.power": 0, "flow.charge": "100 g", "solver.cells": 8}
    unlike_legs = {"segment.down.models.void_fraction": "zivi_1964"}
    unlike_legs |= {"segment.up.models.void_fraction": "homogeneous"}
    assert "Nothing drives" in simulate(case.updated(cold | unlike_legs)).message


@pytest.mark.plain
def test_a_glycol_loop_runs_and_has_no_charge_to_seal():
    case = PLAIN.updated({"fluid": "PG25", "flow.outlet_pressure": "2 bar"})
    assert simulate(case).summary["heat_rejected"] == approx(300, rel=1e-5)
    with pytest.raises(InputError, match=r"flow\.charge does not apply"):
        simulate(case.updated({"flow.charge": "100 g"}))


@pytest.mark.parametrize(
    ("case", "key", "values"),
    [
        (PLAIN, "flow.mass_flow", [0.004, 0.02]),
        (LOOPS["server"], "flow.mass_flow", [0.06, 0.1]),
        (LOOPS["thermosyphon"], "flow.charge", [0.06, 0.12]),
    ],
)
def test_a_sweep_of_loops_equals_their_single_runs(case, key, values):
    rows = tubesim.sweep(case, {key: values})
    for value, (_, row) in zip(values, rows.iterrows(), strict=True):
        alone = simulate(case.updated({key: value})).summary
        for name in ("mass_flow", "inlet_pressure", "inlet_enthalpy"):
            assert row[name] == approx(alone[name], rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"segment.up.channel.length": "0.7 m"}, r"flow\.loop .* heights do not close.* -100 mm"),
        ({"segment.condenser.heating.power": -300}, "nothing fixes the loop's temperature"),
        ({"flow.charge": "300 g"}, r"flow\.charge is 300 g, which leaves no room for vapour"),
        ({"flow.charge": "205 g"}, r"flow\.charge leaves no room for vapour once the loop is warm"),
        ({"flow.charge": 0.1, "flow.inlet_quality": 0}, r"flow\.charge .* sealed loop"),
        ({"flow.pressure_drop": -100}, "what the pump supplies"),
        ({"flow.inlet_quality": 0, "flow.loop": True}, "fix the same thing"),
    ],
)
def test_an_impossible_loop_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        simulate(PLAIN.updated(changes))


def test_loop_false_is_the_same_as_no_loop():
    tube = tubesim.load_example("microtube")
    assert tube.updated({"flow.loop": False}) == tube


def test_a_slow_thermosyphon_whose_states_jump_is_not_said_to_choke():
    """Law 6. At the flow where its pressure drop changes sign, it is far from choking."""
    case = tubesim.load_case(RANDOM["random_loop"](284))
    either_side = tubesim.sweep(case, {"flow.mass_flow": [0.029, 0.030]})
    assert list(np.sign(either_side["pressure_drop"])) == [-1, 1]
    assert either_side["choking_margin"].min() > 0.99
    assert simulate(case).status != "choked"


def outcome_of(loop):
    """Its status, unless its buoyancy is shown to drive more flow than its pump's curve covers."""
    status, curve = simulate(loop).status, loop["flow"].get("pump_curve")
    if status != "not_converged" or not curve:
        return status
    (_, most), (head, _) = curve["mass_flow"], curve["pressure_drop"]
    longer = {"mass_flow": [0, most, 2 * most], "pressure_drop": [head, 0, -head]}
    beyond = simulate(loop | {"flow": loop["flow"] | {"pump_curve": longer}})
    is_past_its_end = beyond.status == "ok" and beyond.summary["mass_flow"] > most
    return "past the curve" if is_past_its_end else status


@pytest.mark.parametrize(
    "count",
    [pytest.param(20, marks=pytest.mark.exhaustive), pytest.param(300, marks=pytest.mark.survey)],
)
def test_loops_far_beyond_real_hardware_seldom_defeat_the_solver(count):
    found = Counter(outcome_of(RANDOM["random_loop"](number)) for number in range(count))
    assert found["not_converged"] <= 0.02 * count and found["ok"] >= 0.7 * count, found
