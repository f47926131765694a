"""Plain text for the terminal."""

import shutil
import textwrap
from collections.abc import Sequence


def printable(text: object) -> str:
    """A user's text on one line, without what would steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def wrapped(text: str, first: str = "", later: str = "") -> str:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100)
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
    )


def aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    """Rows of equally many cells, as lines whose columns line up."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells]
