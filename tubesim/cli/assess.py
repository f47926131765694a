"""`tubesim assess`: correlations against measurements."""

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
from tubesim.cli.models import Plugins
from tubesim.cli.options import Columns, DecimalMark, Json, OutFolder, Sheet, names, pairs
from tubesim.cli.output import note_written


def command(
    data: DataFile,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="boiling, condensation, friction, pressure_drop, dryout, chf, post_dryout, "
            "single_phase, subcooled_boiling, supercritical, boiling_onset, void_fraction or "
            "regime_map. By default the measured column tells it.",
        ),
    ] = None,
    given: Given = None,
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="MODEL",
            help="Only this model; or a fitted-model file, to add it. May be repeated.",
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Rank within each group of this column too."),
    ] = None,
    where: Where = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    plugin: Plugins = None,
    as_json: Json = False,
    out: OutFolder = None,
) -> None:
    """Rank the correlations against measurements.

    The table has a row for each point, with its conditions and a measured h, friction gradient,
    pressure drop, dryout quality, CHF, void fraction or flow regime. With --out, it writes
    assessment.json, ranking.csv, points.csv and the figure parity.png.
    """
    from tubesim.correlations.plugins import load_plugins
    from tubesim.lab.ranking.assessment import FILES, assessed
    from tubesim.lab.ranking.dataset import read_dataset
    from tubesim.views.lab.ranking import assessment_text

    if out:
        for name in FILES:
            check_outputs(data, out / name, None)
    load_plugins(plugin or [])
    with conditions_by_set():
        dataset = read_dataset(
            data, kind, pairs(given), where=where, columns=columns, sheet=sheet, decimal=decimal
        )
    found = assessed(dataset, names(models), by or [])
    if out:
        found.save(out)
    present(found, None if as_json else assessment_text(found))
    if out:
        note_written(*FILES, folder=out)
