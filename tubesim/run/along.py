"""What adds up along a part, or is its worst anywhere: sums, extremes and first events.

Each is a column with a value for each lane, under the name of its summary field where it has one.
NaN stands for what does not occur, and a column that would be all NaN may be absent. Positions
count from the part's own inlet.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.fluids.fluid_state import states_at
from tubesim.quantities.glossary import EVENTS
from tubesim.results.worst import worst_first
from tubesim.run import exchanger
from tubesim.run.junctions import Junctions, junctions_of
from tubesim.run.node import Node
from tubesim.run.solution import Solution
from tubesim.solver.components.channel import Channel, charge_of
from tubesim.solver.components.parallel import Parallel

Columns = dict[str, Any]

DROPS = tuple(f"{p}_pressure_drop" for p in ("friction", "acceleration", "gravity", "fitting"))
HIGHEST = tuple(f"max_{s}_temperature" for s in ("wall", "outer_wall", "base", "junction"))
HEATS = ("heat_absorbed", "heat_rejected")  # from and to the outside, both positive
_LOWEST = ("dryout_margin", "choking_margin", "ledinegg_slope")
_SUMS = (*DROPS, *HEATS, "charge", "htc_integral", "saturated_length", "marched_length", "length")
# Each of these comes from the part or the path in which the second is least.
_WHERE_LEAST = {"critical_heat_flux": "chf_ratio", "chf_ratio": "chf_ratio"}
_AS_MARCHED = {  # with their names in `records.Run`
    **{name: name for name in (*EVENTS, "mass_flux", "dryout_margin", "choking_margin")},
    **{
        name: name
        for name in ("critical_heat_flux", "chf_ratio", "htc_integral", "saturated_length")
    },
    **{f"{p}_pressure_drop": f"{p}_drop" for p in ("friction", "acceleration", "gravity")},
    "dryout_quality": "quality_at_dryout",
    "max_wall_temperature": "max_wall_temperature",
    "length": "segment_length",
}


class Along(dict[Node, Columns]):
    """The columns of each node, worked out on first use."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._junctions: dict[Node, Junctions] = {}

    def junctions(self, node: Node) -> Junctions:
        """Of a channel whose section has named dies."""
        if node not in self._junctions:
            with np.errstate(all="ignore"):
                self._junctions[node] = junctions_of(node, len(self.solution.status))
        return self._junctions[node]

    def junction_temperatures(self, node: Node) -> np.ndarray:
        """At each station of each lane of a channel."""
        if node.section and node.section.named_dies:
            return self.junctions(node).at_stations
        return node.component.stations["junction_temperature"]  # type: ignore[attr-defined]

    def __missing__(self, node: Node) -> Columns:
        component = node.component
        with np.errstate(all="ignore"):
            if isinstance(component, Parallel):
                found = _in_parallel(component, [self[child] for child in node.children])
            elif node.children:
                found = reduce(_followed_by, parts := [self[child] for child in node.children])
                if "secondary_capacity" in found:
                    found = found | exchanger.stream_in_series(node.children, parts)
            elif isinstance(component, Channel):
                found = _of_channel(node, component)
                if node.section and node.section.named_dies:
                    highest = np.where(component.entered, self.junctions(node).highest, np.nan)
                    found["max_junction_temperature"] = highest
            else:
                found = _of_loss(node, self.solution)
        for slopes in self.solution.slopes, self.solution.left_slopes:
            if (slope := slopes.get(component)) is not None:
                least = np.fmin(slope, found.get("ledinegg_slope", np.nan))
                found = found | {"ledinegg_slope": least}
        self[node] = found
        return found


def of_runs(section: Section, runs: Any, heat: Any) -> Columns:
    """From a channel's records, or from one alone. `heat` is what it takes from outside, in W."""
    found = {name: runs[field] for name, field in _AS_MARCHED.items()}
    found["charge"] = charge_of(runs)
    found["heat_absorbed"], found["heat_rejected"] = (abs(heat) + heat) / 2, (abs(heat) - heat) / 2
    if section.wall:
        found["max_outer_wall_temperature"] = runs["max_outer_temperature"]
    if section.heat_sink:
        found["max_base_temperature"] = runs["max_outer_temperature"]
        found["max_junction_temperature"] = runs["max_junction_temperature"]
    return found


