"""A study's record, table and figure, written together."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tubesim.quantities.plain import json_text, plain
from tubesim.results import Result
from tubesim.tables.files import whole_files
from tubesim.version import __version__

FORMAT = 1


def record(result: Result | None, **entries: Any) -> dict[str, Any]:
    """A study as JSON holds it. Each starts alike, with the case and the warnings of its run."""
    run = {name: result and getattr(result, name) for name in ("case", "warnings")}
    return plain({"format": FORMAT, "version": __version__, **run, **entries})


def save_study(
    paths: Sequence[Path], study: Any, table: Any, units: Mapping[str, str] | None = None
) -> None:
    """`paths` are those of the JSON, the CSV and the figure."""
    from tubesim.tables.writing import to_arrow, write_csv

    with whole_files(*paths) as (stored, sheet, picture):
        stored.write_text(json_text(study.to_dict()) + "\n", encoding="utf-8")
        with sheet.open("wb") as file:
            write_csv(file, to_arrow(table, units))
        study.plot().savefig(picture)
