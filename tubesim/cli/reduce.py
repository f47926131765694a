"""`tubesim reduce`: a rig's readings to local h and quality."""

from pathlib import Path
from typing import Annotated

import typer

import tubesim
from tubesim.cli.lab_options import check_outputs, present
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Columns,
    DecimalMark,
    Json,
    OutFile,
    PlotFile,
    Settings,
    Sheet,
    case_from,
    pairs,
)
from tubesim.cli.output import note_written, save_picture


def command(
    case: CaseFile,
    log: Annotated[Path, typer.Argument(metavar="LOG", help="The log, with a row for each run.")],
    heat_loss: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE|LOG",
            help='"0.02 W/K", "1.5 W", "3 %", or a log of single-phase runs to calibrate it from. '
            "By default, the case's heating.ambient.",
        ),
    ] = None,
    heat_loss_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The calibration's sheet in a workbook.")
    ] = None,
    uncertainty: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="Of a reading or a size, as in mass_flow=1% or diameter=10um. May be repeated.",
        ),
    ] = None,
    pressure_profile: Annotated[
        str, typer.Option(metavar="model|linear", help="How the measured drop is shared out.")
    ] = "model",
    settings: Settings = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    as_json: Json = False,
    out: OutFile = None,
    plot: PlotFile = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Reduce a rig's log to local h and quality, with their uncertainty.

    The case describes the test section and its [sensors]. The table that --out writes (.csv,
    .xlsx or .parquet) goes straight into assess and fit.
    """
    from tubesim.tables.writing import checked_suffix
    from tubesim.views.rig_text import reduction_text

    check_outputs(log, out, plot)
    if out:
        checked_suffix(out)
        check_outputs(Path(heat_loss or log), out, None)
    found = tubesim.reduce(
        case_from(case, settings, allow_plugins),
        log,
        heat_loss=heat_loss,
        heat_loss_sheet=heat_loss_sheet,
        uncertainties=pairs(uncertainty, "--uncertainty"),
        pressure_profile=pressure_profile,
        columns=columns,
        sheet=sheet,
        decimal=decimal,
    )
    if out:
        found.save(out)
    if plot:
        save_picture(found.plot(), plot)
    present(found, None if as_json else reduction_text(found))
    note_written(out, plot)
