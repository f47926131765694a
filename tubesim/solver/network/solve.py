"""The outer solver: the unknown flows, pressures and conducted heat of a network, found together.

Where no flow has to be shared out, the inlet pressure or the flow is the one unknown, and is
bracketed. Otherwise `balance` moves them all at once. Each iteration also moves the flux that a
conducting solid delivers, and the heat that passes between two channels, if there are any.
"""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np

from tubesim.numerics import blas
from tubesim.solver import endings
from tubesim.solver.network.back_pressure import meet_back_pressure
from tubesim.solver.network.balance import Balance
from tubesim.solver.network.boundary import Network
from tubesim.solver.network.choked_branches import sole_block, solve_between_headers
from tubesim.solver.network.component import Component, Stream
from tubesim.solver.network.conduction import Conduction
from tubesim.solver.network.driven_flow import MOST_FLOWS, find_driven_flow
from tubesim.solver.network.dry_patches import DryPatches
from tubesim.solver.network.exchange import Exchange, Exchanges
from tubesim.solver.network.loop import solve_loop
from tubesim.solver.network.loop_balance import LoopBalance
from tubesim.solver.network.outlet_pressure import TOLERANCE, Approach, meet_outlet_pressure
from tubesim.solver.network.parallel import Parallel, worst_ending
from tubesim.solver.network.solid import Solid, conducting_lines

MOST_ITERATIONS = 400
# Trials that end early, before that ending is taken for the answer. While flows are still moving by
# more than `AT_REST` they may yet get clear, and are given more.
MOST_FAILURES, MOST_FAILURES_WITH_SHARES = 12, 60
AT_REST = 1e-3
RECENT = 10  # iterations
ROUGH_ITERATIONS = 2  # of conduction, in which the outlet pressure need not be met exactly

OtherFlows = dict[Component, np.ndarray]


def solve_network(network: Network, pairs: Sequence[Exchange] = ()) -> OtherFlows:
    """Leave the answer in the components, and each run's ending in the root's outlet.

    Returns, for each component whose driven flow was scanned for, the other mass flows that fit it.
    """
    lines = conducting_lines(network.root)
    with blas.on_one_thread() if lines else nullcontext():
        conduction = Conduction(Solid(lines, len(network.root))) if lines else None
        return _solve(network, conduction, Exchanges(pairs) if pairs else None)


def _solve(
    network: Network, conduction: Conduction | None, exchanges: Exchanges | None
) -> OtherFlows:
    root, others = network.root, OtherFlows()
    is_loop, patches = network.boundary.is_loop, DryPatches(root)
    if is_loop and network.boundary.near_flow is None:
        network = Network(root, replace(network.boundary, near_flow=np.full(len(root), np.nan)))
    if root.has_shares and not _has_independent_branches(network):
        balance = (LoopBalance if is_loop else Balance)(network, rough_start=bool(conduction))
        hands_over = network.boundary.may_choke and not (conduction or exchanges)
        hands_over = hands_over and sole_block(root) is not None
        _solve_together(network, balance, conduction, exchanges, patches, hands_over)
        choked = np.isin(root.outlet.ending, (endings.CHOKED, endings.SHARING_CHOKES))
        if hands_over and choked.any():
            each_branch = partial(_bracket_each_branch, others=OtherFlows())
            solve_between_headers(network, np.flatnonzero(choked), each_branch)
    elif conduction or exchanges:
        _settle_heat(network, conduction, exchanges, patches, others)
    else:
        _bracket(network, np.arange(len(root)), others)
    if exchanges:  # they were found under this flow's heat, and theirs would be another
        others = {part: np.full_like(flows, np.nan) for part, flows in others.items()}
        others.setdefault(root, np.full((len(root), MOST_FLOWS), np.nan))
    patches.finish()
    if conduction:
        conduction.solid.correct_outer_side()
    if root.has_shares:
        root.stop_after(root.inlet.ending)
    return others


