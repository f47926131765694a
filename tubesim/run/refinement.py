"""The runs that must be solved again: as supercritical, or with more equal channels told apart.

A first solution lets one lane stand for equal channels: the copies of a branch, a bank of tubes, or
a group on a plate. That is wrong where they would not share the flow evenly. It is too coarse where
some of a plate's groups starve, since the flow can then change from any channel to the next, and
where some burn out, since the width of the dry patch then sets the temperature.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from tubesim.case.hardware.layout import Line, Section, sections, with_sections
from tubesim.fluids.fluid_state import FROM_SATURATION
from tubesim.run.build import MOST_GROUP_CELLS
from tubesim.run.channel_groups import MOST_AUTOMATIC_GROUPS
from tubesim.run.solution import Node, Solution
from tubesim.run.statuses import STATUSES
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import highest_in_each
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.march.records import PAST_CHF
from tubesim.solver.network.couplings.base import ChannelsOnBase
from tubesim.solver.network.jacobian import FLOW, PRESSURE, is_heated, probe

NARROW_LANES = 128  # of a plate that is solved again
STARVED = 0.35  # the lowest mass flux of any group, over the highest
BURNT = 100.0  # K from the fluid to a wall that is past CHF
_UNSOLVED = [statuses.SHARING_CHOKES, *(n for n, e in STATUSES.items() if e[0] == "not_converged")]


class Refinement(NamedTuple):
    """Each set holds paths of parts."""

    parted: frozenset[str] = frozenset()  # whose equal channels lie on a falling slope
    starved: frozenset[str] = frozenset()  # plates whose groups are too coarse
    is_last: bool = False
    supercritical: bool = False  # the fluid has that table too, which is built only when needed

    def starts_from(self, last: "Refinement") -> bool:
        """Whether the state solved on the last refinement is a start for this one.

        A starving plate has several states, so it starts as it would with these groups given.
        """
        return self.supercritical == last.supercritical and not self.starved

    def of(self, layout: Line) -> Line:
        plates = {each.path for each in sections(layout) if each.plate} if self.parted else set()
        if not (narrow := self.parted & plates | self.starved):
            return layout
        # Half of the limit is left for the other plates, and for twins.
        cells = sum(each.cells for each in sections(layout) if each.path in narrow)
        lanes = np.clip(0.5 * MOST_GROUP_CELLS // cells, 2, NARROW_LANES)

        def narrowed(section: Section) -> Section:
            return section._replace(least_lanes=lanes) if section.path in narrow else section

        return with_sections(layout, narrowed)


def next_refinements(
    solution: Solution, now: Refinement, keeps_even: bool
) -> dict[Refinement, np.ndarray]:
    """Each refinement that some of the runs need next, with a mask of those runs."""
    too_high = _needs_supercritical_table(solution)
    found = {now._replace(supercritical=True): too_high} if too_high.any() else {}
    if now.is_last:
        return found
    is_solved = solution.status == 0
    needs = {("starved", path): runs for path, runs in _starved_plates(solution).items()}
    if not keeps_even:
        falling = _falling_plates(solution) | _falling_lines(solution, solution.root)
        needs |= {("parted", path): runs & is_solved for path, runs in falling.items()}
    needs = {
        need: runs
        for need, runs in needs.items()
        if runs.any() and need[1] not in getattr(now, need[0])
    }
    # Narrower groups only sharpen an answer, which stands if they find none.
    if (unsolved := np.isin(solution.status, _UNSOLVED) & bool(now.starved) & ~too_high).any():
        found[now._replace(starved=frozenset(), is_last=True)] = unsolved
    if needs:
        table = np.column_stack(list(needs.values())) & ~(unsolved | too_high)[:, None]
        for row in np.unique(table[table.any(1)], axis=0):
            refinement = now
            for (kind, path), is_needed in zip(needs, row, strict=True):
                if is_needed:
                    refinement = refinement._replace(**{kind: getattr(refinement, kind) | {path}})
            found[refinement] = (table == row).all(1)
    return found


def _needs_supercritical_table(solution: Solution) -> np.ndarray:
    """The runs that passed the last saturated state. A sealed loop is solved only below it."""
    fluid, boundary, status = solution.fluid, solution.boundary, solution.status
    if fluid.has_supercritical_table or not fluid.has_supercritical_states or boundary.is_sealed:
        return np.zeros(len(status), bool)
    needs = (boundary.pressure > fluid.p_max) | (status == statuses.PRESSURE_TOO_HIGH)
    if boundary.given in FROM_SATURATION:
        return needs
    return needs | (status == statuses.INLET_PRESSURE_TOO_HIGH)


def _coarse_plates(solution: Solution) -> list[tuple[Node, Channel]]:
    """The heat sinks that could have narrower groups, each with its channels."""
    return [
        (node, next(node.channels())[2])
        for node in solution.root.walk()
        if (section := node.section) and section.plate and node.children
        if solution.case.solver.groups is None and not np.any(section.least_lanes)
    ]


def _starved_plates(solution: Solution) -> dict[str, np.ndarray]:
    found: dict[str, np.ndarray] = {}
    plates = [(node, channel) for node, channel in _coarse_plates(solution) if node.groups]
    cells = sum(channel.runs["cells"][0] for _, channel in plates)
    for node, channel in plates:
        if (cut := node.groups) and isinstance(channel, ChannelsOnBase):
            count = cut.edges.shape[1] - 1
            flux = channel.runs["mass_flux"].reshape(len(solution.status), -1)
            starves = flux.min(1) < STARVED * flux.max(1)
            starves |= highest_in_each(_is_burnt(channel.runs), len(flux))
            starves &= count < cut.edges[:, -1]
            starves &= 1 < count < NARROW_LANES // cut.passes
            starves &= (
                NARROW_LANES + MOST_AUTOMATIC_GROUPS * cut.passes
            ) * cells <= MOST_GROUP_CELLS
            found[node.path] = found.get(node.path, False) | starves
    return found


def _is_burnt(lanes: np.ndarray) -> np.ndarray:
    rise = lanes["max_wall_temperature"] - lanes["max_fluid_temperature"]
    return (lanes["notes"] & PAST_CHF > 0) & (rise > BURNT)


def _falling_plates(solution: Solution) -> dict[str, np.ndarray]:
    """The runs in which the pressure drop of a plate's equal channels falls with their flow.

    A base that conducts and has several groups is tested on those, as it is solved.
    """
    found: dict[str, np.ndarray] = {}
    slopes, count = _slopes_of_plates(solution), len(solution.status)
    for node, channel in _coarse_plates(solution):
        has_groups = isinstance(channel, ChannelsOnBase) and channel.base.shares.shape[1] > 1
        if node in slopes and not has_groups:
            falls = highest_in_each((slopes[node] < 0) & (channel.count > 1), count)
            found[node.path] = found.get(node.path, False) | (falls & is_heated(node.component))
    return found


def _slopes_of_plates(solution: Solution) -> dict[Node, np.ndarray]:
    """Of each lane. Plates of one lane that adjoin are the same channels, and add their slopes."""

    def slope(node: Node) -> np.ndarray | None:
        line = node.children[0] if node.groups and node.children else node
        return solution.slopes.get(line.component) if node.section and node.children else None

    def is_open_ended(node: Node) -> bool:
        sink = node.section and node.section.heat_sink
        is_bare = sink and sink.inlet_plenum_area is None and sink.outlet_plenum_area is None
        is_bare = sink and is_bare and sink.inlets is None
        return bool(is_bare) and len(next(node.channels())[2]) == len(node.component)

    found: dict[Node, np.ndarray] = {}
    for line in solution.root.walk():
        for adjoin, nodes in groupby(line.children, is_open_ended):
            own = {node: values for node in nodes if (values := slope(node)) is not None}
            is_chain = adjoin and not isinstance(line.component, Parallel)
            found |= dict.fromkeys(own, np.sum([*own.values()], axis=0)) if is_chain else own
    return found


def _falling_lines(solution: Solution, node: Node) -> dict[str, np.ndarray]:
    """The runs in which the pressure drop of equal heated lines falls with their flow.

    Copies of a branch part before the banks of tubes within them do.
    """
    block, found = node.component, dict[str, np.ndarray]()
    if node.section or node.is_bank:
        return {}
    for path, bank in node.banks.items():
        is_whole = len(bank.children) == len(node.children) and block in solution.slopes
        slope = solution.slopes[block] if is_whole else None
        if slope is None:
            slope = -probe(bank, np.arange(len(bank)), inputs=(FLOW,))[:, PRESSURE, FLOW]
        found[path] = (slope < 0) & (bank.inlet_channels > 1) & is_heated(bank)  # type: ignore[operator]
    for column, child in enumerate(node.children):
        within = _falling_lines(solution, child)
        slope = solution.branch_slopes.get(child.component)
        if isinstance(block, Parallel) and slope is not None and _can_part(child):
            falls = (slope < 0) & (block.copies[:, column] > 1) & is_heated(child.component)
            is_parted = any(column in (each.starved, each.fed) for each in block.twins)
            within = {path: runs & (is_parted | ~falls) for path, runs in within.items()}
            within[f"{child.path}.copies"] = falls
        found |= {path: found.get(path, False) | runs for path, runs in within.items()}
    return found


def _can_part(branch: Node) -> bool:
    return not any(section.partner for _, section, _ in branch.channels())
