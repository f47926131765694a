"""What a solved network leaves open of its equations, measured on its last evaluation."""

import numpy as np

from tubesim.solver import tolerances
from tubesim.solver.components.component import highest_in_each
from tubesim.solver.network.boundary import Network, SealedLoop
from tubesim.solver.network.closed_loop import closure_error
from tubesim.solver.tolerances import Residuals


def residuals_of(network: Network) -> Residuals:
    """Those of the boundary, and the largest of each kind among the components."""
    root, found = network.root, _of_boundary(network)
    for part in root.walk():
        for tolerance, values in part.residuals().items():
            largest = highest_in_each(values, len(root))
            found[tolerance] = np.fmax(found.get(tolerance, largest), largest)
    return found


def _of_boundary(network: Network) -> Residuals:
    (root, boundary), found = network, Residuals()
    runs, inlet, outlet = np.arange(len(root)), root.inlet.pressure, root.outlet.pressure
    if boundary.loop:
        found[tolerances.CUT_LOOP_CLOSURE] = closure_error(root, runs)
    if isinstance(boundary.loop, SealedLoop):
        found[tolerances.CHARGE] = np.abs(root.charge / boundary.loop.charge - 1)
    if boundary.flow is None:
        unit = network.inlet_stream(runs, inlet, np.ones(len(runs)), root.inlet.enthalpy).mass_flow
        target = inlet - boundary.supply.at(runs, root.inlet.mass_flow / unit)
    elif boundary.at_outlet:
        target = boundary.pressure
    else:
        return found
    error = np.abs(outlet - target) / (np.abs(inlet - outlet) + root.pressure_scale + 1e-7 * inlet)
    if boundary.may_choke:  # a critical flow leaves above the vessel's pressure
        for part in root.walk():
            error *= ~highest_in_each(part.is_critical, len(root))
    found[tolerances.LOOP_FLOW if boundary.loop else tolerances.OUTLET_PRESSURE] = error
    return found
