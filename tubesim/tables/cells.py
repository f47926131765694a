"""The cells of a file, as text, before anyone knows which row is the header."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from tubesim.quantities.errors import InputError

TEXT = np.dtypes.StringDType()
MOST_BYTES = 500_000_000
MOST_COLUMNS = 16_384  # a spreadsheet's
_CHUNK_ROWS = 256  # few enough to be gone before the garbage collector looks at them twice
_MOST_PADDING = 20_000_000

Row = tuple[int, list[str]]  # the line in the file, and its cells


@dataclass(frozen=True)
class Cells:
    """The rows that are not blank, padded to one width."""

    text: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray  # of each row before padding
    separator: str | None  # None in a workbook; "" for a single column; " " for any blanks


def gathered(rows: Iterable[Row], separator: str | None) -> Cells:
    chunks, lines, lengths = [], [], []
    rows, width, given = iter(rows), 0, 0
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        lines += [line for line, _ in chunk]
        counts = [len(cells) for _, cells in chunk]
        lengths += counts
        width, given = max(width, *counts), given + sum(counts)
        if width > MOST_COLUMNS or width * len(lines) > 2 * given + _MOST_PADDING:
            longest = lines[lengths.index(width)]
            raise InputError(f"line {longest} has {width:,} cells, too many for this table.")
        padded = [row if len(row) == width else row + [""] * (width - len(row)) for _, row in chunk]
        chunks.append(np.strings.strip(np.array(padded, dtype=TEXT)))
    text = np.zeros((len(lines), width), dtype=TEXT)
    for start in range(0, len(lines), _CHUNK_ROWS):
        block = chunks.pop(0)
        text[start : start + len(block), : block.shape[1]] = block
    filled = np.any(text != "", axis=1)
    if not filled.any():
        raise InputError("there is nothing in it.")
    kept = slice(None) if filled.all() else filled
    return Cells(text[kept], np.array(lines)[kept], np.array(lengths)[kept], separator)


def letter(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
