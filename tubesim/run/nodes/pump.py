"""A pump among the segments, with its suction margin."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case.hardware import geometry
from tubesim.case.keys.table import defaults_of
from tubesim.case.schema.circuit import Pump as PumpKeys
from tubesim.case.schema.flow import PumpCurve as CurveKeys
from tubesim.correlations.point import GRAVITY
from tubesim.fluids.liquid_state import liquid_density, vapour_pressure
from tubesim.quantities.units import show
from tubesim.run.failure import Failure
from tubesim.run.nodes.devices import Site, device
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.solver.components.pump import Pump, PumpAtTheJoint, PumpCurve, PumpOnCurve


class PumpNode(Node):
    kind = "pump"
    component: Pump
    suction_area: np.ndarray  # m²
    npsh_required: np.ndarray  # m, at its own speed

    def npsh_available(self, solution: Solution) -> np.ndarray:
        """The total pressure at the suction over the vapour pressure, in m of liquid."""
        inlet, fluid = self.component.inlet, solution.fluid
        boils_at = vapour_pressure(fluid, solution.states(inlet)["temperature"])
        density = liquid_density(fluid.table, inlet.pressure, inlet.enthalpy)
        dynamic = 0.5 * (inlet.mass_flow / self.suction_area) ** 2 / density
        return (inlet.pressure + dynamic - boils_at) / (density * GRAVITY)

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        inlet, outlet = self.component.inlet, self.component.outlet
        available, rise = self.npsh_available(solution), outlet.pressure - inlet.pressure
        density = liquid_density(solution.fluid.table, inlet.pressure, inlet.enthalpy)
        return {
            "pump_pressure_rise": rise,
            "hydraulic_power": rise * inlet.mass_flow / density,
            "pump_input_power": inlet.mass_flow * (outlet.enthalpy - inlet.enthalpy),
            "npsh_available": available,
            "npsh_margin": available - self.npsh_required,
        }

    def failures(self, solution: Solution) -> Iterator[Failure]:
        quality = solution.states(self.component.inlet)["quality"]
        quality[solution.status > 0] = np.nan
        available = np.where(quality <= 0, self.npsh_available(solution), np.nan)

        def takes_vapour(lane: int) -> str:
            return (
                f"The pump would take in vapour, at a quality of {quality[lane]:.3g}. Cool its "
                "supply more, or raise the pressure or the charge."
            )

        def cavitates(lane: int) -> str:
            return (
                f"The pump has {show(available[lane], 'npsh_available', 3)} of NPSH, and needs "
                f"{show(self.npsh_required[lane], 'npsh_required', 3)}. It would cavitate: set it "
                "lower, or subcool its supply."
            )

        bound: tuple[str, Any, str, Any] = "inlet_quality", quality, "<=", 0.0
        yield Failure("vapour_at_pump", "Vapour at the pump", *bound, takes_vapour)
        bound = "npsh_available", available, ">=", self.npsh_required
        yield Failure("pump_cavitates", "Cavitation in the pump", *bound, cavitates)


def curve_of(keys: CurveKeys) -> PumpCurve:
    return PumpCurve(np.array(keys.mass_flow or keys.volume_flow), np.array(keys.pressure_drop))


@device("pump")
def pump(site: Site) -> Node:
    keys = defaults_of(PumpKeys) | site.device.value.given()
    efficiency, speed = (np.full(site.runs, keys[name], float) for name in ("efficiency", "speed"))
    component: Pump = PumpAtTheJoint(site.table, efficiency)
    if curve := keys.get("curve"):
        by_volume = bool(curve.volume_flow)
        component = PumpOnCurve(site.table, efficiency, speed, curve_of(curve), by_volume)
    node = PumpNode(site.device.name, component, site.device.place.key())
    node.suction_area = geometry.area_before(site.line, site.device, wraps=site.loop is not None)
    node.npsh_required = keys["npsh_required"] * speed**2
    return node
