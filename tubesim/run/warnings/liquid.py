"""Warnings about a liquid that is taken never to boil, where it comes near boiling or freezing."""

from collections.abc import Iterator

import numpy as np

from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.solution import Node, Solution
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.loss import Loss

NEAR_BOILING, NEAR_FREEZING = 10.0, 5.0  # K


def of_cavitation(solution: Solution, node: Node, loss: Loss) -> Iterator[Candidate]:
    assert solution.fluid.liquid is not None
    boiling = solution.fluid.liquid.boiling_temperature(loss.throat_pressure())
    text = (
        f'The pressure in "{node.name}" falls below the vapour pressure, so the liquid may '
        "cavitate. Its loss is taken as that of a liquid."
    )
    flashes = solution.states(loss.inlet)["temperature"] > boiling
    yield Candidate("flashing_in_fitting", flashes, fixed(text), cause=node.name)


def of_vapour_pressure(solution: Solution) -> Iterator[Candidate]:
    if solution.fluid.liquid and not solution.fluid.liquid.boils_as:
        text = (
            f"CoolProp has no vapour pressure for {solution.fluid.label}, so nothing checks that "
            "it stays below its boiling point."
        )
        yield Candidate("boiling_point_unknown", True, fixed(text))


def of_boiling(solution: Solution, channel: Channel) -> Iterator[Candidate]:
    """The channel's hottest place is held against the lower of the pressures at its two ends."""
    fluid, runs = solution.fluid, channel.runs
    assert fluid.liquid is not None
    pressure = np.minimum(runs["inlet_pressure"], runs["end_pressure"])
    boiling = fluid.liquid.boiling_temperature(pressure)
    bulk = runs["max_fluid_temperature"]
    hottest = np.maximum(runs["max_wall_temperature"], bulk)
    is_own = fluid.liquid.boils_as == fluid.label

    def point(lane: int) -> str:
        subject = fluid.label if is_own else f"the water in {fluid.label}"
        at = show(pressure[lane], "pressure", 3)
        return f"{subject} boils at {show(boiling[lane], 'temperature', 3)} at {at}"

    def boils(lane: int) -> str:
        return (
            f"The liquid reaches {show(bulk[lane], 'temperature', 3)}, but {point(lane)}. Boiling "
            "is not modelled, so the results do not hold. Raise the pressure or the flow."
        )

    def nears(lane: int) -> str:
        place = "wall" if hottest[lane] > bulk[lane] else "liquid"
        bubbles = "Bubbles may form on the wall, which is not modelled. "
        effect = bubbles if hottest[lane] > boiling[lane] else ""
        return (
            f"The {place} reaches {show(hottest[lane], 'temperature', 3)}, and {point(lane)}. "
            f"{effect}More pressure or flow widens the margin."
        )

    yield Candidate("liquid_boils", bulk > boiling, boils, margin=boiling - bulk)
    yield Candidate(
        "near_boiling", hottest > boiling - NEAR_BOILING, nears, margin=boiling - hottest
    )


def of_freezing(solution: Solution, channel: Channel) -> Iterator[Candidate]:
    fluid = solution.fluid
    assert fluid.liquid is not None
    if (freezing := fluid.liquid.freezing_temperature) is None:
        return
    wall, inlet = (
        channel.runs["min_wall_temperature"],
        solution.states(channel.inlet)["temperature"],
    )
    coldest = np.minimum(wall, inlet)

    def nears(lane: int) -> str:
        place = "wall cools to" if wall[lane] < inlet[lane] - 0.01 else "liquid enters at"
        return (
            f"The {place} {show(coldest[lane], 'temperature', 3)}, and {fluid.label} freezes at "
            f"{show(freezing, 'temperature', 3)}."
        )

    # A wall that is colder still has the danger `wall_below_triple_point`.
    near = (coldest < freezing + NEAR_FREEZING) & (wall >= fluid.liquid.lowest_temperature)
    yield Candidate("near_freezing", near, nears, margin=coldest)
