"""Tables out: CSV, xlsx and Parquet, with units, at full precision, and free of formulas."""

import csv
import io
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError
from tubesim.tables.files import whole_file

if TYPE_CHECKING:
    import pyarrow as pa

SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_SHEET_ROWS = 1_048_576
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"

Units = Mapping[str, str] | None


def write_table(path: str | os.PathLike[str], columns: Any, units: Units = None) -> None:
    """Write a DataFrame or a mapping of SI columns, in the format of the path's suffix.

    A column of numbers takes its unit from `units`, or else from the glossary.
    """
    suffix, table = checked_suffix(path), to_arrow(columns, units)
    if suffix == ".xlsx" and table.num_rows >= _SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_SHEET_ROWS:,} rows. Write .parquet or .csv.")
    with whole_file(path) as draft, draft.open("wb") as file:
        if suffix == ".parquet":
            import pyarrow.parquet as pq

            pq.write_table(table, file)
        elif suffix == ".xlsx":
            _write_workbook(file, table)
        else:
            write_csv(file, table, separator="\t" if suffix == ".tsv" else ",")


def checked_suffix(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: the name must end in {', '.join(SUFFIXES)} to set the format.")
    return suffix


def to_arrow(columns: Any, units: Units = None) -> "pa.Table":
    """The columns, each with its unit in its field's metadata, and null for NaN."""
    import pyarrow as pa

    fields, arrays = [], []
    for name, values in columns.items():
        try:
            array = pa.array(values, from_pandas=True)
        except pa.ArrowException:  # numbers and text in one column
            array = pa.array([None if v is None or v != v else str(v) for v in values], pa.string())
        numeric = pa.types.is_floating(array.type) or pa.types.is_integer(array.type)
        entry = glossary.known(str(name)) if numeric or pa.types.is_null(array.type) else None
        unit = (units or {}).get(name, entry.unit if entry else "")
        fields.append(pa.field(str(name), array.type, metadata={"unit": unit} if unit else None))
        arrays.append(array)
    return pa.Table.from_arrays(arrays, schema=pa.schema(fields))


def write_csv(file: BinaryIO, table: "pa.Table", header: bool = True, separator: str = ",") -> None:
    """Write a table from `to_arrow`. Without the header, it continues an earlier one."""
    import pyarrow as pa
    import pyarrow.csv

    if header:
        line = io.StringIO()
        titles = _guarded(pa.array(_titles(table), pa.string())).to_pylist()
        csv.writer(line, delimiter=separator, lineterminator="\n").writerow(titles)
        file.write(line.getvalue().encode())
    guarded = pa.Table.from_arrays([_guarded(c) for c in table.columns], table.column_names)
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=separator)
    pyarrow.csv.write_csv(guarded, file, options)


def _titles(table: "pa.Table") -> list[str]:
    return [
        f"{f.name} [{f.metadata[b'unit'].decode()}]" if f.metadata else f.name for f in table.schema
    ]


def _guarded(column: Any) -> Any:
    """Text with an apostrophe before whatever a spreadsheet would take for a formula."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_primitive(column.type):
        return column
    if pa.types.is_nested(column.type):
        column = pa.array([None if cell is None else str(cell) for cell in column.to_pylist()])
    return pc.replace_substring_regex(column.cast(pa.string()), _FORMULA, r"'\1")


def _write_workbook(file: BinaryIO, table: "pa.Table") -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("tubesim")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        if value is None or isinstance(value, int):
            return value
        number = isinstance(value, float) and math.isfinite(value)
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        # Stating the type keeps "=1+1" text, and a float's 17th digit, which openpyxl drops.
        made.data_type = "n" if number else "s"
        return made

    sheet.append([cell(title) for title in _titles(table)])
    for batch in table.to_batches(10_000):
        for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            sheet.append([cell(value) for value in row])
    book.save(file)
