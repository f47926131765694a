"""Finding the flow that a given pressure drop or a pump drives, by scanning and bracketing.

A boiling channel's pressure drop need not rise with its flow, so the whole range is scanned, more
finely wherever a crossing could hide, and every crossing is refined. The highest flow is the one
shown: it lies on a rising branch.
"""

from typing import NamedTuple

import numpy as np

from tubesim.numerics import roots
from tubesim.numerics.bracketing import iterate
from tubesim.solver import statuses
from tubesim.solver.components.pump import PumpCurve
from tubesim.solver.network.boundary import Network
from tubesim.solver.network.critical_flow import NOWHERE, Choke, close_in_on_choke
from tubesim.solver.network.stability import coarsen
from tubesim.solver.tolerances import CRITICAL_FLOW, LOOP_FLOW, OUTLET_PRESSURE

MASS_FLUXES = np.concatenate([[1e-3, 1e-2, 0.1, 0.4, 1, 2, 4], np.geomspace(7, 1e5, 57)])
LOOP_FLOWS = np.geomspace(0.04, 6, 15)  # over the one that was found: where others are sought
MOST_FLOWS = 5  # beside the one that is shown
_DISTINCT = 0.02  # flows of a loop that differ by less are one state
_RUNS_IN_A_SCAN = 64
_FINER_SCANS, _PIECES = 4, 6  # each cuts a suspect step of the last into this many


class DrivenFlows(NamedTuple):
    flow: np.ndarray  # in the boundary's measure
    others: np.ndarray  # a row for each run: the other mass flows that fit, padded with NaN


class _Scan(NamedTuple):
    """Trials, sorted by run and then by flow."""

    run: np.ndarray
    flow: np.ndarray
    mass_flow: np.ndarray
    shortfall: np.ndarray
    sound: np.ndarray
    closing: np.ndarray  # the unknown that closed a loop; see `closed_loop`

    def crossings(self) -> np.ndarray:
        """The first points of the steps over which the shortfall changes sign."""
        above = self.shortfall > 0
        return np.flatnonzero((above[1:] != above[:-1]) & (self.run[1:] == self.run[:-1]))


def find_driven_flow(network: Network, runs: np.ndarray) -> DrivenFlows:
    """Leave each of these runs shot at its flow, or with the status that says why it has none."""
    first = _first_flows(network)
    found = [_highest_crossing(network.copy(chunk), first[chunk]) for chunk in _chunks(runs)]
    flows, failures, others = map(np.concatenate, zip(*found, strict=True))
    shortfall_at(network, runs, flows)
    status = network.root.outlet.status
    status[runs] = np.where(failures == statuses.COMPLETED, status[runs], failures)
    return DrivenFlows(flows, others)


def follow_driven_flow(network: Network, runs: np.ndarray, near: np.ndarray) -> np.ndarray:
    """As `find_driven_flow`, but gives the flow that is nearest to these, which costs far less.

    Runs with no flow nearby, or whose `near` is NaN, are scanned after all.
    """
    flows, known = near.copy(), np.flatnonzero(near > 0)
    (least, most), tolerance = network.boundary.supply.flow_range, _tolerance(network)

    def residual(rows: np.ndarray, log_ratio: np.ndarray) -> np.ndarray:
        own = known[rows]
        flows[own] = near[own] * np.exp(log_ratio)
        return shortfall_at(network, runs[own], flows[own])

    def settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
        return np.abs(search.last_residual) <= tolerance

    lost = np.ones(len(runs), bool)
    if len(known):
        search = iterate(residual, roots.start(np.zeros(len(known)), 2.0, 0.2), settled, 14)
        lost[known] = ~settled(known, search) | (network.root.outlet.status[runs[known]] > 0)
    lost |= (flows < least) | (flows > most)
    if lost.any():
        flows[lost] = find_driven_flow(network, runs[lost]).flow
    return flows


