"""One column of a table of runs, as the values of a key. A bad cell spoils only its own row."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tubesim.case import Case, describe_key, parse_setting
from tubesim.case.editing import KeyInfo, replaces
from tubesim.quantities.errors import InputError
from tubesim.quantities.units import fits
from tubesim.studies.sweep.varied import Varied, column_name, implausible, label, takes_numbers
from tubesim.tables import headers
from tubesim.tables.cells import letter
from tubesim.tables.choosing import Wanted, choose
from tubesim.tables.matching import match_columns
from tubesim.tables.numbers import RECALCULATE, UNSAVED
from tubesim.tables.reading import read_table
from tubesim.tables.table import Column, DataTable


@dataclass
class Source:
    """A file as the reader gives it, or a DataFrame, of which only the keys need reading."""

    name: str
    titles: list[str]
    table: DataTable | None
    frame: Any
    decimal: str | None

    def __len__(self) -> int:
        return len(self.frame if self.table is None else self.table)

    def series(self, place: int) -> pd.Series:
        unique = self.frame.columns.is_unique
        return self.frame[self.frame.columns[place]] if unique else self.frame.iloc[:, place]

    def as_given(self, places: list[int]) -> pd.DataFrame:
        if self.table is None:
            return self.frame.take(places, axis="columns")
        columns = {place: self.table.as_given(self.table.columns[place]) for place in places}
        return pd.DataFrame(columns).set_axis([self.titles[p] for p in places], axis="columns")

    def read(self, place: int) -> tuple[DataTable, Column]:
        if self.table is not None:
            return self.table, self.table.columns[place]
        table = read_table({self.titles[place]: self.series(place).array}, decimal=self.decimal)
        column = replace(table.columns[0], letter=letter(place))
        return replace(table, columns=(column,)), column


def read_column(case: Case, source: Source, key: str, target: int | str) -> tuple[int, Varied]:
    """The column at this place, or the one that the user points to; and its place."""
    info, unit = describe_key(case, key), ""
    if isinstance(target, str):
        info = describe_key(case, key, f"1 {headers.name_and_unit(target)[1]}")
        table = source.table or read_table(source.frame.head(0))
        choice = choose(table, [_wanted(key, info)], {key: target})[key]
        target, unit = table.columns.index(choice.column), choice.unit
    is_si = source.table is None and not unit and source.titles[target] == key
    if not takes_numbers(info):
        varied = _options(source, target, key, info)
    elif is_si and (series := source.series(target)).dtype.kind in "iuf":
        values = series.to_numpy(float)
        varied = Varied(key, info, values, refusals=implausible(case, info, values))
    else:
        varied = _numbers(case, source, target, key, unit)
    if source.table is not None:
        varied.refusals |= {
            row: f"{why[0].upper()}{why[1:]}." for row, why in source.table.faults.items()
        }
    return target, varied


def _wanted(key: str, info: KeyInfo) -> Wanted:
    quantity = info.quantity or "name"
    return Wanted(key, quantity=quantity, gaps=True)


def _numbers(case: Case, source: Source, place: int, key: str, unit: str) -> Varied:
    table, column = source.read(place)
    first = next(filter(None, column.cells[:100].tolist()), "")
    stated = unit or column.unit
    info = describe_key(case, key, f"1 {stated}" if stated else first)
    target = f"${column.letter}" + (f" [{unit}]" if unit else "")
    values = np.full(len(table), np.nan)
    if not len(table):
        return Varied(column_name(key, info), info, values)
    matched = match_columns(table, [_wanted(key, info)], {key: target})
    values[matched.rows] = matched.values[key]
    spoilt = np.delete(np.arange(len(table)), matched.rows).tolist()
    refusals = {row: f"{why}." for row, (_, why) in zip(spoilt, matched.skipped, strict=True)}
    if not fits(matched.choices[key].unit, info.quantity):  # so it is the reader's word for SI
        bare = values.copy()
        for rows in table.numbers(column).units.values():
            bare[rows] = np.nan
        refusals |= implausible(case, info, bare)
    return Varied(column_name(key, info), info, values, refusals=refusals)


def _options(source: Source, place: int, key: str, info: KeyInfo) -> Varied:
    if source.table is None:
        cells = source.series(place).array
    else:
        cells = source.table.texts(source.table.columns[place])
    try:
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:  # mappings or lists
        codes, _ = pd.factorize(np.array([label(cell) for cell in cells], object))
        distinct = [cells[row] for row in np.unique(codes, return_index=True)[1]]
    options = list(distinct)
    refusals: dict[int, str] = {}
    for code, option in enumerate(options):
        if isinstance(option, str):
            try:
                if option == UNSAVED:
                    raise InputError(f"{key} is a formula with no saved value. {RECALCULATE}.")
                options[code] = parse_setting(f"{key}={option}")[1]
            except InputError as error:
                refusals |= dict.fromkeys(np.flatnonzero(codes == code).tolist(), str(error))
        elif pd.api.types.is_scalar(option) and pd.isna(option):
            options[code] = None
    return Varied(column_name(key, info), info, codes, options, refusals)


def settle_gaps(case: Case, columns: list[Varied]) -> None:
    """An empty cell spoils its row, unless another cell of the row takes the key's place."""
    empty = [_empty(column) for column in columns]
    for column, gaps in zip(columns, empty, strict=True):
        if not gaps.any():
            continue
        excused = np.zeros(len(gaps), bool)
        for other, absent in zip(columns, empty, strict=True):
            options = other.options or [1.0]
            ousts = np.array([replaces(case, other.info.key, o, column.info.key) for o in options])
            excused |= ~absent & ousts[np.asarray(other.values) if other.options else 0]
        for row in np.flatnonzero(gaps & ~excused).tolist():
            column.refusals.setdefault(row, f"{column.name} has no value in this row.")
        if (gaps & excused).any():
            column.gaps = gaps & excused


def _empty(column: Varied) -> np.ndarray:
    values = np.asarray(column.values)
    if column.options is None:
        return np.isnan(values)
    return np.array([option is None for option in column.options], bool)[values]
