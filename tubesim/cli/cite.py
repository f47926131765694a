"""`tubesim cite`: BibTeX for what a run used."""

from pathlib import Path
from typing import Annotated

import typer

from tubesim.cli.options import AllowPlugins, Settings, case_from, option


def command(
    case: Annotated[
        Path | None, typer.Argument(metavar="CASE", help="The case file (TOML).")
    ] = None,
    models: Annotated[
        list[str] | None,
        option("--model", "KIND=MODEL", "Cite this model too, as in boiling=cooper_1984."),
    ] = None,
    settings: Settings = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Print BibTeX for the models and the properties that a run uses.

    An entry without a title is known only in short. Complete it by hand.
    """
    from tubesim.lab.citations import cite

    loaded = case_from(case, settings, allow_plugins) if case else None
    typer.echo(cite(loaded, models or ()).encode(), nl=False)  # UTF-8 on any terminal
