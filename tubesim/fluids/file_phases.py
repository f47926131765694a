"""A fluid file that gives each phase a table of its own, on two sheets or one below the other.

The headers then say only "Density". A column "Phase", or the sheet's name, says whose it is.
"""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tubesim.fluids import file_columns
from tubesim.fluids.file_layout import FileTable, known_names, read_property_table
from tubesim.fluids.file_name import MOST_FILE_BYTES, FluidFile
from tubesim.quantities.errors import InputError
from tubesim.tables import headers
from tubesim.tables.reading import XLSX, content_of, naming
from tubesim.tables.table import Column, DataTable
from tubesim.tables.workbook import sheets_with_data, title_of_sheet

PHASES = ("liquid", "vapour")
_PHASE = re.compile(r"(?<![a-z])(?:(liq)(?:uid)?|vap(?:ou?r)?|gas)(?![a-z])", re.IGNORECASE)


def read_property_tables(file: FluidFile) -> list[FileTable]:
    """The file's one table, or its liquid's and then its vapour's."""
    sheet, _ = file.sheet_and_decimal()
    if pair := _sheets_of_phases(file, sheet):
        return pair
    found = read_property_table(file, sheet)
    phases = _phases_of_rows(found.table)
    if not set(PHASES) <= set(phases):
        return [found]
    # A row of no phase goes with the liquid, where it is refused if it holds anything amiss.
    is_used = ~np.isin(np.arange(len(phases)), list(found.table.faults)) | (phases != "")
    rows = (is_used & (phases != "vapour"), phases == "vapour")
    return [
        found._replace(table=_of_phase(found.table.only(np.flatnonzero(own)), phase))
        for own, phase in zip(rows, PHASES, strict=True)
    ]


def _sheets_of_phases(file: FluidFile, sheet: str | None) -> list[FileTable]:
    """The liquid's sheet and the vapour's, of which `sheet` may be one; or nothing."""
    with naming(file.path):
        content = content_of(file.path, MOST_FILE_BYTES)
        titles = sheets_with_data(content) if content.startswith(XLSX) else []
    pair = titles if len(titles) == 2 else [title for title in titles if _phase_in(title)]
    if sheet is not None and pair:
        with naming(file.path):
            chosen = title_of_sheet(content, sheet)
        if len(pair) > 2:  # of several fluids
            pair = [title for title in pair if _without_phase(title) == _without_phase(chosen)]
        if chosen not in pair or _has_latent_heat(read_property_table(file, chosen).table):
            return []
    by_phase = {}
    if len(pair) == 2:
        for title in pair:
            if phase := _phase_in(title):
                by_phase[phase] = read_property_table(file, title)
                continue
            with suppress(InputError):  # it may be any other sheet
                found = read_property_table(file, title)
                if len(phases := set(_phases_of_rows(found.table))) == 1:
                    by_phase[phases.pop()] = found
    if by_phase.keys() != set(PHASES):
        return []
    return [by_phase[p]._replace(table=_of_phase(by_phase[p].table, p)) for p in PHASES]


def _phase_in(text: str) -> str:
    """The one of `PHASES` that the text names, or ""."""
    named = {PHASES[0] if found[1] else PHASES[1] for found in _PHASE.finditer(text)}
    return named.pop() if len(named) == 1 else ""


def _without_phase(title: str) -> str:
    return headers.key(_PHASE.sub("", title))


def _phases_of_rows(table: DataTable) -> np.ndarray:
    for column in table.columns:
        if headers.key(column.name) in ("phase", "state"):
            return np.array([_phase_in(cell) for cell in table.texts(column)])
    return np.full(len(table), "")


def _has_latent_heat(table: DataTable) -> bool:
    """Whether the table stands alone: it has the latent heat, or the enthalpies of both phases."""
    found = {headers.key(column.name) for column in table.columns}
    given = {
        column.name
        for column in file_columns.ALL
        if found.intersection(map(headers.key, (column.name, *column.other_names())))
    }
    return "h_lv" in given or {"h_l", "h_v"} <= given


def _of_phase(table: DataTable, phase: str) -> DataTable:
    """The table with the phase in the name of each property that needs one."""

    def named(column: Column) -> Column:
        # A unit that is not of the everyday kind is still part of the name.
        aside = re.fullmatch(r"(.+?) ?\((.+)\)", column.name)
        name, unit = (column.name, column.unit) if column.unit or not aside else aside.groups()
        is_known = headers.key(name) in known_names()
        if is_known or headers.key(f"{name} {phase}") not in known_names():
            return column
        return replace(column, name=f"{name} {phase}", unit=unit)

    return replace(table, columns=tuple(map(named, table.columns)))
