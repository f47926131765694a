"""The cells of a channel that conducts or exchanges heat: enough for its shortest heated part.

Its flux is known at equally spaced faces only. A die that is shorter than a few cells would be
smeared over them, and read too cool. Any other channel steps to each change in its heating.
"""

from functools import reduce
from typing import Any

import numpy as np

from tubesim.case.hardware.layout import Block, Line, Section, sections, with_sections
from tubesim.case.keys.table import defaults_of
from tubesim.case.schema.solver import Solver
from tubesim.run.heating import conducts
from tubesim.run.steps import keeps_faces

# Along the shortest stretch; in proportion if `solver.cells` is below its default.
CELLS_ON_A_TUBE, CELLS_ON_A_BASE = 32, 24
MOST_ON_A_TUBE, MOST_ON_A_BASE = 16_000, 800
_DEFAULT_CELLS = defaults_of(Solver)["cells"]


def with_grid(line: Line, cells: Any) -> Line:
    """The layout with `cells` set on each heat sink, and each tube whose flux is iterated on."""
    line = _with_own_grids(line, cells)
    if not (partners := {each.path: each.cells for each in sections(line) if each.partner}):
        return line

    def as_fine_as_its_partner(section: Section) -> Section:
        if not section.partner:
            return section
        return section._replace(cells=np.maximum(section.cells, partners[section.partner]))

    return with_sections(line, as_fine_as_its_partner)


def _with_own_grids(line: Line, cells: Any) -> Line:
    tubes = [part for part in line.parts if isinstance(part, Section) and _is_conducting_tube(part)]
    # Heat passes along the wall from one tube into the next, so the same step serves them all.
    step = reduce(np.minimum, map(_shortest_stretch, tubes), np.inf) / CELLS_ON_A_TUBE

    def gridded(part: Any) -> Any:
        if isinstance(part, Block):
            return part._replace(
                branches=tuple(_with_own_grids(each, cells) for each in part.branches)
            )
        if not isinstance(part, Section) or not keeps_faces(part):
            return part
        if not (conducts(part) or part.partner):
            return part._replace(cells=cells)
        own, most = (
            np.minimum(step, _shortest_stretch(part) / CELLS_ON_A_TUBE),
            float(MOST_ON_A_TUBE),
        )
        if part.heat_sink:  # the base blurs an edge over its thickness, on either side
            own = (_shortest_stretch(part) + 2 * part.heat_sink.base_thickness) / CELLS_ON_A_BASE
            most = MOST_ON_A_BASE / (part.plate.passes if part.plate else 1)
        needed = np.minimum(part.channel.length / own, most) / _DEFAULT_CELLS
        # Few distinct grids let the rows of a sweep be solved together.
        factor = 2 ** (np.ceil(2 * np.log2(np.maximum(needed, 1))) / 2)
        return part._replace(
            cells=np.maximum(cells, np.rint(np.minimum(cells, _DEFAULT_CELLS) * factor))
        )

    return line._replace(parts=tuple(map(gridded, line.parts)))


def _is_conducting_tube(section: Section) -> bool:
    return conducts(section) and not section.heat_sink


def _shortest_stretch(section: Section) -> Any:
    """The length in m of its shortest die, or of the shortest step of its profile."""
    if section.heating is None:
        return np.inf
    length = section.channel.length * (section.plate.passes if section.plate else 1)
    stretches = [length, *(die.length for die in section.dies)]
    if (profile := section.heating.profile) and profile.interpolation == "step":
        heated = np.array(profile.relative[: len(profile.z) - 1]) != 0
        stretches.append(np.diff(profile.z)[heated].min(initial=np.inf))
    return reduce(np.minimum, stretches)
