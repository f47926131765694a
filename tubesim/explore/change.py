"""A draft in the middle of an edit."""

from tubesim.case import Case
from tubesim.explore.draft import Draft
from tubesim.explore.files import PageReader
from tubesim.explore.parts import copied, identify, prune
from tubesim.explore.slots import Slot, slot_at


class Change:
    """A copy of a draft to alter, with what the user must be told about it."""

    def __init__(self, before: Draft, reader: PageReader) -> None:
        self.before, self.reader = before, reader
        self.entries, self.pending = copied(before.entries), dict(before.pending)
        self.notices: list[str] = []  # of whatever changes beside what was asked for
        self.copies: dict[str, str] = {}  # the identity of each copy, by that of its original
        self.shown = ""  # the address of what the page is to bring into view

    def slot(self, address: str) -> Slot:
        return slot_at(self.entries, address)

    def case(self) -> Case:
        """As it stands now, with each value read but not checked as a whole."""
        return self.reader.read(copied(self.entries, with_ids=False))

    def draft(self) -> Draft:
        identify(self.entries)
        prune(self.entries)
        return Draft(copied(self.entries), self.case(), dict(self.pending))
