"""How a component's outlet answers small changes at its inlet.

A response is a 4 x 4 matrix for each lane. It acts on (1, δ mass flow, δ pressure, δ enthalpy) at
the inlet and gives the same at the outlet, so that responses in series multiply. Its first column
is the change that comes even if the inlet stays as it is, because flows inside are settling.
"""

from collections.abc import Callable
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from tubesim.solver.network.component import Component, Stream
from tubesim.solver.network.parallel import Parallel
from tubesim.solver.network.series import Series

ONE, FLOW, PRESSURE, ENTHALPY = range(4)
FLOW_STEP, PRESSURE_STEP = 1e-3, 1e-4  # as fractions
ENTHALPY_STEP = 5.0  # J/kg


def stages_of(component: Component) -> list[Component]:
    """A component in flow order: the blocks that divide a flow, and the stretches between them."""
    if not component.has_shares or isinstance(component, Parallel):
        return [component]
    assert isinstance(component, Series)
    stages, children = [], component.children
    for divides, group in groupby(range(len(children)), lambda place: children[place].has_shares):
        places = list(group)
        if divides:
            stages += [stage for place in places for stage in stages_of(children[place])]
        else:
            stages.append(component.between(places[0], places[-1] + 1))
    return stages


def ends_of(stage: Component) -> tuple[Stream, Stream]:
    """The inlet and the outlet of its last passage. A stretch was passed only in its parts."""
    parts = stage.children if isinstance(stage, Series) else (stage,)
    return parts[0].inlet, parts[-1].outlet


def is_heated(stage: Component) -> np.ndarray:
    """The lanes that took up heat in their last passage."""
    inlet, outlet = ends_of(stage)
    return outlet.enthalpy > inlet.enthalpy


def probe(
    stretch: Component,
    lanes: np.ndarray,
    flow_step: Any = FLOW_STEP,
    inputs: tuple[int, ...] = (FLOW, PRESSURE, ENTHALPY),
) -> np.ndarray:
    """The response of a stretch, by differences from an extra lane for each input.

    The heating stays as it stands. A column is NaN where the lane or its probe ends early.
    """
    count, tiled = len(lanes), np.tile(lanes, len(inputs))
    inlet, outlet = (end.take(tiled) for end in ends_of(stretch))
    steps = np.empty((len(inputs), count))
    for row, column in enumerate(inputs):
        own = slice(row * count, (row + 1) * count)
        values = {FLOW: inlet.mass_flow, PRESSURE: inlet.pressure, ENTHALPY: inlet.enthalpy}[column]
        relative = flow_step if column == FLOW else PRESSURE_STEP
        steps[row] = ENTHALPY_STEP if column == ENTHALPY else relative * values[own]
        values[own] += steps[row]
    moved = stretch.copy(tiled).carry(inlet, np.arange(len(tiled)))
    steps[(moved.ending + outlet.ending).reshape(steps.shape) > 0] = np.nan
    response = np.tile(np.eye(4), (count, 1, 1))
    response[:, PRESSURE, inputs] = (
        (moved.pressure - outlet.pressure).reshape(-1, count) / steps
    ).T
    response[:, ENTHALPY, inputs] = (
        (moved.enthalpy - outlet.enthalpy).reshape(-1, count) / steps
    ).T
    return response


def square_law(stretch: Component, lanes: np.ndarray) -> np.ndarray:
    """The response if the drop went as the square of the flow, and the heat were fixed."""
    inlet, outlet = (end.take(lanes) for end in ends_of(stretch))
    response = np.tile(np.eye(4), (len(lanes), 1, 1))
    response[:, PRESSURE, FLOW] = -2 * np.abs(inlet.pressure - outlet.pressure) / inlet.mass_flow
    response[:, ENTHALPY, FLOW] = (inlet.enthalpy - outlet.enthalpy) / inlet.mass_flow
    return np.nan_to_num(response)


class Division(NamedTuple):
    response: np.ndarray  # of the whole block
    flows: np.ndarray  # lanes x paths x 4: each path's δ mass flow, from the block's inlet changes


def divide(
    block: Parallel,
    lanes: np.ndarray,
    paths: np.ndarray,
    flow_for: Callable[[np.ndarray], np.ndarray],
) -> Division:
    """Join the paths' responses (lanes x paths x 4 x 4) so that all end at one pressure.

    A path's first column must include how far its outlet pressure now lies above the block's.
    `flow_for` gives the extra flows that would use up some spare pressures (lanes x paths x n).
    """
    copies, shares = block.copies[lanes][..., None], block.shares[lanes][..., None]
    spare = paths[:, :, PRESSURE].copy()
    spare[..., FLOW] = 1.0  # this column serves for a unit fall in the common outlet pressure
    flows = flow_for(spare)
    per_fall = flows[..., FLOW, None].copy()
    flows[..., FLOW] = 0.0
    rise = ((copies * flows).sum(1) - np.eye(4)[FLOW]) / (copies * per_fall).sum(1)
    flows -= per_fall * rise[:, None]

    enthalpies = block.gathered(lambda branch: branch.outlet.enthalpy, lanes)
    above_mean = enthalpies - block.outlet.enthalpy[lanes, None]
    by_flow = paths[:, :, ENTHALPY, FLOW, None] * shares
    by_flow += (above_mean / block.inlet.mass_flow[lanes, None])[..., None]
    directly = paths[:, :, ENTHALPY] * shares * (np.arange(4) != FLOW)
    response = np.tile(np.eye(4), (len(lanes), 1, 1))
    response[:, PRESSURE] = rise
    response[:, ENTHALPY] = (copies * (directly + by_flow * flows)).sum(1)
    return Division(response, flows)


def settled_response(component: Component) -> np.ndarray:
    """The response of every lane of a solved component, with its flows shared out anew.

    That to the enthalpy is probed only where something inside needs it.
    """
    lanes, stages = np.arange(len(component)), stages_of(component)
    if not component.has_shares:
        return probe(component, lanes, inputs=(FLOW, PRESSURE))
    response = np.eye(4)
    for stage in stages:
        response = _settled_stage(stage, lanes) @ response
    return response


def _settled_stage(stage: Component, lanes: np.ndarray) -> np.ndarray:
    if not (isinstance(stage, Parallel) and stage.has_shares):
        return probe(stage, lanes)
    each = [
        settled_response(branch) if branch.has_shares else probe(branch, own)
        for branch, own, _ in stage.branches(lanes)
    ]
    paths = np.concatenate([response.reshape(len(lanes), -1, 4, 4) for response in each], axis=1)
    slopes = -paths[:, :, PRESSURE, FLOW, None]
    return divide(stage, lanes, paths, lambda spare: spare / slopes).response
