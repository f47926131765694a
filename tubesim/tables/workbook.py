"""Excel workbooks: choosing the sheet and reading its cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from tubesim.quantities.arguments import argument
from tubesim.quantities.errors import InputError, did_you_mean
from tubesim.tables import stamp
from tubesim.tables.cells import MOST_BYTES, Cells, Row, gathered
from tubesim.tables.numbers import is_number, stored_as_text

_SAMPLE_ROWS = 200
_MOST_ROWS = 1_048_576


def read_workbook(content: bytes, sheet: str | int | None) -> tuple[Cells, str]:
    """The cells of the sheet, and its name. A formula gives the value saved with it."""
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MOST_BYTES:
            raise InputError(f"it unpacks to {unpacked / 1e6:,.0f} MB; the limit is 500 MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we don't read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if stamp.KEY in book.custom_doc_props.names:
                stamp.refuse_newer(book.custom_doc_props[stamp.KEY].value)
            sheets, titles = book.worksheets, [each.title for each in book.worksheets]
            chosen = _only(sheets) if sheet is None else sheets[place_of_sheet(titles, sheet)]
            return gathered(_rows(chosen), None), chosen.title
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(
            "it is damaged, or not an xlsx workbook. Save it as xlsx or CSV."
        ) from error


def _only(sheets: list[Any]) -> Any:
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    samples = [[row for _, row in islice(_rows(sheet), _SAMPLE_ROWS)] for sheet in shown]
    filled = [sheet for sheet, rows in zip(shown, samples, strict=True) if rows]
    numeric = [
        sheet
        for sheet, rows in zip(shown, samples, strict=True)
        if any(is_number(cell) for row in rows for cell in row)
    ]
    candidates = numeric or filled or shown[:1]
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


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store wrong ones
    for line, row in enumerate(islice(sheet.iter_rows(), _MOST_ROWS), 1):
        cells = [_text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    # A cell that shows 25 % holds 0.25, and a header's [%] must not divide that again.
    if type(value) in (int, float) and cell.number_format.endswith(("0%", "0 %")):
        return f"{value * 100:.15e} %"
    return stored_as_text(value)
