"""The node of a channel."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.quantities.glossary import EVENTS
from tubesim.run import exchanger
from tubesim.run.candidate import Candidate
from tubesim.run.failure import Failure
from tubesim.run.solution import Node, Solution
from tubesim.run.summary_fields import Columns
from tubesim.run.warnings import flow, fluid, liquid, secondary
from tubesim.run.warnings.margins import burnout, of_margins
from tubesim.run.warnings.models import of_models
from tubesim.run.warnings.supercritical import of_supercritical
from tubesim.solver.components.channel import Channel, charge_of

_AS_MARCHED = {  # with their names in `records.Run`
    **{name: name for name in (*EVENTS, "mass_flux", "dryout_margin", "choking_margin")},
    **{name: name for name in ("critical_heat_flux", "chf_ratio", "max_wall_temperature")},
    **{name: name for name in ("htc_integral", "saturated_length")},
    **{f"{p}_pressure_drop": f"{p}_drop" for p in ("friction", "acceleration", "gravity")},
    "dryout_quality": "quality_at_dryout",
    "length": "segment_length",
}


class ChannelNode(Node):
    kind = "channel"
    component: Channel
    section: Section

    def columns(self, solution: Solution, inner: list[Columns]) -> Columns:
        channel, runs = self.component, self.component.runs
        heat = channel.heat_rate
        if self.section.partner:  # what it exchanges stays within the network
            is_heated = (runs["conductance"] > 0) | (runs["applied_power"] != 0)
            heat = (heat - channel.exchanged_power) * is_heated
        found = columns_of_runs(self.section, runs, heat)
        if self.outside:
            found |= exchanger.of_channel(self, channel)
        entered = channel.entered
        if not entered.all():  # such a lane may still hold an earlier trial's results
            found = {name: np.where(entered, values, np.nan) for name, values in found.items()}
        return found | {"marched_length": runs["z"] * entered, "length": runs["segment_length"]}

    def warnings(self, solution: Solution) -> Iterator[Candidate]:
        channel, section = self.component, self.section
        yield from of_margins(solution, channel)
        yield from of_models(solution, self, channel)
        yield from secondary.of_surface(self, channel)
        yield from fluid.of_temperatures(solution.fluid, channel)
        yield from of_supercritical(solution.fluid, channel)
        yield from secondary.of_secondary(section, channel)
        if solution.boundary.is_loop:
            yield from flow.of_downcomer(solution, channel)
        if solution.fluid.liquid:
            yield from liquid.of_boiling(solution, channel)
            yield from liquid.of_freezing(solution, channel)

    def failures(self, solution: Solution) -> Iterator[Failure]:
        channel, section = self.component, self.section
        yield from burnout(section, channel)
        yield from fluid.freezing(solution.fluid, channel)
        yield from secondary.changes_of_phase(section, channel)
        if solution.fluid.liquid:
            yield from liquid.boiling(solution, channel)


def columns_of_runs(section: Section, runs: Any, heat: Any) -> Columns:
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
