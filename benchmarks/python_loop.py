"""The peer: a lean Python march over CoolProp, ht and fluids, with tubesim's default models.

It makes one pass a cell, asks only for the properties that the cell's zone needs, and follows
the liquid's temperature instead of flashing on enthalpy. Run as a script, it does one run of the
README's case.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import CoolProp.CoolProp as coolprop
from fluids.two_phase import Mishima_Hibiki
from fluids.two_phase_voidage import Zivi
from ht.condensation import Shah
from ht.conv_internal import turbulent_Dittus_Boelter

GRAVITY = 9.80665
FLUID = "R134a"


class Tube(NamedTuple):
    diameter: float = 1.1e-3
    length: float = 0.3
    sin_inclination: float = 1.0
    mass_flux: float = 300.0
    heat_flux: float = 40e3
    pressure: float = 8e5
    subcooling: float = 5.0
    quality: float = 0.0
    cells: int = 100


class Outcome(NamedTuple):
    pressure_drop: float
    outlet_quality: float
    max_wall_temperature: float
    secondary_temperature: float


class Phase(NamedTuple):
    temperature: float
    enthalpy: float
    rho: float
    mu: float
    k: float
    cp: float


class StateProperties:
    """The fast way to ask CoolProp."""

    def __init__(self) -> None:
        self.state = coolprop.AbstractState("HEOS", FLUID)
        self.p_crit = self.state.p_critical()

    def _phase(self, thermal: bool) -> Phase:
        s = self.state
        k, cp = (s.conductivity(), s.cpmass()) if thermal else (0.0, 0.0)
        return Phase(s.T(), s.hmass(), s.rhomass(), s.viscosity(), k, cp)

    def saturated(self, pressure: float, quality: int, thermal: bool = True) -> Phase:
        self.state.update(coolprop.PQ_INPUTS, pressure, quality)
        return self._phase(thermal)

    def surface_tension(self, pressure: float) -> float:
        return self.state.surface_tension()

    def liquid(self, pressure: float, temperature: float) -> Phase:
        self.state.specify_phase(coolprop.iphase_liquid)
        self.state.update(coolprop.PT_INPUTS, pressure, temperature)
        self.state.unspecify_phase()
        return self._phase(True)


class PropsSIProperties(StateProperties):
    """The way that most people ask: a call for each property."""

    def _ask(self, thermal: bool, *state: Any) -> Phase:
        names = "THDVLC" if thermal else "THDV"
        values = [coolprop.PropsSI(name, *state, FLUID) for name in names]
        return Phase(*(*values, 0.0, 0.0)[:6])

    def saturated(self, pressure: float, quality: int, thermal: bool = True) -> Phase:
        return self._ask(thermal, "P", pressure, "Q", quality)

    def surface_tension(self, pressure: float) -> float:
        return coolprop.PropsSI("I", "P", pressure, "Q", 0, FLUID)

    def liquid(self, pressure: float, temperature: float) -> Phase:
        return self._ask(True, "P", pressure, "T|liquid", temperature)


class Cell(NamedTuple):
    tube: Tube
    liquid: Phase
    vapour: Phase
    sigma: float
    reduced_pressure: float
    h_lv: float


def kim_mudawar(c: Cell, x: float, q: float) -> float:
    liquid, vapour, d, g = c.liquid, c.vapour, c.tube.diameter, c.tube.mass_flux
    nusselt = turbulent_Dittus_Boelter(
        g * (1 - x) * d / liquid.mu, liquid.cp * liquid.mu / liquid.k
    )
    boiling, weber, ratio = (
        q / (g * c.h_lv),
        g * g * d / (liquid.rho * c.sigma),
        vapour.rho / liquid.rho,
    )
    x_tt = ((1 - x) / x) ** 0.9 * ratio**0.5 * (liquid.mu / vapour.mu) ** 0.1
    nucleate = 2345 * boiling**0.7 * c.reduced_pressure**0.38 * (1 - x) ** -0.51
    convective = 5.2 * boiling**0.08 * weber**-0.54 + 3.5 * x_tt**-0.94 * ratio**0.25
    return nusselt * liquid.k / d * math.hypot(nucleate, convective)


def dryout_quality(c: Cell, q: float) -> float:
    liquid, g = c.liquid, c.tube.mass_flux
    weber, capillary = (
        g * g * c.tube.diameter / (liquid.rho * c.sigma),
        liquid.mu * g / (liquid.rho * c.sigma),
    )
    loss = (q / (g * c.h_lv)) ** 0.15 * capillary**0.35 * (c.vapour.rho / liquid.rho) ** 0.06
    return 1.4 * weber**0.03 * c.reduced_pressure**0.08 - 15 * loss


def dried_htc(c: Cell, vapour: Phase, x: float, incipience: float, q: float) -> float:
    rho_l, rho_v, d, g = c.liquid.rho, vapour.rho, c.tube.diameter, c.tube.mass_flux
    weber, froude = g * g * d / (rho_v * c.sigma), g * g / (rho_v * (rho_l - rho_v) * GRAVITY * d)
    critical = 0.131 * rho_v**0.5 * c.h_lv * (GRAVITY * c.sigma * (rho_l - rho_v)) ** 0.25
    decay = 0.0058 * weber**0.38 * froude**0.15 * (rho_v / rho_l) ** -0.09 * (q / critical) ** 0.27
    completion = min(max(0.61 * math.exp(0.57 - decay), incipience + 0.05), 1.0)
    dry = max(x, completion)
    reynolds = g * d / vapour.mu * (dry + rho_v / rho_l * (1 - dry))
    mist = turbulent_Dittus_Boelter(reynolds, vapour.cp * vapour.mu / vapour.k) * vapour.k / d
    wet = kim_mudawar(c, incipience, q)
    return wet + min((x - incipience) / (completion - incipience), 1.0) * (mist - wet)


def subcooled_htc(c: Cell, bulk: Phase, z: float, q: float) -> float:
    """Laminar, as the README's liquid is: Shah's entrance, then his subcooled boiling."""
    d, saturated = c.tube.diameter, c.liquid
    graetz = 1000 * z * bulk.k / (d * d * c.tube.mass_flux * bulk.cp)
    single = (4.364 + 8.68 * graetz**-0.506 * math.exp(-0.041 * graetz)) * bulk.k / d
    subcooling = saturated.temperature - bulk.temperature
    onset = math.sqrt(
        8 * c.sigma * saturated.temperature * q / (saturated.k * c.vapour.rho * c.h_lv)
    )
    share = max(1 - subcooling / (q / single - onset), 0.0) if q / single > onset else 0.0
    gain = share * (kim_mudawar(c, 1e-3, q) - single)
    return (single + gain) * q / (q + gain * subcooling)


# From the cell, the quality, the outside temperature and the last flux: this cell's flux.
Boundary = Callable[[Cell, float, float, float], float]


def march(
    properties: StateProperties,
    tube: Tube,
    boundary: Boundary | None = None,
    outside: float = 0.0,
    outside_per_heat: float = 0.0,
) -> Outcome:
    d, g, dz = tube.diameter, tube.mass_flux, tube.length / tube.cells
    flow, pressure, q = g * math.pi * d * d / 4, tube.pressure, tube.heat_flux
    liquid, vapour = properties.saturated(pressure, 0), properties.saturated(pressure, 1)
    temperature = liquid.temperature - tube.subcooling
    enthalpy = liquid.enthalpy + tube.quality * (vapour.enthalpy - liquid.enthalpy)
    if tube.subcooling:
        enthalpy = properties.liquid(pressure, temperature).enthalpy
    last_momentum, hottest = math.nan, 0.0
    for number in range(tube.cells):
        gain = 4 * dz / (g * d)
        liquid, vapour = properties.saturated(pressure, 0), properties.saturated(pressure, 1, False)
        h_lv, sigma = vapour.enthalpy - liquid.enthalpy, properties.surface_tension(pressure)
        cell = Cell(tube, liquid, vapour, sigma, pressure / properties.p_crit, h_lv)
        x = (enthalpy + 0.5 * gain * q - liquid.enthalpy) / h_lv
        if x <= 0:
            bulk = properties.liquid(pressure, temperature)
            wall = temperature + q / subcooled_htc(cell, bulk, (number + 0.5) * dz, q)
            friction, density = 32 * bulk.mu * g / (bulk.rho * d * d), bulk.rho
            momentum, temperature = g * g / bulk.rho, temperature + gain * q / bulk.cp
        else:
            if boundary:
                q, wall = boundary(cell, x, outside, q), outside
                outside += outside_per_heat * q * math.pi * d * dz
            elif x > (incipience := dryout_quality(cell, q)):
                htc = dried_htc(cell, properties.saturated(pressure, 1), x, incipience, q)
                wall = liquid.temperature + q / htc
            else:
                wall = liquid.temperature + q / kim_mudawar(cell, x, q)
            friction = Mishima_Hibiki(
                flow, x, liquid.rho, vapour.rho, liquid.mu, vapour.mu, sigma, d
            )
            void = Zivi(x, liquid.rho, vapour.rho)
            density = void * vapour.rho + (1 - void) * liquid.rho
            momentum = (
                g * g * (x * x / (vapour.rho * void) + (1 - x) ** 2 / (liquid.rho * (1 - void)))
            )
        acceleration = momentum - last_momentum if number else 0.0
        pressure -= (friction + density * GRAVITY * tube.sin_inclination) * dz + acceleration
        enthalpy, last_momentum, hottest = enthalpy + gain * q, momentum, max(hottest, wall)
    return Outcome(tube.pressure - pressure, (enthalpy - liquid.enthalpy) / h_lv, hottest, outside)


def secant(
    residual: Callable[[float], float], first: float, second: float, tolerance: float
) -> float:
    before = residual(first)
    while abs(after := residual(second)) > tolerance:
        first, second, before = second, second - after * (second - first) / (after - before), after
    return second


def to_outlet_pressure(properties: StateProperties, tube: Tube) -> Outcome:
    """`tube.pressure` is the outlet's."""
    trials = []

    def miss(inlet: float) -> float:
        trials.append(march(properties, tube._replace(pressure=inlet)))
        return inlet - trials[-1].pressure_drop - tube.pressure

    secant(miss, tube.pressure, 1.01 * tube.pressure, 0.01)
    return trials[-1]


