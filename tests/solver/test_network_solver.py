"""The outer solver, on small networks. `make coverage` runs these in plain Python."""

import math

import numpy as np
import pytest

import tubesim
from tubesim import simulate

LIQUID = {"outlet_pressure": 2e5, "inlet_temperature": 293.15}
RHO, MU = 998.2, 1.0016e-3


def pipe(diameter, length, **more):
    return {"channel": {"diameter": diameter, "length": length, **more}}


def resistance(diameter, length):
    return 128 * MU * length / (math.pi * RHO * diameter**4)


def water(flow, cells=1, **parts):
    settings = {"models": {"single_phase": "developed"}, "solver": {"cells": cells}}
    return simulate({"fluid": "Water", "flow": LIQUID | flow, **settings, **parts})


def in_parallel(*resistances):
    return 1 / sum(1 / each for each in resistances)


INNER = {"branch": [pipe(6e-4, 0.1) | {"name": "a", "copies": 3}, pipe(8e-4, 0.5) | {"name": "b"}]}
NESTED = [
    pipe(2e-3, 1.0),
    {"branch": [{"name": "left", "copies": 2, "segment": [pipe(1e-3, 0.3), INNER]}, pipe(1e-3, 1)]},
    pipe(2.2e-3, 0.4),
]
R_INNER = in_parallel(resistance(6e-4, 0.1) / 3, resistance(8e-4, 0.5))
R_LEFT = resistance(1e-3, 0.3) + R_INNER
R_BLOCK = in_parallel(R_LEFT / 2, resistance(1e-3, 1.0))
R_WHOLE = resistance(2e-3, 1.0) + R_BLOCK + resistance(2.2e-3, 0.4)


@pytest.mark.parametrize(
    "flow",
    [
        {"mass_flow": 2e-4},
        {"volume_flow": 2e-4 / RHO},
        {"pump_curve": {"mass_flow": [0, 4e-4], "pressure_drop": [4e-4 * R_WHOLE, 0]}},
    ],
    ids=lambda flow: next(iter(flow)),
)
def test_laminar_liquid_in_a_nested_network_follows_the_law_of_resistors(flow):
    result = water(flow, segment=NESTED)
    assert result.summary["mass_flow"] == pytest.approx(2e-4, rel=5e-4)
    assert result.summary["pressure_drop"] == pytest.approx(2e-4 * R_WHOLE, rel=5e-4)
    in_left = result.summary["mass_flow"] * R_BLOCK / R_LEFT
    left, a = result.part("left").summary, result.part("a").summary
    assert left["mass_flow"] == pytest.approx(in_left, rel=2e-5)
    assert a["mass_flow"] == pytest.approx(in_left * R_INNER / resistance(6e-4, 0.1), rel=2e-5)
    assert result.part("a").copies == 6


def test_the_slope_of_a_driven_network_is_its_resistance(monkeypatch):
    monkeypatch.setattr("tubesim.solver.network.driven_flow._FINER_SCANS", 0)
    block = {"branch": [pipe(1e-3, 0.01), pipe(1e-3, 0.02)]}
    result = water(
        {"pressure_drop": 50.0}, segment=[{"branch": [{"segment": [block], "copies": 2}]}]
    )
    each = in_parallel(resistance(1e-3, 0.01), resistance(1e-3, 0.02))
    assert result.summary["mass_flow"] == pytest.approx(2 * 50 / each, rel=5e-4)
    assert result.summary["ledinegg_slope"] > 0


def test_branches_between_two_given_pressures_each_find_their_own_flow():
    result = water({"pressure_drop": 500.0}, branch=[pipe(1e-3, 0.5), pipe(6e-4, 0.2)])
    expected = [500 / resistance(1e-3, 0.5), 500 / resistance(6e-4, 0.2)]
    assert [group["mass_flow"] for group in result.groups] == pytest.approx(expected, rel=5e-4)


def test_a_branch_that_would_flow_backwards_ends_the_run_with_that_reason():
    riser = pipe(4e-3, 1.0, inclination=90)
    branches = [riser | {"name": "hot", "heating": {"power": 100}}, riser | {"name": "cold"}]
    result = water({"mass_flow": 5e-4}, 2, segment=[{"branch": branches}])
    assert result.status == "not_converged"
    assert "backwards" in result.message and "segment.1.branch.cold" in result.message


def test_a_branch_on_the_jump_to_turbulence_is_named():
    at_2000 = 2000 * MU * math.pi / 4 * 1e-3
    # The wide one stays laminar, at 1.25 times the narrow one's last laminar pressure drop.
    other = 1.25 * at_2000 * resistance(1e-3, 0.5) / resistance(3e-3, 20)
    branches = [pipe(1e-3, 0.5) | {"name": "narrow"}, pipe(3e-3, 20)]
    result = water({"mass_flow": at_2000 + other}, branch=branches)
    if result.status == "ok":  # the jump is as wide as the viscosity's change along the pipe
        assert result.part("narrow").summary["mass_flow"] == pytest.approx(at_2000, rel=1e-3)
    else:
        assert "between laminar and turbulent" in result.message and "narrow" in result.message


def test_a_starved_branch_ends_where_its_vapour_overheats():
    hot = pipe(2e-3, 0.2) | {"name": "hot", "heating": {"power": 20}}
    result = water({"mass_flow": 2e-3}, 2, branch=[hot, pipe(1e-2, 0.1)])
    assert result.status == "out_of_range" and "in branch.hot" in result.message
    assert result.summary["pressure_drop"] is None


