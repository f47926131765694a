"""`tubesim run`: one case."""

from pathlib import Path
from typing import Annotated

import typer

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.lab_options import Average
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Columns,
    DecimalMark,
    Json,
    OutFolder,
    Settings,
    Sheet,
    case_from,
)
from tubesim.cli.output import note, note_warnings, note_written, print_json, save_picture
from tubesim.cli.strict import Strict, enforce_limits
from tubesim.quantities.errors import InputError


def command(
    case: CaseFile,
    settings: Settings = None,
    as_json: Json = False,
    out: OutFolder = None,
    allow_plugins: AllowPlugins = False,
    measured: Annotated[
        Path | None,
        typer.Option(metavar="LOG", help="Simulate each run of this log, beside its readings."),
    ] = None,
    average: Average = False,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    part: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="Print one segment or branch, and draw it as part.png."),
    ] = None,
    strict: Strict = False,
) -> None:
    """Simulate one case and print its summary.

    With --out, it also writes result.json, profile.csv, profile.png and pressure_enthalpy.png; for
    a heat sink, footprint.csv and footprint.png; and for a network, layout.png and branches.png.

    With --measured it prints the residuals of the case's sensors, and --out writes replay.json,
    residuals.csv and replay.png.
    """
    if measured:
        from tubesim.cli.measured import compare_with_log

        if strict:
            raise InputError("--strict judges one run by its limits, so it cannot take --measured.")
        rig = case_from(case, settings, allow_plugins)
        how = {"columns": columns, "sheet": sheet, "decimal": decimal, "average": average}
        compare_with_log(rig, measured, as_json, out, **how)
        return
    if columns or sheet or decimal or average:
        raise InputError(
            "--average, --column, --sheet and --decimal describe a log. Name it with --measured."
        )

    from tubesim.numerics import payback
    from tubesim.results.result import files_of
    from tubesim.run.solution import fluid_of
    from tubesim.views.summary import summary_text
    from tubesim.views.text import printable

    checked = case_from(case, settings, allow_plugins)
    with payback.planned():
        result = tubesim.simulate(checked)
    if account := fluid_of(checked).account:
        note("\n".join(map(printable, account.splitlines())) + "\n")
    shown = result if part is None else result.part(part)
    if out:
        result.save(out)
        if part:
            save_picture(shown.plot(), out / "part.png")
    if as_json:
        print_json(result.to_dict())
    else:
        print(summary_text(shown))
    note_warnings(shown.warnings, result.parts)
    if out:
        note_written(*files_of(result), part and "part.png", folder=out)
    if result.status != "ok":
        raise NoSolutionError(result.message if as_json else "")
    if strict:
        enforce_limits(result.within_limits)
