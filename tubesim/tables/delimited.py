"""Text files: their separator and their rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, takewhile

from tubesim.quantities.errors import InputError
from tubesim.tables.cells import MOST_COLUMNS, Cells, Row, gathered
from tubesim.tables.numbers import is_number
from tubesim.tables.text import NotTextError, open_text

# The first of these wins a tie. "" is a single column, and " " any run of blanks.
_SEPARATORS = ["\t", ";", "|", ",", "", " "]
_SAMPLE_LINES = 120
_SAMPLE_CHARACTERS = 30_000
_LONGEST_LINE = 64 * MOST_COLUMNS
_NOT_TEXT = "it is not text, a workbook (xlsx) or Parquet. Save it as CSV."
# Blanks separate, except inside quotes and before a unit in brackets.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [\[(][^\])]{0,40}[\])])?)')


def read_delimited(lines: Iterable[str], is_grid: bool = False) -> Cells:
    """The cells of a text file's lines.

    If `is_grid`, "100 150 100" is three numbers, and not one with its thousands set apart.
    """
    lines = iter(lines)
    head: list[str] = []
    sample: list[str] = []
    size = 0
    for line in lines:
        head.append(line)
        if line.strip():
            sample.append(line)
            size += len(line)
        if len(sample) == _SAMPLE_LINES or (size >= _SAMPLE_CHARACTERS and len(sample) >= 4):
            break
    declared = re.fullmatch(r'"?sep=([^"\w])"?\s*', sample[0]) if sample else None
    separator = (
        declared[1] if declared else _labview_separator(sample) or _separator(sample, is_grid)
    )
    rows = _rows(chain(head, lines), separator)
    return gathered(islice(rows, 1 if declared else 0, None), separator)


def text_lines(content: bytes) -> Iterator[str]:
    """The lines of a text file, without the characters that an editor does not show."""
    try:
        stream = open_text(content)
    except NotTextError:
        raise InputError(_NOT_TEXT) from None
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"line {number} is over {_LONGEST_LINE:,} characters long.")
        if "\0" in line.rstrip("\0"):
            raise InputError(_NOT_TEXT)
        yield line if line.isascii() and line[-1] == "\n" else _visible(line)


def _visible(line: str) -> str:
    return re.sub("[\0\x1a\ufeff\u200b-\u200f]", "", line)


def _labview_separator(sample: list[str]) -> str | None:
    """Its header names the separator, and may be too long for the sample to show any data."""
    found = (re.match(r"Separator([\t,;])(Tab|Comma)", line) for line in sample[:10])
    return next((match[1] for match in found if match), None)


def _separator(sample: list[str], is_grid: bool) -> str:
    lines = [line for line in sample if not line.startswith("# ")] or sample
    present = [mark for mark in _SEPARATORS if any(mark in line.strip("\n") for line in lines)]
    marks = [mark for mark in present if mark not in ("", " ")]
    if " " in present and any(_suffices(lines, mark) for mark in marks):
        present.remove(" ")  # or the numbers in "TC 1" and in titles would count for blanks
    if is_grid and any(map(_is_several_numbers, lines)):
        present.remove("")
    return max(present, key=lambda separator: _merit(lines, separator), default="")


def _suffices(lines: list[str], mark: str) -> bool:
    """Whether the mark alone parts most lines of numbers. Tabs need only be in most lines."""
    if any(_is_several_numbers(cell) for line in lines for cell in line.split(mark)):
        return False
    if mark == "\t" and 2 * sum(mark in line.strip() for line in lines) > len(lines):
        return True
    if _parts_numbered_labels(lines, mark):
        return True
    parted = []
    for line in lines:
        words = line.replace(mark, " ").split()
        if 2 * (count := sum(map(is_number, words))) > len(words):
            parted.append(1 < sum(is_number(cell.strip()) for cell in line.split(mark)) >= count)
    return 2 * sum(parted) > len(parted)


def _parts_numbered_labels(lines: list[str], mark: str) -> bool:
    """Whether "Core 1,60" is a label and 60, and not a word and 1.60.

    It is if a header has as many marks as every line below it, or if all lines start alike.
    """
    count = lines[-1].count(mark)
    table = list(takewhile(lambda line: line.count(mark) == count, reversed(lines)))
    if not count or len(table) < 2:
        return False
    is_headed = not any(map(is_number, table[-1].replace(mark, " ").split()))
    return is_headed or (len(table) == len(lines) and len({line.split()[0] for line in lines}) == 1)


def _is_several_numbers(text: str) -> bool:
    words = text.split()
    return len(words) > 1 and all(map(is_number, words))


def _merit(lines: list[str], separator: str) -> tuple[int, bool, bool]:
    """The digits that end up in numbers; then whether the header fits; then whether it splits."""
    rows: list[list[str]] = []
    for line in lines:
        with suppress(InputError):
            rows += [[cell.strip() for cell in cells] for _, cells in _rows([line], separator)]
    numbers = [[cell for cell in row if is_number(cell)] for row in rows]
    digits = sum(map(str.isdigit, "".join(cell for row in numbers for cell in row)))
    widths = Counter(
        len(row) for row, found in zip(rows, numbers, strict=True) if found or not digits
    )
    width = max(widths, key=widths.__getitem__, default=0)
    first = next((i for i, row in enumerate(rows) if numbers[i] and len(row) == width), 0)
    header_fits = first == 0 or len(rows[first - 1]) >= width
    return digits, header_fits, width > 1 and separator != " "


def _rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            words = _WORD.findall(re.sub(r"^# +(?=\S+\s)", "#", line))
            yield number, [in_quotes or bare for in_quotes, bare in words]
        return
    dialect = {"delimiter": separator or "\0", "skipinitialspace": True}
    record: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            record.append(line)
            yield line

    number = 1
    try:
        for cells in csv.reader(recorded(), **dialect):  # type: ignore[arg-type]
            if len(record) > 1:  # a stray quote must not swallow the rows after it
                list(csv.reader(record, strict=True, **dialect))  # type: ignore[arg-type]
            if cells:
                yield number, cells
            number += len(record)
            record.clear()
    except csv.Error:
        raise InputError(
            f'line {number} opens a quote (") that is not closed, or has an overlong cell.'
        ) from None