def test_branches_that_all_choke_say_so():
    flow = {"mass_flow": 0.02, "inlet_pressure": 2e5, "inlet_quality": 0.3}
    branches = [pipe(1e-3, 0.1), pipe(1e-3, 0.2)]
    result = simulate({"fluid": "Water", "flow": flow, "branch": branches, "solver": {"cells": 1}})
    assert result.status == "choked" and "parallel channels choke" in result.message


def test_a_sharing_that_does_not_settle_is_not_shown(monkeypatch):
    monkeypatch.setattr("tubesim.solver.network.iteration.MOST_ITERATIONS", 2)
    result = water({"mass_flow": 2e-4}, segment=NESTED)
    assert result.status == "not_converged" and "No sharing" in result.message
    assert result.summary["mass_flow"] is None and not len(result.profile["z"])


PLATE = tubesim.load_case(
    {
        "fluid": "R1233zd(E)",
        "channel": {"width": 3e-4, "height": 1.5e-3, "length": 0.025},
        "heat_sink": {
            "width": 0.006,
            "fin_thickness": 2e-4,
            "base_thickness": 1e-3,
            "material": "copper",
        },
        "flow": {"mass_flow": 2.4e-3, "inlet_pressure": 2.5e5, "inlet_quality": 0.05},
        "heating": {"power": 100},
        "solver": {"cells": 4},
    }
)
HOT_SIDE = {"heating.power_map": [[1], [1], [2]], "solver.groups": 3}


def test_conduction_moves_heat_from_the_hot_channels_and_loses_none():
    result = simulate(PLATE.updated(HOT_SIDE))
    heats = [group["heat_rate"] for group in result.groups]
    assert sum(heats) == pytest.approx(100, rel=1e-9)
    assert 25 < heats[0] < heats[1] < heats[2] < 50
    assert np.ptp([group["pressure_drop"] for group in result.groups]) < 1e-3


@pytest.mark.parametrize("changes", [{}, HOT_SIDE], ids=["uniform", "mapped"])
def test_conduction_that_does_not_settle_says_so(changes, monkeypatch):
    monkeypatch.setattr("tubesim.solver.network.iteration.MOST_ITERATIONS", 1)
    result = simulate(PLATE.updated(changes))
    assert result.status == "not_converged" and "Conduction" in result.message


def test_a_wall_conducts_across_the_joint_of_two_segments():
    wall = {"thickness": 5e-4, "material": "copper", "conduction": True}
    segments = [pipe(2e-3, 0.02), pipe(2e-3, 0.02) | {"heating": {"power": 1}}]
    result = water({"mass_flow": 2e-4}, 4, wall=wall, segment=segments)
    assert 0.1 < result.segments[0]["heat_rate"] < 0.6
    assert result.summary["heat_rate"] == pytest.approx(1, rel=1e-6)


def test_a_plenums_losses_are_those_of_a_sudden_contraction_and_expansion():
    area = 12 * 3e-4 * 1.5e-3
    changes = {"heat_sink.inlet_plenum_area": 4 * area, "fluid": "Water", "heating": None}
    case = PLATE.updated(changes | {"flow.inlet_temperature": 293.15})
    head = (2.4e-3 / area) ** 2 / (2 * RHO)
    vena = 1 - 0.75 / (2.08 * 0.75 + 0.5371)  # Geiger's, at an area ratio of 1/4
    contraction = (1 / vena - 1) ** 2 + 1 - 1 / 16
    assert simulate(case).summary["fitting_pressure_drop"] == pytest.approx(
        contraction * head, 1e-3
    )
    both = simulate(case.updated({"heat_sink.outlet_plenum_area": 2 * area})).summary
    assert both["fitting_pressure_drop"] == pytest.approx((contraction - 0.5) * head, rel=1e-3)


def test_a_thick_orifice_loses_what_a_contraction_and_a_borda_expansion_do():
    segments = [pipe(4e-3, 0.01), {"orifice_diameter": 2e-3, "orifice": "thick"}]
    drop = water({"mass_flow": 0.01}, segment=segments).segments[1]["pressure_drop"]
    head = (0.01 / (math.pi * 1e-6)) ** 2 / (2 * RHO)
    # Idelchik's thick-edged orifice, without its friction: 0.5 (1 - s)^0.75 + (1 - s)².
    assert drop == pytest.approx((0.5 * 0.75**0.75 + 0.75**2) * head, rel=0.1)
    vena = 1 - 0.75 / (2.08 * 0.75 + 0.5371)
    assert drop == pytest.approx(((1 / vena - 1) ** 2 + 0.75**2) * head, rel=1e-3)


@pytest.mark.parametrize(
    ("flow", "status", "said"),
    [
        ({"mass_flux": 400, "outlet_pressure": 2e4}, "choked", "at the outlet"),
        ({"pressure_drop": -1e4, "outlet_pressure": 2e5}, "not_converged", "No flow"),
    ],
)
def test_one_unknown_that_has_no_solution_says_why(flow, status, said):
    case = pipe(1e-3, 0.1) | {"flow": flow | {"inlet_quality": 0.3}, "solver": {"cells": 1}}
    result = simulate({"fluid": "Water", **case})
    assert result.status == status and said in result.message
