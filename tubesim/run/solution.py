"""Solving a case, or a case with columns: which iterations go around the march."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tubesim.case import Case
from tubesim.case.chain import Chain, sections
from tubesim.fluids.fluid import Fluid
from tubesim.quantities.errors import InputError
from tubesim.run.paths import Detail, Path, path_of
from tubesim.run.strips import Strips, number, strips_of
from tubesim.solver import probes, solid
from tubesim.solver.conduction import conduct
from tubesim.solver.drive import MOST_FLOWS
from tubesim.solver.ends import Ends
from tubesim.solver.line import Line
from tubesim.solver.sharing import TOLERANCE, Manifold, has_other_sharings, share_flow
from tubesim.solver.solve import solve_line

MOST_PLATE_CELLS = 200_000  # the sparse factors of more would take gigabytes


@dataclass
class Solution:
    case: Case
    fluid: Fluid
    ends: Ends
    paths: list[Path]
    # Whether the lanes are the parallel groups of one run, rather than a run each.
    grouped: bool
    strips: Strips | None = None
    other_flows: np.ndarray | None = None
    other_sharings: bool = False
    slopes: list[np.ndarray] = field(default_factory=list)  # for each path, where it matters


def is_grouped(case: Case) -> bool:
    """Whether a run has parallel groups of its own, and so is solved by itself."""
    heating = case.heating
    mapped = heating is not None and (bool(heating.power_map) or heating.die is not None)
    return bool(case.branch) or mapped or case.solver.groups is not None


def solve(
    case: Case, chains: tuple[Chain, ...], fluid: Fluid, ends: Ends, detail: Detail
) -> Solution:
    """`chains` is `branch_parts(case)`. A grouped case must hold one run."""
    grouped, lanes, strips = is_grouped(case), len(ends.pressure), None
    if grouped and case.heat_sink:
        strips = strips_of(sections(chains[0])[0], case.solver.groups)
        lanes = len(strips.power_share)
        if lanes > 1 and lanes * number(case.solver.cells) > MOST_PLATE_CELLS:
            raise InputError(
                f"solver.cells: {lanes} groups of {number(case.solver.cells):,.0f} cells are past "
                f"the limit of {MOST_PLATE_CELLS:,} in a heat sink. Lower it, or solver.groups."
            )
    paths = [path_of(chain, fluid, lanes, case.solver.cells, detail, strips) for chain in chains]
    solution = Solution(case, fluid, ends, paths, grouped, strips)
    lines = [path.line for path in paths]
    shared = grouped and lanes * len(paths) > 1
    manifold = Manifold(lines, ends)
    if ends.flow is None and not shared:
        solution.other_flows = np.full((lanes, MOST_FLOWS), np.nan)

    def solve_flow(some: Sequence[Line], rows: np.ndarray | slice, tolerance: float) -> None:
        if shared:
            manifold.lines = some
            share_flow(manifold, tolerance)
            return
        others = solve_line(some[0], ends if isinstance(rows, slice) else ends.take(rows))
        if solution.other_flows is not None:
            solution.other_flows[rows] = others

    if any(solid.conducting(lines)):
        lines, network = conduct(lines, len(ends.pressure), solve_flow)
        if shared and not any(line.stream["ending"].any() for line in lines):
            solve_flow(lines, slice(None), TOLERANCE)  # the last iteration's may have been looser
        solution.paths = [path._replace(line=line) for path, line in zip(paths, lines, strict=True)]
        for tube, source in zip(
            solid.conducting(lines), solid.split(lines, network.source), strict=True
        ):
            solid.finish(tube, source)
    else:
        solve_flow(lines, slice(None), TOLERANCE)

    # An imposed flow through a single channel cannot run away, whatever its slope.
    free = [(path.channels > 1) | shared | (ends.flow is None) for path in paths]
    if not any(map(np.any, free)):
        return solution
    with np.errstate(all="ignore"):
        probed = [probes.slopes(line) for line in lines]
        solution.slopes = [
            np.where(is_free, probes.ledinegg_slope(*slopes), np.nan)
            for is_free, slopes in zip(free, probed, strict=True)
        ]
        if shared and not any(line.stream["ending"].any() for line in lines):
            channels = np.concatenate([np.broadcast_to(p.channels, len(p.line)) for p in paths])
            by_flow = np.concatenate([slopes[0] for slopes in probed])
            solution.other_sharings = has_other_sharings(lines, channels, by_flow)
    return solution
