"""Setting dotted keys in the nested mapping of a case, as it is written."""

from collections.abc import Mapping
from typing import Any

from tubesim.case.keys.kinds import Key
from tubesim.case.keys.table import DEEPEST, NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.paths.key_paths import KeyPath, key_path, replaced_by
from tubesim.case.schema.top_level import TopLevel
from tubesim.case.ties.likes import with_likes
from tubesim.case.ties.parameters import Steps
from tubesim.quantities.errors import InputError


def as_mapping(changes: Any) -> Mapping[Any, Any]:
    if not isinstance(changes, Mapping):
        raise InputError('Give the changes as a mapping, such as {"flow.mass_flux": 400}.')
    return changes


def apply(case: TopLevel, entries: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Change the nested mapping of a case in place. Under a `like`, a key becomes an own one."""
    paths = [(key_path(case, key, value), value) for key, value in as_mapping(changes).items()]
    for path, value in paths:
        _write_out_where_needed(case, entries, path, value)
    paths = [(path._replace(steps=_as_written(case, entries, path)), v) for path, v in paths]
    # First clear away what the changes replace, so that two rivals among them are both kept,
    # and refused.
    for path, value in paths:
        if value is not None:
            _displace(entries, path, value)
    for path, value in sorted(paths, key=lambda change: len(change[0].steps)):
        _put(entries, path, value)
    _drop_removed(TopLevel, entries)


def _at(entries: Any, steps: Steps) -> Any:
    """What the mapping has at the end of these steps; None if it has nothing there."""
    for step in steps:
        if isinstance(step, int):
            entries = entries[step] if isinstance(entries, list) else None
        else:
            entries = entries.get(step) if isinstance(entries, dict) else None
    return entries


def _write_out_where_needed(
    case: TopLevel, entries: dict[str, Any], path: KeyPath, value: Any
) -> None:
    """Put its keys in place of a `like`, for a change that no key of an entry's own can make.

    Those are to remove what it takes from the other, and to rename or replace one of its parts.
    """
    steps = path.steps
    depths = [n for n in range(1, len(steps)) if _at(entries, (*steps[:n], "like")) is not None]
    if not depths:
        return
    alike, own = steps[: depths[-1]], _as_written(case, entries, path)
    if isinstance(steps[-1], int) or steps[-1] in ("name", "like"):
        is_needed = own != steps
    else:
        is_taken = value is None and _at(entries, own) is None
        is_needed = is_taken and _at(with_likes(entries), steps) is not None
    if is_needed:
        _at(entries, alike[:-1])[alike[-1]] = _unshared(_at(with_likes(entries), alike))


def _unshared(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _unshared(each) for name, each in value.items()}
    return list(map(_unshared, value)) if isinstance(value, list) else value


def _as_written(case: TopLevel, entries: Any, path: KeyPath) -> Steps:
    """The steps to a key. In a list that comes through `like`, an entry goes by its name."""
    steps: list[str | int] = []
    held: Any = case
    for step in path.steps:
        if isinstance(step, int):
            held = held[step]
            if not isinstance(entries, list):
                is_numbered = not held.name or str(step + 1) in (entries or ())
                step = str(step + 1) if is_numbered else held.name
        else:
            held = getattr(held, step, None) if isinstance(held, Table) else None
        entries = _at(entries, (step,))
        steps.append(step)
    return tuple(steps)


def _displace(entries: Any, path: KeyPath, value: Any) -> None:
    table: type[Table] = TopLevel
    declared: Key | None = None
    for step in path.steps:
        is_key = isinstance(entries, dict) and not isinstance(declared, NamedTables | TableList)
        declared = keys_of(table).get(str(step)) if is_key else None
        if declared is not None:
            for name in replaced_by(table, str(step), value):
                entries.pop(name, None)
            table = getattr(declared, "table", table)
        entries = entries[step] if isinstance(step, int) else entries.get(step)
        if not isinstance(entries, dict | list):
            return


def _put(entries: Any, path: KeyPath, value: Any) -> None:
    *first, last = path.steps
    try:
        for step in first:
            inner = entries[step] if isinstance(step, int) else entries.get(step)
            if inner is None and value is None:
                return
            # A copy, since an earlier change may have put the caller's own mapping here.
            entries[step] = list(inner) if isinstance(inner, list | tuple) else dict(inner or {})
            entries = entries[step]
        entries[last] = value
    except (AttributeError, LookupError, TypeError, ValueError):
        raise InputError(f"{path.dotted} lies in something that another change replaces.") from None
    if value is None and isinstance(path.declared, NamedTables) and first:
        del entries[last]
    if value is None and last == "interface_resistance":
        entries.pop("interface_area_resistance", None)


def _drop_removed(table: type[Table], entries: dict[str, Any], depth: int = 0) -> None:
    """Close the gaps of the entries removed from any list, once their numbers have served."""
    if depth >= 2 * DEEPEST + 3:
        return
    for name, value in entries.items():
        declared = keys_of(table).get(name)
        if isinstance(declared, TableList) and isinstance(value, list):
            kept = [dict(each) if isinstance(each, dict) else each for each in value]
            inner = entries[name] = [each for each in kept if each is not None]
        elif type(declared) is Subtable and isinstance(value, dict):
            entries[name] = dict(value)
            inner = [entries[name]]
        else:
            continue
        for each in inner:
            if isinstance(each, dict):
                _drop_removed(declared.table, each, depth + 1)
