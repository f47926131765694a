"""The peer: a lean Python march over CoolProp, ht and fluids, with one published model a zone.

It makes one pass a cell, asks only for the properties that the cell's zone needs, and gives a
subcooled liquid the properties of the saturated one. Run as a script, it does one run of the
README's case.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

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


class Cell:
    """The saturated properties at a cell's pressure, asked of CoolProp in the fast way."""

    def __init__(self) -> None:
        self.state = coolprop.AbstractState("HEOS", FLUID)
        self.p_crit = self.state.p_critical()
        self.tube = Tube()

    def move_to(self, pressure: float) -> None:
        s = self.state
        s.update(coolprop.PQ_INPUTS, pressure, 0)
        self.t_sat, self.h_l, self.rho_l = s.T(), s.hmass(), s.rhomass()
        self.mu_l, self.k_l, self.cp_l = s.viscosity(), s.conductivity(), s.cpmass()
        self.sigma, self.pressure = s.surface_tension(), pressure
        vapour = s.saturated_vapor_keyed_output
        self.h_lv = vapour(coolprop.iHmass) - self.h_l
        self.rho_v, self.mu_v = vapour(coolprop.iDmass), vapour(coolprop.iviscosity)

    def vapour_k_and_cp(self) -> tuple[float, float]:
        vapour = self.state.saturated_vapor_keyed_output
        return vapour(coolprop.iconductivity), vapour(coolprop.iCpmass)


class PropsSICell(Cell):
    """Asked in the way that most people do: a call for each property."""

    def _ask(self, names: str, quality: int) -> list[float]:
        return [coolprop.PropsSI(name, "P", self.pressure, "Q", quality, FLUID) for name in names]

    def move_to(self, pressure: float) -> None:
        self.pressure = pressure
        self.t_sat, self.h_l, self.rho_l, self.mu_l = self._ask("THDV", 0)
        self.k_l, self.cp_l, self.sigma = self._ask("LCI", 0)
        h_v, self.rho_v, self.mu_v = self._ask("HDV", 1)
        self.h_lv = h_v - self.h_l

    def vapour_k_and_cp(self) -> tuple[float, float]:
        k, cp = self._ask("LC", 1)
        return k, cp


def kim_mudawar(c: Cell, x: float, q: float) -> float:
    d, g = c.tube.diameter, c.tube.mass_flux
    nusselt = turbulent_Dittus_Boelter(g * (1 - x) * d / c.mu_l, c.cp_l * c.mu_l / c.k_l)
    boiling, weber, ratio = q / (g * c.h_lv), g * g * d / (c.rho_l * c.sigma), c.rho_v / c.rho_l
    x_tt = ((1 - x) / x) ** 0.9 * ratio**0.5 * (c.mu_l / c.mu_v) ** 0.1
    nucleate = 2345 * boiling**0.7 * (c.pressure / c.p_crit) ** 0.38 * (1 - x) ** -0.51
    convective = 5.2 * boiling**0.08 * weber**-0.54 + 3.5 * x_tt**-0.94 * ratio**0.25
    return nusselt * c.k_l / d * math.hypot(nucleate, convective)


def dryout_quality(c: Cell, q: float) -> float:
    g = c.tube.mass_flux
    weber, capillary = g * g * c.tube.diameter, c.mu_l * g
    weber, capillary = weber / (c.rho_l * c.sigma), capillary / (c.rho_l * c.sigma)
    loss = (q / (g * c.h_lv)) ** 0.15 * capillary**0.35 * (c.rho_v / c.rho_l) ** 0.06
    return 1.4 * weber**0.03 * (c.pressure / c.p_crit) ** 0.08 - 15 * loss


def dry_htc(c: Cell, x: float) -> float:
    """Dougall and Rohsenow's mist flow."""
    d, (k, cp) = c.tube.diameter, c.vapour_k_and_cp()
    reynolds = c.tube.mass_flux * d / c.mu_v * (x + c.rho_v / c.rho_l * (1 - x))
    return turbulent_Dittus_Boelter(reynolds, cp * c.mu_v / k) * k / d


def subcooled_htc(c: Cell, subcooling: float, z: float, q: float) -> float:
    """Laminar, as the README's liquid is: Shah's entrance, then his subcooled boiling."""
    d = c.tube.diameter
    graetz = 1000 * z * c.k_l / (d * d * c.tube.mass_flux * c.cp_l)
    single = (4.364 + 8.68 * graetz**-0.506 * math.exp(-0.041 * graetz)) * c.k_l / d
    onset = math.sqrt(8 * c.sigma * c.t_sat * q / (c.k_l * c.rho_v * c.h_lv))
    share = max(1 - subcooling / (q / single - onset), 0.0) if q / single > onset else 0.0
    gain = share * (kim_mudawar(c, 1e-3, q) - single)
    return (single + gain) * q / (q + gain * subcooling)


