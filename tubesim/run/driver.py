"""From a case to its `Solution`: for one run, or for the rows of a case with columns."""

from functools import partial, reduce
from typing import Any

import numpy as np

from tubesim.case import Case, layout_of, sections
from tubesim.case.checks.loop import coldest_surroundings, is_thermosyphon, warmest_surroundings
from tubesim.case.hardware.exchanges import conductance_between
from tubesim.case.hardware.layout import Line, sections_with_copies
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.load import with_supercritical
from tubesim.quantities.errors import InputError
from tubesim.results.lazy import once
from tubesim.run.boundary import boundary_of, fluid_problems
from tubesim.run.build import Builder
from tubesim.run.channels import Detail
from tubesim.run.draws import Builds
from tubesim.run.grid import with_grid
from tubesim.run.heating import applied_flux
from tubesim.run.models import with_models_for
from tubesim.run.physical_checks import end_impossible_runs, end_perpetual_motion
from tubesim.run.refinement import Refinement, next_refinements
from tubesim.run.slopes import find_slopes
from tubesim.run.solution import Solution, fluid_of
from tubesim.run.statuses import BEYOND_DATA, STATUSES, sentence
from tubesim.run.verdict import end_runs_beyond_the_model, ending_failure
from tubesim.solver.network.boundary import Boundary, Network
from tubesim.solver.network.couplings.exchange import Exchange
from tubesim.solver.network.couplings.exchanging_side import ExchangingSide
from tubesim.solver.network.driven_flow import other_flows
from tubesim.solver.network.solve import solve_network
from tubesim.solver.network.state import State
from tubesim.solver.statuses import LOOP_OVERFILLED, NOTHING_DRIVES
from tubesim.waiting import progress


def solve_case(case: Case, keeps_even: bool = False, start: State | None = None) -> Solution:
    """One run, with its whole profile. Bad input raises `InputError`.

    With `keeps_even`, equal channels share the flow evenly even where that would not hold.
    """
    fluid, needed = fluid_of(case), [Refinement()]
    boundary = boundary_of(case, layout_of(case), fluid, 1)
    for problem in fluid_problems(case, fluid, boundary):
        raise problem.error(0)
    while needed:
        (refinement,) = needed
        layout = layout_for(case, refinement)
        solution = solve(case, layout, fluid, boundary, "all", refinement, keeps_even, start)
        needed = list(next_refinements(solution, refinement, keeps_even))
        if all(each.starts_from(refinement) for each in needed):
            start = solution.state
    solution.solve_other = solve_case
    if solution.status[0] == LOOP_OVERFILLED:
        raise InputError(sentence(LOOP_OVERFILLED), key="flow.charge")
    if STATUSES[solution.status[0]][0] == "invalid" and (ending := ending_failure(solution)):
        _, failure, lane = ending
        raise InputError(failure.sentence(lane)).within(failure.key, failure.key)
    return solution


def layout_for(case: Case, refinement: Refinement) -> Line:
    """The case's layout, with the cells and the groups on which it is solved."""
    return refinement.of(with_grid(layout_of(case), case.solver.cells))


def is_idle(case: Case, layout: Line) -> Any:
    """Whether it is a loop with no pump, no imposed heat and no difference in temperature."""
    if not np.any(has_no_pump := is_thermosyphon(case.flow)):
        return False
    flux = reduce(np.maximum, map(applied_flux, sections(layout)))
    return (
        has_no_pump & (flux <= 0) & (warmest_surroundings(layout) <= coldest_surroundings(layout))
    )


def solve(
    case: Case,
    layout: Line,
    fluid: Fluid,
    boundary: Boundary,
    detail: Detail,
    refinement: Refinement = Refinement(),  # noqa: B008
    keeps_even: bool = False,
    start: State | None = None,
    builds: Builds | None = None,
) -> Solution:
    """As many runs as the boundary has, on one refinement. `builds` makes like parts differ."""
    if refinement.supercritical or (boundary.pressure > fluid.p_max).all():
        fluid = with_supercritical(fluid)
    layout = with_models_for(layout, fluid)

    count, parted = len(boundary.pressure), refinement.parted
    progress.count_solves(count)
    builder = Builder(fluid, count, case.solver, detail, boundary.may_choke, parted, builds)
    root = builder.line(layout, boundary.loop)
    solution, network = (
        Solution(case, layout, fluid, boundary, root, {}),
        Network(root.component, boundary),
    )
    if np.all(is_idle(case, layout)):
        solution.status[:] = NOTHING_DRIVES
        return solution
    with np.errstate(all="ignore"):  # a trial that fails still goes through the sums
        solved = solve_network(network, exchanges_within(solution), keeps_even, start)
        network, others, solution.state, solution.heat_residuals, solution.like_branches = solved
        solution.other_flows = {part: flows.copy for part, flows in others.items()}
        solution.boundary = network.boundary
        if boundary.is_loop and boundary.flow is None and not others:
            solution.other_flows[root.component] = once(partial(other_flows, network))
        end_impossible_runs(root.component)
        if boundary.is_loop:
            end_perpetual_motion(root.component, is_thermosyphon(case.flow))
        end_runs_beyond_the_model(solution)
        find_slopes(solution, root, is_free=boundary.flow is None)
    if fluid.range_end != "critical_point":
        for critical, beyond_data in BEYOND_DATA.items():
            solution.status[solution.status == critical] = beyond_data
    return solution


def exchanges_within(solution: Solution) -> list[Exchange]:
    """One for each pair of partners, in the order in which the flow completes them."""
    partners = [(each, channel) for _, each, channel in solution.root.channels() if each.partner]
    if not partners:
        return []
    runs, waiting, found = np.ones(len(solution.status)), {}, []
    copies = {each.path: runs * n for each, n in sections_with_copies(solution.layout)}
    for section, channel in partners:
        if section.partner not in waiting:
            waiting[section.path] = section, ExchangingSide(channel, copies[section.path])
            continue
        assert section.heating is not None and section.heating.exchange is not None
        upstream, first = waiting[section.partner]
        counterflow = section.heating.exchange.arrangement == "counter"
        second = ExchangingSide(channel, copies[section.path], counterflow)
        channels = np.maximum(upstream.count * first.copies, section.count * second.copies)
        found.append(Exchange(first, second, conductance_between(upstream, section) * channels))
    return found
