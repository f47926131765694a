"""The flow between two vessels, where choking is an answer and not a failure.

The flow is found as for a given pressure drop. If it chokes first, that critical flow stands. The
jet then expands in the next `Joint`, to the pressure from which the rest of the line just reaches
the far vessel's. The rest may choke in its turn, and expand in a later joint. A choke in the last
part has no joint behind it, and its outlet stays above the vessel's pressure.
"""

import numpy as np

from tubesim.numerics import roots
from tubesim.numerics.bracketing import iterate
from tubesim.solver import statuses
from tubesim.solver.components.component import Component
from tubesim.solver.components.loss import Joint
from tubesim.solver.components.series import Series
from tubesim.solver.network.boundary import (
    CHOKE_CHANGE,
    CHOKE_FLOW,
    CHOKE_SLOPE,
    BackPressure,
    Network,
)
from tubesim.solver.network.critical_flow import (
    NOWHERE,
    Choke,
    close_in_on_choke,
    parts_in_line,
    where_it_chokes,
)
from tubesim.solver.network.driven_flow import (
    MOST_FLOWS,
    DrivenFlows,
    find_driven_flow,
    follow_driven_flow,
    shortfall_at,
)
from tubesim.solver.tolerances import CRITICAL_FLOW, MOVING_CRITICAL_FLOW, OUTLET_PRESSURE

_JUST_ABOVE = CRITICAL_FLOW * np.array([2, 1, 0.75, 0.5, 0.25, 100])  # steps may let more pass
_USUAL_CHANGE = 0.01  # of a critical flow, from one evaluation to the next


def meet_back_pressure(network: Network, runs: np.ndarray, follows: bool = False) -> DrivenFlows:
    """Leave these runs solved, with `is_critical` set on each part at whose end the flow chokes.

    If it `follows` the last evaluation, it seeks the flow near that one's, and no other flows.
    """
    (root, boundary), parts = network, parts_in_line(network.root)
    assert isinstance(boundary.drive, BackPressure)
    joints = {place: part for place, part in enumerate(parts) if isinstance(part, Joint)}
    last = {joint: joint.terms["expands_to"] * follows for joint in joints.values()}
    forget_chokes(root, runs)
    if follows:
        found, choke = _follow(network, runs, boundary.drive.last_choke)
    else:
        found, choke = find_driven_flow(network, runs), np.full(len(runs), NOWHERE)
    if (scanned := root.outlet.status[runs] == statuses.CHOKED_ABOVE_OUTLET_PRESSURE).any():
        choke[scanned] = _place_of_choke(network, runs[scanned], found.flow[scanned])
    boundary.drive.last_choke[runs, CHOKE_FLOW] = found.flow
    boundary.drive.last_choke[runs[choke == NOWHERE]] = np.nan
    if (choke == NOWHERE).all():
        return found

    runs, flow, choke = (values[choke != NOWHERE] for values in (runs, found.flow, choke))
    target = boundary.driving_pressures(runs, flow)[1]
    for place, part in enumerate(parts):
        rows = np.flatnonzero(choke == place)
        if part.children:  # which of its branches choke is for `choked_branches` to find
            root.outlet.status[runs[rows]] = statuses.CHOKED
            continue
        part.is_critical[runs[rows]] = True
        behind = next((joint for later, joint in joints.items() if later > place), None)
        if len(rows) and behind is not None:
            choke[rows] = _expand(
                network, behind, runs[rows], flow[rows], target[rows], last[behind][runs[rows]]
            )
    return found


