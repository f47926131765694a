"""After an edit, whatever refers to a part by name still refers to that part, or goes with it."""

from tubesim.case.keys.table import keys_of
from tubesim.case.schema.log import LogTable, ValuesByName
from tubesim.explore.change import Change
from tubesim.explore.names import Names
from tubesim.explore.parts import Part, identify
from tubesim.explore.slots import Slot
from tubesim.views.labels import field_label

_NAMING_A_SEGMENT = (("heating", "exchange", "segment"), ("log", "preheater"))
_STREAM = ("heating", "secondary")


def follow_references(change: Change) -> None:
    identify(change.entries)
    before, now = Names(change.before.entries), Names(change.entries)
    _limits(change, before, now)
    for part in (now.top, *now.parts.values()):
        for steps in _NAMING_A_SEGMENT:
            _named_segment(change, Slot(part, steps), before, now)
    _streams(change, before, now)
    _sensor_columns(before, now)


def _limits(change: Change, before: Names, now: Names) -> None:
    """A copy of a part has the limits of its original too."""
    identities = {field: at.removeprefix("limits.") for at, field in before.limits().items()}
    given, followed = change.entries.pop("limits", {}), {}
    for field, bounds in given.items():
        identity, as_path = identities.get(field), field.startswith(("segment.", "branch."))
        if identity in (None, field, now.limit_identity(field)):
            followed[field] = bounds
        elif spelt := now.limit_field(identity or "", as_path):
            followed[spelt] = bounds
        else:
            change.notices.append(f"This limit went with its part: {field_label(field)}.")
        steps = (identity or "").split(".")
        if not change.copies.keys().isdisjoint(steps):
            of_copy = ".".join(change.copies.get(step, step) for step in steps)
            followed[now.limit_field(of_copy, as_path) or field] = bounds
    change.entries["limits"] = followed


def _named_segment(change: Change, slot: Slot, before: Names, now: Names) -> None:
    """A segment has one exchange, so a copy keeps it only if its other side was copied too."""
    if slot.value is None or (named := before.identity(slot.value)) is None:
        return
    if slot.part.id in change.copies.values():
        named = change.copies.get(named, "")
    if now.identity(slot.value) == named:
        return
    if spelt := now.spelling(named, as_path="." in slot.value):
        slot.set(spelt)
    elif slot.name == "segment":
        Slot(slot.part, slot.steps[:-1]).clear()
        change.notices.append(f"{slot.part.label} has no exchange, since it has no other side.")
    else:
        slot.clear()


def _streams(change: Change, before: Names, now: Names) -> None:
    identities = {stream.name: stream.id for stream in before.of_kind("secondary")}
    for user in _stream_users(now):
        slot = Slot(user, _STREAM)
        if stream := now.parts.get(identities.get(slot.value, "")):
            slot.set(stream.name)
        elif slot.value in identities:
            change.notices.append(f'{user.label} is no longer served by "{slot.value}".')
            slot.clear()
    had_users, has_users = (
        {Slot(user, _STREAM).value for user in _stream_users(names)} for names in (before, now)
    )
    for stream in now.of_kind("secondary"):
        was_used = stream.id in before.parts and before.parts[stream.id].name in had_users
        if was_used and stream.name not in has_users:
            del stream.siblings[stream.name]
            change.notices.append(f"The stream {stream.label} served nothing else, and went too.")


def _stream_users(names: Names) -> list[Part]:
    parts = (names.top, *names.parts.values())
    return [part for part in parts if isinstance(Slot(part, _STREAM).value, str)]


def _sensor_columns(before: Names, now: Names) -> None:
    """The `[log]` table has a sensor's column, scale, offset and uncertainty under its name."""
    renamed = {
        sensor.name: now.parts[sensor.id].name if sensor.id in now.parts else None
        for sensor in before.of_kind("sensors")
    }
    log = now.top.entries.get("log", {})
    for name, values in log.items():
        if isinstance(keys_of(LogTable)[name], ValuesByName):
            named = ((renamed.get(column, column), value) for column, value in values.items())
            log[name] = {column: value for column, value in named if column is not None}
