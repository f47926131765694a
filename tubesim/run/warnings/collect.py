"""All the warnings of a solution: as a mask of runs for each code, or in words for one run."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tubesim.results.warning import RunWarning
from tubesim.run.candidate import Candidate
from tubesim.run.solution import Node, Solution
from tubesim.run.summary import Summaries
from tubesim.run.warnings import flow, fluid, humid_air, liquid
from tubesim.run.warnings.convergence import of_convergence
from tubesim.run.warnings.levels import Place, level_of
from tubesim.run.warnings.oscillation import of_modes
from tubesim.solver.components.component import highest_in_each

# Each of the second, anywhere in a run, drops the first.
SUPERSEDED = {
    "low_dryout_margin": ("dryout",),
    "near_boiling": ("wall_boils", "liquid_boils"),
    "wall_boils": ("liquid_boils",),
    "ice_on_wall": ("secondary_freezes",),
    "secondary_wall_boils": ("secondary_boils",),
}
_ORDER = ("danger", "warning", "note")


def _candidates(solution: Solution, of_channels: bool = False) -> Iterator[tuple[Node, Candidate]]:
    """Those that apply to some lane, with their masks kept to the lanes that are shown."""
    nodes = [node for node in solution.root.walk() if node.models or not of_channels]
    # What concerns the whole comes after what concerns its channels.
    for node in sorted(nodes, key=lambda node: bool(node.children)):
        shown = None
        for candidate in node.warnings(solution) if of_channels else _of_node(solution, node):
            if candidate.mask is True or candidate.mask.any():
                shown = solution.is_shown(node.component) if shown is None else shown
                yield node, candidate._replace(mask=candidate.mask & shown)


def _of_node(solution: Solution, node: Node) -> Iterator[Candidate]:
    yield from (failure.as_warning() for failure in node.failures(solution))
    yield from node.warnings(solution)
    if node.outside:
        yield from humid_air.of_air(solution, node)
    if solution.boundary.may_choke:
        yield from flow.of_choke(solution, node)
    if node is solution.root:
        yield from liquid.of_vapour_pressure(solution)
        yield from fluid.of_fluid(solution.fluid, node.component)
        yield from of_convergence(solution)
        yield from flow.of_boundary(solution)
    yield from flow.of_stability(solution, node)
    yield from of_modes(solution, node)


def warned_runs(solution: Solution) -> dict[str, np.ndarray]:
    """For each code, the runs that have it."""
    warned: dict[str, np.ndarray] = {}
    for _, candidate in _candidates(solution):
        runs = highest_in_each(candidate.mask, len(solution.status))
        warned[candidate.code] = warned.get(candidate.code, False) | runs
    for lesser in SUPERSEDED.keys() & warned.keys():
        for greater in warned.keys() & SUPERSEDED[lesser]:
            warned[lesser] &= ~warned[greater]
    return warned


class _Occurrence(NamedTuple):
    margin: float
    node: Node
    candidate: Candidate
    lane: int  # the node's worst
    start: float
    end: float


def warnings_of(summaries: Summaries, of_channels: bool = False) -> tuple[RunWarning, ...]:
    """Of a single run: one for each cause, over all the parts in which it arises.

    `of_channels` keeps to the channels' own, which hold those about models and need no scan.
    """
    found: dict[tuple[Any, ...], list[_Occurrence]] = {}
    for node, candidate in _candidates(summaries.solution, of_channels):
        if candidate.mask.any():
            first = _occurrence(summaries, node, candidate)
            cause = candidate.cause(first.lane) if callable(candidate.cause) else candidate.cause
            found.setdefault((candidate.code, candidate.model, cause), []).append(first)
    codes = {code for code, _, _ in found}
    warnings = [
        _merged(summaries, each)
        for key, each in found.items()
        if codes.isdisjoint(SUPERSEDED.get(key[0], ()))
    ]
    return tuple(sorted(warnings, key=lambda warning: _ORDER.index(warning.level)))


def _occurrence(summaries: Summaries, node: Node, candidate: Candidate) -> _Occurrence:
    lanes, margins, names = (
        candidate.mask.nonzero()[0].tolist(),
        candidate.margin,
        candidate.quantities,
    )
    if names:  # the group that leaves the range in the most ways speaks for the rest
        lane = max(lanes, key=lambda lane: len(names(lane))) if len(lanes) > 1 else lanes[0]
    else:
        lane = lanes[0] if margins is None else min(lanes, key=margins.__getitem__)
    if candidate.stretch:
        starts, ends = zip(*map(candidate.stretch, lanes), strict=True)
        first, last = min(starts), max(ends)
    else:
        along = summaries.along[node]
        first, last = 0.0, float(along["marched_length"][lanes].max()) if "length" in along else 0.0
    z = float(summaries.starts[node][lane])
    margin = 0.0 if margins is None else float(margins[lane])
    return _Occurrence(margin, node, candidate, lane, z + first, z + last)


def _merged(summaries: Summaries, occurrences: list[_Occurrence]) -> RunWarning:
    _, node, candidate, lane, _, _ = min(occurrences, key=lambda each: each.margin)
    others = dict.fromkeys(each.node.path for each in occurrences if each.node.path != node.path)
    model = candidate.model
    return RunWarning(
        candidate.code,
        candidate.sentence(lane),
        min(each.start for each in occurrences),
        max(each.end for each in occurrences),
        model=model.id if model else None,
        kind=model.kind if model else None,
        quantities=tuple(candidate.quantities(lane)) if candidate.quantities else (),
        part=node.path or None,
        other_parts=tuple(filter(None, others)),
        level=candidate.level
        or level_of(summaries, [Place(each.node, each.candidate) for each in occurrences]),
    )
