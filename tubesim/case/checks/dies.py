"""Dies that leave their base, overlap, or are given by keys that do not fit together."""

from collections.abc import Iterator, Sequence

import numpy as np

from tubesim.case.hardware.dies import outline_of
from tubesim.case.hardware.layout import Section
from tubesim.case.keys.floorplan import own_powers
from tubesim.case.keys.kinds import Real, as_typed
from tubesim.case.places import Place
from tubesim.case.problem import Problem, anywhere, fault
from tubesim.case.schema.die import Die, PoweredDie
from tubesim.case.schema.heating import Heating
from tubesim.quantities.errors import did_you_mean, first_few

_ROUNDING = 1 + 1e-9
# Floorplans are written to the micrometre, so blocks that touch may overlap by a few.
_TOUCHING, _TOUCHING_SHARE = 3e-6, 0.02  # m; of the smaller die
_SIDES = (("width", "offset_across"), ("length", "offset_along"))

Problems = Iterator[Problem]


def die_problems(section: Section) -> Problems:
    if (heating := section.heating) is None:
        return
    place, plate = section.place.within("heating"), section.plate
    base = (plate.width, plate.length) if plate else (None, section.channel.length)
    if heating.floorplan or heating.power_trace:
        yield from _floorplan(heating, place, *base)
        yield from _overlaps(section.dies, [place] * len(section.dies), "floorplan")
    elif heating.dies:
        yield from _listed(heating, section.dies, place, *base)
    elif heating.die:
        yield from _on_the_base(heating.die, place.within("die"), *base)


def _listed(
    heating: Heating, dies: Sequence[PoweredDie], within: Place, width: Real, length: Real
) -> Problems:
    yield from _rivals(heating, within, "dies", ("power_map", "die", "profile"))
    places = [Place(f"{within.prefix}dies.{die.name}.", within.entries) for die in dies]
    numbers: dict[str | None, int] = {}
    for number, (die, place) in enumerate(zip(dies, places, strict=True), 1):
        if (first := numbers.setdefault(die.name, number)) != number:
            text = f"is the name of dies {first} and {number}. Give each its own."
            yield fault(True, place, "", text)
        if width is None:
            for name in (*_SIDES[0], "power_map"):
                if name in die.given():
                    text = "needs a [heat_sink]. On a tube, a die has only offset_along and length."
                    yield fault(True, place, name, text)
        yield from _on_the_base(die, place, width, length)
    yield from _overlaps(dies, places, "")


def _rivals(heating: Heating, place: Place, key: str, names: tuple[str, ...]) -> Problems:
    for name in names:
        if getattr(heating, name):
            text = f"does not apply beside {place.key(key)}, which places all the power."
            advice = "Give it to one of the dies." if key == "dies" and name == "power_map" else ""
            yield fault(True, place, name, f"{text} {advice or 'Remove it.'}")


def _floorplan(heating: Heating, place: Place, width: Real, length: Real) -> Problems:
    if not heating.floorplan:
        yield fault(True, place, "power_trace", f"needs {place.key('floorplan')}, for its blocks.")
    if width is None:
        yield fault(True, place, "floorplan", "needs a [heat_sink]. Along a tube, give dies.")
    powers = heating.power_trace or own_powers(heating.floorplan or ())
    if not powers:
        text = f"has no powers. Give them in {place.key('power_trace')}."
        yield fault(True, place, "floorplan", text)
    yield from _rivals(heating, place, "floorplan", ("power_map", "profile"))
    if heating.die:
        for name in ("width", "length"):
            if getattr(heating.die, name) is not None:
                yield fault(True, place, f"die.{name}", "is set by the floorplan. Remove it.")
    assert heating.floorplan  # the checks stop at the first sure fault
    blocks = [block.name for block in heating.floorplan]
    if strangers := [name for name in powers if name not in blocks]:
        hint = did_you_mean(strangers[0], blocks) or f" Its blocks are {_first_names(blocks)}."
        text = f"names {_first_names(strangers)}, which the floorplan does not have.{hint}"
        yield fault(True, place, "power_trace", text)
    if missing := [name for name in blocks if name not in powers]:
        text = (
            f"has no power for {_first_names(missing)} of the floorplan. Write 0 for an idle block."
        )
        yield fault(True, place, "power_trace", text)
    outline = outline_of(heating.floorplan, heating.die, width, length)
    if anywhere(bad := (outline.width > width * _ROUNDING) | (outline.length > length * _ROUNDING)):
        text = "is {} along the flow (x) and {} across (y), on a base of {} by {}. It must fit."
        sizes = outline.length, outline.width, length, width
        yield fault(bad, place, "floorplan", text, *((size, "length") for size in sizes))
    yield from _on_the_base(outline, place.within("die"), width, length)


def _first_names(names: Sequence[str]) -> str:
    return first_few(map(as_typed, names), 5)


def _on_the_base(die: Die | PoweredDie, place: Place, width: Real, length: Real) -> Problems:
    what = "tube" if width is None else "base"
    for (name, shift), base in zip(_SIDES, (width, length), strict=True):
        if base is None:
            continue
        extent, offset = getattr(die, name), getattr(die, shift)
        if anywhere(bad := extent > base * _ROUNDING):
            text = f"is {{}}, larger than the {what}'s {{}}. The die must lie on the {what}."
            yield fault(bad, place, name, text, (extent, "length"), (base, "length"))
        if anywhere(bad := extent < 1e-5 * base):
            text = f"is {{}}, too small to place on a {what} of {{}}. Check its unit."
            yield fault(bad, place, name, text, (extent, "length"), (base, "length"))
        if anywhere(bad := offset + extent > base * _ROUNDING):
            text = f"is {{}}, which puts the die past the edge of the {what}. "
            values = (offset, "length"), (base - extent, "length")
            yield fault(bad, place, shift, text + "It can be at most {}.", *values)


def _overlaps(dies: Sequence[PoweredDie], places: Sequence[Place], key: str) -> Problems:
    """Each die against those before it. `key` names the floorplan, if they are its blocks."""
    sides = [side for side in _SIDES if dies and getattr(dies[0], side[0]) is not None]
    values = [getattr(die, name) for die in dies for side in sides for name in side]
    if len(dies) < 2:
        return
    table = np.array(np.broadcast_arrays(*values), float).reshape(len(dies), len(sides), 2, -1)
    extents, starts = table[:, :, 0], table[:, :, 1]
    ends, has_columns = starts + extents, any(map(np.ndim, values))
    for later in range(1, len(dies)):
        shared = np.minimum(ends[:later], ends[later]) - np.maximum(starts[:later], starts[later])
        smaller = np.minimum(extents[:later], extents[later])
        overlap = (shared > np.minimum(_TOUCHING, _TOUCHING_SHARE * smaller)).all(1)
        for earlier in np.flatnonzero(overlap.any(1)).tolist():
            other, own = (
                as_typed(dies[each].name).replace("{", "{{").replace("}", "}}")
                for each in (earlier, later)
            )
            text = f"has blocks {other} and {own} that overlap" if key else f"overlaps {other}"
            text += " by {} across and {} along." if len(sides) == 2 else " by {}."
            sizes = [(size if has_columns else size[0], "length") for size in shared[earlier]]
            mask = overlap[earlier] if has_columns else True
            yield fault(mask, places[later], key, f"{text} Move one of them.", *sizes)
