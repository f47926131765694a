"""The answer goes to standard output; progress and warnings go to standard error."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from tubesim.quantities.errors import InputError
from tubesim.quantities.plain import json_text

PICTURES = (".png", ".svg", ".pdf")


def print_json(value: Any) -> None:
    print(json_text(value))


def note(message: str) -> None:
    sys.stdout.flush()  # so that the two streams stay in order where they share a pipe
    print(message, file=sys.stderr)


def note_warnings(warnings: Sequence[Any], paths: Collection[str] = ()) -> None:
    from tubesim.views.run.warnings import warnings_text

    if text := warnings_text(warnings, paths):
        note("\n" + text)


def note_written(*files: str | Path | None, folder: Path | None = None) -> None:
    if names := [str(file) for file in files if file]:
        note(f"\nWrote {', '.join(names)}" + (f" to {folder}" if folder else ""))


def deliver(
    study: Any, as_json: bool, out: Path | None, files: Sequence[str], warnings: Sequence[Any] = ()
) -> None:
    """Save a study if that is asked for, and print it."""
    if out:
        study.save(out)
    print(json_text(study.to_dict()) if as_json else study)
    note_warnings(warnings)
    if out:
        note_written(*files, folder=out)


def check_picture(path: Path | None, option: str = "--plot") -> None:
    if path and path.suffix.lower() not in PICTURES:
        raise InputError(f"{option} {path}: the name must end in .png, .svg or .pdf.")


def save_picture(figure: Any, path: Path) -> None:
    from tubesim.tables.files import whole_file

    with whole_file(path) as draft:
        figure.savefig(draft)
