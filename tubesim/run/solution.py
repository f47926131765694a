"""A case, or a case with columns, solved: the network and all that the solver found out."""

from dataclasses import dataclass, field

import numpy as np

from tubesim.case import Case, layout_of
from tubesim.case.layout import Line
from tubesim.case.loop_checks import is_thermosyphon
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.fluid_state import states_at
from tubesim.fluids.load import load_fluid
from tubesim.quantities.errors import InputError
from tubesim.run.boundary import boundary_of, fluid_problems
from tubesim.run.build import Builder
from tubesim.run.channels import Detail
from tubesim.run.endings import BEYOND_DATA, IS_ABANDONED, sentence
from tubesim.run.exchanges import exchanges_within
from tubesim.run.models import with_models_for
from tubesim.run.node import Node
from tubesim.run.physical_checks import end_impossible_runs, end_perpetual_motion
from tubesim.run.sealed_loop import hold_charge
from tubesim.run.starved_plates import starved_runs, with_narrow_groups
from tubesim.solver.endings import LOOP_OVERFILLED
from tubesim.solver.network.boundary import Boundary, Network
from tubesim.solver.network.component import Component, Stream
from tubesim.solver.network.driven_flow import other_flows
from tubesim.solver.network.parallel import Parallel
from tubesim.solver.network.response import settled_response
from tubesim.solver.network.series import Series
from tubesim.solver.network.solve import solve_network
from tubesim.solver.network.stability import has_other_sharings, ledinegg_slope


@dataclass
class Solution:
    """`root` leads to every part, with its place, its states, its stations and its models."""

    case: Case
    layout: Line
    fluid: Fluid
    boundary: Boundary
    root: Node
    other_flows: dict[Component, np.ndarray]  # where a flow is driven
    slopes: dict[Component, np.ndarray] = field(default_factory=dict)  # where it could run away
    other_sharings: dict[Component, np.ndarray] = field(default_factory=dict)  # of each block

    @property
    def ending(self) -> np.ndarray:
        """Of each run."""
        return self.root.component.outlet.ending

    def for_lanes(self, values: np.ndarray, component: Component) -> np.ndarray:
        """A value for each run, as one for each lane of a component."""
        groups = len(component) // len(values)
        return values if groups == 1 else values.repeat(groups)

    def is_shown(self, component: Component) -> np.ndarray:
        """The lanes that were entered, in a run that left a trial worth showing."""
        return component.entered & ~self.for_lanes(IS_ABANDONED[self.ending], component)

    def states(self, stream: Stream) -> np.ndarray:
        return states_at(self.fluid.table, stream.pressure, "enthalpy", stream.enthalpy)


def fluid_of(case: Case) -> Fluid:
    try:
        return load_fluid(case.fluid)
    except InputError as error:
        raise error.within("fluid", "fluid") from None


def solve_case(case: Case) -> Solution:
    """One run, with its whole profile. Bad input raises `InputError`."""
    fluid, layout = fluid_of(case), layout_of(case)
    boundary = boundary_of(case, layout, fluid, 1)
    for problem in fluid_problems(case, fluid, boundary):
        raise problem.error(0)
    solution = solve(case, layout, fluid, boundary, "all")
    if starved_runs(solution.root, case.solver.groups)[0]:
        solution = solve(case, with_narrow_groups(layout), fluid, boundary, "all")
    if solution.ending[0] == LOOP_OVERFILLED:
        raise InputError(sentence(LOOP_OVERFILLED), key="flow.charge")
    return solution


def solve(case: Case, layout: Line, fluid: Fluid, boundary: Boundary, detail: Detail) -> Solution:
    """As many runs as the boundary has."""
    layout = with_models_for(layout, fluid)

    def solved(known: Boundary) -> Solution:
        builder = Builder(fluid, len(known.pressure), case.solver, detail, known.may_choke)
        top = builder.line(layout)
        others = solve_network(Network(top.component, known), exchanges_within(top))
        return Solution(case, layout, fluid, known, top, others)

    with np.errstate(all="ignore"):  # a trial that fails still goes through the sums
        if case.flow.charge is None:
            solution = solved(boundary)
        else:
            solution = hold_charge(solved, boundary, case.flow.charge)
        root = solution.root
        if boundary.is_loop and boundary.flow is None and not solution.other_flows:
            solved_loop = Network(root.component, solution.boundary)
            solution.other_flows[root.component] = other_flows(solved_loop)
        end_impossible_runs(root, fluid.table)
        if boundary.is_loop:
            end_perpetual_motion(root.component, is_thermosyphon(case.flow))
        _test_stability(solution, root, is_free=boundary.flow is None)
    for critical, beyond_data in BEYOND_DATA.items() if fluid.range_end != "critical_point" else ():
        solution.ending[solution.ending == critical] = beyond_data
    return solution


def _test_stability(
    solution: Solution, node: Node, is_free: np.ndarray | bool
) -> np.ndarray | None:
    """Find the slope of each line whose flow could run away. Gives the node's response, if found.

    `is_free` says where the flow into this node is not imposed. An imposed flow through a single
    channel cannot run away whatever its slope, but channels in parallel can trade flow.
    """
    component = node.component
    if isinstance(component, Parallel):
        shared = component.shares.shape[1] > 1
        responses = []
        for child, (_, _, columns) in zip(
            node.children, component.branches(np.arange(0)), strict=True
        ):
            traded = shared | (component.copies[:, columns.start] > 1) | is_free
            responses.append(
                _test_stability(solution, child, solution.for_lanes(traded, child.component))
            )
        if (shared or component.copies.max() > 1) and not solution.ending.all():
            pairs = zip(responses, component.children, strict=True)
            known = [settled_response(branch) if r is None else r for r, branch in pairs]
            solution.other_sharings[component] = has_other_sharings(component, known)
        return None
    if not isinstance(component, Series):
        return None
    if len(node.children) == 1 and node.children[0].children:
        return _test_stability(solution, node.children[0], is_free)
    for child in node.children:
        _test_stability(solution, child, False)
    first = next(child for child in component.children if child.inlet_channels is not None)
    is_free = is_free | ((first.inlet_channels > 1) & (not first.children))  # type: ignore[operator]
    if not np.any(is_free):
        return None
    response = settled_response(component)
    solution.slopes[component] = np.where(is_free, ledinegg_slope(response), np.nan)
    return response
