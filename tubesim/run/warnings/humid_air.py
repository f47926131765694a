"""Warnings about the moisture of air: frost, and condensate from a humidity that was assumed."""

from collections.abc import Iterator

import numpy as np

from tubesim.case import sections
from tubesim.case.hardware import humidity
from tubesim.fluids.psychrometrics import saturation_pressure
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed, where_flagged
from tubesim.run.solution import Node, Solution
from tubesim.run.summary import Summaries
from tubesim.solver.components.channel import Channel
from tubesim.solver.march.records import FROSTED

_GIVE_IT = "Give relative_humidity, wet_bulb_temperature or dew_point."


def of_air(solution: Solution, node: Node) -> Iterator[Candidate]:
    """Of a channel that has a secondary stream."""
    channel, stream = node.component, node.section and node.section.secondary
    if not (stream and humidity.is_air(stream) and isinstance(channel, Channel)):
        return
    runs = channel.runs
    text = (
        "The outer surface is below 0 °C and below the air's frost point, so frost grows on it. "
        "The result is that of a clean surface, and holds only just after a defrost."
    )
    stretch = where_flagged(channel, "notes", FROSTED)
    yield Candidate("frost", runs["notes"] & FROSTED != 0, fixed(text), stretch)
    if humidity.humidity_key(stream):
        return
    if stream.arrangement == "cross":
        yield Candidate("humidity_assumed", runs["condensate"] > 0, lambda _: _assumed(solution))
        return
    pressure, vapour = (
        np.repeat(each, len(channel) // np.size(each))
        for each in (humidity.air_pressure(stream), humidity.inlet_vapour_pressure(stream))
    )
    text = (
        f'Air in "{stream.arrangement}" flow is taken as dry, but the wall is below the dew point '
        "of a room's air. Its latent heat is left out. If it is dry, give relative_humidity = 0."
    )
    is_cold = saturation_pressure(runs["min_wall_temperature"], pressure) < vapour
    yield Candidate("humidity_ignored", is_cold & (runs["secondary_heat"] > 0), fixed(text))


def _assumed(solution: Solution) -> str:
    """The sentence for a single run, which is solved again with dry air for it."""
    assert solution.solve_other is not None
    drying = {
        each.secondary_place.key("relative_humidity"): 0.0
        for each in sections(solution.layout)
        if (air := each.secondary) and humidity.is_air(air) and not humidity.humidity_key(air)
    }
    dry, wet = (
        float(Summaries(each).column(each.root, "heat_absorbed")[0])
        for each in (solution.solve_other(solution.case.updated(drying)), solution)
    )
    usual = show(humidity.USUAL_TEMPERATURE, "temperature")
    sentence = (
        f"The air has no humidity, and is taken to hold the moisture of "
        f"{100 * humidity.USUAL_HUMIDITY:.0f} % at its own temperature or at {usual}, whichever is "
        "less. Some of that condenses."
    )
    if np.isfinite(dry + wet):
        capacities = (show(each, "heat_rate") for each in (dry, wet))
        sentence += " In dry air the capacity would be {}, not {}.".format(*capacities)
    return f"{sentence} {_GIVE_IT}"
