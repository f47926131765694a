"""What the commands that read measurements share."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from tubesim.cli.output import check_picture, note, print_json
from tubesim.quantities.errors import InputError

DataFile = Annotated[
    Path, typer.Argument(metavar="DATA", help="The measurements: CSV, TSV, xlsx or Parquet.")
]
Given = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Give what the table leaves out, as in --set fluid=R134a. May be repeated.",
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="CONDITION",
        help="Keep only some rows, as in --where tube=smooth or --where 'quality<0.6'.",
    ),
]


def check_outputs(source: Path, out: Path | None, plot: Path | None) -> None:
    check_picture(plot)
    if out and out.exists() and source.exists() and os.path.samefile(out, source):
        raise InputError(f"--out {out} would overwrite the measurements. Give another name.")


def present(outcome: Any, text: str | None) -> None:
    """How the table was read, then the answer (JSON without `text`), then what to beware of."""
    from tubesim.views.text import printable, wrapped

    note("\n".join(map(printable, outcome.account.split("\n"))) + "\n")
    if text is None:
        print_json(outcome.to_dict())
    else:
        print(text)
    if outcome.warnings:
        note("\n" + "\n".join(wrapped(line, "Warning: ", "  ") for line in outcome.warnings))
