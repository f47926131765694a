"""A heat sink's layers, chips, slots and blocked channels that do not fit it."""

from collections.abc import Iterator

from tubesim.case.hardware.layout import Line, Section, sections
from tubesim.case.hardware.slots import SLOT_KEYS, slots_of
from tubesim.case.places import Place
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.die import Slab

Problems = Iterator[Problem]


def plate_problems(line: Line) -> Problems:
    for section in sections(line):
        if section.heating:
            yield from _chips(section)
        if sink := section.heat_sink:
            place = section.place.within("heat_sink")
            for number, layer in enumerate(sink.layers, 1):
                own = Place(f"{place.prefix}layers.{layer.name or number}.", place.entries)
                yield from _slab(layer, own)
            yield from _slots(section, place)
            yield from _blocked(section, place)


def _slab(slab: Slab, place: Place) -> Problems:
    solid = next((name for name in ("material", "conductivity") if name in slab.given()), None)
    if slab.thickness is not None and not solid:
        yield fault(True, place, "thickness", "needs a material or a conductivity beside it.")
    if solid and slab.thickness is None:
        yield fault(True, place, solid, "needs a thickness beside it.")
    if slab.heat_capacity is not None and slab.thickness is None:
        yield fault(True, place, "heat_capacity", "needs a thickness beside it.")


def _chips(section: Section) -> Problems:
    assert section.heating is not None
    heating, within = section.heating, section.place.within("heating")
    dies: dict[str, Slab | None] = {f"dies.{die.name}": die for die in heating.dies}
    for key, die in (dies or {"die": heating.die}).items():
        if die is not None:
            yield from _slab(die, place := within.within(key))
            if die.thickness is not None and not section.heat_sink:
                text = "needs a [heat_sink]. On a tube, add it to the interface_resistance."
                yield fault(True, place, "thickness", text)


def _slots(section: Section, place: Place) -> Problems:
    assert section.heat_sink is not None
    given = [name for name in SLOT_KEYS if name in section.heat_sink.given()]
    if given and not (slots := slots_of(section)):
        yield fault(True, place, given[0], f"needs {place.key('inlets')}, which gives the slots.")
    elif given and slots:
        covered, length = slots.inlet + slots.outlet, section.channel.length
        if anywhere(bad := covered > length * (1 + 1e-9)):
            text = "is too wide: the two slots would take {} of a pass that is {} long."
            yield fault(bad, place, given[0], text, (covered, "length"), (length, "length"))


def _blocked(section: Section, place: Place) -> Problems:
    sink, plate, heating = section.heat_sink, section.plate, section.heating
    assert sink is not None and plate is not None
    if not (blocked := sink.blocked_channels):
        return
    name, count = "blocked_channels", (plate.channels, "count")
    if len(set(blocked)) < len(blocked):
        yield fault(True, place, name, f"has {max(blocked, key=blocked.count)} twice. Keep one.")
    if anywhere(bad := max(blocked) > plate.channels):
        yield fault(bad, place, name, f"has {max(blocked)}, and there are {{}} channels.", count)
    if anywhere(bad := len(blocked) >= plate.channels):
        yield fault(bad, place, name, "has all {} channels. Leave one open.", count)
    if heating and heating.given().keys() & {"wall_temperature", "outer_wall_temperature"}:
        return
    why = "so that the heat under a blocked channel can reach its neighbours."
    if not sink.conduction:
        yield fault(True, place, name, f"needs conduction = true, {why}")
    if anywhere(bad := sink.base_thickness == 0):
        yield fault(bad, place, name, f"needs a base_thickness above 0, {why}")
    if section.partner or section.secondary:
        text = "does not apply beside a secondary stream or an exchange, which heat every channel."
        yield fault(True, place, name, text)
