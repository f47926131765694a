"""`tubesim compare`: one case under every model of a kind."""

from typing import Annotated

import typer

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import AllowPlugins, CaseFile, Json, OutFolder, Settings, case_from, names
from tubesim.cli.output import deliver


def command(
    case: CaseFile,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="boiling, condensation, friction, void_fraction, dryout, chf, regime_map or a "
            "closure. By default, the run's kind of heat transfer.",
        ),
    ] = None,
    models: Annotated[
        list[str] | None,
        typer.Option("--model", metavar="ID", help="Only this model. May be repeated."),
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    out: OutFolder = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Run one case under every model of a kind, and show the spread.

    Models whose range covers the case come first. With --out, it also writes comparison.json,
    comparison.csv and the figure comparison.png.
    """
    from tubesim.studies.comparison import FILES

    comparison = tubesim.compare(case_from(case, settings, allow_plugins), kind, names(models))
    deliver(comparison, as_json, out, FILES)
    if not any(result.status == "ok" for result in comparison.results.values()):
        raise NoSolutionError
