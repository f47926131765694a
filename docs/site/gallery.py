"""The gallery: a page for each example, with what the command line prints and draws of it."""

import io
import shutil
import tomllib
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from tubesim.cli import main

# The index shows the first of these that a run draws.
MOST_TELLING = ["history.png", "taps.png", "footprint.png", "layout.png", "profile.png"]


def printed_by(arguments: list[str], folder: Path) -> str:
    printed = io.StringIO()
    with chdir(folder), redirect_stdout(printed), redirect_stderr(printed):
        try:
            main(arguments)
        except SystemExit as ending:
            if ending.code not in (0, 1):  # 1 is a run that ends early, which an example may show
                raise RuntimeError(f"tubesim {arguments}:\n{printed.getvalue()}") from None
    return printed.getvalue().strip()


def write_page(case: Path) -> str:
    """Write the page beside the case, and give its card for the index."""
    name, text = case.stem, case.read_text("utf-8")
    description = text.partition("\n")[0].strip("# ")
    command = "transient" if "transient" in tomllib.loads(text) else "run"
    arguments = [command, case.name, "--out", name]
    printed = printed_by(arguments, case.parent)
    figures = sorted(path.name for path in case.with_suffix("").glob("*.png"))
    page = [
        f"# {name}",
        f"{description}.",
        f"```sh\ntubesim example {name} > {case.name}\ntubesim {' '.join(arguments)}\n```",
        f"## The case\n\n```toml\n{text}```",
        f"## What it prints\n\n```text\n{printed}\n```",
        "## What it draws",
        *(f"![{name}/{figure}]({name}/{figure})" for figure in figures),
    ]
    case.with_suffix(".md").write_text("\n\n".join(page) + "\n", "utf-8")
    shown = next(figure for figure in MOST_TELLING if figure in figures)
    return f"- [![]({name}/{shown}) `{name}`]({name}.md) {description}"


def write_gallery(examples: Path, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(examples, folder)
    cases = sorted(folder.glob("*.toml"))
    index = [
        "# Gallery\n",
        "Each example, as this version runs it. `tubesim example NAME` prints one to start from.\n",
        "{.gallery}",
        *map(write_page, cases),
        "\n```{toctree}\n:hidden:\n",
        *(case.stem for case in cases),
        "```\n",
    ]
    (folder / "index.md").write_text("\n".join(index), "utf-8")