# From the cell, the quality, the outside temperature and the last flux: this cell's flux.
Boundary = Callable[[Cell, float, float, float], float]


def march(
    c: Cell,
    tube: Tube,
    boundary: Boundary | None = None,
    outside: float = 0.0,
    outside_per_heat: float = 0.0,
) -> Outcome:
    d, g, dz = tube.diameter, tube.mass_flux, tube.length / tube.cells
    flow, pressure, q = g * math.pi * d * d / 4, tube.pressure, tube.heat_flux
    gain, rise = 4 * dz / (g * d), GRAVITY * tube.sin_inclination
    c.tube = tube
    c.move_to(pressure)
    enthalpy = c.h_l + tube.quality * c.h_lv - c.cp_l * tube.subcooling
    last_momentum, hottest = 0.0, 0.0
    for number in range(tube.cells):
        if number:
            c.move_to(pressure)
        rho_l, rho_v = c.rho_l, c.rho_v
        x = (enthalpy + 0.5 * gain * q - c.h_l) / c.h_lv
        if x <= 0:
            subcooling = -x * c.h_lv / c.cp_l
            wall = c.t_sat - subcooling + q / subcooled_htc(c, subcooling, (number + 0.5) * dz, q)
            friction, density, momentum = 32 * c.mu_l * g / (rho_l * d * d), rho_l, g * g / rho_l
        else:
            if boundary:
                q, wall = boundary(c, x, outside, q), outside
                outside += outside_per_heat * q * math.pi * d * dz
            else:
                htc = dry_htc(c, x) if x > dryout_quality(c, q) else kim_mudawar(c, x, q)
                wall = c.t_sat + q / htc
            friction = Mishima_Hibiki(flow, x, rho_l, rho_v, c.mu_l, c.mu_v, c.sigma, d)
            void = Zivi(x, rho_l, rho_v)
            density = void * rho_v + (1 - void) * rho_l
            momentum = g * g * (x * x / (rho_v * void) + (1 - x) ** 2 / (rho_l * (1 - void)))
        pressure -= (friction + density * rise) * dz + (momentum - last_momentum if number else 0)
        enthalpy, last_momentum, hottest = enthalpy + gain * q, momentum, max(hottest, wall)
    return Outcome(tube.pressure - pressure, (enthalpy - c.h_l) / c.h_lv, hottest, outside)


def secant(
    residual: Callable[[float], float], first: float, second: float, tolerance: float
) -> float:
    before = residual(first)
    while abs(after := residual(second)) > tolerance:
        first, second, before = second, second - after * (second - first) / (after - before), after
    return second


def to_outlet_pressure(cell: Cell, tube: Tube) -> Outcome:
    """`tube.pressure` is the outlet's."""
    trials = []

    def miss(inlet: float) -> float:
        trials.append(march(cell, tube._replace(pressure=inlet)))
        return inlet - trials[-1].pressure_drop - tube.pressure

    secant(miss, tube.pressure, 1.01 * tube.pressure, 0.01)
    return trials[-1]


def hot_wall(cell: Cell, x: float, wall: float, last_flux: float) -> float:
    superheat = wall - cell.t_sat

    def miss(log_flux: float) -> float:
        return log_flux - math.log(kim_mudawar(cell, x, math.exp(log_flux)) * superheat)

    flux = math.exp(secant(miss, math.log(last_flux), math.log(last_flux) + 0.01, 1e-7))
    if x > dryout_quality(cell, flux):
        raise ValueError("this loop does not follow a fixed wall past dryout")
    return flux


def counterflow(
    cell: Cell, tube: Tube, inlet: float, capacity: float, conductance: float
) -> Outcome:
    """Condensing by Shah (1979), against a stream that enters at the far end."""
    trials = []

    def cooled(c: Cell, x: float, stream: float, last_flux: float) -> float:
        d = tube.diameter
        flow = tube.mass_flux * math.pi * d * d / 4
        htc = Shah(flow, x, d, c.rho_l, c.mu_l, c.k_l, c.cp_l, c.pressure, c.p_crit)
        return (stream - c.t_sat) / (1 / htc + 1 / conductance)

    def miss(outlet: float) -> float:
        trials.append(march(cell, tube, cooled, outlet, 1 / capacity))
        return trials[-1].secondary_temperature - inlet

    secant(miss, inlet + 2, inlet + 4, 1e-6)
    return trials[-1]


if __name__ == "__main__":
    print(march(Cell(), Tube()))
