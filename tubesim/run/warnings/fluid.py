"""Warnings about the fluid's properties, and the wall on which it would freeze."""

from collections.abc import Iterator

import numpy as np

from tubesim.fluids.fluid import Fluid
from tubesim.fluids.table import LIQUID
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.failure import Failure
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component


def of_fluid(fluid: Fluid, root: Component) -> Iterator[Candidate]:
    for code, text in fluid.warnings:
        # A blend's are mixed from its components' own, which errs far less than an estimate does.
        is_slight = fluid.is_blend and code == "estimated_properties"
        yield Candidate(code, True, fixed(text), cause=text, level="note" if is_slight else None)
    if fluid.bridged:
        low = np.minimum(root.inlet.pressure, root.outlet.pressure)
        high = np.maximum(root.inlet.pressure, root.outlet.pressure)
        met = np.any([(start <= high) & (low <= end) for _, start, end in fluid.bridged], axis=0)
        yield Candidate(
            "bridged_properties", met, lambda i: fluid.warnings_between(low[i], high[i])[-1][1]
        )


def of_temperatures(fluid: Fluid, channel: Channel) -> Iterator[Candidate]:
    limit = fluid.t_limit
    if limit is not None and (beyond := channel.runs["max_fluid_temperature"] > limit).any():
        text = (
            f"The vapour passes {show(limit, 'temperature')}, beyond which the properties of "
            f"{fluid.label} are extrapolated."
        )
        yield Candidate("extrapolated_properties", beyond, fixed(text))
    wall = channel.runs["min_wall_temperature"]
    if not _has_freezing_point(fluid) and (cold := wall < _lowest_liquid_temperature(fluid)).any():

        def sentence(lane: int) -> str:
            return (
                f"The wall cools to {show(wall[lane], 'temperature')}, colder than {fluid.label} "
                "is known as a liquid. It may freeze there, which is not modelled."
            )

        yield Candidate("wall_below_triple_point", cold, sentence, margin=wall)


def freezing(fluid: Fluid, channel: Channel) -> Iterator[Failure]:
    """The fluid itself, on a wall below its freezing point."""
    if not _has_freezing_point(fluid):
        return
    wall = channel.runs["min_wall_temperature"]
    point = fluid.liquid.freezing_temperature if fluid.liquid else _lowest_liquid_temperature(fluid)

    def sentence(lane: int) -> str:
        return (
            f"The wall cools to {show(wall[lane], 'temperature')}, but {fluid.label} freezes at "
            f"{show(point, 'temperature')}. Ice would grow there. Cool it less, or raise the flow."
        )

    bound = "wall_temperature", wall, ">=", point
    yield Failure("wall_below_triple_point", "The fluid freezes on the wall", *bound, sentence)


def _has_freezing_point(fluid: Fluid) -> bool:
    return (fluid.liquid.freezing_temperature if fluid.liquid else fluid.p_triple) is not None


def _lowest_liquid_temperature(fluid: Fluid) -> float:
    """The coldest liquid in the tables, which reach the triple point where that is known."""
    table = fluid.table
    return float(table.saturation["t_bubble"][0] + table.single_phase["temperature"][LIQUID, 0, -1])
