"""The form, made from the schema: a group for each table of the case, and a field for each key."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import NamedTuple

from tubesim.case.keys.floorplan import Floorplan, PowerTrace
from tubesim.case.keys.fluid_key import FluidName
from tubesim.case.keys.kinds import Choice, Flag, Key, Number, Numbers, Text
from tubesim.case.keys.power_map import PowerMap
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList
from tubesim.case.schema.limits import Limits, number_key
from tubesim.case.schema.models import ModelName
from tubesim.case.schema.scenario import NamedValues
from tubesim.explore.draft import Draft
from tubesim.explore.faults import label_of
from tubesim.explore.lists import actions_on
from tubesim.explore.menus import Option, addable, choices_of, editable_keys, help_of, rivals_for
from tubesim.explore.names import Names
from tubesim.explore.numbers import Slider, is_tied, slider_of
from tubesim.explore.parameters import is_in_use
from tubesim.explore.parts import Part
from tubesim.explore.slots import Slot, slot_at
from tubesim.explore.suggestions import limit_identities
from tubesim.explore.texts import SIGNS, bounds_of, text_of
from tubesim.views.labels import field_label

_FIRST = ("flow", "heating")  # the tables that are changed most
_LAST = ("limits", "models", "solver")
_FROM_A_FILE = "Name its file in the case file that the page is started with. {}"
_HOW_TO_TYPE: dict[type[Key], str] = {
    FluidName: "Pick one, or type a name such as PG25, or a blend by mass: R32=0.7, R1234yf=0.3",
    Floorplan: _FROM_A_FILE,
    PowerTrace: _FROM_A_FILE,
    Limits: "A bound to pass. Type < or > before the number to change its side, or give both.",
    Numbers: "{} Put a comma and a space between the numbers.",
    NamedValues: "The values that differ, one a line: heating.power = 100 W",
    PowerMap: "{} Cells can be pasted from a spreadsheet.",
}
_LONGEST_TEXT = 2000  # letters; a longer list is edited in the case's text
_ENTRY_TITLES = {"dies": "Die", "sensors": "Sensor"}


class Field(NamedTuple):
    address: str
    key: str  # dotted
    declared: Key
    text: str  # "" if the key is not given
    slider: Slider | None
    rivals: Callable[[], list[Option]]  # what can stand in its place
    removable: bool

    @property
    def label(self) -> str:
        if isinstance(self.declared, Limits):
            return field_label(self.key.removeprefix("limits."))
        if self.key.startswith("parameters."):
            return f"${self.key.partition('.')[2]}"
        return label_of(self.key.rpartition(".")[2])

    @property
    def help(self) -> str:
        if self.key.startswith("parameters."):
            return f'It stands wherever a value is "{self.label}".'
        return _HOW_TO_TYPE.get(type(self.declared), "{}").format(help_of(self.declared))

    @property
    def control(self) -> str:
        if isinstance(self.declared, Choice | Flag | ModelName):
            return "choice"
        if len(self.text) > _LONGEST_TEXT or isinstance(self.declared, TableList):
            return "long"
        if isinstance(self.declared, PowerMap):
            return "grid"
        if type(self.declared) is NamedValues:
            return "lines"
        is_number = isinstance(self.declared, Number | Limits) and (self.slider or not self.text)
        return "number" if is_number else "text"

    @property
    def placeholder(self) -> str:
        """What holds, or what to type, while the field is empty."""
        default = self.declared.default
        if isinstance(self.declared, Number):
            return self.declared.unit if default is None else self.declared.show(default)
        if self.key.endswith("channel.shape"):
            return "from its sizes"
        if self.control == "choice":
            word = ("no", "yes")[default] if isinstance(default, bool) else default
            return "default" if default is None else f"{word} (default)"
        if isinstance(self.declared, Numbers):
            return f"0, 1, 2 {self.declared.each.unit}"
        if self.control == "grid":
            return "1 1 1\n1 3 1"
        is_plain = isinstance(self.declared, Text | Limits)
        return "" if is_plain else self.declared.summary().replace("`", "")

    @property
    def options(self) -> list[Option]:
        """What can be picked. A field of text takes other values too."""
        return choices_of(self.declared)


class Group(NamedTuple):
    address: str  # "" for the top level
    key: str  # dotted
    title: str
    fields: list[Field]
    groups: list["Group"]
    actions: tuple[str, ...]  # of its buttons
    addable: Callable[[], dict[str, list[Option]]]  # by heading; made only when the form is drawn
    is_part: bool = False

    def walk(self) -> Iterator["Group"]:
        yield self
        for group in self.groups:
            yield from group.walk()

    def every_field(self) -> list[Field]:
        return [field for group in self.walk() for field in group.fields]


class _Shown(NamedTuple):
    """The addresses of what the form has beside the keys that the case gives, or lacks of them."""

    opened: Collection[str]
    hidden: Collection[str]  # keys in whose place an empty field stands

    def opens(self, slot: Slot) -> bool:
        return any(f"{address}.".startswith(f"{slot.address}.") for address in self.opened)


def form_of(draft: Draft, at_fault: Collection[str] = ()) -> Group:
    """The keys that the case gives, its choices of model, and the keys pending or at fault."""
    waiting = [slot_at(draft.entries, address) for address in draft.pending]
    hidden = {rival.address for slot in waiting if slot.value is None for rival in slot.displaced()}
    shown = _Shown({"name", *draft.pending, *at_fault}, hidden)
    top = Part(draft.entries)
    whole = _group(Slot(top), top.table, "", shown)

    def place_in_form(group: Group) -> tuple[bool, int]:
        name = group.key.partition(".")[0]
        is_empty = name not in _LAST and not (group.fields or group.groups)
        rank = 0 if name in _FIRST else 2 + _LAST.index(name) if name in _LAST else 1
        return is_empty, rank

    groups = sorted([*whole.groups, _limits(draft)], key=place_in_form)
    return whole._replace(groups=[*_parameters(top), *groups])


def _group(own: Slot, table: type[Table], title: str, shown: _Shown) -> Group:
    keys = {
        name: key
        for name, key in editable_keys(table)
        if own.within(name).address not in shown.hidden
    }
    given = {name for name in keys if own.within(name).value is not None}
    wanted = given | {name for name in keys if shown.opens(own.within(name))}
    in_use = bool(wanted) or own.key == "models"
    if in_use and not own.part.is_alike:
        for names in table.required:
            if wanted.isdisjoint(names):
                wanted.add(names[0])
    fields = [_field(own.within("name"))] if own.part.is_keyed_by_name and not own.steps else []
    groups: list[Group] = []
    for name, declared in keys.items():
        slot = own.within(name)
        if isinstance(declared, TableList) and isinstance(slot.value, dict):
            fields.append(_field(slot))  # its own keys, over a list that it takes through `like`
        elif isinstance(declared, TableList | NamedTables):
            parts = own.part.listed(name, declared, slot.value, own.place)
            groups += [_part_group(part, shown) for part in parts]
        elif isinstance(declared, Subtable) and not isinstance(slot.value, str):
            if name in wanted or not own.key:
                group = _group(slot, declared.table, label_of(name), shown)
                groups += [group] if name in wanted or name == "models" or group.addable() else []
        elif name in wanted or (in_use and _is_always_offered(slot)):
            fields.append(_field(slot))
    is_removable = wanted and own.steps and own.key not in ("flow", "models", "solver")
    is_removable = is_removable and own.steps not in (("pump",), ("reservoir",))  # but its segment
    there = {field.address for field in fields} | {group.address for group in groups}
    menu = partial(addable, own, table, there)
    return Group(
        own.address, own.key, title, fields, groups, ("remove",) if is_removable else (), menu
    )


def _part_group(part: Part, shown: _Shown) -> Group:
    kind = _ENTRY_TITLES.get(part.kind) or label_of(part.kind)
    title = f"{kind}: {part.name}" if part.name else f"{kind} {part.index + 1}"
    group = _group(Slot(part), part.table, title, shown)
    return group._replace(actions=actions_on(part), is_part=True)


def _parameters(top: Part) -> list[Group]:
    """Their group, if the case has any. One that stands somewhere cannot be removed."""
    slots = (Slot(top, ("parameters", name)) for name in top.entries.get("parameters", ()))
    fields = [
        _field(slot)._replace(rivals=list, removable=not is_in_use(slot.name, top.entries))
        for slot in slots
    ]
    return [Group("parameters", "parameters", "Parameters", fields, [], (), dict)] if fields else []


def _limits(draft: Draft) -> Group:
    names = Names(draft.entries)
    addresses = names.limits() | {a: "" for a in draft.pending if a.startswith("limits.")}
    fields = []
    for address in addresses:
        slot, slider = slot_at(draft.entries, address), None
        if slot.value and not is_tied(slot.value) and len(bounds := bounds_of(slot.value)) == 1:
            ((side, number),) = bounds
            slider = slider_of(number_key(slot.name), number)._replace(sign=SIGNS[side])
        fields.append(Field(address, slot.key, slot.declared, text_of(slot), slider, list, True))

    def others() -> dict[str, list[Option]]:
        rest = (each for each in limit_identities(names) if f"limits.{each}" not in addresses)
        return {"": [Option(f"limits.{i}", field_label(names.limit_field(i) or "")) for i in rest]}

    return Group("limits", "limits", "Limits", fields, [], (), others)


def _field(slot: Slot) -> Field:
    declared, value = slot.declared, slot.value
    slider = None
    if isinstance(declared, Number) and isinstance(value, str | int | float) and not is_tied(value):
        slider = slider_of(declared, value)
    is_needed = any(slot.name in names for names in slot.table.required) and value is not None
    is_fixed = is_needed or slot.steps == ("name",) or _is_always_offered(slot)
    is_fixed = (is_fixed and not slot.part.is_alike) or slot.steps in (("name",), ("like",))
    rivals: Callable[[], list[Option]] = partial(rivals_for, slot)
    if slot.part.is_alike or is_tied(value):  # a swap would put a number in a parameter's place
        rivals = list
    return Field(slot.address, slot.key, declared, text_of(slot), slider, rivals, not is_fixed)


def _is_always_offered(slot: Slot) -> bool:
    if slot.key == "channel.shape" or slot.is_part_name:
        return True
    return slot.key == f"models.{slot.name}" and isinstance(slot.declared, ModelName | Choice)
