"""Deciding which columns to read, where a table offers several that fix the same thing."""

from collections.abc import Collection, Mapping

from tubesim.lab.names import COLUMNS, END_PRESSURES
from tubesim.quantities.errors import InputError
from tubesim.tables import headers
from tubesim.tables.choosing import Choice, Overrides, Wanted, offers, option, told_of
from tubesim.tables.matching import Matched, match_columns
from tubesim.tables.table import DataTable


class Picker:
    """Only what is picked is read, so a column that is not needed cannot be at fault."""

    def __init__(
        self,
        table: DataTable,
        overrides: Overrides,
        given: Collection[str] = (),
        known: Mapping[str, Wanted] = COLUMNS,
    ) -> None:
        self.table, self.given, self.known = table, given, known
        self.told = told_of(overrides, known)
        self.picked: dict[str, Wanted] = {}

    def is_told(self, name: str) -> bool:
        return self.told.get(name, "none").lower() != "none"

    def has(self, name: str) -> bool:
        if name in self.told:
            return self.is_told(name)
        return any(choice.suits(self.known[name]) for choice in self._offers(name))

    def pick(self, *alternatives: str, gaps: bool = True, required: bool = False) -> str | None:
        """One that the user gave or named, or else the first that the table has."""
        for name in alternatives:
            if name in self.given:
                return name
        # A column in the wrong unit comes last. Reading it says what is wrong with it.
        for test in (self.is_told, self.has, self._is_misread):
            for name in filter(test, alternatives):
                self.picked[name] = self.known[name]._replace(gaps=gaps, required=True)
                return name
        if required:
            raise self.absence(*alternatives)
        return None

    def absence(self, name: str, *alternatives: str, settable: bool = True) -> InputError:
        titles = [self.table.title(column) for column in self.table.columns]
        headers = ", ".join(f'"{title[:40]}"' for title in titles[:40]) + ", …" * (len(titles) > 40)
        also = f" (or {', '.join(alternatives)})" if alternatives else ""
        constant = f", or give one value for all rows with --set {name}=VALUE" * settable
        return InputError(
            f"{self.table.source}: no column gives {name}{also}. Name its column with "
            f'--column "{name}=HEADER"{constant}. The headers are {headers}.'
        )

    def refuse_unplaced_pressure(self) -> None:
        """Along a whole channel, it matters at which end a pressure was read."""
        if any(name in self.given or self.has(name) for name in END_PRESSURES):
            return
        for name in ("pressure", "saturation_temperature"):
            if name not in self.told and self.has(name):
                column = self._offers(name)[0].column
                raise InputError(
                    f"{self.table.source}: {column} could be at the inlet or at the outlet. Say "
                    f"which with {option(f'outlet_{name}', column)} or "
                    f"{option(f'inlet_{name}', column)}."
                )

    def read(self) -> Matched:
        if idle := [name for name in self.told if self.is_told(name) and name not in self.picked]:
            raise InputError(
                f"--column names {idle[0]}, which is not used here, or is fixed by another "
                "--column or --set. Leave one of them out."
            )
        told = {name: target for name, target in self.told.items() if name in self.picked}
        return match_columns(self.table, self.picked.values(), told)

    def _is_misread(self, name: str) -> bool:
        """A letter or two with another kind of unit is simply another quantity."""
        keys = (headers.key(choice.column.name) for choice in self._offers(name))
        return name not in self.told and any(len(key) > 2 or key == "dp" for key in keys)

    def _offers(self, name: str) -> list[Choice]:
        """Without the columns that the user has assigned, or that bear another known name."""
        rivals = [want for key, want in self.known.items() if key != name]
        return offers(self.table, self.known[name], rivals, self.told)
