"""`--strict`: a failed limit becomes an exit status."""

from typing import Annotated

import typer

from tubesim.cli.failures import NoSolutionError
from tubesim.cli.output import note

Strict = Annotated[
    bool,
    typer.Option(
        "--strict", help="Exit with 1 if a limit is not met, or real hardware would fail."
    ),
]


def enforce_limits(within_limits: bool | None) -> None:
    """End a command that was given --strict. `within_limits` is as a result has it."""
    if within_limits is None:
        note("No [limits] are given, so --strict has only checked that the hardware would hold.")
    elif not within_limits:
        raise NoSolutionError("A limit is not met.")
