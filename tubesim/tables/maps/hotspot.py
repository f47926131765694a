"""The text files of the HotSpot thermal model: floorplans (.flp) and power traces (.ptrace)."""

import math
from collections.abc import Iterator

import numpy as np

from tubesim.quantities.errors import InputError
from tubesim.tables.cells import MOST_BYTES
from tubesim.tables.delimited import text_lines
from tubesim.tables.reading import Path, content_of, naming


def read_floorplan(path: Path) -> list[tuple[str, float, float, float, float]]:
    """Each block's name, width, height, left x and bottom y, in m.

    The optional specific heat and resistivity after them are passed over, and so are the lines of
    two names and a wire density with which HotSpot's floorplanner connects blocks.
    """
    blocks: list[tuple[str, float, float, float, float]] = []
    with naming(path):
        for number, (name, *cells) in _lines(path):
            if len(cells) == 2 and any(cells[0] == block[0] for block in blocks):
                continue
            if len(cells) not in (4, 6):
                raise InputError(
                    f"line {number} has {len(cells) + 1} entries. A floorplan's lines have a name, "
                    "a width, a height, a left x and a bottom y, apart by tabs or spaces."
                )
            width, height, left, bottom, *_ = (_number(cell, number) for cell in cells)
            blocks.append((name, width, height, left, bottom))
        if not blocks:
            raise InputError("it has no blocks.")
    return blocks


def read_power_trace(path: Path) -> tuple[list[str], np.ndarray]:
    """The blocks' names, and their powers in W with a row for each instant."""
    with naming(path):
        lines = _lines(path)
        _, names = next(lines, (0, []))
        rows = []
        for number, cells in lines:
            if len(cells) != len(names):
                raise InputError(
                    f"line {number} has {len(cells)} entries, under {len(names)} names. "
                    "A power trace has a power for each block on every line."
                )
            rows.append([_number(cell, number) for cell in cells])
            if min(rows[-1]) < 0:
                raise InputError(f"line {number} has a negative power.")
        if not rows:
            raise InputError("it needs a line of the blocks' names, and a line of powers below it.")
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise InputError(f"it names {twice[:40]!r} twice.")
    return names, np.array(rows)


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and its words. A # starts a comment."""
    for number, line in enumerate(text_lines(content_of(path, MOST_BYTES)), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def _number(cell: str, line: int) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        advice = " Write its decimals with a point." * ("," in cell)
        raise InputError(f"line {line} has {cell[:40]!r} in place of a number.{advice}")
    return value
