"""Which column holds which quantity, and in what unit. Nothing doubtful is guessed."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from tubesim.quantities import glossary
from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean, quoted
from tubesim.quantities.glossary import Quantity
from tubesim.quantities.units import fits
from tubesim.tables import headers
from tubesim.tables.table import Column, DataTable

Overrides = Mapping[str, str] | Iterable[str] | None


class Wanted(NamedTuple):
    name: str
    usual: Sequence[str] = ()  # other names that its column goes by
    quantity: str | Quantity | None = None  # if `name` is not in the glossary
    required: bool = False
    gaps: bool = False  # an empty cell gives NaN or "", and leaves its row usable

    @property
    def entry(self) -> Quantity:
        return glossary.quantity(self.quantity or self.name)


class Choice(NamedTuple):
    column: Column
    unit: str
    by_own_name: bool = False

    def suits(self, wanted: Wanted) -> bool:
        return not wanted.entry.unit or fits(self.unit, wanted.entry)


def choose(table: DataTable, wanted: Sequence[Wanted], overrides: Overrides) -> dict[str, Choice]:
    by_name = {want.name: want for want in wanted}
    told = told_of(overrides, by_name)
    chosen = {
        name: _pointed_at(table, by_name[name], target)
        for name, target in told.items()
        if target.lower() != "none"
    }
    taken = {choice.column for choice in chosen.values()}
    free = [c for c in table.columns if c not in taken and _is_filled(c)]
    spellings = {column: list(_spellings(column)) for column in free}
    named = {w.name: _called(w, spellings) for w in wanted if w.name not in told}
    suited = {name: [c for c in found if c.suits(by_name[name])] for name, found in named.items()}
    owned = {c.column for found in suited.values() for c in found if c.by_own_name}
    for name, found in suited.items():
        best = [c for c in found if c.by_own_name] or [c for c in found if c.column not in owned]
        if best:
            chosen[name] = _unrivalled(table, name, best, chosen)
    taken = {choice.column for choice in chosen.values()}
    for want in wanted:
        if want.name not in chosen:
            _check_absence(
                table, want, [c for c in named.get(want.name, []) if c.column not in taken]
            )
    return {name: chosen[name] for name in by_name if name in chosen}


def option(name: str, column: Column, unit: str = "") -> str:
    """The argument that takes a quantity from this column."""
    return argument("columns", f"{name}=${column.letter}" + (f" [{unit}]" if unit else ""))


def offers(
    table: DataTable, want: Wanted, rivals: Sequence[Wanted], told: Mapping[str, str]
) -> list[Choice]:
    """The columns named like this quantity, but for those that are plainly a rival's."""
    taken = {
        _pointed_at(table, rival, told[rival.name]).column
        for rival in rivals
        if told.get(rival.name, "none").lower() != "none"
    }
    spellings = {
        column: list(_spellings(column)) for column in table.columns if column not in taken
    }
    found = [choice for choice in _called(want, spellings) if _is_filled(choice.column)]
    own = {choice.column: spellings[choice.column] for choice in found if not choice.by_own_name}
    owned = {
        c.column for r in rivals if own for c in _called(r, own) if c.by_own_name and c.suits(r)
    }
    return [choice for choice in found if choice.column not in owned]


def columns_called(table: DataTable, name: str) -> list[Column]:
    """Those with this header, or else the one with this letter."""
    by_letter = [c for c in table.columns if c.letter == name.removeprefix("$").upper()]
    return ([] if name.startswith("$") else _headed(table, name)) or by_letter


def _is_filled(column: Column) -> bool:
    return not column.is_text or bool((column.cells != "").any())


def told_of(overrides: Overrides, wanted: Mapping[str, Wanted]) -> dict[str, str]:
    """What each override points at, by quantity."""
    if isinstance(overrides, Mapping):
        overrides = [f"{name}={target}" for name, target in overrides.items()]
    by_key = {headers.key(name): name for name in wanted}
    told: dict[str, str] = {}
    columns = argument("columns")
    for text in [overrides] if isinstance(overrides, str) else overrides or []:
        typed, _, target = (part.strip() for part in text.partition("="))
        name = typed if typed in wanted else by_key.get(headers.key(typed))
        if not target:
            raise InputError(f"{quoted(text)} in {columns} must have the form QUANTITY=HEADER.")
        if name is None:
            hint = did_you_mean(typed, wanted) or f" It can name {', '.join(wanted)}."
            raise InputError(f"{columns} names {quoted(typed)}, which is not read here.{hint}")
        if name in told:
            raise InputError(f"{columns} gives {name} twice. Keep one.")
        told[name] = target
    return told


