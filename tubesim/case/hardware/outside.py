"""A stream's annulus or fins as the flow that their correlations take, on scalars or arrays."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.keys.kinds import Real
from tubesim.case.schema.materials import CONDUCTIVITIES
from tubesim.case.schema.secondary import FIN_KINDS, Secondary
from tubesim.correlations.outside.annulus import AnnulusFlow
from tubesim.correlations.outside.flow import OutsideFlow
from tubesim.correlations.outside.louvered import LouveredFlow
from tubesim.correlations.outside.plain_fins import PlainFinFlow
from tubesim.fluids.secondary import SecondaryProperties


class Tubes(NamedTuple):
    """The tubes that a stream meets."""

    outer_diameter: Real  # of a round one
    count: Real  # side by side
    length: Real  # of each
    in_coil: Real  # how many the whole coil has, where these are one pass of it


def flow_over(
    stream: Secondary, tubes: Tubes, properties: SecondaryProperties, mass_flow: Real
) -> tuple[OutsideFlow, Real]:
    """The flow over these tubes, and its mass flow in kg/s.

    `mass_flow` is what passes them all, or None where the stream gives its face velocity.
    """
    still = _surface(stream, tubes, properties)
    if not stream.fins:
        return replace(still, mass_flux=mass_flow / (tubes.count * still.flow_area)), mass_flow
    tube_length = tubes.count * tubes.length
    if mass_flow is None:
        mass_flow = properties.rho * stream.face_velocity * still.face_area * tube_length
    return replace(still, mass_flux=mass_flow / (tube_length * still.flow_area)), mass_flow


def _surface(stream: Secondary, tubes: Tubes, properties: SecondaryProperties) -> Any:
    """The surface with no flow over it yet."""
    known: dict[str, Any] = properties._asdict() | {"mass_flux": np.nan}
    if not (fins := stream.fins):
        return AnnulusFlow(
            **known,
            outer_diameter=tubes.outer_diameter,
            annulus_diameter=stream.annulus_diameter,
            length=tubes.length,
        )
    sizes = ("pitch", "thickness", *FIN_KINDS[fins.kind or ""][0])
    known |= {name: getattr(fins, name) for name in sizes}
    known["conductivity"] = CONDUCTIVITIES[fins.material] if fins.material else fins.conductivity
    if fins.kind == "plain":
        rows = 1.0 if fins.rows is None else fins.rows
        return PlainFinFlow(**known, outer_diameter=tubes.outer_diameter, rows=rows)
    return LouveredFlow(
        **known,
        depth=fins.tube_depth if fins.depth is None else fins.depth,
        strips_per_tube=1.0 if fins.strips is None else fins.strips / tubes.in_coil,
    )
