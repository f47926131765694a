"""The summary of a run or of any part of it, as a column for each field. NaN stands for null."""

from functools import cached_property
from typing import Any

import numpy as np

from tubesim.results.worst import worst_first
from tubesim.run import exchanger
from tubesim.run.along import Along
from tubesim.run.least_damped import MODE_FIELDS
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import (
    DROPS,
    FIELDS,
    HEATS,
    POSITIONS,
    SUMMARY_FIELDS,
    TWO_PHASE_FIELDS,
    Columns,
)
from tubesim.solver.components.parallel import Parallel

DIE_FIELD = "max_junction_temperature"  # the one that each named die has of its own
OF_A_CRITICAL_FLOW = ("mass_flow", "mass_flux")  # which no lower outlet pressure would change
_NEED_THE_OUTLET = np.flatnonzero([not each.early for each in SUMMARY_FIELDS.values()])
_ROUNDING_OF_ENTHALPY = 1e-7  # J/kg; an unheated part must not seem to take up or give off heat
_AT_BOTH_ENDS = [
    (name, f"inlet_{name}", f"outlet_{name}")
    for name in ("pressure", "quality", "temperature", "enthalpy", "saturation_temperature")
]
_WITH_AREA_CHANGE = ("inlet_pressure", "pressure_drop", "fitting_pressure_drop")
_ROW = {name: row for row, name in enumerate(FIELDS)}


class Summaries(dict[Node, np.ndarray]):
    """For each node, a row for each of `FIELDS` and a column for each lane; made on first use."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.along = solution, Along(solution)

    def __missing__(self, node: Node) -> np.ndarray:
        solution, component, along = self.solution, node.component, self.along[node]
        table = np.empty((len(FIELDS), len(component)))
        with np.errstate(all="ignore"):
            found = (
                dict.fromkeys((*DROPS, *HEATS, "charge"), 0.0) | along | _of_ends(solution, node)
            )
            found |= derived(found, node, 0.0 if node is solution.root else self.starts[node])
            found |= _of_heat_sink(node, len(solution.status))
        if (slope := solution.requested_slopes.get(component)) is not None:
            known = found.get("ledinegg_slope", np.nan)
            found["ledinegg_slope"] = np.where(np.isnan(known), slope, known)
        if node.area_change:
            change = self.along[node.area_change]["drop_of_the_next_part"]
            found |= {name: found[name] + change for name in _WITH_AREA_CHANGE}
        for row, name in enumerate(FIELDS):
            table[row] = found.get(name, np.nan)
        table[np.isinf(table)] = np.nan
        if solution.fluid.never_boils:
            table[[_ROW[name] for name in TWO_PHASE_FIELDS]] = np.nan
        if solution.status.any():
            table[np.ix_(_NEED_THE_OUTLET, self._ended(node))] = np.nan
            nothing = ~solution.is_shown(component)
            table[:, nothing] = np.nan
            table[_ROW["completed_fraction"], nothing] = 0.0
        self[node] = table
        return table

    def _ended(self, node: Node) -> np.ndarray:
        """The lanes that did not reach their outlet. What ends the whole run ends its last part."""
        last, ended = self.solution.root, node.component.outlet.status > 0
        while last is not node and last.children and not isinstance(last.component, Parallel):
            last = last.children[-1]
        return ended | (self.solution.status > 0) if last is node else ended

    @cached_property
    def starts(self) -> dict[Node, Any]:
        """The z of each node's inlet. Past a block, z goes on from the end of its worst path."""
        starts: dict[Node, Any] = {self.solution.root: np.zeros(len(self.solution.status))}
        for node in self.solution.root.walk():
            z = starts[node]
            for child in node.children:
                starts[child] = self.solution.for_lanes(z, child.component)
                if not isinstance(node.component, Parallel):
                    z = z + self.along[child].get("length", 0.0)
        return starts

    def worst_copy(self, node: Node) -> np.ndarray:
        """For each run, the place among `node.copies` of the one at the worst tap."""
        drop, margin, hottest = (
            np.column_stack([self[tap][_ROW[name]] for tap, _ in node.copies])
            for name in ("pressure_drop", "dryout_margin", "max_wall_temperature")
        )
        return worst_first(np.isnan(drop), margin, hottest)[:, 0]

    def column(self, node: Node, field: str) -> np.ndarray:
        """Of one of `FIELDS` or `MODE_FIELDS`, or of die.NAME.FIELD for a die within the node.

        Among a manifold's copies, an extreme is that of all, and any other field the worst copy's.
        """
        if field in self.solution.readings:
            return self.solution.readings[field]
        if field in MODE_FIELDS:
            assert self.solution.oscillations is not None
            return self.solution.oscillations.fields[field]
        if not node.copies:
            return self._own_column(node, field)
        values = np.array([self._own_column(each, field) for _, each in node.copies])
        rule = SUMMARY_FIELDS[field.rpartition(".")[2]].rule
        if rule and rule.worst_of:
            return rule.worst_of.reduce(values)
        return np.take_along_axis(values, self.worst_copy(node)[None], 0)[0]

    def _own_column(self, node: Node, field: str) -> np.ndarray:
        if field in _ROW:
            return self[node][_ROW[field]]
        ((_, section, _),) = node.channels()
        return self.die_peaks(node)[
            :, [die.name for die in section.dies].index(field.split(".")[1])
        ]

    def die_peaks(self, node: Node) -> np.ndarray:
        """The highest junction temperature in each run (rows) of each named die of a section."""
        ((inner, _, _),) = node.channels()
        peaks = self.along.junctions(inner).die_peaks
        is_known = ~np.isnan(self._own_column(node, DIE_FIELD))[:, None] & np.isfinite(peaks)
        return np.where(is_known, peaks, np.nan)

    def as_dict(self, node: Node, lane: int = 0) -> dict[str, Any]:
        """One lane's summary, with None for NaN."""
        values = self[node][:, lane].tolist()
        return {name: v if v == v else None for name, v in zip(FIELDS, values, strict=True)}


