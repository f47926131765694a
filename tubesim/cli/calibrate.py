"""`tubesim calibrate`: keys of a case fitted to a log."""

from pathlib import Path
from typing import Annotated

import typer

import tubesim
from tubesim.cli.lab_options import Average, LogFile, check_outputs, present
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Columns,
    DecimalMark,
    Json,
    PlotFile,
    Settings,
    Sheet,
    case_from,
    option,
)
from tubesim.cli.output import note_written, save_picture
from tubesim.quantities.errors import InputError

PARSING = {"allow_extra_args": True}  # so that one --adjust may be followed by several keys


def command(
    context: typer.Context,
    case: CaseFile,
    log: LogFile,
    adjust: Annotated[
        list[str],
        option(
            "--adjust",
            "KEY[=START]...",
            "The keys to fit, such as models.htc_multiplier. May be repeated.",
        ),
    ],
    average: Average = False,
    settings: Settings = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    as_json: Json = False,
    out: Annotated[Path | None, option("--out", "FILE.toml", "Write the calibrated case.")] = None,
    plot: PlotFile = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Fit keys of a case to a log's temperatures and pressure drops.

    It gives each key's 95 % interval, and the error on runs held out of the fit.
    """
    from tubesim.views.lab.calibration import calibration_text

    check_outputs(log, out, plot)
    if out and out.suffix.lower() != ".toml":
        raise InputError(f"--out {out}: the name of a case file must end in .toml.")
    keys = [key for text in (*adjust, *context.args) for key in _keys_in(text)]
    found = tubesim.calibrate(
        case_from(case, settings, allow_plugins),
        log,
        adjust=keys,
        average=average,
        columns=columns,
        sheet=sheet,
        decimal=decimal,
    )
    if out:
        found.save(out)
    if plot:
        save_picture(found.plot(), plot)
    present(found, None if as_json else calibration_text(found))
    note_written(out, plot)


def _keys_in(text: str) -> list[str]:
    """A comma parts keys, but in a starting value it may be a decimal mark."""
    return [text] if "=" in text else text.split(",")
