"""The form, made from the schema: a group for each table of the case, and a field for each key."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any, NamedTuple

from tubesim.case import Case
from tubesim.case.floorplan import Floorplan, PowerTrace
from tubesim.case.fluid_key import FluidName
from tubesim.case.keys import Choice, Flag, Key, Number, Numbers, Text
from tubesim.case.limits import Limit, Limits, number_key
from tubesim.case.materials import CONDUCTIVITIES
from tubesim.case.models import NONE, ModelName, Plugins
from tubesim.case.places import TOP, Place
from tubesim.case.power_map import PowerMap
from tubesim.case.schema.common import MATERIAL
from tubesim.case.table import NamedTables, Subtable, Table, TableList, keys_of, rivals_of
from tubesim.correlations.listing import marks, models
from tubesim.explore.draft import Draft
from tubesim.explore.lists import new_entries
from tubesim.explore.numbers import Slider, slider_of, usual_unit
from tubesim.explore.suggestions import limit_fields
from tubesim.explore.texts import SIGNS, limits_text, text_of
from tubesim.fluids.names import known_fluids
from tubesim.quantities.glossary import known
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
    PowerMap: "{} Cells can be pasted from a spreadsheet.",
}
_USUAL_LIQUIDS = ("PG25", "PG40", "EG30", "EG50")
_LONGEST_TEXT = 2000  # letters; a longer list is edited in the case's text


class Option(NamedTuple):
    value: str
    label: str
    help: str = ""
    is_entry: bool = False  # it adds an entry to a list, and its value is "KIND KEY"


class Field(NamedTuple):
    key: str  # dotted
    declared: Key
    text: str  # "" if the key is not given
    slider: Slider | None
    rivals: list[Option]  # the keys that can stand in its place
    removable: bool

    @property
    def label(self) -> str:
        if isinstance(self.declared, Limits):
            return field_label(self.key.removeprefix("limits."))
        return label_of(self.key.rpartition(".")[2])

    @property
    def help(self) -> str:
        return _HOW_TO_TYPE.get(type(self.declared), "{}").format(help_of(self.declared))

    @property
    def control(self) -> str:
        if isinstance(self.declared, Choice | Flag | ModelName):
            return "choice"
        if len(self.text) > _LONGEST_TEXT:
            return "long"
        if isinstance(self.declared, PowerMap):
            return "grid"
        is_number = isinstance(self.declared, Number | Limits) and (self.slider or not self.text)
        return "number" if is_number else "text"

    @property
    def placeholder(self) -> str:
        """What holds, or what to type, while the field is empty."""
        default = self.declared.default
        if isinstance(self.declared, Number):
            return (
                usual_unit(self.declared, None) if default is None else self.declared.show(default)
            )
        if self.key.endswith("channel.shape"):
            return "from its sizes"
        if self.control == "choice":
            word = ("no", "yes")[default] if isinstance(default, bool) else default
            return "default" if default is None else f"{word} (default)"
        if isinstance(self.declared, Numbers):
            return f"0, 1, 2 {self.declared.each.unit}"
        if self.control == "grid":
            return "1 1 1\n1 3 1"
        return "" if isinstance(self.declared, Text | Limits) else _plain(self.declared.summary())

    @property
    def options(self) -> list[Option]:
        """What can be picked. A field of text takes other values too."""
        return _options(self.declared)


class Group(NamedTuple):
    key: str  # dotted; "" for the top level
    title: str
    fields: list[Field]
    groups: list["Group"]
    removable: bool
    addable: Callable[[], dict[str, list[Option]]]  # by heading; made only when the form is drawn
    is_entry: bool = False  # of a list, so that it can be copied and moved

    def walk(self) -> Iterator["Group"]:
        yield self
        for group in self.groups:
            yield from group.walk()

    def every_field(self) -> list[Field]:
        return [field for group in self.walk() for field in group.fields]


def form_of(draft: Draft, opened: Collection[str]) -> Group:
    """The keys that the case gives, its choices of model, and the empty fields in `opened`."""
    whole = _group(draft.case, TOP, "", draft, {"name", *opened})

    def place_in_form(group: Group) -> tuple[bool, int]:
        name = group.key.partition(".")[0]
        is_empty = name not in _LAST and not (group.fields or group.groups)
        rank = 0 if name in _FIRST else 2 + _LAST.index(name) if name in _LAST else 1
        return is_empty, rank

    groups = sorted([*whole.groups, _limits(draft, opened)], key=place_in_form)
    return whole._replace(groups=groups)


def label_of(name: str) -> str:
    entry = known(name)
    return entry.label if entry else name.replace("_", " ").capitalize()


def help_of(declared: Key) -> str:
    return _plain(declared.description)


def _group(table: Table, place: Place, title: str, draft: Draft, opened: set[str]) -> Group:
    kind, given = type(table), table.given()
    in_use = bool(given) or place.key() == "models" or _is_opened(place, opened)
    wanted = {name for name in keys_of(kind) if place.key(name) in opened}
    for names in kind.required if in_use else ():
        if not (given.keys() | wanted) & set(names) and not _opens_any(place, names, opened):
            wanted.add(names[0])
    fields: list[Field] = []
    groups: list[Group] = []
    for name, declared in _editable_keys(kind):
        value = given.get(name)
        if isinstance(declared, Subtable) and not isinstance(value, str):
            groups += _groups_under(name, declared, value, place, draft, opened)
        elif (
            value is not None
            or name in wanted
            or (in_use and _is_always_offered(name, declared, place))
        ):
            fields.append(_field(table, name, place, draft))
    removable = bool(given) and place != TOP and place.key() not in ("flow", "models", "solver")
    shown = {field.key for field in fields} | {group.key for group in groups}
    addable = partial(_addable, table, place, shown)
    return Group(place.key(), title, fields, groups, removable, addable)


def _groups_under(
    name: str, declared: Subtable, value: Any, place: Place, draft: Draft, opened: set[str]
) -> Iterator[Group]:
    if isinstance(declared, TableList):
        kind = "Die" if name == "dies" else label_of(name)
        for number, entry in enumerate(value or (), 1):
            title = f"{kind}: {entry.name}" if entry.name else f"{kind} {number}"
            group = _group(entry, place.entry(name, number, entry.name), title, draft, opened)
            yield group._replace(is_entry=True)
    elif isinstance(declared, NamedTables):
        for own, entry in (value or {}).items():
            title = f"{label_of(name)}: {own}"
            yield _group(entry, place.within(f"{name}.{own}"), title, draft, opened)
    elif value is not None or place == TOP or _is_opened(place.within(name), opened):
        table = declared.table.unchecked({}) if value is None else value
        if value is None and not _is_opened(place.within(name), opened):
            addable = partial(_addable, table, place.within(name), set())
            yield Group(name, label_of(name), [], [], False, addable)
        else:
            yield _group(table, place.within(name), label_of(name), draft, opened)


def _limits(draft: Draft, opened: Collection[str]) -> Group:
    by_field: dict[str, list[Limit]] = {}
    for limit in draft.case.limits:
        by_field.setdefault(limit.field, []).append(limit)
    offered = limit_fields(draft.case)
    by_field |= {
        name: [] for name in offered if f"limits.{name}" in opened and name not in by_field
    }
    fields = []
    for name, limits in by_field.items():
        key, slider = f"limits.{name}", None
        if len(limits) == 1:
            slider = slider_of(number_key(name), limits[0].value, draft.units.get(key))
            slider = slider._replace(sign=SIGNS[limits[0].relation])
        text = slider.text if slider else limits_text(limits)
        fields.append(Field(key, keys_of(Case)["limits"], text, slider, [], True))
    rest = [Option(f"limits.{name}", field_label(name)) for name in offered if name not in by_field]
    return Group("limits", "Limits", fields, [], False, lambda: {"": rest})


def _field(table: Table, name: str, place: Place, draft: Draft) -> Field:
    kind, key = type(table), place.key(name)
    declared, value = keys_of(kind)[name], table.given().get(name)
    slider = None
    if isinstance(declared, Number) and isinstance(value, int | float):
        slider = slider_of(declared, value, draft.units.get(key))
    text = slider.text if slider else "" if value is None else text_of(declared, value)
    rivals = [
        Option(place.key(rival), label_of(rival), help_of(keys_of(kind)[rival]))
        for rival in rivals_of(kind, name)
        if not isinstance(keys_of(kind)[rival], Subtable)
    ]
    is_needed = any(name in names for names in kind.required) and value is not None
    is_fixed = is_needed or key == "name" or _is_always_offered(name, declared, place)
    return Field(key, declared, text, slider, rivals, not is_fixed)


def _editable_keys(table: type[Table]) -> Iterator[tuple[str, Key]]:
    for name, declared in keys_of(table).items():
        if name != "format" and not isinstance(declared, Plugins | Limits):
            yield name, declared


def _is_always_offered(name: str, declared: Key, place: Place) -> bool:
    if place.key(name) == "channel.shape":
        return True
    return place.key() == "models" and isinstance(declared, ModelName | Choice)


def _is_opened(place: Place, opened: set[str]) -> bool:
    return any(key.startswith(place.prefix) for key in opened)


def _opens_any(place: Place, names: tuple[str, ...], opened: set[str]) -> bool:
    return any(_is_opened(place.within(name), opened) for name in names)


def _addable(table: Table, place: Place, shown: set[str]) -> dict[str, list[Option]]:
    """New entries for its lists, its keys that are not shown, and those of tables it could hold."""
    found: dict[str, list[Option]] = {"": []}
    for name in keys_of(type(table)):
        for kind in new_entries(table, name):
            option = Option(f"{kind} {place.key(name)}", kind.capitalize(), is_entry=True)
            found.setdefault("One more, at the end", []).append(option)
    _add_keys(found, type(table), place, "", shown)
    return {heading: options for heading, options in found.items() if options}


def _add_keys(
    found: dict[str, list[Option]], table: type[Table], place: Place, heading: str, shown: set[str]
) -> None:
    for name, declared in _editable_keys(table):
        if place.key(name) in shown or isinstance(declared, TableList | NamedTables):
            continue
        if isinstance(declared, Subtable):
            within = f"{heading}, {label_of(name).lower()}" if heading else label_of(name)
            _add_keys(found, declared.table, place.within(name), within, shown)
        else:
            option = Option(place.key(name), label_of(name), help_of(declared))
            found.setdefault(heading, []).append(option)


def _options(declared: Key) -> list[Option]:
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


def _plain(markdown: str) -> str:
    return markdown.replace("`", "")
