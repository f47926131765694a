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
from pathlib import Path

import numpy as np

from tubesim.fluids import file_columns
from tubesim.fluids.file_name import MOST_FILE_BYTES, FluidFile
from tubesim.quantities.errors import InputError
from tubesim.quantities.spelling import resembles_unit
from tubesim.tables import headers
from tubesim.tables.cells import TEXT, Cells, letter
from tubesim.tables.delimited import read_delimited
from tubesim.tables.numbers import is_number
from tubesim.tables.reading import read_table
from tubesim.tables.table import Column, DataTable
from tubesim.tables.workbook import read_workbook

_MOST_HEADER_ROWS = 3
_PHASE_AND_UNIT = re.compile(r"(.+?) ?\(([lv]), ?(.+)\)")
_PHASE = re.compile(r"(?:sat(?:\.|urated)? )?(liquid|vapou?r|gas)(?: phase)?\b ?", re.IGNORECASE)
_BRACKETED_UNITS = re.compile(r" *(?:\([^()]*\) *){5,}")
_NO_VALUE = ("undefined", "infinite")  # the WebBook's and REFPROP's, as at the critical point


def read_property_table(file: FluidFile) -> DataTable:
    """The file's table, with each header that can be understood reduced to a name and a unit."""
    arguments = file.reading_arguments()
    content = Path(file.path).read_bytes()
    if "sheet" not in arguments and (aligned := _fixed_width(file.path, content)):
        table, stacks = replace(aligned[0], decimal=arguments.get("decimal")), aligned[1]
    else:
        table = read_table(file.path, most_bytes=MOST_FILE_BYTES, **arguments)
        if content.startswith(b"PAR1"):
            stacks = {column.letter: [column.header] for column in table.columns}
        elif table.separator is None:
            table, stacks = _header_stacks(table, read_workbook(content, arguments.get("sheet"))[0])
        else:
            table, stacks = _header_stacks(table, read_delimited(content))
    columns, spanning = [], [""] * _MOST_HEADER_ROWS
    for column in table.columns:
        stack = stacks.get(column.letter, [])
        # A heading that spans several columns is stored in the first of them.
        spanning = [own or left for own, left in zip(stack, spanning, strict=False)] or spanning
        columns.append(_without_words_for_gaps(_renamed(column, stack, spanning[:-1])))
    return replace(table, columns=tuple(columns))


def _header_stacks(table: DataTable, cells: Cells) -> tuple[DataTable, dict[str, list[str]]]:
    """The table from its first row of numbers on, and the cells of the header above each column."""
    rows = dict(zip(cells.lines.tolist(), cells.text.tolist(), strict=True))
    numeric = {line for line, row in rows.items() if any(map(is_number, row))}
    first = next((i for i, line in enumerate(table.lines.tolist()) if line in numeric), 0)
    if first >= _MOST_HEADER_ROWS:
        first = 0
    above: list[list[str]] = []
    for line in reversed([line for line in rows if line < table.lines[first]][-_MOST_HEADER_ROWS:]):
        is_title = line in numeric or sum(map(bool, rows[line])) < 2
        if is_title and line < (table.header_line or np.inf):
            break
        above.insert(0, rows[line])
    table = replace(
        table,
        columns=tuple(replace(column, cells=column.cells[first:]) for column in table.columns),
        lines=table.lines[first:],
        faults={row - first: why for row, why in table.faults.items() if row >= first},
    )
    return table, {letter(i): list(stack) for i, stack in enumerate(zip(*above, strict=True))}


def _fixed_width(path: str, content: bytes) -> tuple[DataTable, dict[str, list[str]]] | None:
    """A table as REFPROP saves it, whose names hold blanks. Its units mark the columns' starts."""
    try:
        lines = content.decode("utf-8-sig").splitlines()
    except UnicodeDecodeError:
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        lines = content.decode("utf-16" if wide else "cp1252", "replace").splitlines()
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(" -=\t")]
    at = next((i for i, (_, line) in enumerate(filled) if _BRACKETED_UNITS.fullmatch(line)), None)
    if not at or not filled[at + 1 :]:
        return None
    starts = [unit.start() for unit in re.finditer(r"\(", filled[at][1])]
    header = []
    for _, line in filled[max(at + 1 - _MOST_HEADER_ROWS, 0) : at + 1]:
        row = [""] * len(starts)
        for word in re.finditer(r"\S+", line):
            place = max(bisect_right(starts, (word.start() + word.end()) // 2) - 1, 0)
            row[place] = f"{row[place]} {word[0]}".strip()
        header.append(row)
    body = {number: line.split() for number, line in filled[at + 1 :]}
    for number, row in body.items():
        if len(row) != len(starts):
            raise InputError(
                f"{path}, line {number}: it has {len(row)} cells, and line {filled[at][0]} has "
                f"{len(starts)} units. Give every column a unit, and a value in every row."
            )
    text = np.array(list(body.values()), dtype=TEXT)
    columns = tuple(
        Column(letter(i), name, name, headers.unbracketed(unit), text[:, i])
        for i, (name, unit) in enumerate(zip(*header[-2:], strict=True))
    )
    preamble = tuple((number, [line.strip()]) for number, line in filled[: at - 1])
    table = DataTable(
        path, columns, np.array(list(body)), preamble, header_line=filled[at - 1][0], separator=" "
    )
    return table, {letter(i): list(stack) for i, stack in enumerate(zip(*header, strict=True))}


@cache
def _known_names() -> set[str]:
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
    name = next((name for name in candidates if headers.key(name) in _known_names()), None)
    if name is None:
        return column
    units = list({headers.key(unit): unit for _, unit in own if unit.strip("-")}.values())
    # Two units suit no quantity, so the user is asked.
    unit = " or ".join(units) or column.unit.strip("-") or next((u for _, u in shared if u), "")
    header = " ".join(headers.tidied(cell) for cell in stack if cell)
    return replace(column, header=header, name=name, unit=unit)


def _name_and_unit(cell: str) -> tuple[str, str]:
    """The two parts of one cell of a header. Either may be empty."""
    text = headers.tidied(re.sub(r"\[i\]", "", cell))  # EES's arrays
    if webbook := _PHASE_AND_UNIT.fullmatch(text):
        return f"{webbook[1]} {'liquid' if webbook[2] == 'l' else 'vapour'}", webbook[3]
    if headers.key(text) in ("unit", "units"):
        return "", ""
    bare = headers.unbracketed(text)
    if bare != text or (headers.key(text) not in _known_names() and resembles_unit(text)):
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
