"""Segments that hold fluid: a reservoir with a level, a plain volume, and a pocket of gas."""

import numpy as np

from tubesim.case.hardware import geometry
from tubesim.case.keys.table import defaults_of
from tubesim.case.schema.circuit import Reservoir as ReservoirKeys
from tubesim.run.nodes.devices import Site, device
from tubesim.run.nodes.fittings import FittingNode
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.solver.components.gas_volume import GasVolume
from tubesim.solver.components.loss import Loss, loss_terms
from tubesim.solver.components.reservoir import VESSEL, Reservoir
from tubesim.solver.network.boundary import SealedLoop


class ReservoirNode(Node):
    kind = "reservoir"
    component: Reservoir

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        reservoir = self.component
        fill = reservoir.fill_fraction(reservoir.inlet)
        return {
            "gravity_pressure_drop": reservoir.inlet.pressure - reservoir.outlet.pressure,
            "charge": reservoir.charge_at(fill),
            "fill_fraction": fill,
        }


@device("reservoir")
def reservoir(site: Site) -> Node:
    """The flow enters at its top, or in a loop at the height to which the other segments rise."""
    keys = defaults_of(ReservoirKeys) | site.device.value.given()
    vessel = np.zeros(site.runs, VESSEL)
    vessel["volume"], vessel["height"] = keys["volume"], keys["height"]
    vessel["fill"] = keys["fill_fraction"]
    vessel["inlet_height"] = geometry.rise(site.line) if site.loop else keys["height"]
    is_sealed = isinstance(site.loop, SealedLoop)
    component = Reservoir(site.table, vessel, is_sealed, not site.fluid.never_boils)
    return ReservoirNode(site.device.name, component, site.device.place.key())


@device("volume")
def volume(site: Site) -> Node:
    """A fitting with no loss. Like any other, it is given its volume by the builder."""
    loss = Loss(site.table, loss_terms(site.runs, 0.0, np.inf, np.inf))
    return FittingNode(site.device.name, loss, site.device.place.key())


class GasVolumeNode(Node):
    kind = "gas_volume"

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        return {}


@device("gas_volume")
def gas_volume(site: Site) -> Node:
    volume = GasVolume(site.table, np.full(site.runs, site.device.value, float))
    return GasVolumeNode(site.device.name, volume, site.device.place.key())