@np.errstate(all="ignore")
def other_flows(network: Network) -> np.ndarray:
    """For each solved run, the other mass flows that fit it with its shares and its flux held.

    They are found on a coarse grid, to about a per cent.
    """
    runs, solved = np.arange(len(network.root)), network.root.inlet.mass_flow
    is_on_curve = isinstance(network.boundary.drive, PumpCurve)
    first = _first_flows(network) if is_on_curve else solved[:, None] * LOOP_FLOWS
    others = np.full((len(runs), MOST_FLOWS), np.nan)
    for chunk in _chunks(runs[network.root.outlet.status == statuses.COMPLETED]):
        scanned = network.copy(chunk).roughly()
        coarsen(scanned.root)
        scan = _scan(scanned, first[chunk], _DISTINCT)
        steps = scan.crossings()
        known = solved[chunk[scan.run[steps]]]
        is_known = (scan.mass_flow[steps] <= known) & (known <= scan.mass_flow[steps + 1])
        if not len(steps := steps[~is_known]):
            continue
        crossings = scanned.copy(scan.run[steps])
        failure = _refine(crossings, scan, steps)[1]
        fits = (failure == statuses.COMPLETED) & (crossings.root.outlet.status == 0)
        for run, flow in zip(
            chunk[scan.run[steps]][fits], crossings.root.inlet.mass_flow[fits], strict=True
        ):
            place = np.isfinite(others[run]).sum()
            is_new = (np.abs(flow / np.r_[solved[run], others[run, :place]] - 1) > _DISTINCT).all()
            if is_new and place < MOST_FLOWS:
                others[run, place] = flow
    return others


def _chunks(runs: np.ndarray) -> list[np.ndarray]:
    """The runs in lots that are scanned together."""
    return [runs[first : first + _RUNS_IN_A_SCAN] for first in range(0, len(runs), _RUNS_IN_A_SCAN)]


def _tolerance(network: Network) -> float:
    return (
        LOOP_FLOW if network.boundary.is_closed else OUTLET_PRESSURE
    ).aim * network.boundary.slack


def shortfall_at(network: Network, runs: np.ndarray, flow: np.ndarray) -> np.ndarray:
    """How much more pressure the flow takes than it is given, as a fraction of that.

    A loop may be given none, so there its friction counts towards the scale.
    """
    inlet, target = network.boundary.driving_pressures(runs, flow)
    outlet = network.shoot(runs, inlet, flow)
    is_loop = network.boundary.is_loop
    scale = np.abs(inlet - target) + (
        network.root.pressure_scale[runs] if is_loop else 1e-7 * inlet
    )
    residual = (network.outlet_target(runs, flow) - outlet.pressure) / scale
    too_much = statuses.FROM_TOO_MUCH_FLOW[outlet.status]
    refused = ~network.root.entered[runs] | (outlet.status == statuses.PRESSURE_TOO_HIGH)
    if is_loop:  # one that does not close says nothing of its pressure
        refused = (refused & ~too_much) | statuses.FROM_TOO_LITTLE_FLOW[outlet.status]
    return np.where(refused, -np.inf, np.where(too_much, np.inf, residual))


def _first_flows(network: Network) -> np.ndarray:
    (least, most), area = network.boundary.supply.flow_range, network.root.inlet_area
    if np.isinf(most):
        assert area is not None
        return area[:, None] * MASS_FLUXES
    low = np.geomspace(1e-5, 0.09, 19)
    shares = np.concatenate([low if least == 0 else [0.0, *low[-18:]], np.linspace(0.1, 1, 45)])
    return np.tile(least + shares * (most - least), (len(network.root), 1))


def _try(
    network: Network, runs: np.ndarray, flows: np.ndarray, closing: np.ndarray | None = None
) -> _Scan:
    """`flows` has a row for each of `runs`, as has any first guess at what closes a loop."""
    owners = runs.repeat(flows.shape[1])
    trials, every = network.copy(owners), np.arange(len(owners))
    if closing is not None:
        trials.guess_loop_unknown(closing.ravel())
    shortfall = shortfall_at(trials, every, flows.ravel())
    sound = trials.root.outlet.status == statuses.COMPLETED
    mass_flow, closing = trials.root.inlet.mass_flow, trials.loop_unknown(every)
    return _Scan(owners, flows.ravel(), mass_flow, shortfall, sound, closing)


