"""From a table to SI arrays, with an account of how it was read and which rows were not."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tubesim.quantities.errors import InputError, counted, quoted
from tubesim.quantities.units import AmbiguousUnitError, convert, fits
from tubesim.tables.cells import MOST_LISTED, rows_named, spans
from tubesim.tables.choosing import Choice, Overrides, Wanted, choose, option
from tubesim.tables.numbers import RECALCULATE, UNSAVED, is_gap, is_overload
from tubesim.tables.table import DataTable

__all__ = ["Matched", "Skipped", "Wanted", "describe_skipped", "match_columns", "spans"]

# A column under its glossary name with no unit is SI, unless its values are so small that they
# look like bar, °C or kW/m². By SI unit, and whether the quantity is a difference.
_LEAST_CREDIBLE = {
    ("Pa", False): 25e3,
    ("Pa", True): 500,
    ("Pa/m", False): 200,
    ("K", False): 200,
    ("W/m2", False): 2e3,
    ("W/m2/K", False): 100,
    ("J/kg", False): 3e3,
}
_MOST_CREDIBLE = {"m": 0.1, "kg/s": 0.1, "m3/s": 1e-3}
_OVERLOADED = "a logger's code for an open sensor or an overload"
_MAY_BE_LONG = ("length", "position", "z")


class Skipped(NamedTuple):
    line: int
    reason: str


@dataclass(frozen=True)
class Matched:
    table: DataTable
    values: dict[str, np.ndarray]  # of the usable rows: floats in SI, or str
    rows: np.ndarray  # where the usable rows are in the table
    skipped: list[Skipped]
    choices: dict[str, Choice]
    overloads: dict[str, list[int]] = field(default_factory=dict)  # lines read as gaps, by quantity

    @property
    def lines(self) -> np.ndarray:
        return self.table.lines[self.rows]

    def account(self, notes: Iterable[str] = ()) -> str:
        """How each column was read, and which rows could not be used."""
        table = self.table
        header = f", header on {table.row_word} {table.header_line}" if table.header_line else ""
        lines = [f"{table.source}: {len(self.rows):,} of {len(table):,} rows used{header}"]
        width = max(map(len, self.choices), default=0)
        for name, (column, unit, _) in self.choices.items():
            lines.append(f"  {name:<{width}}  {column}{f', in {unit}' * (unit not in ('', '-'))}")
        used = {choice.column for choice in self.choices.values()}
        if rest := [quoted(table.title(column)) for column in table.columns if column not in used]:
            more = f" and {len(rest) - 8} more" if len(rest) > 8 else ""
            lines.append(f"  Not used: {', '.join(rest[:8])}{more}")
        lines += [f"  {note}" for note in (*table.notes, *notes)]
        for name, found in self.overloads.items():
            where = f"{self.choices[name].column}, {rows_named(found, table.row_word)}"
            lines.append(f"  No reading in {where}: {_OVERLOADED}")
        return "\n".join([*lines, *describe_skipped(self.skipped, table.row_word)])


def match_columns(
    table: DataTable, wanted: Iterable[Wanted], overrides: Overrides = None
) -> Matched:
    """Find the wanted quantities. An override reads `quantity=Header [unit]`, or names a letter."""
    by_name = {want.name: want for want in wanted}
    choices = choose(table, list(by_name.values()), overrides)
    reasons, values, overloads = dict(table.faults), {}, {}
    for name, choice in choices.items():
        want = by_name[name]
        if choice.column.fault:
            raise InputError(f"{table.source}: {choice.column} {choice.column.fault}.", key=name)
        if want.entry.unit:
            try:
                values[name], unit = _in_si(table, want, choice)
            except AmbiguousUnitError as error:
                raise error.within(f"{table.source}, {choice.column}", key=name) from None
            choices[name], absent = choice._replace(unit=unit), np.isnan(values[name])
        else:
            values[name] = table.texts(choice.column)
            absent = (values[name] == "") | (values[name] == UNSAVED)
            choices[name] = choice._replace(unit="")
        unusable, overloaded = _unusable(want, choice, absent)
        reasons = unusable | reasons
        if overloaded:
            overloads[name] = table.lines[overloaded].tolist()
    skipped = [Skipped(int(table.lines[row]), reasons[row]) for row in sorted(reasons)]
    rows = np.delete(np.arange(len(table)), list(reasons))
    if not len(rows):
        details = describe_skipped(skipped, table.row_word)[1:4]
        raise InputError("\n".join([f"{table.source}: no row can be used.", *details]))
    if reasons:
        for name in values:
            values[name] = values[name][rows]
    return Matched(table, values, rows, skipped, choices, overloads)


def describe_skipped(skipped: Iterable[Skipped], row_word: str = "line") -> list[str]:
    """A count, then a line of text for each reason, with the lines that it applies to."""
    by_reason: dict[str, list[int]] = {}
    for line, reason in skipped:
        by_reason.setdefault(reason, []).append(line)
    if not by_reason:
        return []
    count = sum(map(len, by_reason.values()))
    text = [f"  {counted(count, 'row')} cannot be used:"]
    groups = list(by_reason.items())
    if rest := sorted(line for _, lines in groups[MOST_LISTED:] for line in lines):
        groups[MOST_LISTED:] = [("other reasons", rest)]
    for reason, lines in groups:
        text.append(f"    {rows_named(lines, row_word)}: {reason}")
    return text


def _in_si(table: DataTable, want: Wanted, choice: Choice) -> tuple[np.ndarray, str]:
    """The column's values, NaN where a cell has none, and the unit that they were taken in."""
    typed, cell_units = table.numbers(choice.column)
    values, bare = convert(typed, choice.unit, want.entry), ~np.isnan(typed)
    for count, (unit, rows) in enumerate(cell_units.items()):
        known = count < 100 and fits(unit, want.entry)
        values[rows] = convert(typed[rows], unit, want.entry) if known else np.nan
        bare[rows] = False
    if choice.unit or want.entry.unit == "-":
        return values, choice.unit
    if not bare.any():
        return values, "the unit of each cell"
    named = choice.by_own_name and not cell_units and _credible(typed[bare], want)
    if not (table.in_memory or named):
        example = option(want.name, choice.column, want.entry.display.replace("°C", "C"))
        raise InputError(
            f"{table.source}: {choice.column} has no unit. "
            f"Put it in the header, or give it as in {example}."
        )
    return values, f"{want.entry.unit} (SI, as it names no unit)"


