"""The cells of a file, as text, before anyone knows which row is the header."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from tubesim.quantities.errors import InputError, first_few, plural

TEXT = np.dtypes.StringDType()
MOST_BYTES = 500_000_000
MOST_COLUMNS = 16_384  # a spreadsheet's
_CHUNK_ROWS = 256  # few enough to be gone before the garbage collector looks at them twice
_MOST_PADDING = 20_000_000
MOST_LISTED = 20  # in a message

Row = tuple[int, list[str]]  # the line in the file, and its cells


class Block(NamedTuple):
    """A rectangle of cells: its lines in the file, from 1, and its columns, from 0."""

    lines: range
    columns: range

    def __str__(self) -> str:
        lines, columns = self
        return f"{letter(columns[0])}{lines[0]}:{letter(columns[-1])}{lines[-1]}"


@dataclass(frozen=True)
class Cells:
    """The rows that are not blank, padded to one width."""

    text: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray  # of each row before padding
    separator: str | None  # None in a workbook; "" for a single column; " " for any blanks
    stored: np.ndarray | None = None  # a workbook's own values: numbers, dates, text or None
    merged: tuple[Block, ...] = ()
    notes: tuple[str, ...] = ()  # for the account of how the file was read

    @property
    def row_word(self) -> str:
        return "row" if self.separator is None else "line"

    def named(self, rows: Iterable[int]) -> str:
        """These rows by their places in the file: "lines 3-5, 9"."""
        return rows_named(self.lines[list(rows)].tolist(), self.row_word)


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


def cells_at(text: np.ndarray, rows: Any, columns: Any) -> np.ndarray:
    """`text[rows, columns]` for arrays of indices, which corrupts text in NumPy 2.0 to 2.2."""
    places = np.asarray(rows, np.intp) * text.shape[1] + np.asarray(columns, np.intp)
    return text.take(places)


def letter(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def index_of(letters: str) -> int:
    """The inverse of `letter`."""
    return sum(26**n * (ord(each) - ord("A") + 1) for n, each in enumerate(letters[::-1])) - 1


def spans(lines: list[int]) -> str:
    """Rising numbers, with each run of them as a span: "3-5, 9"."""
    runs = np.split(lines, np.flatnonzero(np.diff(lines) != 1) + 1)
    texts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs[:MOST_LISTED]]
    rest = sum(map(len, runs[MOST_LISTED:]))
    return ", ".join(texts) + (f" and {rest:,} more" if rest else "")


def rows_named(lines: list[int], row_word: str) -> str:
    return f"{plural(row_word, len(lines))} {spans(lines)}"


def fill_merged(cells: Cells, first_row: int) -> list[str]:
    """Copy each merged cell's value to all that it covers, and give a note that says so.

    Those that start above `first_row` are titles and headers, which would only be doubled.
    """
    filled = []
    for block in cells.merged:
        top, stop = np.searchsorted(cells.lines, (block.lines.start, block.lines.stop))
        left, right = block.columns.start, block.columns.stop
        inside = first_row <= top < stop and left < cells.text.shape[1]
        if inside and cells.lines[top] == block.lines.start and cells.text[top, left]:
            for values in (cells.text, cells.stored):
                if values is not None:
                    values[top:stop, left:right] = values[top, left]
            filled.append(str(block))
    listed = first_few(filled, 8)
    return [f"A merged cell's value stands for all that it covers: {listed}"] if filled else []