def _scan(network: Network, first_flows: np.ndarray, finest: float = 0.0) -> _Scan:
    """A step that is shorter than `finest`, as a fraction of the flow, is not cut further."""
    scan = _try(network, np.arange(len(network.root)), first_flows)
    for level in range(_FINER_SCANS):
        steps = _suspect_steps(scan, every_near_step=level == 0)
        if not len(steps := steps[scan.flow[steps + 1] > (1 + finest) * scan.flow[steps]]):
            break
        flows = np.geomspace(scan.flow[steps], scan.flow[steps + 1], _PIECES + 1, axis=1)[:, 1:-1]
        closing = _closing_between(scan, steps) if network.boundary.is_closed else None
        more = _try(network, scan.run[steps], flows, closing)
        scan = _Scan(*map(np.concatenate, zip(scan, more, strict=True)))
        order = np.lexsort([scan.flow, scan.run])
        scan = _Scan(*(values[order] for values in scan))
    return scan


def _closing_between(scan: _Scan, steps: np.ndarray) -> np.ndarray:
    """What should close the loop at the flows that cut these steps, from their sound ends."""
    low = scan.closing[np.where(scan.sound[steps], steps, steps + 1)]
    high = scan.closing[np.where(scan.sound[steps + 1], steps + 1, steps)]
    return np.linspace(low, high, _PIECES + 1, axis=1)[:, 1:-1]


def _suspect_steps(scan: _Scan, every_near_step: bool) -> np.ndarray:
    """The first points of the steps within which the shortfall could cross zero unseen.

    It must be near zero, for how fast it changes there. After the first finer scan, it must also
    turn round or bend sharply beside the step, or the trials must begin or cease to be sound.
    """
    within = (scan.run[1:] == scan.run[:-1]) & (scan.sound[1:] | scan.sound[:-1])
    both = within & scan.sound[1:] & scan.sound[:-1]
    change = np.where(both, np.diff(np.where(scan.sound, scan.shortfall, 0.0)), 0.0)
    distance = np.where(scan.sound, np.abs(scan.shortfall), np.inf)
    near = np.minimum(distance[1:], distance[:-1]) <= 2 * _largest_beside(np.abs(change))
    if every_near_step:
        return np.flatnonzero(within & near)
    slope = change / np.diff(scan.flow, append=np.inf)[:-1].clip(1e-300)
    bends = np.abs(np.diff(slope)) > 0.3 * np.maximum(np.abs(slope[1:]), np.abs(slope[:-1]))
    return np.flatnonzero(within & near & (np.r_[False, bends] | np.r_[bends, False]))


def _largest_beside(values: np.ndarray) -> np.ndarray:
    """Of each value and its two neighbours."""
    return np.max([np.r_[0, values[:-1]], values, np.r_[values[1:], 0]], axis=0)


