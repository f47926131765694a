"""What a run of a case involves, for those who must plan many. No clock is read."""

from collections.abc import Callable

import numpy as np

from tubesim.case import Case, layout_of, sections
from tubesim.case.hardware.layout import Block, Item, Line, Section, devices, walk
from tubesim.case.schema.solver import DEFAULT_TOLERANCE
from tubesim.run.channel_groups import group_counts, has_groups
from tubesim.run.channels import conducts
from tubesim.run.steps import keeps_faces, tolerance_of
from tubesim.solver.march.loop import PLAIN_SECONDS_A_PASS, usual_passes

_USUAL_GROUPS = 20


def divides_flow(case: Case) -> bool:
    """Whether it has branches, or a heat sink that is cut into groups."""
    line = layout_of(case)
    grouped = any(has_groups(section, case.solver.groups) for section in sections(line))
    return grouped or any(isinstance(item, Block) for item in walk(line))


def has_grid(case: Case) -> bool:
    """Whether any section keeps its cells under a tolerance."""
    return any(map(keeps_faces, sections(case)))


def marches_of(case: Case) -> float:
    """Roughly what one run costs, in marches of one channel of 100 cells."""
    return count_of_marches(case) * float(_passes(case) / usual_passes(100, 0.0))


def count_of_marches(case: Case) -> float:
    """Roughly how often one run marches a channel, whatever its steps."""
    flow, every = case.flow.given(), sections(case)
    has_pump = "loop" in flow and bool(devices(layout_of(case), "pump"))
    evaluations = 4 if any(key.startswith("outlet_") for key in flow) else 1
    evaluations *= (
        30 if flow.keys() & {"pressure_drop", "pump_curve", "back_pressure"} or has_pump else 1
    )
    evaluations *= (4 if "loop" in flow else 1) * (30 if "charge" in flow else 1)
    evaluations *= 12 if any(each.partner for each in every) else 1
    streams = [(each.shared, each.secondary.arrangement) for each in every if each.secondary]
    evaluations *= 5 if streams else 1
    evaluations *= 4 if any(shared and way == "counter" for shared, way in streams) else 1
    evaluations += 20 * divides_flow(case) + 25 * any(map(conducts, every))
    return _lanes(case, lambda _: case.solver.groups or _USUAL_GROUPS) * evaluations


def lanes_of_a_run(case: Case) -> float:
    """How many channels one evaluation of it marches. This cuts each plate into its groups."""
    return _lanes(case, lambda plate: group_counts(plate, case.solver.groups, 1)[0])


def _lanes(case: Case, of_plate: Callable[[Section], float]) -> float:
    return summed_over(
        layout_of(case), lambda each: of_plate(each) if has_groups(each, case.solver.groups) else 1
    )


def summed_over(item: Item, of_section: Callable[[Section], float]) -> float:
    """The sum of a value over its sections, with those on a manifold counted at each tap."""
    if isinstance(item, Section):
        return float(of_section(item))
    if isinstance(item, Block):
        taps = [float(np.max(line.copies)) if item.manifold else 1.0 for line in item.branches]
        return float(np.dot(taps, [summed_over(line, of_section) for line in item.branches]))
    parts = item.parts if isinstance(item, Line) else ()
    return sum(summed_over(part, of_section) for part in parts)


def _passes(case: Case) -> float:
    solver = case.solver
    if solver.tolerance is not None:
        return usual_passes(solver.cells if has_grid(case) else 1, solver.tolerance)
    if any(tolerance_of(solver, each) is None for each in sections(case)):
        return usual_passes(solver.cells, 0.0)
    return usual_passes(1, DEFAULT_TOLERANCE)


def plain_seconds_of(case: Case) -> float:
    """Roughly what one run takes without the compiler; see `numerics.payback`."""
    return marches_of(case) * usual_passes(100, 0.0) * PLAIN_SECONDS_A_PASS
