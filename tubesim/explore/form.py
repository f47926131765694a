"""The form, made from the schema: a group for each table of the case, and a field for each key."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from tubesim.case.fluid_key import FluidName
from tubesim.case.keys import Choice, Flag, Key, Number, Text
from tubesim.case.materials import CONDUCTIVITIES
from tubesim.case.models import NONE, ModelName, Plugins
from tubesim.case.places import TOP, Place
from tubesim.case.schema.common import MATERIAL
from tubesim.case.table import NamedTables, Subtable, Table, TableList, keys_of, rivals_of
from tubesim.case.writing import inline_toml
from tubesim.correlations.listing import marks, models
from tubesim.explore.draft import Draft
from tubesim.explore.numbers import Slider, slider_of, text_of, usual_unit
from tubesim.fluids.names import known_fluids
from tubesim.quantities.glossary import known

_FIRST = ("flow", "heating")  # the tables that are changed most
_LONGEST_TEXT = 2000  # letters; a longer list is edited in the case's text


class Option(NamedTuple):
    value: str
    label: str
    help: str = ""


class Field(NamedTuple):
    key: str  # dotted
    declared: Key
    text: str  # "" if the key is not given
    slider: Slider | None
    rivals: list[Option]  # the keys that can stand in its place
    removable: bool

    @property
    def label(self) -> str:
        return label_of(self.key.rpartition(".")[2])

    @property
    def help(self) -> str:
        return help_of(self.declared)

    @property
    def control(self) -> str:
        if isinstance(self.declared, Choice | Flag | ModelName):
            return "choice"
        if len(self.text) > _LONGEST_TEXT:
            return "long"
        is_number = isinstance(self.declared, Number) and (self.slider or not self.text)
        return "number" if is_number else "text"

    @property
    def placeholder(self) -> str:
        """What holds, or what to type, while the field is empty."""
        default = self.declared.default
        if isinstance(self.declared, Number):
            return (
                usual_unit(self.declared, None) if default is None else self.declared.show(default)
            )
        if self.control == "choice":
            return "default" if default is None else f"default: {_as_text(default)}"
        return "" if isinstance(self.declared, Text) else _plain(self.declared.summary())

    @property
    def options(self) -> list[Option]:
        """What can be picked. A field of text takes other values too."""
        return _options(self.declared)


class Group(NamedTuple):
    key: str  # dotted; "" for the top level
    title: str
    table: type[Table]
    fields: list[Field]
    groups: list["Group"]
    removable: bool

    def walk(self) -> Iterator["Group"]:
        yield self
        for group in self.groups:
            yield from group.walk()

    def every_field(self) -> list[Field]:
        return [field for group in self.walk() for field in group.fields]

    @property
    def addable(self) -> dict[str, list[Option]]:
        """The keys that it does not show: its own, then those of each table that it could hold."""
        shown = {field.key for field in self.fields} | {group.key for group in self.groups}
        found: dict[str, list[Option]] = {"": []}
        _add_keys(found, self.table, Place(f"{self.key}." if self.key else ""), "", shown)
        return {heading: options for heading, options in found.items() if options}


def form_of(draft: Draft, opened: Collection[str]) -> Group:
    """The keys that the case gives, its choices of model, and the empty fields in `opened`."""
    whole = _group(draft.case, TOP, "", draft, {"name", *opened})
    given = {*draft.case.given(), *(key.partition(".")[0] for key in opened)}

    def place_in_form(group: Group) -> tuple[bool, bool, bool]:
        name = group.key.partition(".")[0]
        is_empty = name not in given or not (group.fields or group.groups)
        return is_empty, name == "models", name not in _FIRST

    return whole._replace(groups=sorted(whole.groups, key=place_in_form))


def label_of(name: str) -> str:
    entry = known(name)
    return entry.label if entry else name.replace("_", " ").capitalize()


def help_of(declared: Key) -> str:
    return _plain(declared.description)


def _group(table: Table, place: Place, title: str, draft: Draft, opened: set[str]) -> Group:
    kind, given = type(table), table.given()
    in_use = bool(given) or _is_opened(place, opened)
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
        elif value is not None or name in wanted or _is_always_offered(name, declared, place):
            fields.append(_field(table, name, place, draft))
    removable = bool(given) and place != TOP and place.key() not in ("flow", "models", "solver")
    return Group(place.key(), title, kind, fields, groups, removable)


def _groups_under(
    name: str, declared: Subtable, value: Any, place: Place, draft: Draft, opened: set[str]
) -> Iterator[Group]:
    if isinstance(declared, TableList):
        for number, entry in enumerate(value or (), 1):
            own = getattr(entry, "name", None)
            title = f"{label_of(name)}: {own}" if own else f"{label_of(name)} {number}"
            yield _group(entry, place.entry(name, number, own), title, draft, opened)
    elif isinstance(declared, NamedTables):
        for own, entry in (value or {}).items():
            title = f"{label_of(name)}: {own}"
            yield _group(entry, place.within(f"{name}.{own}"), title, draft, opened)
    elif value is not None or place == TOP or _is_opened(place.within(name), opened):
        table = declared.table.unchecked({}) if value is None else value
        if value is None and not _is_opened(place.within(name), opened):
            yield Group(name, label_of(name), declared.table, [], [], False)
        else:
            yield _group(table, place.within(name), label_of(name), draft, opened)


def _field(table: Table, name: str, place: Place, draft: Draft) -> Field:
    kind, key = type(table), place.key(name)
    declared, value = keys_of(kind)[name], table.given().get(name)
    slider = None
    if isinstance(declared, Number) and isinstance(value, int | float):
        text = text_of(slider := slider_of(declared, value, draft.units.get(key)))
    elif value is None:
        text = ""
    else:  # a fitted model is written out whole, but goes by its id here
        text = _as_text(value if isinstance(value, str) else declared.write(value, True))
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
        if name != "format" and not isinstance(declared, Plugins):
            yield name, declared


def _is_always_offered(name: str, declared: Key, place: Place) -> bool:
    return place.key() == "models" and isinstance(declared, ModelName | Choice)


def _is_opened(place: Place, opened: set[str]) -> bool:
    return any(key.startswith(place.prefix) for key in opened)


def _opens_any(place: Place, names: tuple[str, ...], opened: set[str]) -> bool:
    return any(_is_opened(place.within(name), opened) for name in names)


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
        return [Option(fluid.label, fluid.label) for fluid in known_fluids()]
    words = declared.options if isinstance(declared, Choice) else ()
    return [Option(word, word) for word in (CONDUCTIVITIES if declared is MATERIAL else words)]


def _in_brackets(words: list[str]) -> str:
    told = [word for word in words if word != "default"]
    return f" ({', '.join(told)})" if told else ""


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else " ".join(inline_toml(value).split())


def _plain(markdown: str) -> str:
    return markdown.replace("`", "")
