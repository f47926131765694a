"""Deciding which columns to read, where a table offers several that fix the same thing."""

from collections.abc import Collection, Mapping

from tubesim.lab.column_names import COLUMNS, END_PRESSURES
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError
from tubesim.tables import headers
from tubesim.tables.choosing import Choice, Overrides, Wanted, offers, option, told_of
from tubesim.tables.matching import Matched, match_columns
from tubesim.tables.table import DataTable


def assignment(name: str, header: str = "HEADER") -> str:
    """How the user assigns a column to a quantity, for a message."""
    return argument("columns", f"{name}={header}")


class ColumnPicker:
    """Only what is picked is read, so a column that is not needed cannot be at fault."""

    def __init__(
        self,
        table: DataTable,
        overrides: Overrides,
        given: Collection[str] = (),
        known: Mapping[str, Wanted] = COLUMNS,
    ) -> None:
        self.table, self.given, self.known = table, given, known
        self.assigned = told_of(overrides, known)
        self.picked: dict[str, Wanted] = {}

    def is_assigned(self, name: str) -> bool:
        return self.assigned.get(name, "none").lower() != "none"

    def has(self, name: str) -> bool:
        if name in self.assigned:
            return self.is_assigned(name)
        return any(choice.suits(self.known[name]) for choice in self.columns_for(name))

    def pick(self, *alternatives: str, gaps: bool = True, required: bool = False) -> str | None:
        """Choose the alternative that the user gave or assigned, or else the first in the table."""
        for name in alternatives:
            if name in self.given:
                return name
        # A column in the wrong unit comes last. Reading it says what is wrong with it.
        for test in (self.is_assigned, self.has, self._has_in_a_wrong_unit):
            for name in filter(test, alternatives):
                self.picked[name] = self.known[name]._replace(gaps=gaps, required=True)
                return name
        if required:
            raise self.absence(*alternatives)
        return None

    def absence(self, name: str, *alternatives: str, settable: bool = True) -> InputError:
        """The error for a quantity that no column gives."""
        also = f" (or {', '.join(alternatives)})" if alternatives else ""
        constant = (
            f", or give one value for all rows with {argument(name, 'VALUE')}" if settable else ""
        )
        return InputError(
            f"{self.table.source}: no column gives {name}{also}. Name its column with "
            f"{assignment(name)}{constant}. {self.table.headers_found()}."
        )

    def refuse_unplaced_pressure(self) -> None:
        """Refuse a bare "pressure": along a whole channel, it matters at which end it was read."""
        if any(name in self.given or self.has(name) for name in END_PRESSURES):
            return
        for name in ("pressure", "saturation_temperature"):
            if name not in self.assigned and self.has(name):
                column = self.columns_for(name)[0].column
                raise InputError(
                    f"{self.table.source}: {column} could be at the inlet or at the outlet. Say "
                    f"which with {option(f'outlet_{name}', column)} or "
                    f"{option(f'inlet_{name}', column)}."
                )

    def read(self) -> Matched:
        """Convert the picked columns to SI."""
        if idle := [
            name for name in self.assigned if self.is_assigned(name) and name not in self.picked
        ]:
            raise InputError(
                f"A column is assigned to {idle[0]}, which is not used here, or is fixed by "
                "another column or a given value. Leave one of them out.",
                key=idle[0],
            )
        told = {name: target for name, target in self.assigned.items() if name in self.picked}
        return match_columns(self.table, self.picked.values(), told)

    def _has_in_a_wrong_unit(self, name: str) -> bool:
        """Whether a column has this name but another unit. A symbol such as Q or q may."""
        keys = (headers.key(choice.column.name) for choice in self.columns_for(name))
        return name not in self.assigned and any(len(key) > 2 or key == "dp" for key in keys)

    def columns_for(self, name: str) -> list[Choice]:
        """The columns named like this quantity, but for those assigned or named as another."""
        rivals = [want for key, want in self.known.items() if key != name]
        return offers(self.table, self.known[name], rivals, self.assigned)
