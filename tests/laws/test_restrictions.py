"""Laws 3, 5 and 6 for orifices, short tubes and valves, from cold liquid to hot vapour."""

import math

import CoolProp.CoolProp as CoolProp
import numpy as np
import pandas as pd
import pytest

import tubesim
from tests.laws.judging import assert_holds

FLUIDS = ("R134a", "Water", "CO2", "Propane", "Ammonia", "Nitrogen")
FALLS = np.array([0.002, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.97])  # of the way to the triple point
STIFFNESS = CoolProp.iP, CoolProp.iDmass, CoolProp.iT
NUDGE = 1e-6  # in quality


def restriction(random):
    """A case, its inlet's quality, the lowest back pressure, and its narrowest area."""
    fluid = str(random.choice(FLUIDS))
    triple, critical = (CoolProp.PropsSI(name, fluid) for name in ("ptriple", "pcrit"))
    pressure = math.exp(random.uniform(math.log(max(3 * triple, 1.5e5)), math.log(0.7 * critical)))
    bore = 10 ** random.uniform(-2.6, -1.6)
    hole = bore * random.uniform(0.05, 0.5)
    area, kind = math.pi / 4 * hole**2, random.integers(4)
    fitting = {"orifice_diameter": hole, "orifice": "thick" if kind else "thin"}
    if kind == 2:
        fitting["orifice_length"] = f"{hole * random.uniform(3, 25)} m"
    if kind == 3:  # whose throat has that area, by the definitions of Kv and F_L
        recovery = random.uniform(0.55, 1)
        fitting = {"kv": 3600 * area / recovery * math.sqrt(200), "recovery_factor": recovery}
    saturated = tubesim.saturation(fluid, pressure=pressure)
    span = saturated.saturation_temperature - CoolProp.PropsSI("Ttriple", fluid)
    inlet = [
        {"inlet_subcooling": span * 10 ** random.uniform(-3, -0.2)},
        {"inlet_quality": 10 ** random.uniform(-3, 0)},
        {"inlet_superheat": 10 ** random.uniform(-1, 1.9)},
    ][random.integers(3)]
    case = {
        "fluid": fluid,
        "channel": {"diameter": bore, "length": 2 * bore},
        "flow": {"inlet_pressure": pressure, "back_pressure": 0.9 * pressure, **inlet},
        "segment": [{}, fitting, {}],
    }
    return tubesim.load_case(case), saturated, max(1.3 * triple, 2e4), area


def frozen_limit(case):
    """The highest mass flux of an isentropic expansion in which nothing flashes or condenses."""
    flow, state = case.flow, CoolProp.AbstractState("HEOS", case.fluid)
    state.update(CoolProp.PQ_INPUTS, flow.inlet_pressure, 0)
    if flow.inlet_subcooling is not None:
        cold = state.T() - flow.inlet_subcooling
        state.specify_phase(CoolProp.iphase_liquid)
        state.update(CoolProp.PT_INPUTS, flow.inlet_pressure, cold)
        return math.sqrt(2 * flow.inlet_pressure * state.rhomass())
    quality, liquid = flow.inlet_quality or 1.0, 1 / state.rhomass()
    state.update(CoolProp.PQ_INPUTS, flow.inlet_pressure, 1)
    hot = state.T() + (flow.inlet_superheat or 0.0)
    state.specify_phase(CoolProp.iphase_gas)
    state.update(CoolProp.PT_INPUTS, flow.inlet_pressure, hot)
    entropy, start, inlet, highest = state.smass(), state.hmass(), state.p(), 0.0
    for density in state.rhomass() * np.geomspace(0.98, 0.02, 200):
        for _ in range(3):
            state.update(CoolProp.DmassT_INPUTS, density, hot)
            hot *= math.exp((entropy - state.smass()) / state.cvmass())
        work = quality * (start - state.hmass()) + (1 - quality) * liquid * (inlet - state.p())
        flux = math.sqrt(2 * max(work, 0)) / (quality / density + (1 - quality) * liquid)
        if flux < highest or state.first_partial_deriv(*STIFFNESS) < 0:  # the spinodal
            break
        highest = flux
    return highest


def law(make, dice):
    case, saturated, lowest, area = make(dice.random)
    inlet = case.flow.inlet_pressure
    back = inlet - FALLS * (inlet - lowest)
    down = tubesim.sweep(case, {"flow.back_pressure": back})
    qualities = np.array([-NUDGE, NUDGE, 1 - NUDGE, 1 + NUDGE]).repeat(2)
    table = {"flow.inlet_enthalpy": saturated.h_l + qualities * saturated.h_lv}
    across = tubesim.sweep(
        case, table=pd.DataFrame(table | {"flow.back_pressure": [*back[[2, 6]]] * 4})
    )
    flows, sides = down["mass_flow"].to_numpy(), across["mass_flow"].to_numpy().reshape(2, 2, 2)
    wrong = {
        "ends": set(pd.concat([down, across])["message"]) - {""},
        "falls": np.min(flows[1:] / flows[:-1]) < 1 - 1e-5,
        "jumps": np.max(np.abs(sides[:, 0] / sides[:, 1] - 1)) > 2e-3,
        "passes the frozen limit": max(flows.max() / area / frozen_limit(case) - 1.001, 0),
    }
    return "ok", {name: found for name, found in wrong.items() if found}


@pytest.mark.parametrize("count", [20, pytest.param(2000, marks=pytest.mark.survey)])
def test_a_restrictions_flow_never_falls_nor_jumps_nor_passes_the_frozen_limit(count):
    assert_holds(law, restriction, count, seed=24, known_share=1 / 2000)
