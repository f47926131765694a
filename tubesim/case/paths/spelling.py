"""What to say about a key that does not exist."""

from collections.abc import Iterator
from typing import Any

from tubesim.case.keys.kinds import as_typed
from tubesim.case.keys.table import NamedTables, Subtable, Table, TableList, keys_of
from tubesim.case.places import Place
from tubesim.case.schema.top_level import TopLevel
from tubesim.quantities.errors import InputError, did_you_mean


def dotted_keys(table: type[Table], prefix: str = "") -> Iterator[str]:
    for name, key in keys_of(table).items():
        yield prefix + name
        if isinstance(key, TableList | NamedTables):
            own = (inner for inner in keys_of(key.table) if inner not in keys_of(TopLevel))
            yield from (f"{prefix}{name}.NAME.{inner}" for inner in own)
        elif isinstance(key, Subtable):
            yield from dotted_keys(key.table, f"{prefix}{name}.")


def unknown_key(table: type[Table], typed: Any, place: Place) -> InputError:
    name = as_typed(typed).strip('"')
    reason = f"is not a known key.{_advice(table, name, place)}"
    label = place.label(name) or as_typed(name)
    return InputError(f"{label} {reason}", key=place.key(name), reason=f"It {reason}")


def _advice(table: type[Table], name: str, place: Place) -> str:
    """A sentence with its leading space."""
    known = keys_of(table)
    if name.lower() in known:
        return f' Keys are in lower case: write "{name.lower()}".'
    if "." in name and name.partition(".")[0] in known:
        return " Nest the tables; a dotted name in quotes is read as one key."
    homes = [key for key in dotted_keys(TopLevel) if key.rpartition(".")[2] == name.lower()]
    if homes:
        nearest = min(homes, key=lambda key: (not key.startswith(place.prefix), key.count(".")))
        home = nearest.rpartition(".")[0]
        where = f"in [{home.removesuffix('.NAME')}]" if home else "at the top, before any [table]"
        longer = [key for key in known if key.endswith(f"_{name.lower()}")]
        if not longer:
            return f" It belongs {where}, as {nearest}."
        return f' Did you mean "{longer[0]}"?'
    return did_you_mean(name, known) or f" The keys here are {', '.join(known)}."
