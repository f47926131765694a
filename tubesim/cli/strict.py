"""`--strict`: a failed limit becomes an exit status."""

from typing import Annotated

import typer

from tubesim.cli.failures import NoSolutionError
from tubesim.cli.output import note

Strict = Annotated[
    bool, typer.Option("--strict", help="Exit with 1 unless the case's [limits] are met.")
]


def enforce_limits(within_limits: bool | None) -> None:
    """End a command that was given --strict. `within_limits` is None if there are no limits."""
    if within_limits is None:
        note("--strict has nothing to check, because no [limits] are given.")
    elif not within_limits:
        raise NoSolutionError("A limit is not met.")
