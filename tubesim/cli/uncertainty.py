"""`tubesim uncertainty`: how far a run's results may be off."""

from typing import Annotated

import typer

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Json,
    OutFolder,
    Seed,
    Settings,
    Threads,
    case_from,
    names,
    pairs,
)
from tubesim.cli.output import deliver


def command(
    case: CaseFile,
    tolerances: Annotated[
        list[str] | None,
        typer.Option(
            "--tolerance",
            metavar="KEY=AMOUNT",
            help="As in channel.diameter=20um or flow.mass_flux=2%: the half-width of a normal "
            '95 % interval, unless "sigma" or "uniform" follows it. With "each" it is drawn '
            "for each channel or copy apart. May be repeated.",
        ),
    ] = None,
    scatter: Annotated[
        bool, typer.Option("--scatter/--no-scatter", help="Include the correlations' own scatter.")
    ] = True,
    disagreement: Annotated[
        bool,
        typer.Option(
            "--disagreement/--no-disagreement",
            help="Widen the scatter of h and friction to cover other models.",
        ),
    ] = True,
    samples: Annotated[
        int | None,
        typer.Option(
            "--samples",
            metavar="N",
            help="1024 by default; 128 with branches, a power map or each.",
        ),
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    settings: Settings = None,
    as_json: Json = False,
    out: OutFolder = None,
    allow_plugins: AllowPlugins = False,
    fields: Annotated[
        list[str] | None,
        typer.Option("--field", metavar="PATH.FIELD", help="Add a part's field. May be repeated."),
    ] = None,
) -> None:
    """Show how far the results may be off, and why.

    It carries tolerances and the correlations' scatter to intervals and to the probability of
    dryout. With --out, it also writes uncertainty.json, samples.csv and uncertainty.png.
    """
    from tubesim.studies.uncertainty_answer import FILES

    spread = tubesim.uncertainty(
        case_from(case, settings, allow_plugins),
        pairs(tolerances, "--tolerance"),
        scatter=scatter,
        disagreement=disagreement,
        samples=samples,
        seed=seed,
        threads=threads,
        fields=names(fields),
    )
    deliver(spread, as_json, out, FILES, spread.nominal.warnings)
    if spread.failed == len(spread.samples):
        raise NoSolutionError
