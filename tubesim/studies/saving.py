"""A study's record, table and figure, written together."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tubesim.quantities.plain import json_text
from tubesim.tables.files import whole_files
from tubesim.tables.writing import to_arrow, write_csv


def save_study(
    paths: Sequence[Path], study: Any, table: Any, units: Mapping[str, str] | None = None
) -> None:
    """`paths` are those of the JSON, the CSV and the figure."""
    with whole_files(*paths) as (record, sheet, picture):
        record.write_text(json_text(study.to_dict()) + "\n", encoding="utf-8")
        with sheet.open("wb") as file:
            write_csv(file, to_arrow(table, units))
        study.plot().savefig(picture)
