"""The command line: a thin file a command.

Each file has a function `command`, whose docstring is its help. It imports the layers that do
the work inside that function, so that `--help` stays quick.
"""

import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from tubesim.cli.failures import reported
from tubesim.version import __version__

# In the order of `--help`. Each is the name of a file here.
COMMANDS: list[str] = [
    "run",
    "explore",
    "sweep",
    "example",
    "compare",
    "versus",
    "uncertainty",
    "map",
    "report",
    "fluids",
    "models",
    "point",
    "size",
    "stability",
    "plan",
    "boiling-curve",
    "reduce",
    "assess",
    "fit",
    "figure",
    "calibrate",
    "cite",
    "schema",
]


def main(arguments: Sequence[str] | None = None) -> None:
    # Importing libraries and compiling make millions of lasting objects. At Python's own threshold,
    # searching them for garbage takes a fifth of a command's time.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a terminal may lack ° or µ
    app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_tubesim)
    for name in COMMANDS:
        file = import_module(f"tubesim.cli.{name.replace('-', '_')}")
        app.command(name, context_settings=getattr(file, "PARSING", None))(reported(file.command))
    typer.main.get_command(app).main(arguments, prog_name="tubesim")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tubesim {__version__}")
        raise typer.Exit


def _tubesim(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Boiling and condensing flow in small channels.

    \b
    To start:
      tubesim example microtube > case.toml
      tubesim run case.toml --out results
      tubesim explore case.toml
    """
