"""`tubesim example`: the packaged cases."""

from typing import Annotated

import typer

from tubesim.example_cases import description_of, example_files
from tubesim.quantities.errors import InputError, did_you_mean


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