def _spellings(column: Column) -> Iterator[tuple[str, str]]:
    """The names that a column may be meant to have, each with the unit that is then left."""
    for name in (column.name, *column.aliases):
        yield headers.key(name), column.unit
    for name, unit in headers.suffix_readings(column.name):
        stated = column.unit.strip("-")
        if not stated or headers.key(unit) == headers.key(stated):
            yield headers.key(name), stated or unit
    if aside := re.fullmatch(r"(.+?) ?\((.+)\)", column.name):
        # "P (torr)" is a pressure in a rare unit; "P (inlet)" then suits nothing.
        yield headers.key(aside[1]), aside[2]


def _called(want: Wanted, spellings: Mapping[Column, list[tuple[str, str]]]) -> list[Choice]:
    own = headers.key(want.name)
    keys = {own, *map(headers.key, want.usual)} - {""}
    found = []
    for column, spelled in spellings.items():
        # A text column has no unit to leave over: "fluid_s" is not "fluid".
        readings = spelled if want.entry.unit else spelled[:1]
        choices = [Choice(column, unit, name == own) for name, unit in readings if name in keys]
        stated = choices if column.unit else [c for c in choices if c.by_own_name]
        found += ([c for c in choices if c.suits(want)] or stated)[:1]
    return found


def _unrivalled(
    table: DataTable, name: str, best: list[Choice], chosen: dict[str, Choice]
) -> Choice:
    column = best[0].column
    if len(best) > 1:
        raise InputError(
            f"{table.source}: {name} could be {' or '.join(str(c.column) for c in best[:5])}. "
            f"Choose one, as in {option(name, column)}."
        )
    for rival, choice in chosen.items():
        if choice.column is column:
            raise InputError(
                f"{table.source}: {column} could be {rival} or {name}. "
                f"Say which, as in {option(name, column)}."
            )
    return best[0]


def _check_absence(table: DataTable, want: Wanted, unsuited: list[Choice]) -> None:
    for choice in unsuited:
        # A letter or two with another kind of unit is simply another quantity: Q [W], q [W/m2].
        if want.required or len(choice.column.name) > 2:
            needed = want.required and not want.gaps
            none = argument("columns", f"{want.name}=none")
            without = "" if needed else f", or do without it with {none}"
            raise InputError(f"{_wrong_unit(table, want, choice)}{without}.")
    if want.required:
        raise InputError(
            f"{table.source}: no column gives {want.name}. {table.headers_found()}. "
            f"Name its column with {argument('columns', f'{want.name}=HEADER')}, or by its letter.",
            key=want.name,
        )


def _wrong_unit(table: DataTable, want: Wanted, choice: Choice) -> str:
    return (
        f"{table.source}: {choice.column} is in {quoted(choice.unit)}, which is not a unit of "
        f"{want.name}. Give its unit, as in {option(want.name, choice.column, want.entry.unit)}"
    )


def _pointed_at(table: DataTable, want: Wanted, target: str) -> Choice:
    """The column that an override names: by its header if that suits, else by its letter."""
    whole = headers.tidied(target)
    exact = [column for column in table.columns if column.header == whole]
    name, unit = (whole, "") if exact else headers.name_and_unit(whole)
    by_header = exact or ([] if name.startswith("$") else _headed(table, name))
    by_letter = [
        column for column in table.columns if column.letter == name.removeprefix("$").upper()
    ]
    options = [[_with_unit(c, want) for c in columns] for columns in (by_header, by_letter)]
    suited = ([choice for choice in found if choice.suits(want)] for found in options)
    found = next(filter(None, [*suited, *options]), [])
    if not found:
        hint = did_you_mean(name, (column.header for column in table.columns))
        raise InputError(
            f"{table.source}: there is no column {quoted(name)} for {want.name}.{hint}"
        )
    choice = _unrivalled(table, want.name, found, {})
    choice = choice._replace(unit=unit or choice.unit)
    if not choice.suits(want):
        raise InputError(f"{_wrong_unit(table, want, choice)}.")
    return choice


def _headed(table: DataTable, name: str) -> list[Column]:
    loose = headers.key(name)
    return [c for c in table.columns if name in (c.header, c.name, *c.aliases)] or [
        c for c in table.columns if loose and loose in (headers.key(c.header), headers.key(c.name))
    ]


def _with_unit(column: Column, want: Wanted) -> Choice:
    own = headers.key(want.name)
    choices = [Choice(column, unit, name == own) for name, unit in _spellings(column)]
    return next((choice for choice in choices if choice.unit and choice.suits(want)), choices[0])
