"""After a rename or a move, each `like`, scenario and change in time still means the same parts."""

from contextlib import suppress
from typing import Any

from tubesim.case.paths.key_paths import entry_index
from tubesim.case.ties.likes import Entry, model_of
from tubesim.explore.change import Change
from tubesim.explore.parts import CHANNEL_ID, CHANNEL_TABLES, ID, identify, parts_of
from tubesim.quantities.errors import InputError

_KINDS = ("segment", "branch")


def follow_ties(change: Change) -> None:
    """What meant a part that is gone stays as it is, so that reading the case refuses the edit."""
    identify(change.entries)
    before, top = Entry(change.before.entries), Entry(change.entries)
    now = {entry.keys.get(ID): entry for entry in (top, *top.within())}
    for earlier in before.within():
        if "like" in earlier.keys and (entry := now.get(earlier.keys[ID])):
            _follow_like(earlier, entry, now)
    earlier_parts = parts_of(change.before.entries)
    settings = {part.id: part.entries.get("set") for part in earlier_parts}
    later = {part.id: part for part in parts_of(change.entries)}

    def followed(key: str) -> str:
        named = (part for part in earlier_parts if part.kind in ("dies", "secondary"))
        part = next((each for each in named if key.startswith(each.place.prefix)), None)
        if part and part.id in later:
            return later[part.id].place.prefix + key.removeprefix(part.place.prefix)
        with suppress(InputError):  # a change in time may name a part that was removed earlier
            return _followed(key, before, now)
        return key

    for part in later.values():
        if own := settings.get(part.id):
            part.entries["set"] = {followed(key): value for key, value in own.items()}


def _follow_like(earlier: Entry, entry: Entry, now: dict[Any, Entry]) -> None:
    keys: Any = entry.keys
    if keys.get("like") != earlier.keys["like"]:
        return
    keys.update(_with_labels(earlier.keys, earlier, now))
    if model := now.get(model_of(earlier).keys[ID]):
        for spelling in (keys["like"], model.keys.get("name", ""), model.place.key()):
            keys["like"] = spelling
            with suppress(InputError):
                if model_of(entry) is model:
                    return


def _with_labels(own: dict[str, Any] | Any, holder: Entry, now: dict[Any, Entry]) -> dict[str, Any]:
    """The keys over the lists that an entry takes, under the names that their entries have now."""
    followed: dict[str, Any] = {}
    for kind in (kind for kind in _KINDS if isinstance(own.get(kind), dict)):
        followed[kind] = {}
        for label, keys in own[kind].items():
            inner = _listed(holder, kind, label)
            name = _label(now[inner.keys[ID]]) if inner.keys[ID] in now else label
            followed[kind][name] = keys | _with_labels(keys, inner, now)
    return followed


def _listed(holder: Entry, kind: str, label: str) -> Entry:
    """The written entry that this label leads to, through any `like`."""
    while kind not in holder.listed and "like" in holder.keys:
        holder = model_of(holder)
    entries = holder.listed.get(kind, [])
    return entries[entry_index([e.keys.get("name") for e in entries], kind, label, holder.place)]


def _label(entry: Entry) -> str:
    return entry.place.key().rpartition(".")[2]


def _followed(key: str, top: Entry, now: dict[Any, Entry]) -> str:
    """A dotted key of the case before the edit, as it is spelt after it."""
    holder, steps, path, is_written = top, key.split("."), "", True
    while len(steps) > 1 and steps[0] in _KINDS:
        kind, label, *steps = steps
        is_written &= kind in holder.listed
        holder = _listed(holder, kind, label)
        if (entry := now.get(holder.keys[ID])) is None:
            return key
        path = entry.place.prefix if is_written else f"{path}{kind}.{_label(entry)}."
    # The one channel of the case or of a branch may have become a segment.
    channel = holder.keys.get(CHANNEL_ID)
    if steps and steps[0] in CHANNEL_TABLES and is_written and channel and channel in now:
        path = now[channel].place.prefix
    return (path + ".".join(steps)).rstrip(".")