def _bracket(
    network: Network, runs: np.ndarray, others: OtherFlows, approach: Approach | None = None
) -> None:
    """Solve these runs for whichever of the flow and the inlet pressure is not given."""
    root, boundary = network
    if root.has_shares:
        _bracket_each_branch(network, runs, others)
    elif boundary.is_loop:
        solve_loop(network, runs)
    elif boundary.flow is None:
        known = others.setdefault(root, np.full((len(root), MOST_FLOWS), np.nan))
        find = meet_back_pressure if boundary.may_choke else find_driven_flow
        known[runs] = find(network, runs).others
    elif boundary.at_outlet:
        meet_outlet_pressure(network, runs, approach)
    else:
        network.shoot(runs, boundary.pressure[runs], boundary.flow[runs])


def _shell(root: Component) -> list[Component]:
    """The root, and what it holds for as long as that is one component, down to a block."""
    only_child = len(root.children) == 1 and not isinstance(root, Parallel)
    return [root, *(_shell(root.children[0]) if only_child else [])]


def _has_independent_branches(network: Network) -> bool:
    """Whether plain branches lie directly between two given pressures, each with one unknown."""
    block = _shell(network.root)[-1]
    plain = isinstance(block, Parallel) and not any(each.has_shares for each in block.children)
    return plain and network.boundary.pressure_drop is not None and not network.boundary.is_loop


def _bracket_each_branch(network: Network, runs: np.ndarray, others: OtherFlows) -> None:
    *outer, block = _shell(network.root)
    assert isinstance(block, Parallel)
    for (branch, lanes, _), width in zip(block.branches(runs), block.widths, strict=True):
        boundary = network.boundary.take(np.arange(len(block)).repeat(width))
        _bracket(Network(branch, boundary), lanes, others)
    flows = block.gathered(lambda branch: branch.inlet.mass_flow, runs)
    total = (block.copies[runs] * flows).sum(1)
    block.shares[runs] = flows / total[:, None]
    inlet: Stream = block.children[0].inlet.take(runs * block.widths[0])._replace(mass_flow=total)
    for part in (block, *outer):
        part.inlet.put(runs, inlet)
        part.outlet.put(runs, block.merged(runs))


def _settle_heat(
    network: Network,
    conduction: Conduction | None,
    exchanges: Exchanges | None,
    patches: DryPatches,
    others: OtherFlows,
) -> None:
    """Iterate on the flux, bracketing the flow anew for each."""
    root = network.root
    runs, failures = np.arange(len(root)), np.zeros(len(root), int)
    boundary = network.boundary
    seeks_pressure = boundary.at_outlet and boundary.flow is not None and not boundary.is_loop
    approach = Approach(len(root)) if seeks_pressure and not exchanges else None
    for iteration in range(MOST_ITERATIONS):
        if approach and iteration == ROUGH_ITERATIONS:
            approach.tolerance = TOLERANCE
        _bracket(network, runs, others, approach)
        failed = worst_ending(root, runs) > 0
        failures[runs] += failed
        settled = conduction.assess(runs, failed, iteration) if conduction else ~failed
        settled &= exchanges.assess(runs, failed, iteration) if exchanges else True
        settled &= approach.is_exact[runs] if approach else True
        dried = _move_dry_patches(patches, conduction, runs, settled, failures)
        stepping = runs[~settled & ~dried & (failures[runs] < MOST_FAILURES)]
        runs = np.union1d(stepping, runs[dried])
        if not len(runs):
            break
        if conduction and len(stepping):
            conduction.step(stepping, runs[:0], {})
        if exchanges and len(stepping):
            exchanges.step(stepping)
    root.outlet.ending[runs] = endings.EXCHANGE_FAILED if exchanges else endings.CONDUCTION_FAILED
    if conduction:
        # A run whose trials ended early only after a sound one has not shown that it must end so.
        unsettled = (failures >= MOST_FAILURES) & np.isfinite(conduction.error)
        root.outlet.ending[unsettled] = endings.CONDUCTION_FAILED


