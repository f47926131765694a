"""`tubesim example`: the packaged cases."""

from pathlib import Path
from typing import Annotated

import typer

from tubesim.quantities.errors import InputError, did_you_mean


def example_files() -> dict[str, Path]:
    """The packaged cases by name, and the files that go with them by their file names."""
    package = Path(__file__).resolve().parents[1]
    in_wheel, in_checkout = package / "examples", package.parent / "examples"
    folder = in_wheel if in_wheel.is_dir() else in_checkout
    files = sorted(path for path in folder.glob("*.*") if path.suffix in (".toml", ".csv", ".py"))
    return {path.name.removesuffix(".toml"): path for path in files}


def description_of(path: Path) -> str:
    lines = path.read_text(encoding="utf-8").splitlines()
    return next((line.strip('#" ') for line in lines if line.startswith(("#", '"""'))), "")


def _complete(incomplete: str) -> list[str]:
    return [name for name in example_files() if name.startswith(incomplete)]


def command(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="The example to print.", autocompletion=_complete),
    ] = None,
) -> None:
    """List the example cases, or print one to start from."""
    examples = example_files()
    if name is None:
        width = max(map(len, examples), default=0)
        for listed, path in examples.items():
            print(f"{listed:<{width}}  {description_of(path)}".rstrip())
        print("\nTo start from one: tubesim example NAME > case.toml")
    elif found := examples.get(name.removesuffix(".toml")):
        typer.echo(found.read_bytes(), nl=False)  # as bytes: a case is UTF-8 on any terminal
    else:
        hint = did_you_mean(name, examples) or ' "tubesim example" lists them.'
        raise InputError(f'There is no example "{name}".{hint}')
