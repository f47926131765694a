"""`like`: a segment or a branch that takes the keys of another, with its own over them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tubesim.case.keys.kinds import as_typed, listed
from tubesim.case.keys.table import Subtable, Table, TableList, keys_of, name_of, written
from tubesim.case.paths.key_paths import entry_index, replaced_by
from tubesim.case.places import TOP, Place
from tubesim.case.schema.network import Branch, Segment
from tubesim.case.ties.parameters import Steps
from tubesim.quantities.errors import InputError, did_you_mean, first_few

LONGEST_CHAIN = 50  # entries, each like the next or within it
_TABLES: dict[str, type[Table]] = {"segment": Segment, "branch": Branch}
_NOT_TAKEN = ("name", "copies")


@dataclass(eq=False)
class Entry:
    """The top level, a segment or a branch, as it is written."""

    keys: Mapping[str, Any]
    kind: str = ""
    place: Place = TOP
    steps: Steps = ()
    owner: "Entry | None" = None
    listed: dict[str, list["Entry"]] = field(default_factory=dict)  # by kind

    def __post_init__(self) -> None:
        for kind in _TABLES:
            entries = self.keys.get(kind)
            if not isinstance(entries, list | tuple):
                continue
            plain = [written(e, False) if isinstance(e, Table) else e for e in entries]
            if all(isinstance(each, Mapping) for each in plain):  # or else reading refuses it
                self.listed[kind] = [self._inner(kind, *each) for each in enumerate(plain)]

    def _inner(self, kind: str, index: int, keys: Mapping[str, Any]) -> "Entry":
        place = self.place.entry(kind, index + 1, name_of(keys))
        return Entry(keys, kind, place, (*self.steps, kind, index), self)

    def within(self) -> Iterator["Entry"]:
        for entries in self.listed.values():
            for entry in entries:
                yield entry
                yield from entry.within()

    def is_called(self, text: str) -> bool:
        name = self.keys.get("name")
        return self.place.address("").is_at(text) or (name == text != self.keys.get("like"))

    def refusal(self, reason: str) -> InputError:
        start = f"{self.place.label('like')} = {as_typed(self.keys.get('like'))}"
        return InputError(f"{start}: {reason}", key=self.place.key("like"), reason=reason)


def model_of(entry: Entry) -> Entry:
    """The one that its `like` names: in its own list, or else in the nearest part around it."""
    if not isinstance(text := entry.keys["like"], str):
        raise entry.refusal(f"It must be the name or the path of a {entry.kind}, in quotes.")
    text, scope = text.strip(), entry.owner
    assert scope is not None
    others = scope.listed[entry.kind]
    found = [other for other in others if other.is_called(text)]
    while scope and not found:
        others = [other for other in scope.within() if other.kind == entry.kind]
        found, scope = [other for other in others if other.is_called(text)], scope.owner
    if len(found) > 1:
        paths = first_few((other.place.key() for other in found), 4)
        raise entry.refusal(f"{len(found)} are called so. Give the path: {paths}.")
    if found:
        return found[0]
    if text == entry.keys.get("name"):
        return entry
    known = (other.place.key() if "." in text else name_of(other.keys) for other in others)
    hint = did_you_mean(text, filter(None, known))
    raise entry.refusal(f"No {entry.kind} is written under that name or path.{hint}")


def with_likes(entries: Mapping[str, Any]) -> dict[str, Any]:
    """A case's nested mapping with no `like`, each entry having all its keys.

    Entries that are alike share their tables, so the answer must not be changed in place.
    """
    return _expanded(Entry(entries), {}, [])


def _expanded(entry: Entry, done: dict[Entry, dict[str, Any]], open_: list[Entry]) -> Any:
    if entry in done:
        return done[entry]
    if entry in open_:
        circle = open_[open_.index(entry) :]
        paths = listed([each.place.key() for each in circle], "and")
        culprit = next(each for each in reversed(circle) if each.keys.get("like") is not None)
        raise culprit.refusal(f"It goes in a circle, through {paths}. Write one out in full.")
    open_ = [*open_, entry]
    keys = dict(entry.keys)
    for kind, inner in entry.listed.items():
        keys[kind] = [_expanded(each, done, open_) for each in inner]
    if entry.owner and keys.pop("like", None) is not None:
        if len(open_) > LONGEST_CHAIN:
            raise entry.refusal(f"Over {LONGEST_CHAIN} are each like the next. Name the first.")
        model = _expanded(model_of(entry), done, open_)
        taken = {name: value for name, value in model.items() if name not in _NOT_TAKEN}
        keys = _overlaid(_TABLES[entry.kind], taken, keys, entry.place)
    done[entry] = keys
    return keys


def _overlaid(table: type[Table], taken: Any, own: Any, place: Place) -> Any:
    """A table's own keys over those that it takes. A key also replaces its alternatives."""
    if not isinstance(own, Mapping):
        return own
    taken = taken if isinstance(taken, Mapping) else {}
    own = {name: value for name, value in own.items() if value is not None}
    gone = {rival for name, value in own.items() for rival in replaced_by(table, name, value)}
    keys = {name: value for name, value in taken.items() if name not in gone}
    for name, value in own.items():
        declared = keys_of(table).get(name)
        if isinstance(declared, TableList):
            if isinstance(value, Mapping) and isinstance(keys.get(name), list | tuple):
                value = _changed(declared.table, name, list(keys[name]), value, place)
        elif isinstance(declared, Subtable):
            value = _overlaid(declared.table, keys.get(name), value, place.within(name))
        keys[name] = value
    return keys


def _changed(
    table: type[Table], kind: str, taken: list[Any], changes: Mapping[Any, Any], place: Place
) -> list[Any]:
    """A list that is taken, with keys over some of its entries: `segment.NAME.KEY = …`."""
    names = list(map(name_of, taken))
    for label, own in changes.items():
        index = entry_index(names, kind, str(label), place)
        within = place.entry(kind, index + 1, names[index])
        for name in ("name", "like"):
            if isinstance(own, Mapping) and name in own:
                reason = f"An entry that comes through like keeps its {name}. Write out the list."
                key = within.key(name)
                raise InputError(f"{key}: {reason}", key=key, reason=reason)
        taken[index] = _overlaid(table, taken[index], own, within)
    return taken