def _solve_together(
    network: Network,
    balance: Balance,
    conduction: Conduction | None,
    exchanges: Exchanges | None,
    patches: DryPatches,
    stops_at_a_choke: bool,
) -> None:
    """Iterate on the flows and the flux, with one passage through the network each time."""
    root = network.root
    runs, failures = np.arange(len(root)), np.zeros(len(root), int)
    last_failure, last_choke = np.full((2, len(root)), -MOST_ITERATIONS)
    for iteration in range(MOST_ITERATIONS):
        balance.shoot(runs)
        ending = worst_ending(root, runs)
        failed = ending > 0
        failures[runs] += failed
        balanced = balance.assess(runs, failed, iteration)
        conducted = conduction.assess(runs, failed, iteration) if conduction else True
        exchanged = exchanges.assess(runs, failed, iteration) if exchanges else True
        solved = balanced & conducted & exchanged
        # An unknown at the edge beyond which trials fail looks like one on a jump.
        last_failure[runs[failed]] = iteration
        is_clear = iteration - last_failure[runs] > RECENT
        dead_end = np.where(is_clear & ~balanced, balance.dead_end(runs), 0)
        # Between a flow that chokes and one that overheats, the choke is the cause.
        last_choke[runs[ending == endings.CHOKED]] = iteration
        telling = (ending == endings.CHOKED) | (iteration - last_choke[runs] > RECENT)
        cornered = (failures[runs] >= MOST_FAILURES) & (balance.last_move[runs] < AT_REST)
        given_up = failed & telling & (cornered | (failures[runs] >= MOST_FAILURES_WITH_SHARES))
        given_up |= stops_at_a_choke & (ending == endings.CHOKED)
        dead_end[given_up] = _named_for_branches(root, runs[given_up], ending[given_up])
        dried = _move_dry_patches(patches, conduction, runs, solved, failures, dead_end > 0)
        solved, dead_end = solved & ~dried, dead_end * ~dried
        if iteration == MOST_ITERATIONS - 1:
            unsettled = np.where(conducted, endings.SHARING_FAILED, endings.CONDUCTION_FAILED)
            unsettled = np.where(exchanged, unsettled, endings.EXCHANGE_FAILED)
            dead_end = np.where((dead_end > 0) | solved, dead_end, unsettled)
        root.outlet.ending[runs[dead_end > 0]] = dead_end[dead_end > 0]
        stepping = runs[~solved & ~dried & (dead_end == 0)]
        runs = np.union1d(stepping, runs[dried & (dead_end == 0)])
        if not len(runs):
            break
        if not len(stepping):
            continue
        if conduction is None:
            balance.step(stepping, lambda block, runs: None)
        else:
            moving = stepping[conduction.lets_flows_move(stepping)]
            if len(moving):
                balance.step(moving, conduction.spreading_in)
            conduction.step(stepping, moving, balance.share_changes)
        if exchanges:  # last, since the probes of the step above need the heat of the passage
            exchanges.step(stepping)


def _move_dry_patches(
    patches: DryPatches,
    conduction: Conduction | None,
    runs: np.ndarray,
    settled: np.ndarray,
    failures: np.ndarray,
    is_stuck: np.ndarray | bool = False,
) -> np.ndarray:
    """Dry the walls that are past CHF in the runs that have settled. Returns which have changed.

    Once a patch has started, its solid need only be roughly balanced before it grows again.
    """
    changed = np.zeros(len(runs), bool)
    if not patches.channels:
        return changed
    had_patch, ready = patches.has_patch[runs], settled.copy()
    if conduction:
        ready |= had_patch & conduction.is_roughly_balanced(runs)
    if ready.any():
        changed[ready] = patches.spread(runs[ready])
    if conduction and patches.has_patch[runs].any():
        conduction.keep_flux(runs[changed & ~had_patch])
        restarted = patches.give_up(runs, ~settled & (is_stuck | (failures[runs] >= MOST_FAILURES)))
        conduction.return_to_kept_flux(runs[restarted])
        failures[runs[restarted]], changed = 0, changed | restarted
        conduction.start_again(runs[changed])
    return changed


def _named_for_branches(root: Component, runs: np.ndarray, ending: np.ndarray) -> np.ndarray:
    """A choke in a branch leaves no sharing to show, and so has an ending of its own."""
    in_branch = np.zeros(len(runs), bool)
    for block in root.walk():
        if isinstance(block, Parallel) and block.has_shares:
            found = block.gathered(lambda branch: branch.outlet.ending, runs)
            in_branch |= block.entered[runs] & (found == endings.CHOKED).any(1)
    return np.where(in_branch, endings.SHARING_CHOKES, ending)
