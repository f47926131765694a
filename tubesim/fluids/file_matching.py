"""Which column of a fluid file holds which property, and its values in SI."""

import re
from dataclasses import replace

import numpy as np

from tubesim.fluids import file_columns
from tubesim.fluids.file_columns import PRIMARY, SUBSTITUTES, Column
from tubesim.quantities.errors import InputError, quoted
from tubesim.quantities.units import fits
from tubesim.tables.choosing import Choice, offers
from tubesim.tables.matching import Matched, Wanted, match_columns
from tubesim.tables.table import DataTable

_ONE_COLUMN_EACH = "Give each property one column, with its unit in the header, as in"


def match_properties(table: DataTable) -> Matched:
    """Every property that the table has a column for.

    Values in molar units are as for a molar mass of 1 g/mol; `is_molar` tells which those are.
    """
    wanted = {
        c.name: Wanted(c.name, c.other_names(), c.quantity, gaps=True) for c in file_columns.ALL
    }
    chosen: dict[str, Choice] = {}

    def choose(*columns: Column) -> None:
        for column in columns:
            found = offers(table, wanted[column.name], list(wanted.values()), {})
            if choice := _only_choice(table, column, found):
                chosen[column.name] = choice

    choose(file_columns.BUBBLE_PRESSURE)
    if chosen:
        raise InputError(
            f"{_header_place(table)}: the liquid and the vapour of a row are at two pressures. "
            "Tabulate a blend by pressure, with its bubble and dew temperatures in each row."
        )
    choose(*PRIMARY)
    for name, substitutes in SUBSTITUTES.items():
        if name not in chosen:
            choose(*substitutes)
    # The columns go to `match_columns` with nothing left to ask, since a fluid file has no option
    # with which to answer.
    targets = {
        name: f"${choice.column.letter} [{_by_mass(choice.unit, name) or wanted[name].entry.unit}]"
        for name, choice in chosen.items()
    }
    matched = match_columns(table, [wanted[name] for name in chosen], targets)
    as_typed = {
        name: c._replace(unit=chosen[name].unit or c.unit) for name, c in matched.choices.items()
    }
    return replace(matched, choices=as_typed)


def is_molar(unit: str, name: str) -> bool:
    return "mol" in unit and name != "molar_mass"


def _header_place(table: DataTable) -> str:
    line = f", {table.row_word} {table.header_line}" if table.header_line else ""
    return f"{table.source}{line}"


def _only_choice(table: DataTable, column: Column, found: list[Choice]) -> Choice | None:
    """The one of these columns that holds the property. A doubt is refused."""
    suited = [one for one in found if fits(_by_mass(one.unit, column.name), column.quantity)]
    best = [one for one in suited if one.by_own_name] or suited
    # A letter or two with another kind of unit is simply another quantity.
    misfits = [one for one in found if len(one.column.name) > 2]
    if len(best) > 1:
        problem = f"the {column.label} could be {' or '.join(str(one.column) for one in best[:5])}"
    elif best and _lacks_unit(table, column, best[0]):
        problem = f"{best[0].column} has no unit"
    elif not best and misfits:
        unit = quoted(misfits[0].unit)
        problem = f"{misfits[0].column} is in {unit}, which is not a unit of {column.label}"
    else:
        return best[0] if best else None
    raise InputError(f"{_header_place(table)}: {problem}. {_ONE_COLUMN_EACH} {column.header}.")


def _lacks_unit(table: DataTable, column: Column, choice: Choice) -> bool:
    """Cells may carry their own units, and bare numbers under the property's own name are SI."""
    if choice.unit or column.quantity.unit == "-":
        return False
    values, cell_units = table.numbers(choice.column)
    bare = np.count_nonzero(~np.isnan(values)) - sum(map(len, cell_units.values()))
    return bool(bare > 0 and (cell_units or not choice.by_own_name))


def _by_mass(unit: str, name: str) -> str:
    """A property program's unit in a spelling that `convert` reads, with grams for moles."""
    unit = re.sub(r"lb_([mf])", r"lb\1", unit)  # EES
    if name == "sigma":
        return re.sub(r"^lb/", "lbf/", unit)  # the WebBook
    if name == "molar_mass":
        return re.sub(r"lbm?/lb-?mole?", "g/mol", unit)
    return re.sub("mole?", "g", re.sub("lb-?mole?", "lb", unit))
