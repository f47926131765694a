"""The keys that a segment inherits from the tables above it, and the defaults that fill in."""

from collections.abc import Sequence
from typing import Any

from tubesim.case.keys.table import Table, defaults_of, rivals_of
from tubesim.case.schema.channel import DEFAULT_HEATED_SIDES, OUTLET_KEYS, SHAPES, Channel, Wall
from tubesim.case.schema.heat_sink import HeatSink
from tubesim.case.schema.materials import CONDUCTIVITIES

_HEAT_SINK_CHANNEL: dict[str, Any] = {"shape": "rectangular", "heated_sides": 3}
_OWN_KEYS = {
    shape: {*keys, *(["heated_sides"] if shape in DEFAULT_HEATED_SIDES else [])}
    | {OUTLET_KEYS[name] for name in keys if name in OUTLET_KEYS}
    for shape, keys in SHAPES.items()
}
# For each shape, the keys that belong to other shapes alone.
FOREIGN_KEYS = {
    shape: frozenset().union(*_OWN_KEYS.values()) - own for shape, own in _OWN_KEYS.items()
}


def merged(tables: Sequence[Table | None]) -> dict[str, Any]:
    """Each table's keys over those before it. A key also replaces its alternatives."""
    entries: dict[str, Any] = {}
    for table in tables:
        if table is not None:
            own = table.given()
            if entries:
                for name in own:
                    for rival in rivals_of(type(table), name):
                        entries.pop(rival, None)
            entries |= own
    return entries


def inherited_channel(levels: list[Channel | None], sink: HeatSink | None) -> Channel:
    """From the tables of the top level down to a section's own, with its defaults and its count."""
    given = merged(levels)
    entries = defaults_of(Channel) | given | (_HEAT_SINK_CHANNEL if sink else {})
    if "ports" in given and "count" not in given:
        entries.setdefault("tubes", 1)
    shape = entries["shape"]
    for name in FOREIGN_KEYS[shape].intersection(entries):
        del entries[name]
    if sink:
        for name in ("tubes", "ports"):
            entries.pop(name, None)
    if shape in DEFAULT_HEATED_SIDES:
        entries.setdefault("heated_sides", DEFAULT_HEATED_SIDES[shape])
    if "tubes" in entries:
        entries["count"] = entries["tubes"] * entries.get("ports", 1)
    if sink and "width" in entries:
        # The margin keeps an exact fit from losing a channel to rounding.
        count = (sink.width / (entries["width"] + sink.fin_thickness) + 1e-9) // 1
        entries["count"] = int(count) if isinstance(count, float) else count
    return Channel.unchecked(entries)


def with_conductivity(entries: dict[str, Any]) -> dict[str, Any]:
    if "material" in entries:
        entries["conductivity"] = CONDUCTIVITIES[entries["material"]]
    return entries


def completed_wall(entries: dict[str, Any], channel: Channel) -> Wall:
    """With its conductivity, and for a tube both its thickness and its outer diameter."""
    if channel.diameter is not None and "thickness" in entries:
        entries["outer_diameter"] = channel.diameter + 2 * entries["thickness"]
    elif channel.diameter is not None and "outer_diameter" in entries:
        entries["thickness"] = (entries["outer_diameter"] - channel.diameter) / 2
    return Wall.unchecked(defaults_of(Wall) | with_conductivity(entries))
