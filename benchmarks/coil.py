"""A sweep of the three-pass coil against a lean Python loop that solves the same problem.

    python benchmarks/coil.py [--quick]

The loop makes one explicit step a cell, and asks CoolProp only for what the cell's zone needs.
Both sides use Shah's condensation model, which needs no iteration on the wall. R134a is the
loop's best case, since CoolProp is far slower on a blend such as the example's R454B.
"""

import math
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np
from fluids.two_phase import Muller_Steinhagen_Heck
from fluids.two_phase_voidage import Zivi
from ht.condensation import Shah
from ht.conv_internal import turbulent_Dittus_Boelter
from timing import Job, duration, repeated, seconds_a_run

import tubesim

RUNS = 1_000 if "--quick" in sys.argv else 10_000
VELOCITY = "secondary.air.face_velocity"
COIL = tubesim.load_case(Path(__file__).parents[1] / "examples" / "coil_condenser.toml").updated(
    {
        "models.condensation": "shah_1979",
        "models.friction": "muller_steinhagen_heck_1986",
        "models.single_phase": "dittus_boelter_1930",
        "models.void_fraction": "zivi_1964",
    }
)
AIR = coolprop.AbstractState("HEOS", "Air")
# Of laminar flow in the ports, whose sides are as 7 to 8 (Shah and London, 1978)
POISEUILLE, LAMINAR_NUSSELT = 14.28, 2.99


class Phase(NamedTuple):
    temperature: float
    enthalpy: float
    rho: float
    mu: float
    k: float
    cp: float


class Refrigerant:
    """CoolProp's low-level interface, with the phase imposed wherever it is known."""

    def __init__(self, name: str) -> None:
        self.is_blend = name == "R454B"
        self.state = coolprop.AbstractState("HEOS", f"{name}.mix" if self.is_blend else name)
        self.near = tubesim.saturation(name, temperature=COIL.flow.inlet_dew_temperature)
        self.p_crit = self.near.critical_pressure

    def _bulk(self, is_liquid: bool, thermal: bool) -> Phase:
        s, near = self.state, self.near
        if self.is_blend:  # CoolProp's transport properties fail for it, so they are held constant
            mu, k = (near.mu_l, near.k_l) if is_liquid else (near.mu_v, near.k_v)
            return Phase(s.T(), s.hmass(), s.rhomass(), mu, k, s.cpmass())
        k, cp = (s.conductivity(), s.cpmass()) if thermal else (0.0, 0.0)
        return Phase(s.T(), s.hmass(), s.rhomass(), s.viscosity(), k, cp)

    def saturated(self, pressure: float, quality: int) -> Phase:
        self.state.update(coolprop.PQ_INPUTS, pressure, quality)
        return self._bulk(quality == 0, thermal=quality == 0)

    def one_phase(self, pressure: float, temperature: float, is_liquid: bool) -> Phase:
        self.state.specify_phase(coolprop.iphase_liquid if is_liquid else coolprop.iphase_gas)
        self.state.update(coolprop.PT_INPUTS, pressure, temperature)
        self.state.unspecify_phase()
        return self._bulk(is_liquid, thermal=True)


def air_side(case: tubesim.Case, velocity: float) -> tuple[float, float]:
    """The fins' conductance and the air's capacity rate, in W/K for a metre of tube."""
    air = case.secondary["air"]
    fins, lp = air.fins, air.fins.louver_pitch
    AIR.update(coolprop.PT_INPUTS, 101325.0, air.inlet_temperature)
    leg, tube_pitch = math.hypot(fins.height, fins.pitch), fins.height + fins.tube_thickness
    fin_area = 2 * leg * fins.tube_depth / fins.pitch
    bare = 2 * fins.tube_depth * (1 - fins.thickness / fins.pitch)
    bare += (math.pi - 2) * fins.tube_thickness
    flow = AIR.rhomass() * velocity * tube_pitch
    flux = flow / (fins.height - leg * fins.thickness / fins.pitch)
    j = (flux * lp / AIR.viscosity()) ** -0.49 * (fins.louver_angle / 90) ** 0.27
    j *= (fins.pitch / lp) ** -0.14 * (fins.height / lp) ** -0.29 * (fins.tube_depth / lp) ** -0.23
    j *= (fins.louver_length / lp) ** 0.68 * (tube_pitch / lp) ** -0.28
    htc = j * (fins.thickness / lp) ** -0.05 * flux * AIR.cpmass() * AIR.Prandtl() ** (-2 / 3)
    modulus = (leg / 2 - fins.thickness) * math.sqrt(2 * htc / (237.0 * fins.thickness))
    return htc * (bare + fin_area * math.tanh(modulus) / modulus), flow * AIR.cpmass()


