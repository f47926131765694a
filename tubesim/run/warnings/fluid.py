"""Warnings about the fluid's properties."""

from collections.abc import Iterator

import numpy as np

from tubesim.fluids.fluid import Fluid
from tubesim.quantities.units import show
from tubesim.run.warnings.candidate import Candidate, fixed
from tubesim.solver.network.channel import Channel
from tubesim.solver.network.component import Component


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
