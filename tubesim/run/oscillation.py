"""Whether a solved flow would oscillate: the least damped mode of each of its runs."""

import numpy as np

from tubesim.run.least_damped import Obstacle, Oscillations
from tubesim.run.linearised import Lineariser
from tubesim.run.solution import Solution
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import highest_in_each
from tubesim.solver.dynamics.characteristic import Characteristic, Supply
from tubesim.solver.dynamics.modes import DEEPEST, USUAL_EFFORT, Effort, find_modes
from tubesim.solver.march import model_pointers, records
from tubesim.waiting import progress

_STEPS_AT_ONCE = 40_000  # of the march, over all the lanes that are linearised together


def is_free_to_oscillate(solution: Solution) -> np.ndarray:
    """The finished runs that are no plain liquid, and in which some flow is not imposed."""
    root, boundary = solution.root.component, solution.boundary
    is_free = np.full(len(root), boundary.flow is None or boundary.is_loop)
    for part in root.walk():
        channels = part.inlet_channels
        if part.storage() is not None:
            is_free[:] = True
        elif channels is not None:
            is_free |= highest_in_each(channels > 1, len(root))
    expands = root.has_vapour | (root.outlet.pressure > solution.fluid.p_max)
    return is_free & expands & (solution.status == 0)


def find_oscillations(
    solution: Solution,
    wanted: np.ndarray | bool = True,
    supply_slope: np.ndarray | None = None,
    effort: Effort = USUAL_EFFORT,
) -> Oscillations:
    """Analyse the `wanted` runs, under the case's own supply by default.

    A `supply_slope` for each run puts an open supply in its place: 0 holds both end pressures.
    """
    found = Oscillations.blank(count := len(solution.status))
    channels = [part for part in solution.root.component.walk() if isinstance(part, Channel)]
    for part in solution.root.component.walk():
        found.obstacle[highest_in_each(part.is_critical, count)] = Obstacle.CHOKED
    for channel in channels:
        superheats = channel.runs["notes"] & records.SUPERHEATED_LIQUID != 0
        found.obstacle[highest_in_each(superheats, count)] = Obstacle.SUPERHEATED_LIQUID
        if channel.models["address"][model_pointers.TRUE_QUALITY]:
            boils = highest_in_each(channel.runs["boiling_onset_position"] >= 0, count)
            found.obstacle[boils] = Obstacle.TRUE_QUALITY
    found.obstacle[solution.status > 0] = Obstacle.NO_STEADY_STATE
    if not len(runs := np.flatnonzero(~found.obstacle.astype(bool) & wanted)):
        return found
    steps = sum(max(each.runs["cells"].max(), 100) * len(each) / count for each in channels)
    pieces = min(len(runs), int(np.ceil(len(runs) * steps / _STEPS_AT_ONCE)))
    with np.errstate(all="ignore"), progress.subtask("Checking for oscillations"):
        for some in np.array_split(runs, pieces):
            _analyse(Lineariser(solution, some), supply_slope, effort, found)
    return found


def _analyse(
    linear: Lineariser, slope: np.ndarray | None, effort: Effort, found: Oscillations
) -> None:
    """Put the modes of the runs that it linearises in their places in `found`."""
    whole = linear.whole()
    found.obstacle[linear.runs[~whole.has_slopes]] = Obstacle.NO_SLOPE
    if not len(rows := np.flatnonzero(whole.has_slopes)):
        return
    function = Characteristic(
        whole, linear.supply() if slope is None else Supply(slope[linear.runs])
    )
    modes = find_modes(function, rows, effort)
    paths = np.array([*(linear.nodes[owner].path for owner in function.owners), None], object)
    each = Oscillations(
        np.full(len(rows), None),
        modes.oscillating,
        modes.real,
        modes.oscillation,
        modes.excursion,
        -DEEPEST / function.quick_time[rows],
        function.highest[rows] / (2 * np.pi),
        paths[modes.factor],
        function.supply.slope[rows],
    )
    unsettled = np.flatnonzero(np.isnan(modes.oscillating))
    each.put(unsettled, Oscillations.blank(len(unsettled)))
    each.obstacle[unsettled] = Obstacle.UNSETTLED
    found.put(linear.runs[rows], each)