def hot_wall(cell: Cell, x: float, wall: float, last_flux: float) -> float:
    superheat = wall - cell.liquid.temperature

    def miss(log_flux: float) -> float:
        return log_flux - math.log(kim_mudawar(cell, x, math.exp(log_flux)) * superheat)

    flux = math.exp(secant(miss, math.log(last_flux), math.log(last_flux) + 0.01, 1e-7))
    if x > dryout_quality(cell, flux):
        raise ValueError("this loop does not follow a fixed wall past dryout")
    return flux


def counterflow(
    properties: StateProperties, tube: Tube, inlet: float, capacity: float, conductance: float
) -> Outcome:
    """Condensing by Shah (1979), against a stream that enters at the far end."""
    trials = []

    def cooled(c: Cell, x: float, stream: float, last_flux: float) -> float:
        d, liquid = tube.diameter, c.liquid
        flow, p_crit = tube.mass_flux * math.pi * d * d / 4, properties.p_crit
        properties_l = liquid.rho, liquid.mu, liquid.k, liquid.cp
        htc = Shah(flow, x, d, *properties_l, c.reduced_pressure * p_crit, p_crit)
        return (stream - liquid.temperature) / (1 / htc + 1 / conductance)

    def miss(outlet: float) -> float:
        trials.append(march(properties, tube, cooled, outlet, 1 / capacity))
        return trials[-1].secondary_temperature - inlet

    secant(miss, inlet + 2, inlet + 4, 1e-6)
    return trials[-1]


if __name__ == "__main__":
    print(march(StateProperties(), Tube()))
