"""Warnings about a liquid that is taken never to boil, where it comes near boiling or freezing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tubesim.fluids.fluid import Fluid
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.failure import Failure
from tubesim.run.solution import Solution
from tubesim.solver import statuses
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.component import Component

NEAR_BOILING, NEAR_FREEZING = 10.0, 5.0  # K
_PEAK_BETWEEN = 0.01  # K: less than this is rounding


def of_vapour_pressure(solution: Solution) -> Iterator[Candidate]:
    if solution.fluid.liquid and not solution.fluid.liquid.boils_as:
        text = (
            f"CoolProp has no vapour pressure for {solution.fluid.label}, so nothing checks that "
            "it stays below its boiling point."
        )
        yield Candidate("boiling_point_unknown", True, fixed(text))


class _Hottest(NamedTuple):
    """A temperature in K in each lane, with the pressure and the boiling point that go with it."""

    temperature: np.ndarray
    pressure: np.ndarray
    boiling: np.ndarray

    def sentence(self, fluid: Fluid, what: str, advice: str) -> Callable[[int], str]:
        assert fluid.liquid is not None
        is_own = fluid.liquid.boils_as == fluid.label
        subject = fluid.label if is_own else f"the water in {fluid.label}"
        return lambda lane: (
            f"The {what} reaches {show(self.temperature[lane], 'temperature', 3)}, and {subject} "
            f"boils at {show(self.boiling[lane], 'temperature', 3)} at "
            f"{show(self.pressure[lane], 'pressure', 3)}. {advice}"
        )


def _nearest_to_boiling(solution: Solution, channel: Channel) -> tuple[_Hottest, _Hottest]:
    """Of the bulk, and of a wall that heats it.

    Each end of the bulk has its own pressure. A peak between them, and the wall, are held against
    the lower of the two.
    """
    liquid, runs = solution.fluid.liquid, channel.runs
    assert liquid is not None
    ends = [solution.states(end)["temperature"] for end in (channel.inlet, channel.outlet)]
    peak, wall = runs["max_fluid_temperature"], runs["max_wall_temperature"]
    lower = np.minimum(runs["inlet_pressure"], runs["end_pressure"])
    bulk = np.array([*ends, np.where(peak > np.fmax(*ends) + _PEAK_BETWEEN, peak, 0.0)])
    pressures = np.array([runs["inlet_pressure"], runs["end_pressure"], lower])
    boiling = liquid.boiling_temperature(pressures)
    worst = np.nan_to_num(bulk - boiling, nan=-np.inf).argmax(0), np.arange(len(runs))
    return (
        _Hottest(bulk[worst], pressures[worst], boiling[worst]),
        _Hottest(np.where(wall > peak + _PEAK_BETWEEN, wall, np.nan), lower, boiling[2]),
    )


def boiling(solution: Solution, channel: Channel) -> Iterator[Failure]:
    """A bulk that boils ends the run, and a wall that does fails it."""
    (bulk, wall), fluid = _nearest_to_boiling(solution, channel), solution.fluid
    yield _bulk_boils(fluid, bulk)
    yield Failure(
        "wall_boils",
        "The liquid boils on the wall",
        *("max_wall_temperature", wall.temperature, "<=", wall.boiling),
        wall.sentence(fluid, "wall", "Bubbles would form there. Raise the pressure or the flow."),
    )


def boiling_at_the_outlet(solution: Solution, component: Component) -> Failure:
    assert solution.fluid.liquid is not None
    outlet = component.outlet
    boiling = solution.fluid.liquid.boiling_temperature(outlet.pressure)
    bulk = _Hottest(solution.states(outlet)["temperature"], outlet.pressure, boiling)
    return _bulk_boils(solution.fluid, bulk)


def _bulk_boils(fluid: Fluid, bulk: _Hottest) -> Failure:
    advice = "Its boiling is not modelled. Raise the pressure or the flow."
    return Failure(
        "liquid_boils",
        "The liquid boils",
        *("fluid_temperature", bulk.temperature, "<=", bulk.boiling),
        bulk.sentence(fluid, "liquid", advice),
        statuses.LIQUID_BOILS,
    )


def of_boiling(solution: Solution, channel: Channel) -> Iterator[Candidate]:
    advice = "More pressure or flow widens the margin."
    for what, each in zip(("liquid", "wall"), _nearest_to_boiling(solution, channel), strict=True):
        margin, sentence = (
            each.boiling - each.temperature,
            each.sentence(solution.fluid, what, advice),
        )
        yield Candidate("near_boiling", margin < NEAR_BOILING, sentence, margin=margin)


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
    near = (coldest < freezing + NEAR_FREEZING) & (wall >= freezing)
    yield Candidate("near_freezing", near, nears, margin=coldest)
