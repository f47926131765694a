"""A component with no channel, as the links of its lanes: its steady law, in either direction."""

from typing import NamedTuple

import numpy as np

from tubesim.solver.components.component import Component, Stream
from tubesim.solver.components.pump import Pump, PumpAtTheJoint
from tubesim.solver.dynamics.transient.mesh import Mesh

# Of the steady flow. The models have no meaning near rest, so below it a loss falls in proportion.
LEAST_FLOW = 0.01
_STEPS = np.array([1e-6, 1e-6, 0.5])  # in the flow and the pressure as fractions, and in J/kg


class DeviceTerms(NamedTuple):
    """For each link of any device."""

    links: np.ndarray
    donors: np.ndarray  # the nodes from which they take the fluid
    drop: np.ndarray  # Pa, from the upstream node to the downstream one
    slopes: np.ndarray  # of the drop, by the flow and the donor's pressure and enthalpy: 3 rows
    gain: np.ndarray  # the enthalpy that it adds, J/kg
    status: np.ndarray


def device_terms(
    mesh: Mesh, pressure: np.ndarray, enthalpy: np.ndarray, flow: np.ndarray
) -> DeviceTerms:
    none = np.zeros(0, int)
    each = [_terms(mesh, device, pressure, enthalpy, flow) for device in mesh.devices]
    empty = DeviceTerms(none, none, none, np.zeros((3, 0)), none, none)
    return DeviceTerms(*map(np.hstack, zip(empty, *each, strict=True))) if each else empty


def _terms(
    mesh: Mesh, device: Component, pressure: np.ndarray, enthalpy: np.ndarray, flow: np.ndarray
) -> DeviceTerms:
    place, count = mesh.places[device], len(device)
    links = place.entering[:, 0]
    is_pump = isinstance(device, Pump)
    donors = np.where((flow[links] >= 0) | is_pump, place.inlet, place.outlet)
    least = LEAST_FLOW * mesh.steady_flow[links]
    steps = _STEPS[:, None] * [abs(flow[links]) + least, pressure[donors], np.ones(count)]
    base = np.array([flow[links], pressure[donors], enthalpy[donors]])
    flows, pressures, enthalpies = base[:, None] + np.eye(3, 4, 1)[..., None] * steps[:, None]
    passed = flows if is_pump else np.maximum(abs(flows), least)
    inlet = Stream.blank(4 * count)._replace(
        mass_flow=(passed / place.copies).ravel(),
        pressure=pressures.ravel(),
        enthalpy=enthalpies.ravel(),
        lowest_enthalpy=enthalpies.ravel(),
    )
    probe = device.copy(np.tile(np.arange(count), 4))
    if isinstance(probe, PumpAtTheJoint):
        probe.needed[:] = pressure[place.outlet] - pressure[donors]
    outlet = probe.outlet_of(inlet, np.arange(4 * count))
    drop = (pressures - outlet.pressure.reshape(4, -1)) * (1.0 if is_pump else flows / passed)
    gain = outlet.enthalpy[:count] - enthalpies[0]
    return DeviceTerms(
        links, donors, drop[0], (drop[1:] - drop[0]) / steps, gain, outlet.status[:count]
    )
