"""What a channel's flow meets when it changes: the supply of Ledinegg's criterion."""

from typing import Any, NamedTuple

import numpy as np

from tubesim.case.keys.kinds import as_typed
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.run.solution import Solution
from tubesim.solver.network.boundary import Network


class Supply(NamedTuple):
    kind: str  # "imposed_flow", "plenums", "pressure_drop" or "pump_curve"
    slope: float  # that one channel meets, as pressure drop over mass flow
    mass_flow: list[float]  # these two are the pump's curve, if there is one
    pressure_drop: list[float]


def slope_of_supply(supply: Any) -> float | None:
    """From a user's `supply`: 0 for held end pressures, and None for the case's own."""
    if supply not in (None, "pressure"):
        raise InputError(
            f'{argument("supply")} is {as_typed(supply)}. Give "pressure" to hold both end '
            "pressures, or leave it out for the case's own supply.",
            key="supply",
        )
    return 0.0 if supply else None


def supply_of(solution: Solution) -> Supply:
    case, root = solution.case, solution.root.component
    counts = (part.inlet_channels for part in root.walk())
    parallel = any(count is not None and count[0] > 1 for count in counts)
    if (pump := case.flow.pump_curve) is None:
        if solution.boundary.flow is None:
            return Supply("pressure_drop", 0.0, [], [])
        return (
            Supply("plenums", 0.0, [], []) if parallel else Supply("imposed_flow", -np.inf, [], [])
        )
    flows, drops = np.array(pump.mass_flow or pump.volume_flow), np.array(pump.pressure_drop)
    if pump.volume_flow:
        network, run = Network(root, solution.boundary), np.arange(1)
        held = root.inlet.enthalpy if case.flow.loop else None
        flows = flows * network.inlet_stream(run, root.inlet.pressure, np.ones(1), held).mass_flow
    stretch = np.clip(np.searchsorted(flows, root.inlet.mass_flow[0]), 1, len(flows) - 1) - 1
    slope = float((np.diff(drops) / np.diff(flows))[stretch])
    # However stiff the pump, parallel channels can trade flow at one pressure drop.
    return Supply(
        "pump_curve", max(slope, 0.0) if parallel else slope, flows.tolist(), drops.tolist()
    )
