"""The slope of pressure drop against flow, wherever a solved flow could run away."""

import numpy as np

from tubesim.run.node import Node
from tubesim.run.solution import Solution
from tubesim.solver.components.parallel import Parallel
from tubesim.solver.components.series import Series
from tubesim.solver.network.jacobian import balanced_jacobian
from tubesim.solver.network.stability import has_other_sharings, ledinegg_slope


def find_slopes(solution: Solution, node: Node, is_free: np.ndarray | bool) -> np.ndarray | None:
    """Find the slope of each line whose flow could run away. Gives the node's Jacobian, if found.

    `is_free` says where the flow into this node is not imposed. An imposed flow through a single
    channel cannot run away whatever its slope, but channels in parallel can trade flow.
    """
    component = node.component
    if isinstance(component, Parallel):
        shared = component.shares.shape[1] > 1
        jacobians = []
        for child, (_, _, columns) in zip(
            node.children, component.branches(np.arange(0)), strict=True
        ):
            left = np.where(component.is_uneven[:, None], component.left_slopes[:, columns], np.nan)
            solution.left_slopes[child.component] = left.ravel()
            traded = shared | (component.copies[:, columns.start] > 1) | is_free
            jacobians.append(
                find_slopes(solution, child, solution.for_lanes(traded, child.component))
            )
        if (shared or component.copies.max() > 1) and not solution.status.all():
            pairs = zip(jacobians, component.children, strict=True)
            known = [balanced_jacobian(branch) if r is None else r for r, branch in pairs]
            solution.other_sharings[component] = has_other_sharings(component, known)
            solution.branch_slopes |= zip(
                component.children, map(ledinegg_slope, known), strict=True
            )
        return None
    if not isinstance(component, Series):
        return None
    if len(node.children) == 1 and node.children[0].children:
        return find_slopes(solution, node.children[0], is_free)
    for child in node.children:
        find_slopes(solution, child, False)
    first = next(child for child in component.children if child.inlet_channels is not None)
    is_free = is_free | ((first.inlet_channels > 1) & (not first.children))  # type: ignore[operator]
    if not np.any(is_free):
        return None
    jacobian = balanced_jacobian(component)
    solution.slopes[component] = np.where(is_free, ledinegg_slope(jacobian), np.nan)
    return jacobian
