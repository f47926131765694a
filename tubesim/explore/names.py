"""From the names by which a case refers to its parts to their identities, and back."""

from tubesim.case.places import TOP, Address, find_part
from tubesim.explore.parts import Entries, Part, parts_of
from tubesim.quantities.errors import InputError


class Names:
    """The names in one state of a case."""

    def __init__(self, entries: Entries) -> None:
        self.top, *listed = parts_of(entries)
        self.parts = {part.id: part for part in listed}
        self._addresses: dict[str, Address] = {
            part.id: part.place.address(part.name or f"{part.kind} {part.index + 1}")
            for part in listed
            if part.kind in ("segment", "branch")
        } or {self.top.channel_id: TOP.address("channel")}

    def of_kind(self, kind: str) -> list[Part]:
        return [part for part in self.parts.values() if part.kind == kind]

    def identity(self, name: str) -> str | None:
        """Of the one segment or branch with this name or path."""
        try:
            path = find_part(name, self._addresses.values())
        except InputError:
            return None
        return next(own for own, address in self._addresses.items() if address.path == path)

    def path(self, identity: str) -> str | None:
        return self._addresses[identity].path if identity in self._addresses else None

    def spelling(self, identity: str, as_path: bool = False) -> str | None:
        """The part's name if no other has it, and otherwise its path."""
        if (address := self._addresses.get(identity)) is None:
            return None
        return address.path if as_path or self.identity(address.name) != identity else address.name

    def limits(self) -> dict[str, str]:
        """The field of each limit, by the limit's address."""
        found: dict[str, str] = {}
        for field in self.top.entries.get("limits", ()):
            address = f"limits.{self.limit_identity(field)}"
            found[f"limits.{field}" if address in found else address] = field
        return found

    def limit_identity(self, field: str) -> str:
        """The field with identities for its names. One that names nothing is its own identity."""
        *steps, name = field.split(".")
        of_die: list[str] = []
        if steps[-2:-1] == ["die"]:
            steps, of_die = steps[:-2], steps[-2:]
        part = self.identity(".".join(steps)) if steps else ""
        if part is None:
            return field
        if of_die and len(dies := self._dies(of_die[1], part)) == 1:
            of_die = [dies[0].id]
            if dies[0].owner and dies[0].owner.is_channel:  # and not inherited by several branches
                part = ""
        elif of_die and not part and len(plates := self._with_block(of_die[1])) == 1:
            part = self.identity(plates[0].path or "channel")
        return ".".join(filter(None, (part, *of_die, name)))

    def limit_field(self, identity: str, as_path: bool = True) -> str | None:
        """The field of a limit with this identity, given or not. None if its part is gone."""
        if given := self.limits().get(f"limits.{identity}"):
            return given
        steps = identity.split(".")
        spelt: list[str | None] = []
        for step in steps:
            if (die := self.parts.get(step)) and die.kind == "dies" and die.owner:
                if not spelt and len(self._dies(die.name, "")) > 1:
                    spelt.append(die.owner.path)
                spelt += ["die", die.name]
            else:
                spelt.append(self.spelling(step, as_path) if step.startswith("#") else step)
        return None if None in spelt else ".".join(filter(None, spelt))

    def _with_block(self, name: str) -> list[Part]:
        """The channels whose floorplan has a block of this name."""
        return [
            part
            for part in (self.top, *self.parts.values())
            for block in part.entries.get("heating", {}).get("floorplan", ())
            if part.is_channel and block[0] == name
        ]

    def _dies(self, name: str, within: str) -> list[Part]:
        """Those of this name in the part with this identity, or anywhere if that is ""."""
        named = [die for die in self.of_kind("dies") if die.name == name]
        if within not in self.parts:
            return named
        inside = [die for die in named if any(each.id == within for each in die.lineage())]
        return inside or [die for die in named if die.owner is self.top]
