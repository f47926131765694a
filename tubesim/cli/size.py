"""`tubesim size`: inverse design."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import tubesim
from tubesim.cli.failures import NoSolutionError
from tubesim.cli.options import AllowPlugins, CaseFile, Json, Settings, case_from, pairs
from tubesim.cli.output import note, print_json
from tubesim.quantities.errors import InputError

if TYPE_CHECKING:
    from tubesim.studies.sizing.answer import Sizing

Texts = list[str] | None


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def command(
    case: CaseFile,
    vary: Annotated[
        Texts, _option("--vary", "KEY=LOW:HIGH", "A key to find, and its range. May be repeated.")
    ] = None,
    target: Annotated[
        Texts, _option("--target", "FIELD=VALUE", "A summary value for one key to meet.")
    ] = None,
    minimize: Annotated[
        Texts, _option("--minimize", "FIELD", "A summary value or a varied key to make least.")
    ] = None,
    maximize: Annotated[Texts, _option("--maximize", "FIELD", "One to make greatest.")] = None,
    subject_to: Annotated[
        Texts, _option("--subject-to", "FIELD<=VALUE", "Or >=. In quotes. May be repeated.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        _option(
            "--out",
            "FILE",
            "Write the design as a case file (.toml), or the front of two objectives as a table "
            "(.csv, .xlsx, .parquet) or a figure (.png, .svg, .pdf). May be repeated.",
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option(help="Run the design under the other models that are in range.")
    ] = True,
    runs: Annotated[int | None, _option("--runs", "N", "About how many designs to try.")] = None,
    seed: Annotated[int, _option("--seed", "N", "Of the search's random numbers.")] = 0,
    settings: Settings = None,
    as_json: Json = False,
    allow_plugins: AllowPlugins = False,
) -> None:
    """Find the inputs that meet a target, or the best design within constraints.

    \b
    tubesim size case.toml --vary "flow.mass_flow=5:30 g/s" --target outlet_quality=0.3
    tubesim size case.toml --vary "channel.width=0.1:0.6 mm" --vary "flow.mass_flow=5:30 g/s" \\
        --minimize pumping_power --subject-to "dryout_margin>=0.1" --out sized.toml

    Two objectives give their Pareto front. If there is no answer, the exit status is 1.
    """
    from tubesim.views.sizing import checks_text, sizing_text
    from tubesim.views.summary import warnings_text

    paths = list(dict.fromkeys(out or []))
    for path in paths:
        if _kind(path) != "case" and len([*(minimize or []), *(maximize or [])]) != 2:
            raise InputError(
                f"--out {path}: Only two objectives give a table or a figure. The design is a "
                "case file; end its name in .toml."
            )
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
    if as_json:
        print_json(sizing.to_dict(check))
    else:
        print(sizing_text(sizing), flush=True)
    if sizing.status != "ok":
        raise NoSolutionError(sizing.message if as_json else "")
    for path in paths:
        _write(sizing, path)
    if check and not as_json and (checked := checks_text(sizing)):
        print("\n" + checked)
    sys.stdout.flush()
    if sizing.result.warnings:
        note("\n" + warnings_text(sizing.result.warnings))
    if paths:
        note(f"\nWrote {', '.join(map(str, paths))}")


def _kind(path: Path) -> str:
    from tubesim.tables.writing import SUFFIXES

    suffix = path.suffix.lower()
    return (
        "table"
        if suffix in SUFFIXES
        else "figure"
        if suffix in (".png", ".svg", ".pdf")
        else "case"
    )


def _write(sizing: "Sizing", path: Path) -> None:
    from tubesim.tables.files import whole_file
    from tubesim.tables.writing import write_table

    assert sizing.case is not None
    if _kind(path) == "table":
        write_table(path, sizing._front, sizing.units)
        return
    with whole_file(path) as draft:
        if _kind(path) == "figure":
            sizing.plot().savefig(draft)
        else:
            draft.write_text(sizing.case.to_toml(), encoding="utf-8")
