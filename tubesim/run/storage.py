"""What a section's solid stores: the heat capacity of its wall, or of its base and its fins."""

from typing import Any

from tubesim.case import Section
from tubesim.case.hardware import geometry
from tubesim.case.schema.materials import HEAT_CAPACITIES
from tubesim.solver.dynamics.solid import HeatCapacity


def volumetric_heat_capacity(section: Section) -> Any:
    """Of its wall or its heat sink, in J/m³K; None if it has neither, or no material is named."""
    if (solid := section.heat_sink or section.wall) is None:
        return None
    return capacity_of(solid)


def capacity_of(solid: Any) -> Any:
    if solid.heat_capacity is not None:
        return solid.heat_capacity
    return HEAT_CAPACITIES[solid.material] if solid.material else None


def _of_package(section: Section) -> Any:
    """Of a heat sink's layers and dies, in J/K for each m² of base. They are lumped with it."""
    assert section.heat_sink is not None and section.plate is not None
    area = section.plate.width * section.plate.length
    slabs: list[tuple[Any, Any]] = [(layer, 1.0) for layer in section.heat_sink.layers]
    slabs += [(die, die.width * die.length / area) for die in section.dies]
    known = ((slab, share, capacity_of(slab)) for slab, share in slabs)
    return sum(own * slab.thickness * share for slab, share, own in known if own is not None)


def heat_capacity_of(section: Section) -> HeatCapacity:
    """For a unit of its heated inner wall. A taper's is that at its inlet."""
    if (capacity := volumetric_heat_capacity(section)) is None:
        return HeatCapacity()
    outer_over_inner = geometry.wall_resistances(section).area_ratio
    if sink := section.heat_sink:
        fins = sink.fin_thickness * section.channel.height
        fins = fins / geometry.heated_perimeter(section.channel)
        base = capacity * sink.base_thickness + _of_package(section)
        return HeatCapacity(base * outer_over_inner, capacity * fins)
    assert section.wall is not None
    return HeatCapacity(capacity * section.wall.thickness * (1 + outer_over_inner) / 2)
