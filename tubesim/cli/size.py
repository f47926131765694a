"""`tubesim size`: inverse design."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import (
    AllowPlugins,
    CaseFile,
    Json,
    PlotFile,
    Seed,
    Settings,
    case_from,
    option,
    pairs,
)
from tubesim.cli.output import check_picture, note_warnings, note_written, print_json, save_picture
from tubesim.quantities.errors import InputError

if TYPE_CHECKING:
    from tubesim.studies.sizing.answer import Sizing

Texts = list[str] | None


def command(
    case: CaseFile,
    vary: Annotated[
        Texts, option("--vary", "KEY=LOW:HIGH", "A key to find, and its range. May be repeated.")
    ] = None,
    target: Annotated[
        Texts, option("--target", "FIELD=VALUE", "A summary value for one key to meet.")
    ] = None,
    minimize: Annotated[
        Texts, option("--minimize", "FIELD", "A summary value or a varied key to make least.")
    ] = None,
    maximize: Annotated[Texts, option("--maximize", "FIELD", "One to make greatest.")] = None,
    subject_to: Annotated[
        Texts, option("--subject-to", "FIELD<=VALUE", "Or >=. In quotes. May be repeated.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        option(
            "--out",
            "FILE",
            "Write the design as a case file (.toml), or the front of two objectives as a table "
            "(.csv, .tsv, .xlsx, .parquet). May be repeated.",
        ),
    ] = None,
    plot: PlotFile = None,
    check: Annotated[
        bool, typer.Option(help="Run the design under the other models that are in range.")
    ] = True,
    runs: Annotated[int | None, option("--runs", "N", "About how many designs to try.")] = None,
    seed: Seed = 0,
    settings: Settings = None,
    as_json: Json = False,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Find the inputs that meet a target, or the best design within constraints.

    \b
    tubesim size case.toml --vary "flow.mass_flow=5:30 g/s" --target outlet_quality=0.3
    tubesim size case.toml --vary "channel.width=0.1:0.6 mm" --vary "flow.mass_flow=5:30 g/s" \\
        --minimize pumping_power --subject-to "dryout_margin>=0.1" --out sized.toml

    Two objectives give their Pareto front, which --plot draws. If there is no answer, the exit
    status is 1.
    """
    from tubesim.views.studies.sizing import checks_text

    paths = list(dict.fromkeys(out or []))
    _check_files(paths, plot, has_front=len([*(minimize or []), *(maximize or [])]) == 2)
    sizing = tubesim.size(
        case_from(case, settings, allow_plugins),
        pairs(vary, "--vary"),
        target,
        minimize=minimize,
        maximize=maximize,
        subject_to=subject_to,
        runs=runs,
        seed=seed,
    )
    if sizing.status == "ok":
        _write(sizing, paths, plot)
    if as_json:
        print_json(sizing.to_dict(check))
    else:
        print(sizing, flush=True)
    if sizing.status != "ok":
        raise NoSolutionError(sizing.message if as_json else "")
    if check and not as_json and (checked := checks_text(sizing)):
        print("\n" + checked)
    note_warnings(sizing.result.warnings if sizing.result else ())
    note_written(*paths, plot)


def _is_case(path: Path) -> bool:
    return path.suffix.lower() in (".toml", "")


def _check_files(paths: list[Path], plot: Path | None, has_front: bool) -> None:
    from tubesim.tables.writing import SUFFIXES

    check_picture(plot)
    if plot and not has_front:
        raise InputError("--plot draws a Pareto front, which takes two objectives.")
    for path in paths:
        if not (_is_case(path) or (has_front and path.suffix.lower() in SUFFIXES)):
            raise InputError(
                f"--out {path}: The design is a case file; end its name in .toml. Two objectives "
                f"also give a table ({', '.join(SUFFIXES)}), and a figure with --plot."
            )


def _write(sizing: "Sizing", paths: list[Path], plot: Path | None) -> None:
    from tubesim.tables.files import whole_file
    from tubesim.tables.writing import write_table

    assert sizing.case is not None
    if plot:
        save_picture(sizing.plot(), plot)
    for path in paths:
        if _is_case(path):
            with whole_file(path) as draft:
                draft.write_text(sizing.case.to_toml(), encoding="utf-8")
        else:
            write_table(path, sizing._front, sizing.units)