def one_phase_flow(bulk: Phase, g: float, d: float) -> tuple[float, float]:
    """h and the friction gradient."""
    reynolds = g * d / bulk.mu
    turbulent = turbulent_Dittus_Boelter(max(reynolds, 4000), bulk.cp * bulk.mu / bulk.k)
    share = min(max((reynolds - 2300) / 1700, 0.0), 1.0)
    fanning = POISEUILLE / reynolds if reynolds < 2000 else 0.079 * reynolds**-0.25
    nusselt = LAMINAR_NUSSELT + share * (turbulent - LAMINAR_NUSSELT)
    return nusselt * bulk.k / d, 2 * fanning * g * g / (bulk.rho * d)


def python_loop(case: tubesim.Case, fluid: Refrigerant, velocity: float) -> tuple[float, float]:
    """The heat rate in W and the pressure drop in Pa."""
    port, flow, air = case.channel, case.flow, case.secondary["air"].inlet_temperature
    area, perimeter = port.width * port.height, 2 * (port.width + port.height)
    d, dz = 4 * area / perimeter, port.length / case.solver.cells
    outer, capacity = air_side(case, velocity)
    fluid.state.update(coolprop.QT_INPUTS, 1, flow.inlet_dew_temperature)
    inlet_pressure = pressure = fluid.state.p()
    temperature = flow.inlet_dew_temperature + flow.inlet_superheat
    inlet_enthalpy = enthalpy = fluid.one_phase(pressure, temperature, False).enthalpy
    for segment in case.segment:
        tube_flow, last_momentum = flow.mass_flow / segment.channel.tubes, None
        g = tube_flow / (port.ports * area)
        round_flow, x = g * math.pi / 4 * d * d, 0.5
        for _ in range(case.solver.cells):
            if x > 0:
                liquid, vapour = fluid.saturated(pressure, 0), fluid.saturated(pressure, 1)
                h_lv = vapour.enthalpy - liquid.enthalpy
                if (x := (enthalpy - liquid.enthalpy) / h_lv) <= 0:
                    temperature = liquid.temperature + x * h_lv / liquid.cp
            if 0 < x < 1:
                glide = vapour.temperature - liquid.temperature
                temperature, cp = liquid.temperature + x * glide, math.inf
                htc = Shah(round_flow, x, d, *liquid[2:], pressure, fluid.p_crit)
                if fluid.is_blend:  # Silver, Bell and Ghaly's film of vapour
                    prandtl = vapour.cp * vapour.mu / vapour.k
                    film = turbulent_Dittus_Boelter(g * x * d / vapour.mu, prandtl) * vapour.k / d
                    htc = 1 / (1 / htc + x * vapour.cp * glide / (h_lv * film))
                densities = liquid.rho, vapour.rho
                friction = Muller_Steinhagen_Heck(
                    round_flow, x, *densities, liquid.mu, vapour.mu, d
                )
                void = Zivi(x, *densities)
                volume = x * x / (vapour.rho * void) + (1 - x) ** 2 / (liquid.rho * (1 - void))
            else:
                bulk = fluid.one_phase(pressure, temperature, x <= 0)
                (htc, friction), cp, volume = one_phase_flow(bulk, g, d), bulk.cp, 1 / bulk.rho
            overall = 1 / (1 / outer + 1 / (htc * perimeter * port.ports))
            gain = (
                -capacity * math.expm1(-overall / capacity) * (air - temperature) * dz / tube_flow
            )
            enthalpy, temperature = enthalpy + gain, temperature + gain / cp
            pressure -= friction * dz + g * g * volume - (last_momentum or g * g * volume)
            last_momentum = g * g * volume
    return flow.mass_flow * (enthalpy - inlet_enthalpy), inlet_pressure - pressure


def compare(name: str, loops: int) -> str:
    case, fluid = COIL.updated({"fluid": name}), Refrigerant(name)
    peer = partial(python_loop, case, fluid, case.secondary["air"].face_velocity)
    ours, (heat, drop) = tubesim.simulate(case).summary, peer()
    # The loop is first order, has no losses between the passes, and other friction factors.
    errors = heat / ours["heat_rate"] - 1, drop / ours["pressure_drop"] - 1
    assert abs(errors[0]) < 0.01 and abs(errors[1]) < 0.1, errors
    grid = {VELOCITY: np.linspace(2.0, 3.0, RUNS)}
    sweep = Job(partial(tubesim.sweep, case, grid, threads=1), RUNS)
    slow, fast = seconds_a_run(repeated(peer, loops), sweep, rounds=3)
    return (
        f"| {name} | {duration(slow)} | {duration(fast)} | {slow / fast:.0f} "
        f"| {100 * errors[0]:+.2f} % | {100 * errors[1]:+.1f} % |"
    )


if __name__ == "__main__":
    print("| Fluid | Loop | Sweep, one thread | Times faster | Loop's heat | Loop's drop |")
    print("|---|---|---|---|---|---|")
    print(compare("R134a", 20), flush=True)
    print(compare("R454B", 3))
