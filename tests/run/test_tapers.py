"""Channels whose size changes along them."""

import math

import numpy as np
import pytest

from tubesim import InputError, evaluate, load_case, load_example, simulate, sweep

WATER = {"fluid": "Water", "models": {"single_phase": "developed"}}
COLD = {"mass_flow": 5e-4, "inlet_pressure": 2e5, "inlet_temperature": 293.15}
DENSITY, VISCOSITY = 998.25, 1.0016e-3  # of water at 20 °C and 2 bar, by IAPWS
CONE = {"channel.diameter": 1e-3, "channel.outlet_diameter": 1.6e-3}
WALL = {"thickness": 3e-4, "conductivity": 2.0}
STREAM = {"inlet_temperature": 318.0, "mass_flow": 2e-3, "specific_heat": 4180, "htc": 3000}
HEATINGS = {
    "flux": {"heat_flux": 2.5e4},
    "power": {"power": 25.0},
    "past CHF": {"heat_flux": 3.9e4},
    "wall": {"wall_temperature": 307.0},
    "outer wall": {"outer_wall_temperature": 307.0},
    "leak": {"heat_flux": 2e4, "ambient": {"conductance": 1.0, "temperature": 280.0}},
    **{way: {"secondary": STREAM | {"arrangement": way}} for way in ("parallel", "counter")},
}


def known(result):
    return {name: value for name, value in result.summary.items() if value is not None}


def cone(inlet, outlet, **more):
    channel = {"diameter": inlet, "outlet_diameter": outlet, "length": 0.1}
    return WATER | {"channel": channel, "flow": COLD} | more


@pytest.mark.parametrize(("inlet", "outlet"), [(1e-3, 0.5e-3), (0.5e-3, 1e-3), (3e-3, 0.4e-3)])
@pytest.mark.parametrize("solver", [{}, {"tolerance": 1e-3}])
@pytest.mark.plain
def test_a_laminar_cone_follows_the_closed_form(inlet, outlet, solver):
    summary = simulate(cone(inlet, outlet, solver=solver)).summary
    squares = inlet**2 + inlet * outlet + outlet**2
    friction = 128 * VISCOSITY * 5e-4 * 0.1 * squares / (3 * math.pi * (inlet * outlet) ** 3)
    fluxes = [5e-4 / (math.pi / 4 * diameter**2) for diameter in (inlet, outlet)]
    bernoulli = (fluxes[1] ** 2 - fluxes[0] ** 2) / 2
    assert summary["pressure_drop"] == pytest.approx((friction + bernoulli) / DENSITY, rel=5e-3)
    assert summary["acceleration_pressure_drop"] == pytest.approx(bernoulli / DENSITY, rel=1e-3)
    assert summary["charge"] == pytest.approx(DENSITY * math.pi / 12 * 0.1 * squares, rel=3e-3)
    assert summary["mass_flux"] == pytest.approx(fluxes[0])


@pytest.mark.parametrize("heating", HEATINGS)
@pytest.mark.plain
def test_a_taper_of_zero_equals_the_straight_channel(microtube, heating):
    straight = microtube.updated({"wall": WALL, "heating": HEATINGS[heating]})
    tapered = simulate(straight.updated({"channel.outlet_diameter": 1.1e-3}))
    assert known(tapered) == pytest.approx(known(simulate(straight)), rel=1e-7)


def test_a_plate_with_a_taper_of_zero_equals_the_straight_one():
    plate = load_example("cold_plate_hot_spot").updated({"solver.groups": 4, "solver.cells": 20})
    same = {"channel.outlet_width": plate.channel.width, "channel.outlet_height": 3e-3}
    for name in ("pressure_drop", "max_junction_temperature"):
        expected = pytest.approx(simulate(plate).summary[name], rel=1e-6)
        assert simulate(plate.updated(same)).summary[name] == expected


@pytest.mark.parametrize("heating", ["flux", "wall", "leak", "parallel"])
@pytest.mark.plain
def test_a_cone_takes_the_heat_of_many_short_straight_tubes(microtube, heating):
    """Each piece is a run of its own, from the state at which the cone's profile enters it."""
    case = microtube.updated({"wall": WALL, "heating": HEATINGS[heating], **CONE})
    case = case.updated({"flow.inlet_quality": 0.05})
    whole = simulate(case)
    profile, mass_flow = whole.profile, whole.summary["mass_flow"]
    for at in (10, 50, 80):
        z, changes = profile["z"][at], {"channel.outlet_diameter": None, "solver.cells": 1}
        changes |= {"channel.diameter": 1e-3 + 0.6e-3 * z / 0.3, "channel.length": 1e-3}
        changes |= {"flow.mass_flow": mass_flow, "flow.inlet_pressure": profile["pressure"][at]}
        changes["flow.inlet_enthalpy"] = profile["enthalpy"][at]
        if heating == "parallel":
            changes["heating.secondary.inlet_temperature"] = profile["secondary_temperature"][at]
        piece = simulate(case.updated(changes)).profile
        for name in ("heat_flux", "htc", "void_fraction"):
            assert profile[name][at] == pytest.approx(piece[name][0], rel=2e-3), name
        for name in ("wall_temperature", "outer_wall_temperature"):
            assert profile[name][at] == pytest.approx(piece[name][0], abs=0.01), name
        assert profile["flow_regime"][at] == piece["flow_regime"][0]
    perimeter = math.pi * (1e-3 + 0.6e-3 * profile["z"] / 0.3)
    heat = np.trapezoid(profile["heat_flux"] * perimeter, profile["z"])
    assert whole.summary["heat_rate"] == pytest.approx(heat, rel=2e-3)


