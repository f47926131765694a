"""Excel workbooks: choosing the sheet and reading its cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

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
            chosen = _only(book.worksheets) if sheet is None else _named(book.worksheets, sheet)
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
        raise InputError(f"it has the sheets {_listed(candidates)}. Choose one with --sheet.")
    return candidates[0]


def _named(sheets: list[Any], name: str | int) -> Any:
    for spelled in (str, lambda text: " ".join(str(text).casefold().split())):
        found = [sheet for sheet in sheets if spelled(sheet.title) == spelled(name)]
        if len(found) == 1:
            return found[0]
    if numbered := {str(place): sheet for place, sheet in enumerate(sheets, 1)}.get(str(name)):
        return numbered
    hint = did_you_mean(str(name), (sheet.title for sheet in sheets))
    raise InputError(f'it has no sheet "{name}", only {_listed(sheets)}.{hint}')


def _listed(sheets: list[Any]) -> str:
    return ", ".join(f'"{sheet.title.strip()}"' for sheet in sheets)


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
