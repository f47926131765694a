"""`tubesim map`: the flow-regime map with a run's path across it."""

from pathlib import Path
from typing import Annotated

import typer

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import AllowPlugins, CaseFile, Json, Settings, case_from
from tubesim.cli.output import check_picture, note, note_written, print_json, save_picture


def command(
    case: CaseFile,
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="ID", help="The map; see `tubesim models regime_map`."),
    ] = None,
    velocities: Annotated[
        bool, typer.Option("--velocities", help="Use the superficial velocities as the axes.")
    ] = False,
    settings: Settings = None,
    as_json: Json = False,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="FILE", help="A .png, .svg or .pdf; CASE-map.png by default."
        ),
    ] = None,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Draw the flow-regime map with the run's path across it.

    It also prints the regimes along the channel, and the channel's size classes.
    """
    from tubesim.case import sections
    from tubesim.correlations.catalogue import find_model
    from tubesim.run.solution import fluid_of
    from tubesim.studies.regimes import regime_maps
    from tubesim.studies.saving import record
    from tubesim.views.studies.regimes import regimes_along, regimes_text
    from tubesim.views.studies.regimes_figure import plot_regimes

    picture = _picture(case, out, as_json)
    checked = case_from(case, settings, allow_plugins)
    fluid_of(checked).require_saturation()
    if model is not None:
        keys = [section.place.key("models.regime_map") for section in sections(checked)]
        checked = checked.updated(dict.fromkeys(keys, find_model("regime_map", model).id))
    result = tubesim.simulate(checked)
    charts = regime_maps(checked, result, velocities)
    if result.status == "ok" and not charts:
        raise tubesim.InputError("The flow is all supercritical, so it has no regimes to map.")
    if picture and charts:
        save_picture(plot_regimes(result, charts, velocities), picture)
    if as_json:
        found = {"regimes": regimes_along(result), "maps": [chart.facts() for chart in charts]}
        print_json(record(result, status=result.status, message=result.message, **found))
    elif charts:
        print(regimes_text(result, charts))
    for sentence in dict.fromkeys(text for chart in charts for text in chart.cautions):
        note(f"\n{sentence}")
    if picture and charts:
        note_written(picture)
    if result.status != "ok":
        raise NoSolutionError("" if charts else f"No solution. {result.message}")


def _picture(case: Path, out: Path | None, as_json: bool) -> Path | None:
    if out is None:
        return None if as_json else Path(f"{case.stem}-map.png")
    if out.is_dir() or not out.suffix:
        return out / "map.png"
    check_picture(out, "--out")
    return out
