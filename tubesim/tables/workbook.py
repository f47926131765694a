"""Excel workbooks: choosing the sheet and reading its cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any
from xml.etree.ElementTree import iterparse

import numpy as np

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean, first_few
from tubesim.tables import stamp
from tubesim.tables.cells import MOST_BYTES, Block, Cells, gathered, letter
from tubesim.tables.numbers import RECALCULATE, UNSAVED, is_number, stored_as_text

_SAMPLE_ROWS = 200
_MOST_ROWS = 1_048_576
_FORMULA_OR_MERGE = re.compile(rb"[<:](f[ >/]|mergeCell )")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*\]')  # in a number format


def read_workbook(content: bytes, sheet: str | int | None) -> tuple[Cells, str]:
    """The cells of the sheet, and its name. A formula gives the value saved with it."""
    with _opened(content) as (sheets, archive):
        titles = [each.title for each in sheets]
        chosen = _only(sheets) if sheet is None else sheets[place_of_sheet(titles, sheet)]
        return _cells(chosen, archive), chosen.title


def sheets_with_data(content: bytes) -> list[str]:
    """The names of the sheets among which a user would have to choose."""
    with _opened(content) as (sheets, _):
        return [sheet.title for sheet in _candidates(sheets)]


def title_of_sheet(content: bytes, sheet: str | int) -> str:
    """The name of the sheet that the user means by a name, or by a number from 1."""
    with _opened(content) as (sheets, _):
        titles: list[str] = [each.title for each in sheets]
    return titles[place_of_sheet(titles, sheet)]


@contextmanager
def _opened(content: bytes) -> Iterator[tuple[list[Any], zipfile.ZipFile]]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > MOST_BYTES:
            raise InputError(f"it unpacks to {unpacked / 1e6:,.0f} MB; the limit is 500 MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we don't read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if stamp.KEY in book.custom_doc_props.names:
                stamp.refuse_newer(book.custom_doc_props[stamp.KEY].value)
            yield book.worksheets, archive
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(
            "it is damaged, or not an xlsx workbook. Save it as xlsx or CSV."
        ) from error


def _candidates(sheets: list[Any]) -> list[Any]:
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    samples = [[row for _, row in islice(_rows(sheet), _SAMPLE_ROWS)] for sheet in shown]
    filled = [sheet for sheet, rows in zip(shown, samples, strict=True) if rows]
    numeric = [
        sheet
        for sheet, rows in zip(shown, samples, strict=True)
        if any(is_number(_text(value)) for row in rows for value in row)
    ]
    return numeric or filled or shown[:1]


def _only(sheets: list[Any]) -> Any:
    candidates = _candidates(sheets)
    if len(candidates) > 1:
        titles = [sheet.title for sheet in candidates]
        raise InputError(
            f"it has the sheets {_listed(titles)}. "
            f"Choose one, as in {argument('sheet', titles[0].strip())}.",
            key="sheet",
        )
    return candidates[0]


def place_of_sheet(titles: list[str], name: str | int, word: str = "sheet") -> int:
    """Which of the titles the user means by a name, or by a number from 1."""
    for spelled in (str, lambda text: " ".join(str(text).casefold().split())):
        found = [place for place, title in enumerate(titles) if spelled(title) == spelled(name)]
        if len(found) == 1:
            return found[0]
    if str(name) in map(str, range(1, len(titles) + 1)):
        return int(name) - 1
    hint = did_you_mean(str(name), titles)
    raise InputError(f'it has no {word} "{name}", only {_listed(titles)}.{hint}', key="sheet")


def _listed(titles: list[str]) -> str:
    return ", ".join(f'"{title.strip()}"' for title in titles)


def _cells(sheet: Any, archive: zipfile.ZipFile) -> Cells:
    rows = dict(_rows(sheet))
    merged, unsaved = _merged_and_unsaved(sheet, archive)
    for line, column in unsaved:
        row = rows.setdefault(line, [])
        row += [None] * (column + 1 - len(row))
        row[column] = UNSAVED
    cells = gathered(((line, list(map(_text, rows[line]))) for line in sorted(rows)), None)
    stored = np.full(cells.text.shape, None, object)
    for place, line in enumerate(cells.lines.tolist()):
        stored[place, : len(rows[line])] = rows[line]
    notes = []
    if unsaved:
        places = first_few((f"{letter(column)}{line}" for line, column in unsaved), 8)
        notes.append(f"No value was saved with the formulas in {places}. {RECALCULATE}")
    return replace(cells, stored=stored, merged=tuple(merged), notes=tuple(notes))


def _merged_and_unsaved(
    sheet: Any, archive: zipfile.ZipFile
) -> tuple[list[Block], list[tuple[int, int]]]:
    """The merged cells, and the line and column of each formula that has no value.

    openpyxl gives neither while it streams a sheet, so they are looked up in its XML.
    """
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    xml = archive.read(sheet._worksheet_path)
    if not _FORMULA_OR_MERGE.search(xml):
        return [], []
    merged, saved = [], {}
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            merged.append(Block(range(top, bottom + 1), range(left - 1, right)))
        elif tag == "c" and "r" in element.attrib and element.find("{*}f") is not None:
            is_text = element.get("t") in ("str", "inlineStr")  # which may well be empty
            saved[element.attrib["r"]] = element.findtext("{*}v") or ("" if is_text else None)
        elif tag == "row":
            element.clear()
    # XlsxWriter, and so pandas, saves 0 with every formula and asks the next program to calculate.
    settings = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
    placeholders = set(saved.values()) == {"0"} and _NEVER_CALCULATED.search(settings)
    places = (coordinate_to_tuple(cell) for cell, v in saved.items() if v is None or placeholders)
    return merged, [(line, column - 1) for line, column in places]


def _rows(sheet: Any) -> Iterator[tuple[int, list[Any]]]:
    """Each row that is not empty: its number, and its values."""
    sheet.reset_dimensions()  # some programs store wrong ones
    for line, row in enumerate(islice(sheet.iter_rows(), _MOST_ROWS), 1):
        values = [_value(cell) for cell in row]
        while values and not _text(values[-1]):
            values.pop()
        if values:
            yield line, values


def _value(cell: Any) -> Any:
    """The cell's value; for a percentage the text that it shows, as a header's [%] would divide."""
    value = cell.value
    if type(value) not in (int, float) or "%" not in cell.number_format:
        return value
    # A bare % in the format shows 0.25 as 25 %. One in quotes or after a backslash is only a label.
    if "%" in _LITERAL.sub("", cell.number_format):
        value = float(f"{value * 100:.15g}")
    elif not re.search(r'\\%|" ?%"', cell.number_format):
        return value
    return f"{stored_as_text(value).removesuffix('.0')} %"


def _text(value: Any) -> str:
    return "" if value is None else stored_as_text(value)
