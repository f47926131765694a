"""A fluid file as a table with one name and one unit for each column.

Property programs spread these over the header in their own ways:

    NIST's WebBook   "Density (l, kg/m3)"
    REFPROP          "Liquid" above "Density" above "(kg/m³)", in tabs or in fixed widths
    EES              "rho_f[i]" above "[kg/m^3]"
    a data sheet     "Density [kg/m3]", across both "rho_l" and "rho_g"
"""

import re
from bisect import bisect_right
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from tubesim.fluids import file_columns
from tubesim.fluids.file_name import MOST_FILE_BYTES, FluidFile
from tubesim.quantities.errors import InputError
from tubesim.quantities.spelling import resembles_unit, same_unit
from tubesim.tables import headers
from tubesim.tables.assembly import from_cells
from tubesim.tables.cells import TEXT, Cells, gathered, index_of
from tubesim.tables.delimited import text_lines
from tubesim.tables.layout import find_layout
from tubesim.tables.numbers import is_number
from tubesim.tables.reading import cells_of, content_of, naming, read_table
from tubesim.tables.table import Column, DataTable

_MOST_HEADER_ROWS = 3
_PHASE_AND_UNIT = re.compile(r"(.+?) ?\(([lv]), ?(.+)\)", re.IGNORECASE)
_PHASE = re.compile(r"(?:sat(?:\.|urated)? )?(liquid|vapou?r|gas)(?: phase)?\b ?", re.IGNORECASE)
_BRACKETED_UNITS = re.compile(r" *(?:\([^()]*\) *){5,}")
_NAME_AND_VALUE = re.compile(r"[# ]*(\D{1,60}?)[ :=,]+([-+]?\.?\d.{0,40})")
_SYMBOLS = ("Cp", "cp", "k", "h", "v")  # which could be taken for units
_NO_VALUE = ("undefined", "infinite")  # the WebBook's and REFPROP's, as at the critical point


class ConstantLine(NamedTuple):
    """A line of its own for a constant, such as "Molar mass = 102.03 g/mol"."""

    name: str
    value: str  # as typed, with its unit
    line: int


class FileTable(NamedTuple):
    table: DataTable
    constants: list[ConstantLine]


def read_property_table(file: FluidFile, sheet: str | None) -> FileTable:
    """The file's table, with each header that is understood reduced to a name and a unit."""
    _, decimal = file.sheet_and_decimal()
    with naming(file.path):
        content = content_of(file.path, MOST_FILE_BYTES)
    if content.startswith(b"PAR1"):
        return FileTable(read_table(file.path, sheet=sheet, decimal=decimal), [])
    with naming(file.path):
        cells, source = cells_of(content, file.path, sheet)
        if cells.separator == " ":
            cells = _fixed_width(content) or cells
        cells, constants = _without_constant_lines(cells)
        header, data = _header_rows(cells)
        layout = find_layout(cells)._replace(data=data)
        table = from_cells(cells, layout, source, decimal)
        if not len(table):
            raise InputError("there are no rows below the header.")
    columns, spanning = [], [""] * len(header)
    for column in table.columns:
        stack = [row[index_of(column.letter)] for row in header]
        # A heading that spans several columns is stored in the first of them.
        spanning = [own or left for own, left in zip(stack, spanning, strict=True)]
        columns.append(_without_words_for_gaps(_renamed(column, stack, spanning[:-1])))
    return FileTable(replace(table, columns=tuple(columns)), constants)


