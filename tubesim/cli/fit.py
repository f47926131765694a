"""`tubesim fit`: a new correlation from measurements."""

import re
from pathlib import Path
from typing import Annotated

import typer

from tubesim.cli.lab_options import (
    DataFile,
    Given,
    Where,
    check_outputs,
    conditions_by_set,
    present,
)
from tubesim.cli.options import Columns, DecimalMark, Json, PlotFile, Sheet, pairs
from tubesim.cli.output import note_written, save_picture


def command(
    data: DataFile,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="boiling, condensation, friction, dryout, chf or post_dryout. "
            "By default the measured column tells it.",
        ),
    ] = None,
    groups: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,...", help="The groups of the power law, such as Re_lo,Bo,Xtt."),
    ] = None,
    base: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Fit a multiplier on this published model.")
    ] = None,
    hold_out: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN",
            help="Hold out whole groups of this column. By default: run, series or source.",
        ),
    ] = None,
    given: Given = None,
    where: Where = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    as_json: Json = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.json", help="Save the model, for a case or assess to name."),
    ] = None,
    plot: PlotFile = None,
) -> None:
    """Fit a power law, or a multiplier on a model, to measurements.

    It gives confidence intervals, and the error on runs held out of the fit beside that of the
    best published model. The table is read as by assess.
    """
    from tubesim.lab.ranking.dataset import read_dataset
    from tubesim.lab.ranking.fitting import checked_path, fitted
    from tubesim.views.lab.ranking import fit_text

    check_outputs(data, out, plot)
    name = re.sub(r"\W", "_", checked_path(out).stem)[:60] if out else "fit"
    with conditions_by_set():
        dataset = read_dataset(
            data, kind, pairs(given), where=where, columns=columns, sheet=sheet, decimal=decimal
        )
    found = fitted(dataset, groups or [], base, hold_out or [], name)
    if out:
        found.save(out)
    if plot:
        save_picture(found.plot(), plot)
    present(found, None if as_json else fit_text(found))
    note_written(out, plot)
