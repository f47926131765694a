"""A case as chains of channels and fittings, with every inherited and default value filled in.

All of it works on a case with columns too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from tubesim.case.case import Case
from tubesim.case.keys import Real
from tubesim.case.materials import CONDUCTIVITIES
from tubesim.case.models import Models, default_models
from tubesim.case.places import TOP, Place
from tubesim.case.schema import (
    DEFAULT_HEATED_SIDES,
    SHAPES,
    Branch,
    Channel,
    Die,
    Heating,
    HeatSink,
    Segment,
    Wall,
)
from tubesim.case.table import Table, defaults_of, rivals_of

_HEAT_SINK_CHANNEL: dict[str, Any] = {"shape": "rectangular", "heated_sides": 3}
_OWN_KEYS = {
    shape: {*keys, *(["heated_sides"] if shape in DEFAULT_HEATED_SIDES else [])}
    for shape, keys in SHAPES.items()
}
# For each shape, the keys that belong to other shapes alone.
FOREIGN_KEYS = {
    shape: frozenset().union(*_OWN_KEYS.values()) - own for shape, own in _OWN_KEYS.items()
}


class Section(NamedTuple):
    """A stretch of equal parallel channels."""

    name: str
    channel: Channel  # `heated_sides` is None for a round tube
    wall: Wall | None  # with `conductivity` and `thickness`, however they were given
    heating: Heating | None  # `die` is complete whenever there is a die or a power map
    models: Models
    heat_sink: HeatSink | None  # with `conductivity`
    place: Place

    @property
    def count(self) -> Real:
        return self.channel.count


class Fitting(NamedTuple):
    """A local loss. It has either a coefficient or an orifice."""

    name: str
    loss_coefficient: Real
    orifice_diameter: Real
    orifice: str  # "thin" or "thick"
    place: Place


Chain = tuple[Section | Fitting, ...]


def parts(case: Case) -> Chain:
    """The chain in flow order.

    The `inlet_loss_coefficient` of a heat sink or a branch is in it, as a fitting named "inlet".
    Changes of area between neighbours, and a heat sink's plenums, are not.
    """
    if case.branch:
        raise ValueError("A case with branches has several chains: use branch_parts.")
    if case.segment:
        return _segments(case.segment, [case], TOP)
    inlet = _inlet(case.heat_sink, TOP.within("heat_sink")) if case.heat_sink else ()
    return (*inlet, _section("channel", [case], [case.heating], TOP, case.heat_sink))


def branch_parts(case: Case) -> tuple[Chain, ...]:
    """A chain for each branch. A case without branches has one."""
    if not case.branch:
        return (parts(case),)
    chains = []
    for number, branch in enumerate(case.branch, 1):
        place = TOP.entry("branch", number, branch.name)
        if branch.segment:
            chain = _segments(branch.segment, [case, branch], place)
        else:
            name = branch.name or f"branch {number}"
            chain = (_section(name, [case, branch], [case.heating, branch.heating], place),)
        chains.append((*_inlet(branch, place), *chain))
    return tuple(chains)


def sections(chain: Chain) -> list[Section]:
    return [part for part in chain if isinstance(part, Section)]


def is_fitting(segment: Segment) -> bool:
    return segment.loss_coefficient is not None or segment.orifice_diameter is not None


def _inlet(owner: HeatSink | Branch, place: Place) -> Chain:
    coefficient = owner.inlet_loss_coefficient
    return () if coefficient is None else (Fitting("inlet", coefficient, None, "thin", place),)


def _segments(segments: Sequence[Segment], above: list[Any], within: Place) -> Chain:
    chain: list[Section | Fitting] = []
    for number, entry in enumerate(segments, 1):
        name, place = entry.name or f"segment {number}", within.entry("segment", number, entry.name)
        if is_fitting(entry):
            kind = entry.orifice or defaults_of(Segment)["orifice"]
            chain.append(Fitting(name, entry.loss_coefficient, entry.orifice_diameter, kind, place))
        else:
            chain.append(_section(name, [*above, entry], [entry.heating], place))
    return tuple(chain)


def _section(
    name: str,
    levels: list[Any],
    heatings: list[Heating | None],
    place: Place,
    sink: HeatSink | None = None,
) -> Section:
    channel = _channel([level.channel for level in levels], sink)
    wall = _merged([level.wall for level in levels])
    heating = _merged(heatings)
    if sink and (heating.get("power_map") or heating.get("die")):
        heating["die"] = _die(heating.get("die"), sink.width, channel.length)
    models = default_models(channel.shape) | _merged([level.models for level in levels])
    return Section(
        name,
        channel,
        _wall(wall, channel) if wall else None,
        Heating.unchecked(heating) if heating else None,
        Models.unchecked(models),
        HeatSink.unchecked(_with_conductivity(sink.given())) if sink else None,
        place,
    )


def _merged(tables: Sequence[Table | None]) -> dict[str, Any]:
    """Each table's keys over those before it. A key also replaces its alternatives."""
    entries: dict[str, Any] = {}
    for table in tables:
        if table is not None:
            own = table.given()
            for name in own if entries else ():
                for rival in rivals_of(type(table), name):
                    entries.pop(rival, None)
            entries |= own
    return entries


def _channel(levels: list[Channel | None], sink: HeatSink | None) -> Channel:
    entries = defaults_of(Channel) | (_HEAT_SINK_CHANNEL if sink else {}) | _merged(levels)
    shape = entries["shape"]
    for name in FOREIGN_KEYS[shape].intersection(entries):
        del entries[name]
    if shape in DEFAULT_HEATED_SIDES:
        entries.setdefault("heated_sides", DEFAULT_HEATED_SIDES[shape])
    if sink and "width" in entries:
        # The margin keeps an exact fit from losing a channel to rounding.
        count = (sink.width / (entries["width"] + sink.fin_thickness) + 1e-9) // 1
        entries["count"] = int(count) if isinstance(count, float) else count
    return Channel.unchecked(entries)


def _with_conductivity(entries: dict[str, Any]) -> dict[str, Any]:
    if "material" in entries:
        entries["conductivity"] = CONDUCTIVITIES[entries["material"]]
    return entries


def _wall(entries: dict[str, Any], channel: Channel) -> Wall:
    if channel.diameter is not None and "thickness" in entries:
        entries["outer_diameter"] = channel.diameter + 2 * entries["thickness"]
    elif channel.diameter is not None and "outer_diameter" in entries:
        entries["thickness"] = (entries["outer_diameter"] - channel.diameter) / 2
    return Wall.unchecked(defaults_of(Wall) | _with_conductivity(entries))


def _die(die: Die | None, base_width: Real, base_length: Real) -> Die:
    entries = {"width": base_width, "length": base_length} | (die.given() if die else {})
    entries.setdefault("offset_across", (base_width - entries["width"]) / 2)
    if base_length is not None:
        entries.setdefault("offset_along", (base_length - entries["length"]) / 2)
    return Die.unchecked(entries)
