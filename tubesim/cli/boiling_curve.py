"""`tubesim boiling-curve`: heat flux against wall superheat at one place."""

from pathlib import Path
from typing import Annotated

import typer

import tubesim
from tubesim.cli.options import AllowPlugins, CaseFile, Json, PlotFile, Settings, case_from, option
from tubesim.cli.output import check_picture, note_written, print_json, save_picture


def command(
    case: CaseFile,
    at: Annotated[
        str | None, option("--at", "SENSOR_OR_Z", "The place; the last wall sensor by default.")
    ] = None,
    log: Annotated[
        Path | None, option("--log", "FILE", "A rig's log, whose points are drawn over the curve.")
    ] = None,
    average: Annotated[bool, typer.Option("--average", help="The log is a time series.")] = False,
    out: Annotated[
        Path | None, option("--out", "FILE", "Write every step: .csv, .tsv, .parquet or .xlsx.")
    ] = None,
    plot: PlotFile = None,
    settings: Settings = None,
    as_json: Json = False,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Trace the boiling curve at one place: up through the onset and the crisis, and down again.

    \b
      tubesim boiling-curve rig.toml --at TC3 --set models.onset_superheat=12K --plot curve.png
    """
    from tubesim.tables.writing import checked_suffix

    check_picture(plot)
    if out:
        checked_suffix(out)
    rig = case_from(case, settings, allow_plugins)
    curve = tubesim.boiling_curve(rig, at, log=log, average=average)
    if as_json:
        print_json(curve.to_dict())
    else:
        print(curve)
    if out:
        curve.save(out)
    if plot:
        save_picture(curve.plot(), plot)
    note_written(out, plot)