def _of_channel(node: Node, channel: Channel) -> Columns:
    runs, section = channel.runs, node.section
    assert section is not None
    heat = channel.inlet.mass_flow * (channel.outlet.enthalpy - channel.inlet.enthalpy)
    if channel.exchanges:  # that heat stays within the network, and the rest is an ambient's
        heat = (heat - runs["applied_power"]) * (runs["conductance"] > 0)
    found = of_runs(section, runs, heat)
    if node.outside:
        found |= exchanger.of_channel(node, channel)
    entered = channel.entered
    if not entered.all():  # such a lane may still hold an earlier trial's results
        found = {name: np.where(entered, values, np.nan) for name, values in found.items()}
    return found | {"marched_length": runs["z"] * entered, "length": runs["segment_length"]}


def _of_loss(node: Node, solution: Solution) -> Columns:
    inlet, outlet, entered = node.component.inlet, node.component.outlet, node.component.entered
    flashes = (solution.states(inlet)["quality"] < 0) & (solution.states(outlet)["quality"] >= 0)
    at_once = np.where(flashes & entered, 0.0, np.nan)
    return {
        "fitting_pressure_drop": np.where(entered, inlet.pressure - outlet.pressure, np.nan),
        "saturation_position": at_once,
        "boiling_onset_position": at_once,
    }


def _first(known: Any, later: Any) -> Any:
    return np.where(np.isnan(known), later, known)


_IN_SERIES: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys((*_SUMS, *exchanger.SUMS), np.add),
    **dict.fromkeys(HIGHEST, np.fmax),
    **dict.fromkeys((*_LOWEST, "pinch"), np.fmin),
    **dict.fromkeys((*EVENTS, "mass_flux", "dryout_quality", *exchanger.ENTRY), _first),
}


def _followed_by(first: Columns, second: Columns) -> Columns:
    second = second | {n: second[n] + first.get("length", 0.0) for n in EVENTS if n in second}
    both = first | second
    if "highest_outlet_quality" not in second:
        both.pop("highest_outlet_quality", None)
    for name in first.keys() & second.keys():
        if name in _IN_SERIES:
            both[name] = _IN_SERIES[name](first[name], second[name])
        elif by := _WHERE_LEAST.get(name):
            later = (second[by] < first[by]) | np.isnan(first[by])
            both[name] = np.where(later, second[name], first[name])
    return both


def _in_parallel(block: Parallel, branches: list[Columns]) -> Columns:
    """Totals or means for the mixed stream, and the worst path's value of everything else."""
    count, rows = len(block), np.arange(len(block))
    names = {name for branch in branches for name in branch}

    def paths(name: str) -> np.ndarray:
        absent = 0.0 if name in _SUMS else np.nan
        each = [
            branch[name].reshape(count, -1) if name in branch else np.full((count, width), absent)
            for branch, width in zip(branches, block.widths, strict=True)
        ]
        return np.concatenate(each, axis=1)

    def where_least(name: str, by: str) -> np.ndarray:
        return paths(name)[rows, np.nan_to_num(paths(by), nan=np.inf).argmin(1)]

    weights, areas = block.copies * block.shares, block.gathered(lambda branch: branch.inlet_area)
    found = {name: (weights * paths(name)).sum(1) for name in (*DROPS, "saturated_length")}
    found |= {name: np.fmax.reduce(paths(name), 1) for name in names.intersection(HIGHEST)}
    found |= {name: np.fmin.reduce(paths(name), 1) for name in (*EVENTS, *_LOWEST[:2])}
    found |= {name: where_least(name, by) for name, by in _WHERE_LEAST.items()}
    found["dryout_quality"] = where_least("dryout_quality", "dryout_position")
    found |= {name: (block.copies * paths(name)).sum(1) for name in ("charge", *HEATS)}
    found["mass_flux"] = block.inlet.mass_flow / block.inlet_area
    # As the slope that the whole would have if every channel were like that path's.
    found["ledinegg_slope"] = np.fmin.reduce(paths("ledinegg_slope") * areas, 1) / block.inlet_area

    htc = paths("htc_integral") / paths("saturated_length")
    # The block has a mean h only if every path has one. If none has, it adds nothing to a line's.
    mean_htc, length = (weights * htc).sum(1), found["saturated_length"]
    found["htc_integral"] = np.where(length > 0, mean_htc * length, 0.0)
    ended = block.gathered(lambda branch: branch.outlet.status) > 0
    order = worst_first(ended, paths("dryout_margin"), paths("max_wall_temperature"))
    found["worst_path"], found["length"] = order[:, 0], paths("length")[rows, order[:, 0]]
    found["marched_length"] = (paths("marched_length") / paths("length")).min(1) * found["length"]
    found["highest_outlet_quality"] = _highest_outlet_quality(block)
    if "secondary_capacity" in names:
        found |= exchanger.in_parallel(block.copies, paths)
    return found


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
