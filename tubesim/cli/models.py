"""`tubesim models`: the catalogue."""

import dataclasses
import shutil
import textwrap
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tubesim.cli.options import Json
from tubesim.cli.output import print_json

if TYPE_CHECKING:
    from tubesim.correlations.listing import ModelInfo

Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="Run a Python file that registers your models."),
]


def command(
    kind: Annotated[
        str | None,
        typer.Argument(metavar="KIND", help="Such as boiling or chf, or recommended."),
    ] = None,
    model: Annotated[
        str | None, typer.Argument(metavar="MODEL", help="One model, to see all about it.")
    ] = None,
    plugin: Plugins = None,
    json: Json = False,
) -> None:
    """List the correlations, with their sources and ranges."""
    from tubesim.correlations.catalogue import RECOMMENDED, find_model
    from tubesim.correlations.listing import describe, models
    from tubesim.correlations.plugins import load_plugins

    load_plugins(plugin or [])
    if RECOMMENDED in (kind, model):
        _print_ingredients(model if kind == RECOMMENDED else kind, json)
        return
    chosen = [describe(find_model(kind, model))] if kind and model else models(kind)
    if json:
        print_json([dataclasses.asdict(info) for info in chosen])
    elif kind is None:
        _print_overview(chosen)
    else:
        print("\n\n".join(_entry(info, in_full=model is not None) for info in chosen))
        if model is None:
            print(f"\nMore about one: tubesim models {kind} {chosen[0].id}")


def _print_ingredients(only: str | None, json: bool) -> None:
    from tubesim.correlations.catalogue import find_kind
    from tubesim.correlations.listing import recommended_rows

    rows = [row for row in recommended_rows() if not only or row[0] == find_kind(only).name]
    if json:
        keys = ("kind", "where", "model", "reason")
        print_json([dict(zip(keys, row, strict=True)) for row in rows])
        return
    for kind, own in groupby(rows, lambda row: row[0]):
        print(kind)
        for _, where, model, reason in own:
            print(f"  {where}: {model}\n      {reason}")
    print("\nWhere several apply, they are joined smoothly. Any other kind has one default.")


def _print_overview(chosen: list["ModelInfo"]) -> None:
    titles = [_title(info) for info in chosen]
    width = max(map(len, titles))
    for kind, rows in groupby(zip(chosen, titles, strict=True), lambda row: row[0].kind):
        print(kind)
        for info, title in rows:
            authors, closing_bracket, _ = info.source.partition(")")
            print(f"  {title:<{width}}  {authors}{closing_bracket}")
    print("\nRanges and full sources: tubesim models KIND")


def _title(info: "ModelInfo") -> str:
    from tubesim.correlations.listing import marks

    return f"{info.id} ({', '.join(marks(info))})" if marks(info) else info.id


def _entry(info: "ModelInfo", in_full: bool) -> str:
    from tubesim.correlations.listing import ranges_text

    facts = {"Source": info.source, "Range": ranges_text(info), "Fluids": info.fluids}
    if in_full:
        facts = {"About": info.description, **facts}
        facts["Needs"] = ", ".join(info.needs)
        facts["Error"] = f"{100 * info.scatter:.3g} %, as published" if info.scatter else ""
        facts["Misprints"] = info.misprints
    width = max(shutil.get_terminal_size((100, 24)).columns, 40)
    lines = (
        textwrap.fill(text, width, initial_indent=f"  {name:<10}", subsequent_indent=" " * 12)
        for name, text in facts.items()
        if text
    )
    return "\n".join([_title(info), *lines])
