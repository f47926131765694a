"""Warnings about a flow above the critical pressure, or just below it."""

from collections.abc import Iterator

import numpy as np

from tubesim.fluids.fluid import Fluid
from tubesim.quantities.units import show
from tubesim.run.candidate import Candidate, fixed, where_flagged
from tubesim.solver.components.channel import Channel
from tubesim.solver.march import records

_HOTTER = "The wall may be much hotter than this. Raise the mass flux, or lower the heat flux."
_DETERIORATION = {
    records.BUOYANT: "Buoyancy damps the turbulence of this heated upflow, so its h may collapse.",
    records.STRATIFIED: "Light fluid gathers at the top of this heated tube, and lowers h there.",
    records.ACCELERATED: "This heated flow expands so fast that it may turn laminar and lose h.",
}


def of_supercritical(fluid: Fluid, channel: Channel) -> Iterator[Candidate]:
    notes = channel.runs["notes"]
    if not np.any(notes & records.ABOVE_CRITICAL):
        return

    def noted(code: str, bit: int, text: str) -> Candidate:
        stretch = where_flagged(channel, "notes", bit)
        return Candidate(code, notes & bit != 0, fixed(text), stretch, cause=text)

    for bit, cause in _DETERIORATION.items():
        yield noted("deteriorated_heat_transfer", bit, f"{cause} {_HOTTER}")
    ends = fluid.p_max, float(fluid.table.constants["p_supercritical"][0])
    text = (
        "The pressure lies between {} and {}, beside the critical point, where no model holds. "
        "Friction and h are interpolated between those two, and any margins are those of the first."
    ).format(*(show(each, "pressure") for each in ends))
    yield noted("near_critical", records.NEAR_CRITICAL, text)
    hottest = show(float(fluid.table.supercritical["temperature"][0, -1]), "temperature")
    text = f"The wall passes {hottest}, beyond which its properties are held as they are there."
    yield noted("extrapolated_properties", records.WALL_BEYOND_TABLE, text)
