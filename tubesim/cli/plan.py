"""`tubesim plan`: a rig's test matrix, before the test."""

from pathlib import Path
from typing import Annotated

from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Json,
    PlotFile,
    Settings,
    Vary,
    case_from,
    option,
    pairs,
)
from tubesim.cli.output import check_picture, note, note_written, print_json, save_picture


def command(
    case: CaseFile,
    vary: Vary = None,
    table: Annotated[
        Path | None, option("--table", "FILE", "A row for each point, with keys for headers.")
    ] = None,
    out: Annotated[
        Path | None, option("--out", "FILE", "Write the sheet to fill in: .xlsx, .csv or .tsv.")
    ] = None,
    points: Annotated[
        Path | None, option("--points", "FILE", "Write every point and column, in SI units.")
    ] = None,
    plot: PlotFile = None,
    supply: Annotated[
        str | None,
        option("--supply", "pressure", "Judge stability with both end pressures held."),
    ] = None,
    uncertainties: Annotated[
        list[str] | None,
        option("--uncertainty", "NAME=VALUE", "As for reduce: power=1%. May be repeated."),
    ] = None,
    resistance: Annotated[
        str | None, option("--resistance", "OHMS", "The heater's, for its voltage and current.")
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Plan a test matrix: what to set, what the rig will read, and which points to leave out.

    \b
      tubesim plan rig.toml --vary flow.mass_flux=200:800kg/m2s:4 \\
          --vary heating.power=10:60W:6 --out sheet.xlsx --plot plan.png

    The sheet lists the points to run. Once it is filled in, `tubesim reduce` reads it.
    """
    from tubesim.lab.planning.plan import planned_points
    from tubesim.lab.planning.sheet import write_sheet
    from tubesim.tables.writing import checked_suffix, write_table
    from tubesim.version import __version__
    from tubesim.views.lab.plan import plan_text
    from tubesim.views.text import wrapped

    check_picture(plot)
    for path in filter(None, (out, points)):
        checked_suffix(path)
    rig, given = case_from(case, settings, allow_plugins), pairs(uncertainties, "--uncertainty")
    found = planned_points(rig, pairs(vary, "--vary"), table, supply, given, resistance)
    about = {name: found.attrs[name] for name in ("units", "warnings", "exact")}
    if as_json:
        print_json({"version": __version__, **about, "points": found.to_dict("records")})
    else:
        print(plan_text(found))
    for warning in about["warnings"]:
        note(wrapped(warning))
    if points:
        write_table(points, found, about["units"])
    if plot:
        from tubesim.views.lab.plan_figure import plot_plan

        save_picture(plot_plan(found), plot)
    if sheet := out if found["go"].any() else None:
        write_sheet(sheet, rig, found)
    note_written(sheet, points, plot)
    if not found["go"].any():
        raise NoSolutionError(f"No point is to be run. P1: {found['reason'].iloc[0]}")
