"""Tables out: CSV, xlsx and Parquet, with units, at full precision, and free of formulas."""

import csv
import io
import json
import math
import os
from collections.abc import Iterator, Mapping
from datetime import date, time
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from tubesim.quantities import glossary
from tubesim.quantities.errors import InputError
from tubesim.tables import stamp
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
    checked_suffix(path)
    table = to_arrow(columns, units)
    check_rows(path, table.num_rows)
    with whole_file(path) as draft:
        write_pieces(draft, iter([table]), suffix=checked_suffix(path))


def write_pieces(
    draft: Path,
    pieces: Iterator["pa.Table"],
    facts: Mapping[str, Any] | None = None,
    suffix: str = "",
) -> None:
    """Write tables from `to_arrow` as one, holding one at a time. `facts` is a `stamp`."""
    suffix, first = suffix or checked_suffix(draft), next(pieces)
    with draft.open("wb") as file:
        if suffix == ".parquet":
            _write_parquet(file, first.schema, chain([first], pieces), facts)
        elif suffix == ".xlsx":
            _write_workbook(file, first, pieces, facts)
        else:
            for piece in chain([first], pieces):
                write_csv(file, piece, piece is first, "\t" if suffix == ".tsv" else ",")


def check_rows(path: str | os.PathLike[str], rows: int) -> None:
    if checked_suffix(path) == ".xlsx" and rows >= _SHEET_ROWS:
        raise InputError(f"{path}: a sheet holds {_SHEET_ROWS:,} rows. Write .parquet or .csv.")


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
            is_arrow = isinstance(values, pa.Array | pa.ChunkedArray)
            array = values if is_arrow else pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # numbers and text in one column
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


def _write_parquet(
    file: BinaryIO, schema: "pa.Schema", pieces: Iterator["pa.Table"], facts: Any
) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    schema = schema.with_metadata({stamp.KEY: json.dumps(facts)}) if facts else schema
    repetitive = [field.name for field in schema if not pa.types.is_floating(field.type)]
    with pq.ParquetWriter(file, schema, use_dictionary=repetitive) as writer:
        for piece in pieces:
            writer.write_table(piece)


def _write_workbook(
    file: BinaryIO, table: "pa.Table", more: Iterator["pa.Table"], facts: Any
) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.packaging.custom import StringProperty

    book = openpyxl.Workbook(write_only=True)
    if facts:  # Excel keeps only 255 characters of a property
        brief = {name: facts[name] for name in ("format", "kind", "version")}
        book.custom_doc_props.append(StringProperty(stamp.KEY, json.dumps(brief)))
    sheet = book.create_sheet("tubesim")
    sheet.freeze_panes = "A2"

    def cell(value: Any) -> Any:
        # A spreadsheet rounds a longer whole number, and has no time zones, so those become text.
        if value is None or (isinstance(value, int) and abs(value) < 10**15):
            return value
        if isinstance(value, date | time) and getattr(value, "tzinfo", None) is None:
            return value
        number = isinstance(value, float) and math.isfinite(value)
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
        # Stating the type keeps "=1+1" text, and a float's 17th digit, which openpyxl drops.
        made.data_type = "n" if number else "s"
        return made

    sheet.append([cell(title) for title in _titles(table)])
    for batch in (b for piece in chain([table], more) for b in piece.to_batches(10_000)):
        for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            sheet.append([cell(value) for value in row])
    book.save(file)
