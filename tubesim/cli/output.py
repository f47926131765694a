"""The answer goes to standard output; progress and warnings go to standard error."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tubesim.quantities.plain import json_text


def print_json(value: Any) -> None:
    print(json_text(value))


def note(message: str) -> None:
    print(message, file=sys.stderr)


def deliver(study: Any, as_json: bool, out: Path | None, files: Sequence[str]) -> None:
    """Save a study if that is asked for, and print it."""
    if out:
        study.save(out)
    print(json_text(study.to_dict()) if as_json else study, flush=True)
    if out:
        note(f"\nWrote {', '.join(files)} to {out}")
