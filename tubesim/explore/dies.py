"""Adding a die where the base has room for it."""

from collections.abc import Sequence
from itertools import product

from tubesim.case import Section
from tubesim.case.keys.kinds import Reading
from tubesim.case.schema.die import PoweredDie
from tubesim.explore.change import Change
from tubesim.explore.parts import Entries, Part, parts_of
from tubesim.explore.slots import Slot
from tubesim.explore.suggestions import heat_of
from tubesim.explore.texts import typed_like
from tubesim.explore.ties import section_of

_SIDES = (("length", "offset_along"), ("width", "offset_across"))
_NEW_POWER = "10 W"
_NEW_SHARES = (1 / 4, 1 / 8, 1 / 16)  # of each side of the base: the first that has room
_COPY_SHARES = (1, 1 / 2, *_NEW_SHARES)  # of each side of the original
_ROUNDING = 1e-10  # m


def first_die(change: Change, owner: Part) -> Entries:
    """The channel's heat as one die, so that the run stays as it was."""
    heating, section = owner.entries.get("heating", {}), section_of(owner, change.before.case)
    heat = heat_of(section)
    if heat is None or heat < 0:
        change.notices.append(f"The die starts at {_NEW_POWER}, and is all the heating there.")
        power = _NEW_POWER
    else:
        power = heating.get("power") or typed_like(Slot(owner, ("heating", "power")), heat)
    moved = {"power_map": heating.pop("power_map")} if "power_map" in heating else {}
    return {"power": power} | heating.pop("die", {}) | moved


def place_die(change: Change, new: Entries, original: Part | None) -> None:
    """Give a place to a die that is in its list already: a copy of `original`, or a new one.

    A copy is made smaller until it has room. On a base that is full, the new die takes half of the
    original or of the largest die, and of its power.
    """
    part = next(each for each in parts_of(change.entries) if each.entries is new)
    assert part.owner is not None
    section = _section_with(part.owner, change)
    plate, dies = section.plate, {die.name: die for die in section.dies}
    base = (plate.length, plate.width) if plate else (section.channel.length,)
    model = dies[original.name] if original else None
    for share in _COPY_SHARES if model else _NEW_SHARES:
        if model:
            size = [share * getattr(model, side) for side, _ in _SIDES[: len(base)]]
        else:
            size = [float(f"{share * side:.2g}") for side in base]
        if not (offsets := _free_place(size, base, section.dies)):
            continue
        for (side, offset), extent, start in zip(_SIDES, size, offsets, strict=False):
            _set(part, offset, start)
            if share < 1:
                _set(part, side, extent)
        if not model:
            new["power"] = _NEW_POWER
        elif share < 1:
            _set(part, "power", model.power * share ** len(base), 6)
            change.notices.append(f"To have room, {part.label} is smaller, at the same heat flux.")
        return
    largest = max(section.dies, key=lambda die: die.length * (die.width or 1))
    halved = model or largest
    beside = (each for each in parts_of(change.entries) if each.siblings is part.siblings)
    _halve(halved, next(each for each in beside if each.name == halved.name), part)
    change.notices.append(
        f'There was no room for {part.label}, so it took half of "{halved.name}" and of its power.'
    )


def _section_with(owner: Part, change: Change) -> Section:
    """The channel that has the owner's dies: its own, or a branch that inherits them."""
    heirs = (part for part in owner.walk() if part.is_channel)
    found = (section_of(part, change.before.case) for part in heirs)
    names = {die.get("name") for die in owner.entries["heating"]["dies"]}
    return max(found, key=lambda section: len(names & {die.name for die in section.dies}))


def _free_place(
    size: Sequence[float], base: Sequence[float], dies: Sequence[PoweredDie]
) -> tuple[float, ...] | None:
    """The first offsets, each at an edge of the base or of a die, at which it overlaps none."""
    taken = [
        [(start := getattr(die, offset), start + getattr(die, side)) for die in dies]
        for side, offset in _SIDES[: len(base)]
    ]
    starts = [
        sorted(
            s for s in {0.0, *(end for _, end in spans)} if s + extent <= whole + _ROUNDING / 100
        )
        for spans, extent, whole in zip(taken, size, base, strict=True)
    ]
    for offsets in product(*starts):
        apart = [
            [own >= end - _ROUNDING or own + extent <= start + _ROUNDING for start, end in spans]
            for spans, own, extent in zip(taken, offsets, size, strict=True)
        ]
        if all(map(any, zip(*apart, strict=True))):
            return offsets
    return None


def _halve(die: PoweredDie, first: Part, second: Part) -> None:
    """Cut a die across the flow. Each half keeps the heat that it had."""
    shares, maps = [0.5, 0.5], []
    if die.power_map:
        columns = len(die.power_map[0])
        doubled = [[weight for weight in row for _ in range(2)] for row in die.power_map]
        maps = [[row[:columns] for row in doubled], [row[columns:] for row in doubled]]
        shares = [sum(map(sum, half)) / sum(map(sum, doubled)) for half in maps]
    second.entries.update({k: v for k, v in first.entries.items() if k in PoweredDie.model_fields})
    second.entries["name"] = second.name
    for number, (half, share) in enumerate(zip((first, second), shares, strict=True)):
        _set(half, "length", die.length / 2)
        _set(half, "offset_along", die.offset_along + number * die.length / 2)
        _set(half, "power", share * die.power, 6)
        half.entries.pop("power_map", None)
        if maps and share:
            half.entries["power_map"] = maps[number]
        if (resistance := Slot(half, ("interface_resistance",))).value is not None:
            _set(half, resistance.name, 2 * resistance.declared.read(resistance.value, Reading()))


def _set(die: Part, name: str, value: float, digits: int = 12) -> None:
    slot = Slot(die, (name,))
    slot.set(typed_like(slot, value, digits))
