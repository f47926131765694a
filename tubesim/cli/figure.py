"""`tubesim figure`: the figures of a paper, from reduced points."""

from pathlib import Path
from typing import Annotated

import typer

from tubesim.cli.lab_options import DataFile, Given, Where, conditions_by_set, present
from tubesim.cli.models import Plugins
from tubesim.cli.options import Columns, DecimalMark, Sheet, names, option, pairs
from tubesim.cli.output import check_picture, note_written, save_picture


def command(
    figure: Annotated[
        str,
        typer.Argument(metavar="FIGURE", help="htc, boiling_curve, pressure_drop or parity."),
    ],
    data: DataFile,
    out: Annotated[Path, option("--out", "FILE", "The figure's file: .pdf, .svg or .png.")],
    by: Annotated[
        str | None,
        option("--by", "COLUMN", "What makes the series; by default the heat flux or mass flux."),
    ] = None,
    models: Annotated[
        list[str] | None, option("--model", "MODEL", "Draw this correlation. May be repeated.")
    ] = None,
    where: Where = None,
    figure_width: Annotated[
        str, option("--figure-width", "WIDTH", "single (90 mm), double (190 mm), or a length.")
    ] = "single",
    kind: Annotated[str | None, option("--kind", "KIND", "Of measurement, as for assess.")] = None,
    given: Given = None,
    columns: Columns = None,
    sheet: Sheet = None,
    decimal: DecimalMark = None,
    plugin: Plugins = None,
) -> None:
    """Draw a figure for a paper, with error bars and correlations.

    htc is h against quality, boiling_curve the heat flux against the wall's superheat, and
    pressure_drop that against the exit quality. The table is read as by assess.
    """
    from tubesim.correlations.plugins import load_plugins
    from tubesim.views.lab.paper_figures import draw

    check_picture(out, "--out")
    load_plugins(plugin or [])
    how = {"where": where, "columns": columns, "sheet": sheet, "decimal": decimal}
    with conditions_by_set():
        drawing = draw(
            data, figure, by, names(models) or [], figure_width, kind, pairs(given), **how
        )
    save_picture(drawing.figure, out)
    present(drawing, "")
    note_written(out)
