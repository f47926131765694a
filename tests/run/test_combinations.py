"""Features side by side, each against the same hardware with one of them left out or refined."""

import pytest

import tubesim
from tubesim import simulate
from tubesim.run.driver import solve_case
from tubesim.solver.network.jacobian import balanced_jacobian
from tubesim.solver.network.stability import ledinegg_slope

SINK = {"width": 0.05, "fin_thickness": 3e-4, "base_thickness": 2e-3, "material": "copper"}
PLATE = {
    "name": "plate",
    "channel": {"width": 5e-4, "height": 3e-3, "length": 0.04},
    "heat_sink": SINK,
    "heating": {"power": 150},
}


def tube(diameter, length, **more):
    return {"channel": {"diameter": diameter, "length": f"{length} m"}, **more}


DOWNSTREAM = {
    "a conducting plate": PLATE,
    "a plate with a die": PLATE | {"heating": {"power": 150, "die": {"width": 0.03}}},
    "a conducting wall": tube(8e-3, 1, heating={"power": 150})
    | {"wall": {"thickness": 1e-3, "material": "copper", "conduction": True}},
    "a second block": {"branch": [tube(8e-3, 1), tube(8e-3, 1.5)]},
}


@pytest.mark.parametrize("after", DOWNSTREAM)
def test_choked_branches_pass_their_critical_flow_whatever_lies_downstream(after):
    flow = {"inlet_pressure": 14e5, "inlet_subcooling": 6, "back_pressure": 1.2e5}
    capillaries = [tube(0.77e-3, 2), tube(0.77e-3, 3)]
    case = {"fluid": "R134a", "flow": flow, "solver": {"cells": 30}}
    alone = sum(simulate(case | each).summary["mass_flow"] for each in capillaries)
    line = [tube(6e-3, 0.01), {"branch": capillaries}, DOWNSTREAM[after]]
    result = simulate(case | {"segment": line})
    assert result.status == "ok", result.message
    assert result.summary["mass_flow"] == pytest.approx(alone, rel=0.005)
    assert result.summary["outlet_pressure"] == pytest.approx(1.2e5, rel=1e-4)


def test_the_slope_of_a_line_with_a_block_keeps_the_coupling_of_its_shared_stream():
    stream = {"fluid": "Water", "arrangement": "counter", "mass_flow": 2e-3, "htc": 5e3}
    served = tube(2e-3, 1, heating={"secondary": "water"})
    case = tubesim.load_case(
        {
            "fluid": "R134a",
            "flow": {"mass_flow": 4e-3, "outlet_pressure": 5e5, "inlet_enthalpy": 215e3},
            "secondary": {"water": stream | {"inlet_temperature": "40 C"}},
            "segment": [served, served, {"branch": [tube(8e-3, 0.05), tube(8e-3, 0.06)]}],
        }
    )
    low, high = (simulate(case.updated({"flow.mass_flow": m})).summary for m in (3.99e-3, 4.01e-3))
    slope = ledinegg_slope(balanced_jacobian(solve_case(case).root.component))
    assert slope[0] == pytest.approx((high["pressure_drop"] - low["pressure_drop"]) / 2e-5, 0.01)


def test_modules_shorter_than_a_hundredth_of_a_conducting_tube_are_resolved():
    dies = [
        {"name": f"m{n}", "power": 30, "length": 0.015, "offset_along": f"{z} m"}
        for n, z in enumerate((0.2125, 1.4125))
    ]
    case = tube(4e-3, 2, fluid="PG25", heating={"dies": dies})
    case["wall"] = {"outer_diameter": 5e-3, "material": "SS316", "conduction": True}
    case["flow"] = {"mass_flow": 0.03, "outlet_pressure": 3e5, "inlet_temperature": "20 C"}
    default, fine = (simulate(case | {"solver": {"cells": n}}).summary for n in (100, 40_000))
    hottest = fine["max_junction_temperature"]
    assert default["max_junction_temperature"] == pytest.approx(hottest, abs=0.3)
    assert hottest > 329


@pytest.mark.parametrize("name", ["cold_plate", "cold_plate_hot_spot"])
def test_a_base_of_no_thickness_is_the_limit_of_a_thin_one(name):
    case = tubesim.load_example(name)
    none, thin = (simulate(case.updated({"heat_sink.base_thickness": t})) for t in (0, 1e-8))
    for field in ("pressure_drop", "max_junction_temperature"):
        assert none.summary[field] == pytest.approx(thin.summary[field], rel=3e-3)


def test_a_thermosyphon_without_heat_says_that_nothing_drives_it_alone_and_in_a_sweep():
    case = tubesim.load_example("thermosyphon").updated({"solver.cells": 20})
    result = simulate(case.updated({"segment.plate.heating.power": 0}))
    assert result.status == "out_of_range" and result.message.startswith("Nothing drives")
    frame = tubesim.sweep(case, {"segment.plate.heating.power": [0, 500]})
    assert frame["status"].tolist() == ["out_of_range", "ok"]


@pytest.mark.exhaustive
def test_the_flows_of_a_manifold_plate_move_on_once_its_walls_dry():
    case = tubesim.load_example("gpu").updated({"heat_sink.inlets": 10})
    summary = simulate(case).summary
    assert summary["chf_ratio"] < 1 and summary["heat_rate"] == pytest.approx(1200, rel=1e-4)
