"""Where in a case a key or a part stands, and finding a part by what a user calls it."""

from collections.abc import Iterable
from typing import NamedTuple

from tubesim.quantities.errors import InputError, did_you_mean, first_few, quoted


class Place(NamedTuple):
    prefix: str = ""  # the dotted key so far, with its last dot
    entries: tuple[tuple[str, int], ...] = ()  # such as (("branch", 1), ("segment", 2))

    def within(self, table: str) -> "Place":
        return Place(f"{self.prefix}{table}.", self.entries)

    def entry(self, kind: str, number: int, name: str | None) -> "Place":
        """The place of a segment or a branch."""
        return Place(f"{self.prefix}{kind}.{name or number}.", (*self.entries, (kind, number)))

    def key(self, name: str = "") -> str:
        return (self.prefix + name).rstrip(".")

    @property
    def numbers(self) -> str:
        """Such as "branch 1, segment 2"."""
        return ", ".join(f"{kind} {number}" for kind, number in self.entries)

    def label(self, name: str = "") -> str:
        """The key, with the number of its segment or branch."""
        return self.key(name) + (f" ({self.numbers})" if self.entries else "")

    def address(self, name: str) -> "Address":
        """Of the part here. A case without segments or branches is one part, "channel"."""
        return Address(self.key() or name, name, tuple(number for _, number in self.entries))


TOP = Place()


class Address(NamedTuple):
    """The ways of naming one part."""

    path: str  # that of its keys, such as "segment.server.branch.2"
    name: str
    numbers: tuple[int, ...]  # of the entries on the path, counted from 1

    def is_at(self, path: str) -> bool:
        """Whether this path leads here. An entry on it may go by its name or by its number."""
        own, typed = self.path.split("."), path.split(".")
        if own == typed or len(own) != len(typed) or not self.numbers:
            return own == typed
        entries = zip(typed[1::2], own[1::2], self.numbers, strict=True)
        return own[::2] == typed[::2] and all(t in (name, str(n)) for t, name, n in entries)


def find_part(typed: object, addresses: Iterable[Address]) -> str:
    """The path of the part with this path, or with this name if no other has it."""
    known, text = list(addresses), str(typed).strip()
    found = [each.path for each in known if each.is_at(text)]
    found = found or [each.path for each in known if each.name == text]
    if len(found) == 1:
        return found[0]
    if found:
        paths = first_few(found, 4)
        raise InputError(f"{len(found)} parts are called {quoted(text)}. Give the path: {paths}.")
    paths = first_few((each.path for each in known), 8)
    hint = did_you_mean(text, [each.path if "." in text else each.name for each in known])
    raise InputError(f"There is no part {quoted(text)}.{hint or f' The parts are {paths}.'}")