def _fixed_width(content: bytes) -> Cells | None:
    """The cells as REFPROP saves them. Names hold blanks, so the units mark the columns' starts."""
    numbered = enumerate(text_lines(content), 1)
    lines = {number: line.rstrip("\n") for number, line in numbered if line.strip(" -=\t\n")}
    units = next((n for n, line in lines.items() if _BRACKETED_UNITS.fullmatch(line)), None)
    if units is None:
        return None
    starts = [unit.start() for unit in re.finditer(r"\(", lines[units])]
    header = [n for n in lines if n <= units and not re.search(r"\s\d", lines[n])]
    rows = []
    for number, line in lines.items():
        cells = line.split() if number > units else [line]
        if number in header[-_MOST_HEADER_ROWS:]:
            cells = [""] * len(starts)
            for word in re.finditer(r"\S+", line):
                place = max(bisect_right(starts, (word.start() + word.end()) // 2) - 1, 0)
                cells[place] = f"{cells[place]} {word[0]}".strip()
        rows.append((number, cells))
    return gathered(rows, " ")


def _without_constant_lines(cells: Cells) -> tuple[Cells, list[ConstantLine]]:
    names = {
        headers.key(n): c.name for c in file_columns.CONSTANTS for n in (c.name, *c.other_names())
    }
    found, kept = [], np.ones(len(cells.lines), bool)
    for index, row in enumerate(cells.text.tolist()):
        # A comma that split a decimal number is put back.
        text = ("," if cells.separator == "," else " ").join(filter(None, row))
        if match := _NAME_AND_VALUE.fullmatch(re.sub(r",(?!\d)", " ", text)):
            name, unit = headers.name_and_unit(match[1])
            if headers.key(name) in names:
                value, kept[index] = f"{match[2]} {unit}".strip(), False
                found.append(ConstantLine(names[headers.key(name)], value, int(cells.lines[index])))
    if not kept.any():
        raise InputError("it has constants, and no table of properties.")
    by_row = {name: getattr(cells, name) for name in ("text", "lines", "lengths", "stored")}
    return replace(cells, **{n: v[kept] for n, v in by_row.items() if v is not None}), found


def _header_rows(cells: Cells) -> tuple[list[list[str]], int]:
    """The rows of the header from the top, and the index of the first row below them."""
    rows, layout = cells.text.tolist(), find_layout(cells)
    if layout.header is None:
        return [], layout.data

    def is_heading(index: int) -> bool:
        row = rows[index]
        is_remark = row[0].startswith(("#", "//"))
        return sum(map(bool, row)) > 1 and not is_remark and not any(map(is_number, row))

    top, data = layout.header, layout.data
    while data - top < _MOST_HEADER_ROWS and data < len(rows) and is_heading(data):
        data += 1
    while data - top < _MOST_HEADER_ROWS and top > 0 and is_heading(top - 1):
        top -= 1
    return rows[top:data], data


@cache
def known_names() -> set[str]:
    """Every header that is understood, in the form of `headers.key`."""
    return {headers.key(n) for one in file_columns.ALL for n in (one.name, *one.other_names())}


def _renamed(column: Column, stack: list[str], spanning: list[str]) -> Column:
    """The column under the first known name that its header's rows make, or else as it is."""
    own = [_name_and_unit(cell) for cell in reversed(stack) if cell]
    shared = [_name_and_unit(cell) for cell in reversed(spanning) if cell and cell not in stack]
    names = [name for name, _ in own if name]
    candidates = [" ".join(reversed(names)), " ".join(reversed(names[:2])), *names[:1]]
    candidates += [f"{heading} {name}" for heading, _ in shared for name in names[:1]]
    # A bare phase says what the heading above is of, so that heading alone is not this column.
    if not (names and _PHASE.fullmatch(names[0])):
        candidates += names[1:]
    name = next((name for name in candidates if headers.key(name) in known_names()), None)
    if name is None:
        return column
    units = [unit for _, unit in own if unit.strip("-")]
    units[1:] = [unit for unit in units[1:] if not same_unit(unit, units[0])]
    # Two units suit no quantity, so the user is asked.
    unit = " or ".join(units) or column.unit.strip("-") or next((u for _, u in shared if u), "")
    header = " ".join(headers.tidied(cell) for cell in stack if cell)
    return replace(column, header=header, name=name, unit=unit)


def _name_and_unit(cell: str) -> tuple[str, str]:
    """The two parts of one cell of a header. Either may be empty."""
    text = headers.tidied(re.sub(r"\[i\]", "", cell))  # EES's arrays
    if webbook := _PHASE_AND_UNIT.fullmatch(text):
        return f"{webbook[1]} {'liquid' if webbook[2] in 'lL' else 'vapour'}", webbook[3]
    if headers.key(text) in ("unit", "units"):
        return "", ""
    bare = headers.unbracketed(text)
    is_name = text in _SYMBOLS or headers.key(text) in known_names()
    if bare != text or (resembles_unit(text) and not is_name):
        return "", bare
    name, unit = headers.name_and_unit(text)
    if not unit and (aside := re.fullmatch(r"(.+?) ?\((.*/.*)\)", text)):
        name, unit = aside.groups()
    return _PHASE.sub(r"\1 ", name).strip(), unit


def _without_words_for_gaps(column: Column) -> Column:
    if not column.is_text:
        return column
    cells = ["" if cell.lower() in _NO_VALUE else cell for cell in column.cells.tolist()]
    return replace(column, cells=np.array(cells, dtype=TEXT))