def _highest_crossing(
    network: Network, first_flows: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each run: the flow to show, the status if it is no solution, and the other flows."""
    scan, runs = _scan(network, first_flows), np.arange(len(network.root))
    above = scan.shortfall > 0

    # With no crossing, the nearest end of the scan is shown.
    first, last = np.searchsorted(scan.run, runs), np.searchsorted(scan.run, runs, "right") - 1
    flows = scan.flow[np.where(above[first], first, last)]
    failures = np.full(len(runs), statuses.NO_FLOW)
    others = np.full((len(runs), MOST_FLOWS), np.nan)
    if not len(steps := scan.crossings()):
        return flows, failures, others
    run = scan.run[steps]
    crossings = network.copy(run)
    found, failure = _refine(crossings, scan, steps)
    sound = (failure == statuses.COMPLETED) & (crossings.root.outlet.status == statuses.COMPLETED)
    # A choke above a trial that itself ended early is shown only for want of any other.
    is_critical = (failure == statuses.CHOKED_ABOVE_OUTLET_PRESSURE) & network.boundary.may_choke
    sound |= is_critical & scan.sound[steps]
    for index in np.lexsort([is_critical & ~sound, sound]):  # sound ones last, in rising order
        flows[run[index]], failures[run[index]] = found[index], failure[index]
    lower = np.flatnonzero(sound & (found < flows[run]))
    places = np.arange(len(lower)) - np.searchsorted(run[lower], run[lower])
    others[run[lower], np.minimum(places, MOST_FLOWS - 1)] = crossings.root.inlet.mass_flow[lower]
    return flows, failures, others


def _refine(network: Network, scan: _Scan, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The flow at each crossing, and a status where it is a jump or a choke, and not a root.

    `network` has a run for each of these steps of the scan.
    """
    low, high = np.log(scan.flow[steps]), np.log(scan.flow[steps + 1])
    falling = scan.shortfall[steps] > 0
    sign = np.where(falling, -1.0, 1.0)
    tolerance = _tolerance(network)
    ends = scan.shortfall[steps], scan.shortfall[steps + 1]
    chokes = np.isposinf(np.maximum(*ends))  # so far, no trial above the root has completed
    starves = np.isneginf(np.minimum(*ends)) & network.boundary.is_loop  # nor one below it closed

    def residual(rows: np.ndarray, log_flow: np.ndarray) -> np.ndarray:
        shortfall = shortfall_at(network, rows, np.exp(log_flow))
        chokes[rows] = np.where(shortfall > 0, shortfall == np.inf, chokes[rows])
        starves[rows] &= (shortfall > 0) | (shortfall == -np.inf)
        return sign[rows] * shortfall

    def settled(rows: np.ndarray, search: roots.Search) -> np.ndarray:
        narrowest = np.select([starves[rows], chokes[rows]], [1e-3, CRITICAL_FLOW], 1e-9)
        return (np.abs(search.last_residual) <= tolerance) | (search.high - search.low < narrowest)

    if not network.boundary.is_loop:
        rows = np.flatnonzero(scan.sound[steps] & np.isposinf(scan.shortfall[steps + 1]))
        low[rows], high[rows], chokes[rows] = _narrowed_to_choke(
            network, rows, low[rows], high[rows]
        )

    # The first guess is on the chord across the step, unless a trial at its end failed.
    below, above = np.abs(ends)
    has_chord = scan.sound[steps] & scan.sound[steps + 1] & np.isfinite(below + above)
    guess = low + (high - low) * np.where(has_chord, below / (below + above), 0.5)
    slope = np.where(has_chord, (below + above) / (high - low), 1.5)
    search = iterate(residual, roots.start(guess, slope, 1.0, low, high), settled)
    fits = np.abs(search.last_residual) <= OUTLET_PRESSURE.acceptable
    choked = ~fits & chokes & ~falling
    failure = np.where(choked, statuses.CHOKED_ABOVE_OUTLET_PRESSURE, statuses.FLOW_IN_A_JUMP)
    flow = np.exp(np.where(choked, search.low, search.last_guess))
    # A loop that needs more flow than it can drive shows the trial that fails, with its own status.
    starved = starves & ~fits
    flow = np.where(starved, np.exp(np.where(falling, search.high, search.low)), flow)
    return flow, np.where(fits | starved, statuses.COMPLETED, failure)


def _narrowed_to_choke(
    network: Network, runs: np.ndarray, low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Brackets of ln(flow) whose upper ends fail, narrowed; and whether those ends still fail."""
    choke = Choke(low, high, np.full(len(runs), np.nan), np.full(len(runs), NOWHERE))
    fails = np.ones(len(runs), bool)

    def shortfall(rows: np.ndarray, log_flow: np.ndarray) -> np.ndarray:
        lacking = shortfall_at(network, runs[rows], np.exp(log_flow))
        fails[rows] &= ~(lacking > 0) | (lacking == np.inf)
        return lacking

    if len(runs):
        close_in_on_choke(network.root, runs, shortfall, choke, 0.5 * (low + high), 0 * low)
    return low, high, fails
