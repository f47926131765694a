"""Plain text for the terminal."""

import math
import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from tubesim.quantities.units import show

_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(?:m?m|k?Pa|bar|k?W|K|k?g|°C)\b|%)|(?<=z) (?==)|(?<==) ")


def printable(text: object) -> str:
    """A user's text on one line, without what would steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in str(text))


def wrapped(text: str, first: str = "", later: str = "") -> str:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 40), 100)
    return "\n".join(lines_of(text, width, initial_indent=first, subsequent_indent=later))


def lines_of(text: str, width: int, **options: Any) -> list[str]:
    """Wrapped, but not between a number and its unit."""
    tied = _BEFORE_A_UNIT.sub("\0", printable(text))
    lines = textwrap.wrap(tied, width, break_on_hyphens=False, **options)
    return [line.replace("\0", " ") for line in lines]


def position(z: float) -> str:
    """A place along the channel, to three digits or to the millimetre."""
    return show(z, "z", max(3, len(f"{z * 1000:.0f}")))


def stretch_text(start: float, end: float) -> str:
    """Between two places along the channel, as in "20 to 135 mm"."""
    first, last = position(start), position(end)
    alike = start == 0 or first.split()[1] == last.split()[1]
    return first if first == last else f"{first.split()[0] if alike else first} to {last}"


def aligned(
    rows: Sequence[Sequence[str]], indent: str = "  ", figures_from: float = math.inf
) -> list[str]:
    """Rows of equally many cells, as lines whose columns line up: from one on, at the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    forms = [f"{'<' if n < figures_from else '>'}{width}" for n, width in enumerate(widths)]
    return [(indent + "  ".join(map(format, row, forms))).rstrip() for row in cells]


def block(title: str, rows: Sequence[Sequence[str]]) -> str:
    """A table under its title, or nothing if it has no rows."""
    return "\n".join([printable(title), *aligned(rows)]) if rows else ""


def bullets(title: str, sentences: Iterable[str]) -> str:
    """A list under its title, or nothing if it is empty."""
    lines = [wrapped(sentence, "  - ", "    ") for sentence in sentences]
    return "\n".join([title, *lines]) if lines else ""


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def span(values: Sequence[float], name: str) -> str:
    """From the lowest to the highest, as in "1.2 to 3.4 kPa"."""
    low, high = show(min(values), name, 3), show(max(values), name, 3)
    same_unit = low.partition(" ")[2] == high.partition(" ")[2]
    return low if low == high else f"{low.split()[0] if same_unit else low} to {high}"
