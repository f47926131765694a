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
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.network.boundary import Network
from tubesim.solver.network.driven_flow import (
    MOST_FLOWS,
    DrivenFlows,
    find_driven_flow,
    follow_driven_flow,
)
from tubesim.solver.tolerances import CRITICAL_FLOW, OUTLET_PRESSURE

NOWHERE = -1
_JUST_ABOVE = CRITICAL_FLOW * np.array([2, 1, 0.75, 0.5, 0.25, 100])  # steps may let more pass
_AROUND = np.exp(np.sort(np.outer([-1, 1], np.geomspace(CRITICAL_FLOW / 3, 0.3, 12)).ravel()))


def meet_back_pressure(network: Network, runs: np.ndarray, follows: bool = False) -> DrivenFlows:
    """Leave these runs solved, with `is_critical` set on each part at whose end the flow chokes.

    If it `follows` the last evaluation, it seeks the flow near that one's, and no other flows.
    """
    root, parts = network.root, _in_line(network.root)
    joints = {place: part for place, part in enumerate(parts) if isinstance(part, Joint)}
    was_critical = np.any([part.is_critical[runs] for part in parts], axis=0)
    last = {joint: joint.terms["expands_to"] * follows for joint in joints.values()}
    forget_chokes(root, runs)
    found = _follow(network, runs, was_critical) if follows else find_driven_flow(network, runs)
    choked = root.outlet.status[runs] == statuses.CHOKED_ABOVE_OUTLET_PRESSURE
    if not choked.any():
        return found

    runs, flow = runs[choked], found.flow[choked]
    inlet, target = network.boundary.driving_pressures(runs, flow)
    status, rows = root.outlet.status, np.arange(len(runs))
    # Behind a choked throat, a tube may choke in only a narrow band of flows, where it flashes.
    for excess in _JUST_ABOVE:
        network.shoot(runs[rows], inlet[rows], flow[rows] * (1 + excess))
        if not len(rows := rows[status[runs[rows]] == 0]):
            break
    status[runs[status[runs] == 0]] = statuses.CHOKED_ABOVE_OUTLET_PRESSURE
    choke = _first_choked(
        root, runs
    )  # a run that ends otherwise just above its flow keeps that end
    runs, flow, inlet, target, choke = (
        values[choke != NOWHERE] for values in (runs, flow, inlet, target, choke)
    )
    if len(runs):
        network.shoot(runs, inlet, flow)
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


def _follow(network: Network, runs: np.ndarray, was_critical: np.ndarray) -> DrivenFlows:
    """A critical flow has no slope to follow, so it is scanned for around the last one."""
    root = network.root
    flow = np.where(root.outlet.status[runs] == 0, root.inlet.mass_flow[runs], 0.0)
    scanned = was_critical & (flow > 0)
    if scanned.any():
        around = root.inlet.mass_flow[:, None] * _AROUND
        flow[scanned] = find_driven_flow(network, runs[scanned], around).flow
        scanned &= root.outlet.status[runs] != statuses.NO_FLOW
    if not scanned.all():
        near = np.where(was_critical, 0.0, flow)[~scanned]
        flow[~scanned] = follow_driven_flow(network, runs[~scanned], near)
    return DrivenFlows(flow, np.full((len(runs), MOST_FLOWS), np.nan))


def forget_chokes(root: Component, runs: np.ndarray) -> None:
    for part in _in_line(root):
        part.is_critical[runs] = False
        if isinstance(part, Joint):
            part.terms["expands_to"][runs] = 0.0


def _in_line(component: Component) -> list[Component]:
    """What all the flow passes in turn: channels, losses, and whole blocks of unlike branches."""
    divides = isinstance(component, Parallel) and component.shares.shape[1] > 1
    if divides or not component.children:
        return [component]
    return [part for child in component.children for part in _in_line(child)]


def _first_choked(root: Component, runs: np.ndarray) -> np.ndarray:
    """The place in the line of the part in which each run's last evaluation choked."""
    ended = [part.outlet.status[runs] for part in _in_line(root)]
    choked = np.array(ended) == statuses.CHOKED
    return np.where(choked.any(0), choked.argmax(0), NOWHERE)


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
    highest = joint.outlet.pressure[runs]

    def excess(rows: np.ndarray, pressure: np.ndarray) -> np.ndarray:
        joint.terms["expands_to"][runs[rows]] = pressure
        outlet = network.shoot(runs[rows], inlet[rows], flow[rows])
        residual = (outlet.pressure - target[rows]) / (inlet - target)[rows]
        residual[np.isin(outlet.status, statuses.FROM_TOO_MUCH_FLOW)] = -np.inf
        next_choke[rows] = np.where(residual > 0, next_choke[rows], _first_choked(root, runs[rows]))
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