def _credible(values: np.ndarray, want: Wanted) -> bool:
    entry, usual = want.entry, np.median(np.abs(values))
    most = _MOST_CREDIBLE.get(entry.unit, np.inf)
    if entry.name.endswith(_MAY_BE_LONG):
        most = 10
    return bool(
        usual == 0 or _LEAST_CREDIBLE.get((entry.unit, entry.difference), 0) <= usual < most
    )


def _unusable(want: Wanted, choice: Choice, absent: np.ndarray) -> tuple[dict[int, str], list[int]]:
    """Why cells without a value spoil their rows; and the rows where an overload is only a gap."""
    column, reasons, overloaded = choice.column, {}, []
    rows = np.flatnonzero(absent)
    for row, cell in zip(rows.tolist(), map(str, column.cells[rows].tolist()), strict=True):
        if cell == UNSAVED:
            reasons[row] = f"{column} has a formula with no saved value. {RECALCULATE}"
        elif is_gap(cell):
            if not want.gaps:
                reasons[row] = f"{column} has no value"
        elif not is_overload(cell):
            reasons[row] = f"{quoted(cell)} in {column} is not a value of {want.name}"
        elif want.gaps:
            overloaded.append(row)
        else:
            reasons[row] = f"{column} has no reading, but {_OVERLOADED}"
    return reasons, overloaded
