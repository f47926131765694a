"""Areas, diameters and wall resistances, and the lengths of lines, on scalars or arrays."""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from tubesim.case.hardware import laminar
from tubesim.case.hardware.layout import (
    Block,
    Device,
    Item,
    Line,
    Section,
    first_sections,
    layout_of,
)
from tubesim.case.keys.kinds import Real
from tubesim.case.schema.channel import Channel
from tubesim.case.schema.top_level import TopLevel
from tubesim.correlations.microfin.geometry import flow_area
from tubesim.correlations.outside import annulus
from tubesim.numerics.elementary import where

BOILING_ROUGHNESS = 1e-6  # when the case gives none

_MOST_PLAUSIBLE_MASS_FLUX = 1e4  # kg/m²s: water at 10 m/s


class CrossSection(NamedTuple):
    """One channel. From `diameter` on, the fields are those of `Point`."""

    area: Real  # that the mass flux refers to; in a micro-fin tube, the root circle's
    fluid_area: Real  # that the fluid fills
    heated_perimeter: Real  # that the heat flux refers to; the root circle's, likewise
    sides_factor: Real  # Nu3/Nu4 with three heated sides, else 1

    diameter: Real
    heated_diameter: Real
    equivalent_diameter: Real
    heated_fraction: Real
    aspect_ratio: Real
    length: Real
    inclination: Real
    sin_inclination: Real
    roughness: Real
    rough_fanning: Real
    poiseuille: Real
    laminar_nusselt: Real
    isothermal: float
    fins: Real
    fin_height: Real
    helix_angle: Real
    apex_angle: Real


class WallResistances(NamedTuple):
    """In K·m²/W of heated inner wall: the outer minus the inner temperature, over the flux."""

    outside: Real  # for heat that enters at the outer surface
    joule: Real  # for heat generated evenly in the wall
    area_ratio: Real  # outer over inner


def _maths(value: Any) -> Any:
    return np if isinstance(value, np.ndarray) else math


def _depth(channel: Channel) -> Real:
    return channel.gap if channel.height is None else channel.height


def area(channel: Channel) -> Real:
    if channel.diameter is None:
        return channel.width * _depth(channel)
    core = 0.0 if channel.inner_diameter is None else channel.inner_diameter
    return math.pi / 4 * (channel.diameter - core) * (channel.diameter + core)


def hydraulic_diameter(channel: Channel) -> Real:
    if channel.diameter is None:
        return 2 * area(channel) / (channel.width + _depth(channel))
    if channel.inner_diameter is not None:
        return channel.diameter - channel.inner_diameter
    return channel.diameter


def heated_perimeter(channel: Channel) -> Real:
    if channel.inner_diameter is not None:
        return math.pi * channel.inner_diameter
    if channel.diameter is not None:
        return math.pi * channel.diameter
    sides = channel.heated_sides
    return (2 - sides % 2) * channel.width + (sides >= 3) * 2 * _depth(channel)


def outlet_area(section: Section) -> Real:
    """The flow area of all its channels, where the flow leaves them."""
    return area(section.channel.at(1.0)) * section.count


def inlet_area(item: Item) -> Real:
    """The flow area of all the channels that the flow enters first."""
    return sum(area(first.channel) * first.count * n for first, n in first_sections(item))


def most_plausible_flow(case: TopLevel) -> float:
    """In kg/s. A bare number above it, for the narrowest part of this case, was meant in g/s."""
    parts = [part for part in layout_of(case).parts if isinstance(part, Section | Block)]
    return _MOST_PLAUSIBLE_MASS_FLUX * min(map(inlet_area, parts))


def fluid_volume(item: Item) -> Real:
    """Of the channels, the headers, the reservoirs and each `volume`, copies included."""
    if isinstance(item, Line):
        return item.copies * sum(map(fluid_volume, item.parts))
    own = 0.0 if item.volume is None else item.volume
    if isinstance(item, Device):
        return own + (item.value.volume if item.kind == "reservoir" else 0.0)
    if isinstance(item, Block):
        headers = (tap_count(item) - 1) * sum(map(fluid_volume, item.headers))
        return own + headers + sum(map(fluid_volume, item.branches))
    inlet, middle, outlet = (
        cross_section(item.channel.at(f), False).fluid_area for f in (0, 0.5, 1)
    )
    mean_area = (inlet + 4 * middle + outlet) / 6  # exact for a linear taper
    return own + mean_area * item.channel.length * item.count


def tap_count(block: Block) -> Real:
    return sum(line.copies for line in block.branches)


def leaving_area(item: Line | Block | Section) -> Real:
    """The flow area through which the fluid leaves: of a plenum, a header, or the last channels."""
    if isinstance(item, Line):
        last = next(part for part in reversed(item.parts) if not isinstance(part, Device))
        return item.copies * leaving_area(last)
    if isinstance(item, Block):
        return (
            outlet_area(item.headers[1]) if item.headers else sum(map(leaving_area, item.branches))
        )
    plenum = item.heat_sink and item.heat_sink.outlet_plenum_area
    return outlet_area(item) if plenum is None else plenum


def area_before(line: Line, device: Device, wraps: bool) -> Real:
    """The flow area from which a device is fed. That of a vessel, or of nothing, is infinite."""
    place = next(index for index, part in enumerate(line.parts) if part is device)
    for part in reversed((line.parts[place:] if wraps else ()) + line.parts[:place]):
        if not isinstance(part, Device):
            return leaving_area(part)
        if part.kind == "reservoir":
            break
    return np.inf


