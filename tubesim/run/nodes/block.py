"""The node of paths in parallel: branches, or the groups of a heat sink."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.fluids.fluid_state import states_at
from tubesim.results.worst import worst_first
from tubesim.run import exchanger
from tubesim.run.candidate import Candidate
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import RULES, Columns, Paths
from tubesim.run.warnings import flow
from tubesim.solver.components.parallel import Parallel


class BlockNode(Node):
    kind = "block"
    component: Parallel

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        """Totals or means for the mixed stream, and the worst path's value of everything else."""
        block, names = self.component, {name for branch in inner for name in branch}

        def values_of(name: str) -> np.ndarray:
            absent, count = RULES[name].absent if name in RULES else np.nan, len(block)
            each = [
                branch[name].reshape(count, -1) if name in branch else np.full((count, n), absent)
                for branch, n in zip(inner, block.widths, strict=True)
            ]
            return np.concatenate(each, axis=1)

        paths = Paths(values_of, block.copies, block.copies * block.shares)
        found = {
            name: join(name, paths)
            for name in names & RULES.keys()
            if (join := RULES[name].in_parallel)
        }
        if "secondary_capacity" in names:
            found |= exchanger.in_parallel(block.copies, values_of)
        return found | _of_the_whole(block, paths, found["saturated_length"])

    def warnings(self, solution: Solution) -> Iterator[Candidate]:
        return flow.of_block(solution, self, self.component)


def _of_the_whole(block: Parallel, paths: Paths, saturated_length: np.ndarray) -> Columns:
    """The fields that have no rule in parallel."""
    values_of, areas = paths.values_of, block.gathered(lambda branch: branch.inlet_area)
    # The block has a mean h only if every path has one. If none has, it adds nothing to a line's.
    htc = (paths.flow_shares * values_of("htc_integral") / values_of("saturated_length")).sum(1)
    ended = block.gathered(lambda branch: branch.outlet.status) > 0
    worst = worst_first(ended, values_of("dryout_margin"), values_of("max_wall_temperature"))[:, 0]
    length = values_of("length")[np.arange(len(block)), worst]
    return {
        "mass_flux": block.inlet.mass_flow / block.inlet_area,
        # As the slope that the whole would have if every channel were like that path's.
        "ledinegg_slope": np.fmin.reduce(values_of("ledinegg_slope") * areas, 1) / block.inlet_area,
        "htc_integral": np.where(saturated_length > 0, htc * saturated_length, 0.0),
        "worst_path": worst,
        "length": length,
        "marched_length": (values_of("marched_length") / values_of("length")).min(1) * length,
        "highest_outlet_quality": _highest_outlet_quality(block),
    }


def _highest_outlet_quality(block: Parallel) -> np.ndarray:
    def of_branch(branch: Any) -> np.ndarray:
        last = branch
        while last.children and not isinstance(last, Parallel):
            last = last.children[-1]
        if isinstance(last, Parallel):
            return _highest_outlet_quality(last)
        stream = branch.outlet
        return states_at(block.table, stream.pressure, "enthalpy", stream.enthalpy)["quality"]

    return np.fmax.reduce(block.gathered(of_branch), 1)
