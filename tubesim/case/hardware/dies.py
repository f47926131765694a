"""A section's dies, from whichever keys give them, with every size and offset filled in."""

from collections.abc import Iterator, Mapping
from typing import Any

from tubesim.case.keys.floorplan import Blocks, own_powers
from tubesim.case.keys.kinds import Real
from tubesim.case.schema.die import INTERFACE_KEYS, SOLID_KEYS, Die, PoweredDie, Slab
from tubesim.case.schema.heat_sink import HeatSink
from tubesim.case.schema.materials import CONDUCTIVITIES

_OF_A_SLAB = ("thickness", *SOLID_KEYS, "heat_capacity")


def dies_of(
    heating: Mapping[str, Any], sink: HeatSink | None, length: Real
) -> tuple[PoweredDie, ...]:
    """Those of a merged `heating` table on this heat sink, or on a tube, of this length.

    On a heat sink each has an `interface_area_resistance`. Keys that do not fit together give no
    dies, and are left to the checks.
    """
    if length is None:
        return ()
    if "dies" in heating:
        given = [die.given() for die in heating["dies"]]
    elif sink and "floorplan" in heating:
        outline = outline_of(heating["floorplan"], heating.get("die"), sink.width, length)
        powers = heating.get("power_trace") or own_powers(heating["floorplan"])
        slab = {n: v for n, v in outline.given().items() if n in _OF_A_SLAB}
        given = [block | slab for block in _blocks(heating["floorplan"], powers, outline)]
    elif sink and "die" in heating and "power" in heating:
        shared = {name: heating[name] for name in ("power", "power_map") if name in heating}
        given = [heating["die"].given() | shared]
    else:
        return ()
    dies = [placed(die, sink.width if sink else None, length) for die in given]
    if sink:
        usual = area_resistance(sink.given(), sum(die["width"] * die["length"] for die in dies))
        for die in dies:
            is_own = any(name in die for name in INTERFACE_KEYS)
            own = area_resistance(die, die["width"] * die["length"]) if is_own else usual
            die |= {"interface_resistance": None, "interface_area_resistance": own}
    return tuple(map(PoweredDie.unchecked, dies))


def area_resistance(table: Mapping[str, Any], area: Real) -> Real:
    """The resistance in K·m²/W of the interface that a table gives for this area; 0 for none."""
    if (resistance := table.get("interface_resistance")) is not None:
        return resistance * area
    return table.get("interface_area_resistance", 0.0)


def solid_of(slab: Slab) -> tuple[Real, Real]:
    """Its thickness in m and its conductivity in W/(m·K); 0 and 1 if it has no thickness."""
    if slab.thickness is None:
        return 0.0, 1.0
    return slab.thickness, CONDUCTIVITIES[slab.material] if slab.material else slab.conductivity


def layers_of(sink: HeatSink) -> list[tuple[Real, Real, Real]]:
    """The thickness, the conductivity and the contact resistance of each, from the base up."""
    return [
        (*solid_of(layer), 0.0 if layer.resistance is None else layer.resistance)
        for layer in sink.layers
    ]


def straight_resistance(sink: HeatSink, die: PoweredDie | None = None) -> Real:
    """In K·m²/W, where no heat spreads: of the layers, and of a die with its interface."""
    slabs = [*layers_of(sink), *([(*solid_of(die), die.interface_area_resistance)] if die else [])]
    return sum(thickness / conductivity + contact for thickness, conductivity, contact in slabs)


def placed(die: Mapping[str, Any], base_width: Real, base_length: Real) -> dict[str, Any]:
    """A die's keys with their defaults: as large as the base, and centred. A tube has no width."""
    entries = dict(die)
    for extent, offset, base in (
        ("width", "offset_across", base_width),
        ("length", "offset_along", base_length),
    ):
        if base is not None:
            entries.setdefault(offset, (base - entries.setdefault(extent, base)) / 2)
    return entries


def outline_of(floorplan: Blocks, die: Die | None, base_width: Real, base_length: Real) -> Die:
    """The rectangle around a floorplan, where `heating.die` puts it on the base."""
    length = max(b.left + b.width for b in floorplan) - min(b.left for b in floorplan)
    width = max(b.bottom + b.height for b in floorplan) - min(b.bottom for b in floorplan)
    entries = (die.given() if die else {}) | {"width": width, "length": length}
    return Die.unchecked(placed(entries, base_width, base_length))


def _blocks(
    floorplan: Blocks, powers: Mapping[str, float], outline: Die
) -> Iterator[dict[str, Any]]:
    """The floorplan's x runs along the flow, and its y up the footprint, as HotSpot draws it."""
    left, top = min(b.left for b in floorplan), max(b.bottom + b.height for b in floorplan)
    for block in floorplan:
        yield {
            "name": block.name.replace(".", "_"),  # a die's name is part of dotted fields
            "width": block.height,
            "length": block.width,
            "offset_across": outline.offset_across + (top - (block.bottom + block.height)),
            "offset_along": outline.offset_along + (block.left - left),
            "power": powers.get(block.name, 0.0),
        }
