"""Where in a case a key stands, for messages."""

from typing import NamedTuple


class Place(NamedTuple):
    prefix: str = ""  # the dotted key so far, with its last dot
    numbers: str = ""  # such as "branch 1, segment 2"

    def within(self, table: str) -> "Place":
        return Place(f"{self.prefix}{table}.", self.numbers)

    def entry(self, kind: str, number: int, name: str | None) -> "Place":
        """The place of a segment or a branch."""
        counted = f"{self.numbers}, {kind} {number}" if self.numbers else f"{kind} {number}"
        return Place(f"{self.prefix}{kind}.{name or number}.", counted)

    def key(self, name: str = "") -> str:
        return (self.prefix + name).rstrip(".")

    def label(self, name: str = "") -> str:
        """The key, with the number of its segment or branch."""
        return self.key(name) + (f" ({self.numbers})" if self.numbers else "")


TOP = Place()
