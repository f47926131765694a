"""Warnings about the properties and the phase of the fluid and of a secondary stream."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tubesim.case import Section
from tubesim.fluids.fluid import Fluid
from tubesim.fluids.secondary import pressure_text, secondary_phase
from tubesim.fluids.table import LIQUID
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed
from tubesim.run.outside import pressure_of
from tubesim.solver.components.channel import Channel
from tubesim.solver.components.channel_balances import secondary_outlet_temperature
from tubesim.solver.components.component import Component


def of_fluid(fluid: Fluid, root: Component) -> Iterator[Candidate]:
    for code, text in fluid.warnings:
        yield Candidate(code, True, fixed(text), cause=text)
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
    coldest, wall = _lowest_liquid_temperature(fluid), channel.runs["min_wall_temperature"]
    if (frozen := wall < coldest).any():

        def sentence(lane: int) -> str:
            return (
                f"The wall cools to {show(wall[lane], 'temperature')}, colder than {fluid.label} "
                "is known as a liquid. It may freeze there, which is not modelled."
            )

        yield Candidate("wall_below_triple_point", frozen, sentence, margin=wall)


def _lowest_liquid_temperature(fluid: Fluid) -> float:
    """The coldest liquid in the tables, which reach the triple point where that is known."""
    table = fluid.table
    return float(table.saturation["t_bubble"][0] + table.single_phase["temperature"][LIQUID, 0, -1])


def of_secondary(section: Section, channel: Channel) -> Iterator[Candidate]:
    """A secondary stream keeps the phase and the properties that it enters with."""
    stream = section.secondary
    if not stream or stream.fluid is None:
        return

    def for_lanes(values: Any) -> np.ndarray:
        return np.repeat(values, len(channel) // np.size(values))

    inlet, pressure = for_lanes(stream.inlet_temperature), pressure_of(stream)
    outlet = secondary_outlet_temperature(channel.runs)
    taken = secondary_phase(
        stream.fluid, inlet, for_lanes(pressure) if np.ndim(pressure) else pressure
    )
    liquid, completed = taken.phase == "liquid", channel.outlet.status == 0
    subject = stream.fluid if isinstance(stream.fluid, str) else "blend"
    # Without a pressure, water is under as much as keeps it liquid.
    is_pressed = stream.pressure is not None
    may_boil = liquid & (is_pressed | (inlet < taken.boiling_temperature))

    def at(lane: int) -> str:
        return pressure_text(for_lanes(pressure)[lane])

    def phase_taken(lane: int) -> str:
        return (
            f"The secondary stream, {subject}, is taken as it is at {at(lane)}: "
            f"{taken.phase[lane]}. If it is a liquid under pressure, give that pressure, or its "
            "specific_heat in place of its fluid."
        )

    could_be_liquid = ~liquid & (inlet < taken.critical_temperature) & (not is_pressed)
    yield Candidate("secondary_phase", could_be_liquid | (taken.phase == "two-phase"), phase_taken)
    for code, verb, limit, passes in (
        (
            "secondary_freezes",
            "freezes",
            taken.freezing_temperature,
            liquid & (outlet < taken.freezing_temperature),
        ),
        (
            "secondary_boils",
            "boils",
            taken.boiling_temperature,
            may_boil & (np.maximum(inlet, outlet) > taken.boiling_temperature),
        ),
        (
            "secondary_condenses",
            "condenses",
            taken.condensing_temperature,
            ~liquid & (outlet < taken.condensing_temperature),
        ),
    ):

        def changes(lane: int, verb: str = verb, limit: Any = limit) -> str:
            enters = verb == "boils" and inlet[lane] > outlet[lane]
            end = show((inlet if enters else outlet)[lane], "temperature")
            return (
                f"The secondary stream {'enters' if enters else 'leaves'} at {end}, but at "
                f"{at(lane)} it {verb} at {show(for_lanes(limit)[lane], 'temperature')}. Its "
                "latent heat is not modelled."
            )

        yield Candidate(code, passes & completed, changes, margin=-np.abs(outlet - inlet))
