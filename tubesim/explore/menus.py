"""The form's menus: the values of a key, what can stand in its place, and what can be added."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from tubesim.case.keys.fluid_key import FluidName
from tubesim.case.keys.kinds import Choice, Flag, Key
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of, rivals_of
from tubesim.case.schema.common import MATERIAL
from tubesim.case.schema.limits import Limits
from tubesim.case.schema.materials import CONDUCTIVITIES
from tubesim.case.schema.models import NONE, ModelName, Plugins
from tubesim.case.schema.scenario import Parameters
from tubesim.correlations.listing import marks, models
from tubesim.explore.faults import label_of
from tubesim.explore.new_parts import new_entries
from tubesim.explore.slots import Slot
from tubesim.explore.suggestions import STARTING_TABLES, WHOLE_TABLES
from tubesim.fluids.names import known_fluids

_USUAL_LIQUIDS = ("PG25", "PG40", "EG30", "EG50")
_ENTRY_LABELS = {"branches": "Two branches in parallel", "pump": "Pump, at the inlet"}
_AT_THE_END = "One more"


class Option(NamedTuple):
    value: str  # or, in a menu that adds, the address
    label: str
    help: str = ""
    entry: str = ""  # the kind of entry that it adds to the list at that address


def editable_keys(table: type[Table]) -> Iterator[tuple[str, Key]]:
    for name, declared in keys_of(table).items():
        if name != "format" and not isinstance(declared, Plugins | Limits | Parameters):
            yield name, declared


def help_of(declared: Key) -> str:
    return declared.description.replace("`", "")


def rivals_for(slot: Slot) -> list[Option]:
    """The keys that can stand in this one's place, and the tables that start complete."""
    rivals = (slot.beside(name) for name in rivals_of(slot.table, slot.name))
    return [
        _option(rival)
        for rival in rivals
        if not isinstance(rival.declared, Subtable) or rival.steps in STARTING_TABLES
    ]


def addable(own: Slot, table: type[Table], shown: Collection[str]) -> dict[str, list[Option]]:
    """By heading: new entries for its lists, its keys not `shown`, and those of absent tables."""
    found: dict[str, list[Option]] = {_AT_THE_END: [], "": []}
    if not own.steps or _suits(own):
        _add_keys(found, own, table, "", shown)
    return {heading: options for heading, options in found.items() if options}


def _add_keys(
    found: dict[str, list[Option]],
    own: Slot,
    table: type[Table],
    heading: str,
    shown: Collection[str],
) -> None:
    if own.steps in WHOLE_TABLES and not isinstance(own.value, dict) and not own.part.is_alike:
        found.setdefault(heading.rpartition(", ")[0], []).append(_option(own))
        return
    for name, declared in editable_keys(table):
        slot = own.within(name)
        if slot.address in shown or not _suits(slot):
            continue
        if isinstance(declared, TableList | NamedTables):
            for kind in new_entries(slot):
                label = _ENTRY_LABELS.get(kind, kind.capitalize())
                found[_AT_THE_END].append(Option(slot.address, label, entry=kind))
        elif isinstance(declared, Subtable):
            within = f"{heading}, {label_of(name).lower()}" if heading else label_of(name)
            _add_keys(found, slot, declared.table, within, shown)
        else:
            found.setdefault(heading, []).append(_option(slot))


def _suits(slot: Slot) -> bool:
    """Whether a part of this kind can have the key. A fitting has no tables, and a line no heat."""
    part, first = slot.part, slot.steps[0]
    is_table = isinstance(keys_of(part.table)[first], Subtable)
    if first == "like":
        return False  # a button makes such a part
    if part.is_alike:  # it can have its own value for any key that it takes
        return first == "copies" or Slot(part.written_out, slot.steps).value is not None
    if first in ("pump", "reservoir"):
        return first in part.entries
    if first == "manifold":
        return bool(part.entries.get("branch"))
    if part.kind == "segment" and not part.entries.keys().isdisjoint(("pump", "reservoir")):
        return first == "name" or (first == "volume" and "pump" in part.entries)
    if part.kind == "segment" and first != "name" and part.is_fitting == is_table:
        return False
    if first in ("heating", "heat_sink") and not part.is_channel:
        return part.owner is None and bool(part.entries.get("branch"))
    return not (first == "wall" and part.is_channel and "heat_sink" in part.entries)


def _option(slot: Slot) -> Option:
    return Option(slot.address, label_of(slot.name), help_of(slot.declared))


def choices_of(declared: Key) -> list[Option]:
    """The values that can be picked for a key."""
    if isinstance(declared, ModelName):
        listed = [
            Option(
                info.id, info.id + _in_brackets(marks(info)), f"{info.description} {info.source}"
            )
            for info in sorted(models(declared.kind), key=lambda info: info.id)
        ]
        return listed + [Option(NONE, NONE)] * declared.optional
    if isinstance(declared, Flag):
        return [Option("true", "yes"), Option("false", "no")]
    if isinstance(declared, FluidName):
        labels = sorted(
            [*(fluid.label for fluid in known_fluids()), *_USUAL_LIQUIDS], key=str.lower
        )
        return [Option(label, label) for label in labels]
    words = declared.options if isinstance(declared, Choice) else ()
    return [Option(word, word) for word in (CONDUCTIVITIES if declared is MATERIAL else words)]


def _in_brackets(words: list[str]) -> str:
    told = [word for word in words if word != "default"]
    return f" ({', '.join(told)})" if told else ""