def _place_of_choke(network: Network, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
    """Of the part that chokes just above each flow, at which the runs are then left.

    A run that ends otherwise just above its flow keeps that end.
    """
    inlet = network.boundary.driving_pressures(runs, flow)[0]
    status, rows = network.root.outlet.status, np.arange(len(runs))
    # Behind a choked throat, a tube may choke in only a narrow band of flows, where it flashes.
    for excess in _JUST_ABOVE:
        network.shoot(runs[rows], inlet[rows], flow[rows] * (1 + excess))
        if not len(rows := rows[status[runs[rows]] == 0]):
            break
    status[runs[status[runs] == 0]] = statuses.CHOKED_ABOVE_OUTLET_PRESSURE
    place = where_it_chokes(network.root, runs)[0]
    if len(rows := np.flatnonzero(place != NOWHERE)):
        network.shoot(runs[rows], inlet[rows], flow[rows])
    return place


def _follow(
    network: Network, runs: np.ndarray, last_choke: np.ndarray
) -> tuple[DrivenFlows, np.ndarray]:
    """The flows that are nearest to the last ones, and the place of any choke among them."""
    root, place = network.root, np.full(len(runs), NOWHERE)
    flow = np.where(root.outlet.status[runs] == 0, root.inlet.mass_flow[runs], 0.0)
    if len(rows := np.flatnonzero(last_choke[runs, CHOKE_FLOW] > 0)):
        flow[rows], place[rows] = _follow_choke(network, runs[rows], last_choke)
    if len(rows := np.flatnonzero(place == NOWHERE)):
        flow[rows] = follow_driven_flow(network, runs[rows], flow[rows])
    return DrivenFlows(flow, np.full((len(runs), MOST_FLOWS), np.nan)), place


def _follow_choke(
    network: Network, runs: np.ndarray, last_choke: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Leave these runs at their critical flow. Gives that and its place, or 0 and `NOWHERE`."""
    near, change, slope = last_choke[runs].T
    unknown = np.full(len(runs), np.inf)
    choke = Choke(
        -unknown, unknown, slope.copy(), np.full(len(runs), NOWHERE), MOVING_CRITICAL_FLOW
    )

    def shortfall(rows: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
        return shortfall_at(network, runs[rows], near[rows] * np.exp(log_ratio))

    stride = np.clip(np.nan_to_num(change, nan=_USUAL_CHANGE), CRITICAL_FLOW, _USUAL_CHANGE)
    tried = close_in_on_choke(network.root, runs, shortfall, choke, 0.5 * stride, stride)
    if len(rows := np.flatnonzero(choke.is_found & (tried != choke.low))):
        shortfall(rows, choke.low[rows])
    last_choke[runs, CHOKE_CHANGE] = np.where(choke.is_found, np.abs(choke.low), np.nan)
    last_choke[runs, CHOKE_SLOPE] = choke.slope
    flow = np.where(choke.is_found, near * np.exp(choke.low), 0.0)
    return flow, np.where(choke.is_found, choke.place, NOWHERE)


def is_flow_exact(network: Network, runs: np.ndarray) -> np.ndarray:
    """False where a critical flow was followed only roughly, because it had moved so far."""
    if not isinstance(drive := network.boundary.drive, BackPressure):
        return np.ones(len(runs), bool)
    return ~(MOVING_CRITICAL_FLOW * drive.last_choke[runs, CHOKE_CHANGE] > CRITICAL_FLOW)


def forget_chokes(root: Component, runs: np.ndarray) -> None:
    for part in parts_in_line(root):
        part.is_critical[runs] = False
        if isinstance(part, Joint):
            part.terms["expands_to"][runs] = 0.0


def _expand(
    network: Network,
    joint: Joint,
    runs: np.ndarray,
    flow: np.ndarray,
    target: np.ndarray,
    near: np.ndarray,
) -> np.ndarray:
    """Bracket the pressure behind a joint, from `near` unless that is 0.

    Gives the place of the next choke, if there is one.
    """
    root = network.root
    inlet, next_choke = root.inlet.pressure[runs], np.full(len(runs), NOWHERE)
    highest, behind = joint.outlet.pressure[runs], None
    # What lies ahead of the joint need not be passed again, unless a stream carries heat back.
    if isinstance(root, Series) and not root.shares_a_stream and joint in root.children:
        behind = root.between(root.children.index(joint))

    def excess(rows: np.ndarray, pressure: np.ndarray) -> np.ndarray:
        joint.terms["expands_to"][runs[rows]] = pressure
        if behind is None:
            outlet = network.shoot(runs[rows], inlet[rows], flow[rows])
        else:
            outlet = behind.carry(joint.inlet.take(runs[rows]), runs[rows])
            root.outlet.put(runs[rows], outlet)
        residual = (outlet.pressure - target[rows]) / (inlet - target)[rows]
        residual[statuses.FROM_TOO_MUCH_FLOW[outlet.status]] = -np.inf
        next_choke[rows] = np.where(
            residual > 0, next_choke[rows], where_it_chokes(root, runs[rows])[0]
        )
        return residual

    def settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
        closed = search.high - search.low < 1e-7 * search.last_guess
        return (np.abs(search.last_residual) <= OUTLET_PRESSURE.aim) | closed

    guess = np.maximum(highest - (root.outlet.pressure[runs] - target), 0.5 * highest)
    guess = np.where((near > 0) & (near < highest), near, guess)
    search = iterate(excess, roots.start(guess, 1 / (inlet - target), highest, 0, highest), settled)
    missed = ~(np.abs(search.last_residual) <= OUTLET_PRESSURE.acceptable)
    if len(rows := np.flatnonzero(missed)):
        excess(rows, np.where(next_choke == NOWHERE, search.low, search.high)[rows])
    stuck = missed & (next_choke == NOWHERE) & (root.outlet.status[runs] == 0)
    root.outlet.status[runs[stuck]] = statuses.FLOW_IN_A_JUMP
    return np.where(missed, next_choke, NOWHERE)