def rise(item: Item) -> Real:
    """The height of its outlet above its inlet; for a block, along its first branch."""
    if isinstance(item, Line):
        return sum(map(rise, item.parts))
    if isinstance(item, Section) and item.heat_sink and item.heat_sink.inlets is not None:
        return 0.0  # the flow enters and leaves at its middle
    if isinstance(item, Section):
        return item.channel.length * np.sin(np.radians(item.channel.inclination))
    if isinstance(item, Device):
        return 0.0
    is_z = item.manifold and item.manifold.layout == "Z"
    return rise(item.branches[0]) + ((tap_count(item) - 1) * rise(item.headers[0]) if is_z else 0.0)


def longest_path(item: Item) -> Real:
    if isinstance(item, Line):
        return sum(map(longest_path, item.parts))
    if isinstance(item, Block):
        return reduce(np.maximum, map(longest_path, item.branches))
    return item.channel.length if isinstance(item, Section) else 0.0


def cross_section(channel: Channel, isothermal: bool) -> CrossSection:
    """The geometry of a section's channel. `isothermal` picks the laminar Nusselt number."""
    flow, diameter, heated = area(channel), hydraulic_diameter(channel), heated_perimeter(channel)
    if channel.diameter is None:
        width, depth, sides = channel.width, _depth(channel), channel.heated_sides
        equivalent, fraction = (4 / math.pi * flow) ** 0.5, heated / (2 * (width + depth))
        aspect, poiseuille = laminar.aspect_ratio(width, depth), laminar.poiseuille(width, depth)
        nusselt = laminar.nusselt(width, depth, sides, isothermal)
        three_to_four = laminar.nusselt(width, depth, 3, False) / laminar.nusselt(
            width, depth, 4, False
        )
        sides_factor = where(sides == 3, three_to_four, 1.0)
    elif channel.inner_diameter is not None:
        ratio = channel.inner_diameter / channel.diameter
        equivalent, fraction = (4 / math.pi * flow) ** 0.5, ratio / (1 + ratio)
        aspect, sides_factor = (1 - ratio) / (math.pi * (1 + ratio)), 1.0  # of the gap, unrolled
        poiseuille = laminar.ROUND_POISEUILLE / annulus.tube_reynolds_ratio(ratio)
        nusselt = annulus.laminar_nusselt(ratio, isothermal)
    else:
        equivalent, fraction, aspect, sides_factor = diameter, 1.0, 0.0, 1.0
        poiseuille, nusselt = laminar.ROUND_POISEUILLE, laminar.round_nusselt(isothermal)

    fins: tuple[Real, ...] = (0.0, 0.0, 0.0, 0.0)
    filled = flow
    if channel.fins is not None:
        fins = (channel.fins, channel.fin_height, channel.helix_angle, channel.apex_angle)
        filled = flow_area(diameter, channel.fins, channel.fin_height, channel.apex_angle)

    is_rough = channel.roughness is not None and channel.roughness > 0
    roughness = where(is_rough, channel.roughness, BOILING_ROUGHNESS)
    return CrossSection(
        flow,
        filled,
        heated,
        sides_factor,
        diameter,
        diameter / fraction,
        equivalent,
        fraction,
        aspect,
        channel.length,
        channel.inclination,
        _maths(channel.inclination).sin(channel.inclination * (math.pi / 180)),
        roughness,
        where(is_rough, _fully_rough_fanning(roughness / diameter), 0.0),
        poiseuille,
        nusselt,
        float(isothermal),
        *fins,
    )


def _fully_rough_fanning(relative_roughness: Real) -> Real:
    """Von Kármán's law."""
    return 1 / (4 * _maths(relative_roughness).log10(3.7 / relative_roughness)) ** 2


def wall_resistances(section: Section) -> WallResistances:
    """Conduction across the wall. Without one there is none, and the two areas are equal.

    For a heat sink, the wall is the base below the channels' floor and the outer area is one
    channel's share of the footprint. Its fins and the interface are not included. An annulus has
    no wall of its own, and its outer area is that of its bore.
    """
    channel, wall, sink = section.channel, section.wall, section.heat_sink
    perimeter = heated_perimeter(channel)
    if sink is not None:
        ratio = sink.width / section.count / perimeter
        slab = sink.base_thickness / sink.conductivity / ratio
        return WallResistances(slab, slab / 2, ratio)
    if channel.inner_diameter is not None:
        return WallResistances(0.0, 0.0, channel.diameter / channel.inner_diameter)
    if wall is None:
        return WallResistances(0.0, 0.0, 1.0)

    # A rectangle's wall is taken as the arc of a tube that turns through the same corners.
    is_round = channel.diameter is not None
    corners = 4 if is_round else (channel.heated_sides - 2) * 2 * (channel.heated_sides > 2)
    curved = corners > 0
    spread = where(curved, corners * (math.pi / 2) * wall.thickness / perimeter, 1.0)  # r_o/r_i - 1
    log_ratio = _maths(spread).log1p(spread)
    generated = (1 + spread) ** 2 * log_ratio / (spread * (2 + spread)) - 0.5
    slab = wall.thickness / wall.conductivity
    return WallResistances(
        slab * where(curved, log_ratio / spread, 1.0),
        slab * where(curved, generated / spread, 0.5),
        1 + (spread if is_round else 2 * corners * wall.thickness / perimeter),
    )