@pytest.mark.parametrize("conduction", [False, True])
def test_a_power_is_spread_evenly_over_the_wall_of_a_cone(microtube, conduction):
    changes = CONE | {"heating.power": 20.0, "wall": WALL | {"conduction": conduction}}
    result = simulate(microtube.updated(changes))
    assert result.summary["heat_rate"] == pytest.approx(20.0)
    flux = result.profile["heat_flux"][20:-20]
    assert flux == pytest.approx(20.0 / (math.pi * 1.3e-3 * 0.3), rel=2e-3)


def test_a_profile_shapes_the_flux_on_the_wall_of_a_cone(microtube):
    profile = {"z": [0, 0.1], "relative": [1, 3], "interpolation": "step"}
    result = simulate(microtube.updated(CONE | {"heating.power": 20.0, "heating.profile": profile}))
    flux = result.profile["heat_flux"]
    assert flux[-1] / flux[0] == pytest.approx(3)
    assert result.summary["heat_rate"] == pytest.approx(20)


def test_the_critical_heat_flux_is_that_of_the_outlets_section_with_the_same_heat(microtube):
    case = microtube.updated({"flow.mass_flow": 3e-4, "heating.heat_flux": 1e4} | CONE)
    summary, outlet = simulate(case).summary, CONE["channel.outlet_diameter"]
    tube = {"diameter": outlet, "length": summary["heat_rate"] / (1e4 * math.pi * outlet)}
    inlet = {"pressure": summary["outlet_pressure"], "inlet_enthalpy": summary["inlet_enthalpy"]}
    expected = evaluate("chf", fluid="R134a", mass_flow=3e-4, **inlet, **tube)
    assert summary["critical_heat_flux"] == pytest.approx(expected, rel=1e-4)
    assert summary["chf_ratio"] == pytest.approx(expected / 1e4, rel=1e-4)


def test_a_widening_plate_takes_its_power_and_loses_less_pressure():
    plate = load_example("cold_plate")
    wider = plate.updated({"channel.outlet_width": plate.channel.width + 1e-4})
    straight, tapered = simulate(plate), simulate(wider)
    assert tapered.summary["heat_rate"] == pytest.approx(straight.summary["heat_rate"])
    assert tapered.summary["pressure_drop"] < 0.8 * straight.summary["pressure_drop"]


def test_what_follows_a_taper_meets_its_outlet():
    first = {"channel": {"diameter": 1e-3, "outlet_diameter": 2e-3, "length": 0.1}}
    second = {"channel": {"diameter": 2e-3, "length": 0.1}}
    joined = simulate(WATER | {"flow": COLD, "segment": [first, second]}).summary
    assert not joined["fitting_pressure_drop"]
    fitted = simulate(WATER | {"flow": COLD, "segment": [first, {"loss_coefficient": 2.0}]}).summary
    dynamic = (5e-4 / (math.pi * 1e-6)) ** 2 / (2 * DENSITY)
    assert fitted["fitting_pressure_drop"] == pytest.approx(2 * dynamic, rel=1e-3)


def test_a_row_of_a_sweep_over_the_taper_equals_its_run(microtube):
    grid = {"channel.outlet_diameter": [0.8e-3, 1.5e-3], "channel.length": [0.1, 0.25]}
    for row in sweep(microtube, grid).to_dict("records"):
        summary = simulate(microtube.updated({key: row[key] for key in grid})).summary
        for name in ("pressure_drop", "heat_rate", "max_wall_temperature", "charge"):
            assert row[name] == pytest.approx(summary[name], rel=1e-12)


@pytest.mark.parametrize(("degrees", "share"), [(2.5, 0.0), (10, 0.366), (60, 1.0)])
@pytest.mark.parametrize("count", [1, 3])
def test_a_steep_diffuser_loses_idelchiks_share_of_a_sudden_expansion(degrees, share, count):
    channel = {"diameter": 5e-3, "outlet_diameter": 0.01, "count": count}
    channel["length"] = 2.5e-3 / math.tan(math.radians(degrees))
    flow = {"mass_flux": 2000, "inlet_pressure": 2e5, "inlet_temperature": 293.15}
    summary = simulate({"fluid": "water", "channel": channel, "flow": flow}).summary
    borda_carnot = (1 - 1 / 4) ** 2 * 2000**2 / (2 * 998.2)
    assert summary["fitting_pressure_drop"] == pytest.approx(share * borda_carnot, rel=2e-3)


@pytest.mark.parametrize(
    ("example", "changes", "words"),
    [
        ("microtube", {"channel.outlet_width": 1e-3}, "does not apply to a circular"),
        ("microtube", {"channel.outlet_diameter": 1e-7}, "hydraulic diameter"),
        ("microfin", {"channel.outlet_diameter": 2e-4}, "fins"),
        ("cold_plate", {"channel.outlet_width": 5e-3}, "leaves no fin"),
        ("tube_in_tube", {"channel.outlet_diameter": 5e-3}, "annulus"),
    ],
)
def test_a_taper_that_cannot_be_is_refused_by_its_key(example, changes, words):
    with pytest.raises(InputError, match=words) as refusal:
        load_case(load_example(example).updated(changes))
    assert next(iter(changes)) in str(refusal.value)