def _of_ends(solution: Solution, node: Node) -> Columns:
    inlet, outlet = node.component.inlet, node.component.outlet
    return of_ends(inlet.mass_flow, solution.states(inlet), solution.states(outlet))


def of_ends(mass_flow: Any, inlet: Any, outlet: Any) -> Columns:
    """From the fluid's states at the two ends: those of many lanes, or of one alone."""
    found = {}
    for name, at_inlet, at_outlet in _AT_BOTH_ENDS:
        found[at_inlet], found[at_outlet] = inlet[name], outlet[name]
    drop, rise = inlet["pressure"] - outlet["pressure"], outlet["enthalpy"] - inlet["enthalpy"]
    return found | {
        "mass_flow": mass_flow,
        "pressure_drop": drop,
        "mixed_outlet_quality": outlet["quality"],
        "heat_rate": mass_flow * rise * (abs(rise) > _ROUNDING_OF_ENTHALPY) + 0.0,  # never -0
        "outlet_subcooling": outlet["bubble_temperature"] - outlet["temperature"],
        "outlet_superheat": outlet["temperature"] - outlet["dew_temperature"],
        "saturation_temperature_drop": (
            inlet["saturation_temperature"] - outlet["saturation_temperature"]
        ),
        "pumping_power": drop * mass_flow / inlet["density"],
    }


def derived(found: Columns, node: Node, start: Any) -> Columns:
    """The fields that follow from those `found`, for a part whose inlet is at z = `start`."""
    more = {name: found[name] + start for name in POSITIONS if name in found}
    if "length" in found:
        more |= over_its_length(found)
    if "hydraulic_power" in found:  # a pump's own drop is that same power, with the other sign
        from_outside = found["pumping_power"] if node.children else 0.0
        more["pumping_power"] = found["hydraulic_power"] + from_outside
    if "ua" in found:
        more |= exchanger.rating(found, node.component.table)
    if "highest_outlet_quality" in found:
        more["outlet_quality"] = found["highest_outlet_quality"]
    if "max_junction_temperature" in found and _has_one_heated_section(node):
        rise, heat = (
            found["max_junction_temperature"] - found["inlet_temperature"],
            found["heat_rate"],
        )
        more["thermal_resistance"] = np.where(heat > 0, rise / heat, np.nan)
    return more


def over_its_length(found: Columns) -> Columns:
    """The mean h of a part that has a length, and the share of that length which was marched."""
    return {
        "mean_htc": np.divide(found["htc_integral"], found["saturated_length"]),
        "completed_fraction": found["marched_length"] / found["length"],
    }


def _of_heat_sink(node: Node, runs: int) -> Columns:
    """Its channels across the base, and the efficiency of its fins at the mean h.

    A part that holds several heat sinks has neither.
    """
    plates = [(section, channel) for _, section, channel in node.channels() if section.plate]
    if len({section.path for section, _ in plates}) != 1:
        return {}
    (section, channel), count = plates[0], len(node.component)
    assert section.plate is not None
    lanes = channel.runs
    perimeter = lanes["heated_perimeter"].reshape(count, -1)
    htc = (lanes["wall_htc_integral"] / lanes["segment_length"]).reshape(count, -1)
    mean_htc = (perimeter * htc).sum(1) / perimeter.sum(1)
    modulus = np.sqrt(lanes["fin_modulus"].reshape(count, -1)[:, 0] * mean_htc)
    return {
        "channel_count": section.plate.channels if count == runs else np.nan,
        "fin_efficiency": np.tanh(modulus) / modulus,
    }


def _has_one_heated_section(node: Node) -> bool:
    return len({section.path for _, section, _ in node.channels() if section.heating}) == 1
