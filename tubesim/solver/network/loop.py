"""A loop whose shares are held: its flow or its inlet pressure, and the state that closes it.

With an accumulator, the loop is cut at its inlet and solved as an open line for each enthalpy that
is tried there. That is the order in which a real loop settles, and it holds the pressure where the
condenser sees it. If no enthalpy fits a driven flow, the two searches change places.
"""

from dataclasses import replace

import numpy as np

from tubesim.solver.components.pump import PumpCurve
from tubesim.solver.network import closed_loop
from tubesim.solver.network.boundary import CutLoop, Network
from tubesim.solver.network.driven_flow import find_driven_flow, follow_driven_flow
from tubesim.solver.network.outlet_pressure import WarmStart, meet_outlet_pressure
from tubesim.solver.tolerances import CUT_LOOP_CLOSURE

TYPICAL_MASS_FLUX = 150.0  # kg/m²s, in the narrowest part of a thermosyphon


def solve_loop(network: Network, runs: np.ndarray, tolerance: float = CUT_LOOP_CLOSURE.aim) -> None:
    """Leave these runs solved, or with their status, and their flow in `near_flow`."""
    root, boundary = network
    near = boundary.near_flow
    if boundary.flow is not None and not boundary.at_outlet:
        network.shoot(runs, boundary.pressure[runs], boundary.flow[runs])
    elif boundary.is_sealed:
        near[runs] = follow_driven_flow(network, runs, _or_typical(network, near)[runs])
    else:
        cut = Network(root, replace(boundary, loop=CutLoop(near), inlet=boundary.inlet.copy()))
        warm_start = WarmStart(boundary)
        warm_start.tolerance = 0.3 * tolerance
        has_passed = (root.inlet.pressure > 0) & (root.outlet.status == 0)
        np.copyto(warm_start.ratio, root.inlet.pressure / boundary.pressure, where=has_passed)

        def solve_cut(rows: np.ndarray, enthalpy: np.ndarray) -> None:
            own = runs[rows]
            cut.boundary.inlet[own] = enthalpy
            if boundary.flow is None:
                near[own] = follow_driven_flow(cut, own, near[own])
            else:
                meet_outlet_pressure(cut, own, warm_start)

        closed_loop.close_loop(root, runs, solve_cut, network.loop_unknown(runs), tolerance, False)
        if boundary.flow is None and len(lost := runs[root.outlet.status[runs] > 0]):
            near[lost] = find_driven_flow(network, lost).flow


def _or_typical(network: Network, flow: np.ndarray) -> np.ndarray:
    """These flows, with a first guess in place of each that is NaN."""
    if isinstance(curve := network.boundary.drive, PumpCurve):
        return np.where(flow > 0, flow, curve.flows.mean())
    areas = [area for part in network.root.children if (area := part.inlet_area) is not None]
    return np.where(flow > 0, flow, TYPICAL_MASS_FLUX * np.min(areas, axis=0))
